"""A Gaussian process of bounded size, which tells good configurations from lucky ones.

A run's score is the sum of a smooth function of its configuration, that configuration's nugget, a
second such function that belongs to its instance, the hardness of the instance and of the
(instance, seed) pair, and noise. The second function lets a configuration suit some instances more
than others.

A smooth function is a Matérn process plus trends: a parabola in each parameter, and a bowl in all
of them together. The trends carry what a few runs have shown, such as that extreme values are bad,
to regions and algorithms that have hardly been tried.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tuning.gaussian import inverse_root, matern, matern_gradient, pairwise_distances, squared_norms

# The hyperparameters begin with the log variances of the smooth part, the nuggets, the pairs, the
# noise, and the instances' own functions. These are their priors' means and standard deviations.
_VARIANCE_PRIOR = np.log([1.5, 0.02, 0.1, 0.2, 0.3])
_VARIANCE_SPREAD = np.array([1.0, 1.5, 2.5, 2.0, 1.5])
_VARIANCES = slice(len(_VARIANCE_PRIOR))
_PAIR = 2  # the position of the pairs' variance
_NOISE = 3  # and that of the noise's
_LEAST_LOG_VARIANCE = -12  # good configurations may differ by a hundredth of what poor ones do
_HARDNESS = 4.0  # the variance of the instances' levels, which is too wide to matter
_TOTAL_WEIGHT = 60  # of all parameters in a squared distance, before any is learnt
_WEIGHT_SPREAD = 1.3  # the prior standard deviation of a parameter's log weight, and log trend
_TOTAL_TREND = 0.1  # the variance of all parameters' trends, as a part of the Matérn process's
# Wherever an optimum lies, the middle of the ranges is expected to be nearer to it than a corner.
_BOWL_MEAN = 0.3  # the prior mean of the bowl's coefficient
_BOWL_SPREAD = 0.3  # and its standard deviation
_LEARNING_RATE = 0.2  # of RMSprop, on the log hyperparameters


@dataclass(frozen=True)
class Observations:
    """Runs as arrays: embedded configuration, the numbers of it, its instance and pair, score."""

    points: np.ndarray
    configs: np.ndarray
    instances: np.ndarray
    pairs: np.ndarray
    scores: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> "Observations":
        return Observations(*(column[rows] for column in vars(self).values()))


@dataclass(frozen=True)
class Posterior:
    """A normal distribution of scores.

    Their covariance is `loadings @ loadings.T`, plus the variances `unexplained` by the inducing
    points.
    """

    means: np.ndarray
    loadings: np.ndarray
    unexplained: np.ndarray

    def variances(self, reference: np.ndarray) -> np.ndarray:
        """Of each score's difference from the one whose loadings are `reference`."""
        return squared_norms(self.loadings - reference) + self.unexplained


def _marginal_moments(
    table: np.ndarray, precision: np.ndarray, pairs: np.ndarray, pair: float, prior: np.ndarray
) -> np.ndarray:
    """The moments of one instance's runs, sorted by pair, with all that is its own integrated out.

    That is its pairs' hardness, and weights of the features with the variances `prior`.
    """
    if len(table) <= len(prior):  # the smaller system: one row for each run
        spread = table[:, :-1] * prior
        covariance = spread @ table[:, :-1].T + pair * (pairs[:, None] == pairs)
        root = inverse_root(covariance + np.diag(1 / precision))
        whitened = root.T @ table
        return whitened.T @ whitened
    weighted = table * precision[:, None]
    starts = np.flatnonzero(np.diff(pairs, prepend=-1))
    sums = np.add.reduceat(weighted, starts)
    part = pair / (1 + pair * np.add.reduceat(precision, starts))
    moments = table.T @ weighted - sums.T @ (sums * part[:, None])
    scaled = np.sqrt(prior)[:, None] * moments[:-1]
    whitened = inverse_root(np.eye(len(prior)) + scaled[:, :-1] * np.sqrt(prior)).T @ scaled
    return moments - whitened.T @ whitened


