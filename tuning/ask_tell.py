"""`Search`: ask and tell, for trials that are run elsewhere."""

import os
import reprlib
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tuning.default import checked_default, within
from tuning.errors import InputError
from tuning.execution.failures import attempt, failed
from tuning.formats.spaces import as_space
from tuning.instances import training_set
from tuning.jobs.outages import explain_failures
from tuning.search import TuneResult, check_budget
from tuning.search.failures import warn_of_failures
from tuning.search.named_costs import check_costs, tuner_arguments, warn_if_infeasible
from tuning.search.tuner_search import Goal, Scoring, TunerSearch
from tuning.space import Space
from tuning.storage import records
from tuning.storage.records import Config, Reply
from tuning.tuners import DEFAULT_TUNER, TunerChoice, make_tuner, tuner_name


@dataclass(frozen=True)
class AskedTrial:
    """A run to make: `target(config, instance, seed)`. `id` counts a search's trials from 0."""

    id: int
    config: Config = field(hash=False)
    instance: Any = field(hash=False)
    seed: int


class Search:
    """A tuner that hands out trials and is told their costs. It runs and stores nothing.

    The arguments are those of `tune`, but without a `budget` there is no limit. Any number of
    trials may be outstanding, and they may be told in any order. The same calls in the same order
    give the same trials.

    >>> from tuning import Integer, Search, Space
    >>> search = Search(Space({"n": Integer(1, 9)}), budget=60, deterministic=True)
    >>> while trial := search.ask():
    ...     search.tell(trial, abs(trial.config["n"] - 4))
    >>> search.result().best
    {'n': 4}
    """

    def __init__(
        self,
        space: Space | Mapping[str, Any] | str | os.PathLike[str],
        *,
        tuner: TunerChoice = DEFAULT_TUNER,
        tuner_options: Mapping[str, Any] | None = None,
        budget: int | None = None,
        instances: Iterable[Any] | None = None,
        initial: Iterable[Mapping[str, Any]] = (),
        maximize: bool = False,
        costs: Mapping[str, str] | None = None,
        limits: Mapping[str, float | str] | None = None,
        deterministic: bool = False,
        seed: int = 1,
    ) -> None:
        for name, flag in ("maximize", maximize), ("deterministic", deterministic):
            if not isinstance(flag, bool | np.bool_):
                raise InputError(f"{name} must be True or False, not {flag!r}")
        trade_off = check_costs(costs, limits, maximize=maximize, cutoff=None)
        if trade_off:
            maximize = trade_off.costs[0].maximize
        self._cost_names = trade_off.names if trade_off else ()
        space = as_space(space)
        self._space = space
        self._deterministic = deterministic
        default = within(space, checked_default(None, space))  # of the parameters
        given = [initial] if isinstance(initial, Mapping) else list(initial)
        self._instances = training_set(instances)
        proposer = make_tuner(
            tuner,
            space,
            n_instances=len(self._instances),
            seed=seed,
            initial=given if default is None else [default, *given],
            deterministic=deterministic,
            options=tuner_options,
            **tuner_arguments(trade_off),
        )
        self._tuner_name = tuner_name(tuner)
        self._default = next(iter(proposer.initial), None)
        runs = sys.maxsize if budget is None else check_budget(budget, proposer, tuner)
        goal = Goal(runs, maximize=maximize, asynchronous=True, trade_off=trade_off)
        self._search = TunerSearch(proposer, list(self._instances), goal, Scoring(space))
        self._outstanding: dict[int, records.Trial] = {}
        self._exhausted = False

    @property
    def outstanding(self) -> list[AskedTrial]:
        """The trials that were asked for and not yet told, oldest first."""
        return [self._asked(trial) for trial in self._outstanding.values()]

    def ask(self) -> AskedTrial | None:
        """The next trial, or None if there is none now.

        If trials are `outstanding`, telling them may bring more. Otherwise the search is over.
        """
        trials = self._search.ask(1)
        self._exhausted = not trials and not self._outstanding
        if not trials:
            return None
        [trial] = trials
        self._outstanding[trial.id] = trial
        return self._asked(trial)

    def tell(self, trial: AskedTrial | int, cost: Any) -> None:
        """Take the cost of a trial, which may be given by its `id`.

        The cost is a number, a dict of the named `costs`, or an `Outcome` of either. For a run that
        failed or was lost, give its exception, None or NaN.
        """
        own = self._find(trial)
        own.reply = _reply(cost, self._cost_names)
        del self._outstanding[own.id]
        self._search.tell(own)

    def result(self) -> TuneResult:
        """What has been found so far. It has no final test."""
        search = self._search
        search.update_trace()
        if not search.trace:
            failures = [run for run in search.history if run.error is not None]
            cause = f" {explain_failures(failures)}" if failures else ""
            raise InputError(f"there is no result yet, since no trial has worked.{cause}")
        result = search.result()
        stopped = search.spent() or ("exhausted" if self._exhausted else None)
        if stopped:
            own = [run for run in result.history if run.config == result.best]
            warn_of_failures(own, result.history)
            warn_if_infeasible(result.trade_off)
        return replace(
            result,
            best=dict(result.best),
            history=list(result.history),
            trace=list(result.trace),
            default=self._default,
            stopped=stopped,
            tuner=self._tuner_name,
            deterministic=self._deterministic,
            instances=len(self._instances),
        ).attach(self._space)

    def _asked(self, trial: records.Trial) -> AskedTrial:
        task = trial.task
        assert task.seed is not None
        return AskedTrial(trial.id, dict(task.config), self._instances[task.instance], task.seed)

    def _find(self, trial: AskedTrial | int) -> records.Trial:
        number = trial.id if isinstance(trial, AskedTrial) else trial
        if isinstance(number, bool) or not isinstance(number, int | np.integer):
            raise InputError(f"tell takes a trial from ask, or its id, not {reprlib.repr(trial)}")
        if (own := self._outstanding.get(int(number))) is None:
            raise InputError(f"trial {number} is not outstanding: it was told, or never asked for")
        if isinstance(trial, AskedTrial) and trial.seed != own.task.seed:
            raise InputError(f"trial {number} with the seed {trial.seed} is from another search")
        return own


def _reply(cost: Any, names: Sequence[str]) -> Reply:
    """A told cost, read as a target's would be. What is no cost at all is the caller's mistake."""
    if isinstance(cost, BaseException):
        return failed(f"{type(cost).__name__}: {cost}")
    outcome = cost if isinstance(cost, records.Outcome) else records.Outcome(cost)
    numbers: list[Any] = [outcome.cost]
    if names and isinstance(outcome.cost, Mapping):
        told: dict[str, Any] = {} if outcome.seconds is None else {"seconds": outcome.seconds}
        told |= outcome.cost
        if missing := [name for name in names if name not in told]:  # no time is measured here
            raise InputError(f"the costs {reprlib.repr(outcome.cost)} lack {missing[0]!r}")
        numbers = [told[name] for name in names]
    for number in numbers:
        is_float = isinstance(number, float | np.floating)
        if number is None or (is_float and not np.isfinite(number)):
            return failed(f"the cost was {number}")
    reply = attempt(lambda *_: outcome, {}, None, None, costs=names)
    if reply.error is not None:
        raise InputError(f"cannot take the cost {reprlib.repr(cost)}: {reply.error}")
    return reply._replace(seconds=reply.reported or 0.0, cpu_seconds=0.0)
