"""Problems unlike the paper's, made from its benchmarks by changing their objectives."""

from collections.abc import Callable

import numpy as np

from moea import Problem, get_problem


def changed(
    name: str,
    base: str,
    n_obj: int,
    change: Callable[[np.ndarray], np.ndarray],
    limit: Callable[[np.ndarray], np.ndarray] | None = None,
) -> Problem:
    """A benchmark whose objectives go through `change`, feasible where `limit` of them is <= 0."""
    source = get_problem(base, n_obj)

    def objectives(X: np.ndarray) -> object:
        F = source.evaluate(X)
        return (change(F), limit(F)) if limit else change(F)

    return Problem(
        objectives, source.bounds, n_obj, vectorized=True, constraints=bool(limit), name=name
    )


def reshaped(n_obj: int) -> list[Problem]:
    """Inverted and convex fronts."""
    powers = np.array([4] * (n_obj - 1) + [2])
    return [
        changed("inverted DTLZ1", "dtlz1", n_obj, lambda F: F.sum(axis=1, keepdims=True) - F),
        changed("negated DTLZ2", "dtlz2", n_obj, np.negative),
        changed("convex DTLZ2", "dtlz2", n_obj, lambda F: F**powers),
    ]


def _islands(F: np.ndarray) -> np.ndarray:
    """Jain and Deb's C2: feasible only near a corner of the front or near its centre."""
    n_obj = F.shape[1]
    centres = np.vstack([np.eye(n_obj), np.full(n_obj, n_obj**-0.5)])
    radius = 0.4 if n_obj == 3 else 0.5
    return ((F[:, None] - centres) ** 2).sum(axis=2).min(axis=1) - radius**2


def _barrier(F: np.ndarray) -> np.ndarray:
    """Jain and Deb's C3: the unconstrained front is infeasible."""
    return 1 + 0.75 * F**2 - (F**2).sum(axis=1, keepdims=True)


def elsewhere() -> dict[str, list[tuple[Problem, int]]]:
    """By kind, problems and the population's size on each."""

    def benchmarks(n_obj: int, size: int) -> list[tuple[Problem, int]]:
        return [(get_problem(name, n_obj), size) for name in ("dtlz1", "dtlz7", "wfg4")]

    scaled = [
        changed(f"scaled {base.upper()}", base, m, lambda F, m=m: F * np.logspace(-3, 6, m))
        for base in ("dtlz1", "dtlz2")
        for m in (3, 5)
    ]
    constrained = [
        changed(name, base, m, np.asarray, limit)
        for name, base, limit in [("C2-DTLZ2", "dtlz2", _islands), ("C3-DTLZ4", "dtlz4", _barrier)]
        for m in (3, 5)
    ]
    return {
        "2 objectives": benchmarks(2, 100),
        "10 objectives": benchmarks(10, 100),
        "inverted or convex": [(problem, 100) for m in (3, 5) for problem in reshaped(m)],
        "badly scaled": [(problem, 100) for problem in scaled],
        "constrained": [(problem, 100) for problem in constrained],
        "N = 20": benchmarks(3, 20) + benchmarks(5, 20),
        "N = 500": benchmarks(3, 500),
    }
