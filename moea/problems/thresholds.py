"""Thresholds: the worst value of each objective that is still of interest."""

import copy
import math
import numbers
from typing import TYPE_CHECKING, Any

import numpy as np

from moea.errors import InputError

if TYPE_CHECKING:
    from moea.problems.problem import Problem

Thresholds = tuple[float | None, ...]

NOT_MET = "No design that was found meets the thresholds. Those given are the nearest to them."


def as_thresholds(given: Any, n_obj: int) -> Thresholds | None:
    """A number or None for each objective, checked. None if no objective has a threshold."""
    if given is None:
        return None
    listed = given.tolist() if isinstance(given, np.ndarray) else given
    is_list = isinstance(listed, list | tuple) and len(listed) == n_obj
    if not (is_list and all(map(_is_threshold, listed))):
        raise InputError(
            f"thresholds needs a finite number or None for each of {n_obj} objectives, "
            f"got {given!r:.200}"
        )
    if all(value is None for value in listed):
        return None
    return tuple(None if value is None else float(value) for value in listed)


def _is_threshold(value: Any) -> bool:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return value is None or (is_number and abs(value) <= 1e300)


def with_thresholds(problem: "Problem", given: Any) -> "Problem":
    """A copy of the problem with these thresholds in place of its own; itself for None."""
    if given is None:
        return problem
    problem = copy.copy(problem)
    problem.thresholds = as_thresholds(given, problem.n_obj)
    return problem


def upper_limits(problem: "Problem") -> np.ndarray | None:
    """The thresholds for objectives that are all minimised, with infinity where there is none."""
    if problem.thresholds is None:
        return None
    pairs = zip(problem.thresholds, problem.signs, strict=True)
    return np.array([math.inf if value is None else value * sign for value, sign in pairs])


def within_thresholds(F: np.ndarray, problem: "Problem") -> np.ndarray:
    """Which rows of minimised objectives meet the thresholds; all, if there are none."""
    if (limits := upper_limits(problem)) is None:
        return np.ones(len(F), bool)
    return np.asarray((limits >= F).all(axis=1))


def of_interest(F: np.ndarray, problem: "Problem") -> np.ndarray:
    """Which rows of minimised objectives meet the thresholds; or, if none does, are the nearest.

    A row is among the nearest if no other misses one threshold by less and none by more. That
    needs no common unit for the objectives.
    """
    limits = upper_limits(problem)
    return np.ones(len(F), bool) if limits is None else within_or_nearest(F, limits)


def within_or_nearest(F: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """`of_interest` for thresholds that are given as `upper_limits`."""
    inside = np.asarray((limits >= F).all(axis=1))
    if inside.any() or not len(F):
        return inside
    import moocore

    return moocore.is_nondominated(np.maximum(F - limits, 0), keep_weakly=True)


def are_met(F: np.ndarray, problem: "Problem") -> bool | None:
    """Whether any row of objectives, in their own signs, meets the thresholds; None without any."""
    if problem.thresholds is None:
        return None
    return bool(within_thresholds(F * problem.signs, problem).any())
