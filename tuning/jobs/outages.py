"""Stopping a job whose target does not work, or has stopped working.

Failures in a row may be the search's own fault. So trials that have worked are run again, as
controls. If those fail too, the cause lies outside, and none of the failures is a result.
"""

import math
from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence

from tuning.execution.failures import NoGoodRun, Outage
from tuning.jobs.seeds import SEED_LIMIT, next_seed
from tuning.storage.records import Run, Task, Trial, config_key
from tuning.storage.store import Store

# A job gives up when this many runs, of this many configurations, have failed and none has worked.
GIVE_UP_RUNS = 20
GIVE_UP_CONFIGS = 10
STREAK = 12  # failures in a row, after which controls are run
_LAST_STREAK = 3  # the same at the end of a search
_CONTROLS = 5
_UNLIKELY = 1e-3  # the chance of a streak of failures, from which a solution is worth repeating
_FLUKE = 1e-6  # the chance of a streak of unfinished runs, from which the target may be hanging
_OVERLAP = 128  # runs; with workers, an outage also hits some that were asked for before its streak
_ADVICE = "They do not count, so mend the cause and repeat the job to resume it."


class Watch:
    """Sees a search's trials as they are told. `run_now` runs one ahead of all that wait."""

    def __init__(
        self, store: Store, run_now: Callable[[Task], Trial], earlier: Sequence[Trial] = ()
    ) -> None:
        self._store = store
        self._run_now = run_now
        self._streak: list[Trial] = []  # the failures since the last trial that worked
        good = [trial for trial in earlier if trial.result.worked]
        self._good = deque(good, _CONTROLS)
        self._successes = len(good)
        # Only tasks with seeds share configurations, and so take little memory here.
        self._worked = [trial.task.config for trial in good if trial.task.seed is not None]
        self._failures = len(earlier) - len(good)
        self._recent: deque[Trial] = deque(maxlen=_OVERLAP)
        self._hanging = _HangingWatch(earlier)

    def see(self, trial: Trial) -> list[Trial]:
        """Take the next trial, and return the controls that it called for. May raise `Outage`."""
        self._recent.append(trial)
        if unfinished := self._hanging.see(trial):
            self._rule_out_hanging(unfinished)
        if trial.result.worked:
            self._good.append(trial)
            self._successes += 1
            if trial.task.seed is not None:
                self._worked.append(trial.task.config)
            self._streak = []
            return []
        self._failures += 1
        self._streak.append(trial)
        if len(self._streak) >= STREAK and self._is_suspicious():
            return self._rule_out_outage()
        return []

    def finish(self, *, repeats_configs: bool = False) -> None:
        """At the end of a search, a shorter streak calls for controls."""
        streak = self._streak
        if not streak or not self._is_suspicious():
            return
        if streak[-1].task.seed is None:
            is_needed = len(streak) >= _LAST_STREAK
        elif repeats_configs:
            is_needed = True
        else:
            worked = set(map(config_key, self._worked))
            regressed = any(config_key(trial.task.config) in worked for trial in streak)
            is_needed = regressed and len(streak) >= _LAST_STREAK
        if is_needed:
            self._rule_out_outage()

    def probe(self, upcoming: Iterable[Trial]) -> None:
        """While nothing has worked, try other configurations early; give up if they fail too."""
        if self._good or len(self._streak) < GIVE_UP_RUNS:
            return
        failures = list(self._streak)
        seen = {config_key(trial.task.config) for trial in failures}
        for task in [trial.task for trial in upcoming]:
            if len(seen) < GIVE_UP_CONFIGS and config_key(task.config) not in seen:
                seen.add(config_key(task.config))
                trial = self._run_now(task)
                if trial.result.worked:
                    self._good.append(trial)
                    self._streak = []
                    return
                failures.append(trial)
        if len(seen) >= GIVE_UP_CONFIGS:
            raise give_up(self._store, [trial.run for trial in failures])

    def _is_suspicious(self) -> bool:
        """Whether the streak is worth a control.

        A task without a seed can only be repeated as it was, which teaches the search nothing. So
        that waits for a streak which is new, and unlikely at the earlier rate of failures.
        """
        last = self._streak[-1]
        if not self._good or last.task.seed is not None:
            return bool(self._good)
        earlier_failures = self._failures - len(self._streak)
        rate = (earlier_failures + 1) / (earlier_failures + self._successes + 2)
        return not last.recalled and rate ** len(self._streak) < _UNLIKELY

    def _rule_out_outage(self) -> list[Trial]:
        models = [self._good[-1 - turn % len(self._good)] for turn in range(_CONTROLS)]
        controls = self._repeat(models, self._streak[-1], lambda trial: trial.result.worked)
        streak, self._streak = self._streak, []
        if controls[-1].result.worked:
            return controls
        causes = set(map(_cause, controls))
        early = [trial for trial in self._recent if _cause(trial) in causes]
        self._store.void(early + streak + controls)
        raise Outage(
            f"the target has stopped working: {len(streak)} runs in a row failed, and so did "
            f"{_CONTROLS} repeats of runs that had worked. {_ADVICE} {_explain(controls)}"
        )

    def _rule_out_hanging(self, unfinished: list[Trial]) -> None:
        quickest = self._hanging.quickest
        controls = self._repeat(quickest, unfinished[-1], lambda trial: not trial.run.censored)
        if controls[-1].run.censored:
            self._store.void(unfinished + controls)
            raise Outage(
                f"the target seems to hang: {len(unfinished)} runs in a row reached their cutoffs, "
                f"and so did repeats of {_CONTROLS} that had taken at most "
                f"{quickest[-1].result.seconds:.3g} s. {_ADVICE}"
            )

    def _repeat(
        self, models: Sequence[Trial], after: Trial, passes: Callable[[Trial], bool]
    ) -> list[Trial]:
        """Repeat trials until one passes, with new seeds and the job's whole cutoff."""
        controls = []
        seed = after.task.seed
        for model in models:
            task = model.task._replace(cutoff=None)
            if seed is not None:
                seed = next_seed(seed)
                task = task._replace(seed=SEED_LIMIT + seed)
            controls.append(self._run_now(task))
            if passes(controls[-1]):
                break
        return controls


