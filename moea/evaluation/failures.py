"""The failed evaluations of a run: their causes, and whether anything can be expected to work."""

import re

import numpy as np

from moea.errors import EvaluationError
from moea.evaluation.calls import Failure
from moea.evaluation.pace import Pace
from moea.problems.problem import Problem

# A run in which nothing works gives up after a twentieth of its budget, within these limits.
_FEWEST_TRIES = 50
_MOST_TRIES = 1000
_COSTLY_SECONDS = 5.0  # failures that took this long need be no more than the fewest
_MOST_CAUSES = 20
_NUMBER = re.compile(r"[-+]?\d[\d.]*(e[-+]?\d+)?")


def cause_kind(cause: str) -> str:
    """What causes that differ only in their numbers have in common."""
    return _NUMBER.sub("", cause)


class FailureLog:
    """Counts failures.

    Attributes:
        counts: How many evaluations failed, by cause.
        first: The first in full, with its input.
        worked: Whether any evaluation has not failed.
    """

    def __init__(self, problem: Problem, budget: int, pace: Pace) -> None:
        self.counts: dict[str, int] = {}
        self.first: str | None = None
        self.worked = False
        self._problem = problem
        self._pace = pace
        self._tries = min(max(budget // 20, _FEWEST_TRIES), _MOST_TRIES)
        self._causes: dict[str, str] = {}

    def add(self, X: np.ndarray, failures: dict[int, Failure]) -> None:
        """Take failures by row. Causes that differ only in numbers are named after the first."""
        for row, (cause, details) in sorted(failures.items()):
            if self.first is None:
                self.first = f"{cause}, at {self._problem.where(X[row])}\n{details}".rstrip()
            kind = cause_kind(cause)
            if len(self._causes) < _MOST_CAUSES:
                self._causes.setdefault(kind, cause)
            name = self._causes.get(kind, "other causes")
            self.counts[name] = self.counts.get(name, 0) + 1

    @property
    def hopeless(self) -> bool:
        """Whether nothing has worked after a fair number of tries."""
        if self.worked:
            return False
        enough = _FEWEST_TRIES if self._pace.seconds >= _COSTLY_SECONDS else self._tries
        return max(self._pace.made, sum(self.counts.values())) >= enough

    def check(self, *, ended: bool = False) -> None:
        """Raise if the run is `hopeless`, or has ``ended`` with nothing but failures."""
        if not self.worked and self.counts and (ended or self.hopeless):
            raise EvaluationError(
                f"{self._problem.name} failed in all of its first {sum(self.counts.values()):,} "
                f"evaluations. The first failure was {self.first}"
            )
