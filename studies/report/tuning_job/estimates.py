"""Means and paired differences of a tuning job's runs, each with its 95% interval."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from statistics import mean, stdev
from typing import NamedTuple

import numpy as np

from tuning import Run, TuneResult
from tuning.storage.records import Config

_SUBSETS = 4000
_SUBSET_SIZES = range(10, 1001)


class Estimate(NamedTuple):
    """The mean of `size` values, and the ends of its interval, which are NaN for one value."""

    mean: float
    low: float
    high: float
    size: int

    @property
    def interval(self) -> str:
        """The interval in words; empty if there is none."""
        return "" if self.size == 1 else f"{self.low:.4g} to {self.high:.4g}"


def estimate(values: Sequence[float]) -> Estimate | None:
    """None for no values.

    The interval holds the middle 95% of the means of random subsets, which inverts the sign-flip
    test (Hartigan's typical values). Unlike Student's, it does not reach past zero because one
    difference is far larger than the rest. Student's serves for very few or very many values.
    """
    from scipy.special import stdtrit

    if not values or not all(map(math.isfinite, values)):
        return None
    count, centre = len(values), mean(values)
    if count == 1:
        return Estimate(centre, math.nan, math.nan, 1)
    if count in _SUBSET_SIZES:
        subsets = np.random.default_rng(0).random((_SUBSETS, count)) < 0.5
        subsets = subsets[subsets.any(axis=1)]
        halves = subsets / subsets.sum(axis=1, keepdims=True) @ (np.array(values) / 2)
        low, high = np.quantile(halves, [0.025, 0.975]).tolist()
        return Estimate(centre, 2 * low, 2 * high, count)
    error = stdev(value / 2 for value in values) / math.sqrt(count)  # halved against overflow
    margin = 2 * float(stdtrit(count - 1, 0.975)) * error
    return Estimate(centre, centre - margin, centre + margin, count)


def grouped(runs: Sequence[Run], key: Callable[[Run], Hashable]) -> dict[Hashable, float]:
    """The mean cost of each group of the runs that worked."""
    costs = defaultdict(list)
    for run in runs:
        if run.cost is not None:
            costs[key(run)].append(run.cost)
    return {group: mean(own) for group, own in costs.items()}


def samples(result: TuneResult, config: Config) -> dict[Hashable, float]:
    """The final test's independent values: a mean for each instance, or one instance's runs."""
    several = len({run.instance for run in result.test}) > 1
    return grouped(result.tested(config), lambda run: run.instance if several else run.seed)


def difference(own: dict[Hashable, float], other: dict[Hashable, float]) -> Estimate | None:
    """The first less the second, where both have a value."""
    return estimate([own[key] - other[key] for key in own if key in other])


def against_default(result: TuneResult) -> str | None:
    """The winner against the default in the final test, in words; None if they did not meet."""
    if result.default is None:
        return None
    if result.default == result.best:
        return "The winner is the default: the search found nothing better."
    ours, theirs = samples(result, result.best), samples(result, result.default)
    if (gap := difference(ours, theirs)) is None:
        return None
    shared = [key for key in ours if key in theirs]
    won, default = (mean(costs[key] for key in shared) for costs in (ours, theirs))
    text = (
        f"In the final test the winner's mean cost is {won:.6g}, and the default's {default:.6g}."
    )
    if gap.size == 1:
        return text
    verdict = "better" if (gap.mean > 0) == result.maximize else "worse"
    if gap.low <= 0 <= gap.high:
        return f"{text} That may be chance (95% interval of the difference: {gap.interval})."
    return f"{text} The winner is {verdict} (95% interval of the difference: {gap.interval})."
