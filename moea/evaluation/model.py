"""A user's function as one run calls it: with as much care as its speed is worth.

A slow one gets one solution a call, and each answer is remembered. A cheap one gets whole
batches. The result is the same either way, and for any number of workers, because the seed of
the global generators follows from the solution, or from its place in the run, alone.
"""

import hashlib
import random
import re
import warnings
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, nullcontext
from pickle import PicklingError
from time import perf_counter
from typing import Any, Protocol

import numpy as np

from moea.errors import EvaluationError, InputError
from moea.evaluation.batch import Batch, Evaluated
from moea.evaluation.calls import (
    Answers,
    Call,
    Failure,
    answer,
    describe,
    generators_restored,
    global_draws,
)
from moea.problems.benchmark import Benchmark
from moea.problems.problem import Problem

SLOW = 1e-3  # seconds an evaluation; remembering and storing one takes a fraction of that
_TIMED = 8  # evaluations before a function may count as cheap
_FAIR_START = 50, 1000  # the fewest and the most failures after which nothing is expected to work
_FAIR_SECONDS = 5.0  # failures that took this long need be no more than the fewest
_MOST_CAUSES = 20
_NOTHING = np.empty(0)
_NUMBER = re.compile(r"[-+]?\d[\d.]*(e[-+]?\d+)?")

Replies = Generator[list[tuple[int, Answers]], None, None]


class Workers(Protocol):
    """Other processes that make calls."""

    count: int
    most_calls: int  # into which to cut a batch of a slow function

    def run(self, calls: Sequence[Call]) -> Replies:
        """After each wait, yield the (index, answers) of the calls that have ended."""


def cause_kind(cause: str) -> str:
    """What causes that differ only in their numbers have in common."""
    return _NUMBER.sub("", cause)


class Parted(Exception):
    """A replay asked for another solution than the one that was evaluated at that place."""


def _go_on(_count: int) -> bool:
    return False


