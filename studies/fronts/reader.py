"""Choose the objectives and their directions, and say where the rows tell otherwise."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from moea.indicators import MAX_OBJECTIVES
from studies.fronts import bookkeeping, evidence, numbers
from studies.fronts.constraints import flagged_rows
from studies.fronts.ema import MAY_BE_INFO
from studies.fronts.formats import naming, read_table
from studies.fronts.front import FrontFile, merged
from studies.fronts.layout import LABEL
from studies.fronts.table import PointTable, folded, listed
from tuning.errors import InputError
from tuning.quoting import quote

Source = str | os.PathLike[str]
Choices = Sequence[str | int]

_SAMPLE_CELLS, _LEAST_SAMPLE, _MOST_SAMPLE = 50_000, 20, 1000
_LEAST_ROWS_TO_COUNT = 10
_OPPOSITE = "\nThe rows would fit just as well with every direction turned."


@dataclass(frozen=True)
class _File:
    source: str
    front: FrontFile
    sets: NDArray[np.intp]
    directions: dict[str, bool]  # what the file states, by folded name
    guessed: bool  # neither the file nor the caller named the objectives


def read_front(
    path: Source | Sequence[Source],
    *,
    columns: Choices = (),
    header: bool | None = None,
    decimal: str | None = None,
    expected: Sequence[str] = (),
    maximize: Choices = (),
    minimize: Choices = (),
    part: str | None = None,
    feasible: str | None = None,
    entries: str | None = None,
) -> FrontFile:
    """Read the points of a file or of a folder that epstune wrote, or merge those of several.

    `columns` are the objectives, by name, by number from the file's first column, or as a range
    such as "3-5". By default they are those that the file names, or else all columns of numbers
    but row labels. `maximize` and `minimize` choose among them likewise, and override the file.
    `header` and `decimal` ("." or ",") are worked out unless given. The other arguments are those
    of `read_table`.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', got {decimal!r}")
    paths = [path] if isinstance(path, str | os.PathLike) else list(path)
    if not paths:
        raise InputError("there is no file to read")
    names = [str(choice) for choice in (*columns, *expected, *maximize, *minimize)]
    files = []
    for source in [os.fspath(each) for each in paths]:
        table = read_table(
            source, header=header, expected=names, part=part, feasible=feasible, entries=entries
        )
        with naming(source):
            files.append(_file(source, table, columns, decimal))
    front = files[0].front if len(files) == 1 else _merged(files)
    offsets = np.cumsum([0, *(file.sets.max() + 1 for file in files)])
    sets = np.concatenate([file.sets + offsets[i] for i, file in enumerate(files)])
    declared = _declared(files, front)
    front, stated = _directed(front, declared, maximize, minimize)
    guessed = all(file.guessed for file in files)
    if guessed and len(front.columns) > MAX_OBJECTIVES:
        with naming(files[0].source):
            return _narrowed(front, evidence.sample(sets), stated)
    warning = _doubt(front, evidence.sample(sets), stated, declared, guessed)
    return replace(front, notes=(*front.notes, warning)) if warning else front


def _file(source: str, table: PointTable, choices: Choices, decimal: str | None) -> _File:
    columns = table.columns(choices) if choices else list(table.objectives or ())
    if len(set(columns)) < len(columns):
        twice = next(column for column in columns if columns.count(column) > 1)
        raise InputError(f"column {twice + 1} is chosen twice")
    if choices:
        table = replace(table, notes=tuple(n for n in table.notes if not n.startswith(MAY_BE_INFO)))
    table, flags = flagged_rows(table, columns)
    flags += [*table.details, *bookkeeping.record_columns(table)]
    guessed = not choices and table.objectives is None
    remarks: list[str] = []
    variables = table.variables
    if guessed:
        columns = _columns_of_numbers(table, [*flags, *(variables or ())], remarks)
        columns = bookkeeping.without_counters_and_clocks(table, columns, remarks)
    if variables is None:
        variables = () if guessed else tuple(_columns_of_numbers(table, flags, []))
    if len(columns) < 2:
        fault = f"a front needs two objectives, got {len(columns)}."
        raise InputError(" ".join([fault, *table.notes, *remarks]))
    table = bookkeeping.answered_rows(table, columns)
    default = {column: f"f{place + 1}" for place, column in enumerate(columns)}
    header = tuple(name or default.get(j, f"column {j + 1}") for j, name in enumerate(table.names))
    mark = decimal or table.decimal_mark(columns)
    front = FrontFile(
        F=table.numbers(columns, mark),
        columns=tuple(columns),
        header=header,
        rows=table.rows,
        decimal=mark or ".",
        notes=(*table.notes, *remarks),
        variables=tuple(j for j in variables if j not in default),
    )
    stated = zip(table.objectives or (), table.maximize or (), strict=False)
    return _File(source, front, table.sets, {folded(header[j]): way for j, way in stated}, guessed)


