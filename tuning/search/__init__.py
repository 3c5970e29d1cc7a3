"""Running a tuner on an open evaluator."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

from tuning.checks import whole_number
from tuning.errors import InputError
from tuning.execution.evaluator import Evaluator
from tuning.execution.worker import Ticket
from tuning.search.loop import Goal
from tuning.search.outage import explain_failures
from tuning.search.result import Incumbent, TuneResult, read_result
from tuning.search.reuse import drive
from tuning.space import Space
from tuning.storage.records import AnyTask, Config, Run, run_key
from tuning.tuners import DEFAULT_TUNER, Tuner, make_tuner, tuner_name

__all__ = ["Incumbent", "TuneResult", "check_budget", "explain_failures", "read_result", "search"]


def search(
    evaluator: Evaluator,
    space: Space,
    instance_keys: Sequence[str],
    *,
    tuner: str | type[Tuner] = DEFAULT_TUNER,
    tuner_options: Mapping[str, Any] | None = None,
    budget: int,
    seed: int = 1,
    maximize: bool = False,
    initial: Iterable[Mapping[str, Any]] = (),
    deterministic: bool = False,
    stored: Sequence[Run] = (),
    name: str = "search",
) -> TuneResult:
    """Tune on an open evaluator, or on anything with its `run` and `store`.

    Stored runs answer at once, so repeating a call resumes it. `stored` lists this search's runs
    in the store's order, with configurations of `space`. If the replay parts from them, they start
    the search and count towards the budget, which the store notes under `name`.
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
    if not isinstance(evaluator, Evaluator):
        evaluator = cast(Evaluator, _InBatches(evaluator))
    stored = [replace(run, config=space.validate(run.config)) for run in stored]
    result = drive(new_tuner, evaluator, instance_keys, goal, stored=stored, name=name)
    return replace(result, tuner=tuner_name(tuner)).attach(space)


def check_budget(budget: Any, proposer: Tuner, name: str | type[Tuner]) -> int:
    """Refuse a budget that does not cover the tuner's first population."""
    runs = whole_number("budget", budget, 1)
    if runs < proposer.minimum_budget:
        raise InputError(
            f"a budget of {runs} runs is too small: {tuner_name(name)} needs at least "
            f"{proposer.minimum_budget} for its first population"
        )
    return runs


class _InBatches:
    """An evaluator's queue, on top of something that only runs whole batches."""

    def __init__(self, runner: Any) -> None:
        self._runner, self.store = runner, runner.store
        self.progress = getattr(runner, "progress", None)
        self.has = getattr(runner, "has", lambda task: self.store.find(*task[:3]) is not None)

    def submit(self, tasks: Sequence[AnyTask], *, urgent: bool = False) -> list[Ticket]:
        runs = zip(tasks, self._runner.run(tasks), strict=True)
        return [Ticket(task, run_key(*task[:3]), run) for task, run in runs]

    def wait(self, ticket: Ticket) -> Run | None:
        return ticket.run

    def cancel(self) -> None:
        pass