class SparseGaussianProcess:
    """`learn` adapts the hyperparameters, `fit` takes the runs, and `predict` follows it.

    `owners` gives the parameter that each column of a point belongs to.
    """

    def __init__(self, owners: np.ndarray, n_instances: int = 1) -> None:
        self._several_instances = n_instances > 1
        self._owners = owners
        count = owners.max() + 1
        weights = np.full(count, np.log(_TOTAL_WEIGHT / count))
        trends = np.full(count, np.log(_TOTAL_TREND / count))
        self._weights_at = slice(_VARIANCES.stop, _VARIANCES.stop + count)
        self._trends_at = slice(self._weights_at.stop, None)
        self._ordered = np.flatnonzero(np.bincount(owners)[owners] == 1)
        self._trend_owners = np.append(owners, owners[self._ordered])
        self._prior = np.concatenate([_VARIANCE_PRIOR, weights, trends])
        self._spread = np.concatenate([_VARIANCE_SPREAD, np.full(2 * count, _WEIGHT_SPREAD)])
        self._logs = self._prior.copy()
        self._mean_square_gradient = np.ones_like(self._logs)

    @property
    def noise(self) -> float:
        """The variance of one run's score."""
        return float(np.exp(self._logs[_NOISE]))

    @property
    def seeds_matter(self) -> bool:
        """Whether most of a run's luck is shared by all runs on its (instance, seed) pair."""
        return bool(self._logs[_PAIR] > self._logs[_NOISE] + 1)

    def learn(self, runs: Observations, share: float, step_size: float = 1) -> None:
        """One step up the marginal likelihood of a few runs, which are `share` of them all."""
        smooth, nugget, pair, noise, own = np.exp(self._logs[_VARIANCES])
        points = self._scaled(runs.points)
        distances = pairwise_distances(points, points)
        trends = self._trends(runs.points)
        shape = matern(distances) + trends @ trends.T
        same = (runs.instances[:, None] == runs.instances) * float(self._several_instances)
        parts = [
            smooth * shape,
            nugget * (runs.configs[:, None] == runs.configs),
            pair * (runs.pairs[:, None] == runs.pairs),
            noise * np.eye(len(points)),
            own * same * shape,
        ]
        root = inverse_root(sum(parts, 1 + _HARDNESS * same))
        inverse = root @ root.T
        alpha = inverse @ (runs.scores - self._prior_mean(runs.points))
        by_covariance = (alpha[:, None] * alpha - inverse) / 2  # the log likelihood's derivative
        by_shape = by_covariance * (smooth + own * same)
        columns = matern_gradient(by_shape, points, distances)
        terms = (trends * (by_shape @ trends)).sum(axis=0)[:-1]  # the bowl's variance is fixed
        by_parameter = np.bincount(self._owners, columns), np.bincount(self._trend_owners, terms)
        gradient = np.concatenate([[np.vdot(by_covariance, part) for part in parts], *by_parameter])
        prior = self._prior.copy()
        for group in (self._weights_at, self._trends_at):  # its members shrink together
            prior[group] += 0.8 * (self._logs[group] - prior[group]).mean()
        gradient += share * (prior - self._logs) / self._spread**2
        self._mean_square_gradient += 0.2 * (gradient**2 - self._mean_square_gradient)
        self._logs += (
            step_size * _LEARNING_RATE * gradient / np.sqrt(self._mean_square_gradient + 0.01)
        )
        self._logs[_VARIANCES] = self._logs[_VARIANCES].clip(_LEAST_LOG_VARIANCE, 4)
        self._logs[_VARIANCES.stop :] = self._logs[_VARIANCES.stop :].clip(-8, 14)

    def fit(
        self,
        runs: Observations,
        inducing: np.ndarray,
        inducing_points: np.ndarray,
        shares: np.ndarray,
    ) -> Posterior:
        """Condition on all runs through the scores of a few configurations (the FITC method).

        The runs' instances are numbered from 0. What is predicted from here on is the mean over
        them, weighted by `shares`; this returns it for the inducing points. It also sets the
        runs' `fitted` scores, and the standard `deviations` about those.
        """
        self._smooth, self._nugget, pair, noise, own = np.exp(self._logs[_VARIANCES])
        ratio = own / self._smooth * self._several_instances
        size = len(inducing)
        self._inducing = self._scaled(inducing_points)
        self._inducing_trends = self._trends(inducing_points)
        self._inducing_means = self._prior_mean(inducing_points)
        prior = self._covariance(inducing_points) + self._nugget * np.eye(size)
        self._whiten = inverse_root(prior)
        _, first, config = np.unique(runs.configs, return_index=True, return_inverse=True)
        points = runs.points[first]
        expected = self._prior_mean(points)[config]
        covariance = self._covariance(points)
        covariance += self._nugget * (runs.configs[first, None] == inducing)
        features = covariance @ self._whiten
        # What the inducing points leave unexplained is the same in all runs of a configuration.
        variances = noise + self._unexplained(points, features) * (np.bincount(config) + ratio)
        precision = 1 / variances[config]

        # A score is linear in the features, with weights that all instances share plus its own.
        table = np.column_stack([features[config], np.ones(len(config)), runs.scores - expected])
        own_prior = np.append(np.full(size, ratio), _HARDNESS * self._several_instances)
        order = np.lexsort((runs.pairs, runs.instances))
        rows_by_instance = np.split(order, np.bincount(runs.instances).cumsum())
        total = np.zeros((size + 2, size + 2))
        gains = np.empty((len(shares), size + 1, size + 2))
        for gain, rows in zip(gains, rows_by_instance, strict=False):
            moments = _marginal_moments(
                table[rows], precision[rows], runs.pairs[rows], pair, own_prior
            )
            total += moments
            # This takes the residuals' combination of the table's columns to its own weights.
            gain[:] = own_prior[:, None] * moments[:-1]
        root = inverse_root(np.eye(size) + total[:size, :size])
        shared = root @ (total[:size, -1] @ root)
        residual = np.concatenate([-shared, [0, 1]])
        self._by_instance = gains @ residual + np.append(shared, 0)
        self._weights = shares @ self._by_instance[:, :size]
        self._posterior = (np.eye(size) - np.tensordot(shares, gains, 1)[:size, :size]) @ root
        self._features = prior @ self._whiten
        self.fitted = np.einsum("ij,ij->i", table[:, :-1], self._by_instance[runs.instances])
        self.fitted += expected
        self.deviations = np.sqrt(variances[config] + pair)
        means = self._inducing_means + self._features @ self._weights
        return Posterior(means, self._features @ self._posterior, np.zeros(size))

    def by_instance(self, row: int) -> np.ndarray:
        """The score of an inducing point on each instance that `fit` saw."""
        return self._inducing_means[row] + self._by_instance @ np.append(self._features[row], 1)

    def predict(self, points: np.ndarray) -> Posterior:
        """The posterior of configurations that have not been run."""
        features = self._covariance(points) @ self._whiten
        means = self._prior_mean(points) + features @ self._weights
        return Posterior(means, features @ self._posterior, self._unexplained(points, features))

    def residual_correlation(self, points: np.ndarray) -> Callable[[int], np.ndarray]:
        """How far the unexplained part of one point's score goes with the others', from 0 to 1."""
        scaled = self._scaled(points)
        halves = squared_norms(scaled) / 2
        return lambda row: np.exp(np.minimum(scaled @ scaled[row] - halves - halves[row], 0))

    def nearest_distances(self, points: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Each point's distance from the nearest of the others, in length scales."""
        return pairwise_distances(self._scaled(points), self._scaled(others)).min(axis=1)

    def _scaled(self, points: np.ndarray) -> np.ndarray:
        return points * np.exp(self._logs[self._weights_at] / 2)[self._owners]

    def _trends(self, points: np.ndarray) -> np.ndarray:
        """Terms whose coefficients are standard normal. Unscaled, each has a spread of about 1."""
        terms = np.hstack([3 * points, 12 * points[:, self._ordered] ** 2 - 1])
        terms *= np.exp(self._logs[self._trends_at] / 2)[self._trend_owners]
        return np.column_stack([terms, _BOWL_SPREAD * self._bowl(points)])

    def _bowl(self, points: np.ndarray) -> np.ndarray:
        return squared_norms(points[:, self._ordered]) * (12 / max(len(self._ordered), 1) ** 0.5)

    def _prior_mean(self, points: np.ndarray) -> np.ndarray:
        return _BOWL_MEAN * self._bowl(points)

    def _covariance(self, points: np.ndarray) -> np.ndarray:
        result = matern(pairwise_distances(self._scaled(points), self._inducing))
        result += self._trends(points) @ self._inducing_trends.T
        result *= self._smooth
        result += 1
        return result

    def _unexplained(self, points: np.ndarray, features: np.ndarray) -> np.ndarray:
        prior = 1 + self._smooth * (1 + squared_norms(self._trends(points))) + self._nugget
        return np.maximum(prior - squared_norms(features), 0)
