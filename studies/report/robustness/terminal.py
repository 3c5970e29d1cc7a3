"""What `evaluate` prints."""

import textwrap
from pathlib import Path

from studies.report.robustness.text import conclusion, design_table
from studies.report.text import shorten
from studies.results.robustness import Robustness
from studies.terminal import printable, say

_MOST_ROWS = 20
_WIDTH = 100
_LONGEST_NAME = 24
_GAP = "  "


def show(result: Robustness) -> None:
    """The conclusion, and the first designs with as many columns as fit."""
    say(textwrap.fill(conclusion(result), _WIDTH) + "\n")
    table = design_table(result, _MOST_ROWS)
    header = [printable(shorten(name, _LONGEST_NAME)) for name in table.header]
    rows = [header, *([printable(cell.text) for cell in row] for row in table.body_cells)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    columns = _fitting(result, widths)
    for row in rows:
        say(_GAP.join(row[j].rjust(widths[j]) for j in columns))
    if (rest := len(result.plan.designs) - len(table.rows)) > 0:
        say(f"and {rest:,} more, which --json and --out give")
    if len(columns) < len(header):
        say("Further columns are in --json and --out.")


def next_step(out: Path | None) -> str:
    """How to get from the table to one design."""
    if out is None:
        return "Next: add --out and a folder, for a report in which to choose a design."
    return 'Next: open the report, and pick one under "Choose a design".'


def _fitting(result: Robustness, widths: list[int]) -> list[int]:
    """Columns of `design_table`: the means that fit, then all worst values, then all deviations."""

    def fits(columns: list[int]) -> bool:
        return sum(widths[j] + len(_GAP) for j in columns) - len(_GAP) <= _WIDTH

    design, nondominated, feasible, failures, first = range(5)
    end = first + 3 * len(result.plan.objectives)
    means, deviations, worst = (range(first + k, end, 3) for k in range(3))
    columns = [design, nondominated, feasible]
    if result.failures.any():
        columns.append(failures)
    for group in [*([mean] for mean in means), worst, deviations]:
        if not fits([*columns, *group]):
            break
        columns += group
    return sorted(columns)
