"""An optimiser as the loop's search: its batches become trials.

A slow model has a trial for each evaluation. For a cheap or vectorized one, a trial is a *bundle*
of evaluations, and those that are worth keeping are stored when it has ended.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from moea.algorithms.base import has_proposer
from moea.evaluation.batch import Batch, Evaluated
from moea.evaluation.calls import Answers, Call, Failure, answer
from moea.evaluation.model import Model
from moea.solver import Arguments
from moea.stepwise import Stepwise
from studies.results.evaluations import as_evaluated, as_reply, as_task
from tuning.execution.failures import is_signalled
from tuning.jobs.loop import Loop
from tuning.jobs.search import Search
from tuning.storage.records import Task, Trial

#: So many evaluations are stored, and made by a worker, however cheap the model seems.
PROBATION = 1000


@dataclass(eq=False)
class _OpenBatch:
    """A batch that is not done. Its `waiting` rows are in no call yet."""

    batch: Batch
    waiting: list[int]
    singly: set[int] = field(default_factory=set)  # rows of a bundle that crashed or hung
    calls: int = 0  # under way


@dataclass(frozen=True, eq=False)
class _Request:
    owner: _OpenBatch
    rows: list[int]
    call: Call


class OptimiserSearch(Search):
    """One start of an optimiser. `run` has its result.

    Attributes:
        on_evaluation: Is shown each new evaluation that is worth keeping.
        on_count: Is told, now and then, how many evaluations the run has made.
    """

    def __init__(
        self, loop: Loop, args: Arguments, model: Model, *, spent: int, asynchronous: bool
    ) -> None:
        self.run = Stepwise(args, model, spent=spent, asynchronous=asynchronous)
        self.could_overlap = not asynchronous and has_proposer(args.algorithm)
        self.on_evaluation: Callable[[Evaluated], object] = lambda new: None
        self.on_count: Callable[[int], object] = lambda count: None
        self._loop = loop
        self._model = model
        self._count = spent
        self._open: list[_OpenBatch] = []
        self._requests: dict[Trial, _Request] = {}
        if loop.store.folder:
            model.keep = self._keep

    def ask(self, free: int) -> list[Trial]:
        """Let the algorithm go on as far as it can, and hand out the calls that it needs."""
        trials: list[Trial] = []
        while True:
            for owner in list(self._open):
                trials += self._trials(owner)
                if not owner.waiting and not owner.calls:
                    self._close(owner)
            if self._model.failures.hopeless:
                self.close_batches()
                self._model.failures.check()
            # The time limit ends evaluations under way. With none, the algorithm ends the run.
            self.finished = self.run.must_stop() and bool(self._open)
            room = free - len(trials)
            if self.finished or (self.run.overlaps and room <= 0):
                return trials
            if not (batches := self.run.ask(room)):
                return trials
            self._open += [_OpenBatch(batch, self._model.open_rows(batch)) for batch in batches]

    def tell(self, trial: Trial) -> None:
        """Fill a trial's outcomes into their batch."""
        request = self._requests.pop(trial)
        owner = request.owner
        owner.calls -= 1
        answers: Answers | None = trial.result.unstored
        if trial.kept:
            self._take_evaluation(request, trial, answers)
        elif answers is None or any(is_signalled(each.cause) for each in answers.failures.values()):
            owner.singly.update(request.rows)  # that finds the solution at fault
            owner.waiting += request.rows
        else:
            self._take_bundle(request, answers)
        self.on_count(self._count + sum(int(each.batch.done.sum()) for each in self._open))

    def close_batches(self) -> None:
        """Give the algorithm its open batches, as far as they are done."""
        for owner in list(self._open):
            self._close(owner)

    def _close(self, owner: _OpenBatch) -> None:
        batch = owner.batch
        self._open.remove(owner)
        self._model.failures.add(batch.X, batch.failures)
        self._count = self._count + 1 if self.run.overlaps else batch.reached
        self.run.tell(batch)

    def _trials(self, owner: _OpenBatch) -> list[Trial]:
        """The calls of a batch that can begin now."""
        model, batch = self._model, owner.batch
        if stored := [row for row in owner.waiting if batch.position + row in model.stored]:
            return self._hand_out(owner, [[row] for row in stored], bundled=False)
        while owner.waiting and self._may_call_here(owner) and not self.run.must_stop():
            [block] = model.blocks(batch, owner.waiting, 1)
            request = _Request(owner, block, model.call(batch, block))
            owner.waiting = []
            self._take_bundle(request, answer(model.problem, request.call))
        rows = [row for row in owner.waiting if not batch.done[row]]
        owner.waiting = rows
        workers = self._loop.backend.capacity
        if not rows or (workers == 1 and owner.calls):  # one worker's pace decides its next call
            return []
        singly = rows if model.calls_singly else [row for row in rows if row in owner.singly]
        if singly:
            blocks = [[row] for row in (singly[:1] if workers == 1 else singly)]
            return self._hand_out(owner, blocks, bundled=False)
        if owner.calls:  # what a bundle has left over waits for the other bundles
            return []
        return self._hand_out(owner, model.blocks(batch, rows, workers), bundled=True)

    def _may_call_here(self, owner: _OpenBatch) -> bool:
        """Whether the model is cheap and trusted, so that a worker would only slow it down."""
        is_trusted = owner.batch.position >= self._model.fast_from
        return self._model.pace.cheap and is_trusted and not owner.calls

    def _hand_out(
        self, owner: _OpenBatch, blocks: list[list[int]], *, bundled: bool
    ) -> list[Trial]:
        batch = owner.batch
        taken = {row for block in blocks for row in block}
        owner.waiting = [row for row in owner.waiting if row not in taken]
        owner.calls += len(blocks)
        trials = []
        for block in blocks:
            call = self._model.call(batch, block, seeded=not bundled)
            position = batch.position + block[0]
            if bundled:
                trial = Trial(position, Task({}, "", None, unstored={"call": call}), kept=False)
            else:
                trial = Trial(position, as_task(batch.X[block[0]], {"call": call}))
            self._requests[trial] = _Request(owner, block, call)
            trials.append(trial)
        return trials

    def _take_evaluation(self, request: _Request, trial: Trial, answers: Answers | None) -> None:
        model, batch = self._model, request.owner.batch
        new = as_evaluated(trial, model.problem.n_obj)
        if trial.recalled:
            model.replay(batch, new)
            return
        if answers is None:  # it has crashed or timed out
            failures: dict[int, Failure] = {0: new.failure} if new.failure else {}
            answers = Answers(new.f[None], np.array([new.violation]), failures, new.seconds)
        model.accept(batch, request.rows, request.call._replace(watch=False), answers)
        self.on_evaluation(new)

    def _take_bundle(self, request: _Request, answers: Answers) -> None:
        model, batch = self._model, request.owner.batch
        rows = request.rows[: len(answers.F)]
        was_open = ~batch.done[rows]
        keeps_all = not model.pace.cheap or batch.position < PROBATION
        if model.accept(batch, request.rows, request.call, answers):
            for index in range(len(rows)) if keeps_all else answers.slow_rows():
                if was_open[index]:
                    row = rows[index]
                    self._keep(Evaluated.of(batch.position + row, batch.X[row], answers, index))
        request.owner.waiting += [row for row in request.rows if not batch.done[row]]
        request.owner.waiting.sort()

    def _keep(self, new: Evaluated) -> None:
        self._loop.record(Trial(new.position, as_task(new.x), as_reply(new)))
        self.on_evaluation(new)
