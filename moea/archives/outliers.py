"""Penalty values and far outliers: the points of a front that must not set an objective's scale.

Along each objective, the distinct values are put in order. Those beyond a gap are outliers if they
are the minority, and the gap is over 100 times as wide as the range of the rest. Where the rest is
few, or skewed in any objective, wide gaps come by chance, so the gap must be wider still.
If that would set aside a cluster of many better values, the majority has the penalty, and goes.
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
    lower, upper = _fences(front, skew=1.0)
    rest = front[((lower <= front) & (front <= upper)).all(axis=1)]
    if len(rest) == len(front):
        return lower, upper
    return _fences(front, max(map(_skew, rest.T)))


def _skew(column: Floats) -> float:
    """Half the range of the distinct values, over that of their narrower half: 1 if even."""
    values = np.unique(column)
    if len(values) < _FEWEST:
        return 1.0
    middle = values[len(values) // 2]
    narrower = min(middle - values[0], values[-1] - middle)
    return float(values[-1] - values[0]) / float(2 * narrower)


def _fences(front: Floats, skew: float) -> tuple[Floats, Floats]:
    lower = np.full(front.shape[1], -np.inf)
    upper = np.full(front.shape[1], np.inf)
    for j, column in enumerate(front.T):
        values = np.unique(column)
        upper[j] = _upper_fence(values, skew)
        lower[j] = -_upper_fence(-values[values <= upper[j]][::-1], skew)
        better = values[values < lower[j]]
        if len(better) >= _FEW and values[len(better)] - better[-1] > _GAP * np.ptp(better):
            upper[j] = lower[j]
            lower[j] = -np.inf
    return lower, upper


def has_wide_gap(ordered: Floats, steps: Floats) -> bool:
    """A quick test that rules outliers out, given a sorted row an objective and its differences."""
    # The rest is most of the distinct values, so it spans at least the lower or the upper half.
    for values, gaps in zip(ordered, steps, strict=True):
        distinct = values[1:][gaps > 0]
        middle = (len(distinct) - 1) // 2
        if len(distinct) < _FEWEST:
            continue
        lower_half = distinct[middle] - values[0]
        upper_half = values[-1] - distinct[middle + 1]
        if gaps.max() > _GAP * min(lower_half, upper_half):
            return True
    return False


def _upper_fence(values: Floats, skew: float) -> float:
    """The middle of the first gap that sets the largest of these ascending values apart."""
    counts = np.arange(max(len(values) // 2 + 1, _FEWEST), len(values))  # of the rest
    if not len(counts):
        return np.inf
    with np.errstate(over="ignore", invalid="ignore"):
        gaps = values[counts] - values[counts - 1]
        ranges = values[counts - 1] - values[0]
        needed = skew * _GAP ** np.maximum(_FEW / counts, 1)
        has_scale = ranges > _NOISE * max(abs(values[0]), 1)
        apart = counts[has_scale & (gaps > needed * ranges)]
    return values[apart[0] - 1] / 2 + values[apart[0]] / 2 if len(apart) else np.inf
