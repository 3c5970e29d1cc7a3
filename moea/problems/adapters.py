"""pymoo, Platypus and pygmo problems as a `Problem`.

Each is evaluated through its own library, and a solution is feasible exactly when that library
says so, unless `as_problem` is given a tolerance. No library is imported unless the problem is
one of its own.
"""

import copy
import inspect
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from moea.errors import InputError
from moea.problems.ema import ema_problem, is_ema_model
from moea.problems.outcome import Outcome, Translated
from moea.problems.problem import Problem, as_tolerance
from moea.problems.reading import as_plain
from moea.problems.variables import Binary, Categorical

MAX_PYMOO_VALUES = 1000  # of one further output for one solution; a larger one is left out
_PYMOO_OWN = ("F", "G", "H", "dF", "dG", "dH", "ddF", "ddG", "ddH")


def as_problem(
    problem: Any, *, tolerance: float | None = None, reference: Any = None, constraints: Any = None
) -> Problem:
    """`problem` as a `Problem`. It may be of pymoo, Platypus or pygmo, or an EMA Workbench model.

    ``tolerance`` is how far an equality may be off, in place of what the library allows.
    An EMA Workbench model is searched over its levers: ``reference`` is the scenario that sets its
    uncertainties, and ``constraints`` is a list of the Workbench's `Constraint` objects.
    """
    if tolerance is not None and as_tolerance(tolerance).ndim:
        raise InputError(f"tolerance must be one number, got {tolerance!r:.200}")
    if is_ema_model(problem):
        return ema_problem(problem, reference, constraints)
    if reference is not None or constraints is not None:
        raise InputError(
            f"reference and constraints are only for an EMA Workbench model, got {problem!r:.100}"
        )
    if isinstance(problem, Problem):
        if tolerance is not None:
            problem = copy.copy(problem)
            problem.tolerance = as_tolerance(tolerance)
        return problem
    if inspect.isclass(problem):
        name = problem.__name__
        raise InputError(f"{name} is a class; give an instance of it, such as {name}()")
    bases = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(problem).__mro__}
    if ("pymoo", "Problem") in bases:
        return _Pymoo(problem, tolerance).adapted()
    if ("platypus", "Problem") in bases:
        return _Platypus(problem, tolerance).adapted()
    if hasattr(problem, "fitness") or any(library == "pygmo" for library, _ in bases):
        return _Pygmo(problem, tolerance).adapted()
    hint = ""
    if isinstance(problem, str):
        hint = f"; for a benchmark, give get_problem({problem!r})"
    elif callable(problem):
        hint = "; wrap a function as Problem(fn, bounds=[(0, 1), ...], n_obj=2)"
    raise InputError(
        "expected a Problem, or a pymoo, Platypus or pygmo problem, or an EMA Workbench model, "
        f"got {problem!r:.100}{hint}"
    )


class _Adapter:
    """The `fn` of an adapted problem. It is an object, not a closure, so that it pickles."""

    tolerance: float | None = None

    def __init__(self, problem: Any, tolerance: float | None) -> None:
        self.problem, self.tolerance = problem, tolerance

    def __call__(self, x: np.ndarray) -> Outcome:
        raise NotImplementedError

    def _wrap(self, name: str, bounds: Any, n_obj: int, **options: Any) -> Problem:
        try:
            if n_obj < 2:
                raise InputError(f"two objectives or more are needed, but it has {n_obj}")
            return Problem(self, bounds, n_obj, constraints=True, name=name, **options)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None


