"""An ε-dominance archive that is given a size and finds its own ε.

A plain archive forgets all but one point a box, so its ε can only ever grow. This one keeps a
bounded reserve of nondominated points, and shows what a plain archive would keep of them. When
that set drifts from the size asked for, and now and then besides, its control chooses a new
ε on the reserve.
"""

from collections.abc import Iterable, Iterator, Sequence
from numbers import Real
from typing import Any, Self, TypeVar

import numpy as np

from moea.archives.epsilon_box import BoxGrid, Floats, Indices
from moea.archives.outliers import is_outlier
from moea.archives.regridding import MAX_SIZE, Pace, Regridder, as_control
from moea.archives.search import SizeSearch
from moea.controls.base import Control
from moea.errors import InputError, whole_number
from moea.indicators import MAX_OBJECTIVES

_RESERVE = 20  # times the size
_LEAST_RESERVE = 200
_LARGEST_VALUE = 1e150  # distances are squared, and values are divided by ε
_PACE = Pace(pause=0.0, interval=0.1)

_Algorithm = TypeVar("_Algorithm")


class SizedArchive:
    """Keeps `size` points, give or take 10%, or all nondominated ones while there are fewer.

    It takes points or Platypus solutions, and reads like a list of what was added. `install`
    puts it into an algorithm of Platypus or the EMA Workbench. `maximize` has a bool an objective;
    Platypus solutions bring their own directions and constraint violation. `control` sets ε:
    "sized", "cogde" or a `Control` of your own, which then answers for the size.

    Attributes:
        improvements: How many points have entered a box that was empty, as Platypus counts.

    >>> archive = SizedArchive(10)
    >>> archive.extend([x, 1000 - x] for x in range(1001))
    >>> len(archive), len(archive.absolute_epsilon)
    (10, 2)
    """

    def __init__(
        self,
        size: int = 100,
        *,
        maximize: Sequence[bool] | None = None,
        control: str | Control = "sized",
    ) -> None:
        self.size = whole_number("size", size, 1, MAX_SIZE)
        self.improvements = 0
        self._signs = None if maximize is None else _signs(maximize)
        self._capacity = max(_RESERVE * self.size, _LEAST_RESERVE)
        self._values = np.empty((0, 0))  # the reserve, minimised, with a column a point
        self._items = np.empty(0, dtype=object)
        self._violation = np.inf
        self._regridder = Regridder(as_control(control), self.size, _PACE)
        self._shown: Indices = np.empty(0, dtype=np.intp)
        self._accepted = 0

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from before there were controls holds its ε itself."""
        vars(self).update(state)
        if "_regridder" not in state:
            self._regridder = Regridder(as_control("sized"), self.size, _PACE)
            self._regridder.epsilon = state["_epsilon"]

    def add(self, point: Any, item: Any = None, *, violation: float = 0.0) -> bool:
        """Offer a point, and return whether it is now in the set.

        `item` is what the archive gives back for it, such as its variables; by default a tuple of
        its objectives, or the Platypus solution. Less `violation` beats any objectives. A point
        with NaN or infinity is turned away.
        """
        if hasattr(point, "objectives"):
            item, violation = point if item is None else item, point.constraint_violation
            point = self._objectives_of(point)
        values = self._minimised(point)
        if not isinstance(violation, Real) or violation < 0:
            raise InputError(f"violation must be 0 or more, got {violation!r}")
        usable = (np.abs(values) <= _LARGEST_VALUE).all() and violation < np.inf
        if not usable or violation > self._violation:
            return False
        if violation < self._violation:
            self._violation, self._regridder.epsilon = violation, None
            self._values, self._items = np.empty((len(values), 0)), self._items[:0]
        column = values[:, None]
        if (self._values <= column).all(axis=0).any():
            return False
        new_box = self._is_new_box(column)
        stays = ~(column <= self._values).all(axis=0)
        self._values = np.hstack([self._values.compress(stays, axis=1), column])
        self._items = np.append(self._items[stays], None)
        self._items[-1] = tuple(map(float, point)) if item is None else item
        self._accepted += 1
        self._update()
        shown = bool(self._shown[-1] == len(self._items) - 1)
        self.improvements += shown and new_box
        if len(self._items) > self._capacity:
            self._thin_reserve()
        return shown

    def install(self, algorithm: _Algorithm) -> _Algorithm:
        """Become the archive of a Platypus algorithm, or of the one that it wraps, and return it.

        The solutions of its present archive are taken over. An algorithm that has no archive, or
        that needs one of its own kind, is refused.
        """
        if isinstance(algorithm, type):
            raise InputError(
                f"install takes an algorithm, not its class: {algorithm.__name__}(...)"
            )
        name = type(algorithm).__name__
        if "Algorithm" not in _platypus_classes(algorithm):
            raise InputError(f"install takes an algorithm of Platypus, got {name}")
        # A wrapper passes reading an attribute on to its algorithm, but not setting one.
        layers: list[Any] = [algorithm]
        while (inner := vars(layers[-1]).get("algorithm")) is not None and inner not in layers:
            layers.append(inner)
        if "archive" not in vars(layers[-1]):
            raise InputError(f"{name} keeps no archive; use EpsMOEA, EpsNSGAII or NSGAII")
        old = layers[-1].archive
        plain = _platypus_classes(old) in ({"Archive"}, {"Archive", "EpsilonBoxArchive"})
        if not (plain or old is None or isinstance(old, SizedArchive)):
            raise InputError(f"{name} needs its own {type(old).__name__}; use EpsMOEA or EpsNSGAII")
        self.extend(list(old or ()))
        for layer in layers:
            if "archive" in vars(layer):
                layer.archive = self
            if old is not None and vars(layer).get("result") is old:
                layer.result = self
        return algorithm

    def append(self, point: Any) -> None:
        """Add a point."""
        self.add(point)

    def extend(self, points: Iterable[Any]) -> None:
        """Add each of the points."""
        for point in points:
            self.add(point)

    def __iadd__(self, points: Any) -> Self:
        self.extend([points] if hasattr(points, "objectives") else points)
        return self

    def __len__(self) -> int:
        return len(self._shown)

    def __getitem__(self, index: int | slice) -> Any:
        found = self._items[self._shown[index]]
        return found.tolist() if isinstance(index, slice) else found

    def __iter__(self) -> Iterator[Any]:
        return iter(self[:])

    def __repr__(self) -> str:
        return f"<SizedArchive of size {self.size}: {len(self)} points>"

    @property
    def F(self) -> Floats:
        """The set's objectives in their own signs, a row a point."""
        if self._signs is None or not len(self):
            return np.empty((0, 0 if self._signs is None else len(self._signs)))
        return self._values.T[self._shown] * self._signs

    @property
    def outliers(self) -> list[int]:
        """The places in the set of penalties and far outliers, which set no objective's scale."""
        if not len(self):
            return []
        return np.flatnonzero(is_outlier(self._values.T)[self._shown]).tolist()

    @property
    def feasible(self) -> bool:
        """Whether the set holds feasible points, not merely the least infeasible ones."""
        return self._violation == 0

    @property
    def absolute_epsilon(self) -> tuple[float, ...] | None:
        """The ε, in own units, with which a plain archive keeps this set; None while empty."""
        if not len(self):
            return None
        epsilon = self._regridder.epsilon
        if epsilon is None:
            epsilon = self._search(len(self), 0).coarsest_keeping(len(self))
        return tuple(epsilon.tolist())

    def _update(self) -> None:
        regridder, points = self._regridder, self._values.T
        if len(points) > regridder.most and regridder.epsilon is not None:
            self._shown = BoxGrid(points).fill(regridder.epsilon).kept()
            if not regridder.is_due(len(self), self._accepted):
                return
        self._shown = regridder.regrid(points, self._accepted, SizeSearch)

    def _thin_reserve(self) -> None:
        """Halve the reserve on a finer grid. The set that is shown stays as it is."""
        half = self._capacity // 2
        search = self._search(half, half // 5)
        rows = search.kept(search.follow(search.ranges / half, 0, 0).epsilon)
        rows = np.union1d(rows[-half - half // 5 :], self._shown)
        self._values, self._items = self._values.take(rows, axis=1), self._items[rows]
        self._shown = np.searchsorted(rows, self._shown)

    def _search(self, size: int, slack: int) -> SizeSearch:
        return SizeSearch.around(self._values.T, size, slack, seed=self._accepted)

    def _is_new_box(self, column: Floats) -> bool:
        if self._regridder.epsilon is None:
            return True
        widths = self._regridder.epsilon[:, None]
        boxes = np.floor(self._values[:, self._shown] / widths)
        return not (boxes == np.floor(column / widths)).all(axis=0).any()

    def _objectives_of(self, solution: Any) -> list[float]:
        if not solution.evaluated:
            raise InputError("a Platypus solution must be evaluated before it is added")
        # A direction is 1 to maximise and -1 to minimise: an enum since Platypus 1.4.
        signs = [-float(getattr(way, "value", way)) for way in solution.problem.directions]
        if self._signs is None:
            self._signs = np.array(signs)
        elif signs != self._signs.tolist():
            raise InputError(
                f"the solution's problem maximises {[sign < 0 for sign in signs]}, "
                f"but the archive {(self._signs < 0).tolist()}"
            )
        return list(solution.objectives)

    def _minimised(self, point: Any) -> Floats:
        try:
            values = np.array(point, dtype=float)
        except (TypeError, ValueError):
            values = np.empty(0)
        if values.ndim != 1 or not 2 <= len(values) <= MAX_OBJECTIVES:
            raise InputError(
                f"a point needs 2 to {MAX_OBJECTIVES} numbers, got {point!r:.100}; "
                "add takes one point, and extend and += take many"
            )
        if self._signs is None:
            self._signs = np.ones(len(values))
        if len(values) != len(self._signs):
            raise InputError(f"the archive has {len(self._signs)} objectives, got {point!r:.100}")
        return values * self._signs


def _platypus_classes(value: object) -> set[str]:
    return {kind.__name__ for kind in type(value).__mro__ if kind.__module__.startswith("platypus")}


def _signs(maximize: Sequence[bool]) -> Floats:
    flags = np.asarray(maximize)
    if flags.dtype != bool or flags.ndim != 1:
        raise InputError(f"maximize needs True or False for each objective, got {maximize!r}")
    return np.where(flags, -1.0, 1.0)
