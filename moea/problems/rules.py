"""What is known of a design before the model runs: input constraints and linear equalities."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from moea.errors import EvaluationError, InputError
from moea.problems.anchors import find_anchors
from moea.problems.linear import LinearEqualities

if TYPE_CHECKING:
    from moea.problems.problem import Problem

MAX_VARIABLES = 1000
_BISECTIONS = 10  # so a repaired design is within a thousandth of its way from a rule's limit
_MAX_DRAWS = 16  # rounds of a sample, before the missing designs are repaired ones


def rounding_slack(problem: "Problem") -> np.ndarray:
    """How far each variable may move when a solution is written to a file and read back."""
    return np.where(problem.integer, 1e-6, 1e-5 * np.abs(problem.bounds).max(axis=1))


class Rules:
    """Tells the designs that are allowed, and repairs the others.

    Designs are rows within the bounds, with whole numbers rounded and the index of each category.
    """

    def __init__(
        self, problem: "Problem", function: Callable[[np.ndarray], Any] | None, equalities: Any
    ) -> None:
        if not (function is None or callable(function)):
            raise InputError(f"input_constraints must be one function, got {function!r:.200}")
        if problem.n_var > MAX_VARIABLES:
            raise InputError(
                f"input_constraints and linear_equalities take at most {MAX_VARIABLES:,} "
                f"variables, got {problem.n_var:,}"
            )
        self.problem = problem
        self.function = function
        self.equalities = None if equalities is None else LinearEqualities(equalities, problem)

    def __str__(self) -> str:
        parts = {"input_constraints": self.function, "linear_equalities": self.equalities}
        return " or ".join(name for name, part in parts.items() if part is not None)

    def check(self) -> None:
        """Raise an `InputError` if no design can be found that the rules allow."""
        _ = self._anchors

    def allow(self, X: np.ndarray) -> np.ndarray:
        """Which rows meet every rule."""
        return self.violation(X) == 0

    def admit(self, X: np.ndarray) -> np.ndarray:
        """Which of a user's rows `project` makes allowed, by undoing no more than rounding."""
        admitted = self.allow(self.project(X))
        if self.equalities:
            admitted &= self.equalities.hold(X, rounding_slack(self.problem))
        return admitted

    def checked(self, X: np.ndarray) -> np.ndarray:
        """A user's rows as the model may get them. Refuses one that breaks a rule."""
        designs = self.equalities.project(X) if self.equalities else X
        if len(broken := X[~(self.admit(X) & self.allow(designs))]):
            where = self.problem.where(broken[0])
            raise InputError(f"{where} breaks the {self} of {self.problem.name}")
        return designs

    def violation(self, X: np.ndarray) -> np.ndarray:
        """Each row's sum of positive input constraints; infinite for NaN, or off the equalities."""
        rows = self.equalities.hold(X) if self.equalities else np.ones(len(X), bool)
        violation = np.full(len(X), np.inf)
        violation[rows] = np.maximum(self.values(X[rows]), 0).sum(axis=1)
        return np.where(np.isnan(violation), np.inf, violation)

    def values(self, X: np.ndarray) -> np.ndarray:
        """The input constraints, a row for each design."""
        if self.function is None or not len(X):
            return np.empty((len(X), 0))
        given = self.problem.to_values(X).copy()  # functions do write into their argument
        if self.problem.vectorized:
            return _as_table(self._call(given, X), len(X))
        return _as_table([self._call(x, X[row : row + 1]) for row, x in enumerate(given)], len(X))

    def project(self, X: np.ndarray) -> np.ndarray:
        """Any rows as designs: within the bounds, rounded, and moved onto the equalities."""
        problem = self.problem
        X = np.where(problem.integer, np.rint(X), X).clip(*problem.bounds.T) + 0.0
        return self.equalities.project(X) if self.equalities else X

    def repair(self, X: np.ndarray) -> np.ndarray:
        """An allowed design for each row, which follows from that row alone. Allowed ones stay.

        A row that `project` does not mend moves towards the nearest anchor until it is allowed.
        """
        X = self.project(X)
        rows = np.flatnonzero(~self.allow(X))
        if not len(rows):
            return X
        start = X[rows]
        anchors = np.array([self._nearest_anchor(x) for x in start])
        X[rows] = anchors
        enough = np.ones((len(rows), 1))  # the least share of the way that is known to do
        for halvings in range(1, _BISECTIONS + 1):
            share = enough - 0.5**halvings
            # No category lies between two others.
            shares = np.where(self.problem.categorical, share >= 0.5, share)
            between = self.project(start + shares * (anchors - start))
            allowed = self.allow(between)
            X[rows[allowed]] = between[allowed]
            enough[allowed] = share[allowed]
        return X

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Uniform random rows after `project`. They may break the input constraints."""
        problem = self.problem
        low, high = (problem.bounds + np.outer(problem.integer, (-0.5, 0.5))).T
        return self.project(low + rng.random((count, problem.n_var)) * (high - low))

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Random allowed designs. Only if chance finds too few are the rest repaired ones."""
        found = np.empty((0, self.problem.n_var))
        for _ in range(_MAX_DRAWS):
            X = self.draw(count, rng)
            found = np.vstack([found, X[self.allow(X)]])
            if len(found) >= count:
                return found[:count]
        missing = count - len(found)
        X = self.repair(self.draw(missing, rng))
        # In a thin region most repairs end at the same few anchors, so go on towards others.
        others = rng.choice(self._anchors, missing)
        return np.vstack([found, self.repair(X + rng.random((missing, 1)) ** 2 * (others - X))])

    @cached_property
    def _anchors(self) -> np.ndarray:
        return find_anchors(self)

    def _nearest_anchor(self, x: np.ndarray) -> np.ndarray:
        low, high = self.problem.bounds.T
        gaps = (self._anchors - x) / np.where(high > low, high - low, 1.0)
        gaps = np.where(self.problem.categorical, gaps != 0, gaps)
        return self._anchors[(gaps**2).sum(axis=1).argmin()]

    def _call(self, given: np.ndarray, X: np.ndarray) -> Any:
        assert self.function is not None
        try:
            return self.function(given)
        except Exception as error:
            where = self.problem.where(X[0]) + " or a design that came with it" * (len(X) > 1)
            raise EvaluationError(
                f"the input_constraints of {self.problem.name} raised {type(error).__name__}: "
                f"{error}, at {where}"
            ) from error


def _as_table(answers: Any, count: int) -> np.ndarray:
    """The function's answers for so many designs, as a row of numbers for each."""
    try:
        cells = np.array(answers, dtype=object)
        kinds = set(map(type, cells.flat))
        table = cells.astype(float)
    except (TypeError, ValueError):
        kinds = {type(None)}
    if kinds & {bool, np.bool_}:
        raise InputError(
            "input_constraints must return numbers that are <= 0 where a design is allowed, not "
            "True or False: write x[0] - x[1] for x[0] <= x[1]"
        )
    if kinds & {type(None), str} or table.shape[:1] != (count,):
        raise InputError(
            f"input_constraints must return equally many numbers for each of {count} designs, "
            f"got {answers!r:.200}"
        )
    return table.reshape(count, table.size // count)
