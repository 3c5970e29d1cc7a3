"""A file's points as a table, whatever its format."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from studies.fronts import numbers
from tuning.errors import InputError, unknown

MAX_BYTES = 256 * 2**20
MAX_COLUMNS = 20_000
MAX_CELLS = MAX_BYTES // 8  # of an array or a sheet
# The names of the columns in which `solve` writes constraint values and further outputs begin so.
CONSTRAINT_PREFIX = "constraint:"
INFO_PREFIX = "info:"
NOISE_PREFIX = "noise:"  # and those of the standard errors and the number of evaluations
# This column marks a file of `evaluate`, whose objectives are not the model's own.
FEASIBLE_SHARE = f"{INFO_PREFIX}feasible share"
YES, NO = {"true", "yes", "1", "1.0"}, {"false", "no", "0", "0.0"}
_MOST_LISTED = 12
_NOT_PLAIN = re.compile(r"[^0-9.eE+\-]")

Floats = NDArray[np.float64]


class LazyRows(Sequence[Sequence[str]]):
    """Rows of cells that are spelled out only when asked for."""

    def __init__(self, count: int, row: Callable[[int], Sequence[str]]) -> None:
        self._places, self._row = range(count), row

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, index: Any) -> Any:
        place = self._places[index]
        return [self._row(i) for i in place] if isinstance(place, range) else self._row(place)


@dataclass(frozen=True, eq=False)
class PointTable:
    """Rows of equal length, a point each, and what the file says about their columns.

    Columns count from 0. `header` is None if they have no names. `lines` are the rows' numbers in
    the file, and rows of one run or set share a number in `sets`. `objectives`, `maximize` and
    `variables` are None where the file does not say. `notes` tell, a sentence each, what was left
    out or had to be decided.
    """

    header: Sequence[str] | None
    rows: Sequence[Sequence[str]]
    lines: NDArray[np.intp]
    sets: NDArray[np.intp]
    notes: tuple[str, ...] = ()
    objectives: tuple[int, ...] | None = None
    maximize: tuple[bool, ...] | None = None
    variables: tuple[int, ...] | None = None
    constraints: tuple[int, ...] = ()
    members: tuple[str, ...] = ()  # for each set, the member of an archive that it is from
    separator: str = " "
    labelled: bool = False  # the first column is a data frame's index
    values: Floats | None = field(default=None, repr=False)  # the first columns, if stored so

    @classmethod
    def of_array(cls, values: NDArray[Any], header: Sequence[str] | None = None) -> "PointTable":
        """The table of an array with a row a point."""
        if values.shape[1] > MAX_COLUMNS:
            raise InputError(f"there are more than {MAX_COLUMNS} columns; a row must be a point")
        floats, count = values.astype(float, copy=False), len(values)
        rows = LazyRows(count, lambda i: [repr(value) for value in values[i].tolist()])
        return cls(header, rows, np.arange(1, count + 1), np.zeros(count, np.intp), values=floats)

    @property
    def names(self) -> list[str]:
        """A name a column, which is empty if it has none."""
        return list(self.header or [""] * len(self.rows[0]))

    @property
    def details(self) -> list[int]:
        """The columns that `solve` marks as holding neither objectives nor variables."""
        prefixes = CONSTRAINT_PREFIX, INFO_PREFIX, NOISE_PREFIX
        return [j for j, name in enumerate(self.names) if folded(name).startswith(prefixes)]

    def columns(self, choices: Iterable[str | int]) -> list[int]:
        """The columns given by name, by number from 1, as a range, or as a list with commas."""
        return resolve(choices, self.names)

    def noted(self, *notes: str) -> "PointTable":
        """The table with more notes."""
        return replace(self, notes=(*self.notes, *notes))

    def without_infeasible(self, feasible: NDArray[np.bool_], rule: str) -> "PointTable":
        """The feasible rows, with a note on the others that gives the `rule`."""
        if len(feasible) and not feasible.any():
            raise InputError(f"no row is feasible {rule}")
        return self.without(~feasible, f"as infeasible {rule}")

    def without(self, left_out: NDArray[np.bool_], reason: str) -> "PointTable":
        """The other rows, with a note that gives the `reason`."""
        kept, count = np.flatnonzero(~left_out), int(left_out.sum())
        if not count:
            return self
        first = self.lines[np.argmax(left_out)]
        which = f"row {first}" if count == 1 else f"{count} rows, from row {first} on,"
        return replace(
            self.noted(f"Left out {which} {reason}."),
            rows=LazyRows(len(kept), lambda i: self.rows[kept[i]])
            if self.values is not None
            else [self.rows[i] for i in kept.tolist()],
            lines=self.lines[kept],
            sets=self.sets[kept],
            values=None if self.values is None else self.values[kept],
        )

    def decimal_mark(self, columns: Sequence[int]) -> str | None:
        """The decimal mark of these columns, or None if they read as two different numbers."""
        if self.values is not None:
            return "."
        return numbers.decimal_mark((row[j] for row in self.rows for j in columns), self.separator)

    def numbers(self, columns: Sequence[int], decimal: str | None = None) -> Floats:
        """These columns as finite numbers. The first cell that is none is an error."""
        mark = decimal or self.decimal_mark(columns)
        values = np.empty((len(self.rows), len(columns)))
        for place, column in enumerate(columns):
            values[:, place] = self.floats(column, mark)
        if not (finite := np.isfinite(values)).all():
            row, place = divmod(int(np.argmin(finite)), len(columns))
            column, name = columns[place], self.names[columns[place]]
            fault = _fault(self.rows[row][column], mark)
            if row == 0 and self.header is None and self.values is None and mark is not None:
                fault += "; if this row names the columns, give --header"
            named = f" ({name})" * bool(name)
            member = f"{self.members[self.sets[row]]}: " if self.members else ""
            raise InputError(f"{member}row {self.lines[row]}, column {column + 1}{named}: {fault}")
        return values

    def floats(self, column: int, mark: str | None = ".") -> Floats:
        """A column, with NaN for each cell that is no number under this decimal mark."""
        if self.values is not None and column < self.values.shape[1]:
            return self.values[:, column]
        cells = [row[column] for row in self.rows]
        if mark == "." and not _NOT_PLAIN.search("".join(cells)):
            try:
                return np.fromiter(map(float, cells), float, len(cells))
            except ValueError:
                pass
        return np.array([_float(cell, mark) for cell in cells])


def numbered(prefix: str, count: int) -> list[str]:
    """Names for columns that have none: f1, f2 and so on."""
    return [f"{prefix}{j + 1}" for j in range(count)]


def listed(words: Sequence[str]) -> str:
    """The first few words with commas between them, and a count of the rest."""
    more = len(words) - _MOST_LISTED
    return ", ".join(words[:_MOST_LISTED]) + f", and {more} more" * (more > 0)


def resolve(choices: Iterable[str | int], header: Sequence[str]) -> list[int]:
    """Columns, counted from 0. A choice is a name, a number, a range, or a list with commas."""
    columns = []
    for choice in choices:
        text = str(choice).strip()
        named = [j for j, name in enumerate(header) if name == text] or [
            j for j, name in enumerate(header) if folded(name) == folded(text)
        ]
        span = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", text)
        if text and named and not isinstance(choice, int):
            if len(named) > 1:
                listed = " and ".join(str(j + 1) for j in named)
                raise InputError(f"columns {listed} are all named {text!r}; choose by number")
            columns += named
        elif span:
            first, last = int(span[1]), int(span[2] or span[1])
            if not 1 <= first <= last <= len(header):
                raise InputError(f"columns are numbered from 1 to {len(header)}, got {text}")
            columns += range(first - 1, last)
        elif "," in text:
            columns += resolve([part for part in text.split(",") if part.strip()], header)
        elif len(text) > 2 and text[0] == text[-1] and text[0] in "'\"":
            columns += resolve([text[1:-1]], header)  # Windows's shell passes on single quotes
        elif any(header):
            raise unknown("column", text, filter(None, header))
        else:
            raise InputError(f"the file has no header, so choose columns by number, got {text!r}")
    return columns


def folded(name: str) -> str:
    """A name without what tells it from its other spellings: case, and spaces or underscores."""
    return re.sub(r"[\s_]+", " ", name.casefold())


def choose_part(kind: str, names: Sequence[str], part: str | None) -> str:
    """The sheet, array or problem that `part` names, or else the only one."""
    if part is None:
        if len(names) > 1:
            listed = ", ".join(map(repr, names[:20]))
            raise InputError(f"there are {len(names)} {kind}s, so choose with --part: {listed}")
        return names[0]
    if part in names:
        return part
    for name in names:
        if folded(name) == folded(part):
            return name
    raise unknown(kind, part, names)


def too_large() -> InputError:
    """The error for a packed file that is over the limit once it is unpacked."""
    return InputError(f"it unpacks to more than the limit of {MAX_BYTES / 2**20:g} MiB")


def _float(cell: str, mark: str | None) -> float:
    if mark is None and ("," in cell or "." in cell):
        return math.nan
    return float(numbers.standard(cell, mark or ".") or "nan")


def _fault(cell: str, mark: str | None) -> str:
    shown = repr(cell if len(cell) <= 40 else cell[:40] + "…")
    if not cell:
        return "the cell is empty"
    if mark is None and ("," in cell or "." in cell) and numbers.is_number(cell):
        return (
            f"{shown} may have a decimal mark or a thousands separator; "
            "name the decimal mark with --decimal . or --decimal ,"
        )
    if numbers.is_number(cell) and numbers.standard(cell, mark or ".") is None:
        return f"{shown} is not a number with {mark!r} as the decimal mark"
    if numbers.is_quantity(cell) and not numbers.is_number(cell):
        return f"{shown} is not a plain number; fix it, or choose other columns with --columns"
    return f"{shown} is not a finite number"
