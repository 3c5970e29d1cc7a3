"""Quality indicators of fronts.

A front is an array with a row a point and a column an objective. Every function here minimises:
multiply maximised columns by -1 first (``F * problem.signs``).
"""

import math
from collections.abc import Callable, Iterable

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray

from moea.errors import InputError

__all__ = [
    "coverage",
    "epsilon_additive",
    "gd",
    "graded_hypervolume",
    "hypervolume",
    "igd",
    "igd_plus",
    "is_exact",
    "nondominated",
    "shared_box",
    "spacing",
]

Floats = NDArray[np.float64]

REFERENCE = 1.1
MAX_OBJECTIVES = 31  # the most that moocore's hypervolume takes

# By number of objectives, the most points whose exact hypervolume takes about half a second.
_EXACT_POINTS = {4: 30_000, 5: 5_000, 6: 500, 7: 150, 8: 70, 9: 50, 10: 40}
_EXACT_POINTS_BEYOND = 12
_CELLS_AT_ONCE = 1 << 22


def hypervolume(F: ArrayLike, ideal: ArrayLike, nadir: ArrayLike) -> float:
    """The share of the box from `ideal` to the reference point that `F` dominates.

    The objectives are scaled so that `ideal` is 0 and `nadir` is 1, the reference point is 1.1,
    and the volume is divided by 1.1^M. Points better than `ideal` count in full. A side of the
    box that has no length is taken to be as long as its value is large, or 1 if that is 0.
    `is_exact` tells for which sizes the result is a (deterministic) approximation.

    >>> round(hypervolume([[0, 1], [1, 0]], [0, 0], [1, 1]) * 1.1**2, 6)
    0.21
    """
    return _volume(_normalised(F, ideal, nadir))


def is_exact(n_points: int, n_obj: int) -> bool:
    """Whether `hypervolume` is exact for a front of this size."""
    return n_obj <= 3 or n_points <= _EXACT_POINTS.get(n_obj, _EXACT_POINTS_BEYOND)


def graded_hypervolume(F: ArrayLike, ideal: ArrayLike, nadir: ArrayLike) -> float:
    """The hypervolume, continued below zero so that a tuner can rank fronts that miss the box.

    Such a front scores -d / (1 + d), where d is the distance, in box lengths, from its nearest
    point to the region that counts. An empty front scores -1. The bound keeps one hopeless
    problem from outweighing the others in a mean.
    """
    points = _normalised(F, ideal, nadir)
    if not len(points):
        return -1.0
    if (volume := _volume(points)) > 0:
        return volume
    distance = float(np.hypot.reduce(np.maximum(points - REFERENCE, 0), axis=1).min())
    return 1 / (1 + distance) - 1


def shared_box(fronts: Iterable[ArrayLike]) -> tuple[Floats, Floats]:
    """The ideal and nadir of the points that no point of any of the fronts dominates."""
    filled = [front for front in (as_front("fronts", front) for front in fronts) if len(front)]
    if not filled:
        raise InputError("the fronts hold no point, so they span no box")
    for front in filled:
        _check_widths("the first front", filled[0], "another", front)
    union = np.concatenate(filled)
    best = union[moocore.is_nondominated(union)]
    return best.min(axis=0), best.max(axis=0)


