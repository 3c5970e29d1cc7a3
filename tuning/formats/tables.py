"""The rows of a table, from a CSV file, a DataFrame, a list of dicts or an Optuna study."""

import csv
import io
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from tuning.errors import InputError
from tuning.text import read_text

MAX_BYTES = 128 * 2**20
_MOST_TITLES = 20  # rows above the header
_SEPARATORS = ",;\t|"
_FORMULA_GUARD = re.compile(r"(^|[;\t\n])'(?='* *[=+\-@])")  # our own files have it


@dataclass(frozen=True)
class Table:
    """Column names, and each row's place with its cells. An empty cell is None."""

    header: list[str]
    rows: list[tuple[str, list[Any]]]
    decimal_comma: bool = False  # whether a comma in a number can be one


def is_study(thing: Any) -> bool:
    """Whether it is an Optuna study, found without importing Optuna."""
    return hasattr(thing, "get_trials") and hasattr(thing, "directions")


def is_dataframe(thing: Any) -> bool:
    """Whether it is a pandas DataFrame, found without importing pandas."""
    return hasattr(thing, "columns") and hasattr(thing, "itertuples")


def read_table(source: Any, known: Callable[[Sequence[str]], int]) -> Table:
    """`known` counts the expected headings in a row, by which a file's header is found."""
    if isinstance(source, str | os.PathLike):
        return _from_csv(read_text(source, max_bytes=MAX_BYTES), known)
    if is_study(source):
        labels = source.metric_names or range(len(source.directions))
        source = [_trial_row(trial, labels) for trial in source.get_trials(deepcopy=False)]
    if is_dataframe(source):
        header = list(map(_heading, source.columns))
        cells = source.astype(object).where(source.notna(), None).itertuples(index=False)
    else:
        keys = list(dict.fromkeys(key for row in source for key in row))
        header = list(map(_heading, keys))
        cells = (map(row.get, keys) for row in source)
    rows = [(f"row {n}", list(map(_plain, row))) for n, row in enumerate(cells, 1)]
    return Table(header, rows)


def _trial_row(trial: Any, labels: Sequence[object]) -> Mapping[str, Any]:
    """A trial under the headings of `trials_dataframe`."""
    values = trial.values or [None] * len(labels)
    names = ["value"] if len(labels) == 1 else [f"values_{label}" for label in labels]
    parameters = {f"params_{name}": value for name, value in trial.params.items()}
    return {"state": trial.state.name, **dict(zip(names, values, strict=True)), **parameters}


def _heading(label: Any) -> str:
    """The levels of a heading are joined, as Optuna joins them without `multi_index`."""
    parts = label if isinstance(label, tuple) else [label]
    return "_".join(filter(None, map(str, parts))).strip()


def _plain(cell: Any) -> Any:
    value = cell.item() if isinstance(cell, np.generic) else cell
    return None if isinstance(value, float) and value != value else value


def _from_csv(text: str, known: Callable[[Sequence[str]], int]) -> Table:
    lines = io.StringIO(text).readlines()
    filled = islice((n for n, line in enumerate(lines) if line.strip()), _MOST_TITLES)
    starts = [(start, separator) for start in filled for separator in _SEPARATORS]
    if not starts:
        raise InputError("it is empty")

    def header_at(start: int, separator: str) -> list[str]:
        row = next(csv.reader([lines[start]], delimiter=separator, skipinitialspace=True))
        return [_unguarded(cell) or "" for cell in row]

    try:
        start, separator = max(starts, key=lambda each: known(header_at(*each)))
        header = header_at(start, separator)
        reader = csv.reader(
            lines[start + 1 :], delimiter=separator, skipinitialspace=True, strict=True
        )
        rows = [(f"line {start + 1 + reader.line_num}", list(map(_unguarded, r))) for r in reader]
    except csv.Error as error:
        raise InputError(f"it is not CSV: {error}") from None
    rows = [(place, cells) for place, cells in rows if any(cells)]
    while header and not header[-1]:
        header.pop()
    for place, cells in rows if known(header) else ():
        if len(cells) < len(header) or any(cells[len(header) :]):
            raise InputError(f"{place}: expected {len(header)} cells, found {len(cells)}")
    return Table(header, rows, decimal_comma=separator != ",")


def _unguarded(cell: str) -> str | None:
    return _FORMULA_GUARD.sub(r"\1", cell.strip()) or None
