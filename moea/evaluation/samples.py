"""The evaluations of a noisy problem, grouped by solution, with their means and standard errors."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import Any

import numpy as np

from moea.evaluation.details import DetailLog
from moea.problems.outcome import Assessed, Details
from moea.problems.problem import Problem


class Samples:
    """A row for each distinct solution. The arrays have spare rows after the first ``len``.

    Attributes:
        X: The solutions.
        F: The means of their minimised objectives.
        violation: That of the constraints' means. It is infinite if most evaluations failed.
        is_borderline: Whether a constraint's mean is within a standard error of its limit.
        counts: How many evaluations are in the means. Those that failed are not.
    """

    def __init__(self, problem: Problem, log: DetailLog) -> None:
        self.X = np.zeros((1, problem.n_var))
        self.F = np.zeros((1, problem.n_obj))
        self.violation = np.zeros(1)
        self.is_borderline = np.zeros(1, bool)
        self.counts = np.zeros(1, int)
        self._problem = problem
        self._rows: dict[bytes, int] = {}
        self._outcomes: list[list[np.ndarray]] = []  # each has the objectives, then the violation
        self._details = log.by_solution()

    def __len__(self) -> int:
        return len(self._rows)

    def rows(self, X: np.ndarray) -> np.ndarray:
        """The row of each of these solutions, which have been evaluated."""
        return np.array([self._rows[x.tobytes()] for x in X + 0.0], np.intp)

    def add(self, X: np.ndarray, F: np.ndarray, violation: np.ndarray) -> None:
        """Take evaluations, whose constraint values are in the log."""
        for x, outcome in zip(X + 0.0, np.column_stack([F, violation]), strict=True):
            row = self._rows.setdefault(x.tobytes(), len(self))
            if row == len(self._outcomes):
                self._append(x)
            self._outcomes[row].append(outcome)
        for row in np.unique(self.rows(X)).tolist():
            self._average(row)

    def errors(self, row: int) -> np.ndarray:
        """The standard errors of a solution's objectives; NaN after one evaluation."""
        return _standard_errors(self._succeeded(row)[:, :-1])

    def constraint_errors(self, row: int, count: int) -> np.ndarray:
        """The same for its ``count`` constraints."""
        values = self._constraint_values(row)
        return _standard_errors(values) if values.shape[1] == count else np.full(count, np.nan)

    def as_log(self, rows: np.ndarray) -> DetailLog:
        """A log in which each of these solutions has one evaluation: the mean of its own."""
        log = DetailLog()
        details = [self._mean_details(row) for row in rows.tolist()]
        if any(details) or self.violation[rows].any():
            F = self.F[rows] * self._problem.signs
            log.add(self.X[rows], Assessed(F, self.violation[rows], details))
        return log

    def _append(self, x: np.ndarray) -> None:
        if len(self._outcomes) == len(self.X):
            for name in "X", "F", "violation", "is_borderline", "counts":
                column = getattr(self, name)
                setattr(self, name, np.concatenate([column, np.zeros_like(column)]))
        self.X[len(self._outcomes)] = x
        self._outcomes.append([])

    def _average(self, row: int) -> None:
        outcomes = self._succeeded(row)
        self.counts[row] = len(outcomes)
        if 2 * len(outcomes) < len(self._outcomes[row]):
            self.F[row] = 0.0
            self.violation[row] = np.inf
            return
        means = _means(outcomes)
        self.F[row] = means[:-1]
        self.violation[row] = means[-1]
        if len(outcomes) == 1 or self._problem.equalities is not None:
            return
        # One evaluation that breaks a constraint leaves the mean violation above 0 for good.
        # So the constraints' values are averaged instead, if every evaluation has them.
        values = self._constraint_values(row)
        if len(values) >= len(outcomes):
            means = _means(values)
            self.violation[row] = np.maximum(means, 0).sum()
            self.is_borderline[row] = (means + _standard_errors(values) > 0).any()

    def _succeeded(self, row: int) -> np.ndarray:
        outcomes = np.array(self._outcomes[row])
        return outcomes[outcomes[:, -1] < np.inf]

    def _logged(self, row: int) -> list[Details]:
        return self._details.get(self.X[row].tobytes(), [])

    def _constraint_values(self, row: int) -> np.ndarray:
        """A row for each evaluation of the solution that gave them all."""
        logged = [each.constraints for each in self._logged(row)]
        width = max(map(len, logged), default=0)
        whole = [g for g in logged if width and len(g) == width and np.isfinite(g).all()]
        return np.reshape(whole, (len(whole), width))

    def _mean_details(self, row: int) -> Details | None:
        if not (logged := self._logged(row)):
            return None
        info = _mean_info([each.info for each in logged])
        if not len(values := self._constraint_values(row)):
            return logged[0]._replace(info=info)
        means = _means(values)
        if self._problem.equalities is None:
            return Details(means, means > 0, info)
        broken = [each.broken for each in logged if len(each.broken) == len(means)]
        return Details(means, np.any(broken, axis=0), info)


def _means(values: np.ndarray) -> np.ndarray:
    """Of each column. The order of the rows does not matter, and a constant stays exact."""
    least = values.min(axis=0)
    return least + [math.fsum(column) / len(values) for column in (values - least).T.tolist()]


def _standard_errors(values: np.ndarray) -> np.ndarray:
    if (count := len(values)) < 2:
        return np.full(values.shape[1], np.nan)
    deviations = np.sort(values - _means(values), axis=0).T.tolist()
    return np.array([math.hypot(*column) for column in deviations]) / math.sqrt(count * (count - 1))


def _mean_info(outputs: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The mean of each further output that is a number. Any other is the first evaluation's."""
    info = dict(outputs[0])
    for name in info:
        values = [each[name] for each in outputs if name in each]
        are_numbers = all(type(v) in (int, float) and abs(v) <= 1e300 for v in values)
        if are_numbers and len(set(values)) > 1:
            info[name] = fmean(values)
    return info
