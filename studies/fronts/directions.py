"""Headers such as `minimize:cost`, by which a CSV file names its objectives on its own."""

import csv
import re
from dataclasses import replace

from studies.fronts.layout import own_layout
from studies.fronts.table import PointTable

_DIRECTED = re.compile(r"(min|max)imi[sz]e:\s*(.+)", re.I | re.S)


def directed_name(name: str, maximize: bool) -> str:
    """What heads an objective's column."""
    return f"{'maximize' if maximize else 'minimize'}:{name}"


def directed_layout(text: str) -> PointTable | None:
    """The table of a CSV file that begins with such a header and is as regular as we write it."""
    if not _DIRECTED.match(text[:100].removeprefix('"')):
        return None
    try:
        first = next(csv.reader([text.partition("\n")[0]]))[0]
    except csv.Error:
        return None
    return own_layout(text, [first])


def with_headers_roles(table: PointTable) -> PointTable:
    """The table with the objectives that its header marks, under their plain names."""
    header = table.names
    marks = {j: mark for j, name in enumerate(header) if (mark := _DIRECTED.fullmatch(name))}
    if not marks:
        return table
    return replace(
        table.noted("Took the objectives and directions from the header."),
        header=[marks[j][2] if j in marks else name for j, name in enumerate(header)],
        objectives=tuple(marks),
        maximize=tuple(mark[1].lower() == "max" for mark in marks.values()),
    )
