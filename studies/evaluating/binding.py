"""How a scenario reaches a model: as keyword arguments, template fields or uncertainties."""

import copy
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from moea import Problem
from moea.errors import InputError, unknown
from moea.problems.ema import EmaModel
from studies.fronts.table import folded
from studies.problems.template import TemplateModel

_FUNCTIONS = ("fn", "constraints", "equalities")  # the attributes of a problem that may be one


@dataclass(frozen=True)
class Accepted:
    """The names that a model takes from a scenario.

    Attributes:
        examples: For each name a value that shows its type, or None if that is not known. A tuple
            holds all the values that are allowed.
        required: The names that have no default.
        any_name: Whether a function has `**keywords`.
    """

    examples: Mapping[str, Any]
    required: tuple[str, ...] = ()
    any_name: bool = False

    def find(self, name: str) -> str | None:
        """The model's own spelling of a name that it lists."""
        if name in self.examples:
            return name
        alike = [own for own in self.examples if folded(own) == folded(name)]
        return alike[0] if len(alike) == 1 else None

    def spelling(self, name: str) -> str:
        """The same, but a name that the model does not take is refused."""
        if own := self.find(name):
            return own
        if self.any_name:
            return name
        if not self.examples:
            raise InputError(
                f"the model does not take {name!r}. A scenario sets a function's keyword "
                "arguments, a template's fields or an EMA model's uncertainties, and it has none"
            )
        raise InputError(
            f"the model does not take {name!r}: {unknown('input', name, self.examples)}"
        )


def accepted_by(problem: Problem) -> Accepted:
    """What a scenario may set in this problem."""
    if isinstance(problem.fn, EmaModel):
        return Accepted(problem.fn.uncertainty_examples())
    if isinstance(problem.fn, TemplateModel):
        return Accepted(problem.fn.constant_fields)
    parts = [_keywords(function) for function in _functions(problem).values()]
    return Accepted(
        {name: example for part in parts[::-1] for name, example in part.examples.items()},
        tuple(name for part in parts for name in part.required),
        any(part.any_name for part in parts),
    )


def in_scenario(problem: Problem, scenario: Mapping[str, Any]) -> Problem:
    """The problem with these values. Each of its functions gets those that it takes."""
    if not scenario:
        return problem
    bound = copy.copy(problem)
    if isinstance(problem.fn, EmaModel):
        bound.fn = partial(problem.fn, scenario=problem.fn.from_labels(scenario))
        return bound
    for role, function in _functions(problem).items():
        takes = _keywords(function)
        given = {k: v for k, v in scenario.items() if takes.any_name or k in takes.examples}
        setattr(bound, role, partial(function, **given))
    return bound


def _functions(problem: Problem) -> dict[str, Callable[..., Any]]:
    return {role: getattr(problem, role) for role in _FUNCTIONS if callable(getattr(problem, role))}


def _keywords(function: Callable[..., Any]) -> Accepted:
    try:
        parameters = list(inspect.signature(function).parameters.values())[1:]  # after the design
    except (TypeError, ValueError):  # a compiled function may not tell
        return Accepted({})
    named = [p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    return Accepted(
        {p.name: p.default if isinstance(p.default, int | float | str) else None for p in named},
        tuple(p.name for p in named if p.default is p.empty),
        any(p.kind is p.VAR_KEYWORD for p in parameters),
    )
