"""A user's `numba.njit` function of one solution, called on many from compiled code."""

import functools
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import extending, literal_unroll, types
from numba.core.errors import NumbaError
from numba.core.registry import CPUDispatcher

from moea._kernels import generators
from moea._kernels.jit import compile_for

_REAL = types.Float | types.Integer


def over_rows(
    function: Any, parts: int, second: Any, third: Any
) -> Callable[[np.ndarray], tuple[Any, Any, Any]] | None:
    """A call that gives three functions' answers for many rows; None unless all are compiled.

    The first returns a tuple if it has several ``parts``, and its answer is then a table for each.
    Another that is not a function has the answer None. The call raises what a function raises, and
    `ValueError` if its answers differ in length.
    """
    if type(function) is not CPUDispatcher:
        return None
    for other in second, third:
        if callable(other) and type(other) is not CPUDispatcher:
            return None
    return _together(function, parts, second, third)


@functools.lru_cache(maxsize=64)
def _together(function: Any, parts: int, *others: Any) -> Callable[[np.ndarray], Any] | None:
    loops: list[Any] = [_loop(function, parts), *(callable(f) and _loop(f, 1) for f in others)]
    if None in loops:
        return None
    first, second, third = loops
    return lambda X: (first(X), second(X) if second else None, third(X) if third else None)


def _loop(function: Any, parts: int) -> Callable[[np.ndarray], Any] | None:
    new_tables, put = (_new_table, _put) if parts == 1 else (_new_tables, _put_each)

    def loop(X: np.ndarray) -> Any:
        x = X[0].copy()  # functions do write into their argument
        answer = function(x)
        tables = new_tables(answer, len(X))
        put(tables, 0, answer)
        for i in range(1, len(X)):
            for j in range(x.size):
                x[j] = X[i, j]
            put(tables, i, function(x))
        return tables

    try:
        return numba.njit(loop).compile((types.float64[:, ::1],))
    except NumbaError:  # called from Python, it works or says what is wrong
        return None


def into_columns(
    function: Any, X: np.ndarray, signs: np.ndarray, largest: float, F: np.ndarray, start: int
) -> Callable[[], None] | None:
    """A bound call that evaluates ``X`` into the columns of ``F`` from ``start``, minimised.

    It raises if a value is not within ``largest``, or if the function draws a random number.
    None unless the function is compiled.
    """
    if type(function) is not CPUDispatcher:
        return None
    scratch = np.empty(X.shape[1]), np.empty((1, len(signs)))
    arguments = X, *scratch, *generators.position_views(), signs, largest, F, start
    entry_point = _column_writer(function, tuple(map(numba.typeof, arguments)))
    return entry_point and functools.partial(entry_point, *arguments)


@functools.lru_cache(maxsize=64)
def _column_writer(function: Any, signature: tuple[Any, ...]) -> Any:
    def write(
        X: np.ndarray,
        x: np.ndarray,
        answer: np.ndarray,
        numpys: np.ndarray,
        pythons: np.ndarray,
        signs: np.ndarray,
        largest: float,
        F: np.ndarray,
        start: int,
    ) -> None:
        before = numpys[0], pythons[0]
        for i in range(len(X)):
            for j in range(x.size):
                x[j] = X[i, j]
            values = function(x)
            if len(values) != signs.size:
                raise ValueError("the answer has the wrong length")
            _put(answer, 0, values)
            for m in range(signs.size):
                if not abs(answer[0, m]) <= largest:
                    raise ValueError("the answer is not finite")
                F[m, start + i] = answer[0, m] * signs[m]
        if before != (numpys[0], pythons[0]):
            raise ValueError("the function draws random numbers")

    try:
        return compile_for(numba.njit(write), signature)
    except NumbaError:
        return None


def _overloaded(choose: Callable[..., Any]) -> Any:
    """A function for compiled code, whose body ``choose`` picks from the arguments' types."""

    def stand_in(*arguments: Any) -> None: ...

    extending.overload(stand_in, strict=False)(choose)
    return stand_in


@_overloaded
def _new_table(values: Any, count: Any) -> Any:
    if isinstance(values, _REAL):
        return lambda values, count: np.empty((count, 1))
    return lambda values, count: np.empty((count, len(values)))


@_overloaded
def _put(table: Any, i: Any, values: Any) -> Any:
    def number(table: Any, i: Any, values: Any) -> None:
        table[i, 0] = values

    def items(table: Any, i: Any, values: Any) -> None:
        j = 0
        for value in literal_unroll(values):
            table[i, j] = value
            j += 1  # noqa: SIM113

    def vector(table: Any, i: Any, values: Any) -> None:
        if len(values) != table.shape[1]:
            raise ValueError("the answers differ in length")
        for j in range(len(values)):
            table[i, j] = values[j]

    if isinstance(values, _REAL):
        return number
    if isinstance(values, types.UniTuple | types.List) or getattr(values, "ndim", 0) == 1:
        return vector if isinstance(values.dtype, _REAL) else None
    mixed = isinstance(values, types.Tuple) and all(isinstance(v, _REAL) for v in values.types)
    return items if mixed else None


@_overloaded
def _new_tables(parts: Any, count: Any) -> Any:
    if isinstance(parts, types.BaseTuple) and len(parts) == 1:
        return lambda parts, count: (_new_table(parts[0], count),)
    if isinstance(parts, types.BaseTuple):
        return lambda parts, count: (_new_table(parts[0], count),) + _new_tables(parts[1:], count)  # noqa: RUF005
    return None


@_overloaded
def _put_each(tables: Any, i: Any, parts: Any) -> Any:
    def each(tables: Any, i: Any, parts: Any) -> None:
        _put(tables[0], i, parts[0])
        _put_each(tables[1:], i, parts[1:])

    return each if len(parts) else lambda tables, i, parts: None
