"""`solve`: one optimiser on one model that may be slow, crash or hang."""
