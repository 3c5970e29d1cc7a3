"""Costs on the scale that evoca-race's model sees. Their unit and offset do not matter."""

import numpy as np

_MOST_LINEAR = 0.85
_TAME_KURTOSIS = 5.0  # a normal distribution has 3
_FARTHEST = 4.0  # standard deviations


def model_scores(costs: np.ndarray) -> np.ndarray:
    """A blend of the costs themselves and their ranks. An infinite cost is a failed run.

    The user minimises a mean, which ranks hide: they forgive a rare disaster and overlook a rare
    great gain. But where a few runs dwarf all others, as on one very hard instance, only ranks
    still tell configurations apart. So the heavier the tails, the more the ranks count.
    """
    ranks, good = normal_scores(costs), costs[np.isfinite(costs)]
    if not len(good) or good.min() == good.max():
        return ranks
    scaled = np.minimum(costs, good.max()) / np.abs(good).max()
    standard = ((scaled - scaled.mean()) / scaled.std()).round(3)  # sheds an offset's last bits
    linear = min(_MOST_LINEAR, _TAME_KURTOSIS / np.mean(standard**4))
    return (1 - linear) * ranks + linear * standard.clip(-_FARTHEST, _FARTHEST)


def normal_scores(costs: np.ndarray) -> np.ndarray:
    """The costs' ranks on a normal scale, so that outliers do not matter."""
    _, inverse, counts = np.unique(costs, return_inverse=True, return_counts=True)
    quantiles = (counts.cumsum() - counts / 2) / len(costs)
    return (4.91 * (quantiles**0.14 - (1 - quantiles) ** 0.14))[inverse]  # Tukey's approximation
