"""A multi-objective problem, as the user states it."""

import os
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from moea.errors import InputError, unknown, whole_number
from moea.problems.calling import NoAnswer as NoAnswer
from moea.problems.calling import OutOfStep as OutOfStep
from moea.problems.calling import assess
from moea.problems.reading import as_numbers as as_numbers
from moea.problems.rules import Rules
from moea.problems.thresholds import Thresholds, as_thresholds
from moea.problems.variables import Binary, Categorical, Kinds, Listed, split_bounds

if TYPE_CHECKING:
    from moea.problems.protocol import ProgramModel

MAX_OBJECTIVES = 100
MAX_VARIABLES = 100_000
_ON_ERROR = ("raise", "infeasible")


class Problem:
    """A function from bounded variables to two or more objectives.

    Args:
        fn: Takes one solution as an array, and returns its objectives or an `Outcome`.
        bounds: For each variable a pair (low, high), a `Binary`, a `Categorical` or an
            `Ordinal`. If a listed value is not a number, the functions get arrays of objects.
        n_obj: The number of objectives.
        maximize: For each objective, or for all, whether more is better.
        constraints: A function of a solution whose values are all <= 0 when it is feasible; or
            True, if ``fn`` returns the pair (objectives, constraint values).
        equalities: A function whose values are all 0 when the solution is feasible; or True, if
            ``fn`` returns them, after the objectives and any constraint values.
        tolerance: How far from 0 an equality may be: one number, or one for each.
        input_constraints: A cheap function of a solution, whose values are all <= 0 when it is
            allowed. ``fn`` is never called for any other, and those cost no budget.
        linear_equalities: A pair (A, b). Every solution has A x = b, to rounding.
        vectorized: Whether the functions take and return a row for each of many solutions.
        integer: For each variable, or for all, whether it is a whole number.
        name, objective_names, variable_names: What results call them.
        constraint_names: The same for the constraints, and then the equalities; by default c1,
            c2 and so on. If neither is given, this implies ``constraints=True``.
        ideal, nadir: The best and the worst value of each objective on the front, if known.
        thresholds: For each objective the worst value that is of interest, or None. An answer
            holds only what meets them, and "frugal" concentrates its search there.
        on_error: "infeasible" counts a solution as infeasible if a function raises there, or
            returns None or anything else that is not its numbers. Otherwise that ends the run.
        noisy: Whether to evaluate a repeated solution afresh, with other random numbers.

    >>> problem = Problem(lambda x: (x[0] ** 2, (x[0] - 2) ** 2), [(-5, 5)], n_obj=2)
    >>> problem.evaluate([[3.0]]).tolist()
    [[9.0, 1.0]]
    """

    # A problem that an earlier version pickled has none of these.
    kinds: Kinds = MappingProxyType({})
    equalities: Callable[[np.ndarray], Any] | bool | None = None
    noisy = False
    rules: Rules | None = None  # the input constraints and the linear equalities
    thresholds: Thresholds | None = None
    constraint_names: tuple[str, ...] | None = None
    program: "ProgramModel | None" = None  # `fn`, if that runs a program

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
        input_constraints: Callable[[np.ndarray], Any] | None = None,
        linear_equalities: tuple[ArrayLike, ArrayLike] | None = None,
        vectorized: bool = False,
        integer: Sequence[bool] | np.ndarray | bool | None = None,
        name: str | None = None,
        objective_names: Sequence[str] | None = None,
        variable_names: Sequence[str] | None = None,
        constraint_names: Sequence[str] | None = None,
        ideal: ArrayLike | None = None,
        nadir: ArrayLike | None = None,
        thresholds: Sequence[float | None] | np.ndarray | None = None,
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
        if constraint_names is not None:
            self.constraint_names = self._constraint_names(constraint_names)
            if constraints is None and not equalities and self.constraint_names:
                self.constraints = True
        self.thresholds = as_thresholds(thresholds, self.n_obj)
        box = self._box(ideal, nadir)
        self.ideal: np.ndarray | None = box[0]
        self.nadir: np.ndarray | None = box[1]
        for i in np.flatnonzero(self.integer):
            low, high = self.bounds[i]
            if np.ceil(low) > high:
                raise InputError(f"bounds[{i}] = ({low:g}, {high:g}) holds no whole number")
            self.bounds[i] = np.ceil(low), np.floor(high)
        if input_constraints is not None or linear_equalities is not None:
            self.rules = Rules(self, input_constraints, linear_equalities)

    @staticmethod
    def from_command(
        command: Sequence[str | os.PathLike[str]] | str | os.PathLike[str],
        bounds: ArrayLike | Sequence[Any],
        n_obj: int,
        n_constraints: int = 0,
        *,
        cwd: str | os.PathLike[str] | None = None,
        feasible: str | Sequence[str] | None = None,
        empty_line: bool | None = None,
        **options: Any,
    ) -> "Problem":
        """A model that is a program, as Borg and the MOEA Framework run one.

        It reads a line of variables, prints a line of objectives and then constraints, flushes,
        and reads on. One process runs per worker, with no shell, and is started again if it dies.

        Args:
            command: The program and its arguments. A string is split as a shell would split it.
            bounds: As for `Problem`. A `BitString` stands for several variables.
            n_constraints: How many constraint values follow the objectives.
            feasible: When a constraint holds: "=0", the default, "<=0" or ">=0", for all or each.
            empty_line: Whether an empty line comes before the end of the program's input. By
                default only a Python script that reads with `input()` gets one.
            cwd: The folder to run it in; by default the present one.
            options: As for `Problem`, such as ``maximize`` or ``on_error``.
        """
        from moea.problems.external import ExternalModel
        from moea.problems.protocol import (
            check_problem_options,
            spread_bit_strings,
            whole_variables,
        )

        count = whole_number("n_constraints", n_constraints, 0, MAX_VARIABLES)
        check_problem_options(options, count)
        program = ExternalModel(command, n_obj, count, cwd, feasible, empty_line)
        bounds, program.bit_strings = spread_bit_strings(bounds)
        options = {"name": os.path.basename(program.command[0])} | options
        problem = Problem(program, bounds, n_obj, constraints=True, **options)
        problem.program = program
        program.whole = whole_variables(problem)
        for kind in problem.kinds.values():
            if isinstance(kind, Listed):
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
        return np.array([isinstance(self.kinds.get(i), Categorical) for i in range(self.n_var)])

    @cached_property
    def _listed(self) -> dict[int, np.ndarray]:
        return {
            i: np.fromiter(kind.values, float if kind.numeric else object)
            for i, kind in self.kinds.items()
            if isinstance(kind, Listed)
        }

    def to_values(self, X: np.ndarray) -> np.ndarray:
        """The rows as the functions take them: with each listed value in place of its index."""
        if not self._listed:
            return X
        values = X.astype(np.result_type(*{each.dtype for each in self._listed.values()}))
        if values.dtype == object:
            values[:, self.integer] = X[:, self.integer].astype(int)
        for i, categories in self._listed.items():
            values[:, i] = categories[X[:, i].astype(int)]
        return values

    def to_indices(self, X: Any, name: str = "X") -> np.ndarray:
        """The reverse of `to_values`, for one solution or for rows of them."""
        points = np.array(X, dtype=object) if self._listed else as_numbers(name, X)
        if points.ndim not in (1, 2) or points.shape[-1] != self.n_var:
            raise InputError(
                f"{name} needs rows of {self.n_var} variables, got shape {points.shape}"
            )
        rows = points.reshape(-1, self.n_var)
        for i, kind in self.kinds.items():
            if isinstance(kind, Listed):
                try:
                    rows[:, i] = [kind.index(value) for value in rows[:, i]]
                except InputError as error:
                    raise InputError(f"{self.variable_names[i]} in {name}: {error}") from None
        return as_numbers(name, rows).reshape(points.shape)

    def evaluate(self, X: ArrayLike) -> np.ndarray:
        """The objectives in the problem's own signs: a row for each row of ``X``."""
        points = self.to_indices(X)
        rows = points.reshape(-1, self.n_var)
        if self.rules:
            rows = self.rules.checked(rows)
        F, _ = self.assess(rows)
        return F[0] if points.ndim == 1 else F

    def assess(
        self,
        X: np.ndarray,
        errors: dict[int, BaseException] | None = None,
        take: Callable[[Iterable[Any]], Iterable[Any]] | None = None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each row's objectives and total violation. ``X`` holds the index of a listed value.

        A row that failed is NaN, and its exception is put in ``errors``. A function that
        is called row by row gets them through ``take``, which may end the call early.
        """
        return assess(self, X, errors, take)[:2]

    def where(self, x: np.ndarray) -> str:
        """A solution, as a message names it."""
        return f"x = {self.to_values(x[None])[0].tolist()}"

    def _constraint_names(self, given: Sequence[str]) -> tuple[str, ...]:
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InputError(f"constraint_names needs a list of names, got {given!r}")
        listed = list(given)
        return _names("constraint_names", listed, len(listed), "c")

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
