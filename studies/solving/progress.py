"""What a run says while it goes: an estimate, its first failure, and its progress."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import moea
from moea import Progress, Result
from moea.evaluation.batch import Evaluated
from moea.evaluation.model import Model
from moea.evaluation.pace import SLOW
from moea.solver import Arguments
from studies.terminal import COMPILING, duration, note

if TYPE_CHECKING:
    from tuning.status import Status

_QUIET_SECONDS = 2.0  # a cheap run that ends sooner needs no estimate
_LONG = 3600  # seconds; a run that takes longer gets advice


def warm_up(args: Arguments, verbose: bool) -> None:
    """Load the algorithm's kernels, so that neither a time limit nor an estimate counts that."""
    if args.algorithm.name in moea.ALGORITHMS:
        notify = (lambda: note(COMPILING)) if verbose else None
        moea.warm_up(args.problem, [args.algorithm.name], notify)


class Meter:
    """Follows one run. `jobs` counts the workers, which may change on a cluster."""

    def __init__(
        self, args: Arguments, model: Model, jobs: Callable[[], int], stored: bool
    ) -> None:
        self._args, self._model, self._jobs, self._stored = args, model, jobs, stored
        self._total = None if args.unit == "time_limit" else args.budget
        self._status: Status | None = None  # until the estimate is announced
        self._since: tuple[float, int] | None = None  # the time and count at the end of a replay
        self._latest: Progress | None = None
        self._announced = False
        self._showed_failure = False

    def generation(self, progress: Progress) -> None:
        """Take a finished generation."""
        self._latest = progress
        self.count(progress.evaluations)

    def evaluated(self, new: Evaluated) -> None:
        """Show the first failure at once, if the end of the run is far away."""
        worked = self._model.failures.worked
        if new.failure and not self._showed_failure and self._announced and worked:
            self._showed_failure = True
            where = self._args.problem.where(new.x)
            self._say(
                f"First failure: {new.failure.cause}, at {where}\n{new.failure.details}".strip()
            )

    def count(self, done: int) -> None:
        """Take the number of evaluations so far."""
        now, pace = time.monotonic(), self._model.pace
        if self._since is None or self._model.replaying:
            self._since = now, done
            return
        slow = pace.made > 1 and (pace.seconds_each or 0) >= SLOW and not pace.cheap
        if not self._announced and done > self._since[1]:
            if slow or now - self._since[0] >= _QUIET_SECONDS:
                self._announce(done, now)
        elif self._status and self._status.due:
            self._status.show(done, self._line(done, now))

    def advise(self, message: str) -> None:
        """Show a remark of the loop's."""
        self._say(f"{message[0].upper()}{message[1:]}.")

    def conclude(self, result: Result) -> None:
        """Say what the run has found out about the model."""
        if result.first_failure and self._model.failures.worked and not self._showed_failure:
            self._showed_failure = True
            note(f"First failure: {result.first_failure}")
        if self._model.draws and result.repeats:
            note(
                "The model draws random numbers. With --noisy a repeated solution is evaluated "
                "afresh."
            )

    def close(self) -> None:
        """End the display."""
        if self._status:
            self._status.close()

    def _say(self, text: str) -> None:
        self.close()
        note(text)

    def _left(self, done: int, now: float, each: float | None = None) -> float | None:
        """The seconds to go, at `each` an evaluation or else at the rate so far."""
        assert self._since is not None
        spent, made, limit = now - self._since[0], done - self._since[1], self._args.time_limit
        ends = [max(limit - spent, 0)] if limit else []
        if self._total and made > 0:
            ends.append(max(self._total - done, 0) * (each or spent / made))
        return min(ends, default=None)

    def _announce(self, done: int, now: float) -> None:
        from tuning.status import Status  # only here, so that a short run need not load `tuning`

        self._status = Status(self._total)
        self._announced, each, jobs = True, self._model.pace.seconds_each, self._jobs()
        shared = each / jobs if each and each >= SLOW else None
        left = self._left(done, now, shared) or 0.0
        text = f"Estimated time: {duration(left)}"
        text += f" for {self._total - done:,} more evaluations" if self._total else ""
        if shared and each:
            text += f", at {duration(each)} each on {jobs} job{'s' * (jobs > 1)}"
        text += "."
        if left > _LONG and self._args.unit == "generations":
            text += " A budget such as --evaluations 1000 suits a slow model better."
        if left > _LONG and not self._stored:
            text += " Without --out, a stopped run cannot go on."
        self._say(text)

    def _line(self, done: int, now: float) -> str:
        parts = [f"{done:,}" + (f" of {self._total:,}" if self._total else "") + " evaluations"]
        if self._latest:
            parts.append(f"front of {len(self._latest.F):,}")
            parts += [f"{self._latest.invalid:,} invalid"] * bool(self._latest.invalid)
        if (left := self._left(done, now)) is not None:
            parts.append(f"{duration(left)} left")
        return ", ".join(parts)


class SeedMeters:
    """One estimate and one display for the runs of several seeds."""

    def __init__(self, args: Arguments, runs: int, stored: bool) -> None:
        limit = args.time_limit and args.time_limit * runs
        self._args = replace(args, budget=args.budget * runs, time_limit=limit)
        self._stored = stored
        self._counts: dict[int, int] = {}
        self._meter: Meter | None = None

    def of(self, seed: int, model: Model, jobs: Callable[[], int]) -> Meter:
        """The meter that one seed's run reports to."""
        self._meter = self._meter or Meter(self._args, model, jobs, self._stored)
        return _SeedMeter(self._meter, self._counts, seed, model)


class _SeedMeter(Meter):
    """Adds one seed's count to those of the others, for the meter of them all."""

    def __init__(self, whole: Meter, counts: dict[int, int], seed: int, model: Model) -> None:
        self._whole = whole
        self._counts = counts
        self._seed = seed
        self._model = model

    def count(self, done: int) -> None:
        self._counts[self._seed] = done
        self._whole._model = self._model
        self._whole.count(sum(self._counts.values()))

    def evaluated(self, new: Evaluated) -> None:
        self._whole.evaluated(new)

    def conclude(self, result: Result) -> None:
        self._whole.conclude(result)

    def close(self) -> None:
        self._whole.close()
