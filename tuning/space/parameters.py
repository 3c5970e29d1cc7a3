"""The four kinds of parameter. Each maps the unit interval onto its values, on its own scale."""

import copy
import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, fields
from enum import Enum
from functools import cached_property
from numbers import Real as Number
from typing import Any, Self

import numpy as np

from tuning.errors import InputError, unknown
from tuning.space.expressions import parse
from tuning.space.operators import as_number

MAX_DIGITS = 15
MAX_INTEGER = 2**53


def _is_number(value: object) -> bool:
    return isinstance(value, Number) and not isinstance(value, bool)


class Unset(Enum):
    """Marks a parameter without a default, since None may be one."""

    NO_DEFAULT = "no default"

    def __repr__(self) -> str:
        return self.name


NO_DEFAULT = Unset.NO_DEFAULT


def plain_value(given: Any, what: str) -> Any:
    """A value that can be stored, in Python's own type. An error calls it `what`."""
    value = given.item() if isinstance(given, np.generic) else given
    if not isinstance(value, str | int | float | None) or value != value:
        raise InputError(
            f"{what} must be a string, a number, a bool or None, got {value!r}; "
            "list names, and look the objects up in the target"
        )
    return value


class _Base:
    """What all kinds of parameter share."""

    default: Any = NO_DEFAULT

    def arguments(self) -> dict[str, Any]:
        """The arguments that make this parameter again. `default` is there only if it has one."""
        values = {each.name: getattr(self, each.name) for each in fields(self)}  # type: ignore[arg-type]
        return {name: value for name, value in values.items() if value is not NO_DEFAULT}

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.arguments().items())
        return f"{type(self).__qualname__}({arguments})"


@dataclass(frozen=True, repr=False)
class Numeric(_Base):
    """A range of numbers. Only a parameter with fixed bounds maps values: see `within`."""

    low: Any
    high: Any
    _: KW_ONLY
    log: bool = False
    when: str | None = None
    default: Any = NO_DEFAULT

    def __post_init__(self) -> None:
        if self.log not in (True, False):
            raise InputError(f"log must be True or False, got {self.log!r}")
        if self.when is not None:
            parse(self.when)
        for side in ("low", "high"):
            object.__setattr__(self, side, self._bound(side, getattr(self, side)))
        if not self.bound_names:
            if self.low > self.high:
                raise InputError(f"reversed bounds: low {self.low} is above high {self.high}")
            if self.high - self.low == math.inf:
                raise InputError(f"the range from {self.low} to {self.high} is too wide")
        if self.default is not NO_DEFAULT:
            object.__setattr__(self, "default", self._typed(plain_value(self.default, "default")))

    def _typed(self, default: Any) -> Any:
        """A default in the parameter's own type, if it has an equal there."""
        try:
            return self._number(default) if _is_number(default) else default
        except (InputError, OverflowError):
            return default

    def _bound(self, side: str, bound: Any) -> Any:
        if isinstance(bound, str):
            if parse(bound).names:
                return bound
            bound = parse(bound).evaluate({})
        if not _is_number(bound) or not abs(bound) <= np.finfo(float).max.item():
            raise InputError(f"{side} must be a finite number or an expression, got {bound!r}")
        if self.log and bound <= 0:
            raise InputError(f"a log scale needs bounds above 0, got {side} = {bound}")
        return self._number(bound)

    @cached_property
    def bound_names(self) -> frozenset[str]:
        """The parameters that the bounds read."""
        texts = [bound for bound in (self.low, self.high) if isinstance(bound, str)]
        return frozenset(name for text in texts for name in parse(text).names)

    def within(self, config: Mapping[str, Any]) -> Self | None:
        """This parameter with the bounds that it has in `config`; None if they hold no value."""
        if not self.bound_names:
            return self
        low, high = (
            as_number(parse(bound).evaluate(config)) if isinstance(bound, str) else bound
            for bound in (self.low, self.high)
        )
        if low is None or high is None or not math.isfinite(high - low) or (self.log and low <= 0):
            return None
        low, high = self._inward(low, high)
        if low > high:
            return None
        fixed = copy.copy(self)
        vars(fixed).update(low=low, high=high, bound_names=frozenset())
        return fixed

    def to_unit(self, value: float) -> float:
        """Where a value lies on the parameter's scale, from 0 to 1."""
        start, stop = self._span
        position = math.log(value) if self.log else value
        return (position - start) / (stop - start) if stop > start else 0.5

    def check(self, value: Any) -> Any:
        """A user's value in the parameter's own type, or InputError."""
        number = as_number(value) if isinstance(value, str) else value
        if number is None or not _is_number(number) or not self.low <= number <= self.high:
            raise InputError(f"must be a number from {self.low} to {self.high}, got {value!r}")
        return self._number(number)

    def _at(self, unit: float) -> float:
        start, stop = self._span
        position = start + float(unit) * (stop - start)
        return math.exp(min(position, stop)) if self.log else position

    @cached_property
    def _span(self) -> tuple[float, float]:
        low, high = self.cell_bounds
        return (math.log(low), math.log(high)) if self.log else (low, high)

    @property
    def cell_bounds(self) -> tuple[float, float]:
        """The range of numbers that round to a value: the end values have whole cells too."""
        return self.low - 0.5, self.high + 0.5

    def _number(self, value: Any) -> Any:
        raise NotImplementedError

    def _inward(self, low: float, high: float) -> tuple[float, float]:
        raise NotImplementedError


