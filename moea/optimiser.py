"""`Optimiser`: `frugal` by ask and tell, for people who evaluate elsewhere."""

import copy
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moea.algorithms.base import Context, Population
from moea.algorithms.frugal import MAX_BATCH, Frugal
from moea.archives.sized import MAX_SIZE
from moea.epsilon.record import Record
from moea.errors import InputError, whole_number
from moea.evaluation.buffers import Evaluation
from moea.problems import Problem
from moea.result import Result, make_result

_LARGEST = 1e300  # beyond it a value counts as infinite, as in `solve`
_NO_LIMIT = 2**62


class Optimiser:
    """Proposes solutions, and learns from the results that you give it.

    Results may come late, in any order or never, and for solutions that it did not propose. It
    can be pickled between calls, and goes on in the same version of this package.

    Args:
        bounds, n_obj, maximize, integer: As for `Problem`.
        evaluations: The most solutions that `ask` hands out; by default there is no limit.
        size: The number of solutions wanted in the result.
        seed: Fixes the proposals, given the same calls.

    >>> optimiser = Optimiser([(-5, 5)], n_obj=2, evaluations=60, size=10)
    >>> while len(X := optimiser.ask()):
    ...     optimiser.tell(X, np.hstack([X**2, (X - 2) ** 2]))
    >>> optimiser.result().F.shape
    (10, 2)
    """

    def __init__(
        self,
        bounds: ArrayLike | Sequence[Any],
        n_obj: int,
        *,
        evaluations: int | None = None,
        size: int = 100,
        seed: int = 1,
        maximize: Sequence[bool] | np.ndarray | bool | None = None,
        integer: Sequence[bool] | np.ndarray | bool | None = None,
    ) -> None:
        from moea.algorithms.frugal.search import Search

        started = time.perf_counter()
        problem = Problem(np.array, bounds, n_obj, maximize=maximize, integer=integer)
        self.evaluations = evaluations
        self._context = context = Context(
            Evaluation(problem, _NO_LIMIT),
            pop_size=whole_number("size", size, 1, MAX_SIZE),
            seed=whole_number("seed", seed, 0, 2**64 - 1),
            size=int(size),
        )
        self._problem, self._search = problem, Search(problem, context.size, context.rng)
        self._record = Record(problem)
        self._ready = np.empty((0, problem.n_var))  # proposed by the search, not yet handed out
        self._told: list[Population] = []  # not yet given to the search, which takes them at once
        self._asked, self._seconds = 0, time.perf_counter() - started

    @property
    def evaluations(self) -> int | None:
        """The most solutions that `ask` hands out. Set it higher to go on."""
        return self._budget

    @evaluations.setter
    def evaluations(self, value: int | None) -> None:
        self._budget = None if value is None else whole_number("evaluations", value, 1, _NO_LIMIT)

    def ask(self, n: int | None = None) -> np.ndarray:
        """New solutions to evaluate, a row each: ``n`` of them, or as many as suits the search.

        There are fewer, and then none, when ``evaluations`` is spent or all have been proposed.
        """
        started, batch = time.perf_counter(), Frugal.batch
        room = max((self._budget or _NO_LIMIT) - self._asked, 0)
        wanted = min(1 if n is None else whole_number("n", n, 0, MAX_BATCH), room)
        while (missing := wanted - len(self._ready)) > 0:
            self._catch_up()
            if not len(X := self._search.ask(max(missing, batch))):
                break
            self._ready = np.vstack([self._ready, X])
            self._context.generation += 1
        X, self._ready = np.split(self._ready, [room if n is None else wanted])
        self._asked += len(X)
        self._seconds += time.perf_counter() - started
        return self._problem.to_values(X.copy())

    def tell(self, X: ArrayLike, F: ArrayLike | None, constraints: ArrayLike | None = None) -> None:
        """Give the results of one solution, or of rows of them.

        Args:
            X: The solutions.
            F: Their objectives, in their own signs. NaN, or None for a row, marks a failure.
            constraints: Their constraint values, which are all <= 0 for a feasible solution.
        """
        started, problem = time.perf_counter(), self._problem
        points = problem.to_indices(X).reshape(-1, problem.n_var)
        points = _within_bounds(points, problem)
        objectives = _rows("F", F, len(points), problem.n_obj)
        G = np.zeros((len(points), 1))
        if constraints is not None:
            G = _rows("constraints", constraints, len(points))
        if not len(points):
            return
        works = (np.abs(objectives) <= _LARGEST).all(axis=1) & (np.abs(G) <= _LARGEST).all(axis=1)
        new = Population(
            points,
            np.where(works[:, None], objectives * problem.signs, 0.0),
            np.where(works, np.maximum(G, 0).sum(axis=1), np.inf),
        )
        self._told.append(new)
        self._record.add(new.X, new.F, new.violation)
        self._context.evaluation.count += len(new)
        self._context.evaluation.invalid += int((~works).sum())
        known = {x.tobytes() for x in points}
        self._ready = self._ready[[x.tobytes() not in known for x in self._ready]]
        self._seconds += time.perf_counter() - started

    def result(self) -> Result:
        """The best ``size`` of all solutions told so far. The search can go on afterwards.

        Its ``seconds`` are those spent in `ask` and `tell`.
        """
        # On copies, so that a look at the result changes neither the search nor an older result.
        memory, context = copy.copy(self._search.memory), copy.copy(self._context)
        context.grids = []
        if self._told:
            memory.add(_joined(self._told))
        answer = Frugal().finish(memory.leaders, context)
        return make_result(answer, context, copy.deepcopy(self._record), self._seconds)

    def _catch_up(self) -> None:
        if self._told:
            self._search.tell(_joined(self._told))
            self._told = []


def _joined(parts: list[Population]) -> Population:
    return Population(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))


def _within_bounds(points: np.ndarray, problem: Problem) -> np.ndarray:
    """The solutions, if the problem takes them. One rounded past a bound in a file is put back."""
    low, high = problem.bounds.T
    nearest = np.where(problem.integer, np.rint(points), points).clip(low, high)
    slack = np.where(problem.integer, 1e-6, 1e-5 * np.maximum(np.abs(low), np.abs(high)))
    for row, i in np.argwhere(~(np.abs(points - nearest) <= slack)):
        kind = "a whole number" if problem.integer[i] else "a number"
        raise InputError(
            f"X[{row}, {i}] must be {kind} from {low[i]:g} to {high[i]:g}, got {points[row, i]:g}"
        )
    return nearest + 0.0


def _rows(name: str, given: Any, count: int, width: int | None = None) -> np.ndarray:
    """``given`` as ``count`` rows of numbers, in which None stands for a row of NaN."""
    if given is None:
        return np.full((count, width or 1), np.nan)
    try:
        if isinstance(given, list | tuple) and len(given) == count:
            shape = next((np.shape(row) for row in given if row is not None), (width or 1,))
            given = [np.full(shape, np.nan) if row is None else row for row in given]
        values = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be rows of numbers, got {given!r:.200}") from None
    if width is None and any(isinstance(v, bool) for v in np.array(given, object).ravel().tolist()):
        raise InputError(f"{name} must be numbers that are <= 0 where feasible, not True or False")
    if not count and not values.size:
        return np.empty((0, width or 1))
    if values.ndim < 2 and (count == 1 or (width is None and values.shape == (count,))):
        values = values.reshape(count, values.size // count)
    if values.ndim != 2 or len(values) != count or width not in (None, values.shape[1]):
        wanted = f"{width} objectives" if width else "values"
        raise InputError(
            f"{name} needs a row of {wanted} for each of {count} solutions, got {values.shape}"
        )
    return values
