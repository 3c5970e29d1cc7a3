"""The automatic ε control. It is this project's, not the paper's: see docs/reference/auto.md.

ε-dominance between boxes gives a nadir estimate. Both ends of each objective's range stay, and a
weighted hypervolume decides which others do. While the front is small, IBEA's fitness decides.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moea._kernels.jit import bind, inline, kernel
from moea._kernels.search import place_of_least
from moea._kernels.simd import FLOATS, maximum, minimum
from moea.controls.base import Control, Selection
from moea.operators.boxes import NOBODY
from moea.operators.contributions import Rays, new_rays, offer, seat_parents, spread_directions
from moea.operators.indicator_fitness import ibea_order
from moea.operators.nadir import Estimator, estimate_nadir, find_extremes, new_estimator, own_unit
from moea.operators.survival import Generation

REFERENCE = 1.1  # the hypervolume's reference point, as a multiple of the front's extent
MAX_EXTENT = 10.0  # in nadir estimates: extremes beyond would leave the rays too few for the rest
#: By what share of the extent the ideal point may move, and the extent grow and shrink, before the
#: cube follows: at once, and when it has stood for `SETTLED` generations.
DRIFT, SMALL_DRIFT, SETTLED = (0.02, 0.08, 0.3), (1e-4, 0.02, 0.04), 16
FAR_END = 0.9  # of the nadir estimate: a solution that reaches this holds the range open
_TIE = 1e-14  # more than the rounding in a share


class Cube(NamedTuple):
    """Where the hypervolume is measured, in own units. A move means finding all shares anew."""

    ideal: np.ndarray
    extent: np.ndarray  # the front's, when the cube was last moved
    present: np.ndarray  # and now
    age: np.ndarray  # one number: the generations since that move


@inline
def _follow(Z: np.ndarray, ranges: np.ndarray, grid: Estimator, cube: Cube) -> None:
    """Move the cube onto the front if that has drifted."""
    cube.age[0] += 1
    shift, growth, shrinkage = DRIFT if cube.age[0] < SETTLED else SMALL_DRIFT
    stays = True
    for m in range(Z.shape[0]):
        extent = grid.nadir[m]
        for k in range(grid.extremes.size):
            extent = maximum(extent, Z[m, grid.extremes[k]])
        extent = minimum(extent, MAX_EXTENT * grid.nadir[m]) * own_unit(ranges, m)
        cube.present[m] = extent = maximum(extent, 1e-307)
        stays &= abs(ranges[0, m] - cube.ideal[m]) <= shift * extent
        stays &= (1 - shrinkage) * cube.extent[m] <= extent <= (1 + growth) * cube.extent[m]
    if not stays:
        cube.age[0] = 0
        for m in range(Z.shape[0]):
            cube.ideal[m], cube.extent[m] = ranges[0, m], cube.present[m]


@inline
def _find_far_ends(Z: np.ndarray, grid: Estimator, far_ends: np.ndarray, size: int) -> None:
    """For each objective, find the solution with the greatest value, counted up to `FAR_END`.

    Hypervolume sees little worth near its reference point. Left to itself, it would drop these
    solutions while the range is still too short, and the range would never grow. Among those that
    reach `FAR_END`, the least sum of objectives wins, which `find_extremes` has just computed.
    """
    totals, costs = grid.points[0], grid.points[1]
    for m in range(far_ends.size):
        row, scale = Z[m], 1 / grid.nadir[m]
        for i in range(size):
            costs[i] = 1e-6 * totals[i] - minimum(row[i] * scale, FAR_END)
        far_ends[m] = place_of_least(costs, size)


@kernel
def trim(
    F: np.ndarray,
    order: np.ndarray,
    Z: np.ndarray,
    ranges: np.ndarray,
    grid: Estimator,
    cube: Cube,
    rays: Rays,
    far_ends: np.ndarray,
    chosen: np.ndarray,
    size: int,
) -> None:
    """Start from the parents, and offer each nondominated child.

    A dominated parent has no share once its rival is in. It loses ties, so it mostly leaves by
    itself. Any that are left give way to the last children.
    """
    find_extremes(Z, grid, size)
    _find_far_ends(Z, grid, far_ends, size)
    _follow(Z, ranges, grid, cube)
    for m in range(F.shape[0]):
        values, ideal, scale = F[m], cube.ideal[m], 1 / (REFERENCE * cube.extent[m])
        for i in range(2 * chosen.size):
            rays.solutions[i, m] = minimum(maximum((values[i] - ideal) * scale, 0.0), 1.0)
    seat_parents(rays)
    bias, dominated = rays.bias, chosen.size
    for slot in range(chosen.size):
        chosen[slot], bias[slot] = NOBODY, -_TIE
    for i in range(size):
        extreme = False
        for k in range(grid.extremes.size):
            extreme |= grid.extremes[k] == i
        for k in range(far_ends.size):
            extreme |= far_ends[k] == i
        slot = int(np.int64(order[i]))
        if slot >= chosen.size:
            if size - i <= dominated:
                for other in range(chosen.size):
                    bias[other] = -np.inf if chosen[other] == NOBODY else bias[other]
            slot = offer(rays, slot, extreme)
        if slot >= 0:
            dominated -= chosen[slot] == NOBODY
            chosen[slot], bias[slot] = i, np.inf if extreme else _TIE


class AutoSelection:
    """Estimates the nadir point, then trims."""

    def __init__(self, generation: Generation, keeps_far_ends: bool = True) -> None:
        n_obj, size = generation.n_obj, generation.size
        self.divisions, self.grid = np.zeros(n_obj), new_estimator(n_obj, size)
        inner, outer = self.count_rays(n_obj, size)
        self.rays = new_rays(self.aim(n_obj, inner, outer), inner, size)
        ideal, extent, present = np.full((3, n_obj), np.nan)
        self.cube = Cube(ideal, extent, present, np.zeros(1, np.int64))
        front = generation.Z, generation.extent, self.grid
        self.estimate = bind(estimate_nadir, *front, self.divisions, size, later=1)
        self.far_ends = np.zeros(count_far_ends(n_obj, size) if keeps_far_ends else 0, np.int64)
        arguments = generation.F, generation.order, *front, self.cube, self.rays, self.far_ends
        self.trim = bind(trim, *arguments, generation.chosen, later=1)

    @staticmethod
    def count_rays(n_obj: int, size: int) -> tuple[int, int]:
        """Inner and outer rays, two to one: 16 to 40 a solution, within a bound on memory."""
        wanted = min(8 * min(n_obj, 5) * max(size, 50), 2**20 // n_obj)
        third = FLOATS * round(wanted / (3 * FLOATS))
        return 2 * third, third

    @staticmethod
    @functools.lru_cache(maxsize=4)
    def aim(n_obj: int, inner: int, outer: int) -> np.ndarray:
        """The rays' directions. Inner ones crowd towards the edges, or would miss thin slabs."""
        near = spread_directions(n_obj, inner)
        return np.hstack([near * np.sqrt(near), spread_directions(n_obj, outer)])

    def select(self, size: int) -> int:
        """Choose the survivors, and return the number of nondominated boxes."""
        boxes = self.estimate(size)
        self.trim(size)
        return boxes


