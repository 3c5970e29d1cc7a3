"""The extent of a front, its best few points, and its ε."""

from typing import NamedTuple

import moocore
import numpy as np

from moea.algorithms.frugal.gains import Gains

_MIN_TRADE_OFF = 1e-5  # a point that gains less for what it loses is dominance resistant


class Box(NamedTuple):
    """Where hypervolume is measured: from the ideal to a reference point."""

    ideal: np.ndarray
    sides: np.ndarray

    def scale(self, F: np.ndarray) -> np.ndarray:
        """The objectives, with the ideal at 0 and the reference point at 1."""
        return (F - self.ideal) / self.sides

    def widened(self, margin: float) -> "Box":
        """The box with its sides longer by this share. A side with no length gets one."""
        sides = np.where(self.sides > 0, self.sides, np.abs(self.ideal) + (self.ideal == 0))
        return Box(self.ideal, sides * (1 + margin))


def extent(F: np.ndarray, trade_off: float = _MIN_TRADE_OFF) -> Box:
    """The box of a front, without its dominance-resistant points.

    Those gain less than ``trade_off`` times what they lose, in units of the upper quartiles.
    """
    ideal = F.min(axis=0)
    excess = F - ideal
    units = np.partition(excess, 3 * len(F) // 4, axis=0)[3 * len(F) // 4]
    units = np.where(units > 0, units, excess.max(axis=0))
    Z = np.minimum(excess / np.where(units > 0, units, 1.0), 1e300)
    kept = moocore.is_nondominated(Z + trade_off * Z.sum(axis=1, keepdims=True))
    return Box(ideal, excess[kept].max(axis=0))


def best_rows(F: np.ndarray, count: int, rays: int | None = None) -> np.ndarray:
    """``count`` rows of a front, or all, chosen one by one for the hypervolume that they add."""
    Z = extent(F).widened(0.1).scale(F)
    rays = rays or (256 if count * F.size < 10**6 else 16)
    chosen = Gains(Z, Z[:0], rays).best(min(count, len(F)))
    others = np.setdiff1d(np.arange(len(F)), chosen)
    return np.sort(np.append(chosen, others[: count - len(chosen)]))


def grid(F: np.ndarray, size: int) -> tuple[np.ndarray, int, np.ndarray]:
    """The coarsest even grid on which a front has ``size`` nondominated boxes, or nearly all.

    Returns its divisions, those boxes' number, and the ranges that it divides.
    """
    box = extent(F).widened(0)
    Z = np.minimum(box.scale(F), 1e9)

    def boxes(divisions: float) -> int:
        return int(moocore.is_nondominated(np.floor(Z * divisions)).sum())

    low = 1.0
    high = 1e6
    wanted = min(size, 0.9 * boxes(high))
    while high > 1.02 * low:
        middle = (low * high) ** 0.5
        if boxes(middle) < wanted:
            low = middle
        else:
            high = middle
    return np.full(F.shape[1], high), boxes(high), box.sides
