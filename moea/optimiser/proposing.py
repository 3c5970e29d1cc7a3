"""`Optimiser` for an algorithm with a `Proposer`, which takes any result at any time."""

import copy
from typing import Any, Self

import numpy as np

from moea.algorithms.base import Context, Population
from moea.algorithms.proposals import Proposals
from moea.epsilon.record import Record
from moea.evaluation.buffers import Evaluation
from moea.evaluation.details import DetailLog
from moea.result import Result, make_result
from moea.solver import SIZE, Arguments


class Proposing:
    """The proposer, and what a run would keep around it."""

    def __init__(self, args: Arguments, details: DetailLog | None = None) -> None:
        evaluation = Evaluation(args.problem, args.budget)
        if details is not None and args.problem.noisy:  # the search averages constraint values
            evaluation.model.details = details
        self._algorithm = args.algorithm
        self._context = Context(evaluation, args.pop_size, args.seed, args.size or SIZE)
        self._proposals = Proposals(args.algorithm.proposer(self._context), self._context)
        self._record = Record(args.problem)
        self._told: list[Population] = []  # the proposer gets them together, at the next ask
        # By the bytes of a solution that was handed out: itself before its integers were rounded.
        self._unrounded: dict[bytes, list[np.ndarray]] = {}

    @classmethod
    def from_release(cls, args: Arguments, state: dict[str, Any]) -> Self:
        """Go on from the state of an `Optimiser` that a release pickled, with `frugal`."""
        self = cls(args)
        old = state["_context"]
        self._context.evaluation.count = old.evaluation.count
        self._context.evaluation.invalid = old.evaluation.invalid
        vars(self._proposals.proposer).update(_search=state["_search"])
        vars(self._proposals).update(_waiting=state["_ready"], steps=old.generation)
        self._record = state["_record"]
        self._told = state["_told"]
        return self

    def ask(self, count: int | None, room: int) -> np.ndarray:
        """``count`` solutions, or the rest of the proposer's step; at most ``room``."""
        self._catch_up()
        X = self._proposals.take(min(1 if count is None else count, room))
        if count is None:
            X = np.vstack([X, self._proposals.take(min(len(self._proposals), room - len(X)))])
        decoded = self._context.decode(X)
        for row in np.flatnonzero((decoded != X).any(axis=1)):
            self._unrounded.setdefault(decoded[row].tobytes(), []).append(X[row])
        return decoded

    def tell(self, points: np.ndarray, answers: np.ndarray, violation: np.ndarray) -> None:
        """Take outcomes in the problem's own signs."""
        evaluation = self._context.evaluation
        X = np.array([self._as_proposed(x) for x in points])
        new = Population(X, *evaluation.take(X, answers, violation))
        evaluation.count += len(new)
        self._told.append(new)
        self._record.add(new.X, new.F, new.violation)
        if self._context.samples is None:  # otherwise a solution is proposed again on purpose
            self._proposals.discard(points)

    def set_budget(self, budget: int) -> None:
        """Show the proposer another budget."""
        self._context.evaluation.budget = budget

    def result(self) -> Result:
        """The answer so far. It comes from a copy, so that the search is not changed."""
        twin = copy.deepcopy(self)
        twin._catch_up()
        context = twin._context
        context.generation = twin._proposals.steps
        answer = twin._algorithm.finish(twin._proposals.proposer.population(), context)
        return make_result(answer, context, twin._record, 0.0)

    def _catch_up(self) -> None:
        if self._told:
            self._proposals.proposer.tell(Population.joined(self._told))
            self._told = []

    def _as_proposed(self, x: np.ndarray) -> np.ndarray:
        key = x.tobytes()
        if key not in self._unrounded:
            return x
        proposed = self._unrounded[key].pop(0)
        if not self._unrounded[key]:
            del self._unrounded[key]
        return proposed
