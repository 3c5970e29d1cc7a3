"""The size to expect of an archive in another run, as a range.

The factors are chosen so that at least nine runs in ten end within the range, on the development
problems of `benchmarks.epsilon.ranges`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from moea.archives.epsilon_box import BoxGrid

# How the two notes begin.
EXPECT = "Expect"
WIDE = "That range is wide."

_TRIED_MARGIN = 1.15  # beyond the sizes that the trials kept
_UNTRIED_MARGIN = 1.4  # around the count, for a dense front of two objectives
_MOST_POINTS = 10_000  # an archive has no more points than a usual run has evaluations
_WIDE = 2.0  # the ratio of a range's ends, above which an ε is a poor way to set the size


class Expectation(NamedTuple):
    """The least and the most points to expect, and why the ε was not tried, if it was not."""

    low: int
    high: int
    why_untried: str | None = None

    @property
    def tried(self) -> bool:
        """Whether optimisers were run with the ε, on a surrogate."""
        return self.why_untried is None

    def notes(self) -> tuple[str, ...]:
        """The range in words, and what to use instead of an ε if it is wide."""
        status = "tried on a surrogate" if self.tried else f"not tried: {self.why_untried}"
        expect = (
            f"{EXPECT} {self.low:,} to {self.high:,} points in another run. The ε was {status}."
        )
        if self.high <= _WIDE * self.low:
            return (expect,)
        instead = (
            f"{WIDE} To hold the size without an ε, give eps-moea or eps-nsga2 "
            'control="sized", or install a moea.SizedArchive in your optimiser.'
        )
        return expect, instead


class FrontSample:
    """Nondominated points, minimised, as a sample of a front of which a run may find more."""

    def __init__(self, points: np.ndarray) -> None:
        self._count, self._n_obj = points.shape
        self._ranges = np.ptp(points, axis=0)
        self._whole = BoxGrid(points)
        order = np.random.default_rng(0).permutation(np.lexsort(points.T))
        self._quarters = [BoxGrid(points[rows]) for rows in np.array_split(order, 4) if len(rows)]

    def projected_size(self, epsilon: ArrayLike) -> float:
        """The count of boxes, plus those that the sample is too sparse to show."""
        count, growth = self._count_and_growth(epsilon)
        return count * growth

    def untried(self, epsilon: ArrayLike, why: str, size: float | None = None) -> Expectation:
        """The range of an ε that was only counted. `size` replaces the projected size."""
        count, growth = self._count_and_growth(epsilon)
        middle = size or count * growth
        margin = _UNTRIED_MARGIN ** math.sqrt(self._n_obj - 1) * growth
        high = middle * margin
        if size is None and count == self._count:
            # Points with a box each set no limit, but the grid does: one box in each stack.
            boxes = np.sort(self._ranges / np.asarray(epsilon)) + 1
            high = max(high, min(math.prod(boxes[:-1].tolist()), _MOST_POINTS))
        return Expectation(max(int(middle / margin), 1), math.ceil(high), why)

    def _count_and_growth(self, epsilon: ArrayLike) -> tuple[int, float]:
        """The boxes kept, and the factor by which a denser sample would keep more.

        The gain from a quarter of the points to all of them shows how sparse they are. With five
        objectives or more, as much again is still to come. With fewer, the boxes fill up sooner.
        """
        sides = np.asarray(epsilon, float)
        count = self._whole.fill(sides).size
        gain = count / np.mean([quarter.fill(sides).size for quarter in self._quarters])
        return count, max(float(gain), 1.0) ** min((self._n_obj - 1) / 4, 1)


def from_trials(sizes: Sequence[int]) -> Expectation:
    """The range of an ε with which runs on a surrogate kept these sizes."""
    low = max(int(min(sizes) / _TRIED_MARGIN), 1)
    return Expectation(low, math.ceil(max(sizes) * _TRIED_MARGIN))
