"""Other libraries' optimisers, set up to run on our problems."""
