"""Whether the seeds agree, for the page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from moea.evaluation.batch import Evaluated
from moea.indicators import nondominated
from moea.problems.thresholds import within_or_nearest
from studies.report.parts import Cell, Figure, Row, Section, Table, number
from studies.results import evaluations as kept
from studies.results.agreement import MAX_GAIN, RULE, Course, measure_runs, percent, shares_note
from studies.results.seeds import seed_stores
from tuning.storage.store import Store

_MOST_NAMED = 10  # seeds in a legend


def seed_label(taken: Sequence[str]) -> str:
    """The name of the seed's column, beside columns with these names."""
    label = "seed"
    while label in [name.strip().casefold() for name in taken]:
        label = f"run {label}"
    return label


@dataclass(frozen=True, eq=False)
class StoredSeeds:
    """What a page needs from the store of several runs, which may be under way.

    Attributes:
        made: The stored evaluations, seed after seed.
        made_by: The seed of each of them.
        courses: The fronts along each run that has begun.
        fronts: Like a single run's note of that name: the merged front, if `made` does not show it.
    """

    made: list[Evaluated]
    made_by: list[int]
    courses: dict[int, Course]
    fronts: Course

    @classmethod
    def read(cls, store: Store, signs: np.ndarray) -> Self:
        """Read each seed's part of the store."""
        parts = seed_stores(store)
        made = {part.seed: kept.evaluations(part, len(signs)) for part in parts}
        courses: dict[int, Course] = {
            part.seed: course for part in parts if (course := kept.stored_course(part, signs))
        }
        fronts = []
        if any(part.get(kept.FRONTS) for part in parts):
            counts, latest = zip(*(course[-1] for course in courses.values()), strict=True)
            points = np.concatenate(latest)
            fronts = [(sum(counts), points[nondominated(points * signs)])]
        made_by = [seed for seed, own in made.items() for _ in own]
        return cls([each for own in made.values() for each in own], made_by, courses, fronts)

    def summary_so_far(
        self, front: np.ndarray, summary: Mapping[str, Any], limits: np.ndarray
    ) -> dict[str, Any]:
        """What a summary says about seeds that are under way. `limits` are minimised thresholds."""
        signs = np.where(summary["maximize"], -1.0, 1.0)
        wanted = {
            seed: [(count, F[within_or_nearest(F * signs, limits)]) for count, F in course]
            for seed, course in self.courses.items()
        }
        found_by = {
            tuple(point): seed
            for seed, course in reversed(wanted.items())
            for point in course[-1][1].tolist()
        }
        return {
            "runs": measure_runs(wanted, front, signs, summary["box"]),
            "agreement": None,
            "seeds": [found_by.get(tuple(point)) for point in front.tolist()],
        }


def seeds_section(summary: Mapping[str, Any]) -> Section:
    """Each seed's hypervolume against evaluations, and its share of the merged front."""
    runs = summary["runs"]
    parts: list[str | Figure | Table] = ["That is judged when all runs have ended."]
    if agreement := summary.get("agreement"):
        parts = [agreement["sentence"], RULE]
    if summary["hypervolume"] is not None:
        caption = (
            "The hypervolume of each seed's front, all in one box. The dashed black line is that "
            f"of the merged front, {summary['hypervolume']:.4f}."
        )
        draw = partial(_curves, runs, summary["hypervolume"])
        parts.append(Figure("hypervolume", caption, draw, (6.4, 3.6)))
    header = [
        "seed",
        "evaluations",
        "points",
        "hypervolume",
        "gain in the last quarter",
        "share of the merged front",
    ]
    rows: list[Row] = [
        [
            run["seed"],
            run["evaluations"],
            run["size"],
            number(run["hypervolume"], ".4f"),
            _gain(run["late_gain"]),
            number(run["share"], ".0%"),
        ]
        for run in runs
    ]
    table = Table("seeds", "The runs.", header, rows, note=shares_note(runs))
    return Section("Do the seeds agree?", [*parts, table])


def _gain(gain: float | None) -> Cell:
    return number(None) if gain is None else Cell(percent(gain, MAX_GAIN), gain)


def _curves(runs: Sequence[Mapping[str, Any]], merged: float, figure: Any) -> None:
    from studies.report.style import colour  # here, so that the terminal needs no matplotlib

    axes = figure.add_subplot()
    for index, run in enumerate(runs):
        counts, volumes = zip(*run["curve"], strict=True)
        style = {"color": colour(index), "marker": ".", "markersize": 4, "linewidth": 1.2}
        axes.plot(counts, volumes, label=f"seed {run['seed']}", **style)
    axes.axhline(merged, color="black", linestyle="--", linewidth=0.8, label="merged")
    axes.set(xlabel="evaluations of each run", ylabel="hypervolume", xlim=(0, None))
    axes.locator_params(axis="x", integer=True)
    if len(runs) <= _MOST_NAMED:
        figure.legend(loc="outside right upper")
