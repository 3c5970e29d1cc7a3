"""Calling a problem's functions on rows of solutions, and telling which rows failed."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from moea._kernels.rows import over_rows
from moea.errors import EvaluationError, InputError
from moea.problems.outcome import Assessed, Details, DetailTable, Outcome
from moea.problems.reading import Returned, Unreadable, read

if TYPE_CHECKING:
    from moea.problems.problem import Problem

_NONE = "returned None"

Errors = dict[int, BaseException] | None


class NoAnswer(Exception):
    """An evaluation failed, though nothing in the user's code raised. The message says how."""


class OutOfStep(NoAnswer):
    """A program's answers are not those to our questions, so no run can go on."""


class _ReturnedNone(EvaluationError, InputError):
    """A failure at one input, or the mistake of a function that returns nothing at all."""


def assess(
    problem: "Problem",
    X: np.ndarray,
    errors: Errors = None,
    take: Callable[[Iterable[Any]], Iterable[Any]] | None = None,
) -> Assessed:
    """All that the problem says of each row. ``X`` holds the index of a category.

    A row that failed is NaN, and its exception is put in ``errors``. A function that
    is called row by row gets them through ``take``, which may end the call early.
    """
    given = problem.to_values(X)
    if problem.vectorized:
        return _vectorized(problem, X, given, errors)
    compiled = _call_compiled(problem, given) if len(X) else None
    if compiled and (assessed := _read_table(problem, compiled, len(X))):
        return assessed
    if problem.constraints or problem.equalities:
        return _row_by_row(problem, X, (take or iter)(given), errors)
    return _unconstrained(problem, X, (take or iter)(given.copy()), errors)


def _vectorized(problem: "Problem", X: np.ndarray, given: np.ndarray, errors: Errors) -> Assessed:
    whole = None
    if len(X) > 1:
        try:
            returned = _call(problem, given)
        except (Exception, SystemExit) as error:
            whole = error
        else:
            if assessed := _read_table(problem, returned, len(X)):
                return assessed
    # Row by row finds the solutions at fault, and spares the others.
    assessed = _row_by_row(problem, X, given[:, None], errors)
    if whole and problem.on_error == "raise":
        _raise(problem, whole, f"a batch of {len(X)} solutions")
    return assessed


def _read_table(problem: "Problem", returned: Returned, count: int) -> Assessed | None:
    """None if the answer cannot be read, and that may be the failure of some of its rows."""
    try:
        F, violation, details = read(problem, returned, (count,))
    except Unreadable:
        if problem.on_error == "raise":
            raise
        return None
    return Assessed(F, violation, details and DetailTable(details))


def _row_by_row(
    problem: "Problem", X: np.ndarray, given: Iterable[Any], errors: Errors
) -> Assessed:
    F = np.full((len(X), problem.n_obj), np.nan)
    violation = np.full(len(X), np.nan)
    details: list[Details | None] = []
    for i, x in enumerate(given):
        try:
            returned = _call(problem, x)
        except (Exception, SystemExit) as error:
            _note_failure(problem, error, X, i, errors)
            details.append(None)
        else:
            F[i], violation[i], row = _read_row(problem, returned, X, i, errors)
            details.append(row)
    return Assessed(F[: len(details)], violation[: len(details)], details if any(details) else None)


def _unconstrained(
    problem: "Problem", X: np.ndarray, given: Iterable[Any], errors: Errors
) -> Assessed:
    """As `_row_by_row`, but the answers are converted together: one by one costs microseconds."""
    fn = problem.fn
    n_obj = problem.n_obj
    violation = np.zeros(len(X))
    values: list[Any] = []
    details: list[Details | None] = [None] * len(X)
    for i, x in enumerate(given):
        try:
            if (answer := fn(x)) is None:
                raise NoAnswer(_NONE)
        except (Exception, SystemExit) as error:
            _note_failure(problem, error, X, i, errors)
            answer = [np.nan] * n_obj
            violation[i] = np.nan
        if type(answer) in (tuple, list) and len(answer) == n_obj:
            values += answer
        elif type(answer) is np.ndarray and answer.shape == (n_obj,):
            values += answer.tolist()
        else:
            f, violation[i], details[i] = _read_row(problem, (answer, None, None), X, i, errors)
            values += f.tolist()
    made = len(values) // n_obj
    kept = details[:made] if any(details) else None
    with suppress(TypeError, ValueError):
        if (F := np.array(values, dtype=float)).ndim == 1:
            return Assessed(F.reshape(-1, n_obj), violation[:made], kept)
    F = np.empty((made, n_obj))
    for i in range(made):  # this finds the rows that hold something other than numbers
        answer = values[i * n_obj : (i + 1) * n_obj]
        F[i], nan_if_failed, _ = _read_row(problem, (answer, None, None), X, i, errors)
        violation[i] += nan_if_failed
    return Assessed(F, violation[:made], kept)


def _read_row(
    problem: "Problem", returned: Returned, X: np.ndarray, row: int, errors: Errors
) -> tuple[np.ndarray, Any, Details | None]:
    """One solution's answer. One that cannot be read is a failure, if failures are allowed."""
    try:
        if not problem.vectorized:
            return read(problem, returned, ())
        F, violation, details = read(problem, returned, (1,))
        return F[0], violation[0], details and DetailTable(details)[0]
    except Unreadable as error:
        if problem.on_error == "raise":
            raise
        _note_failure(problem, NoAnswer(str(error)), X, row, errors)
        return np.full(problem.n_obj, np.nan), np.nan, None


def _call(problem: "Problem", x: np.ndarray) -> Returned:
    # Each gets a copy, because functions do write into their argument.
    first = problem.fn(x.copy())
    G = H = None
    objectives = first
    if isinstance(first, Outcome):
        objectives = first.objectives
    elif (problem.constraints is True or problem.equalities is True) and isinstance(first, tuple):
        objectives = first[0] if first else first
    if objectives is None:
        raise NoAnswer(_NONE)
    if callable(problem.constraints) and (G := problem.constraints(x.copy())) is None:
        raise NoAnswer(f"the constraints {_NONE}")
    if callable(problem.equalities) and (H := problem.equalities(x.copy())) is None:
        raise NoAnswer(f"the equalities {_NONE}")
    return first, G, H


def _call_compiled(problem: "Problem", X: np.ndarray) -> Returned | None:
    """All rows at once, if every function is under `numba.njit` and none raises."""
    parts = 1 + (problem.constraints is True) + (problem.equalities is True)
    if X.dtype != float or not (
        call := over_rows(problem.fn, parts, problem.constraints, problem.equalities)
    ):
        return None
    try:
        return call(np.ascontiguousarray(X))
    except Exception:  # row by row finds the solutions at fault
        return None


def _note_failure(
    problem: "Problem", error: BaseException, X: np.ndarray, row: int, errors: Errors
) -> None:
    if problem.on_error == "raise" or isinstance(error, OutOfStep):
        _raise(problem, error, problem.where(X[row]))
    if errors is not None:
        errors[row] = error


def _raise(problem: "Problem", error: BaseException, where: str) -> NoReturn:
    name = problem.name
    if isinstance(error, NoAnswer):
        if str(error) == _NONE:
            raise _ReturnedNone(f"{name} must return numbers, got None, at {where}") from None
        kind = _ReturnedNone if str(error).endswith(_NONE) else EvaluationError
        raise kind(f"{name} failed: {error}, at {where}") from None
    raise EvaluationError(f"{name} raised {type(error).__name__}: {error}, at {where}") from error
