"""Grids of small plots, placed by arithmetic: a layout engine would double the time to draw."""

import math
from dataclasses import dataclass
from typing import Any

WIDTH = 7.2  # inches: a journal's full text width
_CHARACTER = 0.075  # inches, generously, in the size of a tick's label


@dataclass(frozen=True)
class Panels:
    """`count` cells of `height` inches in at most `columns` columns.

    `padding` is the room inside each cell to the left of, under and over its axes. `left` and
    `top` are more room beside and over the whole grid.
    """

    count: int
    columns: int
    height: float
    padding: tuple[float, float, float] = (0.65, 0.45, 0.3)
    left: float = 0.0
    top: float = 0.0

    @property
    def across(self) -> int:
        """The columns in use: as few as fill the same number of rows."""
        return math.ceil(self.count / self._rows)

    @property
    def size(self) -> tuple[float, float]:
        """The figure's size in inches."""
        return self.left + self.across * self._width, self.top + self._rows * self.height

    @property
    def characters(self) -> int:
        """How long a panel's title may be."""
        return int((self._width - self.padding[0] / 2) / _CHARACTER)

    def axes(self, figure: Any, **options: Any) -> list[Any]:
        """Add the axes to `figure`, row by row."""
        figure.set_layout_engine("none")
        (width, height), (left, under, over) = self.size, self.padding
        inner = (self._width - left - 0.2) / width, (self.height - under - over) / height
        corners = (
            (
                (self.left + column * self._width + left) / width,
                ((self._rows - 1 - row) * self.height + under) / height,
            )
            for row, column in (divmod(i, self.across) for i in range(self.count))
        )
        return [figure.add_axes((*corner, *inner), **options) for corner in corners]

    @property
    def _rows(self) -> int:
        return math.ceil(self.count / self.columns)

    @property
    def _width(self) -> float:
        return (WIDTH - self.left) / max(self.across, min(self.columns, 2))


def room_for(labels: list[str]) -> float:
    """The inches that the longest of these labels needs."""
    return 0.1 + _CHARACTER * max(map(len, labels))
