"""Which configurations fail more often than stray failures explain."""

import numpy as np

FREQUENT = 0.11  # a failure rate that is more than stray
_EXCESS = 0.15  # a flaky configuration's failure rate, above the stray one
_PRIOR_ODDS = 0.05
_ODDS_IN_FLAKY_REGION = 200.0
_REGION_RUNS = 8  # the most that one configuration counts for in its region
_RATE_RUNS = 50  # and in the stray rate
_SPLIT_GAIN = 6.0  # in log-likelihood, beyond the logarithm of the number of parameters
_MOST_DEPTH = 3


def flaky(
    points: np.ndarray, failures: np.ndarray, runs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Whether each configuration is flaky, and whether its region made it so.

    This is a likelihood-ratio test against the rate at which the others fail. Most configurations
    have too few runs for one, so a classification tree finds regions that fail often. There a
    configuration is flaky until a long record clears it.
    """
    weights = np.minimum(_REGION_RUNS / runs, 1)
    bad = failures * weights
    total = runs * weights
    regions = _regions(np.nan_to_num(points, nan=-1), bad, total, np.arange(len(runs)), _MOST_DEPTH)
    rates = [bad[rows].sum() / total[rows].sum() for rows in regions]
    in_region = np.zeros(len(runs), dtype=bool)
    for rows, rate in zip(regions, rates, strict=True):
        high = rate > max(min(rates) + _EXCESS / 2, FREQUENT)
        in_region[rows] = high and (bad[rows] > 0).sum() > 2
    prior = np.log(np.where(in_region, _ODDS_IN_FLAKY_REGION, _PRIOR_ODDS))
    others = ~in_region
    for _ in range(2):  # the second time, clear cases no longer raise the stray rate
        weights = np.minimum(_RATE_RUNS / runs, 1) * others
        bad = failures * weights
        total = runs * weights
        stray = (bad.sum() - bad + 0.5) / (total.sum() - total + 20)
        raised = stray + _EXCESS * (1 - stray)
        log_odds = prior + failures * np.log(raised / stray)
        log_odds += (runs - failures) * np.log1p(-_EXCESS)
        others = ~in_region & (log_odds < 4)
    return log_odds > 0, in_region & (log_odds > 0)


def _regions(
    points: np.ndarray, bad: np.ndarray, total: np.ndarray, rows: np.ndarray, depth: int
) -> list[np.ndarray]:
    """The rows in each leaf of a tree that splits only where the failure rates clearly differ."""
    if not depth or len(rows) < 2 or bad[rows].sum() < 3:
        return [rows]
    order = rows[np.argsort(points[rows], axis=0, kind="stable")]
    values = np.take_along_axis(points, order, axis=0)
    k = bad[order].cumsum(axis=0)  # failures up to each cut, for each parameter
    n = total[order].cumsum(axis=0)  # and runs
    gains = _log_likelihood(k[:-1], n[:-1]) + _log_likelihood(k[-1] - k[:-1], n[-1] - n[:-1])
    gains = np.where(values[1:] > values[:-1], gains - _log_likelihood(k[-1], n[-1]), 0)
    last, column = np.unravel_index(gains.argmax(), gains.shape)
    if gains[last, column] < _SPLIT_GAIN + np.log(points.shape[1]):
        return [rows]
    sides = np.split(order[:, column], [last + 1])
    return [leaf for side in sides for leaf in _regions(points, bad, total, side, depth - 1)]


def _log_likelihood(failures: np.ndarray, runs: np.ndarray) -> np.ndarray:
    rate = (failures / runs).clip(1e-9, 1 - 1e-9)
    return failures * np.log(rate) + (runs - failures) * np.log1p(-rate)
