"""Breed many children, and let models of the problem choose the few that are evaluated."""

import numpy as np
from scipy.special import ndtri

from moea.algorithms.base import Population
from moea.algorithms.frugal.cube import Cube, distinct
from moea.algorithms.frugal.front import Box
from moea.algorithms.frugal.gains import Gains
from moea.algorithms.frugal.memory import LATEST, Memory
from moea.algorithms.frugal.model import GaussianProcess, Kappa
from moea.algorithms.frugal.variation import OPERATORS, Breeder

CANDIDATES = 192  # in each of three rounds
_DRAWS = 8  # from the models, over which an expected gain is averaged
_MAX_FEATURES = 1000  # the models' few training points say nothing about more
_MIN_LEADERS = 8  # the fewest candidates that the next round starts from
_MAX_LEADERS = 48  # and the most
_MAX_FAILURE_RISK = 0.3  # a candidate that is more likely to fail counts as infeasible


def _is_penalty(F: np.ndarray) -> np.ndarray:
    """Rows that share a value far above all others, as a model gives where it has no answer."""
    excess = F - F.min(axis=0)
    worst = excess == excess.max(axis=0)
    next_worst = np.where(worst, 0, excess).max(axis=0)
    apart = (next_worst > 0) & (excess.max(axis=0) > 100 * next_worst) & (worst.sum(axis=0) > 1)
    return (worst & apart).any(axis=1)


