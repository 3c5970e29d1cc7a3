"""The quality of our optimisers' fronts."""
