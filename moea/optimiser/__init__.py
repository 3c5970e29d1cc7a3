"""`Optimiser`: any algorithm by ask and tell, for people who evaluate elsewhere."""

import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moea.algorithms.base import Algorithm, has_proposer
from moea.algorithms.frugal import MAX_BATCH, Frugal
from moea.algorithms.initial import left_out
from moea.algorithms.registry import as_algorithm
from moea.archives.sized import MAX_SIZE
from moea.errors import InputError, whole_number
from moea.evaluation.details import DetailLog
from moea.optimiser.proposing import Proposing
from moea.optimiser.replaying import Replaying
from moea.optimiser.ruling import AskedDesigns
from moea.problems import Problem
from moea.problems.outcome import Assessed, Details
from moea.problems.reading import read_info
from moea.problems.rules import rounding_slack
from moea.result import Result, with_details
from moea.solver import Arguments

_LARGEST = 1e300  # beyond it a value counts as infinite, as in `solve`
_NO_LIMIT = 2**62


class Optimiser:
    """Proposes solutions, and learns from the results that you give it.

    "frugal", "eps-moea" and any algorithm with a `proposer` take results late, in any order or
    never, and for solutions that they did not propose. The others work in generations: `ask` hands
    out the rest of a generation, and then nothing until all of it has been told. They take
    solutions that they did not propose only before the first `ask`, as initial points.

    It can be pickled between calls, and goes on in the same version of this package.

    Args:
        bounds, n_obj, maximize, integer, constraint_names, thresholds: As for `Problem`.
        input_constraints, linear_equalities: As for `Problem`; the function gets one solution.
        noisy: Whether a solution's results vary. "frugal" then asks for some solutions again,
            and its result has their means.
        algorithm, options: As for `solve`. The default is "frugal".
        evaluations: The most solutions that `ask` hands out; by default there is no limit.
        size: The number of solutions wanted in the result.
        pop_size: The size of the population; by default ``size``.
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
        algorithm: Any = None,
        evaluations: int | None = None,
        size: int = 100,
        pop_size: int | None = None,
        seed: int = 1,
        maximize: Sequence[bool] | np.ndarray | bool | None = None,
        integer: Sequence[bool] | np.ndarray | bool | None = None,
        constraint_names: Sequence[str] | None = None,
        input_constraints: Callable[[np.ndarray], Any] | None = None,
        linear_equalities: tuple[ArrayLike, ArrayLike] | None = None,
        noisy: bool = False,
        thresholds: Sequence[float | None] | np.ndarray | None = None,
        **options: Any,
    ) -> None:
        started = time.perf_counter()
        self._problem = Problem(
            np.array,
            bounds,
            n_obj,
            maximize=maximize,
            integer=integer,
            constraint_names=constraint_names,
            input_constraints=input_constraints,
            linear_equalities=linear_equalities,
            noisy=noisy,
            thresholds=thresholds,
        )
        self._awaited = self._problem.rules and AskedDesigns(self._problem.rules)
        self._details = DetailLog()
        self._budget = _checked_budget(evaluations)
        algorithm = as_algorithm(Frugal() if algorithm is None else algorithm, **options)
        args = self._arguments(algorithm, size, pop_size, seed)
        self._driver = (
            Proposing(args, self._details) if has_proposer(algorithm) else Replaying(args)
        )
        self._asked = 0
        self._seconds = time.perf_counter() - started

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A release's pickle has no driver, but the search of `frugal` itself."""
        for name in "_problem", "_budget", "_asked", "_seconds":
            setattr(self, name, state[name])
        self._details = state.get("_details", DetailLog())
        self._awaited = state.get("_awaited")
        if "_driver" in state:
            self._driver = state["_driver"]
        else:
            context = state["_context"]
            args = self._arguments(Frugal(), context.size, None, context.seed)
            self._driver = Proposing.from_release(args, state)

    @property
    def evaluations(self) -> int | None:
        """The most solutions that `ask` hands out. Set it higher to go on."""
        return self._budget

    @evaluations.setter
    def evaluations(self, value: int | None) -> None:
        self._budget = _checked_budget(value)
        self._driver.set_budget(self._budget or _NO_LIMIT)

    def ask(self, n: int | None = None) -> np.ndarray:
        """New solutions to evaluate, a row each: ``n`` of them, or as many as suits the search.

        There are fewer, and then none, when ``evaluations`` is spent, when all have been proposed,
        or while an algorithm that works in generations waits for results.
        """
        started = time.perf_counter()
        room = max((self._budget or _NO_LIMIT) - self._asked, 0)
        X = self._driver.ask(None if n is None else whole_number("n", n, 0, MAX_BATCH), room)
        self._asked += len(X)
        if self._awaited:
            self._awaited.add(X)
        self._seconds += time.perf_counter() - started
        return self._problem.to_values(X.copy())

    def tell(
        self,
        X: ArrayLike,
        F: ArrayLike | None,
        constraints: ArrayLike | None = None,
        info: Sequence[Mapping[str, Any] | None] | Mapping[str, Any] | None = None,
    ) -> None:
        """Give the results of one solution, or of rows of them.

        Args:
            X: The solutions. If only some lie outside the bounds or break a rule, they are left
                out with a warning.
            F: Their objectives, in their own signs. NaN, or None for a row, marks a failure.
            constraints: Their constraint values, which are all <= 0 for a feasible solution.
            info: Further outputs for the result to have, as in `Outcome`: a dict for each solution.
        """
        started, problem = time.perf_counter(), self._problem
        points = problem.to_indices(X).reshape(-1, problem.n_var)
        points, inside = _within_bounds(points, problem)
        objectives = _rows("F", F, len(points), problem.n_obj)
        G = np.zeros((len(points), 1))
        if constraints is not None:
            G = _rows("constraints", constraints, len(points))
        if not len(points):
            return
        works = (np.abs(G) <= _LARGEST).all(axis=1)
        violation = np.where(works, np.maximum(G, 0).sum(axis=1), np.inf)
        if self._awaited:
            points, inside = self._awaited.match(points, inside)
        if not inside.all():
            warnings.warn(left_out(inside, problem), stacklevel=2)
        details = _details(problem, G[:, :0] if constraints is None else G, info)
        self._driver.tell(points[inside], objectives[inside], violation[inside])
        if constraints is not None or info is not None:
            told = Assessed(objectives[inside], violation[inside], [*compress(details, inside)])
            self._details.add(points[inside], told)
        self._seconds += time.perf_counter() - started

    def result(self) -> Result:
        """The algorithm's answer from all results so far. The search can go on afterwards.

        Its ``seconds`` are those spent in `ask` and `tell`.
        """
        result = replace(self._driver.result(), seconds=self._seconds)
        if result.samples is not None:  # it has the means of the details
            return result
        return with_details(result, self._problem, self._details, rounding_slack(self._problem))

    def _arguments(self, algorithm: Algorithm, size: Any, pop_size: Any, seed: Any) -> Arguments:
        size = whole_number("size", size, 1, MAX_SIZE)
        args = Arguments.checked(
            self._problem,
            algorithm,
            seed=seed,
            pop_size=max(size, 2) if pop_size is None else pop_size,
            generations=1,
            evaluations=None,
            time_limit=None,
            patience=None,
            callback=_go_on,  # the user may stop at any time, so the run must expect that
            initial=None,
            size=None,
        )
        return replace(args, budget=self._budget or _NO_LIMIT, unit="evaluations", size=size)


