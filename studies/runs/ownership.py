"""Which of a study's runs each search has paid for.

A study makes one search at a time, so the store need only note where each one's runs begin.
"""

import json
from collections.abc import Iterable, Sequence
from itertools import pairwise, product
from typing import Any, NamedTuple

from studies.problems.loading import LoadedProblem
from studies.results.stored import EPSILON_TUNING
from studies.runs.experiment import Experiment
from tuning.storage.records import Run
from tuning.storage.store import Store
from tuning.tuners.base import SEED_LIMIT

FINISHED = "search "  # begins the key of a finished search's note
_STARTS = "searches"


class Claim(NamedTuple):
    """A search's name in the store, and the runs that it made before it was stopped."""

    name: str
    runs: list[Run]


def claim(
    experiment: Experiment, key: str, algorithm: str, instances: Sequence[LoadedProblem]
) -> Claim:
    """Note that the tuning runs from here on belong to the search with this key."""
    store, labels = experiment.store, {instance.case.label for instance in instances}
    if store.kind == EPSILON_TUNING:  # its one search is extended by a larger budget
        key, runs = "search", list(store.runs())
    else:
        runs = _note_start(store, key)
    usable = (run for run in runs if run.seed < SEED_LIMIT and run.error is None)
    own = (run for run in usable if run.instance in labels and run.config["algorithm"] == algorithm)
    return Claim(key, list(map(experiment.timed, own)))


def _note_start(store: Store, key: str) -> list[Run]:
    """Return the runs of the search's earlier stretches."""
    starts: list[list[Any]] = store.get(_STARTS, [])
    # A failed run is forgotten when it is next asked for, which would shift the later places.
    latest = store.runs(starts[-1][0] if starts else 0)
    store.forget([run for run in latest if run.error is not None])
    if not starts or starts[-1][1] != key:
        starts.append([len(store), key])
        store.put(_STARTS, starts)
    runs = _unowned(store, starts[0][0]) if starts[0][1] == key else []
    for (start, owner), (end, _) in pairwise([*starts, [None, None]]):
        runs += store.runs(start, end) if owner == key else ()
    return runs


def _unowned(store: Store, count: int) -> list[Run]:
    """Of the runs from before any start was noted, those of an ε that no finished search tried."""
    tried = set()
    for key in (key for key in store.notes() if key.startswith(FINISHED)):
        labels = json.loads(key.removeprefix(FINISHED))[0]
        tried |= set(
            product(labels, (_grid(each.values()) for each, *_ in store.get(key)["trials"]))
        )
    return [
        run
        for run in store.runs(0, count)
        if "score" in run.config
        and (values := run.config.get("divisions", run.config.get("epsilon")))
        if (run.instance, _grid(values)) not in tried
    ]


def _grid(values: Iterable[float]) -> tuple[float, ...]:
    """The same whether a shared ε is given once or for each objective."""
    each = tuple(values)
    return each[:1] if len(set(each)) == 1 else each