def _merged(files: list[_File]) -> FrontFile:
    front = merged([file.front for file in files], [file.source for file in files])
    sources: dict[str, list[str]] = {}
    for file in files:
        for note in file.front.notes:
            sources.setdefault(note, []).append(file.source)
    notes = [f"Merged {len(files)} files."]
    for note, where in sources.items():
        named = where[0] + f" and {len(where) - 1} more" * (len(where) > 1)
        notes.append(f"{note} ({'each file' if len(where) == len(files) else named})")
    stating = [file for file in files if any(file.directions.values())]
    if stating and (silent := [file for file in files if not file.directions]):
        notes.append(
            f"Warning: {silent[0].source} gives no directions, and was read with those of "
            f"{stating[0].source}. That is wrong if it holds maximised objectives negated."
        )
    return replace(front, notes=tuple(notes))


def _declared(files: list[_File], front: FrontFile) -> list[bool | None]:
    """For each objective, whether the files say that it is maximised; None if none says."""
    declared: list[bool | None] = []
    for name in front.names:
        key = folded(name)
        ways = {file.directions[key]: file.source for file in files if key in file.directions}
        if len(ways) > 1:
            raise InputError(f"{ways[True]} maximises {name}, but {ways[False]} minimises it")
        declared.append(next(iter(ways), None))
    return declared


def _directed(
    front: FrontFile, declared: list[bool | None], maximize: Choices, minimize: Choices
) -> tuple[FrontFile, list[bool | None]]:
    """The front with its directions, and those of them that the file or the caller stated."""
    larger, smaller = front.objectives(maximize), front.objectives(minimize)
    if both := sorted(set(larger) & set(smaller)):
        raise InputError(f"{front.names[both[0]]} cannot be both maximised and minimised")
    given = dict.fromkeys(larger, True) | dict.fromkeys(smaller, False)
    stated = [given.get(j, way) for j, way in enumerate(declared)]
    return replace(front, maximize=tuple(map(bool, stated))), stated


def _doubt(
    front: FrontFile,
    sample: list[NDArray[np.intp]],
    stated: list[bool | None],
    declared: list[bool | None],
    guessed: bool,
) -> str | None:
    """A warning, if the rows would be an optimiser's result under another reading."""
    if len(front.columns) > MAX_OBJECTIVES:
        return None
    sets = [front.F[rows] for rows in sample]
    if guessed and (reading := evidence.likely_objectives(sets, front.names, stated)):
        return (
            f"Warning: the file does not say which columns are objectives, so all {len(stated)} "
            f"columns of numbers were used. But {_case_for(front, reading)}, so the others may be "
            f"variables. If so, give: {_flags(front, reading)}{_OPPOSITE}"
        )
    share = evidence.dominated_share(sets, front.maximize)
    if turned := evidence.likely_directions(sets, front.names, front.maximize, stated):
        reading = evidence.Reading(tuple(range(len(turned))), turned)
        return (
            f"Warning: {share:.0%} of the rows are dominated as read, but hardly any is with "
            f"{_goals(front, reading)}. If that is meant, give: "
            f"{_flags(front, reading, declared)}{_OPPOSITE}"
        )
    if share > 0.5 and not any(way is not None for way in stated):
        return "Most points are dominated. If larger is better somewhere, give --maximize."
    return None


