"""Finding an ε for a size: the one scaling routine, the surrogate, and the advice of a run."""
