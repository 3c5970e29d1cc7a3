"""`evaluate()`: designs evaluated again, with repeats, in scenarios or with another model."""
