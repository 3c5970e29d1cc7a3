"""What a run says while it goes: an estimate, its first failure, and its progress."""

import time

from moea import Progress
from moea.evaluation.model import SLOW, Evaluated, Model
from moea.solver import Arguments
from studies.terminal import Status, duration, note

_QUIET_SECONDS = 2.0  # a cheap run that ends sooner needs no estimate
_LONG = 3600  # seconds; a run that takes longer gets advice


class Meter:
    """Follows one run. `jobs` is None on a cluster."""

    def __init__(self, args: Arguments, model: Model, jobs: int | None, stored: bool) -> None:
        self._args, self._model, self._jobs, self._stored = args, model, jobs, stored
        self._total = None if args.unit == "time_limit" else args.budget
        self._status = Status(self._total)
        self._since: tuple[float, int] | None = None  # the time and count at the end of a replay
        self._latest: Progress | None = None
        self._announced = self._advised = False
        self.showed_failure = False

    def generation(self, progress: Progress) -> None:
        """Take a finished generation."""
        size, jobs = self._model.batch_size, self._jobs or 1
        if self._latest and 0 < size < jobs and not self._advised and self._model.made > 2 * jobs:
            self._advised = progress.evaluations < self._args.budget
            if self._advised:
                name, batched = self._args.algorithm.name, "batch" in self._args.algorithm.options
                advice = " A larger batch (--batch) keeps them busy." * batched
                self._say(f"{name} offers {size} at a time, so some of {jobs} jobs idle.{advice}")
        self._latest = progress
        self.count(progress.evaluations)

    def evaluated(self, new: Evaluated) -> None:
        """Show the first failure at once, if the end of the run is far away."""
        if new.failure and not self.showed_failure and self._announced and self._model.worked:
            self.showed_failure = True
            where = self._args.problem.where(new.x)
            self._say(
                f"First failure: {new.failure.cause}, at {where}\n{new.failure.details}".strip()
            )

    def count(self, done: int) -> None:
        """Take the number of evaluations so far."""
        now, model = time.monotonic(), self._model
        if self._since is None or model.replaying:
            self._since = now, done
            return
        slow = model.made > 1 and (model.seconds_each or 0) >= SLOW and not model.cheap
        if not self._announced and done > self._since[1]:
            if slow or now - self._since[0] >= _QUIET_SECONDS:
                self._announce(done, now)
        elif self._status.due:
            self._status.show(done, self._line(done, now))

    def close(self) -> None:
        """End the display."""
        self._status.close()

    def _say(self, text: str) -> None:
        self._status.close()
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
        self._announced, each, jobs = True, self._model.seconds_each, self._jobs
        shared = each / (jobs or 1) if each and each >= SLOW else None
        left = self._left(done, now, shared) or 0.0
        text = f"Estimated time: {duration(left)}"
        text += f" for {self._total - done:,} more evaluations" if self._total else ""
        if shared and each:
            where = "one worker" if jobs is None else f"{jobs} job{'s' * (jobs > 1)}"
            text += f", at {duration(each)} each on {where}"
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
