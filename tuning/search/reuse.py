"""Starting a search from runs that it did not ask for, such as an earlier job's."""

import json
import math
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tuning.errors import InputError
from tuning.formats.tables import is_dataframe, is_study
from tuning.instances import TEST_PREFIX
from tuning.search.result import TuneResult, read_result
from tuning.search.warm_tables import WarmTable
from tuning.space import Space
from tuning.space.parameters import Choice, Parameter
from tuning.storage.records import Config, Run, config_key, to_json
from tuning.storage.store import FILE_NAME, Store
from tuning.tuners.base import SEED_LIMIT, key_of

KIND = "tuning"
WARM_START = "warm start"  # the note in which a store keeps what its job started from
_SAME_COSTS = ("target", "maximize", "cutoff", "cutoff_penalty")
_FILLS = 20
_MOST_STARTS = 8  # configurations from each source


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


def warm_sources(given: Any) -> list[str | WarmTable]:
    """The argument `warm_start` as a list of folders and tables."""
    if given is None:
        return []
    if isinstance(given, list | tuple) and not _is_rows(given):
        return list(map(_source, given))
    return [_source(given)]


def source_name(source: str | WarmTable) -> str:
    """What a job's settings call a folder or a table."""
    return source.name if isinstance(source, WarmTable) else os.path.basename(source)


def check_sources(given: Any, space: Space, costs: Sequence[str]) -> None:
    """Refuse a folder that holds no job, and a table that cannot be read."""
    for source in warm_sources(given):
        if isinstance(source, WarmTable):
            source.rows(space, costs)
        else:
            Store.read(source).close()


def _is_rows(given: Any) -> bool:
    is_list = isinstance(given, list | tuple) and len(given) > 0
    return is_list and all(isinstance(row, Mapping) for row in given)


def _source(given: Any) -> str | WarmTable:
    if isinstance(given, str | os.PathLike):
        path = os.path.abspath(os.path.expanduser(given))
        is_file = not os.path.isdir(path) and (os.path.exists(path) or path.endswith(".csv"))
        return WarmTable(path) if is_file else path
    if is_study(given) or is_dataframe(given) or _is_rows(given):
        return WarmTable(given)
    raise InputError(
        "warm_start must be a folder, an Optuna study, a table of runs (a CSV file, a DataFrame "
        f"or a list of dicts) or a list of these, not {given!r}"
    )


@dataclass(frozen=True)
class _Offer:
    """What one source has: its best configurations, the best first, and its runs."""

    starts: list[Config]
    runs: list[Run]
    instances: set[str]  # those that are the same in this job
    obstacle: str | None  # why none of the runs holds
    tuned_on: list[dict[str, Any]]  # its instances, by a folder's "content" or a table's "name"


def warm_start(
    sources: Sequence[str | WarmTable],
    space: Space,
    settings: Mapping[str, Any],
    out: str | os.PathLike[str] | None,
) -> dict[str, Any]:
    """What a job starts from. It keeps a copy in `out`, and resumes whatever became of the rest."""
    if out in sources:
        raise InputError("warm_start must be another folder than out; a job resumes by itself")
    if out is not None and os.path.isfile(os.path.join(out, FILE_NAME)):
        with Store.read(out) as store:
            if len(store) and (kept := store.get(WARM_START)):
                return kept
    return read_earlier(sources, space, json.loads(to_json(settings)))


def read_earlier(
    sources: Sequence[str | WarmTable], space: Space, settings: Mapping[str, Any]
) -> dict[str, Any]:
    """What earlier jobs and tables have to offer this job, as JSON data.

    Their elites are fitted to the space, to be tried first. Their runs are taken over where they
    still hold: the same target and instance, and a configuration that the space allows as it is.
    A table does not say what its target was, so the user vouches for that.
    """
    earlier: dict[str, list[Any]] = {"elites": [], "runs": [], "tuned_on": []}
    names = [name for name, _ in settings.get("costs", ())]
    rng = np.random.default_rng([settings["seed"], 2])
    default: Config = settings.get("default") or next(iter(settings["initial"]), {})
    for source in sources:
        if isinstance(source, WarmTable):
            name, offer = source.name, _table_offer(source, space, settings, rng)
        else:
            name, offer = source, _folder_offer(source, space, settings)
        # The best comes several times, with other values for any new parameter.
        starts = offer.starts[:1] * 3 + offer.starts
        fitted = (
            _fit(each, space, {} if turn else default, rng) for turn, each in enumerate(starts)
        )
        distinct = {key_of(each): each for each in fitted if each is not None}
        earlier["tuned_on"] += offer.tuned_on
        earlier["elites"] += list(distinct.values())[:_MOST_STARTS]
        taken = [
            run
            for run in offer.runs
            if not offer.obstacle and run.instance in offer.instances and _allows(space, run.config)
        ]
        if len(taken) < len(offer.runs):
            cause = offer.obstacle or "the instances or the space have changed"
            warnings.warn(
                f"warm_start: {len(taken):,} of the {len(offer.runs):,} runs in {name} are taken "
                f"over, since {cause}. Its best configurations are tried first",
                stacklevel=5,
            )
        earlier["runs"] += _rows(taken, space, names)
    return earlier