class _Pymoo(_Adapter):
    """pymoo minimises. G <= 0 and |H| <= 1e-4 are feasible."""

    def __init__(self, problem: Any, tolerance: float | None) -> None:
        from pymoo.core.individual import default_config

        super().__init__(problem, tolerance)
        if not hasattr(problem, "n_var"):
            raise InputError(f"{type(problem).__name__} does not call pymoo's Problem.__init__")
        config = default_config()
        equality = config["cv_eq"]["eps"] if tolerance is None else tolerance
        self.tolerances = config["cv_ieq"]["eps"], equality
        self.variables = dict(getattr(problem, "vars", None) or {})

    def adapted(self) -> Problem:
        from pymoo.core import variable
        from pymoo.core.problem import LoopedElementwiseEvaluation

        problem = self.problem
        name = str(problem.name() if callable(problem.name) else problem.name)
        if name in ("Problem", "FunctionalProblem"):
            name = "problem"
        if self.variables:
            kinds = list(self.variables.values())
            allowed = variable.Real, variable.Integer, variable.Binary, variable.Choice
            _check_types(name, [repr(key) for key in self.variables], kinds, allowed)
            bounds: Any = [_pymoo_bounds(kind) for kind in kinds]
            self.integer = [isinstance(kind, variable.Integer) for kind in kinds]
        else:
            vtype = _pymoo_type(name, problem.vtype)
            if problem.n_var < 1 or (vtype != "b" and (problem.xl is None or problem.xu is None)):
                raise InputError(f"{name} needs n_var and the bounds xl and xu")
            if vtype == "b":
                bounds = [Binary()] * problem.n_var
            else:
                bounds = np.column_stack([problem.xl, problem.xu])
            self.integer = [vtype != "f"] * problem.n_var
        # A problem with a runner of its own shares out a batch itself.
        looped = isinstance(problem.elementwise_runner, LoopedElementwiseEvaluation)
        return self._wrap(
            name,
            bounds,
            problem.n_obj,
            vectorized=not (problem.elementwise and looped),
            integer=self.integer,
            variable_names=list(self.variables) or None,
        )

    def __call__(self, x: np.ndarray) -> Outcome:
        X = np.atleast_2d(x)
        if self.variables:
            variables = self.variables.items()
            X = np.array(
                [
                    {
                        key: _pymoo_value(kind, v)
                        for (key, kind), v in zip(variables, row, strict=True)
                    }
                    for row in X.tolist()
                ]
            )
        elif self.integer[0]:
            X = X.astype(bool if _pymoo_type("", self.problem.vtype) == "b" else int)
        out = self.problem.evaluate(X, return_values_of=["F", "G", "H"], return_as_dictionary=True)
        nothing = np.empty((len(X), 0))
        G = out["G"] if self.problem.n_ieq_constr else nothing
        H = out["H"] if self.problem.n_eq_constr else nothing
        excess = np.hstack([G - self.tolerances[0], np.abs(H) - self.tolerances[1]])
        values = np.hstack([G, H])
        info = _pymoo_info(out, len(X))
        if x.ndim == 2:
            return Translated(out["F"], excess, info, values=values)
        info = {key: rows[0] for key, rows in info.items()}
        return Translated(out["F"][0], excess[0], info, values=values[0])


class _Platypus(_Adapter):
    """Platypus has a direction for each objective, and a relation such as ">=0" a constraint."""

    def adapted(self) -> Problem:
        import platypus

        problem = self.problem
        if not hasattr(problem, "types"):
            raise InputError(f"{type(problem).__name__} does not call Platypus's Problem.__init__")
        name = type(problem).__name__
        if name == "Problem":
            # As for a `Problem` without a name, the function's stands in.
            name = self.__name__ = getattr(problem.function, "__name__", "problem").strip("<>")
        kinds = list(problem.types)
        allowed = platypus.Real, platypus.Integer, platypus.Binary, platypus.Subset
        _check_types(name, [str(i + 1) for i in range(len(kinds))], kinds, allowed)
        variables: dict[str, Any] = {}
        for i, kind in enumerate(kinds, 1):
            if isinstance(kind, platypus.Real | platypus.Integer):
                variables[f"x{i}"] = kind
            elif isinstance(kind, platypus.Binary):
                variables |= {f"x{i}_{bit + 1}": Binary() for bit in range(kind.nbits)}
            elif kind.size == 1:
                variables[f"x{i}"] = Categorical(kind.elements)
            else:
                raise InputError(
                    f"variable {i} of {name} is of type Subset with size {kind.size}; only size 1, "
                    "a choice of one element, is supported"
                )
        return self._wrap(
            name,
            [
                kind if isinstance(kind, Binary | Categorical) else (kind.min_value, kind.max_value)
                for kind in variables.values()
            ],
            problem.nobjs,
            maximize=[way == platypus.Direction.MAXIMIZE for way in problem.directions],
            integer=[isinstance(kind, platypus.Integer) for kind in variables.values()],
            variable_names=list(variables),
        )

    def __call__(self, x: np.ndarray) -> Outcome:
        import platypus

        solution = platypus.Solution(self.problem)
        solution.variables[:] = platypus_variables(self.problem.types[:], x.tolist())
        solution.evaluate()
        # To Platypus an infinite value meets ">=0", and NaN meets "!=0".
        values = np.array(solution.constraints[:], dtype=float)
        violation = solution.constraint_violation if np.isfinite(values).all() else np.nan
        relations = self.problem.constraints[:]
        amounts = [
            abs(meets(v)) for meets, v in zip(relations, solution.constraints[:], strict=True)
        ]
        if self.tolerance is not None and violation > 0:
            amounts = [
                max(amount - self.tolerance * _is_equality(relation), 0)
                for relation, amount in zip(relations, amounts, strict=True)
            ]
            violation = sum(amounts)
        # Negated, the raw values add no violation, but let a store notice a changed constraint.
        excess = [violation, *-np.abs(values).ravel()]
        broken = np.ravel(amounts) != 0
        return Translated(solution.objectives[:], excess, values=values.ravel(), broken=broken)


