"""What an explorer shows, as plain data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Column:
    """A value for each design: numbers or text, with None or NaN where one is missing.

    `name` also heads the column in the downloaded file. With `is_axis`, it starts as an axis.
    `maximize` says whether larger is better, if either is. With `at_least`, one of its texts, the
    designs whose text sorts before that start deselected.
    """

    name: str
    values: Sequence[Any]
    kind: Literal["variable", "constraint", "output"] = "variable"
    is_axis: bool = False
    maximize: bool | None = None
    at_least: str | None = None


@dataclass(frozen=True)
class SizeStep:
    """A position of the slider: an ε, the rows that it keeps, and the text to paste, if any."""

    epsilon: tuple[float, ...]
    rows: Sequence[int]
    remark: str = ""
    paste: str = ""


@dataclass(frozen=True, eq=False)
class Explorer:
    """A page's part with linked plots and a table. It needs scripts, so put a figure beside it.

    Attributes:
        objectives: Their names.
        maximize: For each objective, whether larger is better.
        F: A row for each design, in the objectives' own signs. It may hold NaN.
        columns: The variables, constraints and further outputs.
        steps: The slider's positions, from `size_steps`. Without any there is no slider.
        eligible: For each design, whether it may be the compromise. By default all may.
        compromise: A row and a sentence on how it was chosen, in place of the explorer's choice.
        labels: What the page calls each design. By default they are numbered from 1.
        noun: The word for a design.
        first_epsilon: The ε of the step at which the slider opens. By default it opens at none.
    """

    objectives: Sequence[str]
    maximize: Sequence[bool]
    F: ArrayLike
    columns: Sequence[Column] = ()
    steps: Sequence[SizeStep] = ()
    eligible: Sequence[bool] | None = None
    compromise: tuple[int, str] | None = None
    labels: Sequence[str] | None = None
    noun: str = "design"
    first_epsilon: tuple[float, ...] | None = None
