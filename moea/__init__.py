"""Multi-objective optimisation with ε-dominance."""
