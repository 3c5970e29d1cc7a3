"""Concentrate the search on what the user's thresholds leave of the front."""

import numpy as np

from moea.algorithms.frugal.front import Box

_MIN_POINTS = 4  # of the front in the box, so that there are parents to breed from
_MARGIN = 1e-3  # in sides of the box: a point on its edge would add no hypervolume
_FREE_SIDE = 30.0  # in sides of the box: so far that the objective hardly counts


def focused(box: Box, front: np.ndarray, limits: np.ndarray | None) -> Box:
    """The box, cut off at the upper ``limits`` of the objectives.

    Where too few points of the front meet the limits, all are relaxed by the same share of the
    box's sides. While no point does, the box holds the nearer half of the front, and the objectives
    without a limit may get much worse: the region may lie beyond a gap in the front.
    """
    if limits is None:
        return box
    shortfalls = np.sort(((front - limits) / box.sides).max(axis=1))
    is_reached = shortfalls[0] <= 0
    held = _MIN_POINTS if is_reached else max(_MIN_POINTS, len(front) // 2)
    relaxation = max(shortfalls[:held][-1], 0) + _MARGIN
    sides = limits - box.ideal + relaxation * box.sides
    sides = np.clip(sides, _MARGIN * box.sides, box.sides)
    if not is_reached:
        sides = np.where(np.isfinite(limits), sides, _FREE_SIDE * box.sides)
    return Box(box.ideal, sides)
