"""Values that a condition names, though their parameter never takes them."""

from collections.abc import Iterator, Mapping
from typing import Any

from tuning.errors import InputError, unknown
from tuning.space.expressions import Expression
from tuning.space.operators import equal
from tuning.space.parameters import NO_DEFAULT, Choice, Parameter


def missing_values(expression: Expression, parameters: Mapping[str, Parameter]) -> Iterator[str]:
    """Describe each value that the expression looks for in vain."""
    for name, value in expression.sought:
        parameter = parameters[name]
        if parameter.default is not NO_DEFAULT and equal(parameter.default, value):
            continue
        if isinstance(parameter, Choice):
            if not any(equal(each, value) for each in parameter.values):
                yield f"{name!r} is compared with the " + str(
                    unknown("value", _plain(value), parameter.values)
                )
        elif not parameter.bound_names and not isinstance(value, bool):
            try:
                parameter.check(value)
            except InputError:
                yield f"{name!r} is compared with {_plain(value)!r}, which it never is"


def _plain(value: Any) -> Any:
    """The parser reads every number as a float."""
    return int(value) if isinstance(value, float) and value.is_integer() else value
