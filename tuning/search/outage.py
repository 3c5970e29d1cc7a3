"""Stopping a job whose target does not work, or has stopped working."""

import math
import warnings
from collections import Counter, deque
from collections.abc import Iterable, Sequence

from tuning.execution.evaluator import Evaluator
from tuning.execution.failures import NoGoodRun, Outage
from tuning.storage.records import AnyTask, Run
from tuning.tuners.base import SEED_LIMIT, key_of, next_seed

# A job gives up when this many runs, of this many configurations, have failed and none has worked.
GIVE_UP_RUNS = 20
GIVE_UP_CONFIGS = 10
STREAK = 12  # failures in a row, after which configurations that worked are run as controls
_CONTROLS = 5
_FLUKE = 1e-6  # the chance of a streak of unfinished runs, from which the target may be hanging
_OVERLAP = 128  # runs; with workers, an outage also hits some that were asked for before its streak


class Watch:
    """Sees a job's runs in order. `streak` is the failed runs since the last that worked."""

    def __init__(self, evaluator: Evaluator, earlier: Sequence[Run] = ()) -> None:
        self.streak: list[Run] = []
        self.good = deque((run for run in earlier if run.cost is not None), _CONTROLS)
        self._evaluator = evaluator
        self._recent: deque[Run] = deque(maxlen=_OVERLAP)
        self._unfinished: list[Run] = []  # the censored runs since the last that finished
        self._quickest: list[Run] = []
        self._seen = self._finished = 0
        for run in earlier:
            self._time(run)
        self._unfinished = []

    def see(self, run: Run) -> None:
        """Take the next run."""
        self._recent.append(run)
        self._time(run)
        if run.cost is None:
            self.streak.append(run)
        else:
            self.good.append(run)
            self.streak = []

    def check(self) -> list[Run]:
        """Repeat runs that worked, with new seeds, until one works again; else raise `Outage`."""
        controls: list[Run] = []
        seed = self.streak[-1].seed
        for turn in range(_CONTROLS):
            model, seed = self.good[-1 - turn % len(self.good)], next_seed(seed)
            controls.append(self._hurry((model.config, model.instance, SEED_LIMIT + seed)))
            if controls[-1].cost is not None:
                self.streak = []
                return controls
        causes = set(map(_cause, controls))
        early = [run for run in self._recent if _cause(run) in causes]
        self._evaluator.store.forget(early + self.streak + controls)
        raise Outage(
            f"the target has stopped working: {len(self.streak)} runs in a row failed, and so did "
            f"{_CONTROLS} repeats of runs that had worked. They are not kept, so mend the cause "
            f"and repeat the job to resume it. {explain_failures(controls)}"
        )

    def check_hanging(self) -> None:
        """With a cutoff, a target that hangs seems merely slow. Raise `Outage` if it does.

        Once too many runs in a row have not finished for that to be chance, the quickest runs are
        repeated, with new seeds and the job's whole cutoff.
        """
        streak = self._unfinished
        if len(streak) < 2 * STREAK or len(self._quickest) < _CONTROLS:
            return
        usual = 1 - self._finished / (self._seen - len(streak) + 1)
        if len(streak) * math.log(usual) > math.log(_FLUKE):
            return
        self._unfinished, controls, seed = [], [], streak[-1].seed
        for model in self._quickest:
            seed = next_seed(seed)
            controls.append(self._hurry((model.config, model.instance, SEED_LIMIT + seed)))
            if not controls[-1].censored:
                return
        self._evaluator.store.forget(streak + controls)
        raise Outage(
            f"the target seems to hang: {len(streak)} runs in a row reached their cutoffs, and so "
            f"did repeats of {_CONTROLS} that had taken at most {model.seconds:.3g} s. They are "
            "not kept, so mend the cause and repeat the job to resume it."
        )

    def probe(self, upcoming: Iterable[AnyTask]) -> None:
        """While nothing has worked, try other configurations early; give up if they fail too."""
        runs = list(self.streak)
        seen = {key_of(run.config) for run in runs}
        for task in upcoming:
            if len(seen) < GIVE_UP_CONFIGS and key_of(task[0]) not in seen:
                seen.add(key_of(task[0]))
                runs.append(self._hurry(task))
                if runs[-1].cost is not None:
                    self.good.append(runs[-1])
                    self.streak = []
                    return
        if len(seen) >= GIVE_UP_CONFIGS:
            raise self.give_up(runs)

    def give_up(self, runs: Sequence[Run]) -> NoGoodRun:
        """The fault is most likely in the set-up. Once that is mended, these must be run again."""
        self._evaluator.store.forget(runs)
        return NoGoodRun(f"the first {len(runs)} runs all failed. {explain_failures(runs)}")

    def _time(self, run: Run) -> None:
        if run.cutoff is None or run.cost is None:
            return
        self._seen += 1
        if run.censored:
            self._unfinished.append(run)
        else:
            self._finished, self._unfinished = self._finished + 1, []
            self._quickest = sorted([*self._quickest, run], key=lambda r: r.seconds)[:_CONTROLS]

    def _hurry(self, task: AnyTask) -> Run:
        return self._evaluator.wait(self._evaluator.submit([task], urgent=True)[0])


def _cause(run: Run) -> str:
    return (run.error or "").partition("\n")[0]


def explain_failures(runs: Sequence[Run]) -> str:
    """The first failed run in full, and a count of the commonest causes."""
    errors = [(run, run.error) for run in runs if run.error is not None]
    first, error = errors[0]
    where = f" on instance {first.instance!r}" if first.instance else ""
    text = f"The first failure, of {first.config}{where} with seed {first.seed}:\n{error}"
    causes = Counter(_cause(run) for run, _ in errors)
    if len(causes) > 1:
        text += "\nThe commonest causes:"
        text += "".join(f"\n  {count} × {cause}" for cause, count in causes.most_common(3))
    return text


def warn_of_failures(own: list[Run], history: list[Run]) -> None:
    """Say what the best configuration's cost leaves out: whole instances, or its failed runs."""
    solved = {run.instance for run in history if run.cost is not None}
    failures = [run for run in own if run.error is not None]
    tries = Counter(run.instance for run in history if run.instance not in solved)
    barren = {key for key, count in tries.items() if count > 2}
    if barren := barren | ({run.instance for run in failures} - solved):
        names = ", ".join(map(repr, sorted(barren)[:5]))
        message = f"no configuration worked on the instances {names}, so costs leave them out"
        failures = [run for run in history if run.instance in barren]
    elif failures:
        others = sum(run.error is not None for run in history) - len(failures)
        message = (
            f"{len(failures)} of the best configuration's {len(own)} runs failed, and its cost "
            "leaves them out"
        )
        if others:
            message += f"; the others failed too, in {others} of {len(history) - len(own)} runs"
    else:
        return
    warnings.warn(f"{message}. {explain_failures(failures)}", stacklevel=5)
