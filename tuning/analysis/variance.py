"""Each parameter's share of the variance in cost: its Shapley effect in a model of the runs."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tuning.analysis.costs import Floats, Indices
from tuning.analysis.model import CostModel
from tuning.analysis.sample import draw_sample
from tuning.gaussian import one_thread
from tuning.space import Space
from tuning.space.parameters import Choice
from tuning.storage.records import Run

_LEVELS = 64  # of a numeric parameter
_POINTS = 40_000  # at which the model is evaluated, as far as the limits on the walks allow
_FEWEST_WALKS = 256
_MOST_WALKS = 4096


class Shares(NamedTuple):
    """The importance, and the share of the runs' variance that the model behind it predicts."""

    importance: dict[str, float]
    fit: float

    @property
    def weak(self) -> bool:
        """Whether the model predicts too little for the shares to be more than a hint."""
        return self.fit < 0.3


def importance(space: Space, history: Sequence[Run], *, maximize: bool = False) -> dict[str, float]:
    """Each parameter's share of the variance in cost over the space, largest first.

    The shares sum to 1: an interaction is split evenly among its parameters. Each instance counts
    alike, whatever the size of its costs. A configuration that fails counts as the worst, and a
    capped run as a lower bound. If no costs differ, all shares are equal.
    """
    return shares(space, history, maximize=maximize).importance


def shares(space: Space, history: Sequence[Run], *, maximize: bool = False) -> Shares:
    """The same, with the measure of how far to trust it."""
    effects = np.zeros(len(space))
    fit = 0.0
    if (sample := draw_sample(space, history, maximize)) is not None:
        with one_thread():
            model = CostModel(space, sample)
            effects = np.maximum(_shapley(space, history, model), 0)
        fit = model.fit
    if not effects.sum() > 0:
        effects = np.ones(len(space))
    found = dict(zip(space, (effects / effects.sum()).tolist(), strict=True))
    return Shares(dict(sorted(found.items(), key=lambda item: -item[1])), fit)


def _shapley(space: Space, history: Sequence[Run], model: CostModel) -> Floats:
    """Walk from one random point to another, changing the parameters in random order.

    Half a step's change in cost, times the whole walk's, has the Shapley effect as its mean.
    """
    rng = np.random.default_rng(0)
    grid = _Grid(space, history)
    count = len(space)
    walks = min(max(_POINTS // count, _FEWEST_WALKS), _MOST_WALKS)
    point = grid.draw(walks, rng)
    goal = grid.draw(walks, rng)
    orders = rng.permuted(np.tile(np.arange(count), (walks, 1)), axis=1)
    changes = np.zeros((walks, count))
    rows = np.arange(walks)
    before = model.predict(grid.units(point))
    for columns in orders.T:
        point[rows, columns] = goal[rows, columns]
        after = model.predict(grid.units(point))
        changes[rows, columns] = after - before
        before = after
    return changes.sum(axis=1) @ changes / (2 * walks)


class _Grid:
    """Each parameter at a few equally likely levels, so that a condition is seldom evaluated."""

    def __init__(self, space: Space, history: Sequence[Run]) -> None:
        self._space = space
        self._column = {name: column for column, name in enumerate(space)}
        self._units: dict[str, Floats] = {}
        self._values: dict[str, list[Any]] = {}
        self._known: dict[tuple[Any, ...], bool] = {}
        for name in space:
            parameter = space[name]
            count = len(parameter.values) if isinstance(parameter, Choice) else _LEVELS
            units = (np.arange(count) + 0.5) / count
            if parameter.bound_names:  # its values matter only to conditions; those seen stand in
                seen = sorted({run.config[name] for run in history if name in run.config}) or [0]
                self._values[name] = [seen[int(unit * len(seen))] for unit in units]
            else:
                self._values[name] = [parameter.from_unit(unit) for unit in units]
                units = np.array([parameter.to_unit(value) for value in self._values[name]])
            self._units[name] = units

    def draw(self, count: int, rng: np.random.Generator) -> Indices:
        """A Latin hypercube of levels."""
        sizes = (len(units) for units in self._units.values())
        return np.column_stack([rng.permutation(count) * size // count for size in sizes])

    def units(self, levels: Indices) -> Floats:
        """The points in the unit cube, with NaN where a parameter is inactive."""
        levels = levels.copy()
        for name in self._space._order:
            if parents := sorted(self._space._parents(name)):
                columns = levels[:, [self._column[parent] for parent in parents]]
                active = [self._is_active(name, parents, row) for row in columns.tolist()]
                levels[~np.array(active), self._column[name]] = -1
        pairs = zip(self._units.values(), levels.T, strict=True)
        return np.column_stack([np.append(units, np.nan)[column] for units, column in pairs])

    def _is_active(self, name: str, parents: list[str], levels: list[int]) -> bool:
        if (key := (name, *levels)) not in self._known:
            pairs = zip(parents, levels, strict=True)
            values = {parent: self._values[parent][level] for parent, level in pairs if level >= 0}
            self._known[key] = self._space._is_active(name, values)
        return self._known[key]
