"""The options of a comparison."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from moea.errors import InputError, unknown, whole_number
from studies.comparing.entries import EntryLike
from studies.comparing.reference import ReferenceLike
from studies.runs.experiment import MAX_RUNS, Setup

_BOXES = ("shared", "fixed")
_MAX_SIZE = 1_000_000


@dataclass(frozen=True, kw_only=True)
class ComparisonOptions:
    """What to compare, and how. `compare` describes the fields."""

    setup: Setup
    problems: Any
    algorithms: EntryLike | Iterable[EntryLike]
    n_obj: int | Iterable[int] | None
    runs: int
    budget: int | None
    indicators: str | Iterable[str]
    box: str | None
    ideal: Sequence[float] | None
    nadir: Sequence[float] | None
    alpha: float
    holm: bool
    on_error: str | None
    size: int | None = None
    reference: ReferenceLike | None = None

    def __post_init__(self) -> None:
        whole_number("runs", self.runs, 1, MAX_RUNS)
        if self.size is not None:
            object.__setattr__(self, "size", whole_number("size", self.size, 1, _MAX_SIZE))
        if not (isinstance(self.alpha, float) and 0 < self.alpha < 1):
            raise InputError(f"alpha must lie between 0 and 1, got {self.alpha!r}")
        if self.box is not None and self.box not in _BOXES:
            raise unknown("box", self.box, _BOXES)

    @property
    def fixed_box(self) -> bool:
        """Whether fronts are scored in a box that does not depend on the compared runs."""
        if self.box is None:
            return self.ideal is not None
        return self.box == "fixed"
