"""The folders that epstune's own commands write."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from studies.fronts.platypus_json import parse_json
from studies.fronts.table import FEASIBLE_SHARE, LazyRows, PointTable, choose_part
from tuning.errors import InputError
from tuning.storage.store import FILE_NAME, Store
from tuning.text import read_text

_SUMMARIES = ("solve.json", "evaluate.json")
_POINTS = ("solutions.csv", "front.csv", "designs.csv")  # the first one stands for its folder
_SCORES = ("runs.csv", "tests.csv", "coverage.csv", "trials.csv", "search.csv")

Goals = tuple[Sequence[str], Sequence[bool] | None]


def points_file(path: Path) -> Path:
    """The CSV file that stands for a folder of `solve` or `evaluate`, or for its summary."""
    folder = path.parent if path.name in _SUMMARIES else path
    if not any((folder / name).is_file() for name in _SUMMARIES):
        return path
    if _has_no_feasible_design(folder):
        raise InputError(f"no design in {folder} was ever feasible; its designs.csv has them all")
    return next((folder / name for name in _POINTS if (folder / name).is_file()), path)


def _has_no_feasible_design(folder: Path) -> bool:
    """Whether the folder is of `evaluate`, and its summary says so."""
    try:
        designs = parse_json(read_text(folder / "evaluate.json"))["designs"]
        return not any(design["feasible"] for design in designs)
    except (InputError, KeyError, TypeError, ValueError):
        return False


def own_objectives(path: Path) -> Sequence[str]:
    """The objectives with which this file begins, if `solve` or `evaluate` wrote it."""
    goals = _goals(path) if path.name in (*_POINTS, "evaluations.csv") else []
    return next((names for _, (names, _) in goals), ())


def with_folders_roles(table: PointTable, path: Path) -> PointTable:
    """The table with the objectives that its folder names, if it has all of their columns."""
    header = table.names
    for source, (names, maximize) in _goals(path):
        wanted = [name.strip() for name in names]
        if wanted and set(wanted) <= set(header):
            objectives = tuple(map(header.index, wanted))
            taken = {*objectives, *table.details}
            if path.name in _POINTS and _has_seeds(path.parent):
                taken.add(len(header) - 1 if header[-1].endswith("seed") else -1)
            if FEASIBLE_SHARE in header:
                table = table.noted(_about_means(table))
            others = tuple(j for j in range(len(header)) if j not in taken)
            return replace(
                table.noted(
                    f"Took the objectives{' and directions' * bool(maximize)} from {source}."
                ),
                header=header,
                objectives=objectives,
                maximize=None if maximize is None else tuple(map(bool, maximize)),
                variables=others if path.name in _POINTS else None,
            )
    if path.name in _SCORES and (path.parent / FILE_NAME).is_file():
        raise InputError(f"it holds scores, not points; for the fronts give {path.parent}")
    return table


def _about_means(table: PointTable) -> str:
    shares = table.floats(table.names.index(FEASIBLE_SHARE))
    note = "The objectives in the file are the means that evaluate found."
    if count := int((shares < 1).sum()):
        note += f" {count:,} of its {len(shares):,} designs were not always feasible."
    return note


def read_study(folder: Path, part: str | None) -> PointTable:
    """The fronts of all runs on one problem that `tune` or `compare` stored."""
    if not (folder / FILE_NAME).is_file():
        raise InputError(
            "it is a folder, but none that solve, tune or compare wrote; name the files in it"
        )
    cases = {case.label: case for case in _cases(folder)}
    labels = [label for label, case in cases.items() if case.name == part]
    case = cases[labels[0] if len(labels) == 1 else choose_part("problem", list(cases), part)]
    with Store.read(folder) as store:
        runs = [run for run in store.runs() if run.instance == case.label]
        fronts = [(run, F) for run in runs if len(F := store.arrays(run).get("F", ()))]
    if not fronts:
        raise InputError(f"no run on {case.label} found a feasible point")
    table = PointTable.of_array(np.vstack([F for _, F in fronts]))
    sets = np.repeat(np.arange(len(fronts)), [len(F) for _, F in fronts])

    def row(i: int) -> list[str]:
        run = fronts[sets[i]][0]
        return [*table.rows[i], str(run.config.get("algorithm", "")), str(run.seed)]

    return replace(
        table.noted(f"Merged the fronts of {len(fronts)} runs on {case.label}."),
        header=[*case.objective_names, "algorithm", "seed"],
        rows=LazyRows(len(sets), row),
        sets=sets,
        objectives=tuple(range(case.n_obj)),
        maximize=tuple(case.maximize),
        variables=(),
    )


def _has_seeds(folder: Path) -> bool:
    """Whether the folder's solutions are those of several runs, so that each ends in its seed."""
    try:
        return "seeds" in parse_json(read_text(folder / "solve.json"))
    except (OSError, TypeError, ValueError):
        return False


def _cases(folder: Path) -> Sequence[Any]:
    from studies.results import Comparison, stored

    with Store.read(folder) as store:
        if store.kind == "evaluate":
            raise InputError("its job is unfinished; `epstune report` writes what it has so far")
    result = stored.load(folder)
    return (result if isinstance(result, Comparison) else result.test).cases


def _goals(path: Path) -> list[tuple[str, Goals]]:
    """What the files beside `path` say about objectives. One of another make is passed over."""
    found: list[tuple[str, Goals]] = []
    folder = path.parent
    # The reading that `epsilon` was given holds for its own output alone.
    for name in ["epsilon.json"] * (path.name == "thinned.csv") + [*_SUMMARIES]:
        if (folder / name).is_file():
            try:
                found.append((name, _summary_goals(parse_json(read_text(folder / name)))))
            except (KeyError, TypeError, ValueError):
                continue
    if not found and (folder / FILE_NAME).is_file():
        try:
            found += [(FILE_NAME, (c.objective_names, c.maximize)) for c in _cases(folder)]
        except InputError:
            return found
    return found


def _summary_goals(summary: dict[str, Any]) -> Goals:
    names, maximize = [str(name) for name in summary["objectives"]], summary.get("maximize")
    if maximize is None and (box := summary.get("box")):
        # The release stored no directions, but its box runs from the best value to the worst.
        maximize = [best > worst for best, worst in zip(box["ideal"], box["nadir"], strict=True)]
    return names, maximize if maximize is not None and len(maximize) == len(names) else None
