"""irace's table of initial configurations."""

import re
import warnings
from collections.abc import Iterable

from tuning.errors import InputError, unknown
from tuning.execution.programs import spell
from tuning.formats.irace.source import (
    STRING,
    FilePath,
    Line,
    read_lines,
    split_outside,
    unquote_field,
)
from tuning.space import Space
from tuning.space.parameters import Choice
from tuning.storage.records import Config

_CELL = re.compile(rf"{STRING}(?=\s|$)|\S+")
_MISSING = ("NA", "<NA>", "")
_MOST_TITLES = 10
_OWN_COLUMNS = ("", ".ID.", ".PARENT.")  # in tables that R wrote from irace's own results


def read_configurations(path: FilePath, space: Space) -> list[Config]:
    """Read a table with a column a parameter and a row a configuration; NA marks inactive ones.

    Columns are separated by spaces, or else by commas or semicolons. A forbidden configuration is
    left out with a warning, as in irace.
    """
    lines = [line for line in read_lines(path) if line.text.strip(",; \t")]
    if not lines:
        raise InputError(f"{path} is empty; expected a line of parameter names")
    # Spreadsheets put a title, or a line `sep=;`, above the header.
    start = next((i for i, line in enumerate(lines[:_MOST_TITLES]) if _is_header(line, space)), 0)
    header, *rows = lines[start:]
    separator, names = _separator(header), _names(header, space)
    for name in names:
        if name not in space.names and name not in _OWN_COLUMNS:
            raise header.error(str(unknown("parameter", name, space.names)))
        if name and names.count(name) > 1:
            raise header.error(f"the column {name!r} comes twice")
    table = [_cells(row, separator) for row in rows]
    if all(len(cells) == len(names) + 1 for cells in table):
        names.insert(0, "")  # R writes no heading above its row names
    with warnings.catch_warnings(action="ignore"):  # the space has given its warnings already
        unruled = Space({name: space[name] for name in space})
    configs = []
    for row, cells in zip(rows, table, strict=True):
        with row.blamed():
            if len(cells) != len(names):
                hint = " (write NA for no value; # starts a comment)" * (len(cells) < len(names))
                raise InputError(f"expected {len(names)} values, found {len(cells)}{hint}")
            config = _configuration(dict(zip(names, cells, strict=True)), unruled)
        try:
            configs.append(space.validate(config))
        except InputError as error:
            warnings.warn(f"{row.place}: {error}, and is left out", stacklevel=2)
    return configs


def format_configurations(configs: Iterable[Config], space: Space) -> str:
    """The table that irace and `read_configurations` read."""
    rows = [[_written(each[name]) if name in each else "NA" for name in space] for each in configs]
    return "".join(" ".join(row) + "\n" for row in [space.names, *rows])


def _written(value: object) -> str:
    """R's read.table keeps backslashes, so one before a quote needs other quotes, or none."""
    if not isinstance(value, str):
        return spell(value)
    forms = (mark + value.replace(mark, "\\" + mark) + mark for mark in "\"'")
    return next((f for f in forms if re.fullmatch(STRING, f) and unquote_field(f) == value), value)


def _separator(header: Line) -> str | None:
    return next((mark for mark in ",;" if mark in header.text), None)


def _names(header: Line, space: Space) -> list[str]:
    """The headings, each in the letter case of the one parameter that it can mean."""
    spellings: dict[str, list[str]] = {}
    for name in space:
        spellings.setdefault(name.lower(), []).append(name)
    headings = map(unquote_field, _cells(header, _separator(header)))
    return [known[0] if len(known := spellings.get(h.lower(), [])) == 1 else h for h in headings]


def _is_header(line: Line, space: Space) -> bool:
    names = set(_names(line, space)) - set(_OWN_COLUMNS)
    return 2 * len(names & set(space)) > len(names)


def _cells(line: Line, separator: str | None) -> list[str]:
    return split_outside(line.text, separator) if separator else _CELL.findall(line.text)


def _configuration(cells: dict[str, str], space: Space) -> Config:
    given = {}
    for name in space.names:
        if (cell := cells.get(name, "")) not in _MISSING:
            parameter, text = space[name], unquote_field(cell)
            if isinstance(parameter, Choice):
                # irace's value may have single quotes of its own, and earlier best.txt doubled a \.
                forms = text, f"'{text}'", unquote_field(text), text.replace("\\\\", "\\")
                given[name] = next((form for form in forms if form in parameter.values), text)
            else:
                given[name] = with_point(text)
    return space.validate(given)


def with_point(number: str) -> str:
    """Read a decimal comma, except where it could as well be a thousands separator."""
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", number):
        raise InputError(f"{number!r} is ambiguous; write it with a decimal point, or no separator")
    return number.replace(",", ".")
