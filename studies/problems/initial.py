"""Points to start from, out of any file that `epstune epsilon` reads."""

import json
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from moea import InputError as ProblemError
from moea import Problem
from moea.algorithms.initial import left_out, rows_inside
from moea.problems.outcome import Details, constraint_labels
from moea.problems.variables import Listed
from studies.fronts import PointTable, read_table
from studies.fronts.constraints import flag_columns, stated_violation
from studies.fronts.folders import MEANS, answer_file, part_for
from studies.fronts.formats import naming
from studies.fronts.table import (
    CONSTRAINT_PREFIX,
    FEASIBLE_SHARE,
    INFO_PREFIX,
    folded,
)
from tuning.errors import InputError

DESIGN = f"{INFO_PREFIX}design"  # the column of the designs' numbers in the files of `evaluate`
SCENARIO = f"{INFO_PREFIX}scenario"  # and that of the scenarios' names
_FLAGS_OF_EPSILON = re.compile("--columns|--entries")  # advice that holds for that command alone


class Designs(NamedTuple):
    """Designs with categories as indices, any numbers that they came with, and notes on them."""

    X: np.ndarray
    numbers: list[int] | None
    notes: list[str]


def read_initial(
    path: str | os.PathLike[str], problem: Problem, details: list[Details] | None = None
) -> tuple[tuple[np.ndarray, ...], list[str]]:
    """The points that the problem admits, and notes on the reading.

    The points are X, then F with NaN for what is not known, and then the `stated_violation` if the
    file has one. Each point's constraint values and further outputs are put in `details`.
    """
    table = _table(path, problem)
    with naming(path):
        variables, objectives = _columns(table, problem)
        notes = list(table.notes)
        if objectives and (doubt := _doubt(table, objectives, problem)):
            notes.append(f"The points of {os.fspath(path)} are evaluated again: {doubt}.")
            objectives = []
        X, mark = _variables(table, variables, objectives, problem)
        stated = stated_violation(table, [*variables, *objectives])
    inside = _admitted(X, problem)
    F = np.full((len(X), problem.n_obj), np.nan)
    for m, column in enumerate(objectives):
        F[:, m] = table.floats(column, mark)
    if not inside.all():
        notes.append(left_out(inside, problem))
    known = ~np.isnan(F).any(axis=1)
    used = inside
    if stated is not None and (count := (inside & np.isinf(stated)).sum()):
        notes.append(f"Left out {count:,} of the points, which the file marks as infeasible.")
        used = inside & ~np.isinf(stated)
    notes.append(
        f"Starting from {used.sum():,} points, {(used & known).sum():,} of them with their "
        "objectives."
    )
    if details is not None and table.details:
        details += _details(table, np.flatnonzero(inside), problem)
    parts = (X, F) if stated is None else (X, F, stated)
    return tuple(part[inside] for part in parts), notes


def read_designs(path: str | os.PathLike[str], problem: Problem) -> Designs:
    """The `admitted_designs` of a file, whatever it says of their objectives and feasibility."""
    table = _table(path, problem)
    with naming(path):
        variables, objectives = _columns(table, problem)
        X, _ = _variables(table, variables, objectives, problem)
    numbers, remarks = _design_numbers(table)
    designs = admitted_designs(X, problem, numbers)
    about_objectives = ("Took the objectives", "Took the scalar outcomes", MEANS)
    about_rows = [note for note in table.notes if not note.startswith(about_objectives)]
    return designs._replace(notes=about_rows + remarks + designs.notes)


def _table(path: str | os.PathLike[str], problem: Problem) -> PointTable:
    """The file's table. Of a folder of `solve` that is the answer, and not every evaluation."""
    source = answer_file(Path(path))
    table = read_table(
        source,
        expected=problem.variable_names,
        objectives=problem.objective_names,
        part=part_for(source, problem.name, problem.n_obj),
    )
    if source.is_dir() and not table.variables:
        raise InputError(f"{source}: its runs were stored without their designs")
    notes = [note for note in table.notes if not _FLAGS_OF_EPSILON.search(note)]
    return replace(table, notes=tuple(notes))


def _design_numbers(table: PointTable) -> tuple[list[int] | None, list[str]]:
    """The numbers in the column `DESIGN`, or else a note if they do not tell the rows apart."""
    columns = _named(table, [DESIGN])
    if not columns:
        return None, []
    values = table.floats(columns[0], table.decimal_mark(columns)).tolist()
    numbers = [int(value) for value in values if value.is_integer() and 0 <= value < 2**53]
    if len(set(numbers)) == len(values):
        return numbers, []
    return None, [
        f"The designs are numbered anew: {DESIGN} does not give each row a whole number of its own."
    ]


def admitted_designs(X: np.ndarray, problem: Problem, numbers: list[int] | None = None) -> Designs:
    """The rows that the problem admits, with categories as indices, and a note on any others."""
    try:
        inside = _admitted(X, problem)
    except ProblemError as error:
        raise ProblemError(re.sub(r"\b(of|in) initial\b", r"\1 the designs", str(error))) from None
    designs = problem.to_indices(X[inside]).astype(float)
    if problem.rules:
        designs = problem.rules.checked(designs)
    if numbers is not None:
        numbers = [numbers[row] for row in np.flatnonzero(inside)]
    return Designs(designs, numbers, [] if inside.all() else [left_out(inside, problem)])


