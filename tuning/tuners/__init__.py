"""The tuners, by name."""

from collections.abc import Iterable, Mapping
from typing import Any

from tuning.errors import unknown
from tuning.space import Space
from tuning.tuners.base import Request, Tuner
from tuning.tuners.evoca import Evoca
from tuning.tuners.evoca_race import EvocaRace
from tuning.tuners.optuna_search import SAMPLERS, OptunaSearch
from tuning.tuners.random_search import RandomSearch

__all__ = ["DEFAULT_TUNER", "TUNERS", "Request", "Tuner", "make_tuner"]

_CLASSES: dict[str, type[Tuner]] = {
    "evoca": Evoca,
    "evoca-race": EvocaRace,
    "optuna": OptunaSearch,
    "random": RandomSearch,
}
TUNERS = tuple(_CLASSES)
DEFAULT_TUNER = "evoca-race"
_SAMPLER_NAMES = {f"optuna:{sampler}": sampler for sampler in SAMPLERS}


def make_tuner(
    name: str,
    space: Space,
    *,
    n_instances: int,
    seed: int,
    initial: Iterable[Mapping[str, Any]] = (),
    deterministic: bool = False,
    options: Mapping[str, Any] | None = None,
) -> Tuner:
    """One of TUNERS, or "optuna:NAME" for another of Optuna's samplers.

    `initial` configurations are tried first. A `deterministic` target ignores its seed, so a
    configuration runs at most once on each instance.
    """
    known = [*TUNERS, *_SAMPLER_NAMES]
    if name not in known:
        raise unknown("tuner", name, known)
    tuner = _CLASSES[name.partition(":")[0]](
        space,
        n_instances=n_instances,
        seed=seed,
        initial=initial,
        deterministic=deterministic,
        options=options,
    )
    if isinstance(tuner, OptunaSearch) and name in _SAMPLER_NAMES:
        tuner.use(_SAMPLER_NAMES[name])
    return tuner