def _rows(runs: Sequence[Run], space: Space, names: Sequence[str]) -> list[list[Any]]:
    """The runs as JSON data. One that worked but lacks one of the named costs is left out."""
    rows = []
    for run in runs:
        place = [space.validate(run.config), run.instance, run.seed]
        if not names or run.cost is None:
            rows.append([*place, run.cost, run.capped])
        elif run.costs.keys() >= set(names):
            costs = {name: run.costs[name] for name in names}
            rows.append([*place, costs[names[0]], run.capped, costs])
    if lacking := len(runs) - len(rows):
        warnings.warn(
            f"warm_start: {lacking:,} runs are left out, since they do not have all of the costs "
            f"{', '.join(names)}. The best configurations are tried first",
            stacklevel=6,
        )
    return rows


def _folder_offer(folder: str, space: Space, settings: Mapping[str, Any]) -> _Offer:
    with Store.read(folder) as store:
        if store.kind != KIND:
            raise InputError(f"warm_start: {folder} holds a job of the kind {store.kind!r}")
        old, result = store.settings, read_result(store)
        inherited = (store.get(WARM_START) or {}).get("tuned_on", [])
    if result is None:
        raise InputError(f"warm_start: no run in {folder} has worked")
    if set(space).isdisjoint(result.space):
        raise InputError(f"warm_start: the job in {folder} has none of these parameters")
    if old["maximize"] != settings["maximize"]:
        raise InputError(f"warm_start: the job in {folder} has maximize={old['maximize']}")
    changed = [key for key in _SAME_COSTS if old.get(key) != settings.get(key)]
    before = dict(old["instances"])
    return _Offer(
        [result.best, *result.elites, *most_promising(result.history, old["maximize"])],
        [run for run in result.history if run.seed < SEED_LIMIT],
        {key for key, item in settings["instances"] if before.get(key, math.nan) == item},
        f"the {changed[0]} has changed" if changed else None,
        [*inherited, *({"content": item} for item in before.values())],
    )


def _table_offer(
    table: WarmTable, space: Space, settings: Mapping[str, Any], rng: np.random.Generator
) -> _Offer:
    runs, obstacle = table.read(space, settings, rng)
    starts = most_promising(runs, settings["maximize"], _MOST_STARTS)
    names = {run.instance for run in runs if not run.instance.startswith("#")}  # "#3" is a place
    tuned_on = [{"name": name} for name in sorted(names)]
    return _Offer(starts, runs, {key for key, _ in settings["instances"]}, obstacle, tuned_on)


def still_held_out(
    keys: Sequence[str], earlier: Mapping[str, Any], settings: Mapping[str, Any]
) -> tuple[str, ...]:
    """The test instances among `keys` that did not help to choose the warm start's elites."""
    tuned_on = set(map(config_key, earlier.get("tuned_on", ())))
    # The job's own instances were compared as objects, which tells more than their descriptions.
    for name, content in settings["instances"]:
        tuned_on -= {config_key({"name": name}), config_key({"content": content})}
    contents = dict(settings["test_instances"])

    def is_new(key: str) -> bool:
        marks = [{"name": key.removeprefix(TEST_PREFIX)}, {"content": contents[key]}]
        return tuned_on.isdisjoint(map(config_key, marks))

    new = tuple(filter(is_new, keys))
    if seen := len(keys) - len(new):
        warnings.warn(
            f"warm_start was tuned on {seen} of the test instances, so they do not count as new",
            stacklevel=4,
        )
    return new


def warn_if_never_run(result: TuneResult, sources: Sequence[str | WarmTable]) -> None:
    """Say so if the winner rests on a table alone, whose costs nothing here has checked."""
    if any(isinstance(source, WarmTable) for source in sources) and not any(
        run.config == result.best for run in [*result.history, *result.test]
    ):
        warnings.warn(
            "the best configuration comes from warm_start and was not run in this job, so its "
            "cost holds only if the target gives the same costs; test_repeats runs it",
            stacklevel=4,
        )


def earlier_runs(data: Mapping[str, Any]) -> list[Run]:
    """The runs in what `read_earlier` gave."""
    runs = []
    for config, instance, seed, cost, capped, *named in data["runs"]:
        info = {"censored": "capped"} if capped else {}
        runs.append(Run(config, instance, seed, cost, info=info, costs=named[0] if named else {}))
    return runs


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
