"""Linear equalities A x = b, and the way from any design to one that meets them within bounds."""

from typing import TYPE_CHECKING, Any

import numpy as np

from moea.errors import InputError
from moea.problems.reading import as_numbers
from moea.problems.variables import Binary

if TYPE_CHECKING:
    from moea.problems.problem import Problem

MAX_EQUALITIES = 100
_ROUNDING = 4 * np.finfo(float).eps  # of the sum of the sizes of an equality's terms
_RIDGE = 1e-12  # lets equalities repeat each other; the next step removes the error that it makes
_MAX_STEPS = 40  # of one projection
_MAX_NODES = 10_000  # of the search for a solution in whole numbers


class LinearEqualities:
    """The equalities of a problem. A row's result never depends on the rows that come with it."""

    def __init__(self, given: Any, problem: "Problem") -> None:
        self.A, self.b = _checked(given, problem)
        self._low, self._high = problem.bounds.T
        self._width = self._high - self._low
        self._integer = problem.integer
        self._whole_terms = np.flatnonzero(problem.integer & self.A.any(axis=0))
        # Steps are measured in shares of each variable's range, along normals of length 1.
        lengths = np.linalg.norm(self.A * self._width, axis=1)
        self._lengths = np.where(lengths > 0, lengths, 1.0)
        self._normals = self.A * self._width / self._lengths[:, None]

    def hold(self, X: np.ndarray, slack: np.ndarray | float = 0.0) -> np.ndarray:
        """Which rows meet all to rounding, or would if each variable moved by its ``slack``."""
        residuals, allowed = self._residuals(X)
        return (np.abs(residuals) <= allowed + (np.abs(self.A) * slack).sum(axis=1)).all(axis=1)

    def project(self, X: np.ndarray) -> np.ndarray:
        """Nearby designs within the bounds, which nearly always `hold`.

        Whole numbers are rounded one at a time, and the other variables make up for each.
        """
        X = X.copy()
        movable = self._width > 0
        rows = np.flatnonzero(~self.hold(X))
        moved = self._onto(X[rows], movable)
        for i in self._whole_terms:
            moved[:, i] = np.rint(moved[:, i])
            movable[i] = False
            moved = self._onto(moved, movable)
        X[rows] = moved + 0.0  # the sum turns -0 into 0
        return X

    def solution(self) -> np.ndarray:
        """One design, by linear programming. Raises an `InputError` if there is none."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        target = self.b / self._lengths
        found = milp(
            np.zeros(len(self._low)),
            constraints=LinearConstraint(self.A / self._lengths[:, None], target, target),
            integrality=self._integer,
            bounds=Bounds(self._low, self._high),
            options={"node_limit": _MAX_NODES},
        )
        if found.x is not None:
            x = np.where(self._integer, np.rint(found.x), found.x).clip(self._low, self._high)
            X = self._onto(x[None], ~self._integer) + 0.0
            if self.hold(X)[0]:
                return X[0]
        whole = ", with whole numbers for the integer variables," * bool(len(self._whole_terms))
        raise InputError(
            f"no design within the bounds{whole} was found to meet the linear_equalities: "
            f"A = {self.A.tolist()!r:.200}, b = {self.b.tolist()!r:.200}"
        )

    def _residuals(self, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """b - A x for each row, and how much of that may be rounding."""
        terms = np.ascontiguousarray(X)[:, None, :] * self.A
        sizes = np.abs(terms).sum(axis=2) + np.abs(self.b) + _ROUNDING * self._lengths
        return self.b - terms.sum(axis=2), _ROUNDING * sizes

    def _onto(self, X: np.ndarray, movable: np.ndarray) -> np.ndarray:
        """Least-squares steps, in place. A variable that crosses a bound is held on it."""
        rows = np.arange(len(X))
        free = np.tile(movable, (len(X), 1))
        ridge = _RIDGE * np.eye(len(self.b))
        for _ in range(_MAX_STEPS):
            residuals, allowed = self._residuals(X[rows])
            is_off = (np.abs(residuals) > allowed).any(axis=1)
            rows = rows[is_off]
            if not len(rows):
                break
            wanted = (residuals[is_off] / self._lengths)[:, :, None]
            normals = self._normals * free[rows, None, :]
            transposed = normals.transpose(0, 2, 1)
            steps = transposed @ np.linalg.solve(normals @ transposed + ridge, wanted)
            reached = X[rows] + steps[:, :, 0] * self._width
            X[rows] = reached.clip(self._low, self._high)
            crossed = X[rows] != reached
            free[rows] &= ~crossed
            # Where the free variables cannot close the gap, the held ones are let go.
            gaps = np.abs(normals @ steps - wanted).max(axis=(1, 2))
            stuck = ~crossed.any(axis=1) & (gaps > 1e-3 * np.abs(wanted).max(axis=(1, 2)))
            free[rows[stuck]] = movable
        return X


def _checked(given: Any, problem: "Problem") -> tuple[np.ndarray, np.ndarray]:
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise InputError(f"linear_equalities needs a pair (A, b) for A x = b, got {given!r:.200}")
    A = np.array(as_numbers("A of linear_equalities", given[0]), ndmin=2, order="C")
    b = np.array(as_numbers("b of linear_equalities", given[1]), ndmin=1)
    if A.ndim != 2 or A.shape[1] != problem.n_var or b.shape != (len(A),):
        raise InputError(
            f"linear_equalities needs rows of {problem.n_var} coefficients in A, and a number in b "
            f"for each row, got the shapes {A.shape} and {b.shape}"
        )
    if not 1 <= len(A) <= MAX_EQUALITIES:
        raise InputError(f"linear_equalities needs 1 to {MAX_EQUALITIES} rows, got {len(A):,}")
    if not (np.isfinite(A).all() and np.isfinite(b).all()):
        raise InputError(f"linear_equalities needs finite numbers, got {given!r:.200}")
    for i, kind in problem.kinds.items():
        if A[:, i].any() and not isinstance(kind, Binary):
            raise InputError(
                f"linear_equalities cannot take {problem.variable_names[i]}, which is "
                f"{type(kind).__name__}: give it the coefficient 0, and state the rule in "
                "input_constraints"
            )
    return A, b