class _HangingWatch:
    """With a cutoff, a target that hangs does not fail: it merely seems slow."""

    def __init__(self, earlier: Sequence[Trial]) -> None:
        self.quickest: list[Trial] = []
        self._unfinished: list[Trial] = []  # the censored runs since the last that finished
        self._seen = 0
        self._finished = 0
        for trial in earlier:
            self._count(trial)
        self._unfinished = []

    def see(self, trial: Trial) -> list[Trial]:
        """The runs in a row that reached their cutoffs, once they are too many to be chance."""
        self._count(trial)
        streak = self._unfinished
        if len(streak) < 2 * STREAK or len(self.quickest) < _CONTROLS:
            return []
        usual = 1 - self._finished / (self._seen - len(streak) + 1)
        if len(streak) * math.log(usual) > math.log(_FLUKE):
            return []
        self._unfinished = []
        return streak

    def _count(self, trial: Trial) -> None:
        if trial.result.cost is None or trial.run.cutoff is None:
            return
        self._seen += 1
        if trial.run.censored:
            self._unfinished.append(trial)
        else:
            self._finished += 1
            self._unfinished = []
            self.quickest.append(trial)
            self.quickest.sort(key=lambda each: each.result.seconds)
            del self.quickest[_CONTROLS:]


def give_up(store: Store, runs: Sequence[Run]) -> NoGoodRun:
    """The fault is most likely in the set-up. Once that is mended, these must be run again."""
    store.forget(runs)
    return NoGoodRun(f"the first {len(runs)} runs all failed. {explain_failures(runs)}")


def explain_failures(runs: Sequence[Run]) -> str:
    """The first failed run in full, and a count of the commonest causes."""
    errors = [(run, run.error) for run in runs if run.error is not None]
    first, error = errors[0]
    where = f" on instance {first.instance!r}" if first.instance else ""
    text = f"The first failure, of {first.config}{where} with seed {first.seed}:\n{error}"
    causes = Counter(error.partition("\n")[0] for _, error in errors)
    if len(causes) > 1:
        text += "\nThe commonest causes:"
        text += "".join(f"\n  {count} × {cause}" for cause, count in causes.most_common(3))
    return text


def _explain(controls: list[Trial]) -> str:
    if controls[0].task.seed is not None:
        return explain_failures([trial.run for trial in controls])
    return f"The first repeat's failure:\n{controls[0].result.error or _cause(controls[0])}"


def _cause(trial: Trial) -> str | None:
    if trial.result.worked:
        return None
    return (trial.result.error or "NaN or infinity").partition("\n")[0]
