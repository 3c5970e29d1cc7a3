"""A Gaussian process for one objective, or for the violation, cheap enough to fit at every step.

The kernel is 1 / (1 + r²), with a scale for each variable and a nugget for noise. Each fit moves
these a few steps of Rprop up the likelihood, from where the last fit left them.
"""

import numpy as np
from scipy.linalg import lapack

from moea.operators.regression import capped_excess, depths_below_floor, unwarp, warp

_CONSTANT_VARIANCE = 1.0  # the prior variance of the constant term, in units of the kernel's
_SCALE_PRIOR = 1.5  # the precision with which the log scales are drawn to their mean
_NOISE_PRIOR = 0.3  # the pull towards a smaller log nugget
_KNEES = np.array([1e4, 1.0, 0.1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8])  # in ranges of the output
_MIN_FLOOR_POINTS = 3  # so many outputs at the least value mean that it is cut off there
_MAX_WARPED = 50  # keeps the exponential of a prediction finite

Kappa = float | np.ndarray  # standard deviations below the mean: a number, or a column of them


class GaussianProcess:
    """Predicts one output from the features. Once fitted, ``scales`` are their inverse lengths."""

    def __init__(self, n_features: int) -> None:
        # The logarithms of each feature's inverse length, and last of the nugget.
        self._logs = np.append(np.full(n_features, -0.5 * np.log(n_features or 1)), np.log(1e-3))
        # Rprop's state: for each of those, the length and the direction of its last step.
        self._steps = np.full(n_features + 1, 0.3)
        self._signs = np.zeros(n_features + 1)

    def fit(self, U: np.ndarray, y: np.ndarray, steps: int) -> None:
        """Fit the outputs ``y`` at the rows of ``U``, with so many steps of Rprop."""
        self._centre = U.mean(axis=0)
        self._least = y.min()
        on_floor = y == self._least
        self._floored = on_floor.sum() >= _MIN_FLOOR_POINTS and not on_floor.all()
        excess = capped_excess(y)
        self._range = excess.max() or 1.0
        excess /= self._range
        for _ in range(steps):
            self.scales = np.exp(self._logs[:-1])
            scaled = self._scaled(U)
            squares = np.einsum("ij,ij->i", scaled, scaled)
            # The training points, laid out so that one matrix product gives 1 + r².
            self._sites = np.vstack([-2 * scaled.T, squares + 1, np.ones(len(scaled))])
            K = self._kernel(U)
            self._root = self._inverse_cholesky(K)
            targets = self._warped_targets(excess, on_floor)
            whitened = self._root @ targets
            self._weights = whitened @ self._root
            self._variance = max(whitened @ whitened / len(targets), 1e-300)
            self._rprop_step(scaled, K)

    def predict(self, U: np.ndarray, kappa: Kappa = 0.0) -> np.ndarray:
        """The lower confidence bound at each row: the mean, less ``kappa`` standard deviations.

        A column of several ``kappa`` gives a row of bounds for each.
        """
        K = self._kernel(U)
        warped = self._warped_mean(K)
        if np.ndim(kappa) or kappa:
            whitened = (K + _CONSTANT_VARIANCE) @ self._root.T
            explained = np.einsum("ij,ij->i", whitened, whitened)
            unexplained = np.maximum(1 + _CONSTANT_VARIANCE - explained, 0)
            warped = warped - kappa * np.sqrt(self._variance * unexplained)
        # Below the least output the scale goes on linearly, unless there is a floor.
        below = 0 if self._floored else self._knee * warped
        excess = np.where(warped > 0, unwarp(warped, self._knee, _MAX_WARPED), below)
        return self._least + self._range * excess

    def gradients(self, U: np.ndarray) -> np.ndarray:
        """The gradient of the predicted output at each row."""
        K = self._kernel(U)
        warped = self._warped_mean(K)
        terms = K * K * self._weights
        by_scaled = -2 * self._scaled(U) * terms.sum(axis=1)[:, None] - terms @ self._sites[:-2].T
        unwarp_slope = self._range * self._knee * np.exp(np.clip(warped, 0, _MAX_WARPED))
        return by_scaled * self.scales * unwarp_slope[:, None]

    def _scaled(self, U: np.ndarray) -> np.ndarray:
        return (U - self._centre) * self.scales

    def _kernel(self, U: np.ndarray) -> np.ndarray:
        """The kernel between each row and each training point."""
        scaled = self._scaled(U)
        rows = np.ones((len(U), U.shape[1] + 2))
        rows[:, :-2] = scaled
        rows[:, -1] = np.einsum("ij,ij->i", scaled, scaled)
        K = rows @ self._sites
        return np.reciprocal(K, out=K)

    def _warped_mean(self, K: np.ndarray) -> np.ndarray:
        return K @ self._weights + (self._mean + _CONSTANT_VARIANCE * self._weights.sum())

    def _inverse_cholesky(self, K: np.ndarray) -> np.ndarray:
        """The inverse of the covariance's Cholesky factor. A singular one gets a larger nugget."""
        while True:
            covariance = K + _CONSTANT_VARIANCE
            covariance.flat[:: len(K) + 1] += np.exp(self._logs[-1])
            factor, failed = lapack.dpotrf(covariance.T, lower=True, overwrite_a=True)
            if not failed:
                return lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]
            self._logs[-1] += 2

    def _warped_targets(self, excess: np.ndarray, on_floor: np.ndarray) -> np.ndarray:
        """The outputs, warped with the most likely knee, centred, and continued below a floor."""
        warped = warp(excess[:, None], _KNEES)  # a column for each knee
        means = warped.mean(axis=0)
        whitened = self._root @ (warped - means)
        misfit = np.log(np.einsum("ij,ij->j", whitened, whitened) + 1e-300)
        above = excess if on_floor.all() else excess[~on_floor]
        log_jacobian = -np.log(above[:, None] + _KNEES).mean(axis=0)
        best = np.argmin(0.5 * misfit - log_jacobian)
        self._knee = _KNEES[best]
        self._mean = means[best]
        targets = warped[:, best] - self._mean
        if self._floored:
            targets[on_floor] -= depths_below_floor(self._root[:, on_floor], whitened[:, best])
        return targets

    def _rprop_step(self, scaled: np.ndarray, K: np.ndarray) -> None:
        """Move the log scales and the log nugget one step up the posterior."""
        # The matrix in the gradient of the log likelihood: Rasmussen and Williams, eq. 5.9.
        W = np.outer(self._weights, self._weights / self._variance)
        W -= self._root.T @ self._root
        gradient = np.empty_like(self._logs)
        gradient[-1] = 0.5 * np.exp(self._logs[-1]) * np.trace(W) - _NOISE_PRIOR
        W *= K
        W *= K
        cross_terms = np.einsum("ij,ij->j", scaled, W @ scaled)
        gradient[:-1] = 2 * (cross_terms - W.sum(axis=0) @ (scaled * scaled))
        gradient[:-1] -= (self._logs[:-1] - self._logs[:-1].mean()) * _SCALE_PRIOR
        signs = np.sign(gradient)
        self._steps = np.clip(self._steps * np.where(signs == self._signs, 1.2, 0.5), 0.04, 0.5)
        self._signs = signs
        self._logs += signs * self._steps
        self._logs[:-1] = self._logs[:-1].clip(-6, 6)
        self._logs[-1] = min(max(self._logs[-1], -20), 2)


Model = GaussianProcess  # the name in an `Optimiser` that a release pickled
