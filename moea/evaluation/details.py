"""The constraint values and further outputs of a run's evaluations, for its result.

Algorithms know only objectives and a total violation. So the rest is kept beside them, and is
looked up for the solutions that the run ends with.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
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
    """Blocks as one table. Variables and details stay in their blocks, since few are needed."""

    def __init__(self, blocks: Sequence[_Block]) -> None:
        self._blocks = blocks
        self._starts = [0, *accumulate(len(block.X) for block in blocks)]
        self.F = np.concatenate([block.F for block in blocks])
        self.violation = np.concatenate([block.violation for block in blocks])

    def _locate(self, row: int) -> tuple[_Block, int]:
        place = bisect_right(self._starts, row) - 1
        return self._blocks[place], row - self._starts[place]

    def x(self, row: int) -> np.ndarray:
        block, index = self._locate(row)
        return block.X[index]

    def details(self, row: int) -> Details | None:
        block, index = self._locate(row)
        return None if block.details is None else block.details[index]

    def closest_row(self) -> int | None:
        """The infeasible row with the least violation, whatever the order of the rows."""
        rows = np.flatnonzero((self.violation > 0) & (self.violation < np.inf))
        rows = rows[np.isfinite(self.F[rows]).all(axis=1)]
        if not len(rows):
            return None
        least = rows[self.violation[rows] == self.violation[rows].min()]
        return int(min(least.tolist(), key=lambda row: self.x(row).tolist()))


class DetailLog:
    """Evaluations with their details. Objectives are in the problem's own signs."""

    _by_solution: dict[bytes, list[Details]] | None = None

    def __init__(self) -> None:
        self._older: list[_Block] = []
        self._recent: list[_Block] = []
        self._recent_rows = 0

    def add(self, X: np.ndarray, assessed: Assessed) -> None:
        """Take the outcomes of the first rows of ``X``."""
        F, violation, details = assessed
        self._recent.append(_Block(X[: len(F)].copy(), F, violation, details))
        self._recent_rows += len(F)
        if self._by_solution is not None:
            _group(self._recent[-1], self._by_solution)

    def by_solution(self) -> dict[bytes, list[Details]]:
        """The details of the evaluations that worked, by the bytes of their solution.

        From now on it is kept up to date, and nothing in it is forgotten.
        """
        if self._by_solution is None:
            self._by_solution = {}
            for block in self._older + self._recent:
                _group(block, self._by_solution)
        return self._by_solution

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
            weights = np.full(2 * wanted.shape[1], 2654435761, np.uint32).cumprod(dtype=np.uint32)
            checksums = np.concatenate([_checksums(block.X, weights) for block in self._older])
            is_kept = np.isin(checksums, _checksums(wanted, weights))
            if (closest := table.closest_row()) is not None:
                is_kept[closest] = True
            if rows := np.flatnonzero(is_kept).tolist():
                X = np.array([table.x(row) for row in rows])
                details = [table.details(row) for row in rows]
                kept = [_Block(X, table.F[rows], table.violation[rows], details)]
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
        groups: dict[tuple[float, ...], list[int]] = {}
        for row, f in zip(candidates.tolist(), table.F[candidates].tolist(), strict=True):
            groups.setdefault(tuple(f), []).append(row)
        their_X: dict[tuple[float, ...], np.ndarray] = {}
        for x, f in zip(X, map(tuple, F.tolist()), strict=True):
            if not (rows := groups.get(f)):
                yield None
                continue
            if f not in their_X:
                their_X[f] = np.array([table.x(row) for row in rows])
            gaps = np.abs(their_X[f] - x)
            fits = (gaps <= slack).all(axis=1)
            nearest_first = (rows[i] for i in gaps.sum(axis=1).argsort(kind="stable") if fits[i])
            yield next(filter(None, map(table.details, nearest_first)), None)

    def closest(self) -> Entry | None:
        """The infeasible evaluation with the least violation."""
        table = _Table(self._older + self._recent)
        if (row := table.closest_row()) is None:
            return None
        return Entry(table.x(row), table.F[row], float(table.violation[row]), table.details(row))

    def __bool__(self) -> bool:
        return bool(self._older or self._recent)


def _group(block: _Block, groups: dict[bytes, list[Details]]) -> None:
    if block.details is not None:
        worked = np.isfinite(block.F).all(axis=1) & np.isfinite(block.violation)
        for row in np.flatnonzero(worked).tolist():
            if details := block.details[row]:
                groups.setdefault((block.X[row] + 0.0).tobytes(), []).append(details)


def _checksums(X: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A number for each row, which equal rows share and others seldom do."""
    words = np.add(X, 0.0, order="C").view(np.uint32)  # the sum turns -0 into 0
    return np.einsum("ij,j", words, weights)
