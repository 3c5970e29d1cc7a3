"""What ends a run before its budget does: the clock, a callback, or a front that stands still."""

import time
from collections.abc import Callable
from functools import cached_property

import numpy as np

from moea.algorithms.base import Context, Population
from moea.operators.dominance import nondominated_rows
from moea.problems.thresholds import of_interest

_MOST_CELLS = 2**22  # of one comparison of two fronts


class Progress:
    """What a callback is shown after each generation.

    Attributes:
        evaluations: How many solutions have been evaluated.
        invalid: How many of them failed, or gave NaN or infinity.
        seconds: The time since the run began.
    """

    def __init__(self, population: Population, context: Context, seconds: float) -> None:
        self.evaluations, self.invalid = context.evaluation.count, context.evaluation.invalid
        self.seconds, self._context = seconds, context
        self._population = Population(*map(np.array, vars(population).values()))

    @property
    def X(self) -> np.ndarray:
        """The feasible nondominated solutions that the algorithm has, a row each."""
        return self._front[0]

    @property
    def F(self) -> np.ndarray:
        """Their objectives, in the problem's own signs and units."""
        return self._front[1]

    @cached_property
    def _front(self) -> tuple[np.ndarray, np.ndarray]:
        return front_of(self._population, self._context)


def front_of(population: Population, context: Context) -> tuple[np.ndarray, np.ndarray]:
    """The distinct feasible nondominated solutions, as the user sees them, and their objectives.

    If the problem has thresholds, they are those that meet them, or else the nearest.
    """
    rows = np.flatnonzero(population.violation == 0)
    rows = rows[nondominated_rows(np.asarray(population.F[rows], dtype=float))]
    rows = rows[of_interest(population.F[rows], context.problem)]
    X, problem = context.decode(population.X[rows]), context.problem
    first = sorted({x.tobytes(): i for i, x in reversed(list(enumerate(X)))}.values())
    return problem.to_values(X[first]), population.F[rows[first]] * problem.signs


class Stagnation:
    """Finds when the front last gained a point that no earlier one ε-dominates (ε-progress).

    ε is the algorithm's own if that is fixed. Otherwise it is a share of each objective's range:
    a fifth of the spacing of ``size`` points, and at least 1%.
    """

    def __init__(self, context: Context) -> None:
        self._context, self.improved = context, 0
        self._best, self._violation = np.empty((0, context.n_obj)), np.inf
        self._share = max(0.01, 0.2 * context.size ** (-1 / (context.n_obj - 1)))

    def update(self, population: Population) -> None:
        """Look at a generation. While nothing is feasible, a smaller violation is progress."""
        violation = float(population.violation.min(initial=np.inf))
        F = np.asarray(population.F[population.violation == 0], dtype=float)
        F = F[of_interest(F, self._context.problem)]
        if len(F) and len(self._best):
            epsilon = self._context.absolute_epsilon
            reach = self._best - (
                self._share * np.ptp(self._best, 0) if epsilon is None else epsilon
            )
            parts = np.array_split(F, 1 + min(len(F) * reach.size // _MOST_CELLS, len(F) - 1))
            F = np.concatenate([f[~(reach <= f[:, None]).all(axis=2).any(axis=1)] for f in parts])
        if len(F) or violation < self._violation:
            both = np.concatenate([self._best, F])
            self._best, self._violation = both[nondominated_rows(both)], violation
            self.improved = self._context.evaluation.count


class Stopping:
    """Stops a run's evaluations when one of the user's rules says so."""

    def __init__(
        self,
        context: Context,
        time_limit: float | None,
        patience: int | None,
        callback: Callable[[Progress], object] | None,
    ) -> None:
        self._context, self._evaluation = context, context.evaluation
        self._time_limit, self._patience, self._callback = time_limit, patience, callback
        self._stagnation = None if patience is None else Stagnation(context)
        self.started = self._since = time.perf_counter()

    def check_time(self) -> None:
        """Stop at the time limit. Replaying stored evaluations takes none of it."""
        if self._time_limit is not None:
            if self._evaluation.model.replaying:
                self._since = time.perf_counter()
            elif time.perf_counter() - self._since >= self._time_limit:
                self._evaluation.stop("time_limit")

    def check(self, population: Population) -> None:
        """Apply every rule after a generation."""
        evaluation = self._evaluation
        if self._callback is not None and evaluation.error is None:
            seconds = time.perf_counter() - self.started
            if self._callback(Progress(population, self._context, seconds)):
                evaluation.stop("callback")
        if evaluation.count >= evaluation.budget:
            return
        if self._stagnation and self._patience:
            self._stagnation.update(population)
            if evaluation.count - self._stagnation.improved >= self._patience:
                evaluation.stop("patience")
        self.check_time()
