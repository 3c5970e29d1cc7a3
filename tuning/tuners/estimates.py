"""The mean costs over all instances, of configurations that have each met only some of them."""

from dataclasses import dataclass

import numpy as np

_SWEEPS = 15  # of alternating least squares


@dataclass(frozen=True)
class _Fit:
    """value = the configuration's quality + the instance's hardness + a residual."""

    quality: np.ndarray
    hardness: np.ndarray
    variance: float  # of a residual


def mean_costs(
    configs: np.ndarray, instances: np.ndarray, costs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each configuration's mean cost and its standard error, from runs numbered without gaps.

    On an instance that it has met, a configuration's own runs count. On any other, its cost is
    predicted from how hard the others found that instance. Hardness is a factor or else a term,
    whichever explains the runs better. Predictions stay within the range of all runs' costs.

    A cost that a configuration has had in every run, on several instances, is taken to be exact.
    """
    means, errors = _corrected_means(configs, instances, costs)
    lowest, highest = _extremes(configs, costs)
    first_instance, last_instance = _extremes(configs, instances)
    constant = (lowest == highest) & (first_instance < last_instance)
    means = means.clip(costs.min(), costs.max())  # rounding can take a sum beyond its range
    return np.where(constant, lowest, means), np.where(constant, 0, errors)


def _extremes(configs: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each configuration's lowest and highest value."""
    grouped = values[np.argsort(configs, kind="stable")]
    runs = np.bincount(configs)
    starts = runs.cumsum() - runs
    return np.minimum.reduceat(grouped, starts), np.maximum.reduceat(grouped, starts)


def _corrected_means(
    configs: np.ndarray, instances: np.ndarray, costs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    unit = np.abs(costs).max() or 1.0
    costs = costs / unit  # so that no square overflows
    fit = _two_way_fit(configs, instances, costs)
    count = len(fit.hardness)
    cells, cell = np.unique(configs * count + instances, return_inverse=True)
    owner, met = np.divmod(cells, count)
    own = np.bincount(owner, np.bincount(cell, costs) / np.bincount(cell))
    runs = np.bincount(configs)
    n_unmet = count - np.bincount(owner)

    def sum_over_unmet(values: np.ndarray) -> np.ndarray:
        return np.where(n_unmet > 0, values.sum() - np.bincount(owner, values[met]), 0)

    def means(predicted_sum: np.ndarray) -> np.ndarray:
        possible = predicted_sum.clip(n_unmet * costs.min(), n_unmet * costs.max())
        return (own + possible) / count * unit

    def errors(variance: float, weights: np.ndarray) -> np.ndarray:
        """Where some instances weigh much more than others, their few runs decide the mean."""
        unmet = sum_over_unmet(weights) / runs  # each run's weight in the predicted costs
        shares = weights[instances] / np.bincount(cell)[cell] + unmet[configs]
        return np.sqrt(variance * np.bincount(configs, shares**2)) / count

    if (costs > 0).all() or (costs < 0).all():
        logs = np.log(np.abs(costs))
        log_fit = _two_way_fit(configs, instances, logs)
        repeated = runs[configs] > 1
        # The geometric mean puts the two likelihoods on one scale, as in Box and Cox's method.
        if repeated.any() and log_fit.variance * np.exp(2 * logs[repeated].mean()) < fit.variance:
            factors = np.exp(log_fit.hardness)
            level = np.bincount(configs, costs / factors[instances]) / runs
            predicted = level * sum_over_unmet(factors)
            return means(predicted), np.abs(level) * errors(log_fit.variance, factors) * unit
    predicted = fit.quality * n_unmet + sum_over_unmet(fit.hardness)
    return means(predicted), errors(fit.variance, np.ones(count)) * unit


def _two_way_fit(configs: np.ndarray, instances: np.ndarray, values: np.ndarray) -> _Fit:
    runs = np.bincount(configs)
    weights = 1.0 * (runs[configs] > 1)  # a single run says nothing about its instance
    visits = np.bincount(instances, weights)
    quality = np.bincount(configs, values) / runs
    for _ in range(_SWEEPS):
        residuals = (values - quality[configs]) * weights
        hardness = np.bincount(instances, residuals) / np.maximum(visits, 1)
        quality = np.bincount(configs, values - hardness[instances]) / runs
    residuals = (values - quality[configs] - hardness[instances]) * weights
    freedom = weights.sum() - np.count_nonzero(runs > 1) - np.count_nonzero(visits) + 1
    return _Fit(quality, hardness, float(residuals @ residuals / max(freedom, 1)))
