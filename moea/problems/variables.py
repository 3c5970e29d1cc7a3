"""Binary, categorical and ordinal variables. Algorithms see each as its value's index."""

import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from moea.errors import InputError, whole_number

MAX_CATEGORIES = 10_000
_ROUNDING = 1e-5  # of a number's size: a file often has six digits


@dataclass(frozen=True)
class Binary:
    """A variable that is 0 or 1. It takes the place of a pair in a problem's ``bounds``."""


@dataclass(frozen=True, init=False)
class Listed:
    """A variable that is one of a list of values: a `Categorical` or an `Ordinal`."""

    values: tuple[Any, ...]

    def __init__(self, values: Iterable[Any]) -> None:
        kind = type(self).__name__
        if isinstance(values, str | set | frozenset) or not isinstance(values, Iterable):
            raise InputError(f"{kind} takes a list of values, got {values!r:.200}")
        listed = tuple(values.tolist() if isinstance(values, np.ndarray) else values)
        whole_number("the number of categories", len(listed), 1, MAX_CATEGORIES)
        if len(set(map(repr, listed))) < len(listed):
            article = "an" if isinstance(self, Ordinal) else "a"
            raise InputError(f"the values of {article} {kind} must differ, got {listed!r:.200}")
        object.__setattr__(self, "values", listed)

    @property
    def numeric(self) -> bool:
        """Whether an array of floats can hold every value."""
        return all(
            isinstance(v, numbers.Real) and not isinstance(v, bool) and float(v) == v
            for v in self.values
        )

    def index(self, value: Any) -> int:
        """The place of a value, which may be given as the text that a file holds for it."""
        if value in self.values:
            return self.values.index(value)
        for fold in str, str.casefold:  # a spreadsheet makes True into TRUE
            texts = [fold(str(each)) for each in self.values]
            if texts.count(fold(str(value))) == 1:
                return texts.index(fold(str(value)))
        raise InputError(f"{value!r} is not among {list(self.values)!r:.200}")


@dataclass(frozen=True, init=False)
class Categorical(Listed):
    """A variable that is one of ``values``, which have no order. It goes in ``bounds`` too.

    >>> Categorical(["steel", "timber"]).index("timber")
    1
    """


@dataclass(frozen=True, init=False)
class Ordinal(Listed):
    """A variable that is one of ``values``, in the order given, such as the diameters on sale.

    It goes in ``bounds``. The search steps between neighbours, whatever the gaps between them.

    >>> Ordinal([4, 6, 8, 12]).index(8.0)
    2
    """

    # A store knows a variable by its fields, and this one tells it from a Categorical.
    ordered: bool = field(default=True, init=False, repr=False)

    def __init__(self, values: Iterable[Any]) -> None:
        super().__init__(values)
        if self.numeric and len(set(self.values)) < len(self.values):  # such as 4 and 4.0
            raise InputError(f"the values of an Ordinal must differ, got {self.values!r:.200}")

    def index(self, value: Any) -> int:
        """The place of a value. A number may have been rounded, if only one value is that near."""
        if isinstance(value, numbers.Real) and value not in self.values and self.numeric:
            listed = np.array(self.values, float)
            near = np.flatnonzero(np.isclose(float(value), listed, rtol=_ROUNDING, atol=0))
            if len(near) == 1:
                return int(near[0])
        return super().index(value)


Kinds = Mapping[int, Binary | Listed]


class Bounds(np.ndarray):
    """Bounds that tell the variation which variables have no order."""

    unordered = np.zeros(0, np.uint32)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        """What is computed from bounds is a plain array."""
        return array[()] if return_scalar else np.asarray(array)


def categorical_variables(kinds: Kinds) -> tuple[int, ...]:
    """The indices of the variables that are `Categorical`."""
    return tuple(i for i, kind in kinds.items() if isinstance(kind, Categorical))


def split_bounds(bounds: Any) -> tuple[Any, Kinds]:
    """The bounds as pairs alone, and the variables that were given as something else."""
    if not isinstance(bounds, list | tuple):
        return bounds, {}
    pairs, kinds = list(bounds), {}
    for i, given in enumerate(bounds):
        if isinstance(kind := Binary() if given is Binary else given, Binary | Listed):
            kinds[i] = kind
            pairs[i] = 0, 1 if isinstance(kind, Binary) else len(kind.values) - 1
    return pairs, kinds
