"""A Gaussian process of the cost, in which each instance has its own level and scale.

The kernel has an additive part, which needs few runs to learn what each parameter does alone, and
a Matérn part for all else. The hyperparameters maximise the marginal likelihood. A capped run
enters by expectation propagation, as an observation with an extra variance of its own.
"""

import math
from typing import NamedTuple

import numpy as np

from tuning.analysis.costs import Floats, codes, means
from tuning.analysis.sample import Sample, coordinates
from tuning.gaussian import inverse_root, matern, matern_gradient, normal_hazard, pairwise_distances
from tuning.space import Space
from tuning.space.parameters import Categorical

_FREQUENCIES = np.arange(1, 9)  # of the cosines in the additive part
_LEVEL_VARIANCE = 100.0  # of the instances' levels, which is too wide to matter
_PRIOR_VARIANCE = 9.0  # of each hyperparameter's logarithm
_ITERATIONS = 40  # of L-BFGS-B
_ROUNDS = 3  # of learning and then propagating, if runs were capped
_SWEEPS = 4  # of expectation propagation in each round
_MOST_EXTRA_VARIANCE = 1e4  # of a capped run, which then says nothing
_BLOCK = 2048  # rows that are predicted at once, to bound the memory


class _Hyperparameters(NamedTuple):
    basis_variances: Floats  # of each basis function's coefficient in the additive part
    column_scales: Floats  # of each column of a point, in the Matérn part
    signal: float  # the variance of the Matérn part
    noise: float
    run_scales: Floats  # for each run, that of its instance