def count_far_ends(n_obj: int, size: int) -> int:
    """For how many objectives the far end is kept.

    Far ends take at most a quarter of the places, and with the best solutions they leave one free.
    """
    return max(min(n_obj, size // 4, size - 1 - n_obj), 0)


class AutoRanking:
    """Selects when all nondominated solutions fit. IBEA's fitness chooses among the others.

    Early on, a few solutions at one end of the front may dominate all that lead to the rest of it.
    So the solution with the greatest value of each objective stays too, and ranks first.
    """

    def __init__(self, generation: Generation) -> None:
        self.places = generation.size
        self.values = generation.Z[: count_far_ends(generation.n_obj, self.places)]
        self.spared = np.zeros(2 * self.places, np.int64)
        self.by_fitness = ibea_order(generation.Z, self.places, self.spared)

    def __call__(self, size: int, count: int) -> np.ndarray:
        """The survivors, best first, of ``count`` solutions whose first ``size`` are the front."""
        is_far_end = np.zeros(count, bool)
        is_far_end[self.values[:, :count].argmax(axis=1)] = True
        dominated_ends = size + np.flatnonzero(is_far_end[size:])
        self.spared[:size] = 1
        self.spared[size:] = 0
        self.spared[dominated_ends[: self.places - size]] = 1
        survivors = self.by_fitness(count)
        return survivors[np.argsort(~is_far_end[survivors], kind="stable")]


@dataclass(frozen=True)
class Auto(Control):
    """Needs no setting: ε-dominance bounds the front, and weighted hypervolume thins it."""

    name, revision = "auto", 4

    def start(self, generation: Generation, state: np.ndarray) -> Selection:
        selection = AutoSelection(generation)
        return Selection(selection.divisions, selection.select)

    def start_ranking(self, generation: Generation) -> AutoRanking:
        return AutoRanking(generation)
