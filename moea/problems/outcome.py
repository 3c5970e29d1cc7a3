"""What a model says of a solution: its objectives, its constraints and any further outputs."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a problem's function may return in place of its objectives alone.

    A vectorized function returns one `Outcome`, whose parts have a row for each solution.

    Attributes:
        objectives: A value for each objective.
        constraints: Values that are all <= 0 when the solution is feasible. The problem needs
            ``constraints=True`` or ``constraint_names``.
        info: Further outputs by name, which are kept but not optimised: numbers, text, truth
            values, None, or lists and dicts of those. NaN and infinity become None.
        equalities: Values that are all 0 when it is feasible, with ``equalities=True``.

    >>> from moea import Problem
    >>> def beam(x):
    ...     return Outcome([x[0], 1 / x[0]], constraints=[2 - x[0]], info={"mass": 3 * x[0]})
    >>> Problem(beam, [(1, 5)], n_obj=2, constraint_names=["stress"]).evaluate([4]).tolist()
    [4.0, 0.25]
    """

    objectives: Any
    constraints: Any = None
    info: Mapping[str, Any] | None = None
    equalities: Any = None


@dataclass(frozen=True, eq=False)
class Translated(Outcome):
    """The outcome of a model that has a rule of its own for when a constraint holds.

    Its ``constraints`` have been translated so that <= 0 is feasible, and give the violation.

    Attributes:
        values: The constraints as the model gave them. These are kept.
        broken: For each of them, whether it is broken; by default, where ``constraints`` are > 0.
    """

    _: KW_ONLY
    values: Any
    broken: Any = None


class Details(NamedTuple):
    """What a model said of one solution beside its objectives.

    Attributes:
        constraints: The value of each constraint, and then of each equality.
        broken: For each of them, whether it is broken.
        info: The further outputs, as plain values.
    """

    constraints: np.ndarray
    broken: np.ndarray
    info: dict[str, Any]


class DetailTable:
    """The `Details` of many solutions, which are cut into rows only when they are needed."""

    def __init__(self, columns: Details) -> None:
        self._columns = columns

    def __getitem__(self, row: int) -> Details:
        constraints, broken, info = self._columns
        return Details(constraints[row], broken[row], {name: info[name][row] for name in info})


#: The details of a call's rows. A row that failed has None, and so may a call with none at all.
DetailRows = Sequence[Details | None] | DetailTable


def constraint_labels(names: Sequence[str] | None, count: int) -> tuple[str, ...]:
    """The given names, and c1, c2 and so on for any more of ``count`` constraints."""
    given = tuple(names or ())
    return given + tuple(f"c{i + 1}" for i in range(len(given), count))


class Assessed(NamedTuple):
    """The outcomes of some solutions, a row each, in the problem's own signs."""

    F: np.ndarray
    violation: np.ndarray
    details: DetailRows | None = None
