"""The points from which a run starts."""

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from moea.algorithms.base import Context, Population
from moea.algorithms.eps_nsga2 import survivors
from moea.errors import InputError
from moea.problems.problem import Problem, as_numbers


@dataclass(frozen=True, eq=False)
class Initial:
    """Points with their objectives, in the problem's own signs, and points still ``pending``."""

    X: np.ndarray
    F: np.ndarray
    violation: np.ndarray
    pending: np.ndarray

    def population(self, context: Context) -> Population:
        """All points, evaluated. The ``pop_size`` best come first."""
        points = Population(self.X, *context.evaluation.take(self.X, self.F, self.violation))
        context.evaluation.model.failures.worked |= bool((points.violation < np.inf).any())
        if len(self.pending):
            points += context.evaluate(self.pending)
        if len(points) <= context.pop_size:
            return points
        best = survivors(points.F, points.violation, context.pop_size)
        return points[np.concatenate([best, np.setdiff1d(np.arange(len(points)), best)])]


def as_initial(given: Any, problem: Problem) -> Initial:
    """Check X, (X, F), (X, F, violation), or a result. A row of F with a NaN is yet to be found."""
    if hasattr(given, "X") and hasattr(given, "F") and hasattr(given, "evaluations"):
        given = given.X, given.F, np.zeros(len(given.F))
    if isinstance(given, str) or hasattr(given, "__fspath__"):
        raise InputError(f"initial takes arrays here; studies.solve reads a file such as {given}")
    several = isinstance(given, tuple) and len(given) in (2, 3) and _has_rows(given[0])
    X, F, violation = (*given, None)[:3] if several else (given, None, None)
    if X is None or (hasattr(X, "__len__") and not len(X)):
        X = np.empty((0, problem.n_var))
    else:
        X = problem.to_indices(X, "initial").reshape(-1, problem.n_var) + 0.0
    _check_bounds(X, problem)
    shape = len(X), problem.n_obj
    F = np.full(shape, np.nan) if F is None else as_numbers("the objectives in initial", F)
    if F.shape != shape:
        raise InputError(f"the objectives in initial need the shape {shape}, got {F.shape}")
    known = ~np.isnan(F).any(axis=1)
    if violation is None:
        return Initial(X[known], F[known], _violation(X[known], problem), X[~known])
    violation = as_numbers("the violations in initial", violation)
    if violation.shape != (len(X),) or (violation < 0).any():
        raise InputError(f"initial needs {len(X)} violations of 0 or more, got {violation!r:.200}")
    return Initial(X[known], F[known], violation[known], X[~known])


def _has_rows(value: Any) -> bool:
    return np.array(value, dtype=object).ndim == 2


def _check_bounds(X: np.ndarray, problem: Problem) -> None:
    low, high = problem.bounds.T
    fits = (low <= X) & (high >= X) & ~(problem.integer & (np.rint(X) != X))
    for row, v in np.argwhere(~fits)[:1]:
        raise InputError(
            f"point {row + 1} of initial has {problem.variable_names[v]} = {X[row, v]}, which is "
            f"not a {'whole ' * int(problem.integer[v])}number from {low[v]:g} to {high[v]:g}"
        )


def _violation(X: np.ndarray, problem: Problem) -> np.ndarray:
    """That of the constraints which have functions of their own. The others are taken to hold."""
    alone = copy.copy(problem)
    alone.fn = lambda x: np.zeros((*x.shape[:-1], problem.n_obj))
    alone.constraints = problem.constraints if callable(problem.constraints) else None
    alone.equalities = problem.equalities if callable(problem.equalities) else None
    alone.constraint_names = None
    return alone.assess(X)[1]
