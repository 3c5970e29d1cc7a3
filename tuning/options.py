"""The options of a tuning job, checked."""

import inspect
import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from tuning.analysis.front import TradeOff
from tuning.checks import job_count, time_limit, whole_number
from tuning.default import checked_default
from tuning.errors import InputError
from tuning.execution.programs import Program
from tuning.search import TuneResult, check_budget
from tuning.search.named_costs import check_costs
from tuning.search.reuse import warm_sources
from tuning.space import Space
from tuning.space.parameters import MAX_DIGITS
from tuning.storage.records import Target
from tuning.tuners import Tuner, TunerChoice

DEFAULT_BUDGET = 1000
_FLAGS = ("maximize", "deterministic", "capping", "test_default", "asynchronous")


@dataclass(frozen=True, kw_only=True)
class TuneOptions:
    """The arguments of `tune`, which describes them."""

    target: Target
    space: Space
    tuner: TunerChoice
    tuner_options: Mapping[str, Any] | None
    budget: int | None
    min_budget: int | None
    time_budget: float | None
    cutoff: float | None
    cutoff_penalty: float
    capping: bool
    cutoff_digits: int | None
    instances: Iterable[Any] | None
    test_instances: Iterable[Any] | None
    test_repeats: int | None
    test_elites: int
    test_default: bool
    default: Mapping[str, Any] | None
    initial: Iterable[Mapping[str, Any]]
    warm_start: Any
    maximize: bool
    costs: Mapping[str, str] | None
    limits: Mapping[str, float | str] | None
    deterministic: bool
    seed: int
    jobs: int | None
    asynchronous: bool
    timeout: float | None
    out: str | os.PathLike[str] | None
    force_resume: bool
    scheduler: str | None
    progress: bool | Callable[[int], object] | None
    callback: Callable[[TuneResult], object] | None
    trade_off: TradeOff | None = None  # `costs` and `limits`, once they are checked

    def checked(self) -> Self:
        """Raise an `InputError` for a wrong option, and give the others their plain forms."""
        if not callable(self.target):
            raise InputError(f"the target must be a function, not {self.target!r}")
        for name in _FLAGS:
            if not isinstance(flag := getattr(self, name), bool | np.bool_):
                raise InputError(f"{name} must be True or False, not {flag!r}")
        if not (isinstance(self.progress, bool | np.bool_ | None) or callable(self.progress)):
            raise InputError(
                "progress must be True, False or a function of a number of runs, "
                f"not {self.progress!r}"
            )
        if self.callback is not None and not callable(self.callback):
            raise InputError(f"callback must be a function of a result, not {self.callback!r}")
        if self.out is not None and not isinstance(self.out, str | os.PathLike):
            raise InputError(f"out must be the path of a folder, not {self.out!r}")
        cutoff = time_limit(self.cutoff, "cutoff")
        trade_off = check_costs(self.costs, self.limits, maximize=self.maximize, cutoff=cutoff)
        target = self.target
        if trade_off and isinstance(target, Program):
            target = target.with_costs(trade_off.names)
        check_cutoff(self.target, cutoff, self.cutoff_penalty, self.capping, self.maximize)
        digits = self.cutoff_digits
        if digits is not None:
            digits = whole_number("cutoff_digits", digits, 0, MAX_DIGITS)
        return replace(
            self,
            target=target,
            trade_off=trade_off,
            maximize=trade_off.costs[0].maximize if trade_off else self.maximize,
            default=checked_default(self.default, self.space),
            initial=_configurations(self.initial),
            jobs=job_count(self.jobs),
            timeout=time_limit(self.timeout),
            time_budget=time_limit(self.time_budget, "time_budget"),
            cutoff=cutoff,
            cutoff_digits=digits,
            test_elites=whole_number("test_elites", self.test_elites, 1),
            warm_start=warm_sources(self.warm_start),
            out=None if self.out is None else os.path.abspath(os.path.expanduser(self.out)),
        )


def _configurations(given: Any) -> Sequence[Mapping[str, Any]]:
    if isinstance(given, str) or not isinstance(given, Iterable | None):
        raise InputError(f"initial must be a list of configurations, not {given!r}")
    if isinstance(given, Mapping):
        return [given]
    return [] if given is None else list(given)


def plan_budget(
    budget: Any, min_budget: Any, time_budget: Any, proposer: Tuner, tuner: TunerChoice
) -> int | None:
    """The most runs of a search; None if only time limits it."""
    if min_budget is not None:
        given = 1 if budget is None else whole_number("budget", budget, 1)
        return max(given, whole_number("min_budget", min_budget, 1), proposer.minimum_budget)
    if budget is None and time_limit(time_budget, "time_budget") is not None:
        return None
    return check_budget(DEFAULT_BUDGET if budget is None else budget, proposer, tuner)


def check_cutoff(
    target: Target, cutoff: float | None, penalty: Any, capping: bool, maximize: bool
) -> None:
    """Refuse settings of a running time that do not go together, or with the target."""
    if not isinstance(penalty, numbers.Real) or not 1 <= float(penalty) <= 1e12:
        raise InputError(f"cutoff_penalty must be a number from 1 to 1e12, not {penalty!r}")
    if cutoff is None:
        if capping or penalty != 1:
            raise InputError(f"{'capping' if capping else 'cutoff_penalty'} needs a cutoff")
        return
    if maximize:
        raise InputError("with a cutoff the cost is a running time, so maximize must be False")
    try:
        inspect.signature(target).bind({}, None, 0, cutoff)
    except TypeError:
        message = "with a cutoff, the target must take (config, instance, seed, cutoff)"
        raise InputError(message) from None
    except ValueError:  # a compiled function may have no signature
        pass
