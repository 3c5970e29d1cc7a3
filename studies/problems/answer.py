"""Finding the objectives and constraints in what a program wrote."""

import re
from collections import deque
from collections.abc import Iterable, Sequence

from moea.errors import InputError
from moea.problems.problem import NoAnswer
from moea.problems.protocol import read_numbers
from studies.fronts.table import folded
from tuning.execution.command import compile_pattern

_NUMBER_GOES_ON = re.compile(r"[.,]?\d|\.?[edq][-+]?\d|(?<=\d)[-+]\d{3}(?![\d.])", re.IGNORECASE)
_NUMBER_BEGAN = re.compile(r"(?:[\s=:(]-|\d\.?|\s-?\.)\Z")


class AnswerReader:
    """Reads `count` numbers: those that the patterns find, or else the whole text or last line.

    `names` are those of the objectives and constraints. A header may give them in another order.
    """

    names: Sequence[str] = ()

    def __init__(self, patterns: str | Iterable[str] | None, count: int) -> None:
        listed = [patterns] if isinstance(patterns, str) else patterns or ()
        self.patterns = [compile_pattern(pattern, "the pattern") for pattern in listed]
        self._count = count
        found = sum(max(pattern.groups, 1) for pattern in self.patterns)
        if self.patterns and found != count:
            raise InputError(
                f"the patterns pick {found} number{'s' * (found > 1)}, one for each group, but "
                f"there are {count} objectives and constraints"
            )

    def read(self, text: str, where: str) -> list[float]:
        """The numbers in `text`. `where` names it in messages."""
        text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        if self.patterns:
            return [number for each in self.patterns for number in _pick(each, text, where)]
        last_line = text.strip().rpartition("\n")[2].strip()
        candidates = [text, last_line]
        if not re.search(r"[\s;]", last_line):  # a row of a CSV file; elsewhere 1,5 may be 1.5
            candidates.append(last_line.replace(",", " "))
        for candidate in candidates:
            numbers = read_numbers(candidate)
            if numbers is not None and len(numbers) == self._count:
                return [numbers[place] for place in self._places(text, where)]
        raise NoAnswer(
            f"{where} ends with {last_line[:60]!r}, not with {self._count} numbers "
            "(--pattern picks them out of other text)"
        )

    def _places(self, text: str, where: str) -> Sequence[int]:
        """The column of each objective and constraint, by the header of the last rows, if any."""
        header = _header(text, self._count)
        names = [folded(name) for name in self.names]
        if header and sorted(header) == sorted(names) and len(set(names)) == len(names):
            return [header.index(name) for name in names]
        for name, cell in zip(names, header, strict=False):
            if cell != name and cell in names:
                raise NoAnswer(
                    f"{where} has the columns {', '.join(header)}, but {', '.join(self.names)} are "
                    "wanted in this order; give them all the names of their columns"
                )
        return range(self._count)


def _header(text: str, count: int) -> list[str]:
    """The `count` names above the last rows of numbers; none if that line is something else."""
    for line in reversed(text.split("\n")):
        # A line of dashes, like an empty one, may stand between a header and its rows.
        if read_numbers(line.replace(",", " ")) is None and re.search(r"\w", line):
            for separator in r"[,;\t]", r"\s+":
                cells = re.split(separator, line.strip().lstrip("#%").strip())
                if len(cells) == count:
                    return [folded(cell.strip().strip("\"'")) for cell in cells]
            break
    return []


def _pick(pattern: re.Pattern[str], text: str, where: str) -> list[float]:
    """The numbers in the pattern's last match."""
    last = deque(pattern.finditer(text), maxlen=1)
    if not last:
        raise NoAnswer(f"nothing in {where} matches {pattern.pattern}")
    picked = []
    for group in range(1, pattern.groups + 1) or [0]:
        found = last[0][group] or ""
        numbers = read_numbers(found)
        if numbers is None or len(numbers) != 1:
            raise NoAnswer(f"{pattern.pattern} found {found[:60]!r} in {where}, not a number")
        if _is_cut(last[0], group):
            start, end = last[0].span(group)
            around = text[max(start - 12, 0) : end + 12]
            raise NoAnswer(f"{pattern.pattern} found {found!r}, a part of the number in {around!r}")
        picked += numbers
    return picked


def _is_cut(match: re.Match[str], group: int) -> bool:
    """Whether a group has missed its number's sign, digits or exponent, as 1.5 of 1.5D+02."""
    start, end = match.span(group)
    text = match.string
    # In fixed columns and in CSV rows, the next number may begin at once.
    neighbours = [match.span(other) for other in range(1, match.re.groups + 1) if other != group]
    goes_on = _NUMBER_GOES_ON.match(text, end) if not text[end - 1].isspace() else None
    if goes_on and goes_on[0].startswith(",") and ("." in match[group] or "," in match.re.pattern):
        goes_on = None
    if goes_on and all(first != end for first, _ in neighbours):
        return True
    if text[start] not in "0123456789." or any(last == start for _, last in neighbours):
        return False
    return bool(_NUMBER_BEGAN.search(text, max(start - 3, 0), start))
