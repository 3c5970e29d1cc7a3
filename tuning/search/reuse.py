"""Starting a search from runs that it did not ask for, such as an earlier job's."""

import math
import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tuning.errors import InputError
from tuning.search.result import read_result
from tuning.space import Space
from tuning.space.parameters import Choice, Parameter
from tuning.storage.records import Config, Run
from tuning.storage.store import Store
from tuning.tuners.base import SEED_LIMIT, key_of

KIND = "tuning"
_SAME_COSTS = ("target", "maximize", "cutoff", "cutoff_penalty")
_FILLS = 20


def most_promising(runs: Sequence[Run], maximize: bool, count: int = 4) -> list[Config]:
    """Of the configurations that were run most often, those with the best means."""
    costs: dict[Any, list[float]] = {}
    for run in runs:
        if run.cost is not None:
            costs.setdefault(key_of(run.config), []).append(-run.cost if maximize else run.cost)
    most = max(map(len, costs.values()), default=0)
    means = {key: sum(each / len(own) for each in own) for key, own in costs.items()}
    ranked = sorted(costs, key=lambda key: (3 * len(costs[key]) < most, means[key]))
    return [dict(key) for key in ranked[:count]]


def warm_folders(given: Any) -> list[str]:
    """The argument `warm_start` as a list."""
    folders = [] if given is None else given if isinstance(given, list | tuple) else [given]
    if not all(isinstance(each, str | os.PathLike) for each in folders):
        raise InputError(f"warm_start must be a folder or a list of folders, not {given!r}")
    return [os.path.abspath(os.path.expanduser(each)) for each in folders]


def read_earlier(
    folders: Sequence[str], space: Space, settings: Mapping[str, Any]
) -> dict[str, Any]:
    """What earlier jobs have to offer this one, as JSON data.

    Their elites are fitted to the space, to be tried first. Their runs are taken over where they
    still hold: the same target and instance, and a configuration that the space allows as it is.
    """
    elites: list[Config] = []
    runs: list[list[Any]] = []
    rng = np.random.default_rng([settings["seed"], 2])
    default: Config = next(iter(settings["initial"]), {})
    for folder in folders:
        with Store.read(folder) as store:
            if store.kind != KIND:
                raise InputError(f"warm_start: {folder} holds a job of the kind {store.kind!r}")
            old, result = store.settings, read_result(store)
        if result is None:
            raise InputError(f"warm_start: no run in {folder} has worked")
        if set(space).isdisjoint(result.space):
            raise InputError(f"warm_start: the job in {folder} has none of these parameters")
        if old["maximize"] != settings["maximize"]:
            raise InputError(f"warm_start: the job in {folder} has maximize={old['maximize']}")
        # The best comes several times, with other values for any new parameter.
        starts = [result.best] * 4 + result.elites + most_promising(result.history, old["maximize"])
        fitted = (
            _fit(each, space, {} if turn else default, rng) for turn, each in enumerate(starts)
        )
        elites += list({key_of(each): each for each in fitted if each is not None}.values())[:8]
        changed = [key for key in _SAME_COSTS if old.get(key) != settings.get(key)]
        had = len(runs)
        if not changed:
            before = dict(old["instances"])
            same = {key for key, item in settings["instances"] if before.get(key, math.nan) == item}
            for run in result.history:
                if run.instance in same and run.seed < SEED_LIMIT and _allows(space, run.config):
                    config = space.validate(run.config)
                    runs.append([config, run.instance, run.seed, run.cost, run.capped])
        if (taken := len(runs) - had) < sum(run.seed < SEED_LIMIT for run in result.history):
            cause = f"the {changed[0]} has" if changed else "the instances or the space have"
            warnings.warn(
                f"warm_start: {taken:,} of the {result.runs:,} runs in {folder} are taken over, "
                f"since {cause} changed. Its best configurations are tried first",
                stacklevel=4,
            )
    return {"elites": elites, "runs": runs}


def earlier_runs(data: Mapping[str, Any]) -> list[Run]:
    """The runs in what `read_earlier` gave."""
    return [
        Run(config, instance, seed, cost, info={"censored": "capped"} if capped else {})
        for config, instance, seed, cost, capped in data["runs"]
    ]


def _allows(space: Space, config: Config) -> bool:
    try:
        return space.validate(config) == config
    except InputError:
        return False


def _fit(config: Config, space: Space, default: Config, rng: np.random.Generator) -> Config | None:
    """The nearest allowed configuration. A missing value is the default's, or else is drawn."""

    def value(name: str, parameter: Parameter) -> Any:
        for source in (config, default):
            if name in source:
                given = source[name]
                if isinstance(given, int | float) and not isinstance(parameter, Choice):
                    given = min(max(given, parameter.low), parameter.high)
                try:
                    return parameter.check(given)
                except InputError:
                    pass
        return parameter.from_unit(rng.random())

    return next(filter(None, (space.build(value) for _ in range(_FILLS))), None)
