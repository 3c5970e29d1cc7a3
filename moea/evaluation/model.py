"""A user's function as one run calls it: with as much care as its speed is worth.

A slow one gets one solution a call, and each answer is remembered. A cheap one gets whole
batches. The result is the same either way, and for any number of workers, because the seed of
the global generators follows from the solution, or from its position in the run, alone.
"""

import hashlib
import math
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, nullcontext
from time import perf_counter
from typing import Any

import numpy as np

from moea.errors import EvaluationError
from moea.evaluation.batch import Batch, Evaluated
from moea.evaluation.calls import Answers, Call, answer, describe, generators_restored, global_draws
from moea.evaluation.details import DetailLog
from moea.evaluation.failures import FailureLog
from moea.evaluation.pace import TIMED, Pace, UntilSlow
from moea.evaluation.workers import JoblibWorkers
from moea.problems.calling import assess
from moea.problems.outcome import Assessed
from moea.problems.problem import Problem

_CALLS_PER_WORKER = 4  # for a batch of a slow function; the problem travels with each
_NOTHING = np.empty(0)


def _go_on(_count: int) -> bool:
    return False


class Model:
    """Plans the calls of one run, and takes their answers.

    `fill` makes the calls itself. A caller that has workers of its own uses `open_rows`, `blocks`,
    `call` and `accept` in the same way.

    Attributes:
        tick: Is told between calls how many evaluations the run has made. True ends the batch.
        keep: If set, a cheap call ends after any slow evaluation, and `at_once` passes that here.
        fast_from: The position from which `at_once` may call the function in this process.
        to_replay: The positions whose outcomes the caller has stored, and has yet to `replay`.
        draws: Whether the function has been seen to draw from a global generator.
        repeats: How many solutions were answered from memory.
        details: The constraint values and further outputs, for the result.
    """

    def __init__(
        self, problem: Problem, seed: int, budget: int, workers: JoblibWorkers | None = None
    ) -> None:
        self.problem = problem
        self.pace = Pace()
        self.failures = FailureLog(problem, budget, self.pace)
        self.tick: Callable[[int], bool] = _go_on
        self.keep: Callable[[Evaluated], object] | None = None
        self.fast_from = math.inf if workers else 0
        self.to_replay: set[int] = set()
        self.draws = False
        self.repeats = 0
        self.details = DetailLog()
        self._workers = workers
        self._seed = seed.to_bytes(8)
        self._known: dict[bytes, Evaluated] = {}

    @property
    def replaying(self) -> bool:
        """Whether stored evaluations are yet to be asked for."""
        return bool(self.to_replay)

    def needs_no_care(self, position: int, count: int) -> bool:
        """Whether so many evaluations may be made here, with no seeds, memory or replay."""
        if not self.pace.cheap or self.draws or position < self.fast_from:
            return False
        return not self.to_replay or self.to_replay.isdisjoint(range(position, position + count))

    def at_once(self, X: np.ndarray, position: int) -> tuple[np.ndarray, np.ndarray] | None:
        """The fast path, for a function that is cheap and not random: objectives and violations.

        They are those of the first rows only, if one of them was slow.
        """
        if not self.needs_no_care(position, len(X)):
            return None
        if (draws := global_draws()).happened():  # but not in the function
            draws.watch()
        errors: dict[int, BaseException] = {}
        until_slow = UntilSlow() if self.keep else None
        started = perf_counter()
        F, violation, details = assessed = assess(self.problem, X, errors, until_slow)
        seconds = perf_counter() - started
        if draws.happened():
            self.draws = True
            return None
        self.pace.count(len(F), seconds, len(errors))
        failures = describe(errors, not self.failures.counts) if errors else {}
        if details is not None:
            self.details.add(X, assessed)
        if self.keep and until_slow:
            slow_seconds = until_slow.slow_seconds
            answers = Answers(F, violation, failures, seconds, False, slow_seconds, details)
            for row in answers.slow_rows():
                self.keep(Evaluated.of(position + row, X[row], answers, row))
        if failures:
            self.failures.add(X, failures)
        return F, violation

    def fill(self, batch: Batch) -> None:
        """Evaluate a batch, until it is done or `tick` ends it. An exception leaves it usable."""
        try:
            with nullcontext() if self._workers else generators_restored():
                rows = self.open_rows(batch)
                while rows and self._make(batch, rows):
                    rows = [row for row in rows if not batch.done[row]]
        finally:
            self.failures.add(batch.X, batch.failures)
        self.failures.check()

    def open_rows(self, batch: Batch) -> list[int]:
        """Fill in the solutions that are remembered, and return the rows to evaluate."""
        rows = np.flatnonzero(~batch.done).tolist()
        if self._by_position or (self.pace.cheap and not self.to_replay):
            return rows
        first: dict[bytes, int] = {}
        new = []
        for row in rows:
            key = self._key(batch.X[row])
            if batch.position + row in self.to_replay:
                first.setdefault(key, row)
                new.append(row)
            elif known := self._known.get(key):
                batch.fill(row, known)
                self._log(batch.X[row], known)
            elif first.setdefault(key, row) != row:
                batch.copies.setdefault(first[key], []).append(row)
            else:
                new.append(row)
        self.repeats += len(rows) - len(new)
        return new

    @property
    def calls_singly(self) -> bool:
        """Whether each solution should have a call of its own."""
        return not (self.problem.vectorized or self.pace.cheap)

    def blocks(self, batch: Batch, rows: list[int], parts: int) -> list[list[int]]:
        """Cut rows into at most so many calls."""
        if self._needs_whole_batches:
            return [list(range(len(batch.X)))]
        step = -(-len(rows) // parts)
        return [rows[start : start + step] for start in range(0, len(rows), step)]

    def call(self, batch: Batch, block: list[int], *, seeded: bool = False) -> Call:
        """The call that evaluates these rows. A cheap one has seeds only if it needs them."""
        vectorized, cheap = self.problem.vectorized, self.pace.cheap
        seeds = []
        if seeded or self.draws or not cheap:
            by_position = self.problem.noisy or vectorized
            for row in block[:1] if vectorized else block:
                key = self._key(np.int64(batch.position + row) if by_position else batch.X[row])
                seeds.append(int.from_bytes(key[:8]))
        watch = not self.draws and (self.pace.made <= TIMED or cheap or vectorized)
        explain = not self.failures.counts
        return Call(batch.X[block], seeds, watch, explain, until_slow=self.keep is not None)

    def accept(self, batch: Batch, block: list[int], call: Call, answers: Answers) -> bool:
        """Fill in a call's answers, which may be of its first rows only.

        Return False if they do not count, since the function turned out to need other seeds.
        """
        self.draws |= answers.drew
        is_part = self._needs_whole_batches and len(block) < len(batch.X)
        if (answers.drew and not call.seeds) or (is_part and call.watch):
            return False
        block = block[: len(answers.F)]
        failures = answers.failures
        if failures and self.problem.on_error == "raise":
            where = self.problem.where(batch.X[block[0]])
            cause, details = failures[0]
            raise EvaluationError(
                f"{self.problem.name} failed: {cause}, at {where}\n{details}".rstrip()
            )
        if not self.pace.cheap or batch.copies or self._needs_whole_batches:
            for index, row in enumerate(block):
                if not batch.done[row]:
                    new = Evaluated.of(batch.position + row, batch.X[row], answers, index)
                    self.remember(new)
                    batch.fill(row, new)
        else:
            batch.F[block] = answers.F
            batch.violation[block] = answers.violation
            batch.done[block] = True
            batch.failures |= {block[index]: failure for index, failure in failures.items()}
            if answers.details is not None:
                assessed = Assessed(answers.F, answers.violation, answers.details)
                self.details.add(batch.X[block], assessed)
        self.failures.worked |= len(failures) < len(block)
        self.pace.count(len(block), answers.seconds, len(failures))
        return True

    def replay(self, batch: Batch, known: Evaluated) -> None:
        """Fill in a stored evaluation."""
        self.to_replay.discard(known.position)
        self.remember(known)
        self.pace.time(1, known.seconds, known.failure is not None)
        batch.fill(known.position - batch.position, known)

    def remember(self, known: Evaluated) -> None:
        """Keep an evaluation, to answer if its solution comes again."""
        self.failures.worked |= known.failure is None
        self._log(known.x, known)
        if not self._by_position:
            self._known[self._key(known.x)] = known._replace(x=_NOTHING)

    def _log(self, x: np.ndarray, known: Evaluated) -> None:
        if known.details or known.violation > 0:
            violation = np.array([known.violation])
            self.details.add(x[None], Assessed(known.f[None], violation, [known.details]))

    @property
    def _needs_whole_batches(self) -> bool:
        """A vectorized function's draws depend on the rows that it gets, so it must get all."""
        return self.draws and self.problem.vectorized

    @property
    def _by_position(self) -> bool:
        return self.problem.noisy or self._needs_whole_batches

    def _make(self, batch: Batch, rows: list[int]) -> bool:
        """Evaluate some or all of these rows. Return False if the batch must end."""
        if self.tick(batch.reached):
            return False
        parts = self._workers.count if self._workers else 1
        if self.calls_singly and self._workers:
            parts *= _CALLS_PER_WORKER
        elif self.calls_singly:  # while it is being timed, it may turn out cheap after any row
            rows = rows[:1] if self.pace.made <= TIMED else rows
            parts = len(rows)
        blocks = self.blocks(batch, rows, parts)
        calls = [self.call(batch, block) for block in blocks]
        with closing(self._run(calls)) as replies:
            for block, call, answers in zip(blocks, calls, replies, strict=True):
                self.accept(batch, block, call, answers)
                if self.tick(batch.reached) or self.failures.hopeless:
                    return False
        return True

    def _run(self, calls: Sequence[Call]) -> Generator[Answers, None, None]:
        if self._workers:
            return self._workers.run(calls)
        return (answer(self.problem, call) for call in calls)

    def _key(self, value: Any) -> bytes:
        return hashlib.blake2b(self._seed + value.tobytes(), digest_size=16).digest()
