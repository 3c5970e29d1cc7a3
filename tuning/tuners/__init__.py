"""The tuners, by name."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tuning.errors import InputError, unknown
from tuning.space import Space
from tuning.tuners.base import Request, Tuner
from tuning.tuners.evoca import Evoca
from tuning.tuners.evoca_race import EvocaRace
from tuning.tuners.goal import Goal
from tuning.tuners.optuna_search import SAMPLERS, OptunaSearch, Sampler, is_sampler
from tuning.tuners.random_search import RandomSearch

__all__ = ["DEFAULT_TUNER", "TUNERS", "Request", "Tuner", "make_tuner", "tuner_name"]

TunerChoice = str | type[Tuner] | Sampler

_CLASSES: dict[str, type[Tuner]] = {
    "evoca": Evoca,
    "evoca-race": EvocaRace,
    "optuna": OptunaSearch,
    "random": RandomSearch,
}
TUNERS = tuple(_CLASSES)
DEFAULT_TUNER = "evoca-race"
_SAMPLER_NAMES = {f"optuna:{sampler}": sampler for sampler in SAMPLERS}


def tuner_name(tuner: TunerChoice) -> str:
    """What results and stores call a tuner: its name in TUNERS, or else its class's name."""
    if isinstance(tuner, str):
        return tuner
    if not isinstance(tuner, type):
        return f"optuna:{type(tuner).__name__}"
    names = {kind: name for name, kind in _CLASSES.items()}
    return names.get(tuner, tuner.__name__)


def make_tuner(
    name: TunerChoice,
    space: Space,
    *,
    n_instances: int,
    seed: int,
    initial: Iterable[Mapping[str, Any]] = (),
    deterministic: bool = False,
    options: Mapping[str, Any] | None = None,
    cutoff: float | None = None,
    capping: bool = False,
    cutoff_digits: int | None = None,
    n_costs: int = 1,
    limits: Sequence[float] | None = None,
    n_objectives: int | None = None,
) -> Tuner:
    """One of TUNERS, "optuna:NAME" or an object for a sampler of Optuna's, or a `Tuner` subclass.

    `initial` configurations are tried first. A `deterministic` target ignores its seed, so a
    configuration runs at most once on each instance.

    A run has `n_costs` costs. The first `n_objectives` are minimised, by default all of them, and
    `limits` has an upper bound for the mean of each, infinite for none.
    """
    if isinstance(name, str):
        if name not in (known := [*TUNERS, *_SAMPLER_NAMES]):
            raise unknown("tuner", name, known)
        kind = _CLASSES[name.partition(":")[0]]
    elif isinstance(name, type) and issubclass(name, Tuner):
        kind = name
    elif is_sampler(name):
        kind = OptunaSearch
    else:
        raise InputError(
            f"a tuner is a name or a subclass of tuning.Tuner, or an Optuna sampler, not {name!r}"
        )
    goal = Goal.of(n_costs, limits, n_objectives)
    newer: dict[str, Any] = {}  # arguments that a released subclass may not take
    if cutoff is not None:
        newer |= {"cutoff": cutoff, "capping": capping, "cutoff_digits": cutoff_digits}
    if goal.n_costs > 1:
        if not kind.SEVERAL_COSTS:
            able = ", ".join(each for each in TUNERS if _CLASSES[each].SEVERAL_COSTS)
            raise InputError(
                f"the tuner {tuner_name(name)} takes one cost, not {n_costs}; these take several: "
                f"{able}"
            )
        newer["goal"] = goal
    tuner = kind(
        space,
        n_instances=n_instances,
        seed=seed,
        initial=initial,
        deterministic=deterministic,
        options=options,
        **newer,
    )
    if isinstance(tuner, OptunaSearch) and is_sampler(name):
        tuner.use(name)
    elif isinstance(tuner, OptunaSearch) and isinstance(name, str) and name in _SAMPLER_NAMES:
        tuner.use(_SAMPLER_NAMES[name])
    return tuner
