"""The nadir estimate, by ε-dominance on a grid that adapts, and each objective's best solution.

Pareto dominance keeps a solution that is best in one objective by a hair and hopeless in another,
and a range taken from such solutions is useless. Its box, though, is dominated. The estimate is
each objective's worst value among the solutions whose boxes are not.
"""

from typing import NamedTuple

import numpy as np

from moea._kernels.elementary import power
from moea._kernels.jit import inline, kernel, routine
from moea._kernels.search import place_of_least
from moea._kernels.simd import buffer, floor, maximum, minimum, padded
from moea.operators.dominance import DOMINATED, Sieve, find_dominated, new_sieve

_FINEST = 1e6  # boxes from the ideal point to the nadir estimate
_LAST_BOX = 1.6e7  # points that lie further out tie
_NO_RANGE = 1e-30
_TRADE_OFF = 1e-6  # as in NSGA-III's search for extreme points


class Estimator(NamedTuple):
    """The grid, and its scratch rows. In those the worst points follow the front's solutions."""

    parts: np.ndarray  # one number: the boxes from the ideal point to the nadir estimate
    trust: np.ndarray  # one number: for how many more generations ties need no counting
    nadir: np.ndarray  # the estimate, as a share of each objective's range
    worst: np.ndarray  # column m: the point that set objective m's estimate, in own units
    extremes: np.ndarray  # each objective's best solution
    points: np.ndarray
    boxes: np.ndarray
    sieve: Sieve  # has the verdict on each point's box


def new_estimator(n_obj: int, size: int) -> Estimator:
    """Buffers for keeping ``size`` solutions of twice as many. One place is free of extremes."""
    points, boxes = buffer((2, n_obj, padded(2 * size + n_obj)))
    worst, extremes = np.full((n_obj, n_obj), np.nan), np.zeros(min(n_obj, size - 1), np.int64)
    parts, trust, sieve = np.full(1, 2.0), np.zeros(1, np.int64), new_sieve(n_obj, 2 * size + n_obj)
    return Estimator(parts, trust, np.ones(n_obj), worst, extremes, points, boxes, sieve)


@routine
def _compare_boxes(grid: Estimator, parts: float, count: int, size: int) -> int:
    """Find the dominated boxes, and count the others that the first ``size`` points occupy."""
    for m in range(grid.boxes.shape[0]):
        row, exact, scale = grid.boxes[m], grid.points[m], parts / grid.nadir[m]
        for i in range(count):
            row[i] = minimum(floor(exact[i] * scale), _LAST_BOX)
    find_dominated(grid.boxes, grid.sieve, count)
    occupied = 0
    for i in range(size):
        occupied += grid.sieve.verdicts[i] == 0
    return occupied


@inline
def own_unit(extent: np.ndarray, m: int) -> float:
    """The length in own units of 1 in ``Z``."""
    return extent[1, m] if extent[1, m] > 0 else 1.0


@kernel
def estimate_nadir(
    Z: np.ndarray, extent: np.ndarray, grid: Estimator, divisions: np.ndarray, keep: int, size: int
) -> int:
    """Lay the grid up to the last estimate, find the new one, and count the nondominated boxes.

    The last worst points take part, so the estimate shrinks only when one is ε-dominated, not when
    selection merely dropped it. The grid then moves towards ``keep`` such boxes.
    """
    n_obj, points, parts = Z.shape[0], grid.points, grid.parts[0]
    count = size if np.isnan(grid.worst[0, 0]) else size + n_obj
    for m in range(n_obj):
        for i in range(size):
            points[m, i] = Z[m, i]
        for i in range(size, count):
            z = (grid.worst[m, i - size] - extent[0, m]) / own_unit(extent, m)
            points[m, i] = minimum(maximum(z, 0.0), 1e9)
        last = points[m, size + m]
        grid.nadir[m] = last if count > size and last > _NO_RANGE else 1.0

    occupied = _compare_boxes(grid, parts, count, size) if grid.trust[0] else 0
    distinct = size
    grid.trust[0] -= 1
    if not 0.8 * keep <= occupied <= 0.9 * size:
        distinct = _compare_boxes(grid, _FINEST, count, size)  # no grid parts solutions that tie
        occupied = _compare_boxes(grid, parts, count, size)
        grid.trust[0] = 7 * (distinct >= 1.3 * keep)
    target = minimum(0.9 * distinct, keep)  # a grid that kept them all could judge none
    if not 0.5 * target <= occupied <= 0.95 * distinct:  # far off: search, from either side
        while occupied >= target and parts > 1.25:
            parts /= 1.25
            occupied = _compare_boxes(grid, parts, count, size)
        while occupied < target:
            parts = minimum(parts * 1.25, _FINEST)
            occupied = _compare_boxes(grid, parts, count, size)
    for m in range(n_obj):
        divisions[m] = parts / grid.nadir[m]
    # A front's boxes grow as parts^(M - 1). Half the step that this predicts damps the noise.
    step = power(target / maximum(occupied, 1), 0.5 / (n_obj - 1))
    grid.parts[0] = minimum(maximum(parts * step, 1.0), _FINEST)

    verdicts = grid.sieve.verdicts
    for m in range(n_obj):
        row, costs = points[m], grid.boxes[0]
        for i in range(count):
            costs[i] = 1.0 if verdicts[i] == DOMINATED else -row[i]
        farthest = place_of_least(costs, count)
        value = row[farthest]
        grid.nadir[m] = value if value > _NO_RANGE else 1.0
        for k in range(n_obj):
            grid.worst[k, m] = extent[0, k] + points[k, farthest] * own_unit(extent, k)
    return occupied


@routine
def find_extremes(Z: np.ndarray, grid: Estimator, size: int) -> None:
    """Find each objective's best solution. A gain under a millionth of its cost does not count."""
    totals, costs = grid.points[0], grid.points[1]
    for i in range(size):
        totals[i] = 0.0
    for m in range(Z.shape[0]):
        row, scale = Z[m], 1 / grid.nadir[m]
        for i in range(size):
            totals[i] += row[i] * scale
    for m in range(grid.extremes.size):
        row, weight = Z[m], _TRADE_OFF * grid.nadir[m]
        for i in range(size):
            costs[i] = row[i] + weight * totals[i]
        grid.extremes[m] = place_of_least(costs, size)
