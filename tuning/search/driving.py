"""Running a tuner on the loop, from its first trial or from where it was stopped."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from tuning.errors import InputError
from tuning.jobs.loop import Loop
from tuning.jobs.outages import give_up
from tuning.search.failures import warn_of_failures
from tuning.search.result import TuneResult
from tuning.search.reuse import most_promising
from tuning.search.tuner_search import Goal, Scoring, TunerSearch
from tuning.search.watching import Watcher
from tuning.storage.records import Config, Run, Trial
from tuning.tuners import Tuner

Note = Callable[[TuneResult], object]

_NOTE_EVERY = 1.0  # seconds


class _StoppedByCallback(Exception):
    """Leaves the loop, which stores the runs that have ended and drops the others."""


def resume_tuner(
    loop: Loop,
    new_tuner: Callable[[Sequence[Config]], Tuner],
    instances: Sequence[str],
    goal: Goal,
    scoring: Scoring,
    *,
    name: str = "search",
    stored: Sequence[Trial] | None = None,
    free: Sequence[Run] = (),
    note: Note | None = None,
    watcher: Watcher | None = None,
) -> TuneResult:
    """Run or resume the search `name`. `new_tuner` gets further configurations to try first."""
    trials = loop.store.trials(name) if stored is None else stored

    def attempt(paid: list[Trial], _replayed: list[Trial]) -> TuneResult:
        points = ((trial.run, scoring.point(trial.run)) for trial in paid)
        runs = [scoring.scored(run, point) for run, point in points if point is not None]
        tuner = new_tuner(most_promising(runs, goal.maximize))
        return run_tuner(
            loop, tuner, instances, goal, scoring, free=free, paid=runs, note=note, watcher=watcher
        )

    own = [trial for trial in trials if scoring.point(trial.run) is not None]
    return loop.resume(name, attempt, stored=own, asynchronous=goal.asynchronous)


def run_tuner(
    loop: Loop,
    tuner: Tuner,
    instances: Sequence[str],
    goal: Goal,
    scoring: Scoring,
    *,
    free: Sequence[Run] = (),
    paid: Sequence[Run] = (),
    note: Note | None = None,
    watcher: Watcher | None = None,
) -> TuneResult:
    """Go on until a budget is spent or nothing is left to try. `note` sees the progress."""
    search = TunerSearch(tuner, instances, goal, scoring, free=free, paid=paid)
    noted = -math.inf

    def note_progress(every: float = _NOTE_EVERY) -> None:
        nonlocal noted
        if note and search.trace and not loop.replaying and time.monotonic() >= noted + every:
            noted = time.monotonic()
            note(search.result())

    def step() -> None:
        note_progress()
        if watcher and search.trace and not loop.replaying:
            wants_to_stop = watcher.step(search)
            if wants_to_stop and not search.spent():
                raise _StoppedByCallback

    search.on_step = step
    if watcher:
        watcher.begin_search(search)
    try:
        loop.drive(search)
        search.update_trace()
        stopped = search.spent() or "exhausted"
    except _StoppedByCallback:
        stopped = "callback"
    finally:
        note_progress(every=0.0)
    if not search.trace:
        if failures := [run for run in search.history if run.error is not None]:
            raise give_up(loop.store, failures)
        if search.history:
            raise InputError(f"no run finished within the time budget of {goal.time_budget:g} s")
        raise InputError(f"the tuner {type(tuner).__name__} asked for no run")
    if watcher:
        watcher.show_incumbent(search)
    result = replace(search.result(), stopped=stopped)
    warn_of_failures([run for run in result.history if run.config == result.best], result.history)
    return result