class _Pygmo(_Adapter):
    """pygmo minimises. A fitness is the objectives, the equalities, then the inequalities <= 0.

    Constraints hold within `c_tol`, and the last variables are the integers.
    """

    def __init__(self, problem: Any, tolerance: float | None) -> None:
        kind = type(problem).__name__
        try:
            import pygmo
        except ImportError:
            raise InputError(f"{kind} looks like a pygmo problem: install pygmo") from None
        try:
            wrapped = problem if isinstance(problem, pygmo.problem) else pygmo.problem(problem)
        except (TypeError, ValueError, NotImplementedError) as error:
            cause = str(error).rpartition("what:")[2].strip()
            raise InputError(f"pygmo does not take {kind} for a problem: {cause}") from None
        super().__init__(wrapped, tolerance)

    def adapted(self) -> Problem:
        problem = self.problem
        name = problem.get_name()
        if name.startswith("<class '"):  # pygmo's stand-in when there is no get_name
            name = name.removeprefix("<class '").removesuffix("'>").rpartition(".")[2]
        return self._wrap(
            name,
            np.column_stack(problem.get_bounds()),
            problem.get_nobj(),
            integer=np.arange(problem.get_nx()) >= problem.get_ncx(),
        )

    def __call__(self, x: np.ndarray) -> Outcome:
        problem = self.problem
        fitness, n_obj, equalities = problem.fitness(x), problem.get_nobj(), problem.get_nec()
        values = fitness[n_obj:].copy()
        values[:equalities] = np.abs(values[:equalities])
        tolerances = np.array(problem.c_tol)
        if self.tolerance is not None:
            tolerances[:equalities] = self.tolerance
        return Translated(fitness[:n_obj], values - tolerances, values=fitness[n_obj:])


def pymoo_variables(problem: Problem) -> dict[str, Any]:
    """The `vars` of the pymoo problem that ``problem`` evaluates; empty if there are none."""
    return problem.fn.variables if isinstance(problem.fn, _Pymoo) else {}


def platypus_problem(problem: Problem) -> Any:
    """The Platypus problem that ``problem`` evaluates, or None."""
    return problem.fn.problem if isinstance(problem.fn, _Platypus) else None


def platypus_variables(types: Sequence[Any], values: Sequence[Any]) -> list[Any]:
    """A solution's values, with one for each bit of a `Binary`, as Platypus encodes them."""
    import platypus

    given = iter(values)
    variables = []
    for kind in types:
        if isinstance(kind, platypus.Real):
            variables.append(kind.encode(next(given)))
        elif isinstance(kind, platypus.Integer):
            variables.append(kind.encode(round(next(given))))
        elif isinstance(kind, platypus.Binary):
            variables.append(list(map(bool, islice(given, kind.nbits))))
        else:
            variables.append([_own(kind.elements, next(given))])
    return variables


def platypus_values(types: Sequence[Any], variables: Sequence[Any]) -> list[Any]:
    """The reverse of `platypus_variables`."""
    import platypus

    values = []
    for kind, variable in zip(types, variables, strict=True):
        if isinstance(kind, platypus.Real | platypus.Integer):
            values.append(kind.decode(variable))
        else:
            values.extend(variable)
    return values


def _is_equality(relation: Any) -> bool:
    """Whether a Platypus constraint is one such as "==0". A function is its own judge."""
    text = getattr(relation, "op", None)
    return isinstance(text, str) and text.startswith("==")


def _own(values: Any, value: Any) -> Any:
    """The library's own object for a category: 2 where an array of floats made it 2.0."""
    return next(each for each in values if each is value or each == value)


def _pymoo_info(out: dict[str, Any], count: int) -> dict[str, Any]:
    """The further keys of ``out`` that hold plain values, with a row for each of ``count``."""
    info = {}
    for key, rows in out.items():
        fits = rows.shape[:1] == (count,) and rows.size <= count * MAX_PYMOO_VALUES
        if fits and key not in _PYMOO_OWN:
            with suppress(TypeError):  # pymoo lets a problem keep any object there
                info[key] = as_plain(rows)
    return info


def _pymoo_bounds(kind: Any) -> Any:
    if hasattr(kind, "options"):
        return Categorical(list(kind.options))
    return Binary() if kind.vtype is bool else kind.bounds


def _pymoo_value(kind: Any, value: Any) -> Any:
    return _own(kind.options, value) if hasattr(kind, "options") else kind.vtype(value)


def _check_types(
    name: str, labels: Sequence[str], kinds: Sequence[Any], allowed: tuple[type, ...]
) -> None:
    for label, kind in zip(labels, kinds, strict=True):
        if not isinstance(kind, allowed):
            found = "has no type" if kind is None else f"is of type {type(kind).__name__}"
            supported = ", ".join(each.__name__ for each in allowed)
            raise InputError(f"variable {label} of {name} {found}; supported are {supported}")


def _pymoo_type(name: str, vtype: Any) -> str:
    try:
        kind = np.dtype(getattr(vtype, "vtype", vtype)).kind  # None means float
    except TypeError:
        kind = "O"
    if kind not in "fiub":
        shown = getattr(vtype, "__name__", vtype)
        raise InputError(f"{name} has variables of type {shown}; supported are float, int, bool")
    return kind
