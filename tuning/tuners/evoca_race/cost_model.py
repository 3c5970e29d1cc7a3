"""The model of one of several costs, whose predictions can be turned back into costs."""

import numpy as np

from tuning.tuners.evoca_race.surrogate import Observations, SparseGaussianProcess

_LOW_QUANTILE = 0.1
_LINEAR_BELOW = 0.3  # of that quantile of the costs' sizes


class CostModel:
    """A Gaussian process of a cost's *values*: asinh(cost / unit).

    That is a logarithm but for costs near zero. With one cost only the order of configurations
    matters, and ranks will do. A front and a limit need distances too.

    Attributes:
        spread: The standard deviation of the values on one instance.
        costs: The inducing configurations' mean costs over the instances.
        deviations: The standard deviations of their values.
    """

    def __init__(self, owners: np.ndarray, n_instances: int) -> None:
        self.process = SparseGaussianProcess(owners, n_instances)

    def scores(self, costs: np.ndarray, instance: np.ndarray) -> np.ndarray:
        """Set the scale, and return the runs' standardised values. A failed run has the worst."""
        good = np.isfinite(costs)
        sizes = np.abs(costs[good & (costs != 0)])
        if not len(sizes):
            self.unit = 1.0
        elif (costs[good] > 0).all() or (costs[good] < 0).all():
            self.unit = _LINEAR_BELOW * float(np.quantile(sizes, _LOW_QUANTILE, method="lower"))
        else:
            self.unit = float(np.quantile(sizes, 0.5, method="lower"))
        values = self.values_of(np.where(good, costs, 0))
        typical = values[good].mean() if good.any() else 0
        counts = np.bincount(instance, good)
        self._levels = np.bincount(instance, values * good) / np.maximum(counts, 1)
        self._levels[counts == 0] = typical
        self._worked = counts > 0 if good.any() else counts == 0
        centred = values - self._levels[instance]
        centred[~good] = max(centred[good].max(initial=0), 1e-3)
        self.spread = max(float(centred.std()), 1e-6)
        return centred / self.spread

    def values_of(self, costs: np.ndarray) -> np.ndarray:
        """Costs on the model's scale."""
        with np.errstate(over="ignore"):
            values = np.arcsinh(costs / self.unit)
        return np.where(np.isinf(costs), costs, values.clip(-50, 50))

    def fit(self, runs: Observations, inducing: np.ndarray, points: np.ndarray) -> None:
        """Condition on the runs. An instance counts as much as its costs do in a mean."""
        shares = np.cosh(self._levels) * self._worked
        posterior = self.process.fit(runs, inducing, points, shares / shares.sum())
        scores = np.array([self.process.by_instance(row) for row in range(len(points))])
        values = (self._levels + self.spread * scores)[:, self._worked].clip(-50, 50)
        # The mean of a log-normal cost is above its median.
        skew = np.exp(min(self.process.noise * self.spread**2 / 2, 1))
        self.costs = self.unit * skew * np.sinh(values).mean(axis=1)
        self._offset = np.median(self.values_of(self.costs) - self.spread * posterior.means)
        self._typical = posterior.loadings.mean(axis=0)
        self.deviations = self.spread * np.sqrt(posterior.variances(self._typical))

    def predict(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values of new configurations' mean costs, and their standard deviations."""
        posterior = self.process.predict(points)
        deviations = np.sqrt(posterior.variances(self._typical))
        return self._offset + self.spread * posterior.means, self.spread * deviations
