"""Scenarios from a file or from Python, checked against what the model takes."""

import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from moea.errors import InputError as ProblemError
from studies.evaluating.binding import Accepted
from studies.fronts import PointTable, numbers, read_table
from studies.fronts.formats import naming
from studies.fronts.table import folded
from tuning.errors import InputError

_LABELS = ("scenario", "name", "label", "id", "index", "unnamed: 0")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class Scenarios(NamedTuple):
    """The values and the label of each scenario, and sentences on their reading."""

    values: list[dict[str, Any]]
    labels: list[str]
    notes: list[str]


def as_scenarios(given: Any, accepted: Accepted) -> Scenarios:
    """A file, a data frame or a list of dicts. None stands for the model as it is."""
    if given is None:
        scenarios = Scenarios([{}], [""], [])
    elif isinstance(given, str | os.PathLike):
        scenarios = read_scenarios(Path(given), accepted)
    else:
        scenarios = _from_records(given, accepted)
    for name in accepted.required:
        if not all(name in values for values in scenarios.values):
            raise InputError(f"the model has no default for {name!r}, so each scenario must set it")
    return scenarios


def read_scenarios(path: Path, accepted: Accepted) -> Scenarios:
    """A row for each scenario, under a header. A column may hold their names."""
    table = read_table(path, expected=list(accepted.examples), words=True)
    with naming(path):
        if table.header is None:
            raise InputError("it needs a header that says what each column sets in the model")
        for remark in table.notes:
            if remark.startswith("Left out"):  # a row headed "max" may well be the worst case
                raise InputError(f"it could not be read whole. {remark} Rename or remove it")
        names = table.names
        columns = [j for j, name in enumerate(names) if name or any(r[j] for r in table.rows)]
        labels = [str(number) for number in range(1, len(table.rows) + 1)]
        for j in [j for j in columns if _is_label(j, names[j], accepted)]:
            labels = [row[j] or label for row, label in zip(table.rows, labels, strict=True)]
            columns.remove(j)
        own = _own_names([names[j] for j in columns], accepted)
        examples = [accepted.examples.get(name) for name in own]
        mark = table.decimal_mark(columns)
        cells = [_column(table, j, e, mark) for j, e in zip(columns, examples, strict=True)]
    values = [dict(zip(own, row, strict=True)) for row in zip(*cells, strict=True)]
    return Scenarios(values, labels, list(table.notes))


def template_constants(path: Path) -> dict[str, Any]:
    """A constant for each column, for a template that has none. Only its type matters."""
    values = read_scenarios(path, Accepted({}, any_name=True)).values
    return {name: "" if isinstance(value, str | bool) else 0 for name, value in values[0].items()}


def _is_label(column: int, name: str, accepted: Accepted) -> bool:
    """Whether it names the rows. A data frame's index is a first column without a name."""
    return (folded(name) in _LABELS and not accepted.find(name)) or (column == 0 and not name)


def _own_names(names: list[str], accepted: Accepted) -> list[str]:
    if not names:
        raise InputError("a scenario must set at least one value")
    if "" in names:
        raise InputError("a column has values but no name")
    try:
        own = [accepted.spelling(name) for name in names]
    except ProblemError as error:
        raise InputError(str(error)) from None
    for name in own:
        if own.count(name) > 1:
            raise InputError(f"two columns set {name!r}")
    return own


def _column(table: PointTable, column: int, example: Any, mark: str | None) -> list[Any]:
    """A column's values, of the type of the model's own value, or else as the cells look."""
    cells = [row[column] for row in table.rows]
    if example is None:
        if all(cell.lower() in ("true", "false") for cell in cells):
            example = False
        elif any(map(numbers.is_number, cells)) or all(map(numbers.is_quantity, cells)):
            example = 0
        else:
            example = ""
    values: list[Any]
    if isinstance(example, bool):
        values = [_TRUTH.get(cell.lower()) for cell in cells]
        wanted = "true or false"
    elif isinstance(example, tuple):
        choices: dict[Any, Any] = {c: c for c in example} | {str(c): c for c in example}
        as_numbers = table.floats(column, mark).tolist()
        values = [choices.get(c, choices.get(n)) for c, n in zip(cells, as_numbers, strict=True)]
        wanted = f"one of {list(example)}"
    elif isinstance(example, str):
        values = [cell or None for cell in cells]
        wanted = "a text"
    else:
        floats = table.floats(column, mark).tolist()
        values = [_number(value, example) if math.isfinite(value) else None for value in floats]
        wanted = "a plain number" if mark else "a number whose mark cannot separate thousands"
    if None in values:
        row = values.index(None)
        raise InputError(
            f"row {table.lines[row]}, column {column + 1} ({table.names[column]}): expected "
            f"{wanted}, got {table.rows[row][column]!r:.60}"
        )
    return values


def _number(value: float, example: Any) -> float:
    """A whole number is an int, unless the model's own value is a float."""
    is_whole = float(value).is_integer() and abs(value) <= 2**53
    return int(value) if is_whole and not isinstance(example, float) else float(value)


def _from_records(given: Any, accepted: Accepted) -> Scenarios:
    records = given.to_dict("records") if hasattr(given, "columns") else given
    records = list(records) if isinstance(records, Iterable) else []
    if not records or not all(isinstance(record, Mapping) for record in records):
        raise InputError(
            f"scenarios must be a file, a data frame or a list of dicts, got {given!r:.100}"
        )
    scenarios = []
    for number, record in enumerate(records, 1):
        names = _own_names([str(name) for name in record], accepted)
        scenario = {}
        for name, given_value in zip(names, record.values(), strict=True):
            value = given_value.item() if isinstance(given_value, np.generic) else given_value
            example = accepted.examples.get(name)
            is_finite = isinstance(value, int | float) and math.isfinite(value)
            if isinstance(example, tuple) and value not in example:
                wanted = f"one of {list(example)}"
            elif not (is_finite or isinstance(value, str)):
                wanted = "a finite number, a text or a bool"
            else:
                scenario[name] = value
                continue
            raise InputError(f"{name} in scenario {number} must be {wanted}, got {value!r:.60}")
        scenarios.append(scenario)
    return Scenarios(scenarios, [str(number) for number in range(1, len(scenarios) + 1)], [])
