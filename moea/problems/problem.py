"""A multi-objective problem, as the user states it."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import compress
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from moea._kernels.rows import over_rows
from moea.errors import EvaluationError, InputError, unknown, whole_number
from moea.problems.variables import Binary, Categorical, Kinds, split_bounds

if TYPE_CHECKING:
    from moea.problems.external import ExternalModel

MAX_OBJECTIVES = 100
MAX_VARIABLES = 100_000
_ON_ERROR = ("raise", "infeasible")
_NONE = "returned None"


class NoAnswer(Exception):
    """An evaluation failed, though nothing in the user's code raised. The message says how."""


class OutOfStep(NoAnswer):
    """A program's answers are not those to our questions, so no run can go on."""


class _ReturnedNone(EvaluationError, InputError):
    """A failure at one input, or the mistake of a function that returns nothing at all."""


class Problem:
    """A function from bounded variables to two or more objectives.

    Args:
        fn: Takes one solution as an array, and returns its objectives.
        bounds: For each variable a pair (low, high), a `Binary` or a `Categorical`. If a category
            is not a number, the functions get arrays of objects.
        n_obj: The number of objectives.
        maximize: For each objective, or for all, whether more is better.
        constraints: A function of a solution whose values are all <= 0 when it is feasible; or
            True, if ``fn`` returns the pair (objectives, constraint values).
        equalities: A function whose values are all 0 when the solution is feasible; or True, if
            ``fn`` returns them, after the objectives and any constraint values.
        tolerance: How far from 0 an equality may be: one number, or one for each.
        vectorized: Whether the functions take and return a row for each of many solutions.
        integer: For each variable, or for all, whether it is a whole number.
        name, objective_names, variable_names: What results call them.
        ideal, nadir: The best and the worst value of each objective on the front, if known.
        on_error: "infeasible" counts a solution as infeasible if a function raises there or
            returns None. Otherwise that ends the run.
        noisy: Whether to evaluate a repeated solution afresh, with other random numbers.

    >>> problem = Problem(lambda x: (x[0] ** 2, (x[0] - 2) ** 2), [(-5, 5)], n_obj=2)
    >>> problem.evaluate([[3.0]]).tolist()
    [[9.0, 1.0]]
    """

    # A problem that an earlier version pickled has none of these.
    kinds: Kinds = MappingProxyType({})
    equalities: Callable[[np.ndarray], Any] | bool | None = None
    noisy = False
    program: "ExternalModel | None" = None  # that of `from_command`

    def __init__(
        self,
        fn: Callable[[np.ndarray], Any],
        bounds: ArrayLike | Sequence[Any],
        n_obj: int,
        *,
        maximize: Sequence[bool] | np.ndarray | bool | None = None,
        constraints: Callable[[np.ndarray], Any] | bool | None = None,
        equalities: Callable[[np.ndarray], Any] | bool | None = None,
        tolerance: ArrayLike = 1e-4,
        vectorized: bool = False,
        integer: Sequence[bool] | np.ndarray | bool | None = None,
        name: str | None = None,
        objective_names: Sequence[str] | None = None,
        variable_names: Sequence[str] | None = None,
        ideal: ArrayLike | None = None,
        nadir: ArrayLike | None = None,
        on_error: Literal["raise", "infeasible"] = "raise",
        noisy: bool = False,
    ) -> None:
        if not callable(fn):
            raise InputError(f"fn must be a function, got {fn!r}")
        for label, given in ("constraints", constraints), ("equalities", equalities):
            if not (given is None or isinstance(given, bool) or callable(given)):
                raise InputError(f"{label} must be one function or True, got {given!r}")
        if on_error not in _ON_ERROR:
            raise unknown("on_error", on_error, _ON_ERROR)
        self.fn, self.constraints, self.vectorized = fn, constraints or None, bool(vectorized)
        self.equalities, self.tolerance = equalities or None, as_tolerance(tolerance)
        self.on_error, self.noisy = on_error, bool(noisy)
        self.name = str(name or getattr(fn, "__name__", "problem").strip("<>"))
        self.n_obj = whole_number("n_obj", n_obj, 2, MAX_OBJECTIVES)
        pairs, self.kinds = split_bounds(bounds)
        self.bounds = _bounds(pairs)
        self.n_var = len(self.bounds)
        self.maximize = _flags("maximize", maximize, self.n_obj, "objectives")
        self.signs = np.where(self.maximize, -1.0, 1.0)
        self.integer = _flags("integer", integer, self.n_var, "variables")
        self.integer[list(self.kinds)] = True
        self.objective_names = _names("objective_names", objective_names, self.n_obj, "f")
        self.variable_names = _names("variable_names", variable_names, self.n_var, "x")
        box = self._box(ideal, nadir)
        self.ideal: np.ndarray | None = box[0]
        self.nadir: np.ndarray | None = box[1]
        for i in np.flatnonzero(self.integer):
            low, high = self.bounds[i]
            if np.ceil(low) > high:
                raise InputError(f"bounds[{i}] = ({low:g}, {high:g}) holds no whole number")
            self.bounds[i] = np.ceil(low), np.floor(high)

    @staticmethod
    def from_command(
        command: Sequence[str | os.PathLike[str]] | str | os.PathLike[str],
        bounds: ArrayLike | Sequence[Any],
        n_obj: int,
        n_constraints: int = 0,
        *,
        cwd: str | os.PathLike[str] | None = None,
        **options: Any,
    ) -> "Problem":
        """A model that is a program, as Borg and the MOEA Framework run one.

        It reads a line of variables, prints a line of objectives and then constraints, flushes,
        and reads on. A constraint holds if its value is 0. One process runs per worker, with no
        shell, and is started again if it dies.

        Args:
            command: The program and its arguments. A string is split as a shell would split it.
            n_constraints: How many constraint values follow the objectives.
            cwd: The folder to run it in; by default the present one.
            options: As for `Problem`, such as ``maximize`` or ``on_error``.
        """
        from moea.problems.external import ExternalModel

        for name in options.keys() & {"constraints", "equalities", "tolerance", "vectorized"}:
            raise InputError(f"a program takes no {name}: it prints 0 for a constraint that holds")
        count = whole_number("n_constraints", n_constraints, 0, MAX_VARIABLES)
        program = ExternalModel(command, n_obj, count, cwd)
        options = {"name": os.path.basename(program.command[0])} | options
        problem = Problem(program, bounds, n_obj, constraints=True, **options)
        problem.program = program
        program.whole = (problem.integer & ~problem.categorical).tolist()
        for i, kind in problem.kinds.items():
            if isinstance(kind, Categorical):
                program.whole[i] = kind.numeric
                for value in kind.values:
                    if str(value).split() != [str(value)]:
                        raise InputError(f"a program's category must be one word, got {value!r}")
        return problem

    def __repr__(self) -> str:
        return f"<Problem {self.name}: {self.n_var} variables, {self.n_obj} objectives>"

    @cached_property
    def binary(self) -> np.ndarray:
        """For each variable, whether it is a `Binary`."""
        return np.array([isinstance(self.kinds.get(i), Binary) for i in range(self.n_var)])

    @cached_property
    def categorical(self) -> np.ndarray:
        """For each variable, whether it is a `Categorical`. Its bounds are those of the index."""
        return np.array([i in self._categories for i in range(self.n_var)])

    @cached_property
    def _categories(self) -> dict[int, np.ndarray]:
        return {
            i: np.fromiter(kind.values, float if kind.numeric else object)
            for i, kind in self.kinds.items()
            if isinstance(kind, Categorical)
        }

    def to_values(self, X: np.ndarray) -> np.ndarray:
        """Rows that hold the index of each category, as the functions take them: with its value."""
        if not self._categories:
            return X
        values = X.astype(np.result_type(*{each.dtype for each in self._categories.values()}))
        if values.dtype == object:
            values[:, self.integer] = X[:, self.integer].astype(int)
        for i, categories in self._categories.items():
            values[:, i] = categories[X[:, i].astype(int)]
        return values

    def to_indices(self, X: Any, name: str = "X") -> np.ndarray:
        """The reverse of `to_values`, for one solution or for rows of them."""
        points = np.array(X, dtype=object) if self._categories else as_numbers(name, X)
        if points.ndim not in (1, 2) or points.shape[-1] != self.n_var:
            raise InputError(
                f"{name} needs rows of {self.n_var} variables, got shape {points.shape}"
            )
        rows = points.reshape(-1, self.n_var)
        for i, kind in self.kinds.items():
            if isinstance(kind, Categorical):
                try:
                    rows[:, i] = [kind.index(value) for value in rows[:, i]]
                except InputError as error:
                    raise InputError(f"{self.variable_names[i]} in {name}: {error}") from None
        return as_numbers(name, rows).reshape(points.shape)

    def evaluate(self, X: ArrayLike) -> np.ndarray:
        """The objectives in the problem's own signs: a row for each row of ``X``."""
        points = self.to_indices(X)
        F, _ = self.assess(points.reshape(-1, self.n_var))
        return F[0] if points.ndim == 1 else F

    def assess(
        self,
        X: np.ndarray,
        errors: dict[int, BaseException] | None = None,
        take: Callable[[Iterable[Any]], Iterable[Any]] | None = None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each row's objectives and total violation. ``X`` holds the index of a category.

        A row that failed is NaN, and its exception is put in ``errors``. A function that
        is called row by row gets them through ``take``, which may end the call early.
        """
        given, whole = self.to_values(X), None
        if not self.vectorized and len(X) and (compiled := self._call_compiled(given)):
            return self._read(compiled, (len(X),))
        if not (self.vectorized or self.constraints or self.equalities):
            return self._assess_unconstrained(X, (take or iter)(given.copy()), errors)
        if self.vectorized and len(X) > 1:
            try:
                answer = self._call(given)
            except (Exception, SystemExit) as error:
                whole = error  # row by row finds the solutions at fault, and spares the others
            else:
                return self._read(answer, (len(X),))
        F, violation = np.empty((len(X), self.n_obj)), np.empty(len(X))
        rows = (1,) if self.vectorized else ()
        made = 0
        for i, x in enumerate(given[:, None] if self.vectorized else (take or iter)(given)):
            made += 1
            try:
                answer = self._call(x)
            except (Exception, SystemExit) as error:
                self._note_failure(error, X, i, errors)
                F[i] = violation[i] = np.nan
            else:
                F[i : i + 1], violation[i : i + 1] = self._read(answer, rows)
        if whole and self.on_error == "raise":
            self._raise(whole, f"a batch of {len(X)} solutions")
        return F[:made], violation[:made]

    def where(self, x: np.ndarray) -> str:
        """A solution, as a message names it."""
        return f"x = {self.to_values(x[None])[0].tolist()}"

    def _assess_unconstrained(
        self, X: np.ndarray, given: Iterable[Any], errors: dict[int, BaseException] | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """As `assess`, but the answers are converted together: one by one costs microseconds."""
        fn, n_obj, violation = self.fn, self.n_obj, np.zeros(len(X))
        values: list[Any] = []
        for i, x in enumerate(given):
            try:
                if (answer := fn(x)) is None:
                    raise NoAnswer(_NONE)
            except (Exception, SystemExit) as error:
                self._note_failure(error, X, i, errors)
                answer, violation[i] = [np.nan] * n_obj, np.nan
            if type(answer) in (tuple, list) and len(answer) == n_obj:
                values += answer
            elif type(answer) is np.ndarray and answer.shape == (n_obj,):
                values += answer.tolist()
            else:
                values += self._read((answer,), ())[0].tolist()
        violation = violation[: len(values) // n_obj]
        with suppress(TypeError, ValueError):
            if (F := np.array(values, dtype=float)).ndim == 1:
                return F.reshape(-1, n_obj), violation
        rows = (values[start : start + n_obj] for start in range(0, len(values), n_obj))
        return np.array([self._read((row,), ())[0] for row in rows]), violation  # names the fault

    def _call_compiled(self, X: np.ndarray) -> tuple[Any, ...] | None:
        """All rows at once, if every function is under `numba.njit` and none raises."""
        parts = 1 + (self.constraints is True) + (self.equalities is True)
        if X.dtype != float or not (
            call := over_rows(self.fn, parts, self.constraints, self.equalities)
        ):
            return None
        try:
            return call(np.ascontiguousarray(X))
        except Exception:  # row by row finds the solutions at fault
            return None

    def _note_failure(
        self, error: BaseException, X: np.ndarray, row: int, errors: dict[int, BaseException] | None
    ) -> None:
        if self.on_error == "raise" or isinstance(error, OutOfStep):
            self._raise(error, self.where(X[row]))
        if errors is not None:
            errors[row] = error

    def _call(self, x: np.ndarray) -> tuple[Any, Any, Any]:
        # Each gets a copy, because functions do write into their argument.
        first, G, H = self.fn(x.copy()), None, None
        inside = self.constraints is True or self.equalities is True
        if first is None or (inside and isinstance(first, tuple) and first and first[0] is None):
            raise NoAnswer(_NONE)
        if callable(self.constraints) and (G := self.constraints(x.copy())) is None:
            raise NoAnswer(f"the constraints {_NONE}")
        if callable(self.equalities) and (H := self.equalities(x.copy())) is None:
            raise NoAnswer(f"the equalities {_NONE}")
        return first, G, H

    def _unpack(self, answer: tuple[Any, Any, Any]) -> tuple[Any, Any, Any]:
        """Move what ``fn`` returned beside its objectives to its place."""
        inside = [True, self.constraints is True, self.equalities is True]
        if not isinstance(answer[0], tuple | list) or len(answer[0]) != sum(inside):
            flags = " and ".join(compress(["constraints=True", "equalities=True"], inside[1:]))
            parts = compress(["objectives", "constraint values", "equality values"], inside)
            raise InputError(
                f"with {flags}, {self.name} must return the {'triple' if all(inside) else 'pair'} "
                f"({', '.join(parts)}), got {answer[0]!r}"
            )
        first = answer[0]
        return first[0], first[1] if inside[1] else answer[1], first[-1] if inside[2] else answer[2]

    def _read(self, answer: Any, rows: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
        if self.constraints is True or self.equalities is True:
            answer = self._unpack(answer)
        F = as_numbers(f"what {self.name} returns", answer[0])
        if F.shape != (*rows, self.n_obj):
            raise InputError(
                f"{self.name} returned shape {F.shape} where {(*rows, self.n_obj)} is needed: "
                f"{self.n_obj} objectives" + (" in a row for each solution" if rows else "")
            )
        violation = np.zeros(rows)
        if self.constraints is not None:
            violation = _excess(self._constraint_values("constraints", answer[1], rows))
        if self.equalities is not None:
            H = self._constraint_values("equalities", answer[2], rows)
            if self.tolerance.size not in (1, H.shape[-1]):
                raise InputError(
                    f"{self.name} has {H.shape[-1]} equalities, but {self.tolerance.size} "
                    "tolerances"
                )
            violation = violation + _excess(np.abs(H) - self.tolerance)
        return F, violation

    def _constraint_values(self, kind: str, given: Any, rows: tuple[int, ...]) -> np.ndarray:
        G = as_numbers(f"what the {kind} of {self.name} return", given)
        if _has_truth_value(given):
            rule = "0 where feasible, such as x[0] - 0.5 for x[0] = 0.5"
            if kind == "constraints":
                rule = "<= 0 where feasible, such as 0.5 - x[0] for x[0] >= 0.5"
            raise InputError(
                f"the {kind} of {self.name} must be numbers that are {rule}, not True or False; "
                f"got {given!r:.200}"
            )
        if G.shape[: len(rows)] != rows or G.ndim > len(rows) + 1:
            wanted = f"a row for each of {rows[0]} solutions" if rows else "a flat list"
            raise InputError(f"the {kind} of {self.name} returned shape {G.shape}, not {wanted}")
        return G if G.ndim > len(rows) else G[..., None]

    def _raise(self, error: BaseException, where: str) -> NoReturn:
        if isinstance(error, NoAnswer):
            if str(error) == _NONE:
                raise _ReturnedNone(
                    f"{self.name} must return numbers, got None, at {where}"
                ) from None
            kind = _ReturnedNone if str(error).endswith(_NONE) else EvaluationError
            raise kind(f"{self.name} failed: {error}, at {where}") from None
        message = f"{self.name} raised {type(error).__name__}: {error}, at {where}"
        raise EvaluationError(message) from error

    def _box(
        self, ideal: ArrayLike | None, nadir: ArrayLike | None
    ) -> tuple[np.ndarray, np.ndarray] | tuple[None, None]:
        if ideal is None and nadir is None:
            return None, None
        if ideal is None or nadir is None:
            raise InputError("ideal and nadir go together: give both or neither")
        best, worst = as_numbers("ideal", ideal), as_numbers("nadir", nadir)
        for name, point in ("ideal", best), ("nadir", worst):
            if point.shape != (self.n_obj,) or not np.isfinite(point).all():
                raise InputError(f"{name} needs {self.n_obj} finite numbers, got {point.tolist()}")
        for m in np.flatnonzero((worst - best) * self.signs < 0):
            raise InputError(
                f"the ideal of {self.objective_names[m]}, {best[m]:g}, is worse than its nadir, "
                f"{worst[m]:g}, for an objective that is "
                + ("maximised" if self.maximize[m] else "minimised")
            )
        return best, worst


def as_tolerance(given: ArrayLike) -> np.ndarray:
    """The tolerance of equalities, checked."""
    tolerance = as_numbers("tolerance", given)
    if tolerance.ndim > 1 or not (np.isfinite(tolerance) & (tolerance >= 0)).all():
        raise InputError(f"tolerance needs finite numbers of 0 or more, got {given!r:.200}")
    return tolerance


def _excess(G: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(G), np.maximum(G, 0), np.nan).sum(axis=-1)


def as_numbers(name: str, value: Any) -> np.ndarray:
    try:
        if value is not None:
            return np.array(value, dtype=float)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be an array of numbers, got {value!r:.200}")


def _has_truth_value(value: Any) -> bool:
    """True would read as 1, which is infeasible: the opposite of what it most often means."""
    if isinstance(value, list | tuple):
        return any(map(_has_truth_value, value))
    return isinstance(value, bool) or getattr(value, "dtype", None) == np.dtype(bool)


def _bounds(given: ArrayLike) -> np.ndarray:
    bounds = as_numbers("bounds", given)
    if bounds.ndim != 2 or bounds.shape[1] != 2:
        raise InputError(f"bounds needs a pair (low, high) a variable, got shape {bounds.shape}")
    whole_number("the number of variables", len(bounds), 1, MAX_VARIABLES)
    for i, (low, high) in enumerate(bounds.tolist()):
        if not (abs(low) <= 1e300 and abs(high) <= 1e300):
            raise InputError(f"bounds[{i}] must be finite, within ±1e300, got ({low:g}, {high:g})")
        if low > high:
            raise InputError(f"bounds[{i}] is reversed: low {low:g} is above high {high:g}")
    return bounds


def _flags(name: str, given: Any, count: int, things: str) -> np.ndarray:
    flags = np.array(False if given is None else given)
    if flags.dtype != bool or flags.shape not in ((), (count,)):
        raise InputError(f"{name} needs True or False for each of {count} {things}, got {given!r}")
    return np.full(count, flags)


def _names(name: str, given: Sequence[str] | None, count: int, prefix: str) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{prefix}{i + 1}" for i in range(count))
    names = () if isinstance(given, str) else tuple(map(str, given))
    if len(names) != count or len(set(names)) != count:
        raise InputError(f"{name} needs {count} different names, got {given!r}")
    return names
