"""The named costs of the runs that a warm start takes over."""

import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from tuning.storage.records import Run, run_key
from tuning.storage.store import FILE_NAME, Store


def stored_costs(sources: Iterable[Any], names: Sequence[str]) -> list[list[Any]]:
    """As JSON data, the runs in earlier jobs' folders that have all these costs."""
    rows = []
    for source in sources:
        if isinstance(source, str) and os.path.isfile(os.path.join(source, FILE_NAME)):
            with Store.read(source) as store:
                rows += [
                    [run.config, run.instance, run.seed, [run.costs[name] for name in names]]
                    for run in store.runs()
                    if run.costs.keys() >= set(names)
                ]
    return rows


def with_costs(runs: Sequence[Run], stored: Iterable[list[Any]], names: Sequence[str]) -> list[Run]:
    """The runs with what `stored_costs` gave. One that worked but lacks a cost is left out."""
    known = {run_key(config, instance, seed): costs for config, instance, seed, costs in stored}
    kept = []
    for run in runs:
        if run.cost is None:
            kept.append(run)
        elif costs := known.get(run_key(run.config, run.instance, run.seed)):
            kept.append(replace(run, cost=costs[0], costs=dict(zip(names, costs, strict=True))))
    if lacking := len(runs) - len(kept):
        warnings.warn(
            f"warm_start: {lacking:,} runs are left out, since they do not have all of the costs "
            f"{', '.join(names)}. The best configurations are tried first",
            stacklevel=5,
        )
    return kept