class Screen:
    """A model of each objective, one of the violation, and one of where evaluations fail."""

    _opening = False  # whether the models were last fitted within the opening

    def __init__(self, cube: Cube, n_obj: int, rng: np.random.Generator) -> None:
        self._cube = cube
        self._rng = rng
        self._objectives = [GaussianProcess(cube.n_features) for _ in range(n_obj)]
        self._violation = GaussianProcess(cube.n_features)
        self._failure = GaussianProcess(cube.n_features)
        self._constrained = self._fails = False

    def fit(self, parents: Population, memory: Memory, opening: bool) -> bool:
        """Learn from the best parents and the latest evaluations, if enough of them worked.

        In the ``opening`` of a run, few points change the fit much, so it takes more steps.
        """
        if self._cube.n_features > _MAX_FEATURES:
            return False
        most = LATEST if memory.count > LATEST else 128
        known = parents[: most // 2] + memory.latest[:most]
        known = known[distinct(known.X)[:most]]
        U = self._cube.features(known.X)
        succeeded = known.violation < np.inf
        if succeeded.any():
            succeeded[succeeded] = ~_is_penalty(known.F[succeeded])
        if succeeded.sum() < 4:
            return False
        self._opening = opening
        steps = 6 if opening else 2 if len(known) < 64 else 1
        for model, values in zip(self._objectives, known.F[succeeded].T, strict=True):
            model.fit(U[succeeded], values, steps)
        self._constrained = bool(known.violation[succeeded].any())
        self._fails = not succeeded.all()
        if self._constrained:
            self._violation.fit(U[succeeded], known.violation[succeeded], steps)
        if self._fails:
            self._failure.fit(U, 1.0 - succeeded, steps)
        return True

    def choose(
        self,
        X: np.ndarray,
        wanted: int,
        parents: np.ndarray,
        front: np.ndarray,
        pending: np.ndarray,
        box: Box,
        kappa: float,
    ) -> np.ndarray:
        """Improve the children ``X`` on the models, and return those that should add the most.

        ``front`` has the objectives to add to. The solutions ``pending`` are being evaluated, and
        are taken to come out as predicted. Objectives are predicted by their lower confidence
        bounds, ``kappa`` standard deviations below the mean. In the opening, the expected gain
        takes the place of those bounds.
        """
        rng = self._rng
        cube = self._cube
        kappas = self._kappas(kappa)
        covered = box.scale(front)
        if len(pending):
            awaited = self._predict(pending, box, kappas)
            covered = np.hstack([np.tile(covered, (len(awaited), 1, 1)), awaited])
        rays = 8 if self._opening or len(front) >= 400 else 16
        gains = Gains(self._predict(X, box, kappas), covered, rays)
        for _ in range(2):
            rows = gains.best(int(np.clip(wanted, _MIN_LEADERS, _MAX_LEADERS)))
            if len(rows) < _MIN_LEADERS:
                rows = np.union1d(rows, np.argsort(-gains.values(), kind="stable")[:_MIN_LEADERS])
            bred = self._breed(X[rows], parents, CANDIDATES * 2 // 3)
            new = np.vstack([bred, self._gradient_step(X[rng.choice(rows, CANDIDATES // 3)], box)])
            new = new[cube.unseen(new)]
            gains.extend(self._predict(new, box, kappas))
            X = np.vstack([X, new])
        return X[gains.best(wanted)]

    def choose_feasible(self, X: np.ndarray, wanted: int, parents: np.ndarray) -> np.ndarray:
        """The same while nothing is feasible: the children that should violate the least."""
        for _ in range(2):
            X = self._by_violation(X)
            new = self._breed(
                X[: int(np.clip(wanted, _MIN_LEADERS, _MAX_LEADERS))], parents, CANDIDATES
            )
            X = np.vstack([X[:wanted], new[self._cube.unseen(new)]])
        return self._by_violation(X)[:wanted]

    def _by_violation(self, X: np.ndarray) -> np.ndarray:
        """The solutions, from the least predicted violation to the most."""
        return X[np.argsort(self._predicted_violation(self._cube.features(X)), kind="stable")]

    def _kappas(self, kappa: float) -> list[Kappa]:
        """Where to read each objective's model, and last the violation's.

        In the opening each has a column of normal deviates: together, a Latin hypercube of draws.
        """
        n_obj = len(self._objectives)
        if not self._opening:
            return [*[kappa] * n_obj, 0.0]
        deviates = ndtri((np.arange(_DRAWS) + 0.5) / _DRAWS)
        return [self._rng.permutation(deviates)[:, None] for _ in range(n_obj + 1)]

    def _predicted_violation(self, U: np.ndarray, kappa: Kappa = 0.0) -> np.ndarray:
        """The predicted violation; infinite where an evaluation may well fail."""
        violation = self._violation.predict(U, kappa) if self._constrained else np.zeros(len(U))
        if self._fails:
            violation[..., self._failure.predict(U) > _MAX_FAILURE_RISK] = np.inf
        return violation

    def _predict(self, X: np.ndarray, box: Box, kappas: list[Kappa]) -> np.ndarray:
        """The objectives in the box, a table for each draw. The infeasible are put outside it."""
        U = self._cube.features(X)
        pairs = zip(self._objectives, kappas[:-1], strict=True)
        F = np.stack([np.atleast_2d(model.predict(U, kappa)) for model, kappa in pairs], axis=2)
        violation = self._predicted_violation(U, kappas[-1])
        return np.where(violation[..., None] > 0, 2.0, box.scale(F))

    def _breed(self, leaders: np.ndarray, mates: np.ndarray, count: int) -> np.ndarray:
        breeder = Breeder(self._cube, np.vstack([leaders, mates]), len(leaders), self._rng)
        return breeder.children(self._rng.integers(OPERATORS, size=count), pressure=1)

    def _gradient_step(self, X: np.ndarray, box: Box) -> np.ndarray:
        """A step of random length from each row, down a random mix of the models' gradients."""
        rng = self._rng
        cube = self._cube
        features = cube.features(X)
        U = cube.to_unit(X)
        weights = rng.dirichlet(np.ones(len(box.sides)), len(X)) / box.sides
        gradients = np.zeros_like(features)
        curvature = np.zeros(cube.n_features)
        for model, weight in zip(self._objectives, weights.T, strict=True):
            gradients += model.gradients(features) * weight[:, None]
            curvature += model.scales**2
        gradients = cube.gradients(X, gradients / curvature)
        gradients[((U <= 0) & (gradients > 0)) | ((U >= 1) & (gradients < 0))] = 0
        directions = np.nan_to_num(gradients / np.abs(gradients).max(axis=1, keepdims=True))
        return cube.from_unit(U - directions * 0.5 * 0.02 ** rng.random((len(X), 1)))
