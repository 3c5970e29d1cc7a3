"""A mean with an interval that assumes no shape of the noise but its symmetry."""

import math
from collections.abc import Sequence
from statistics import mean, stdev
from typing import NamedTuple

import numpy as np

CONFIDENCE = 0.95
MIN_VALUES = 5  # four values have one sign by chance too often: once in 16 times for each sign
_TAIL = 0.025
_MAX_ENUMERATED = 12  # of more values, random subsets stand in for all subsets
_MAX_RESAMPLED = 1000  # of more values, the mean is close enough to normal


class Estimate(NamedTuple):
    """The mean of `size` values, and its interval, which too few values do not have."""

    mean: float
    size: int
    low: float | None = None
    high: float | None = None
    confidence: float | None = None


def estimate(values: Sequence[float]) -> Estimate | None:
    """None for no values.

    The interval holds the middle 95% of the means of subsets, which inverts the sign-flip test
    (Hartigan's typical values). It never leaves the range of the values. Five values give that
    whole range, whose confidence is 94%.
    """
    if not values or not all(map(math.isfinite, values)):
        return None
    count = len(values)
    centre = mean(values)
    if count < MIN_VALUES:
        return Estimate(centre, count)
    halves = np.array(values) / 2  # against overflow
    confidence = CONFIDENCE
    if count > _MAX_RESAMPLED:
        from scipy.special import stdtrit

        margin = float(stdtrit(count - 1, 1 - _TAIL)) * (stdev(halves.tolist()) / math.sqrt(count))
        low = centre / 2 - margin
        high = centre / 2 + margin
    else:
        subsets = _subsets(count)
        means = np.sort((subsets / subsets.sum(axis=1, keepdims=True) * halves).sum(axis=1))
        # The subsets' means cut the line into pieces that hold the true mean equally often.
        pieces = len(means) + 1
        rank = max(int(_TAIL * pieces), 1)
        confidence = min(CONFIDENCE, 1 - 2 * rank / pieces)
        low = float(means[rank - 1])
        high = float(means[-rank])
    low, high = (min(max(2 * end, min(values)), max(values)) for end in (low, high))
    return Estimate(centre, count, low, high, confidence)


def _subsets(count: int) -> np.ndarray:
    """A row of flags for each subset that is not empty."""
    if count <= _MAX_ENUMERATED:
        return (np.arange(1, 2**count)[:, None] >> np.arange(count)) & 1
    drawn = np.random.default_rng(0).random((2**_MAX_ENUMERATED - 1, count)) < 0.5
    return drawn[drawn.any(axis=1)]
