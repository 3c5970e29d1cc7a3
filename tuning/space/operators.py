"""What the operators and functions of a condition mean: R's rules, with None for NA.

One rule differs on purpose. R compares a string with a number as text, so that "0.0001" differs
from 0.0001 (which it prints as 1e-04) and "10" is less than 5. Here a string that spells a number
is compared with a number by value.
"""

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

from tuning.errors import InputError

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_SIGNED_NUMBER = re.compile(rf"\s*[-+]?{NUMBER}\s*")


@dataclass(frozen=True)
class Sequence:
    """R's `first:last`, which is never spelled out, so that its length costs nothing."""

    first: float
    last: float

    def holds(self, value: Any) -> bool:
        number = as_number(value)
        if number is None or not min(self.first, self.last) <= number <= max(self.first, self.last):
            return False
        return (number - self.first) % 1 == 0


def as_number(value: Any) -> float | None:
    """The number that a value is or spells, if any."""
    if isinstance(value, str):
        return float(value) if _SIGNED_NUMBER.fullmatch(value) else None
    return None if value is None else float(value)


def truth(value: Any) -> bool | None:
    """A value as a logical one."""
    if value in ("TRUE", "true", "T", "FALSE", "false", "F"):
        return value[0] in "Tt"
    number = _operand(value)
    return None if number is None else number != 0


def _operand(value: Any) -> float | None:
    number = as_number(value)
    if number is None and value is not None:
        raise InputError(f"{value!r} is not a number")
    return number


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return value if isinstance(value, str) else f"{value:.15g}"


def _comparison(compare: Callable[[Any, Any], bool]) -> Callable[[Any, Any], bool | None]:
    def apply(left: Any, right: Any) -> bool | None:
        if left is None or right is None:
            return None
        if isinstance(left, str) == isinstance(right, str):
            return compare(left, right)
        numbers = as_number(left), as_number(right)
        if None in numbers or isinstance(left, bool) or isinstance(right, bool):
            return compare(_text(left), _text(right))
        return compare(*numbers)

    return apply


def _numeric(function: Callable[..., float]) -> Callable[..., float | None]:
    def apply(*values: Any) -> float | None:
        numbers = [_operand(value) for value in values]
        if None in numbers:
            return None
        try:
            result = float(function(*numbers))
        except OverflowError:
            return math.inf
        except (ValueError, ZeroDivisionError):
            return None
        return None if math.isnan(result) else result

    return apply


def _divide(left: float, right: float) -> float:
    return left / right if right else left * math.inf


def _whole(function: Callable[[float], float]) -> Callable[[float], float]:
    return lambda x: function(x) if math.isfinite(x) else x


def _logarithm(function: Callable[[float], float]) -> Callable[[float], float]:
    return lambda x: function(x) if x else -math.inf


def _and(left: Any, right: Any) -> bool | None:
    sides = truth(left), truth(right)
    return False if False in sides else None if None in sides else True


def _or(left: Any, right: Any) -> bool | None:
    sides = truth(left), truth(right)
    return True if True in sides else None if None in sides else False


def _not(value: Any) -> bool | None:
    return None if value is None else not truth(value)


def _if_else(test: Any, yes: Any, no: Any) -> Any:
    return None if test is None else yes if truth(test) else no


equal = _comparison(operator.eq)


def _member(value: Any, among: Any) -> bool:
    if isinstance(among, tuple):
        return any(_member(value, each) for each in among)
    if isinstance(among, Sequence):
        return among.holds(value)
    return among is None if value is None else bool(equal(value, among))


def _sequence(first: Any, last: Any) -> Sequence | tuple[()]:
    start, stop = _operand(first), _operand(last)
    return () if start is None or stop is None else Sequence(start, stop)


# symbol: (precedence, meaning), in the order of R's ?Syntax.
BINARY: dict[str, tuple[int, Callable[..., Any]]] = {
    "|": (1, _or),
    "||": (1, _or),
    "&": (2, _and),
    "&&": (2, _and),
    "==": (4, equal),
    "!=": (4, _comparison(operator.ne)),
    "<": (4, _comparison(operator.lt)),
    "<=": (4, _comparison(operator.le)),
    ">": (4, _comparison(operator.gt)),
    ">=": (4, _comparison(operator.ge)),
    "+": (5, _numeric(operator.add)),
    "-": (5, _numeric(operator.sub)),
    "*": (6, _numeric(operator.mul)),
    "/": (6, _numeric(_divide)),
    "%in%": (7, _member),
    "%not_in%": (7, lambda value, among: not _member(value, among)),
    "%%": (7, _numeric(operator.mod)),
    "%/%": (7, _numeric(lambda left, right: _whole(math.floor)(_divide(left, right)))),
    ":": (8, _sequence),
    "^": (10, _numeric(math.pow)),
    "**": (10, _numeric(math.pow)),
}
COMPARISON_PRECEDENCE = 4
POWER_PRECEDENCE = 10
UNARY: dict[str, tuple[int, Callable[..., Any]]] = {
    "!": (3, _not),
    "-": (9, _numeric(operator.neg)),
    "+": (9, _numeric(operator.pos)),
}

# name: (fewest arguments, most arguments, meaning)
FUNCTIONS: dict[str, tuple[int, float, Callable[..., Any]]] = {
    "c": (0, math.inf, lambda *values: values),
    "min": (1, math.inf, _numeric(lambda *numbers: min(numbers))),
    "max": (1, math.inf, _numeric(lambda *numbers: max(numbers))),
    "round": (1, 2, _numeric(lambda x, digits=0: round(x, int(digits)))),
    "floor": (1, 1, _numeric(_whole(math.floor))),
    "ceiling": (1, 1, _numeric(_whole(math.ceil))),
    "trunc": (1, 1, _numeric(_whole(math.trunc))),
    "abs": (1, 1, _numeric(abs)),
    "sqrt": (1, 1, _numeric(math.sqrt)),
    "exp": (1, 1, _numeric(math.exp)),
    "log": (1, 2, _numeric(lambda x, base=math.e: _logarithm(math.log)(x) / math.log(base))),
    "log2": (1, 1, _numeric(_logarithm(math.log2))),
    "log10": (1, 1, _numeric(_logarithm(math.log10))),
    "any": (0, math.inf, lambda *values: reduce(_or, (False, *values))),
    "all": (0, math.inf, lambda *values: reduce(_and, (True, *values))),
    "is.na": (1, 1, lambda value: value is None),
    "xor": (2, 2, lambda left, right: _and(_or(left, right), _not(_and(left, right)))),
    "ifelse": (3, 3, _if_else),
    "as.numeric": (1, 1, as_number),
    "as.integer": (1, 1, lambda value: _numeric(_whole(math.trunc))(as_number(value))),
    "as.character": (1, 1, lambda value: None if value is None else _text(value)),
}
CONSTANTS: dict[str, Any] = {
    "TRUE": True,
    "FALSE": False,
    "True": True,
    "False": False,
    "NA": None,
    "Inf": math.inf,
}
