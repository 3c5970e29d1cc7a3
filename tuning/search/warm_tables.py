"""A warm start from a table of finished runs, or from an Optuna study."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tuning.errors import InputError
from tuning.formats.runs import Row, read_runs
from tuning.formats.tables import is_study
from tuning.space import Space
from tuning.storage.records import Run
from tuning.tuners.base import SEED_LIMIT


@dataclass(frozen=True, eq=False)
class WarmTable:
    """A CSV file's path, a DataFrame, a list of dicts or a study. It is read only when needed."""

    source: Any

    @property
    def name(self) -> str:
        """What messages and the job's settings call it."""
        if isinstance(self.source, str):
            return os.path.basename(self.source)
        return "the study" if is_study(self.source) else "the table"

    def rows(self, space: Space, costs: Sequence[str]) -> list[Row]:
        """The finished runs, as the table has them. `costs` are the names of the job's, if any."""
        try:
            rows, others = read_runs(self.source, space, costs)
        except InputError as error:
            raise InputError(f"warm_start: {self.name}: {error}") from None
        if not any(row.costs for row in rows):
            raise InputError(f"warm_start: no run in {self.name} has finished with a cost")
        if others:
            listed = ", ".join(map(repr, others[:10]))
            message = f"warm_start: these columns of {self.name} are no parameters: {listed}"
            warnings.warn(f"{message}. They are ignored", stacklevel=7)
        return rows

    def read(
        self, space: Space, settings: Mapping[str, Any], rng: np.random.Generator
    ) -> tuple[list[Run], str | None]:
        """The runs, and why none of their costs holds in this job, if that is so."""
        names = [name for name, _ in settings.get("costs", ())]
        if is_study(self.source):
            _check_directions(self.source, settings)
        rows = self.rows(space, names)
        keys = {key for key, _ in settings["instances"]}
        runs = [_run(row, keys, names, settings, rng) for row in rows]
        if keys != {""} and all(row.instance is None for row in rows):
            return runs, "it does not name their instances"
        if max(row.cutoff or 0 for row in rows) != settings.get("cutoff", 0):
            return runs, "its column 'cutoff' does not give this job's"
        return runs, None


def _check_directions(study: Any, settings: Mapping[str, Any]) -> None:
    """Costs are matched by the study's `metric_names`, or else by their order."""
    theirs = [direction.name.lower() for direction in study.directions]
    ours = settings.get("costs") or [["cost", "max" if settings["maximize"] else "min"]]
    if len(theirs) > 1 and "costs" not in settings:
        raise InputError(f"warm_start: the study has {len(theirs)} objectives; name them in costs")
    labels = study.metric_names or []
    for number, (name, role) in enumerate(ours):
        place = labels.index(name) if name in labels else number
        if place < len(theirs) and role != "limited" and not theirs[place].startswith(role):
            raise InputError(
                f"warm_start: the study is to {theirs[place]} {name!r}, but this job is not"
            )


def _run(
    row: Row,
    keys: set[str],
    names: list[str],
    settings: Mapping[str, Any],
    rng: np.random.Generator,
) -> Run:
    instance = row.instance or ""
    if instance not in keys:  # pandas turns a column of whole numbers with a gap into floats
        instance = instance.removesuffix(".0")
    # A run without a seed that a tuner could have drawn shares its seed with no other run.
    is_usable = row.seed is not None and 0 <= row.seed < SEED_LIMIT and row.seed % 1 == 0
    seed = int(row.seed or 0) if is_usable else int(rng.integers(SEED_LIMIT))
    if not row.costs:
        return Run(row.config, instance, seed, None)
    cost = float(row.costs[0])
    if row.censored == "timeout" and "cutoff" in settings:
        cost = settings["cutoff"] * settings["cutoff_penalty"]
    costs = dict(zip(names, map(float, row.costs), strict=False))
    return Run(row.config, instance, seed, cost, info={"censored": row.censored}, costs=costs)