class CostModel:
    """Predicts the cost at points of the unit cube, up to a level and a scale.

    `fit` is the share of the variance within instances that it predicts for rows left out in turn.
    """

    def __init__(self, space: Space, sample: Sample) -> None:
        self._space = space
        self._instances = sample.instances
        self._timed = sample.timed
        self._capped = sample.capped
        self._points, self._point_owners = _joined(coordinates(space, sample.units))
        self._features, self._feature_owners = _joined(self._basis(sample.units))
        self._levels = _LEVEL_VARIANCE * (sample.instances[:, None] == sample.instances)
        self._bounds = self._standardised(sample.costs)
        self._y = self._bounds.copy()
        self._extra_variances = _MOST_EXTRA_VARIANCE * sample.capped
        count = len(space)
        scales = np.zeros(sample.instances.max() + 1)
        self._prior = np.concatenate([np.full(2 * count, -math.log(count)), [-1.0, -2.0], scales])
        self._logs = self._prior
        for _ in range(_ROUNDS if sample.capped.any() else 0):
            self._learn(_ITERATIONS // 4)
            for _ in range(_SWEEPS):
                self._propagate()
        self._learn(_ITERATIONS)
        self.fit = self._leave_one_out_fit()

    def _leave_one_out_fit(self) -> float:
        """Both the model and the instance's mean are judged on each exact row without that row."""
        exact = ~self._capped
        groups = codes(self._instances[exact])
        z = self._z[exact]
        sizes = np.bincount(groups)[groups]
        errors = (self._alpha / np.diag(self._inverse))[exact][sizes > 1]
        plain = ((z - means(groups, z)[groups]) * sizes / np.maximum(sizes - 1, 1))[sizes > 1]
        return max(0.0, 1 - float(errors @ errors / (plain @ plain))) if plain.any() else 0.0

    def predict(self, units: Floats) -> Floats:
        """The mean at each row; NaN marks an inactive parameter."""
        hyper = self._unpacked(self._logs)
        coefficients = hyper.basis_variances * (self._features.T @ self._alpha)
        known = self._points * hyper.column_scales
        parts = []
        for block in np.split(units, range(_BLOCK, len(units), _BLOCK)):
            points = np.hstack(coordinates(self._space, block)) * hyper.column_scales
            correlations = matern(pairwise_distances(points, known))
            additive = np.hstack(self._basis(block)) @ coefficients
            parts.append(additive + hyper.signal * correlations @ self._alpha)
        return np.concatenate(parts)

    def _basis(self, units: Floats) -> list[Floats]:
        """For a number: a line, a parabola, and cosines that fade with their frequency."""
        columns = []
        positions = coordinates(self._space, units)
        for name, unit, x in zip(self._space, units.T, positions, strict=True):
            if not isinstance(self._space[name], Categorical):
                cosines = np.cos(np.pi * x * _FREQUENCIES) / _FREQUENCIES**2
                x = np.hstack([2 * x - 1, (2 * x - 1) ** 2, cosines])
            columns.append(x * ~np.isnan(unit)[:, None])
        return columns

    def _standardised(self, costs: Floats) -> Floats:
        gaps = costs - means(self._instances, costs)[self._instances]
        if self._timed:  # logarithms of times have one scale on all instances
            return gaps / gaps.std()
        gaps /= means(self._instances, np.abs(gaps))[self._instances]
        return gaps / np.sqrt(means(self._instances, gaps**2))[self._instances]

    def _unpacked(self, logs: Floats) -> _Hyperparameters:
        count = len(self._space)
        variances, inverse_square_lengths, (signal, noise), instance_scales = np.split(
            np.exp(logs), [count, 2 * count, 2 * count + 2]
        )
        return _Hyperparameters(
            basis_variances=variances[self._feature_owners],
            column_scales=np.sqrt(5 * inverse_square_lengths)[self._point_owners],
            signal=signal,
            noise=noise,
            run_scales=instance_scales[self._instances],
        )

    def _learn(self, iterations: int) -> None:
        from scipy.optimize import minimize

        limits = np.column_stack([self._prior - 10, self._prior + 8])
        if self._timed:
            limits[-self._instances.max() - 1 :] = 0
        options = {"maxiter": iterations, "maxfun": 2 * iterations, "ftol": 1e-5}
        self._logs = minimize(
            self._loss, self._logs, jac=True, method="L-BFGS-B", bounds=limits, options=options
        ).x
        self._loss(self._logs)

    def _loss(self, logs: Floats) -> tuple[float, Floats]:
        """The negative log posterior and its gradient. It leaves the model fitted with `logs`."""
        hyper = self._unpacked(logs)
        points = self._points * hyper.column_scales
        features = self._features
        distances = pairwise_distances(points, points)
        correlations = matern(distances)
        covariance = (features * hyper.basis_variances) @ features.T + hyper.signal * correlations
        covariance += self._levels + np.diag(hyper.noise + self._extra_variances)
        root = inverse_root(covariance)
        self._inverse = root @ root.T
        self._z = self._y / hyper.run_scales
        self._alpha = self._inverse @ self._z

        by_covariance = (self._inverse - np.outer(self._alpha, self._alpha)) / 2
        by_feature = hyper.basis_variances * (features * (by_covariance @ features)).sum(axis=0)
        by_column = matern_gradient(hyper.signal * by_covariance, points, distances)
        free = np.bincount(self._instances) - 1  # an instance's level takes up one of its rows
        gradient = np.concatenate(
            [
                np.bincount(self._feature_owners, by_feature),
                np.bincount(self._point_owners, by_column),
                [hyper.signal * np.vdot(by_covariance, correlations)],
                [hyper.noise * np.trace(by_covariance)],
                free - np.bincount(self._instances, self._alpha * self._z),
            ]
        )
        value = self._z @ self._alpha / 2 - np.log(np.diag(root)).sum() + free @ logs[-len(free) :]
        prior_gradient = (logs - self._prior) / _PRIOR_VARIANCE
        return value + prior_gradient @ (logs - self._prior) / 2, gradient + prior_gradient

    def _propagate(self) -> None:
        """Match each capped row to its distribution given the other rows and its bound."""
        rows = self._capped
        precision = np.diag(self._inverse)[rows]
        centre = self._y[rows] - self._alpha[rows] / precision
        variance = np.maximum(1 / precision - self._extra_variances[rows], 1e-9)
        z = np.clip((self._bounds[rows] - centre) / np.sqrt(variance), -5, 20)
        hazard = normal_hazard(z)
        self._y[rows] = centre + np.sqrt(variance) / (hazard - z)
        extra = variance * (1 / (hazard * (hazard - z)) - 1)
        self._extra_variances[rows] = np.minimum(extra, _MOST_EXTRA_VARIANCE)
        self._loss(self._logs)


def _joined(columns: list[Floats]) -> tuple[Floats, np.ndarray]:
    """The parameters' columns side by side, and the parameter that owns each."""
    widths = [each.shape[1] for each in columns]
    return np.hstack(columns), np.repeat(np.arange(len(columns)), widths)
