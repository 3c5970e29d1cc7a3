"""Choose a table's objective columns, and read their numbers."""

import math
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from studies.fronts import numbers
from studies.fronts.layout import LABEL, Layout, find_layout
from tuning.errors import InputError, unknown
from tuning.text import read_text

MAX_BYTES = 256 * 2**20
_SAMPLE = 1000
_LEAST_ROWS_TO_COUNT = 10


@dataclass(frozen=True, eq=False)
class FrontFile:
    """A front as read from a file.

    `F` holds the objectives, which are the `columns` (counted from 0) of `header` and `rows`.
    `notes` tell, a sentence each, what was left out or had to be decided.
    """

    F: NDArray[np.float64]
    columns: tuple[int, ...]
    header: tuple[str, ...]
    rows: Sequence[Sequence[str]]
    decimal: str
    notes: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        """The objectives' names; f1, f2 and so on if the file has none."""
        return tuple(self.header[column] for column in self.columns)

    def objectives(self, choices: Iterable[str | int]) -> list[int]:
        """The places in `F` of the columns given by name, or by number in the file from 1."""
        chosen = _resolve(choices, self.header)
        for column in chosen:
            if column not in self.columns:
                raise InputError(
                    f"column {column + 1} ({self.header[column]!r}) is not among the objectives, "
                    f"which are {', '.join(self.names)}"
                )
        return [self.columns.index(column) for column in chosen]

    def cells(self, row: int) -> list[str]:
        """All cells of a row, with a point as the decimal mark. Labels stay as they are."""
        return [
            (numbers.standard(cell, self.decimal) or cell)
            if j in self.columns or (self.decimal == "," and "," in cell)
            else cell
            for j, cell in enumerate(self.rows[row])
        ]


