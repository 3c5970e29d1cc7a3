"""The names under which a study's searches keep their runs."""

import json
from collections.abc import Iterable
from itertools import product

from studies.results.stored import EPSILON_TUNING
from tuning.storage.migration import HEIR
from tuning.storage.records import Trial
from tuning.storage.store import Store

FINISHED = "search "  # begins the key of a finished search's note


def search_name(store: Store, key: str) -> str:
    """The name of the search with this key, which is about to start or to go on.

    Version 0.1.0 did not say whose a run was. The first search to start there takes the runs of
    every ε that no finished search tried.
    """
    if store.kind == EPSILON_TUNING:  # its one search is extended by a larger budget
        return "search"
    if store.get(HEIR, key) == key and (unowned := store.trials(None)):
        store.put(HEIR, key)
        store.assign(_unfinished(store, unowned), key)
    return key


def _unfinished(store: Store, trials: list[Trial]) -> list[Trial]:
    tried = set()
    for key in (key for key in store.notes() if key.startswith(FINISHED)):
        labels = json.loads(key.removeprefix(FINISHED))[0]
        grids = [_grid(point.values()) for point, *_ in store.get(key)["trials"]]
        tried |= set(product(labels, grids))
    unfinished = []
    for trial in trials:
        config = trial.task.config
        values = config.get("divisions", config.get("epsilon"))
        if "score" in config and values and (trial.task.instance, _grid(values)) not in tried:
            unfinished.append(trial)
    return unfinished


def _grid(values: Iterable[float]) -> tuple[float, ...]:
    """The same whether a shared ε is given once or for each objective."""
    each = tuple(values)
    return each[:1] if len(set(each)) == 1 else each
