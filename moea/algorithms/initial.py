"""The points from which a run starts."""

import copy
import warnings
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
        given = given.X, given.F
    if isinstance(given, str) or hasattr(given, "__fspath__"):
        raise InputError(f"initial takes arrays here; studies.solve reads a file such as {given}")
    several = isinstance(given, tuple) and len(given) in (2, 3) and _has_rows(given[0])
    X, F, violation = (*given, None)[:3] if several else (given, None, None)
    if X is None or (hasattr(X, "__len__") and not len(X)):
        X = np.empty((0, problem.n_var))
    else:
        X = problem.to_indices(X, "initial").reshape(-1, problem.n_var) + 0.0
    inside = rows_inside(X, problem)
    shape = len(X), problem.n_obj
    F = np.full(shape, np.nan) if F is None else as_numbers("the objectives in initial", F)
    if F.shape != shape:
        raise InputError(f"the objectives in initial need the shape {shape}, got {F.shape}")
    if not inside.all():
        warnings.warn(left_out(inside, problem), stacklevel=4)
    if problem.rules:
        X[inside] = problem.rules.project(X[inside])
    known = inside & ~np.isnan(F).any(axis=1)
    pending = X[inside & ~known]
    if violation is None:
        return Initial(X[known], F[known], _violation(X[known], problem), pending)
    violation = as_numbers("the violations in initial", violation)
    if violation.shape != (len(X),) or (violation < 0).any():
        raise InputError(f"initial needs {len(X)} violations of 0 or more, got {violation!r:.200}")
    return Initial(X[known], F[known], violation[known], pending)


def _has_rows(value: Any) -> bool:
    return np.array(value, dtype=object).ndim == 2


def left_out(inside: np.ndarray, problem: Problem) -> str:
    """What the user is told about the points that are not ``inside``."""
    cause = "lie outside the bounds" + (f" or break the {problem.rules}" if problem.rules else "")
    return f"Left out {(~inside).sum():,} of {len(inside):,} points, which {cause}."


def rows_inside(X: np.ndarray, problem: Problem) -> np.ndarray:
    """Which points the bounds and rules admit. Refuse if none, or if a value is of a wrong kind."""
    low, high = problem.bounds.T
    outside = (low > X) | (high < X)
    inside: np.ndarray = ~outside.any(axis=1)
    wrong = np.isnan(X) | (problem.integer & (np.rint(X) != X))
    for row, v in np.argwhere(wrong if inside.any() else wrong | outside)[:1]:
        raise InputError(
            f"point {row + 1} of initial has {problem.variable_names[v]} = {X[row, v]}, which is "
            f"not a {'whole ' * int(problem.integer[v])}number from {low[v]:g} to {high[v]:g}"
        )
    if problem.rules and inside.any():
        first = problem.where(X[inside][0])
        inside[inside] = problem.rules.admit(X[inside])
        if not inside.any():
            raise InputError(f"every point of initial breaks the {problem.rules}, such as {first}")
    return inside


def _violation(X: np.ndarray, problem: Problem) -> np.ndarray:
    """That of the constraints which have functions of their own. The others are taken to hold."""
    alone = copy.copy(problem)
    alone.fn = lambda x: np.zeros((*x.shape[:-1], problem.n_obj))
    alone.constraints = problem.constraints if callable(problem.constraints) else None
    alone.equalities = problem.equalities if callable(problem.equalities) else None
    alone.constraint_names = None
    return alone.assess(X)[1]
