"""Find the table in a text file: its separator, its header and its rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from studies.fronts.numbers import is_missing, is_number, is_quantity
from studies.fronts.table import MAX_COLUMNS, PointTable, folded
from tuning.errors import InputError

_SAMPLE = 300
_COMMENT = re.compile(r"\s*(#(?!N/A|NV\b|[A-Z/0]+[!?])|//|```)")  # not Excel's #N/A, #DIV/0!
_WORD = re.compile(r'"([^"]*)"|(#.*)|(\S+)')
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_OWN_NUMBER = re.compile(f"{_PLAIN_NUMBER.pattern}|-?inf")
# We write an apostrophe before text that a spreadsheet would run as a formula.
_APOSTROPHE = re.compile(r"(^|[;\t\r\n])'(?='* *[=+\-@])")
_UNIT = re.compile(r"\W*|\[.*\]|\(.*\)")
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|count|std|sd"
    r"|st\.? ?dev|std\.? ?dev)[.:]?",
    re.I,
)
#: The names of columns that tell rows apart.
LABEL = re.compile(
    r"#|unnamed: [\d.]+|\.\.\.\d|level_\d|(.*[ _.-])?(id|idx)|index|row ?(names?)?|no\.?|nr\.?"
    r"|label|name|solution|design|point|policy|alternative|run|seed|set",
    re.I,
)


class NoNumbers(InputError):
    """The text has no table of points, though it may have one of words."""


class Row(NamedTuple):
    """The cells of the row that ends on `line`, counted from 1."""

    line: int
    cells: list[str]


def find_layout(
    text: str, has_header: bool | None, wanted: Sequence[str], separator: str | None = None
) -> PointTable:
    """Split `text`. A comment above the rows is the header if it has a `wanted` name."""
    lines = text.split("\n")
    if single := _single_column(lines):
        return single
    separator = separator or _separator(lines)
    rows = list(_rows(lines, separator))
    width, _ = _shape(rows)
    if separator == " ":
        _join_names(rows, lines, width, wanted)
    notes: list[str] = []
    start, header = _find_header(rows, separator, has_header)
    rows = rows[start:]
    if header is None and has_header is None:
        header = _commented_header(lines[: rows[0].line - 1], separator, width, wanted)
        if header is None and _numbers_the_columns(rows):
            notes.append(
                f"Row {rows[0].line} numbers the columns, so it was read as a header. "
                "If it is a point, give --no-header."
            )
            header = rows.pop(0).cells
        elif header is None and _heads_the_labels(rows):
            notes.append(
                f"Row {rows[0].line} starts with {rows[0].cells[0]!r}, so it was read as a header. "
                "If it is a point, give --no-header."
            )
            header = rows.pop(0).cells
    if header is not None:
        names = [name.lower() for name in header]
        if not all(map(is_number, header)):  # joined files repeat their header
            rows = [r for r in rows if r.cells[0].lower() != names[0] or r.cells != header]
        if len(header) == width - 1 and any(row.cells[-1] for row in rows):
            if separator == "," and all(re.fullmatch(r"-?\d+", c) for c in rows[0].cells):
                raise InputError(_ragged(rows[0], len(header), separator))
            header = ["", *header]  # R's write.table gives the row names no heading
        while len(header) > width and not header[-1]:
            header = header[:-1]
        width = len(header)
    notes += _drop_summaries(rows)
    if not rows:
        raise InputError("there is no row under the header")
    for row in rows:
        if len(row.cells) == width:
            continue
        if any(row.cells[width:]) or (separator == " " and len(row.cells) < width):
            raise InputError(_ragged(row, width, separator))
        row.cells[:] = row.cells[:width] + [""] * (width - len(row.cells))
    notes += _hidden_rows(lines, separator, width)
    labelled = header is not None and not header[0]
    if header is not None and _counts_from_zero(header[labelled:]):
        header = None
    if "'" in text:
        header = header and _as_written(header)
        rows = [Row(row.line, _as_written(row.cells)) for row in rows]
    numbers = np.array([row.line for row in rows])
    return PointTable(
        header=header,
        rows=[row.cells for row in rows],
        lines=numbers,
        sets=_sets(rows, numbers, header or [], labelled),
        notes=tuple(notes),
        separator=separator,
        labelled=labelled,
    )


def own_layout(text: str, objectives: Sequence[str]) -> PointTable | None:
    """The table of a CSV file that starts with these columns and is as regular as we write it.

    Nothing is guessed, so names and categories may look like numbers, comments or separators.
    """
    reader = csv.reader(io.StringIO(text), strict=True)
    try:
        header = _as_written(next(reader, []))
        if not objectives or header[: len(objectives)] != [name.strip() for name in objectives]:
            return None
        rows = [Row(reader.line_num, cells) for cells in reader]
    except csv.Error:
        return None

    def is_regular(cells: list[str]) -> bool:
        values = filter(None, cells[: len(objectives)])
        return len(cells) == len(header) and any(cells) and all(map(_OWN_NUMBER.fullmatch, values))

    if not rows or len(header) > MAX_COLUMNS or not all(is_regular(row.cells) for row in rows):
        return None
    numbers = np.array([row.line for row in rows])
    cells = [_as_written(row.cells) for row in rows]
    return PointTable(header, cells, numbers, np.zeros_like(numbers), separator=",")


def worded_layout(text: str, wanted: Sequence[str]) -> PointTable:
    """A table whose rows need hold no numbers, so that only its header shows where it starts.

    That is the first row with a `wanted` name, or else the first of the widest rows.
    """
    names = set(map(folded, wanted))
    candidates = []
    for separator in "\t;|,":
        rows = list(_rows(text.split("\n"), separator))
        for start, row in enumerate(rows[:_SAMPLE]):
            is_named = not names.isdisjoint(map(folded, row.cells))
            if not any(map(is_number, row.cells)):
                rank = is_named, sum(map(bool, row.cells))
                candidates.append((rank, separator, rows, start))
            if is_named:
                break
    if not candidates:
        raise InputError("found no header that names the columns")
    _, separator, rows, start = max(candidates, key=lambda candidate: candidate[0])
    header = rows[start].cells
    if any(is_number(cell) for row in rows[:start] for cell in row.cells[1:]):
        raise InputError("found no header above the first row of values")
    rows = [row for row in rows[start:] if row.cells != header]  # joined files repeat it
    notes = tuple(_drop_summaries(rows))
    if not rows:
        raise InputError("there is no row under the header")
    width = len(header)
    for row in rows:
        if any(row.cells[width:]):
            raise InputError(_ragged(row, width, separator))
    cells = [_as_written(row.cells[:width]) + [""] * (width - len(row.cells)) for row in rows]
    lines = np.array([row.line for row in rows])
    sets = np.zeros_like(lines)
    return PointTable(_as_written(header), cells, lines, sets, notes, separator=separator)


def _as_written(cells: list[str]) -> list[str]:
    """The cells without the apostrophes that guard formulas, and without spaces around them."""
    return [(_APOSTROPHE.sub(r"\1", cell) if "'" in cell else cell).strip() for cell in cells]


def _single_column(lines: list[str]) -> PointTable | None:
    """The table of a file with one number a line, perhaps under a name."""
    filled = (Row(i, [line.strip()]) for i, line in enumerate(lines, 1) if line.strip())
    rows = (row for row in filled if not _COMMENT.match(row.cells[0]))
    kept: list[Row] = []
    for row in rows:
        if not _PLAIN_NUMBER.fullmatch(row.cells[0]) and kept:
            return None
        kept.append(row)
    header = kept.pop(0).cells if kept and not _PLAIN_NUMBER.fullmatch(kept[0].cells[0]) else None
    if not kept or (header and re.search(r"[,;\t|]|\d\s+[-.\d]", header[0])):
        return None
    numbers = np.array([row.line for row in kept])
    return PointTable(header, [row.cells for row in kept], numbers, np.zeros_like(numbers))


def _sets(
    rows: list[Row], numbers: NDArray[np.intp], header: list[str], labelled: bool
) -> NDArray[np.intp]:
    """Number the sets: one starts after a gap, at an index of 0, and with a new run or seed."""
    starts = np.diff(numbers, prepend=numbers[0]) > 1
    if labelled:
        starts |= np.array([row.cells[0] == "0" for row in rows])
    for j, name in enumerate(header):
        if name.lower() in ("run", "seed", "set"):
            starts[1:] |= np.array([a.cells[j] != b.cells[j] for a, b in pairwise(rows)], bool)
    return np.cumsum(starts)


def _join_names(rows: list[Row], lines: list[str], width: int, wanted: Sequence[str]) -> None:
    """Mend a header whose names have spaces, in a file with spaces between its cells."""
    for row in takewhile(lambda row: not is_number(row.cells[-1]), rows[:_SAMPLE]):
        names = _names(lines[row.line - 1], width, wanted)
        if len(names) in (width - 1, width):
            row.cells[:] = names


def _names(line: str, width: int, wanted: Sequence[str]) -> list[str]:
    """A line's words. If they are too many, wide gaps or the `wanted` names tell which belong."""
    if len(words := _words(line)) <= width:
        return words
    if len(aligned := re.split(r"\s{2,}|\t", line.strip())) == width:
        return aligned
    for name in sorted({name for name in wanted if " " in name}, key=len, reverse=True):
        line = re.sub(f"(?<!\\S){re.escape(name)}(?!\\S)", r'"\g<0>"', line, flags=re.I)
    joined = _words(line)
    return aligned if len(joined) > width and len(aligned) == width - 1 > 1 else joined


