"""An optimiser as the loop's search: its batches become trials.

A slow model has a trial for each evaluation. For a cheap or vectorized one, a trial is a *bundle*
of evaluations, and those that are worth keeping are stored when it has ended.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from moea.evaluation.batch import Batch, Evaluated
from moea.evaluation.calls import Answers, Call, Failure, answer
from moea.evaluation.model import Model
from moea.solver import Arguments
from moea.stepwise import Stepwise, can_overlap
from studies.results.evaluations import as_evaluated, as_reply, as_task
from tuning.execution.failures import is_signalled
from tuning.jobs.loop import Loop
from tuning.jobs.search import Search
from tuning.storage.records import Task, Trial

#: So many evaluations are stored, and made by a worker, however cheap the model seems.
PROBATION = 1000


class _OpenBatch:
    """A batch that is not done. The rows that are in no call yet wait in one of three queues."""

    def __init__(self, batch: Batch, model: Model) -> None:
        self.batch = batch
        rows = model.open_rows(batch)
        self.stored = [row for row in rows if batch.position + row in model.to_replay]
        self.waiting = deque(row for row in rows if batch.position + row not in model.to_replay)
        self.singly: deque[int] = deque()  # rows of a bundle that crashed or hung
        self.calls = 0  # under way

    def take_waiting(self) -> list[int]:
        rows = sorted(row for row in self.waiting if not self.batch.done[row])
        self.waiting.clear()
        return rows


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
        self.could_overlap = not asynchronous and can_overlap(args)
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
                if not (owner.waiting or owner.singly or owner.calls):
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
            self._open += [_OpenBatch(batch, self._model) for batch in batches]

    def tell(self, trial: Trial) -> None:
        """Fill a trial's outcomes into their batch."""
        request = self._requests.pop(trial)
        owner = request.owner
        owner.calls -= 1
        answers: Answers | None = trial.result.unstored
        if trial.kept:
            self._take_evaluation(request, trial, answers)
        elif answers is None or any(is_signalled(each.cause) for each in answers.failures.values()):
            # That finds the solution at fault.
            owner.singly += (row for row in request.rows if not owner.batch.done[row])
        else:
            self._take_bundle(request, answers)
        done = sum(np.count_nonzero(each.batch.done) for each in self._open)
        self.on_count(self._count + int(done))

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
        if owner.stored:
            rows, owner.stored = owner.stored, []
            return [self._trial(owner, [row], bundled=False) for row in rows]
        while self._may_call_here(owner) and (rows := owner.take_waiting()):
            [block] = model.blocks(batch, rows, 1)
            request = _Request(owner, block, model.call(batch, block))
            self._take_bundle(request, answer(model.problem, request.call))
        workers = self._loop.backend.capacity
        if workers == 1 and owner.calls:  # each call's time decides what the next one is
            return []
        if queue := owner.singly or (owner.waiting if model.calls_singly else None):
            rows = [queue.popleft() for _ in range(1 if workers == 1 else len(queue))]
            return [self._trial(owner, [row], bundled=False) for row in rows]
        # What a bundle has left over waits for the other bundles.
        if owner.calls or not (rows := owner.take_waiting()):
            return []
        blocks = model.blocks(batch, rows, workers)
        return [self._trial(owner, block, bundled=True) for block in blocks]

    def _may_call_here(self, owner: _OpenBatch) -> bool:
        """Whether the model is cheap and trusted, so that a worker would only slow it down."""
        is_trusted = owner.batch.position >= self._model.fast_from
        return self._model.pace.cheap and is_trusted and not (owner.calls or self.run.must_stop())

    def _trial(self, owner: _OpenBatch, rows: list[int], *, bundled: bool) -> Trial:
        batch = owner.batch
        call = self._model.call(batch, rows, seeded=not bundled)
        if bundled:
            task = Task({}, "", None, unstored={"call": call})
        else:
            task = as_task(batch.X[rows[0]], {"call": call})
        trial = Trial(batch.position + rows[0], task, kept=not bundled)
        self._requests[trial] = _Request(owner, rows, call)
        owner.calls += 1
        return trial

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

    def _keep(self, new: Evaluated) -> None:
        self._loop.record(Trial(new.position, as_task(new.x), as_reply(new)))
        self.on_evaluation(new)