def _go_on(_progress: object) -> bool:
    return False


def _checked_budget(evaluations: Any) -> int | None:
    return None if evaluations is None else whole_number("evaluations", evaluations, 1, _NO_LIMIT)


def _within_bounds(points: np.ndarray, problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """The solutions, and which are in bounds. One rounded past a bound in a file is put back."""
    low, high = problem.bounds.T
    nearest = np.where(problem.integer, np.rint(points), points).clip(low, high)
    slack = rounding_slack(problem)
    inside = ~((points < low - slack) | (points > high + slack)).any(axis=1)
    wrong = ~(np.abs(points - nearest) <= slack)
    if inside.any():
        wrong[~inside] = False
    for row, i in np.argwhere(wrong):
        kind = "a whole number" if problem.integer[i] else "a number"
        raise InputError(
            f"X[{row}, {i}] must be {kind} from {low[i]:g} to {high[i]:g}, got {points[row, i]:g}"
        )
    return nearest + 0.0, inside


def _details(problem: Problem, G: np.ndarray, info: Any) -> list[Details]:
    """What was told of each solution beside its objectives."""
    names = problem.constraint_names
    if names and G.shape[1] != len(names) and not np.isnan(G).all():
        raise InputError(
            f"constraints needs a value for each of {len(names)} names, got {G.shape[1]}"
        )
    if info is None:
        info = [None] * len(G)
    rows = [info] if isinstance(info, Mapping) else info
    if not isinstance(rows, Sequence) or len(rows) != len(G):
        raise InputError(f"info needs a dict for each of {len(G)} solutions, got {info!r:.200}")
    return [Details(g, g > 0, read_info(problem, row, ())) for g, row in zip(G, rows, strict=True)]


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
