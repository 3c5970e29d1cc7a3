"""The design that an explorer marks to start from."""

import moocore
import numpy as np

RULE = (
    "Each objective is scaled from 0, its best value among the nondominated {noun}s, to 1, its "
    "worst. This one's largest scaled value is the smallest, {worst:.2f}. That weighs all "
    "objectives alike, which you may not."
)


def balanced(points: np.ndarray, eligible: np.ndarray, noun: str) -> tuple[int, str] | None:
    """The row whose worst objective is best, and how it was chosen. `points` are minimised.

    A tie goes to the smaller sum. There is none if no row is both finite and `eligible`.
    """
    rows = np.flatnonzero(eligible & np.isfinite(points).all(axis=1))
    if not len(rows):
        return None
    rows = rows[moocore.is_nondominated(points[rows])]
    scope = ""
    if not eligible.all():
        scope = f"{eligible.sum():,} of the {len(points):,} {noun}s qualify, and only they count. "
    if len(rows) == 1:
        return int(rows[0]), f"{scope}No other {noun} is better in any objective."
    halves = points[rows] / 2  # so that no range overflows
    ranges = np.ptp(halves, axis=0)
    scaled = (halves - halves.min(axis=0)) / np.where(ranges > 0, ranges, 1)
    worst = scaled.max(axis=1)
    best = np.lexsort([scaled.sum(axis=1), worst])[0]
    return int(rows[best]), scope + RULE.format(noun=noun, worst=worst[best])
