"""From what the user named or passed to the problems under study."""

import copy
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np

from moea import Problem, get_problem
from moea.errors import InputError, unknown
from moea.problems import PROBLEMS, SUITES
from moea.problems.adapters import as_problem
from moea.problems.ema import ema_problem, is_ema_model
from studies.problems.file import ProblemFile
from studies.results import BoundingBox, Case

Origin = str | ProblemFile | None
_ON_ERROR = ("raise", "infeasible")


@dataclass(frozen=True, eq=False)
class LoadedProblem:
    """A problem, its name in the study, and its box if one is known.

    `origin` is a benchmark's name, a file, or None for an object passed from Python.
    """

    problem: Problem
    case: Case
    box: BoundingBox | None
    origin: Origin

    @property
    def is_benchmark(self) -> bool:
        """Whether the problem is one of ours."""
        return isinstance(self.origin, str)

    def __reduce__(self) -> tuple[Any, ...]:
        recipe = self.problem if self.origin is None else self.origin
        return _rebuild, (recipe, self.case, self.box, self.problem.on_error)


def as_instances(
    problems: Any,
    n_obj: int | Iterable[int] | None = None,
    *,
    on_error: Any = None,
    in_scenarios: bool = False,
) -> list[LoadedProblem]:
    """Resolve benchmarks, suites, `file.py:name` and objects, each with each number of objectives.

    A problem with a fixed number of objectives is taken once, and must have one that was asked for.
    With `in_scenarios`, an EMA Workbench model's uncertainties need no values yet.
    """
    if on_error not in (None, *_ON_ERROR):
        raise unknown("value of on_error", str(on_error), _ON_ERROR)
    counts: list[Any] = list(n_obj) if isinstance(n_obj, Iterable) else [n_obj]
    instances: dict[object, LoadedProblem] = {}
    folder = Path.cwd()  # running one file may change it for the next
    for item in _expanded(problems):
        built = [_build(item, count, folder, in_scenarios) for count in counts]
        fitting = [(p, origin) for p, origin in built if n_obj is None or p.n_obj in counts]
        if built and not fitting:
            problem, origin = built[0]
            raise InputError(
                f"{_name(problem, origin)} has {problem.n_obj} objectives, but "
                f"{','.join(map(str, counts))} were asked for; leave the number out"
            )
        for problem, origin in fitting:
            identity = (item if isinstance(item, str) else id(item), problem.n_obj)
            if identity in instances:
                continue
            if on_error is not None and not isinstance(origin, str):
                problem = copy.copy(problem)
                problem.on_error = on_error
            case = _case(problem, origin, item, [instance.case for instance in instances.values()])
            instances[identity] = LoadedProblem(problem, case, _nominal_box(problem), origin)
    if not instances:
        raise InputError("name at least one problem and one number of objectives")
    origins = (instance.origin for instance in instances.values())
    files = {o.path: o.local_imports for o in origins if isinstance(o, ProblemFile)}
    for first, second in permutations(files.values(), 2):
        first.check_beside(second)
    return list(instances.values())


def with_box(instances: Sequence[LoadedProblem], ideal: Any, nadir: Any) -> list[LoadedProblem]:
    """The instances with the user's box, which is in the objectives' own signs and units."""
    if ideal is None and nadir is None:
        return list(instances)
    if ideal is None or nadir is None:
        raise InputError("give both ideal and nadir, or neither")
    for instance in instances:
        best, worst = _corner("ideal", ideal, instance.case), _corner("nadir", nadir, instance.case)
        case = instance.case
        for name, up, a, b in zip(case.objective_names, case.maximize, best, worst, strict=True):
            if a < b if up else a > b:
                raise InputError(
                    f"{name} is {'maximised' if up else 'minimised'}, so its ideal ({a:g}) cannot "
                    f"be {'below' if up else 'above'} its nadir ({b:g})"
                )
    return [replace(instance, box=BoundingBox(best, worst, "given")) for instance in instances]


def sample_points(problem: Problem, count: int) -> np.ndarray:
    """Solutions spread over the bounds, the same at every call."""
    if problem.rules:
        return problem.to_values(problem.rules.sample(count, np.random.default_rng(0)))
    low, high = problem.bounds.T
    points = low + np.random.default_rng(0).random((count, problem.n_var)) * (high - low)
    return problem.to_values(np.where(problem.integer, np.rint(points), points))


def _corner(name: str, values: Any, case: Case) -> tuple[float, ...]:
    try:
        corner = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        corner = np.array([])
    if corner.shape != (case.n_obj,) or not np.isfinite(corner).all():
        raise InputError(
            f"{name} needs a finite number for each of the {case.n_obj} objectives of "
            f"{case.name}, got {values!r}"
        )
    return tuple(corner.tolist())


def _expanded(problems: Any) -> list[Any]:
    items: list[Any] = []
    for item in problems if isinstance(problems, list | tuple | Iterator) else [problems]:
        item = os.fspath(item) if isinstance(item, os.PathLike) else item
        if not isinstance(item, str) or ":" in item or item.lower().endswith(".py"):
            items.append(item)
            continue
        for name in item.split(","):
            key = name.strip().lower()
            if key not in SUITES and key not in PROBLEMS:
                error = unknown("problem", name, [*PROBLEMS, *SUITES])
                raise InputError(f"{error}. Name your own as file.py:name")
            items += SUITES.get(key, [key])
    return items


def _build(
    item: Any, n_obj: int | None, folder: Path, in_scenarios: bool
) -> tuple[Problem, Origin]:
    if in_scenarios and is_ema_model(item):
        return ema_problem(item, None, None, in_scenarios=True), None
    if not isinstance(item, str):
        return as_problem(item), None
    if item in PROBLEMS:
        return (get_problem(item) if n_obj is None else get_problem(item, n_obj)), item
    file = ProblemFile.read(item, n_obj, folder, in_scenarios)
    return file.build(), file


def _name(problem: Problem, origin: Origin) -> str:
    """A problem that was given no name has its function's; its file says more."""
    if origin is None or isinstance(origin, str):
        return problem.name
    if problem.name != getattr(problem.fn, "__name__", "problem").strip("<>"):
        return problem.name
    return origin.path.stem if origin.name == "problem" else origin.name


def _case(problem: Problem, origin: Origin, item: Any, taken: Sequence[Case]) -> Case:
    name = base = _name(problem, origin)
    names = {case.name for case in taken if case.n_obj == problem.n_obj}
    if name in names and isinstance(item, str):
        name = base = item  # as it was typed, which tells two files apart
    for number in range(2, len(names) + 2):
        if name in names:
            name = f"{base} #{number}"
    maximize = tuple(bool(up) for up in problem.maximize)
    return Case(name, problem.n_obj, tuple(problem.objective_names), maximize)


def _nominal_box(problem: Problem) -> BoundingBox | None:
    if problem.ideal is None or problem.nadir is None:
        return None
    return BoundingBox(
        tuple(map(float, problem.ideal)), tuple(map(float, problem.nadir)), "nominal"
    )


def _rebuild(
    recipe: Problem | str | ProblemFile, case: Case, box: BoundingBox | None, on_error: Any
) -> LoadedProblem:
    if isinstance(recipe, Problem):
        return LoadedProblem(recipe, case, box, None)
    if isinstance(recipe, str):
        return LoadedProblem(get_problem(recipe, n_obj=case.n_obj), case, box, recipe)
    with warnings.catch_warnings(action="ignore"):  # they were shown when the file was first loaded
        problem = copy.copy(recipe.build())
    problem.on_error = on_error
    return LoadedProblem(problem, case, box, recipe)
