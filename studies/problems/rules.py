"""What a store recognises a problem's input constraints and linear equalities by."""

import numpy as np

from moea import Problem
from tuning.storage.settings import digest

PARTS = ("input constraints", "linear equalities")
_POINTS = 64


def describe_rules(problem: Problem) -> dict[str, str | None]:
    """A checksum of each kind of rule, or None. The model is not called."""
    rules = problem.rules
    constraints = equalities = None
    if rules and rules.function:
        # Values show a limit that has moved even if it is data, which the code's checksum lacks.
        constraints = _checksum(rules.values(rules.draw(_POINTS, np.random.default_rng(0))))
    if rules and rules.equalities:
        equalities = _checksum(np.column_stack([rules.equalities.A, rules.equalities.b]))
    return dict(zip(PARTS, (constraints, equalities), strict=True))


def _checksum(values: np.ndarray) -> str:
    """The last digits may differ from one machine to another, so they are left out."""
    sizes = np.abs(values).max(axis=0, initial=0, where=np.isfinite(values))
    values = np.where(np.abs(values) < 1e-12 * sizes, 0.0, values) + 0.0
    return digest(" ".join(f"{value:.8e}" for value in values.flat).encode())
