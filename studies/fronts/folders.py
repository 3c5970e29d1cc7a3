"""The folders that epstune's own commands write."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from studies.fronts.platypus_json import parse_json
from studies.fronts.solved import read_own, with_evaluations
from studies.fronts.table import FEASIBLE_SHARE, LazyRows, PointTable, choose_part
from tuning.errors import InputError
from tuning.storage.store import FILE_NAME, Store
from tuning.text import read_text

_SUMMARIES = ("solve.json", "evaluate.json")
_POINTS = ("solutions.csv", "front.csv", "designs.csv")  # the first one stands for its folder
_SCORES = ("runs.csv", "tests.csv", "coverage.csv", "trials.csv", "search.csv", "progress.csv")
# The last columns of compare's designs. A user's name that is among them follows its role there.
RUN_COLUMNS = ["problem", "n_obj", "algorithm", "run", "seed"]
_RENAMED = {f"{role} {name}": name for role in ("objective", "variable") for name in RUN_COLUMNS}
MEANS = "The objectives in the file are the means that evaluate found."

Goals = tuple[Sequence[str], Sequence[bool] | None]


def points_file(path: Path) -> Path:
    """The `answer_file`, or the folder itself if it also has a run's other evaluations."""
    file = answer_file(path)
    is_run = file != path and file.name == "solutions.csv"
    has_more = is_run and file.with_name("evaluations.csv").is_file()
    return file.parent if has_more and _solved(file.parent) else file


def answer_file(path: Path) -> Path:
    """The CSV file that stands for a folder of `solve`, `evaluate` or `epsilon`, or its summary."""
    if path.name == "epsilon.json" and path.with_name("thinned.csv").is_file():
        return path.with_name("thinned.csv")
    folder = path.parent if path.name in _SUMMARIES else path
    if not any((folder / name).is_file() for name in _SUMMARIES):
        is_thinning = (path / "thinned.csv").is_file() and not (path / FILE_NAME).is_file()
        return path / "thinned.csv" if is_thinning else path
    if _has_no_feasible_design(folder):
        raise InputError(f"no design in {folder} was ever feasible; its designs.csv has them all")
    return next((folder / name for name in _POINTS if (folder / name).is_file()), path)


def _solved(folder: Path) -> tuple[PointTable, dict[str, Any]] | None:
    """The answer and the summary of `solve`, if the folder has them as they were written."""
    try:
        summary = parse_json(read_text(folder / "solve.json"))
        answer = read_own(folder / "solutions.csv", summary["objectives"])
    except (AttributeError, KeyError, OSError, TypeError, ValueError):
        return None
    return None if answer is None else (answer, summary)


def _has_no_feasible_design(folder: Path) -> bool:
    """Whether the folder is of `evaluate`, and its summary says so."""
    try:
        designs = parse_json(read_text(folder / "evaluate.json"))["designs"]
        return not any(design["feasible"] for design in designs)
    except (InputError, KeyError, TypeError, ValueError):
        return False


def own_objectives(path: Path) -> Sequence[str]:
    """The objectives with which this file begins, if one of our commands wrote it."""
    goals = _goals(path) if path.name in (*_POINTS, "evaluations.csv", "thinned.csv") else []
    source, (names, _) = goals[0] if goals else (None, ((), None))
    if path.name == "designs.csv" and source == FILE_NAME:
        return [f"objective {name}" if name in RUN_COLUMNS else name for name in names]
    return names


def with_folders_roles(table: PointTable, path: Path) -> PointTable:
    """The table with the objectives that its folder names, if it has all of their columns."""
    header = table.names
    labels = range(0)
    if header[-len(RUN_COLUMNS) :] == RUN_COLUMNS:
        labels = range(len(header) - len(RUN_COLUMNS), len(header))
        header = [_RENAMED.get(name, name) for name in header]
        _check_one_problem(table, labels[0])
    for source, (names, maximize) in _goals(path, table.rows[0][labels[0]] if labels else None):
        wanted = [name.strip() for name in names]
        if wanted and set(wanted) <= set(header):
            objectives = tuple(map(header.index, wanted))
            taken = {*objectives, *table.details, *labels}
            if path.name in _POINTS and _has_seeds(path.parent):
                taken.add(len(header) - 1 if header[-1].endswith("seed") else -1)
            if FEASIBLE_SHARE in header:
                table = table.noted(*_about_means(table))
            others = tuple(j for j in range(len(header)) if j not in taken)
            return replace(
                table.noted(
                    f"Took the objectives{' and directions' * bool(maximize)} from {source}."
                ),
                header=header,
                objectives=objectives,
                maximize=None if maximize is None else tuple(map(bool, maximize)),
                variables=_variable_columns(path, header, others),
            )
    if path.name in _SCORES and (path.parent / FILE_NAME).is_file():
        raise InputError(f"it holds scores, not points; for the fronts give {path.parent}")
    return table