def _drop_summaries(rows: list[Row]) -> list[str]:
    """Take rows such as Total and Min off the end. A label that recurs belongs to points."""
    notes = []
    while rows and _SUMMARY.fullmatch(label := rows[-1].cells[0]):
        if sum(row.cells[0] == label for row in rows) > 1:
            break
        notes.append(f"Left out row {rows.pop().line}, which is headed {label!r}.")
    return notes[::-1]


def _hidden_rows(lines: list[str], separator: str, width: int) -> list[str]:
    """A note on comments that may be points with a label such as #3."""
    for number, line in enumerate(lines, 1):
        if line.startswith("#") and line[1:2].isdigit():
            cells = line.split(separator.strip(" ") or None)
            if len(cells) == width and cells[0][1:].isdigit():
                return [
                    f"Rows that start with #, such as row {number}, were read as comments. "
                    "If they are points, take the # out."
                ]
    return []


def _ragged(row: Row, width: int, separator: str) -> str:
    message = f"row {row.line} has {len(row.cells)} cells, but the table has {width} columns"
    if separator == "," and len(row.cells) > width:
        message += "; a number or a text with a comma in it needs quotes"
    return message


def _separator(lines: list[str]) -> str:
    """The separator under which most rows hold two numbers or more."""
    scores = {}
    for separator in "\t;|, ":
        try:
            sample = list(islice(_rows(lines, separator), _SAMPLE))
        except InputError:
            if separator in lines[0] and separator != " ":
                raise
            continue
        test = is_number if separator in ", " else _is_value
        numbers = [[cell for cell in row.cells if test(cell)] for row in sample]
        with_digits = sum(any(c.isdigit() for c in "".join(row.cells)) for row in sample)
        filled = sum(len(cells) >= 2 for cells in numbers)
        if separator not in ", " and filled and filled * 2 >= with_digits:
            return separator
        if separator == "," and not filled:
            numbers = [[cell for cell in row.cells if _is_value(cell)] for row in sample]
        # Commas and spaces also occur inside cells: the one that explains more digits wins.
        digits = (sum(map(str.isdigit, "".join(cells))) for cells in numbers if len(cells) >= 2)
        scores[separator] = sum(digits), filled
    if not any(digits for digits, _ in scores.values()):
        raise NoNumbers(
            "found no row with two numbers or more; "
            "expected a column an objective, separated by commas, semicolons, tabs or spaces"
        )
    return max(scores, key=scores.__getitem__)


