"""Solutions that a run wants evaluated, and their outcomes as far as they are known."""

from typing import NamedTuple

import numpy as np

from moea.evaluation.calls import Answers, Failure
from moea.problems.outcome import Details


class Evaluated(NamedTuple):
    """One evaluation: its position in the run, and its outcome in the problem's own signs."""

    position: int
    x: np.ndarray
    f: np.ndarray
    violation: float
    failure: Failure | None = None
    seconds: float = 0.0
    details: Details | None = None

    @classmethod
    def of(cls, position: int, x: np.ndarray, answers: Answers, row: int) -> "Evaluated":
        """A row of a call's answers."""
        violation = float(answers.violation[row])
        failure = answers.failures.get(row)
        seconds = answers.seconds_of(row)
        return cls(
            position, x, answers.F[row], violation, failure, seconds, answers.details_of(row)
        )


class Batch:
    """Solutions as the problem takes them, a row each. The first has `position` in the run.

    Attributes:
        F, violation: The outcomes, in the problem's own signs; NaN where a row is not `done`.
        failures: Why an evaluation failed, by row.
        copies: For a row, the later rows that repeat it and so share its outcome.
    """

    def __init__(self, X: np.ndarray, position: int, n_obj: int) -> None:
        self.X = X
        self.position = position
        self.F = np.full((len(X), n_obj), np.nan)
        self.violation = np.full(len(X), np.nan)
        self.done = np.zeros(len(X), bool)
        self.failures: dict[int, Failure] = {}
        self.copies: dict[int, list[int]] = {}

    @property
    def reached(self) -> int:
        """The number of the run's evaluations that are done, if all earlier batches are."""
        return self.position + int(np.count_nonzero(self.done))

    def fill(self, row: int, known: Evaluated) -> None:
        """Give a row, and those that repeat it, their outcome."""
        for each in row, *self.copies.get(row, ()):
            self.F[each] = known.f
            self.violation[each] = known.violation
            self.done[each] = True
            if known.failure:
                self.failures[each] = known.failure