def _variable_columns(
    path: Path, header: Sequence[str], others: tuple[int, ...]
) -> tuple[int, ...] | None:
    """Those of the `others` that the folder names as variables, or all in a file of designs."""
    if path.name not in (*_POINTS, "evaluations.csv"):
        return None
    columns = {header[j]: j for j in reversed(others)}  # a later one may repeat a name
    names = _variable_names(path.parent)
    if names and set(names) <= set(columns):
        return tuple(columns[name] for name in names)
    return others if path.name in _POINTS else None


def _variable_names(folder: Path) -> list[str]:
    """The variables as `evaluate` or `solve` recorded them; none if that record is gone."""
    from studies.results.evaluations import ABOUT

    try:
        if (folder / "evaluate.json").is_file():
            about = parse_json(read_text(folder / "evaluate.json"))
        else:
            with Store.read(folder) as store:
                about = store.get(ABOUT)
        return [str(name).strip() for name in about["variables"]]
    except (InputError, KeyError, OSError, TypeError, ValueError):
        return []


def _check_one_problem(table: PointTable, column: int) -> None:
    """Refuse the designs of `compare` if they are of several problems, named in this column."""
    problems = dict.fromkeys(f"{r[column]} with {r[column + 1]} objectives" for r in table.rows)
    if len(problems) > 1:
        raise InputError(
            f"it holds the designs of several problems: {', '.join(problems):.300}. "
            "Keep the rows of one, or give the folder of compare"
        )


def _about_means(table: PointTable) -> list[str]:
    shares = table.floats(table.names.index(FEASIBLE_SHARE))
    notes = [MEANS]
    if count := int((shares < 1).sum()):
        notes.append(f"{count:,} of the file's {len(shares):,} designs were not always feasible.")
    return notes


def part_for(path: Path, problem: str, n_obj: int) -> str | None:
    """The label of this problem, if `path` is a study's folder that has it among several."""
    cases = _cases(path) if (path / FILE_NAME).is_file() else ()
    labels = [case.label for case in cases if (case.name, case.n_obj) == (problem, n_obj)]
    return labels[0] if len(labels) == 1 else None


def read_study(folder: Path, part: str | None) -> PointTable:
    """The evaluations of `solve`, or the fronts on one problem that `tune` or `compare` stored."""
    from studies.results import stored

    if solved := _solved(folder):
        if part is not None:
            raise InputError(f"it holds one problem, so --part {part!r} names nothing")
        answer, summary = solved
        return with_evaluations(
            with_folders_roles(answer, folder / "solutions.csv"), folder, summary
        )
    if not (folder / FILE_NAME).is_file():
        raise InputError(
            "it is a folder, but none that solve, tune or compare wrote; name the files in it"
        )
    cases = {case.label: case for case in _cases(folder)}
    labels = [label for label, case in cases.items() if case.name == part]
    case = cases[labels[0] if len(labels) == 1 else choose_part("problem", list(cases), part)]
    with Store.read(folder) as store:
        runs = [run for run in store.runs() if run.instance == case.label]
        fronts = [(run, kept) for run in runs if len((kept := store.arrays(run)).get("F", ()))]
        variables = stored.variables(store, case)
    if not fronts:
        raise InputError(f"no run on {case.label} found a feasible point")
    table = PointTable.of_array(np.vstack([kept["F"] for _, kept in fronts]))
    sets = np.repeat(np.arange(len(fronts)), [len(kept["F"]) for _, kept in fronts])
    if variables and all("X" in kept for _, kept in fronts):
        X = np.vstack([kept["X"] for _, kept in fronts])
    else:
        X, variables = np.empty((len(sets), 0)), []

    def row(i: int) -> list[str]:
        run = fronts[sets[i]][0]
        design = [str(v.shown(at)) for v, at in zip(variables, X[i].tolist(), strict=True)]
        return [*table.rows[i], *design, str(run.config.get("algorithm", "")), str(run.seed)]

    return replace(
        table.noted(f"Merged the fronts of {len(fronts)} runs on {case.label}."),
        header=[*case.objective_names, *(v.name for v in variables), "algorithm", "seed"],
        rows=LazyRows(len(sets), row),
        sets=sets,
        objectives=tuple(range(case.n_obj)),
        maximize=tuple(case.maximize),
        variables=tuple(range(case.n_obj, case.n_obj + len(variables))),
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


def _goals(path: Path, problem: str | None = None) -> list[tuple[str, Goals]]:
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
            cases = sorted(_cases(folder), key=lambda case: case.name != problem)
            found += [(FILE_NAME, (case.objective_names, case.maximize)) for case in cases]
        except InputError:
            return found
    return found


def _summary_goals(summary: dict[str, Any]) -> Goals:
    names, maximize = [str(name) for name in summary["objectives"]], summary.get("maximize")
    if maximize is None and (box := summary.get("box")):
        # The release stored no directions, but its box runs from the best value to the worst.
        maximize = [best > worst for best, worst in zip(box["ideal"], box["nadir"], strict=True)]
    return names, maximize if maximize is not None and len(maximize) == len(names) else None
