"""The constraint values and further outputs of a run's evaluations, for its result.

Algorithms know only objectives and a total violation. So the rest is kept beside them, and is
looked up for the solutions that the run ends with.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from moea.problems.outcome import Assessed, DetailRows, Details

# A long run keeps at least its latest evaluations: this many, or fewer if they have many variables.
RECENT_ROWS = 10_000
_RECENT_CELLS = 2**22


class Entry(NamedTuple):
    """One evaluation in the log. ``details`` is None if only the total violation is known."""

    x: np.ndarray
    f: np.ndarray
    violation: float
    details: Details | None


class _Block(NamedTuple):
    X: np.ndarray
    F: np.ndarray
    violation: np.ndarray
    details: DetailRows | None


class _Table:
    """Blocks as one table, without the cost of cutting all their details into rows."""

    def __init__(self, blocks: Sequence[_Block]) -> None:
        self._blocks = blocks
        self._starts = np.cumsum([0, *(len(block.X) for block in blocks)])
        self.X = np.concatenate([block.X for block in blocks])
        self.F = np.concatenate([block.F for block in blocks])
        self.violation = np.concatenate([block.violation for block in blocks])

    def details(self, row: int) -> Details | None:
        place = int(self._starts.searchsorted(row, "right")) - 1
        details = self._blocks[place].details
        return None if details is None else details[row - self._starts[place]]

    def closest_row(self) -> int | None:
        """The infeasible row with the least violation, whatever the order of the rows."""
        rows = np.flatnonzero((self.violation > 0) & (self.violation < np.inf))
        rows = rows[np.isfinite(self.F[rows]).all(axis=1)]
        if not len(rows):
            return None
        rows = rows[self.violation[rows] == self.violation[rows].min()]
        return int(rows[np.lexsort(self.X[rows].T[::-1])[0]])


class DetailLog:
    """Evaluations with their details. Objectives are in the problem's own signs."""

    def __init__(self) -> None:
        self._older: list[_Block] = []
        self._recent: list[_Block] = []
        self._recent_rows = 0

    def add(self, X: np.ndarray, assessed: Assessed) -> None:
        """Take the outcomes of the first rows of ``X``."""
        F, violation, details = assessed
        self._recent.append(_Block(X[: len(F)].copy(), F, violation, details))
        self._recent_rows += len(F)

    @property
    def is_full(self) -> bool:
        """Whether it is time to `forget`."""
        if not self._recent:
            return False
        return self._recent_rows >= min(RECENT_ROWS, _RECENT_CELLS // self._recent[0].X.shape[1])

    def forget(self, wanted: np.ndarray) -> None:
        """Of the older evaluations, keep only the ``wanted`` solutions and the closest one."""
        kept = []
        if self._older:
            table = _Table(self._older)
            is_kept = np.isin(_checksums(table.X), _checksums(wanted))
            if (closest := table.closest_row()) is not None:
                is_kept[closest] = True
            rows = np.flatnonzero(is_kept)
            details = [table.details(row) for row in rows.tolist()]
            kept = [_Block(table.X[rows], table.F[rows], table.violation[rows], details)]
        self._older = kept + self._recent
        self._recent = []
        self._recent_rows = 0

    def of_feasible(
        self, X: np.ndarray, F: np.ndarray, slack: np.ndarray | float = 0.0
    ) -> Iterator[Details | None]:
        """The details of each solution, from the evaluation that gave those very objectives.

        ``slack`` is how far the variables may be off, if they were rounded on their way here.
        """
        table = _Table(self._older + self._recent)
        candidates = np.flatnonzero((table.violation == 0) & np.isin(table.F[:, 0], F[:, 0]))
        their_F = table.F[candidates]
        for x, f in zip(X, F, strict=True):
            rows = candidates[(their_F == f).all(axis=1)]
            gaps = np.abs(table.X[rows] - x)
            nearest_first = np.argsort(gaps.sum(axis=1), kind="stable")
            rows = rows[nearest_first][(gaps[nearest_first] <= slack).all(axis=1)]
            yield next(filter(None, map(table.details, rows)), None)

    def closest(self) -> Entry | None:
        """The infeasible evaluation with the least violation."""
        table = _Table(self._older + self._recent)
        if (row := table.closest_row()) is None:
            return None
        return Entry(table.X[row], table.F[row], float(table.violation[row]), table.details(row))

    def __bool__(self) -> bool:
        return bool(self._older or self._recent)


def _checksums(X: np.ndarray) -> np.ndarray:
    """A number for each row, which equal rows share and others seldom do."""
    weights = np.sin(np.arange(1, X.shape[1] + 1))
    return (np.ascontiguousarray(X) * weights).sum(axis=1)
