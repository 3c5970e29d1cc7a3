"""Numbers as programs and spreadsheets spell them."""

import re
from collections.abc import Iterable

_SPACERS = "'’ \u00a0\u202f\u2009"
_EXPONENT = r"(?:[eEdD][+\-−]?[0-9]+)?"


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = f"[1-9][0-9]{{0,2}}(?:[{grouping}{_SPACERS}][0-9]{{3}})+"
    digits = f"(?:[0-9]+|{grouped})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return re.compile(f"[+\\-−–]?(?:{digits}){_EXPONENT}")


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {
    decimal: str.maketrans("−–dD" + decimal, "--ee.", grouping + _SPACERS)
    for decimal, grouping in (".,", ",.")
}
_MISSING = re.compile(r"|-+|\?|[+-]?(nan|inf|infinity)|n/?a|<na>|null|none|#[a-z/0]+[!?a]", re.I)
_DECORATED = re.compile(r"""[-+−–(<>~≈$€£¥'="\s]*[.,]?\d""")
_DATE_OR_TIME = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}\b|\d{1,2}:\d\d")


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    if _NUMBER["."].fullmatch(cell):
        return True
    return not cell.endswith(",") and bool(_NUMBER[","].fullmatch(cell))


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or a program's word for a value that is not a finite number."""
    return bool(_MISSING.fullmatch(cell))


def is_quantity(cell: str) -> bool:
    """Whether the cell is a number, perhaps with a sign such as % or $, or a unit."""
    return bool(_DECORATED.match(cell)) and not _DATE_OR_TIME.match(cell)


def standard(cell: str, decimal: str) -> str | None:
    """The number as Python spells it, or None if the cell is none under this decimal mark."""
    return cell.translate(_TO_PYTHON[decimal]) if _NUMBER[decimal].fullmatch(cell) else None


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The decimal mark that the cells use, or None if they read as two different numbers."""
    votes = {".": 0, ",": 0}
    open_marks = set()  # seen only as in 1,234, which may be a thousands separator
    small_integers = False
    for cell in cells:
        marks = [mark for mark in votes if _NUMBER[mark].fullmatch(cell)]
        if len(marks) == 1:
            votes[marks[0]] += 1
            if votes[marks[0]] > 1000:
                break
        elif marks:
            found = set(cell) & set(votes)
            open_marks |= found
            small_integers |= not found and len(cell) <= 3
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    if not open_marks:
        return "."
    # Files with semicolons come from places where the comma is the decimal mark.
    if separator == ";":
        return None if len(open_marks) == 2 or small_integers else open_marks.pop()
    return "." if open_marks == {"."} else None
