"""What follows from runs' answers alone: a cut to a size, and attainment surfaces.

Fronts are in the problem's own signs here.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def kept_rows(F: Floats, maximize: Sequence[bool], size: int | None) -> NDArray[np.intp]:
    """The rows that stay when a front is cut to `size`, in their order.

    This is distance-based subset selection (Singh, Bhattacharjee and Ray, 2019): the best point
    of each objective, and then always the point farthest from those taken. It consults no
    indicator, and scales by the front's own ranges, so no other run has a say.
    """
    if size is None or len(F) <= size:
        return np.arange(len(F))
    ranges = np.ptp(F, axis=0)
    points = F * _signs(maximize) / np.where(ranges > 0, ranges, 1.0)
    extremes = list(dict.fromkeys(points.argmin(axis=0).tolist()))
    gaps = np.full(len(F), np.inf)
    for count in range(size):
        row = extremes[count] if count < len(extremes) else gaps.argmax()
        gaps = np.minimum(gaps, ((points - points[row]) ** 2).sum(axis=1))
        gaps[row] = -1  # taken
    return np.flatnonzero(gaps < 0)


def cut(F: Floats, maximize: Sequence[bool], size: int | None) -> Floats:
    """The front with at most `size` points."""
    return F[kept_rows(F, maximize, size)]


def attainment(fronts: Sequence[Floats], maximize: Sequence[bool]) -> tuple[Floats, ...]:
    """The corners of what one run, at least half of the runs, and all of them attain.

    Each surface runs from the best first objective to the worst. A run without a point attains
    nothing, so a surface may be empty.
    """
    import moocore

    signs = _signs(maximize)
    filled = [front * signs for front in fronts if len(front)]
    surfaces = []
    for runs in (1, (len(fronts) + 1) // 2, len(fronts)):
        corners = np.empty((0, 2))
        if runs <= len(filled):
            sets = np.repeat(np.arange(len(filled)), [len(front) for front in filled])
            share = 100 * (runs - 0.5) / len(filled)  # moocore rounds up to whole runs
            corners = moocore.eaf(np.concatenate(filled), sets, percentiles=[share])[:, :2]
        surfaces.append(corners[np.argsort(corners[:, 0])] * signs)
    return tuple(surfaces)


def _signs(maximize: Sequence[bool]) -> Floats:
    return np.where(maximize, -1.0, 1.0)