def _is_value(cell: str) -> bool:
    return is_quantity(cell) or (bool(cell) and is_missing(cell))


def _rows(lines: Sequence[str], separator: str) -> Iterator[Row]:
    """The rows that hold something, without comments."""
    number = 0

    def content() -> Iterator[str]:
        nonlocal number
        remark = re.compile(f'(?<=\\d)[ \t]+#(\\s[^"]*|[^"{separator}]*)$')
        for line in lines:
            number += 1
            if "#" in line and separator != "\t":
                line = remark.sub("", line, count=1)
            if not _COMMENT.match(line):
                yield line + "\n"

    if separator == " ":
        split: Iterator[list[str]] = map(_words, content())
    else:
        split = csv.reader(content(), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for raw in split:
            cells = [cell.strip() for cell in raw]
            if len(cells) > MAX_COLUMNS:
                raise InputError(f"row {number} has more than {MAX_COLUMNS} columns")
            if number == len(lines) and raw and raw[-1].endswith("\n"):
                raise csv.Error
            if any(cells) and (any(cells[1:]) or not _COMMENT.match(cells[0])):
                yield Row(number, cells)
            start = number + 1
    except csv.Error:
        raise InputError(f"row {start} has a quote that never closes, or a huge cell") from None


def _words(line: str) -> list[str]:
    if '"' not in line and "#" not in line:
        return line.split()
    return [quoted or bare for quoted, remark, bare in _WORD.findall(line) if not remark]


def _shape(rows: list[Row]) -> tuple[int, list[int]]:
    """The usual number of cells in a row of data, and the columns that usually hold numbers."""
    sample = [row.cells for row in rows[:_SAMPLE] if sum(map(_is_value, row.cells)) >= 2]
    if not sample:
        raise NoNumbers("found no row with two numbers or more")
    width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
    usual = [cells for cells in sample if len(cells) == width]
    numeric = [j for j in range(width) if 2 * sum(_is_value(c[j]) for c in usual) >= len(usual)]
    return width, numeric


def _find_header(
    rows: list[Row], separator: str, has_header: bool | None
) -> tuple[int, list[str] | None]:
    """Where the data starts, and the header above it. Titles above that are passed over."""
    width, numeric = _shape(rows)

    def filled(row: Row) -> int:
        # Above an index and one column, pandas writes one name alone.
        over_index = width == len(row.cells) == 2 and not row.cells[0]
        return sum(map(bool, row.cells)) + (over_index and not is_number(row.cells[1]))

    def values(row: Row) -> int:
        return sum(j < len(row.cells) and _is_value(row.cells[j]) for j in numeric)

    def has_number(row: Row) -> bool:
        return any(j < len(row.cells) and is_number(row.cells[j]) for j in numeric)

    def is_wide(row: Row) -> bool:
        return filled(row) >= max(2, len(numeric) - 1) and len(row.cells) >= width - 1

    if has_header:
        first = next((i for i, row in enumerate(rows) if is_wide(row)), 0)
        return first + 1, rows[first].cells
    complete = next((i for i, row in enumerate(rows) if values(row) == len(numeric)), 0)
    above = list(enumerate(rows[:complete]))
    headers = [i for i, row in above if filled(row) >= 2 and not has_number(row)]
    named = [i for i in headers if not all(map(_UNIT.fullmatch, rows[i].cells))]
    if named and has_header is None:
        # Of two full rows, the second gives units. Only in a narrow table may the first be a title.
        full = [
            i
            for i in named[-2:]
            if len(rows[i].cells) == width and filled(rows[i]) >= max(3, len(numeric))
        ]
        units = len(full) == 2 and separator != " "
        header = rows[full[0] if units else named[-1]]
        # In a file with spaces between its cells, a title falls into words too.
        if len(header.cells) in (width - 1, width) or rows[complete].line - header.line == 1:
            return headers[-1] + 1, header.cells
    # A row above the first complete one may be a point with a bad cell, which must not be lost.
    for i, row in above:
        if has_number(row) and (len(row.cells) == width or all(map(is_number, row.cells))):
            return i, None
    return complete, None


def _commented_header(
    above: list[str], separator: str, width: int, wanted: Sequence[str]
) -> list[str] | None:
    """The names in a comment such as numpy.savetxt writes. Any sentence splits at spaces."""
    for line in reversed([line.strip() for line in above[-_SAMPLE:] if _COMMENT.match(line)]):
        text = (
            line if line.startswith("#" + separator.strip(" ")) and separator != " " else line[1:]
        )
        if separator == " ":
            cells = _names(text, width, wanted)
        else:
            cells = [cell.strip(' "') for cell in text.split(separator)]
        asked = {name.lower() for name in wanted} & {cell.lower() for cell in cells}
        if len(cells) == width and not any(map(is_number, cells)) and (asked or separator != " "):
            return cells
    return None


def _numbers_the_columns(rows: list[Row]) -> bool:
    """Whether the first row is the 0, 1, 2 that pandas writes over columns without names."""
    first = rows[0].cells
    if not first[0]:
        return _counts_from_zero(first[1:])
    if len(rows) < 2 or not _counts_from_zero(first):
        return False
    columns = zip(*(row.cells for row in rows[1:]), strict=False)
    whole = [any(cell.lstrip("-").isdigit() for cell in column) for column in columns]
    # (0, 1) ends many a front, so with two columns it takes more to call it a header.
    return not any(whole) if len(first) == 2 else not all(whole)


def _heads_the_labels(rows: list[Row]) -> bool:
    """Whether the first row is a header of numbers, such as `id,2030,2050`."""
    first = rows[0].cells[0]
    return len(rows) > 1 and bool(LABEL.fullmatch(first)) and rows[1].cells[0] != first


def _counts_from_zero(cells: Sequence[str]) -> bool:
    return all(cell == str(j) for j, cell in enumerate(cells))