@dataclass(frozen=True, repr=False)
class Integer(Numeric):
    """Whole numbers from `low` to `high`, both included.

    A bound may be an expression of other parameters. `when` is the condition under which the
    parameter is active. `default` is its value before tuning, which may lie outside the range.
    """

    @property
    def size(self) -> float:
        """The number of values."""
        return self.high - self.low + 1

    def from_unit(self, unit: float) -> int:
        """The value at a position from 0 to 1."""
        return min(max(math.floor(self._at(unit) + 0.5), self.low), self.high)

    def _number(self, value: Any) -> int:
        if value != int(value) or abs(value) > MAX_INTEGER:
            raise InputError(f"an integer parameter takes whole numbers up to 2^53, got {value!r}")
        return int(value)

    def _inward(self, low: float, high: float) -> tuple[float, float]:
        return math.ceil(low), math.floor(high)


@dataclass(frozen=True, repr=False)
class Real(Numeric):
    """Numbers from `low` to `high`, both included, with at most `digits` decimals if given.

    A bound may be an expression of other parameters. `when` is the condition under which the
    parameter is active. `default` is its value before tuning, which may lie outside the range.
    """

    _: KW_ONLY
    digits: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.digits is None:
            return
        if type(self.digits) is not int or not 0 <= self.digits <= MAX_DIGITS:
            raise InputError(f"digits must be from 0 to {MAX_DIGITS}, got {self.digits!r}")
        if not self.bound_names and self.size < 1:
            raise InputError(
                f"no number with {self.digits} decimals lies from {self.low} to {self.high}; "
                "raise digits"
            )

    @property
    def size(self) -> float:
        """The number of values, which is infinite without `digits`."""
        if self.digits is None:
            return 1 if self.low == self.high else math.inf
        return self.grid_size(self.digits)

    @property
    def cell_bounds(self) -> tuple[float, float]:
        """The range of numbers that round to a value: the end values have whole cells too."""
        low, high = self._inward(self.low, self.high)
        margin = 0.0 if self.digits is None else 10.0**-self.digits / 2
        return low - margin, high + margin

    def grid_size(self, decimals: int) -> float:
        """The number of values with that many decimals."""
        low, high = _on_grid(self.low, self.high, decimals)
        return max(0.0, round((high - low) * 10.0**decimals, 0) + 1)

    def from_unit(self, unit: float, precision: int | None = None) -> float:
        """The value at a position from 0 to 1.

        `precision` coarsens it to that many decimals, or significant digits on a log scale.
        """
        value = min(max(self._at(unit), self.low), self.high)
        decimals = self.digits
        if precision is not None:
            if self.log:
                precision -= 1 + math.floor(math.log10(value))
            decimals = precision if decimals is None else min(precision, decimals)
        if decimals is None:
            return value
        rounded = round(value, decimals) + 0.0  # never -0.0
        if self.low <= rounded <= self.high:
            return rounded
        low, high = _on_grid(self.low, self.high, decimals)
        return min(max(rounded, low), high) if low <= high else self.from_unit(unit)

    def _number(self, value: Any) -> float:
        return float(value)

    def _inward(self, low: float, high: float) -> tuple[float, float]:
        return (low, high) if self.digits is None else _on_grid(low, high, self.digits)


def _on_grid(low: float, high: float, decimals: int) -> tuple[float, float]:
    """The first and last numbers with that many decimals from low to high."""
    first, last, step = round(low, decimals), round(high, decimals), 10.0**-decimals
    if first < low:
        first = max(round(first + step, decimals), low)
    if last > high:
        last = min(round(last - step, decimals), high)
    return first + 0.0, last + 0.0


@dataclass(frozen=True, init=False, repr=False)
class Choice(_Base):
    """A list of values."""

    values: tuple[Any, ...]
    when: str | None
    default: Any = NO_DEFAULT

    def __init__(
        self, values: Iterable[Any], *, when: str | None = None, default: Any = NO_DEFAULT
    ) -> None:
        if isinstance(values, str | bytes | set | frozenset) or not isinstance(values, Iterable):
            raise InputError(f"values must be a list, got {values!r}")
        positions: dict[Any, int] = {}
        for given in values:
            value = plain_value(given, "a value")
            if value in positions:
                raise InputError(f"the value {value!r} is listed twice")
            positions[value] = len(positions)
        if not positions:
            raise InputError("values must not be empty")
        if when is not None:
            parse(when)
        vars(self).update(values=tuple(positions), when=when, _positions=positions)
        if default is not NO_DEFAULT:
            default = plain_value(default, "default")
            vars(self)["default"] = self.check(default) if default in positions else default

    @property
    def bound_names(self) -> frozenset[str]:
        """No names: the values never depend on other parameters."""
        return frozenset()

    @property
    def size(self) -> float:
        """The number of values."""
        return len(self.values)

    def within(self, config: Mapping[str, Any]) -> Self:
        """The parameter itself, whatever the others are."""
        return self

    def from_unit(self, unit: float) -> Any:
        """The value at a position from 0 to 1."""
        return self.values[min(int(unit * len(self.values)), len(self.values) - 1)]

    def to_unit(self, value: Any) -> float:
        """The middle of the value's share of the interval from 0 to 1."""
        return (vars(self)["_positions"][value] + 0.5) / len(self.values)

    def check(self, value: Any) -> Any:
        """The listed value that a user's value equals or spells, or InputError."""
        if isinstance(value, str | Number | np.bool_ | None):
            if value in self.values:
                return self.values[self.values.index(value)]
            number = as_number(value)
            same = [each for each in self.values if as_number(each) == number]
            if number is not None and len(same) == 1:
                return same[0]
        raise unknown("value", value, self.values)


class Categorical(Choice):
    """Values with no order.

    `when` is the condition under which the parameter is active. `default` is its value before
    tuning, which need not be among the values.
    """


class Ordinal(Choice):
    """Values in order.

    `when` is the condition under which the parameter is active. `default` is its value before
    tuning, which need not be among the values.
    """


Parameter = Integer | Real | Categorical | Ordinal