def _narrowed(
    front: FrontFile, sample: list[NDArray[np.intp]], stated: list[bool | None]
) -> FrontFile:
    """The likely objectives among more columns than a front can have."""
    too_many = (
        f"{len(stated)} columns of numbers, and a front has at most {MAX_OBJECTIVES} objectives"
    )
    reading = evidence.likely_objectives([front.F[rows] for rows in sample], front.names, stated)
    if reading is None or any(
        way is not None and j not in reading.places for j, way in enumerate(stated)
    ):
        raise InputError(
            f"there are {too_many}. A row must be a point; choose its objectives with --columns, "
            f"such as --columns {front.columns[-3] + 1}-{front.columns[-1] + 1}"
        )
    ways = zip(reading.places, reading.maximize, strict=True)
    maximize = tuple(way if stated[j] is None else bool(stated[j]) for j, way in ways)
    warning = (
        f"Warning: the file does not say which columns are objectives. It has {too_many}. Since "
        f"{_case_for(front, reading)}, these columns were used. To confirm it, give: "
        f"{_flags(front, reading)}{_OPPOSITE}"
    )
    columns = tuple(front.columns[j] for j in reading.places)
    return replace(
        front,
        F=front.F[:, reading.places],
        columns=columns,
        maximize=maximize,
        variables=tuple(j for j in front.columns if j not in columns),
        notes=(*front.notes, warning),
    )


def _case_for(front: FrontFile, reading: evidence.Reading) -> str:
    return f"the rows are already mutually nondominated with {_goals(front, reading)}"


def _goals(front: FrontFile, reading: evidence.Reading) -> str:
    return ", ".join(
        f"{_word(front, j, 'column ')} {'maximised' if way else 'minimised'}"
        for j, way in zip(reading.places, reading.maximize, strict=True)
    )


def _flags(
    front: FrontFile, reading: evidence.Reading, declared: list[bool | None] | None = None
) -> str:
    """The options for a reading; without --columns if they only turn `declared` directions."""
    ways = dict(zip(reading.places, reading.maximize, strict=True))
    lists = {
        "--columns": [] if declared else list(ways),
        "--maximize": [j for j, way in ways.items() if way],
        "--minimize": [j for j, way in ways.items() if declared and declared[j] and not way],
    }
    if not any(lists.values()):
        return "no --maximize"
    return " ".join(
        f"{flag} {_quoted(','.join(_word(front, j) for j in places))}"
        for flag, places in lists.items()
        if places
    )


def _word(front: FrontFile, place: int, before_number: str = "") -> str:
    """What chooses an objective: its name, or its number if the name would not do."""
    name, number = front.names[place], front.columns[place] + 1
    unique = sum(folded(other) == folded(name) for other in front.header) == 1
    # f1, f2 and so on may be our own names, which change with --columns.
    usable = unique and name.isprintable() and not re.search(r"^f\d+$|^[\d-]+$|,", name)
    return name if usable else f"{before_number}{number}"


def _quoted(word: str) -> str:
    """Double quotes where they are enough, since every system's shell takes those."""
    if quote(word) == word or re.search(r'["$`\\!%]', word):
        return quote(word)
    return f'"{word}"'


def _columns_of_numbers(table: PointTable, skipped: list[int], notes: list[str]) -> list[int]:
    """Every column of numbers but row labels. A few bad cells do not make a column text."""
    names = table.names
    count = min(max(_SAMPLE_CELLS // len(names), _LEAST_SAMPLE), _MOST_SAMPLE)
    sample = table.rows[:: -(-len(table.rows) // count)]
    columns, left_out = [], []
    for j, name in enumerate(names):
        filled = [row[j] for row in sample if not numbers.is_missing(row[j])]
        numeric = bool(filled) and 2 * sum(map(numbers.is_quantity, filled)) >= len(filled)
        unnamed = not name and (table.header is not None or (j == 0 and table.labelled))
        if numeric and not unnamed and not LABEL.fullmatch(name) and j not in skipped:
            columns.append(j)
        elif name or filled:
            left_out.append(j)
    if len(columns) > 2 and _counts_rows(table, columns[0]):
        # X is what R calls the row names of a file that it has read, when it saves them again.
        if table.header is None or names[columns[0]] == "X":
            left_out.append(columns.pop(0))
        else:
            notes.append(
                f"Column {names[columns[0]]!r} counts the rows, but was taken for an objective. "
                "If it is none, choose the objectives with --columns."
            )
    if left_out:
        words = [repr(names[j]) if names[j] else str(j + 1) for j in sorted(left_out)]
        notes.append(
            f"Read as labels, not objectives: column {listed(words)}. --columns overrides this."
        )
    return columns


def _counts_rows(table: PointTable, column: int) -> bool:
    return len(table.rows) >= _LEAST_ROWS_TO_COUNT and any(
        all(row[column] == str(i) for i, row in enumerate(table.rows, first)) for first in (0, 1)
    )
