"""`Optimiser` for an algorithm that works in generations, and so must wait for each one's results.

Its state is a paused `evolve`, which can be neither copied nor moved to another thread. So the
solutions and their outcomes are what is kept, and a new run gets to the same state by replay.
"""

import copy
import threading
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from moea.algorithms.initial import Initial
from moea.errors import InputError
from moea.evaluation.batch import Batch
from moea.evaluation.model import Model
from moea.problems.rules import rounding_slack
from moea.result import Result
from moea.solver import Arguments
from moea.stepwise import Stepwise


class _Elsewhere(Model):
    """There is no function to call."""

    def at_once(self, X: np.ndarray, position: int) -> None:
        return None


class Replaying:
    """The solutions that were handed out, their outcomes, and a run that has been told those."""

    def __init__(self, args: Arguments) -> None:
        self._args = args
        self._free = 0  # the initial points that the user gave, which cost none of the budget
        self._spent = 0  # the initial points that an earlier run proposed
        # Each list has an entry for every solution that the run has handed out, in order.
        self._X: list[np.ndarray] = []
        self._answers: list[np.ndarray] = []
        self._violation: list[float] = []  # NaN while the outcome is awaited
        self._awaited: list[int] = []  # the entries that have no outcome yet
        self._drop_run()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | dict.fromkeys(["_run", "_thread", "_batch", "_ending"])

    def ask(self, count: int | None, room: int) -> np.ndarray:
        """``count`` solutions, or all, of those that the generation has left; at most ``room``."""
        if not self._catch_up():
            warnings.warn(
                f"{self._args.algorithm.name} did not repeat its earlier solutions, so it starts "
                "anew with them as initial points. It plans by its budget, or draws random "
                "numbers that the seed does not fix.",
                stacklevel=3,
            )
            self._start_anew()
        if self._ending and (error := self._ending[1]):
            self._drop_run()  # after Ctrl-C the next call can go on
            raise error
        if self._batch is None:
            return np.empty((0, self._args.problem.n_var))
        first = len(self._X)
        X = self._batch.X[self._spent + first - self._batch.position :][:room][:count]
        self._awaited += range(first, first + len(X))
        self._X += list(X)
        self._answers += [np.full(self._args.problem.n_obj, np.nan)] * len(X)
        self._violation += [np.nan] * len(X)
        return X

    def tell(self, points: np.ndarray, answers: np.ndarray, violation: np.ndarray) -> None:
        """Take outcomes in the problem's own signs: of awaited solutions, or of initial points."""
        if not self._X and not self._spent:
            self._add_initial(points, answers, violation, pending=points[:0])
            self._free += len(points)
            return
        entries = self._entries_of(points)
        for entry, f, excess in zip(entries, answers, violation.tolist(), strict=True):
            self._answers[entry] = f
            self._violation[entry] = excess
        self._awaited = sorted(set(self._awaited) - set(entries))

    def set_budget(self, budget: int) -> None:
        """Go on with another budget. What has been handed out stays within it."""
        budget = max(budget, self._spent + len(self._X))
        if budget != self._args.budget:
            self._args = replace(self._args, budget=budget)
            self._drop_run()

    def result(self) -> Result:
        """The answer if the run ended now. Unless it has ended, that takes a replay."""
        twin = copy.copy(self)  # without the run
        if self._catch_up() and self._ending:
            result, error = self._ending
        else:
            if not twin._catch_up():
                twin._start_anew()
            assert twin._run is not None
            result, error = twin._ending or twin._run.finish()
        if isinstance(error, KeyboardInterrupt):
            self._drop_run()
            raise error
        stopped = "evaluations" if result.stopped == "interrupted" else result.stopped
        return replace(result, evaluations=result.evaluations + self._free, stopped=stopped)

    def _drop_run(self) -> None:
        self._run: Stepwise | None = None
        self._thread: threading.Thread | None = None  # in which the run lives
        self._batch: Batch | None = None  # for which the run waits
        self._ending: tuple[Result, BaseException | None] | None = None

    def _catch_up(self) -> bool:
        """Tell the run all that is known. False if it wants other solutions than before."""
        if self._run is None or self._thread is not threading.current_thread():
            self._drop_run()
            model = _Elsewhere(self._args.problem, self._args.seed, self._args.budget)
            self._run = Stepwise(self._args, model, spent=self._spent)
            self._thread = threading.current_thread()
        try:
            repeated = self._advance(self._run)
        except BaseException:  # Ctrl-C may come between any two steps
            self._drop_run()
            raise
        if not repeated:
            self._drop_run()
        return repeated

    def _advance(self, run: Stepwise) -> bool:
        handed_out = self._spent + len(self._X)
        while self._ending is None:
            self._batch = batch = self._batch or next(iter(run.ask(1)), None)
            if batch is None:
                self._ending = run.finish()
            elif not self._fill(batch):
                return False
            elif batch.done.all():
                run.tell(batch)
                self._batch = None
            else:
                return batch.position + len(batch.X) >= handed_out
        result, error = self._ending
        return error is not None or result.evaluations >= handed_out

    def _fill(self, batch: Batch) -> bool:
        """Give a batch the known outcomes, if it has the solutions that were handed out."""
        first = batch.position - self._spent
        entries = slice(first, first + len(batch.X))
        if not (known := len(self._X[entries])):
            return True
        if not np.array_equal(self._X[entries], batch.X[:known]):
            return False
        batch.F[:known] = self._answers[entries]
        batch.violation[:known] = self._violation[entries]
        batch.done[:known] = ~np.isnan(batch.violation[:known])
        return True

    def _start_anew(self) -> None:
        """Make all solutions so far initial points. The awaited ones become the first batch."""
        X, answers, violation = map(np.array, (self._X, self._answers, self._violation))
        told = ~np.isnan(violation)
        self._add_initial(X[told], answers[told], violation[told], pending=X[~told])
        self._spent += int(told.sum())
        self._X = list(X[~told])
        self._answers = list(answers[~told])
        self._violation = violation[~told].tolist()
        self._awaited = list(range(len(self._X)))
        self._catch_up()

    def _add_initial(
        self, X: np.ndarray, answers: np.ndarray, violation: np.ndarray, pending: np.ndarray
    ) -> None:
        if earlier := self._args.initial:
            X = np.concatenate([earlier.X, X])
            answers = np.concatenate([earlier.F, answers])
            violation = np.concatenate([earlier.violation, violation])
        self._args = replace(self._args, initial=Initial(X, answers, violation, pending))
        self._drop_run()

    def _entries_of(self, points: np.ndarray) -> list[int]:
        """The awaited solution that each told one is, but for rounding."""
        problem = self._args.problem
        slack = rounding_slack(problem)
        awaited = np.reshape([self._X[entry] for entry in self._awaited], (-1, problem.n_var))
        entries = []
        for row, x in enumerate(points):
            gaps = np.abs(awaited - x)
            if not len(near := np.flatnonzero((gaps <= slack).all(axis=1))):
                raise InputError(
                    f"{self._args.algorithm.name} does not wait for the result of X[{row}], "
                    f"{problem.where(x)}. Tell each solution from ask once, with all its digits. "
                    "It takes other solutions only before the first ask."
                )
            nearest = near[gaps[near].sum(axis=1).argmin()]
            awaited[nearest] = np.inf  # it is taken
            entries.append(self._awaited[nearest])
        return entries
