"""What a page is made of. All text is plain: each format escapes it for itself."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from studies.report.explorer import Explorer

MISSING = "–"


@dataclass(frozen=True)
class Cell:
    """A table's cell. `value`, if given, goes into CSV in place of the rounded `text`.

    `detail` (a spread, say) and `mark` (a test's outcome) follow the text, less prominently.
    """

    text: str
    value: float | None = None
    bold: bool = False
    detail: str = ""
    mark: str = ""


Row = Sequence[Cell | str | int | float | None]


@dataclass(frozen=True)
class Table:
    """A table; `name` names its files. The first `labels` columns are text, the rest numbers.

    `note` is a paragraph that follows the table, also in LaTeX.
    """

    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Row]
    footer: Sequence[Row] = ()
    labels: int = 1
    note: str = ""

    @property
    def body_cells(self) -> list[list[Cell]]:
        """The rows, with every entry made a `Cell`."""
        return [[_cell(entry) for entry in row] for row in self.rows]

    @property
    def footer_cells(self) -> list[list[Cell]]:
        """The footer's rows, with every entry made a `Cell`."""
        return [[_cell(entry) for entry in row] for row in self.footer]


@dataclass(frozen=True)
class Figure:
    """A plot; `name` names its files. `draw` fills an empty matplotlib figure of `size` inches.

    The figure has a constrained layout unless `draw` sets another engine.
    """

    name: str
    caption: str
    draw: Callable[[Any], None]
    size: tuple[float, float] = (6.4, 4.0)


@dataclass(frozen=True)
class Code:
    """A command or other text to paste."""

    text: str


@dataclass(frozen=True)
class Section:
    """A heading over paragraphs (strings) and other parts. A `folded` one opens on a click.

    One without a title sets its folded sections side by side.
    """

    title: str
    parts: Sequence["str | Table | Figure | Code | Explorer | Section"]
    folded: bool = False


@dataclass(frozen=True)
class Page:
    """A report: its conclusion, then warnings, then sections."""

    title: str
    conclusion: str
    sections: Sequence[Section]
    notes: Sequence[str] = ()


def number(value: float | None, spec: str = ".4g", *, bold: bool = False) -> Cell:
    """A cell that shows `value` in the format `spec`, or a dash if it is None or NaN."""
    if value is None or math.isnan(value):
        return Cell(MISSING, math.nan)
    value += 0  # turns -0.0 into 0.0
    return Cell(format(value, spec), float(value), bold)


def _cell(entry: Cell | str | int | float | None) -> Cell:
    if isinstance(entry, Cell):
        return entry
    return number(entry) if entry is None or isinstance(entry, float) else Cell(str(entry))
