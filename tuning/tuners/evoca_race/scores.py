"""Costs on the scale that evoca-race's model sees. Their unit and offset do not matter."""

import numpy as np

from tuning.gaussian import normal_hazard

_MOST_LINEAR = 0.85  # the largest share of the costs themselves in a score; the rest is ranks
_HEAVY_TAIL_KURTOSIS = 5.0  # above this, their share shrinks; a normal distribution has 3
_OUTLIER_LIMIT = 4.0  # standard deviations, at which an outlier is clipped
_TIME_OFFSET = 0.3  # of an instance's typical time, added before the logarithm is taken


def model_scores(costs: np.ndarray) -> np.ndarray:
    """A blend of the costs themselves and their ranks. An infinite cost is a failed run.

    The user minimises a mean, which ranks hide: they forgive a rare disaster and overlook a rare
    great gain. But where a few runs dwarf all others, as on one very hard instance, only ranks
    still tell configurations apart. So the heavier the tails, the more the ranks count.
    """
    ranks = normal_scores(costs)
    good = costs[np.isfinite(costs)]
    if not len(good) or good.min() == good.max():
        return ranks
    scaled = np.minimum(costs, good.max()) / np.abs(good).max()
    standard = ((scaled - scaled.mean()) / scaled.std()).round(3)  # sheds an offset's last bits
    linear = min(_MOST_LINEAR, _HEAVY_TAIL_KURTOSIS / np.mean(standard**4))
    return (1 - linear) * ranks + linear * standard.clip(-_OUTLIER_LIMIT, _OUTLIER_LIMIT)


def normal_scores(costs: np.ndarray) -> np.ndarray:
    """The costs' ranks on a normal scale, so that outliers do not matter."""
    from scipy.special import ndtri

    _, inverse, counts = np.unique(costs, return_inverse=True, return_counts=True)
    quantiles = (counts.cumsum() - counts / 2) / len(costs)
    return ndtri(quantiles)[inverse]


def cost_scores(costs: np.ndarray, instance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Scores, standardised on each instance; and each instance's share in the mean cost.

    The share is the spread of the instance's costs, so where they differ much it counts much. Ranks
    shrink the differences on an instance whose costs are far out, and the share gives the root of
    that factor back.
    """
    scores = model_scores(costs)
    counts = np.bincount(instance)
    if len(counts) == 1:
        return scores, np.ones(1)
    good = np.isfinite(costs)
    scaled = np.where(good, costs, 0) / (np.abs(costs[good]).max(initial=0) or 1)
    in_cost, in_score = (
        np.bincount(instance, np.abs(_centred(each, instance, good))) for each in (scaled, scores)
    )
    known = (in_score > 1e-9) & (in_cost > 0)
    slopes = np.ones(len(counts))
    if known.any():
        slopes[known] = in_cost[known] / in_score[known]
        slopes[~known] = np.median(slopes[known])
        # Rounding sheds an offset's last bits, and the limits a penalty's size.
        slopes = np.exp((np.log(slopes) - np.log(np.median(slopes))).clip(-3, 3).round(2))
    scores = _centred(scores, instance, np.ones(len(costs)))
    scores /= max(scores.std(), 1e-9)
    deviations = np.sqrt((np.bincount(instance, scores**2) + 2) / (counts + 1))
    scores /= deviations[instance]
    return scores / max(scores.std(), 1e-9), np.sqrt(slopes) * deviations


def time_scores(
    costs: np.ndarray, instance: np.ndarray, cutoff: float
) -> tuple[np.ndarray, np.ndarray]:
    """Scores about each instance's own mean, and each instance's mean log time.

    A score is a log time, in which half of a penalty counts. Part of the instance's typical time is
    added first: a lucky run is far out on the log scale, yet says little about a mean time.
    """
    shortest = costs[costs > 0].min(initial=cutoff) / 2  # a timer may report 0
    logs = np.log(np.where(np.isfinite(costs), np.maximum(costs, shortest), 100 * cutoff))
    logs = np.minimum(logs, (logs + np.log(cutoff)) / 2).clip(max=np.log(10 * cutoff))
    counts = np.bincount(instance)
    levels = np.bincount(instance, logs) / counts
    typical = (levels * counts + logs.mean()) / (counts + 1)
    scores = np.logaddexp(logs, np.log(_TIME_OFFSET) + typical[instance])
    return _centred(scores, instance, np.ones(len(costs))), levels


def impute_censored(
    bounds: np.ndarray, means: np.ndarray, deviations: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The means of normal variables that are known to exceed their bounds, and a draw of each."""
    from scipy.special import log_ndtr, ndtri_exp

    z = ((bounds - means) / deviations).clip(-30)
    draws = -ndtri_exp(log_ndtr(-z) - rng.exponential(size=len(z)))
    return means + deviations * normal_hazard(z), means + deviations * draws


def _centred(values: np.ndarray, groups: np.ndarray, counted: np.ndarray) -> np.ndarray:
    means = np.bincount(groups, values * counted) / np.maximum(np.bincount(groups, counted), 1)
    return (values - means[groups]) * counted
