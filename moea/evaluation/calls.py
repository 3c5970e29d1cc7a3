"""One call of a problem's function, in this process or in a worker."""

# ruff: noqa: NPY002 (users' models draw from the global generator)

import random
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from moea._kernels import generators
from moea.evaluation.pace import SLOW, UntilSlow
from moea.problems.calling import NoAnswer, assess
from moea.problems.outcome import DetailRows, Details
from moea.problems.problem import Problem

_LONGEST_CAUSE, _LONGEST_DETAILS = 200, 4000


class Failure(NamedTuple):
    """Why an evaluation failed: one line, and a traceback if there is one."""

    cause: str
    details: str = ""


class Call(NamedTuple):
    """Solutions to evaluate. ``seeds`` has one for each, one for all, or none."""

    X: np.ndarray
    seeds: Sequence[int] = ()
    watch: bool = False  # find out whether the function draws from a global generator
    explain: bool = False  # give the first failure's traceback
    until_slow: bool = False  # leave out the solutions after one that was slow


class Answers(NamedTuple):
    """What a call gave. ``failures`` goes by row, and ``drew`` is known only if it was watched."""

    F: np.ndarray
    violation: np.ndarray
    failures: dict[int, Failure]
    seconds: float
    drew: bool = False
    slow_seconds: float = 0.0  # of the last row, if the call ended because that was slow
    details: DetailRows | None = None

    def details_of(self, row: int) -> Details | None:
        """A row's constraint values and further outputs."""
        return None if self.details is None else self.details[row]

    def seconds_of(self, row: int) -> float:
        """A row's time. Rows that were not timed alone share theirs equally."""
        if not self.slow_seconds:
            return self.seconds / len(self.F)
        if row == len(self.F) - 1:
            return self.slow_seconds
        return max(self.seconds - self.slow_seconds, 0.0) / (len(self.F) - 1)

    def slow_rows(self) -> range:
        """The rows that were slow."""
        if self.slow_seconds:
            return range(len(self.F) - 1, len(self.F))
        return range(len(self.F) if self.seconds >= SLOW * len(self.F) else 0)


def _quick_to_set(state: Any) -> Any:
    """NumPy reads a Mersenne Twister's key item by item, and a list far faster than an array."""
    if state["bit_generator"] == "MT19937":
        state["state"]["key"] = state["state"]["key"].tolist()
    return state


class Draws:
    """Notices draws from NumPy's, Python's and Numba's global generators, in about a microsecond.

    The first two each have a twin in step: both give the same next number unless somebody drew.
    """

    def __init__(self) -> None:
        self._numpy = np.random.get_bit_generator()  # type: ignore[attr-defined,unused-ignore]
        self._twins = type(self._numpy)(0), random.Random(0)
        self._numbas = generators.position()

    def watch(self) -> None:
        """Bring the twins in step."""
        self._twins[0].state = _quick_to_set(self._numpy.state)
        self._twins[1].setstate(random.getstate())
        self._numbas = generators.position()

    def happened(self) -> bool:
        """Whether anybody drew since `watch`. This takes one number from each twinned one."""
        numpys, pythons = self._twins
        return (
            random.random() != pythons.random()
            or self._numpy.random_raw() != numpys.random_raw()
            or generators.position() != self._numbas
        )


@contextmanager
def generators_restored() -> Iterator[None]:
    """Leave the global generators as they were found."""
    numpys = _quick_to_set(np.random.get_state(legacy=False))
    pythons, numbas = random.getstate(), generators.get_states()
    try:
        yield
    finally:
        np.random.set_state(numpys)
        random.setstate(pythons)
        generators.set_states(numbas)


global_draws = cache(Draws)


def answer(problem: Problem, call: Call) -> Answers:
    """Make a call. Unless the problem counts failures as infeasible, the first is raised."""
    X, seeds = call.X, call.seeds
    errors: dict[int, BaseException] = {}
    until_slow = UntilSlow() if call.until_slow and len(X) > 1 else None
    if len(seeds) > 1:
        parts = [
            answer(problem, call._replace(X=X[i : i + 1], seeds=(seed,), until_slow=False))
            for i, seed in (until_slow or iter)(enumerate(seeds))
        ]
        each = [part.details_of(0) for part in parts]
        return Answers(
            np.concatenate([part.F for part in parts]),
            np.concatenate([part.violation for part in parts]),
            {i: part.failures[0] for i, part in enumerate(parts) if part.failures},
            sum(part.seconds for part in parts),
            any(part.drew for part in parts),
            until_slow.slow_seconds if until_slow else 0.0,
            each if any(each) else None,
        )
    if seeds:
        np.random.seed(seeds[0] % 2**32)
        random.seed(seeds[0])
        generators.seed(seeds[0] % 2**32)
    if call.watch:
        global_draws().watch()
    started = time.perf_counter()
    F, violation, details = assess(problem, X, errors, until_slow)
    seconds = time.perf_counter() - started
    failures = describe(errors, call.explain) if errors else {}
    drew = call.watch and global_draws().happened()
    slow_seconds = until_slow.slow_seconds if until_slow else 0.0
    return Answers(F, violation, failures, seconds, drew, slow_seconds, details)


def describe(errors: dict[int, BaseException], explain: bool) -> dict[int, Failure]:
    """Exceptions as text, which can leave a worker. Only the first has a traceback: it is slow."""
    failures: dict[int, Failure] = {}
    for row, error in errors.items():
        line, _, details = str(error).strip().partition("\n")
        if not isinstance(error, NoAnswer):
            line, details = f"{type(error).__name__}: {line}".removesuffix(": "), ""
            if explain and not failures:
                details = users_traceback(error)
        failures[row] = Failure(line[:_LONGEST_CAUSE], details[-_LONGEST_DETAILS:])
    return failures


def users_traceback(error: BaseException) -> str:
    """An exception's traceback from the user's function on."""
    frames = error.__traceback__
    ours = Problem.__module__, assess.__module__
    while frames and frames.tb_frame.f_globals.get("__name__") in ours:
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames)).rstrip()
