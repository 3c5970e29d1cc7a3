"""The variables as a unit cube, and the solutions that have been proposed."""

import numpy as np

from moea.problems import Problem
from moea.problems.rules import Rules

_LOG_SCALE_RATIO = 8  # a positive variable with this ratio between its bounds also has a log scale
_MAX_CATEGORIES = 32  # that a model tells apart in one variable
_MAX_LISTED = 100_000  # designs that are gone through to find the last few that the rules allow


class Cube:
    """Maps solutions to the unit cube and back. A whole number is the middle of its own slice.

    Attributes:
        free: The numbers of the variables that have more than one value.
        nominal: For each variable, whether it is categorical or binary, so that steps mean nothing.
    """

    _rules: Rules | None = None  # a cube that a release pickled has none

    def __init__(self, problem: Problem) -> None:
        self._rules = problem.rules
        self.low, self.high = problem.bounds.T
        self.integer = problem.integer
        self.n_var = problem.n_var
        free = self.high > self.low
        self.free = np.flatnonzero(free)
        self.width = np.where(free, self.high - self.low + self.integer, 1.0)
        self._origin = self.low - 0.5 * self.integer
        categorical = problem.categorical & (self.width > 2)
        self.nominal = categorical | (self.integer & (self.width == 2))
        self._categorical = np.flatnonzero(categorical)
        self._ordered = np.flatnonzero(free & ~categorical)
        # The wide variables span orders of magnitude, and so have a log scale too.
        wide = (self.low > 0) & (self.high / _LOG_SCALE_RATIO >= self.low) & ~self.integer
        self._wide = np.flatnonzero(wide)
        self._log_low = np.log(self.low[wide])
        self._log_width = np.log(self.high[wide]) - self._log_low
        self.n_features = self.features(self.low[None]).shape[1]
        self._seen: set[int] = set()

    def to_unit(self, X: np.ndarray, log: bool = False) -> np.ndarray:
        """The solutions' places in the cube; with ``log``, wide variables' on a log scale."""
        U = (X - self._origin) / self.width
        if log:
            U[:, self._wide] = self._log_scaled(X)
        return U

    def from_unit(self, U: np.ndarray, log: bool = False) -> np.ndarray:
        """The nearest solutions that the problem takes. They may break its input constraints."""
        X = np.where(U < 1, self._origin + U * self.width, self.high)
        if log:
            wide = U[:, self._wide]
            inside = np.exp(self._log_low + wide * self._log_width)
            X[:, self._wide] = np.where((wide > 0) & (wide < 1), inside, X[:, self._wide])
        if self.integer.any():
            X = np.where(self.integer, np.rint(X), X)
        X = np.minimum(np.maximum(X, self.low), self.high) + 0.0  # the sum turns -0 into 0
        return self._rules.project(X) if self._rules else X

    def features(self, X: np.ndarray) -> np.ndarray:
        """What a model sees: the ordered variables, the wide ones' logs, and each category."""
        columns = [self.to_unit(X)[:, self._ordered], self._log_scaled(X)]
        for i in self._categorical:
            values = self.low[i] + np.arange(min(self.width[i], _MAX_CATEGORIES))
            columns.append(X[:, i, None] == values)
        return np.hstack(columns, dtype=float)

    def gradients(self, X: np.ndarray, by_feature: np.ndarray) -> np.ndarray:
        """Gradients along the features, as gradients along the cube's axes."""
        gradients = np.zeros_like(X)
        first = len(self._ordered)
        wide = self._wide
        gradients[:, self._ordered] = by_feature[:, :first]
        stretch = X[:, wide] / self.width[wide] * self._log_width  # of a step along a log
        gradients[:, wide] += by_feature[:, first : first + len(wide)] * stretch
        return gradients

    def unseen(self, X: np.ndarray) -> np.ndarray:
        """The rows that have not been marked and that the rules allow, without repeats."""
        rows = distinct(X, self._seen)
        return rows[self._rules.allow(X[rows])] if self._rules else rows

    def mark(self, X: np.ndarray) -> None:
        """Note that these solutions have been proposed or evaluated."""
        self._seen.update(keys(X))

    def latin_hypercube(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """A Latin hypercube of unseen solutions; fewer than ``count`` if no more are left."""
        slices = rng.permuted(np.tile(np.arange(count), (self.n_var, 1)), axis=1).T
        X = self.from_unit((slices + rng.random(slices.shape)) / count)
        if len(self.unseen(X)) < count:
            X = np.vstack([X, self.from_unit(rng.random((16 * count + 100, self.n_var)))])
        if self._rules and len(self.unseen(X)) < count:
            X = np.vstack([X, self._rules.sample(4 * count + 16, rng)])
        if len(self.unseen(X)) < count and self.integer[self.free].all():
            sizes = self.width[self.free]
            few = max(8 * (len(self._seen) + count), _MAX_LISTED if self._rules else 0)
            if sizes.prod() <= few:  # so chance missed the last few
                every = np.tile(self.low, (int(sizes.prod()), 1))
                steps = np.indices(tuple(sizes.astype(int))).reshape(len(sizes), len(every))
                every[:, self.free] += steps.T
                X = np.vstack([X, rng.permutation(every) + 0.0])
        return X[self.unseen(X)[:count]]

    def _log_scaled(self, X: np.ndarray) -> np.ndarray:
        return (np.log(X[:, self._wide]) - self._log_low) / self._log_width


def keys(X: np.ndarray) -> list[int]:
    """A 64-bit hash of each row, the same in every process. The multipliers are SplitMix64's."""
    salts = np.arange(1, X.shape[1] + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    bits = (X + 0.0).view(np.uint64) + salts
    for multiplier in 0xBF58476D1CE4E5B9, 0x94D049BB133111EB:
        bits ^= bits >> np.uint64(31)
        bits *= np.uint64(multiplier)
    return (bits ^ (bits >> np.uint64(31))).sum(axis=1).tolist()


def distinct(X: np.ndarray, skipped: set[int] | frozenset[int] = frozenset()) -> np.ndarray:
    """The first row of each solution, in order, unless its key is among ``skipped``."""
    first: dict[int, int] = {}
    for row, key in enumerate(keys(X)):
        if key not in skipped:
            first.setdefault(key, row)
    return np.array(list(first.values()), dtype=np.intp)
