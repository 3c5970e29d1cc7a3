"""The ways of setting ε, one a file."""
