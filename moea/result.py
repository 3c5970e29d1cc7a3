"""What a run returns."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from moea.algorithms.base import Context, Population
from moea.algorithms.stopping import front_of
from moea.epsilon.record import Record


@dataclass(frozen=True, eq=False)
class History:
    """A row a generation. A row is NaN if that generation's selection used no grid.

    Attributes:
        divisions: The divisions in use, a column an objective.
        boxes: How many boxes the nondominated solutions occupied; for ``auto``, how many of those
            boxes no other dominated.
        fitness: Equation 3 for those divisions; for ``cogde``, the best ε-individual's fitness.
    """

    divisions: np.ndarray
    boxes: np.ndarray
    fitness: np.ndarray

    def __len__(self) -> int:
        return len(self.boxes)


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of `solve`.

    Attributes:
        X: The final nondominated solutions, a row each; no rows if none was feasible.
        F: Their objectives, in the problem's own signs and units.
        evaluations: How many solutions were evaluated.
        invalid: How many of them failed, or gave NaN or infinity, and so counted as infeasible.
        seconds: The time that the run took.
        divisions: The last grid in use; None if no generation needed one.
        absolute_epsilon: The sides of that grid's boxes in the objectives' own units. It
            belongs to the algorithm that was run: the ε for another one is `archive_epsilon`.
        size: The size of archive that `archive_epsilon` is for.
        stopped: What ended the run: "generations", "evaluations", "time_limit", "callback",
            "patience", or "exhausted" if the algorithm had nothing more to try. It is
            "interrupted" or "error" in the ``result`` of an exception that ended the run.
        failures: How many evaluations failed, by cause.
        first_failure: The first of them in full, with its input.
        repeats: How many of the evaluations repeated a solution, and were answered from memory.
    """

    X: np.ndarray
    F: np.ndarray
    evaluations: int
    invalid: int
    seconds: float
    history: History
    divisions: np.ndarray | None
    absolute_epsilon: np.ndarray | None
    size: int = 100
    stopped: str = "evaluations"
    failures: dict[str, int] = field(default_factory=dict)
    first_failure: str | None = None
    repeats: int = 0
    _record: Record | None = field(default=None, repr=False)

    def __setstate__(self, state: dict[str, object]) -> None:
        """A pickle from version 0.1 counts no failures."""
        vars(self).update({"failures": {}} | state)

    @property
    def archive_epsilon(self) -> tuple[float, ...] | None:
        """The ε to paste into Platypus or Borg for an archive of `size`, in round values.

        It is found when first asked for, from all the points that were evaluated, and takes up to
        a few seconds. The problem is not called. None if no point was feasible, or none was kept.
        """
        return self._advice[0]

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know about `archive_epsilon`: how it was tried, or why it is uncertain."""
        return self._advice[1]

    @cached_property
    def _advice(self) -> tuple[tuple[float, ...] | None, tuple[str, ...]]:
        from moea.epsilon.advice import advise

        return (self._record and advise(self._record, self.size, self.evaluations)) or (None, ())

    @property
    def feasible(self) -> bool:
        """Whether the run found a feasible solution."""
        return len(self.F) > 0

    @property
    def epsilon(self) -> np.ndarray | None:
        """The sides of the last grid's boxes as fractions of each objective's range."""
        return None if self.divisions is None else 1 / self.divisions


def make_result(
    answer: Population, context: Context, record: Record | None, seconds: float
) -> Result:
    """The distinct feasible nondominated solutions of ``answer``, and the run's grids."""
    (X, F), evaluation = front_of(answer, context), context.evaluation
    divisions = np.full((max(context.generation, 1), context.n_obj), np.nan)
    boxes, last, sides = np.full(len(divisions), np.nan), None, None
    if context.grids:
        generations, counts, grids = zip(*context.grids, strict=True)
        used = np.minimum(generations, len(boxes) - 1)
        divisions[used] = np.frombuffer(b"".join(grids)).reshape(len(used), -1)
        boxes[used], last = counts, divisions[used[-1]].copy()
        ranges = np.frombuffer(context.ranges)
        sides = np.where(ranges > 0, ranges, 1.0) / last  # a constant objective: one unit wide
    fitness = 0.0 - np.abs(boxes - context.pop_size) - 0.5 * (boxes < context.pop_size)  # Eq. 3
    return Result(
        X=X,
        F=F,
        evaluations=evaluation.count,
        invalid=evaluation.invalid,
        seconds=seconds,
        history=History(divisions, boxes, fitness),
        divisions=last,
        absolute_epsilon=sides if context.absolute_epsilon is None else context.absolute_epsilon,
        size=context.size,
        stopped=evaluation.stopped or "evaluations",
        failures=evaluation.model.failures.counts,
        first_failure=evaluation.model.failures.first,
        repeats=evaluation.model.repeats,
        _record=record,
    )