def read_front(
    path: str | os.PathLike[str],
    *,
    columns: Sequence[str | int] = (),
    header: bool | None = None,
    decimal: str | None = None,
    expected: Sequence[str] = (),
) -> FrontFile:
    """Read a CSV, TSV or whitespace-separated file with a row a point.

    `columns` are the objectives, by name, by number from 1, or as a range such as "3-5"; by
    default they are all columns of numbers but row labels. `header` and `decimal` ("." or ",")
    are worked out unless given. A comment is taken for the header if it has an `expected` name.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', got {decimal!r}")
    text = read_text(path, max_bytes=MAX_BYTES)
    wanted = [name.strip() for choice in (*columns, *expected) for name in str(choice).split(",")]
    try:
        return _read(find_layout(text, header, wanted), columns, decimal)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None


def _read(layout: Layout, choices: Sequence[str | int], decimal: str | None) -> FrontFile:
    width = len(layout.rows[0].cells)
    given = layout.header or [""] * width
    notes = list(layout.notes)
    columns = _resolve(choices, given) if choices else _guess_columns(layout, given, notes)
    if len(set(columns)) < len(columns):
        twice = next(column for column in columns if columns.count(column) > 1)
        raise InputError(f"column {twice + 1} is chosen twice")
    if len(columns) < 2:
        raise InputError(" ".join([f"a front needs two objectives, got {len(columns)}.", *notes]))
    default = {column: f"f{place + 1}" for place, column in enumerate(columns)}
    header = tuple(name or default.get(j, f"column {j + 1}") for j, name in enumerate(given))

    def place(line: int, column: int) -> str:
        return f"row {line}, column {column + 1}" + (f" ({given[column]})" * bool(given[column]))

    cells = (row.cells[column] for row in layout.rows for column in columns)
    mark = decimal or numbers.decimal_mark(cells, layout.separator)
    values = np.empty((len(layout.rows), len(columns)))
    for i, (line, row) in enumerate(layout.rows):
        for j, column in enumerate(columns):
            cell = row[column]
            if mark is None and ("," in cell or "." in cell) and numbers.is_number(cell):
                raise InputError(
                    f"{place(line, column)}: {cell!r} may have a decimal mark or a thousands "
                    "separator; name the decimal mark with --decimal . or --decimal ,"
                )
            spelled = numbers.standard(cell, mark or ".")
            if spelled is None or not math.isfinite(value := float(spelled)):
                hint = "; if this row names the columns, give --header"
                first = i == 0 and layout.header is None
                raise InputError(f"{place(line, column)}: {_fault(cell, mark)}{hint * first}")
            values[i, j] = value
    rows = [row.cells for row in layout.rows]
    return FrontFile(values, tuple(columns), header, rows, mark or ".", tuple(notes))


def _fault(cell: str, mark: str | None) -> str:
    shown = repr(cell if len(cell) <= 40 else cell[:40] + "…")
    if not cell:
        return "the cell is empty"
    if numbers.is_number(cell) and numbers.standard(cell, mark or ".") is None:
        return f"{shown} is not a number with {mark!r} as the decimal mark"
    if numbers.is_quantity(cell) and not numbers.is_number(cell):
        return f"{shown} is not a plain number; fix it, or choose other columns with --columns"
    return f"{shown} is not a finite number"


def _guess_columns(layout: Layout, names: Sequence[str], notes: list[str]) -> list[int]:
    """Every column of numbers but row labels. A few bad cells do not make a column text."""
    sample = layout.rows[:: -(-len(layout.rows) // _SAMPLE)]
    columns, left_out = [], []
    for j, name in enumerate(names):
        filled = [row.cells[j] for row in sample if not numbers.is_missing(row.cells[j])]
        numeric = bool(filled) and 2 * sum(map(numbers.is_quantity, filled)) >= len(filled)
        unnamed = not name and (layout.header is not None or (j == 0 and layout.labelled))
        if numeric and not unnamed and not LABEL.fullmatch(name):
            columns.append(j)
        elif name or filled:
            left_out.append(j)
    if len(columns) > 2 and _counts_rows([row.cells[columns[0]] for row in layout.rows]):
        # X is what R calls the row names of a file that it has read, when it saves them again.
        if layout.header is None or names[columns[0]] == "X":
            left_out.append(columns.pop(0))
        else:
            notes.append(
                f"Column {names[columns[0]]!r} counts the rows, but was taken for an objective. "
                "If it is none, choose the objectives with --columns."
            )
    if left_out:
        listed = ", ".join(repr(names[j]) if names[j] else str(j + 1) for j in sorted(left_out))
        notes.append(f"Read as labels, not objectives: column {listed}. --columns overrides this.")
    return columns


def _counts_rows(cells: Sequence[str]) -> bool:
    return len(cells) >= _LEAST_ROWS_TO_COUNT and any(
        all(cell == str(i) for i, cell in enumerate(cells, first)) for first in (0, 1)
    )


def _resolve(choices: Iterable[str | int], header: Sequence[str]) -> list[int]:
    """Columns, counted from 0. A choice is a name, a number, a range, or a list with commas."""
    columns = []
    for choice in choices:
        text = str(choice).strip()
        named = [j for j, name in enumerate(header) if name == text] or [
            j for j, name in enumerate(header) if _folded(name) == _folded(text)
        ]
        span = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", text)
        if text and named and not isinstance(choice, int):
            if len(named) > 1:
                numbered = " and ".join(str(j + 1) for j in named)
                raise InputError(f"columns {numbered} are all named {text!r}; choose by number")
            columns += named
        elif span:
            first, last = int(span[1]), int(span[2] or span[1])
            if not 1 <= first <= last <= len(header):
                raise InputError(f"columns are numbered from 1 to {len(header)}, got {text}")
            columns += range(first - 1, last)
        elif "," in text:
            columns += _resolve([part for part in text.split(",") if part.strip()], header)
        elif any(header):
            raise unknown("column", text, filter(None, header))
        else:
            raise InputError(f"the file has no header, so choose columns by number, got {text!r}")
    return columns


def _folded(name: str) -> str:
    return re.sub(r"[\s_]+", " ", name.casefold())