class Model:
    """The calls of one run.

    Attributes:
        keep: Is given each evaluation of a slow function when it ends.
        tick: Is told between calls how many evaluations the run has made. True ends the batch.
        draws: Whether the function has been seen to draw from a global generator.
        failures: How many evaluations failed, by cause.
        first_failure: The first in full, with its input.
        repeats: How many solutions were answered from memory.
    """

    def __init__(
        self, problem: Problem, seed: int, budget: int, workers: Workers | None = None
    ) -> None:
        self.problem, self.workers = problem, workers
        self.keep: Callable[[Evaluated], object] | None = None
        self.tick: Callable[[int], bool] = _go_on
        self.threshold, self.cheap, self.draws, self.worked = SLOW, False, False, False
        self.failures: dict[str, int] = {}
        self.first_failure: str | None = None
        self.repeats = self.made = 0  # `made` is how many the function evaluated
        self._seed = seed.to_bytes(8)
        self._fair_start = min(max(budget // 20, _FAIR_START[0]), _FAIR_START[1])
        self.batch_size, self._timed, self._seconds = 0, 0, 0.0
        self._first: float | None = None
        self._known: dict[bytes, Evaluated] = {}
        self._replay: dict[int, Evaluated] = {}
        self._causes: dict[str, str] = {}
        self._state = None if isinstance(problem, Benchmark) else random.getstate()
        self._shared = False  # the algorithm draws from the global generator, as Platypus's do

    @property
    def replaying(self) -> bool:
        """Whether stored evaluations are yet to be asked for."""
        return bool(self._replay)

    @property
    def seconds_each(self) -> float | None:
        """The mean time of an evaluation."""
        return self._seconds / self._timed if self._timed else self._first

    def recall(self, earlier: Sequence[Evaluated], *, replay: bool) -> None:
        """Take evaluations that were made before. A replay expects each at its place."""
        for each in earlier:
            self.worked |= each.failure is None
            if replay:
                self._replay[each.position] = each
            else:
                self._remember(each)

    def at_once(self, X: np.ndarray, position: int) -> tuple[np.ndarray, np.ndarray] | None:
        """The objectives and violations, if the function needs no care: cheap, and not random."""
        if not self.cheap or self.workers or self.draws or self._shared or self._replay:
            return None
        if (draws := global_draws()).happened():  # but not in the function
            draws.watch()
        errors: dict[int, BaseException] = {}
        started = perf_counter()
        F, violation = self.problem.assess(X, errors)
        seconds = perf_counter() - started
        if draws.happened():
            self.draws = True
            return None
        self._count(len(X), seconds, len(errors))
        if errors:
            self.tally(X, describe(errors, not self.failures))
            self.check_start()
        return F, violation

    def fill(self, batch: Batch) -> None:
        """Evaluate a batch, until it is done or `tick` ends it. An exception leaves it usable."""
        if self._timed < _TIMED:
            self._shared |= random.getstate() != self._state
        self.batch_size = len(batch.X)
        try:
            with nullcontext() if self.workers else generators_restored():
                rows = self._unknown(batch)
                while rows and not self.tick(batch.reached):
                    rows = self._make(batch, rows)
        finally:
            self.tally(batch.X, batch.failures)
        self.check_start()

    def tally(self, X: np.ndarray, failures: dict[int, Failure]) -> None:
        """Count failures. Causes that differ only in numbers are one, named after the first."""
        for row, (cause, details) in sorted(failures.items()):
            if self.first_failure is None:
                where = self.problem.where(X[row])
                self.first_failure = f"{cause}, at {where}\n{details}".rstrip()
            kind = cause_kind(cause)
            if len(self._causes) < _MOST_CAUSES:
                self._causes.setdefault(kind, cause)
            name = self._causes.get(kind, "other causes")
            self.failures[name] = self.failures.get(name, 0) + 1

    def check_start(self, *, ended: bool = False) -> None:
        """Raise if no evaluation has worked after a fair start, or in a run that has ``ended``."""
        if not self.worked and self.failures and (ended or self._hopeless()):
            failed = sum(self.failures.values())
            raise EvaluationError(
                f"{self.problem.name} failed in all of its first {failed:,} evaluations. The first "
                f"failure was {self.first_failure}"
            )

    def _hopeless(self) -> bool:
        enough = _FAIR_START[0] if self._seconds >= _FAIR_SECONDS else self._fair_start
        return not self.worked and max(self.made, sum(self.failures.values())) >= enough

    @property
    def _whole(self) -> bool:
        """A vectorized function's draws depend on the rows that it gets, so it must get all."""
        return self.draws and self.problem.vectorized

    @property
    def _by_place(self) -> bool:
        return self.problem.noisy or self._whole

    def _unknown(self, batch: Batch) -> list[int]:
        """Fill in what is known, and return the rows to evaluate."""
        rows = list(range(len(batch.X)))
        for row in rows if self._replay else ():
            if stored := self._replay.pop(batch.position + row, None):
                if not np.array_equal(stored.x, batch.X[row]):
                    raise Parted
                batch.fill(row, stored)
                self._remember(stored)
                self._time(1, stored.seconds)
        rows = np.flatnonzero(~batch.done).tolist()
        if self._by_place or (self.cheap and not self._replay):
            return rows
        first: dict[bytes, int] = {}
        for row in rows:
            if known := self._known.get(key := self._key(batch.X[row])):
                batch.fill(row, known)
            elif first.setdefault(key, row) != row:
                batch.copies.setdefault(first[key], []).append(row)
        self.repeats += len(rows) - len(first)
        return list(first.values())

    def _make(self, batch: Batch, rows: list[int]) -> list[int]:
        """Evaluate some or all of these rows, and return those that are left."""
        vectorized, everything = self.problem.vectorized, list(range(len(batch.X)))
        if self._whole:
            blocks = [everything]
        elif self.workers:
            parts = self.workers.count if vectorized or self.cheap else self.workers.most_calls
            step = -(-len(rows) // parts)
            blocks = [rows[i : i + step] for i in range(0, len(rows), step)]
        elif vectorized or self.cheap:
            blocks = [rows]
        else:  # while it is being timed, it may turn out cheap after any row
            blocks = [[row] for row in rows[: 1 if self.made <= _TIMED else None]]
        while blocks:
            calls = [self._call(batch, block) for block in blocks]
            lost, again = [], False
            with closing(self._run(calls)) as replies:
                for ended in replies:
                    for index, answers in ended:
                        block = blocks[index]
                        if len(answers.F) < len(block):  # one of them crashed or hung
                            lost += [[row] for row in block]
                            continue
                        self.draws |= answers.drew
                        if self._whole and block != everything and calls[index].watch:
                            again = True
                        elif calls[index].seeds or not answers.drew:
                            self._accept(batch, block, answers)
                    if self.tick(batch.reached) or self._hopeless():
                        return []
            if again:
                return everything
            blocks = lost
        return [row for row in rows if not batch.done[row]]

    def _call(self, batch: Batch, block: list[int]) -> Call:
        X, seeds = batch.X[block], []
        if self.draws or not self.cheap:
            for row in block[:1] if self.problem.vectorized else block:
                by_place = self.problem.noisy or self.problem.vectorized
                key = self._key(np.int64(batch.position + row) if by_place else batch.X[row])
                seeds.append(int.from_bytes(key[:8]))
        watch = not self.draws and (self.made <= _TIMED or self.cheap or self.problem.vectorized)
        return Call(X, seeds, watch, explain=not self.failures)

    def _run(self, calls: Sequence[Call]) -> Replies:
        if self.workers:
            yield from self.workers.run(calls)
        else:
            for index, call in enumerate(calls):
                yield [(index, answer(self.problem, call))]

    def _accept(self, batch: Batch, block: list[int], answers: Answers) -> None:
        F, violation, failures, seconds, _ = answers
        if failures and self.problem.on_error == "raise":
            cause, where = failures[0].cause, self.problem.where(batch.X[block[0]])
            raise EvaluationError(f"{self.problem.name} failed: {cause}, at {where}")
        careful = not self.cheap or seconds >= self.threshold * len(block)
        if careful or batch.copies:
            for i, row in enumerate(block):
                if not batch.done[row]:
                    outcome = F[i], float(violation[i]), failures.get(i), seconds / len(block)
                    new = Evaluated(batch.position + row, batch.X[row], *outcome)
                    if self.keep:
                        self.keep(new)
                    self._remember(new)
                    batch.fill(row, new)
        else:
            batch.F[block], batch.violation[block], batch.done[block] = F, violation, True
            batch.failures |= {block[i]: failure for i, failure in failures.items()}
        self._count(len(block), seconds, len(failures))

    def _remember(self, new: Evaluated) -> None:
        if not self._by_place:
            self._known[self._key(new.x)] = new._replace(x=_NOTHING)

    def _count(self, rows: int, seconds: float, failed: int) -> None:
        self.worked |= failed < rows
        if self.made:  # the first call may load data or compile
            self._time(rows, seconds)
        else:
            self._first = seconds / rows
        self.made += rows

    def _time(self, rows: int, seconds: float) -> None:
        self._timed += rows
        self._seconds += seconds
        self.cheap = self._timed >= _TIMED and self._seconds < self.threshold * self._timed

    def _key(self, value: Any) -> bytes:
        return hashlib.blake2b(self._seed + value.tobytes(), digest_size=16).digest()


class JoblibWorkers:
    """The workers of `moea.solve`, from an open `joblib.Parallel` that returns a generator."""

    def __init__(self, problem: Problem, parallel: Any) -> None:
        self.count, self._problem, self._parallel = parallel.n_jobs, problem, parallel
        self.most_calls = 4 * self.count  # the problem travels with each

    def run(self, calls: Sequence[Call]) -> Replies:
        """Yield the answers in order."""
        from concurrent.futures import BrokenExecutor

        from joblib import delayed

        name = self._problem.name
        try:
            replies = self._parallel(delayed(answer)(self._problem, call) for call in calls)
            with warnings.catch_warnings(action="ignore"), closing(replies):  # of dropped calls
                for reply in enumerate(replies):
                    yield [reply]
        except PicklingError as error:
            raise InputError(
                f"{name} uses something that cannot be sent to a worker process, such as a lock "
                "or a loaded library. Create that inside the function, or use one job."
            ) from error
        except BrokenExecutor as error:
            raise EvaluationError(
                f"a worker died while it evaluated {name}. studies.solve names the input, and can "
                "go on after a crash."
            ) from error
