"""A space as arrays, so that hundreds of candidates are screened without building them."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from typing import Any

import numpy as np

from tuning.space import Config, Space
from tuning.space.parameters import Categorical, Parameter, Real

_MOST_LEVELS = 1000  # an integer with more values is screened as if it were real
_MOST_CORNERS = 24  # a categorical with more values gets random directions in place of corners
_MOST_CASES = 100_000  # combinations of values for which a condition's truth is tabulated


class Genome:
    """Genes are positions from 0 to 1, one for each parameter, whether it is active or not."""

    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self._space = space
        self._columns = {name: column for column, name in enumerate(space)}
        self._values: dict[int, list[Any]] = {}
        self._levels: dict[int, np.ndarray] = {}
        self._corners: dict[int, np.ndarray] = {}
        self._cases: dict[str, np.ndarray] = {}
        for name, column in self._columns.items():
            parameter = space[name]
            values = _listed_values(parameter)
            if values:
                self._values[column] = values
                self._levels[column] = np.array([parameter.to_unit(each) for each in values])
            if isinstance(parameter, Categorical):
                self._corners[column] = _corners(len(values), rng)
        self._edges = {column: (u[1:] + u[:-1]) / 2 for column, u in self._levels.items()}
        self._edge_lists = {column: edges.tolist() for column, edges in self._edges.items()}
        self.ordered = np.array([column not in self._corners for column in range(len(space))])
        self._gaps = {
            column: np.gradient(levels)
            for column, levels in self._levels.items()
            if self.ordered[column] and len(levels) > 1
        }
        owners = [np.full(each.shape[1], column) for column, each in self._corners.items()]
        self.owners = np.concatenate([np.flatnonzero(self.ordered), *owners])
        # The switch is the choice on which most parameters depend, as between two algorithms.
        reads = [self._columns[each] for name in space for each in space._parents(name)]
        switches = [c for c in self._corners if c in reads and not space._parents(space.names[c])]
        self.switch = max(switches, key=reads.count, default=None)

    def genes_of(self, config: Config) -> list[float]:
        """A configuration's genes, with NaN for inactive parameters."""
        return self._space.encode(config)

    def spacing(self, genes: np.ndarray) -> np.ndarray:
        """How far each gene is from its neighbouring values; 0 where they are not listed."""
        result = np.zeros(genes.shape)
        for column, gaps in self._gaps.items():
            result[:, column] = gaps[self._edges[column].searchsorted(genes[:, column])]
        return result

    def embed(self, genes: np.ndarray) -> np.ndarray:
        """Points whose distances mean dissimilarity. `owners` gives each column's parameter."""
        genes = genes.copy()
        codes = {}
        for column, levels in self._levels.items():
            codes[column] = self._edges[column].searchsorted(genes[:, column])
            genes[:, column] = levels[codes[column]]
        active = self._activity(codes, len(genes))
        parts = [((genes - 0.5) * active)[:, self.ordered]]
        parts += [each[codes[c]] * active[:, c, None] for c, each in self._corners.items()]
        return np.hstack(parts) + 0.0  # never -0.0, so that equal points have equal bytes

    def express(self, genes: list[float], tolerances: list[float]) -> Config | None:
        """The configuration that genes spell; None if it is forbidden.

        A real gets just enough decimals to stay within its tolerance. This is EVOCA's precision
        growth: coarse at first, and finer only as mutation's steps become so.
        """

        def value(name: str, parameter: Parameter) -> Any:
            column = self._columns[name]
            gene = genes[column]
            if column in self._values:
                return self._values[column][bisect_left(self._edge_lists[column], gene)]
            if isinstance(parameter, Real):
                return parameter.from_unit(gene, _precision(parameter, tolerances[column]))
            return parameter.from_unit(gene)

        return self._space.build(value)

    def _activity(self, codes: Mapping[int, np.ndarray], count: int) -> np.ndarray:
        """Which genes are active. Those with a condition on a real are all taken to be."""
        active = np.ones((count, len(self._space)), dtype=bool)
        for name in self._space._order:
            parents = [self._columns[each] for each in sorted(self._space._parents(name))]
            if not parents or not all(column in codes for column in parents):
                continue
            shape = [len(self._values[column]) + 1 for column in parents]  # the last is inactive
            if math.prod(shape) > _MOST_CASES:
                continue
            if name not in self._cases:
                self._cases[name] = np.full(shape, -1, dtype=np.int8)
            table = self._cases[name]
            index = tuple(np.where(active[:, column], codes[column], -1) for column in parents)
            for row in np.flatnonzero(table[index] < 0):
                case = tuple(each[row] for each in index)
                if table[case] < 0:
                    table[case] = self._space._is_active(name, self._config(parents, case))
            active[:, self._columns[name]] = table[index]
        return active

    def _config(self, columns: list[int], case: tuple[int, ...]) -> Config:
        names = self._space.names
        codes = zip(columns, case, strict=True)
        return {names[column]: self._values[column][code] for column, code in codes if code >= 0}


def _precision(parameter: Real, tolerance: float) -> int:
    """The decimals, or significant digits on a log scale, of a grid that is fine enough."""
    start, stop = parameter._span
    step = max(2 * tolerance * (stop - start), 1e-300)
    digits = math.ceil(-math.log10(step) - 1e-9)
    return max(1, digits + 1) if parameter.log else digits


def _listed_values(parameter: Parameter) -> list[Any]:
    if isinstance(parameter, Real) or parameter.bound_names:
        return []
    if hasattr(parameter, "values"):
        return list(parameter.values)
    return list(range(parameter.low, parameter.high + 1)) if parameter.size <= _MOST_LEVELS else []


def _corners(count: int, rng: np.random.Generator) -> np.ndarray:
    """Points that are all equally far apart, or nearly so if there are many."""
    if count <= _MOST_CORNERS:
        return np.eye(count) / 2
    return rng.choice([-0.5, 0.5], (count, _MOST_CORNERS)) / math.sqrt(_MOST_CORNERS)
