"""Which of a study's runs each search has paid for.

A study makes one search at a time, so the store need only note where each one's runs begin.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from studies.experiment.runs import Experiment
from studies.problems.loading import Instance
from studies.results.stored import EPSILON_TUNING
from tuning.storage.records import Run
from tuning.storage.store import Store
from tuning.tuners.base import SEED_LIMIT

FINISHED = "search "  # begins the key of a finished search's note
_STARTS = "searches"


class Claim(NamedTuple):
    """A search's name in the store, and the runs that it made before it was stopped."""

    name: str
    runs: list[Run]


def claim(experiment: Experiment, key: str, algorithm: str, instances: Sequence[Instance]) -> Claim:
    """Note that the tuning runs from here on belong to the search with this key."""
    store, labels = experiment.store, {instance.case.label for instance in instances}
    starts: list[list[Any]]
    if store.kind == EPSILON_TUNING:  # its one search is extended by a larger budget
        key, starts = "search", [[0, "search"]]
    else:
        starts = store.get(_STARTS) or [[_first_unfinished(store), key]]
        if starts[-1][1] != key:
            starts.append([len(store), key])
        store.put(_STARTS, starts)
    ends = [*(start for start, _ in starts[1:]), None]
    spans = [(start, end) for (start, owner), end in zip(starts, ends, strict=True) if owner == key]
    runs = [
        experiment.timed(run)
        for span in spans
        for run in store.runs(*span)
        if run.seed < SEED_LIMIT and run.error is None
        if run.instance in labels and run.config["algorithm"] == algorithm
    ]
    return Claim(key, runs)


def _first_unfinished(store: Store) -> int:
    """Where no starts are noted, the tuning runs that finished searches do not account for."""
    finished = sum(store.get(key)["runs"] for key in store.notes() if key.startswith(FINISHED))
    places = [place for place, run in enumerate(store.runs()) if "score" in run.config]
    return places[finished] if finished < len(places) else len(store)
