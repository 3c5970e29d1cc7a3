"""A comparison in the terminal."""

from typing import TYPE_CHECKING

from studies.report.comparison import tables
from studies.report.comparison.conclusion import comparison_conclusion
from studies.report.comparison.exports import missing
from studies.report.tables import to_terminal
from studies.report.text import plain
from studies.results import Comparison

if TYPE_CHECKING:
    from rich.console import Console


def print_comparison(result: Comparison, console: "Console") -> None:
    """Print the tables, then the caveats and the conclusion, which so stay on the screen."""
    several = len(result.algorithms) > 1
    shown = []
    for indicator in result.indicators:
        if indicator != "seconds":
            shown.append(tables.by_problem(result, indicator, spread=False))
    shown.append(tables.sizes(result))
    if result.coverage:
        shown.append(tables.coverage(result))
    if several:
        shown.append(tables.wins(result))
    for table in [*shown, tables.overview(result)]:
        console.print(plain(table.caption), markup=False)
        console.print(to_terminal(table))
        console.print()
    for sentence in [*result.notes, *missing(result), comparison_conclusion(result)]:
        console.print(plain(sentence), markup=False, soft_wrap=True)
