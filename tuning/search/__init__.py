"""Running a tuner on the loop."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from tuning.checks import whole_number
from tuning.errors import InputError
from tuning.execution.backends import Ended
from tuning.execution.worker import Ticket
from tuning.jobs.loop import Loop
from tuning.jobs.outages import explain_failures
from tuning.search.driving import resume_tuner
from tuning.search.result import Incumbent, TuneResult, read_result
from tuning.search.tuner_search import Goal, Scoring
from tuning.space import Space
from tuning.storage.records import Config, Run, Trial
from tuning.storage.store import Store
from tuning.tuners import DEFAULT_TUNER, Tuner, TunerChoice, make_tuner, tuner_name

__all__ = ["Incumbent", "TuneResult", "check_budget", "explain_failures", "read_result", "search"]

# Programs name `outage`, which a release had here.
__path__.append(f"{__path__[0]}/../_moved/search")


def search(
    evaluator: Any,
    space: Space,
    instance_keys: Sequence[str],
    *,
    tuner: TunerChoice = DEFAULT_TUNER,
    tuner_options: Mapping[str, Any] | None = None,
    budget: int,
    seed: int = 1,
    maximize: bool = False,
    initial: Iterable[Mapping[str, Any]] = (),
    deterministic: bool = False,
    stored: Sequence[Run] = (),
    name: str = "search",
    scoring: Scoring | None = None,
) -> TuneResult:
    """Tune on an open loop, or on any object whose `run(tasks)` returns a `Run` for each task.

    On a loop, repeating a call resumes the search with this `name`. For another object, `stored`
    lists the runs that the search has made before. If the replay diverges from them, they start
    the search and count towards the budget.
    """
    given = list(initial)

    def new_tuner(elites: Sequence[Config] = ()) -> Tuner:
        return make_tuner(
            tuner,
            space,
            n_instances=len(instance_keys),
            seed=seed,
            initial=[*given, *elites],
            deterministic=deterministic,
            options=tuner_options,
        )

    goal = Goal(check_budget(budget, new_tuner(), tuner), maximize=maximize)
    scoring = scoring or Scoring(space)
    with ExitStack() as stack:
        loop, trials = evaluator, None
        if not isinstance(loop, Loop):
            store = stack.enter_context(Store.open(None, "tuning", {}))
            loop = Loop(_UsersRunner(evaluator), store)
            trials = list(map(Trial.of, stored))
        result = resume_tuner(
            loop, new_tuner, instance_keys, goal, scoring, name=name, stored=trials
        )
    return replace(result, tuner=tuner_name(tuner)).attach(space)


def check_budget(budget: Any, proposer: Tuner, name: TunerChoice) -> int:
    """Refuse a budget that does not cover the tuner's first population."""
    runs = whole_number("budget", budget, 1)
    if runs < proposer.minimum_budget:
        raise InputError(
            f"a budget of {runs} runs is too small: {tuner_name(name)} needs at least "
            f"{proposer.minimum_budget} for its first population"
        )
    return runs


class _UsersRunner:
    """A user's object with `run(tasks)`, as the loop's workers."""

    capacity = 1
    runs_here = True

    def __init__(self, runner: Any) -> None:
        self._runner = runner

    def collect(self, waiting: deque[Ticket], block: bool) -> Ended:
        if not (block and waiting):
            return []
        tickets = list(waiting)
        waiting.clear()
        runs = self._runner.run([ticket.task[:3] for ticket in tickets])
        return [(ticket, Trial.of(run).result) for ticket, run in zip(tickets, runs, strict=True)]

    def cancel(self) -> None:
        pass

    close = cancel