def _variables(
    table: PointTable, variables: list[int], objectives: list[int], problem: Problem
) -> tuple[np.ndarray, str | None]:
    """The values in the columns of the variables, and the table's decimal mark."""
    words = [v for v, kind in problem.kinds.items() if _has_words(kind)]
    numbers = [v for v in range(problem.n_var) if v not in words]
    filled = [j for j in objectives if all(row[j].strip() for row in table.rows)]
    mark = table.decimal_mark([variables[v] for v in numbers] + filled)
    X = np.empty((len(table.rows), problem.n_var), object if words else float)
    X[:, numbers] = table.numbers([variables[v] for v in numbers], mark)
    for v in words:
        X[:, v] = _categories([row[variables[v]] for row in table.rows], problem.kinds[v])
    return X, mark


def _details(table: PointTable, rows: np.ndarray, problem: Problem) -> list[Details]:
    """What the columns that `solve` writes beside a solution hold in these rows."""
    count = sum(folded(name).startswith(CONSTRAINT_PREFIX) for name in table.names)
    names = constraint_labels(problem.constraint_names, count)
    columns = _named(table, [CONSTRAINT_PREFIX + name for name in names])
    mark = table.decimal_mark(columns)
    values = np.reshape([table.floats(j, mark) for j in columns], (len(columns), len(table.rows))).T
    outputs = {
        name[len(INFO_PREFIX) :]: j
        for j, name in enumerate(table.names)
        if folded(name).startswith(INFO_PREFIX)
        and (name, j) != (DESIGN, len(table.names) - 1)  # an explorer's numbers are no output
    }
    return [
        Details(
            values[row],
            values[row] > 0,
            {name: _output(table.rows[row][j]) for name, j in outputs.items()},
        )
        for row in rows.tolist()
    ]


def _output(cell: str) -> Any:
    """A further output from its text."""
    try:
        value = json.loads(cell, parse_constant=str)
    except (ValueError, RecursionError):
        return {"": None, "True": True, "False": False}.get(cell, cell)
    return cell if isinstance(value, str | bool | None) else value


def _admitted(X: np.ndarray, problem: Problem) -> np.ndarray:
    """The rows within the bounds, among which a category that the problem lacks is not."""
    indices = np.zeros(X.shape)
    listed = np.ones(len(X), bool)
    for row, x in enumerate(X):
        try:
            indices[row] = problem.to_indices(x, "initial")
        except ProblemError:
            listed[row] = False
            if row == len(X) - 1 and not listed.any():
                raise
    listed[listed] = rows_inside(indices[listed], problem)
    return listed


def _categories(cells: list[str], kind: Any) -> list[str]:
    """The cells, with any spaces that their categories have around them put back."""
    spelt = {str(value).strip(): str(value) for value in kind.values}
    return [spelt.get(cell.strip(), cell.strip()) for cell in cells]


def _has_words(kind: object) -> bool:
    return isinstance(kind, Listed) and not kind.numeric


def _named(table: PointTable, names: Sequence[str]) -> list[int]:
    """The columns of these names, if the table has each of them once."""
    for fold in str, folded:
        header = list(map(fold, table.names))
        if all(header.count(fold(name.strip())) == 1 for name in names):
            return [header.index(fold(name.strip())) for name in names]
    return []


def _columns(table: PointTable, problem: Problem) -> tuple[list[int], list[int]]:
    """By name; or as the file declares them; or the variables, then any objectives."""
    n_var, n_obj = problem.n_var, problem.n_obj
    own = [name.strip() for name in (*problem.objective_names, *problem.variable_names)]
    if table.names[: len(own)] == own:  # as we write them; a later column may repeat a name
        return list(range(n_obj, n_obj + n_var)), list(range(n_obj))
    objectives = _named(table, problem.objective_names) or list(table.objectives or ())
    taken = [*objectives, *flag_columns(table, objectives), *table.details]
    others = [j for j in range(table.labelled, len(table.names)) if j not in taken]
    variables = _named(table, problem.variable_names) or list(table.variables or others)
    if table.header is None and not objectives and len(variables) == n_var + n_obj:
        variables, objectives = variables[:n_var], variables[n_var:]
    ours = {folded(name): v for v, name in enumerate(problem.variable_names)}
    shifted = any(ours.get(folded(table.names[j]), v) != v for v, j in enumerate(variables))
    if len(variables) != n_var or (shifted and not _named(table, problem.variable_names)):
        raise InputError(
            f"cannot tell which of its {len(table.names)} columns are the {n_var} variables of "
            f"{problem.name}. Name them {', '.join(problem.variable_names):.200}, and any "
            f"objectives {', '.join(problem.objective_names):.200}"
        )
    return variables, objectives if len(objectives) == n_obj else []


def _doubt(table: PointTable, objectives: list[int], problem: Problem) -> str | None:
    """Why the file's objectives cannot stand for the problem's, if they cannot."""
    names = set(map(folded, table.names))
    if FEASIBLE_SHARE in names or {DESIGN, SCENARIO} <= names:
        return "it comes from evaluate, so its objectives may be means or those of other scenarios"
    if table.maximize is not None and table.objectives is not None:
        declared = dict(zip(table.objectives, table.maximize, strict=True))
        theirs = [declared.get(j, up) for j, up in zip(objectives, problem.maximize, strict=True)]
        return None if theirs == problem.maximize.tolist() else "it has other directions"
    if problem.maximize.any() and (table.objectives is not None or table.header is None):
        return "such a file may hold a maximised objective negated"
    return None
