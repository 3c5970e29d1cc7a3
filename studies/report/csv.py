"""CSV files that pandas, R and spreadsheets all read as they were meant."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path

from studies.files import write_file

_ROWS_AT_ONCE = 1000
_NUMBER = re.compile(r"[+-](\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")
# Where a list separator is the semicolon, a spreadsheet starts a new cell after each one.
# Such text gets a further apostrophe if it has one, so that a reader can always take one off.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?='* *[=+\-@])")


def write_csv(path: Path | str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table. Numbers keep every digit; None and NaN become empty cells.

    Text that a spreadsheet would run as a formula gets a leading apostrophe. A file with
    characters beyond ASCII gets a byte-order mark, without which Excel garbles them.
    """
    text = to_csv(header, rows)
    write_file(path, text if text.isascii() else "\ufeff" + text)


def stream_csv(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[object]], *, is_ascii: bool
) -> None:
    """`write_csv` for more rows than memory should hold. `is_ascii` tells whether all text is."""

    def pieces() -> Iterator[bytes]:
        yield b"" if is_ascii else "\ufeff".encode()
        rest = chain([header], rows)
        while block := list(islice(rest, _ROWS_AT_ONCE)):
            yield _lines(block).encode("utf-8", "replace")

    write_file(path, pieces())


def write_records(path: Path, records: Iterable[Mapping[str, object]]) -> None:
    """Write records that all have the same keys. With none, there is no file."""
    rest = iter(records)
    if first := next(rest, None):
        write_csv(path, list(first), (list(record.values()) for record in chain([first], rest)))
    else:
        path.unlink(missing_ok=True)


def to_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """The text that `write_csv` writes."""
    return _lines(chain([header], rows))


def _lines(rows: Iterable[Sequence[object]]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerows(map(_cell, row) for row in rows)
    return buffer.getvalue()


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    text = str(value + 0.0 if isinstance(value, float) else value)  # the sum turns -0.0 into 0.0
    if isinstance(value, int | float) or _NUMBER.fullmatch(text):
        return text
    return _FORMULA.sub(r"\1'", text)
