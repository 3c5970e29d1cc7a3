"""What the wrappers of other libraries' algorithms share."""

import copy
import functools
import inspect
from collections.abc import Iterable
from typing import Any

from moea.algorithms.base import Algorithm
from moea.errors import InputError
from moea.problems.problem import Problem
from moea.problems.variables import Listed

FAILED = 1e30  # stands for an infinite violation, which their arithmetic does not survive


class Peer(Algorithm):
    """Another library's algorithm: an instance, a class or a `functools.partial`."""

    revision = 2

    def __init__(self, algorithm: Any, name: str) -> None:
        self.algorithm = algorithm
        self.name = name

    def fresh(self, *arguments: Any, swap: dict[int, Any] | None = None) -> Any:
        """An instance for one run. ``swap`` replaces parts, by their `id`, instead of copying."""
        twin = copy.deepcopy(self.algorithm, swap)
        if not callable(twin):
            return twin
        try:
            return twin(*arguments)
        except TypeError as error:
            raise InputError(f"give an instance of {self.name}: {error}") from None


def class_of(algorithm: Any) -> type:
    """The class of an instance, of a `functools.partial`, or the class itself."""
    maker = algorithm.func if isinstance(algorithm, functools.partial) else algorithm
    return maker if inspect.isclass(maker) else type(maker)


def as_row(problem: Problem, values: Iterable[Any]) -> list[float]:
    """A solution's values as `Context.evaluate` takes them: with the index of each category."""
    row = list(values)
    if len(row) != problem.n_var:
        raise InputError(
            f"the algorithm was given a solution with {len(row)} variables, "
            f"but {problem.name} has {problem.n_var}"
        )
    for i, kind in problem.kinds.items():
        if isinstance(kind, Listed):
            row[i] = kind.index(row[i])
    return [float(value) for value in row]
