"""Tables and cells that several items show."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from studies.report.parts import Figure, Row, Table
from studies.statistics import Tally

Part = str | Table | Figure


def rounded(value: float) -> float:
    """A number with the digits that a summary keeps."""
    return float(f"{value:.5g}")


def total(tallies: Iterable[Sequence[int]]) -> Tally:
    """The sum of wins, ties and losses."""
    return Tally(*map(sum, zip(*tallies, strict=True)))


def tally_table(name: str, caption: str, columns: Mapping[str, Mapping[str, Any]]) -> Table:
    """Wins, ties and losses: a column each, with the rows that the last column has."""
    groups = [(suite, k) for suite, by_k in list(columns.values())[-1].items() for k in by_k]
    rows: list[Row] = [
        [suite.upper(), k, *(str(Tally(*column[suite][k])) for column in columns.values())]
        for suite, k in groups
    ]
    sums = [str(total(column[suite][k] for suite, k in groups)) for column in columns.values()]
    return Table(name, caption, ["suite", "k", *columns], rows, [["all", "", *sums]], labels=2)