def coverage(A: ArrayLike, B: ArrayLike) -> float:
    """Two-set coverage: the share of `B` that a point of `A` dominates or equals.

    NaN if `B` is empty.

    >>> coverage([[1, 1]], [[2, 2], [0, 3]])
    0.5
    """
    a, b = as_front("A", A), as_front("B", B)
    if not len(b):
        return math.nan
    if not len(a):
        return 0.0
    _check_widths("A", a, "B", b)
    covered = 0
    step = max(1, _CELLS_AT_ONCE // len(a))
    for start in range(0, len(b), step):
        block = b[start : start + step]
        no_worse = np.ones((len(block), len(a)), dtype=bool)
        for j in range(a.shape[1]):
            no_worse &= a[:, j] <= block[:, j, None]
        covered += int(no_worse.any(axis=1).sum())
    return covered / len(b)


def spacing(F: ArrayLike) -> float:
    """Schott's spacing: the standard deviation of the L1 distances to the nearest neighbours.

    0 is perfectly even. NaN for fewer than two points.
    """
    from scipy.spatial import KDTree

    points = as_front("F", F)
    if len(points) < 2:
        return math.nan
    distances, _ = KDTree(points).query(points, k=[2], p=1)
    return float(distances.std(ddof=1))


def igd_plus(F: ArrayLike, reference: ArrayLike) -> float:
    """IGD+: the mean distance from a `reference` point to the region that `F` dominates.

    Infinite if `F` is empty.
    """
    return _against(moocore.igd_plus, F, reference)


def igd(F: ArrayLike, reference: ArrayLike) -> float:
    """IGD: the mean distance from a `reference` point to the nearest point of `F`.

    Infinite if `F` is empty.
    """
    return _against(moocore.igd, F, reference)


def gd(F: ArrayLike, reference: ArrayLike) -> float:
    """GD: the mean distance from a point of `F` to the nearest `reference` point.

    Infinite if `F` is empty.
    """
    return _against(lambda points, targets: moocore.igd(targets, points), F, reference)


def epsilon_additive(F: ArrayLike, reference: ArrayLike) -> float:
    """The additive ε indicator: by how much `F` must improve to cover every `reference` point.

    The amount is taken off all objectives. Infinite if `F` is empty.

    >>> epsilon_additive([[1, 3]], [[0, 2], [2, 0]])
    3.0
    """
    return _against(moocore.epsilon_additive, F, reference)


def nondominated(F: ArrayLike) -> NDArray[np.bool_]:
    """A mask of the points that no other dominates. Of equal points it keeps the first."""
    points = as_front("F", F)
    if not len(points):
        return np.zeros(0, dtype=bool)
    return moocore.is_nondominated(points)


def _against(
    indicator: Callable[[Floats, Floats], float], F: ArrayLike, reference: ArrayLike
) -> float:
    points, targets = as_front("F", F), as_front("reference", reference)
    if not len(targets):
        raise InputError("reference holds no point")
    if not len(points):
        return math.inf
    _check_widths("F", points, "reference", targets)
    return float(indicator(points, targets))


def _volume(points: Floats) -> float:
    n_points, n_obj = points.shape
    if n_obj > MAX_OBJECTIVES:
        raise InputError(f"the hypervolume takes at most {MAX_OBJECTIVES} objectives, got {n_obj}")
    inside = points[(points < REFERENCE).all(axis=1)]
    if not len(inside):
        return 0.0
    measure = moocore.hypervolume if is_exact(n_points, n_obj) else moocore.hv_approx
    return float(measure(inside, ref=np.full(n_obj, REFERENCE))) / REFERENCE**n_obj


def _normalised(F: ArrayLike, ideal: ArrayLike, nadir: ArrayLike) -> Floats:
    points = as_front("F", F)
    low, high = np.asarray(ideal, dtype=float), np.asarray(nadir, dtype=float)
    if not len(points):
        return np.empty((0, low.size))
    if not low.shape == high.shape == points.shape[1:]:
        raise InputError(
            f"ideal and nadir need a value for each of the {points.shape[1]} objectives, "
            f"got {low.tolist()} and {high.tolist()}"
        )
    sides = high - low
    if not ((sides >= 0) & (sides < math.inf)).all():
        raise InputError(
            "ideal and nadir must be finite, and ideal at most nadir (objectives are minimised), "
            f"got {low.tolist()} and {high.tolist()}"
        )
    if not sides.all():
        sides = np.where(sides > 0, sides, np.where(low != 0, np.abs(low), 1.0))
    return (points - low) / sides


def as_front(name: str, values: ArrayLike) -> Floats:
    """`values` as a table of finite floats; an error calls it `name`."""
    try:
        points = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a table of numbers: {error}") from None
    if points.shape == (0,):
        return points.reshape(0, 0)
    if points.ndim != 2 or (len(points) and not points.size):
        raise InputError(
            f"{name} needs a row a point and a column an objective, got shape {points.shape}"
        )
    if not np.isfinite(points).all():
        row, column = np.argwhere(~np.isfinite(points))[0]
        raise InputError(f"{name}[{row}, {column}] must be finite, got {points[row, column]}")
    return points


def _check_widths(name: str, points: Floats, other_name: str, other: Floats) -> None:
    if points.shape[1] != other.shape[1]:
        raise InputError(
            f"{name} has {points.shape[1]} objectives, but {other_name} has {other.shape[1]}"
        )
