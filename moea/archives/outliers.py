"""Penalty values and far outliers: the points of a front that must not set an objective's scale.

Along each objective, the distinct values are put in order. Those beyond a gap are outliers if they
are the minority, and the gap is over 100 times as wide as the range of the rest. Where the rest is
few or skewed, wide gaps come by chance, so the gap must be wider still.
"""

import numpy as np
from numpy.typing import NDArray

from moea.archives.epsilon_box import Floats

_GAP = 100.0  # times the range of the rest
_FEW = 15  # a rest of fewer values needs a gap of _GAP ** (_FEW / their number)
_FEWEST = 3  # values that can tell a scale
_NOISE = 1e-12  # a rest that is no wider is one value with rounding errors, and tells no scale


def is_outlier(front: Floats) -> NDArray[np.bool_]:
    """For each of the nondominated points, whether it is an outlier along any objective.

    >>> is_outlier(np.array([[0, 1e10], *([x, 9 - x] for x in range(1, 9))])).nonzero()[0].tolist()
    [0]
    """
    lower, upper = fences(front)
    far = np.asarray(((front < lower) | (front > upper)).any(axis=1))
    return far & ~far.all()  # if each point is far along some objective, none is left to scale by


def fences(front: Floats) -> tuple[Floats, Floats]:
    """Each objective's limits: the middle of the gap before its outliers, or else infinity."""
    lower = np.full(front.shape[1], -np.inf)
    upper = np.full(front.shape[1], np.inf)
    for j, column in enumerate(front.T):
        values = np.unique(column)
        upper[j] = _upper_fence(values)
        lower[j] = -_upper_fence(-values[values <= upper[j]][::-1])
    return lower, upper


def has_wide_gap(ordered: Floats, steps: Floats) -> bool:
    """A quick test that rules outliers out, given a sorted row an objective and its differences."""
    below = ordered[:, 2:-1] - ordered[:, :1]
    above = ordered[:, -1:] - ordered[:, 1:-2]
    return bool((steps[:, 2:] > _GAP * below).any() or (steps[:, :-2] > _GAP * above).any())


def _upper_fence(values: Floats) -> float:
    """The middle of the first gap that sets the largest of these ascending values apart."""
    counts = np.arange(max(len(values) // 2 + 1, _FEWEST), len(values))  # of the rest
    if not len(counts):
        return np.inf
    with np.errstate(over="ignore", invalid="ignore"):
        gaps = values[counts] - values[counts - 1]
        ranges = values[counts - 1] - values[0]
        skew = ranges / (values[counts // 2] - values[0])  # over the range of the lower half
        needed = np.maximum(_GAP ** np.maximum(_FEW / counts, 1), skew)
        has_scale = ranges > _NOISE * max(abs(values[0]), 1)
        apart = counts[has_scale & (gaps > needed * ranges)]
    return values[apart[0] - 1] / 2 + values[apart[0]] / 2 if len(apart) else np.inf
