"""How well an ε that we find serves its user."""
