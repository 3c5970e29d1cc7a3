"""The CSV files and the JSON of `evaluate`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from studies.fronts.table import FEASIBLE_SHARE, INFO_PREFIX
from studies.json_output import write_json
from studies.problems.initial import DESIGN, SCENARIO
from studies.report.csv import write_csv
from studies.report.solve.details import detail_columns
from studies.results.robustness import Robustness, failure_of, is_feasible

SUMMARY = "evaluate.json"
FILES = ("designs.csv", "solutions.csv", "evaluations.csv", SUMMARY)


def write_files(result: Robustness, folder: Path) -> None:
    """All designs, the nondominated ones as `solve` writes its front, and every evaluation."""
    header, *rows = _designs(result)
    write_csv(folder / "designs.csv", header, rows)
    front = [row for row, mark in zip(rows, result.nondominated, strict=True) if mark]
    write_csv(folder / "solutions.csv", header, front)
    header, *rows = _evaluations(result)
    write_csv(folder / "evaluations.csv", header, rows)
    write_json(folder / SUMMARY, result.summary())


def _designs(result: Robustness) -> Iterator[list[Any]]:
    """The header, and then the rows. The means stand under the objectives' own names."""
    plan = result.plan
    in_scenarios = bool(plan.scenarios[0])
    yield [
        *plan.objectives,
        *plan.variables,
        DESIGN,
        *(f"{INFO_PREFIX}{kind} {name}" for kind in ("std", "worst") for name in plan.objectives),
        FEASIBLE_SHARE,
        f"{INFO_PREFIX}failures",
        f"{INFO_PREFIX}nondominated",
        *(f"{SCENARIO} of worst {name}" for name in plan.objectives if in_scenarios),
    ]
    for i, x in enumerate(plan.shown):
        yield [
            *result.mean[i].tolist(),
            *x,
            result.numbers[i],
            *result.std[i].tolist(),
            *result.worst[i].tolist(),
            result.feasible[i].item(),
            result.failures[i].item(),
            result.nondominated[i].item(),
            *(result.worst_scenarios(i) if in_scenarios else []),
        ]


def _evaluations(result: Robustness) -> Iterator[list[Any]]:
    """The header, and then the rows."""
    plan, constraints = result.plan, result.constraint_names
    made = [
        (design, turn, each)
        for design, row in enumerate(result.evaluations)
        for turn, each in zip(result.rounds, row, strict=True)
    ]
    details = [each.details for *_, each in made]
    detail_names, detail_cells = detail_columns(
        constraints,
        [each.constraints.tolist() if each else [] for each in details],
        [each.info if each else {} for each in details],
    )
    settings = list(dict.fromkeys(name for scenario in plan.scenarios for name in scenario))
    yield [
        *plan.objectives,
        *plan.variables,
        DESIGN,
        SCENARIO,
        *(f"{SCENARIO} {name}" for name in settings),
        *(INFO_PREFIX + name for name in ("repeat", "seed", "failure")),
        "feasible",
        *detail_names,
    ]
    for (design, turn, each), rest in zip(made, detail_cells, strict=True):
        yield [
            *each.f.tolist(),
            *plan.shown[design],
            result.numbers[design],
            plan.labels[turn.scenario],
            *map(plan.scenarios[turn.scenario].get, settings),
            turn.repeat + 1,
            turn.seed,
            failure_of(each),
            is_feasible(each),
            *rest,
        ]
