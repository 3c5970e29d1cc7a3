"""Ranking configurations by their costs alone, for a tuner that has no better way."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from statistics import median_low
from typing import TYPE_CHECKING

from tuning.tuners.request import Key

if TYPE_CHECKING:
    from tuning.tuners.base import Tuner


def mean(costs: Sequence[float]) -> float:
    """The mean cost, which is infinite if a run failed and never by overflow."""
    try:
        return math.fsum(cost / len(costs) for cost in costs)
    except OverflowError:  # the shares were rounded up
        return max(costs, key=abs)


class MeanRanking:
    """The configurations that this search has proposed and finished, lowest mean cost first.

    Those that only an earlier search has run are left out, because they ran on other pairs.
    """

    def __init__(self, tuner: Tuner) -> None:
        self._tuner = tuner
        self._proposed: set[Key] = set()
        self._means: dict[Key, float] = {}
        self._lowest: Key | None = None

    def __contains__(self, key: Key) -> bool:
        return key in self._means

    def __iter__(self) -> Iterator[Key]:
        if self._lowest is not None:
            yield self._lowest  # most callers want no more, and so save the sorting
            yield from sorted(self._means, key=self._means.__getitem__)

    def note_proposed(self, keys: Sequence[Key]) -> None:
        """Admit configurations to the ranking. Those of a warm start may have their costs."""
        recalled = [key for key in keys if key not in self._proposed and key in self._tuner.costs]
        self._proposed.update(keys)
        self.update(recalled)

    def update(self, keys: Iterable[Key]) -> None:
        """Take account of these configurations' new costs or verdicts."""
        tuner = self._tuner
        for key in dict.fromkeys(keys):
            if len(tuner.costs[key]) < len(tuner.asked[key]) or key not in self._proposed:
                continue  # its remaining instances may be the hard ones
            self._means[key] = tuner.mean_cost(key)
            if self._lowest is None or key == self._lowest:
                self._lowest = min(self._means, key=self._means.__getitem__)
            elif self._means[key] < self._means[self._lowest]:
                self._lowest = key


def last_resort(tuner: Tuner, worked: set[Key]) -> Key | None:
    """What to recommend if the tuner's ranking has nothing: one with a run that worked."""

    def most_runs_then_mean(key: Key) -> tuple[int, float]:
        return -len(tuner.costs[key]), tuner.mean_cost(key)

    def median_then_failure_rate(key: Key) -> tuple[float, float]:
        costs = list(tuner.costs[key].values())
        return median_low(costs), costs.count(math.inf) / len(costs)

    usable = [key for key in tuner.costs if key in worked]
    if sound := [key for key in usable if key not in tuner.failed]:
        return min(sound, key=most_runs_then_mean)
    return min(usable, key=median_then_failure_rate, default=None)
