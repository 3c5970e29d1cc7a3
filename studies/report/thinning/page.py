"""The page of `epstune epsilon`: the ε to paste, and an explorer of what each ε keeps."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import moocore
import numpy as np

from moea.epsilon.expectation import EXPECT, WIDE
from studies.fronts import FrontFile, numbers
from studies.fronts.table import CONSTRAINT_PREFIX, INFO_PREFIX
from studies.report.epsilon_formats import epsilon_for_optimisers
from studies.report.explorer import Column, Explorer, size_steps
from studies.report.explorer.sizes import UNTRIED
from studies.report.page import write_page
from studies.report.parts import Code, Figure, Page, Section
from studies.report.plots import draw_front, frame_front, front_limits, thinned
from studies.report.style import GREY, colour
from studies.report.text import counted
from tuning.storage.derived import PAGE, files_of_page
from tuning.storage.store import FILE_NAME

_MOST_DRAWN = 500  # of each colour, in the figure
_PADDED = re.compile(r"0\d+")  # a label such as 007


def is_free_for_page(folder: Path) -> bool:
    """Whether the page would replace nothing but an earlier one of its kind."""
    if (folder / FILE_NAME).exists():
        return False
    return not (folder / PAGE).exists() or folder / "figures/thinned.svg" in files_of_page(folder)


def write_thinning_report(
    front: FrontFile, kept: np.ndarray, result: Mapping[str, Any], folder: Path
) -> Path:
    """Write report.html. `result` is the command's, and `kept` has the rows that its ε keeps."""
    is_shown = moocore.is_nondominated(front.F, maximise=list(front.maximize), keep_weakly=True)
    is_shown[kept] = True
    rows = np.flatnonzero(is_shown)
    given = {tuple(choice["archive_epsilon"]): UNTRIED for choice in result["sizes"]}
    given[tuple(result["archive_epsilon"])] = (
        f"This is the ε for --size {result['size']}. {UNTRIED}"
    )
    if score := result["score"]:
        given.setdefault(tuple(score["archive_epsilon"]), f"This is your ε, of --score. {UNTRIED}")
    steps = size_steps(front.F[rows], front.maximize, names=front.names, given=given, search=False)
    labels, columns = _labelled(_columns(front, rows), rows)
    explorer = Explorer(
        front.names,
        front.maximize,
        front.F[rows],
        columns,
        steps,
        labels=labels,
        first_epsilon=tuple(result["archive_epsilon"]),
    )
    left_out = f"Dominated points are left out: {len(front.F) - len(rows):,} of {len(front.F):,}."
    paste = Code("\n".join(epsilon_for_optimisers(result["archive_epsilon"], front.names)))
    expected = [note for note in result["notes"] if note.startswith((EXPECT, WIDE))]
    sections = [
        Section("The ε to paste", [paste, *expected]),
        Section("Pick a design", [*[left_out] * (len(rows) < len(front.F)), explorer]),
        Section("The thinned front", [_figure(front, rows, kept)]),
    ]
    # The reader's notes on what it did are no warnings, unless they doubt the reading.
    doubts = [note for note in front.notes if note.startswith(("Warning", "Most points"))]
    if reading := [note for note in front.notes if note not in doubts]:
        sections.append(Section("How the files were read", reading))
    conclusion = (
        f"The ε keeps {len(kept):,} of {counted(len(front.F), 'point')} "
        f"({result['nondominated']:,} nondominated)."
    )
    notes = [note for note in result["notes"] if note not in reading + expected]
    return write_page(Page(f"An ε for size {result['size']}", conclusion, sections, notes), folder)


def _labelled(columns: list[Column], rows: np.ndarray) -> tuple[list[str], list[Column]]:
    """The designs' own numbers if they tell them apart, or else their places; and the rest."""
    for column in columns:
        if column.name == f"{INFO_PREFIX}design":
            labels = [str(value) for value in column.values if isinstance(value, int)]
            if len(set(labels)) == len(rows):
                return labels, [other for other in columns if other is not column]
    return [str(row + 1) for row in rows], columns


def _columns(front: FrontFile, rows: np.ndarray) -> list[Column]:
    """The file's columns other than the objectives."""
    cells = [front.rows[row] for row in rows.tolist()]
    columns = []
    for j, name in enumerate(front.header):
        if j in front.columns:
            continue
        values = _values([row[j] if j < len(row) else "" for row in cells], front.decimal)
        if name.startswith(CONSTRAINT_PREFIX):
            columns.append(Column(name, values, "constraint"))
        else:
            columns.append(Column(name, values, "variable" if j in front.variables else "output"))
    return columns


def _values(cells: Sequence[str], decimal: str) -> list[Any]:
    """The cells as numbers if all are numbers or missing, and else as text."""
    values: list[float] = []
    for cell in cells:
        number = numbers.standard(cell, decimal)
        if number is not None and not _PADDED.fullmatch(cell):
            is_whole = number.isdigit() and math.isfinite(float(number))  # a seed, say
            values.append(int(number) if is_whole else float(number))
        elif numbers.is_missing(cell) and not cell.isalpha():
            values.append(math.nan)
        elif cell.lower() in ("nan", "inf"):
            values.append(float(cell))
        else:
            return [cell or None for cell in cells]
    return values


def _figure(front: FrontFile, rows: np.ndarray, kept: np.ndarray) -> Figure:
    limits = front_limits([front.F[rows]])

    def draw(figure: Any) -> None:
        axes = figure.add_subplot(projection="3d" if len(front.names) == 3 else None)
        frame_front(axes, front.names, limits, maximize=front.maximize)
        draw_front(axes, front.F[thinned(rows, _MOST_DRAWN)], limits, GREY, size=7)
        draw_front(axes, front.F[thinned(kept, _MOST_DRAWN)], limits, colour(0), size=16)

    caption = "The points that the ε keeps, over the other nondominated ones in grey."
    if len(rows) > _MOST_DRAWN:
        caption += f" At most {_MOST_DRAWN} of each are drawn."
    return Figure("thinned", caption, draw, (max(6.4, 0.9 * len(front.names)), 4.8))
