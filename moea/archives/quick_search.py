"""The search for ε in compiled code, for optimisers whose whole run takes milliseconds."""

import functools
from typing import NamedTuple

import numpy as np

from moea._kernels.jit import bind, kernel
from moea._kernels.simd import maximum, minimum
from moea.archives.epsilon_box import Floats, Indices
from moea.archives.incremental import new_archive, offer_all
from moea.archives.search import SizeSearch
from moea.indicators import REFERENCE
from moea.operators.contributions import spread_directions

_DIRECTIONS = 1024


@kernel
def _sum_of_reaches(
    gaps: np.ndarray, rows: np.ndarray, slowness: np.ndarray, work: np.ndarray
) -> float:
    """A multiple of the hypervolume of some rows, in polar form (Deng and Zhang, 2019).

    ``gaps`` are the points' distances from the reference point. A ray from there stays in the
    dominated region for as far as any one point reaches. ``slowness`` is 1 / its direction.
    """
    reach, farthest = work[0], work[1]
    for ray in range(reach.size):
        farthest[ray] = 0
    for row in rows:
        gap, along = gaps[row, 0], slowness[0]
        for ray in range(reach.size):
            reach[ray] = gap * along[ray]
        for m in range(1, gaps.shape[1] - 1):
            gap, along = gaps[row, m], slowness[m]
            for ray in range(reach.size):
                reach[ray] = minimum(reach[ray], gap * along[ray])
        gap, along = gaps[row, gaps.shape[1] - 1], slowness[gaps.shape[1] - 1]
        for ray in range(reach.size):
            farthest[ray] = maximum(farthest[ray], minimum(reach[ray], gap * along[ray]))
    total = 0.0
    for ray in range(reach.size):
        volume = 1.0
        for _ in range(gaps.shape[1]):
            volume *= farthest[ray]
        total += volume
    return total


@functools.cache
def _slowness(n_obj: int) -> np.ndarray:
    directions = spread_directions(n_obj, _DIRECTIONS)
    return np.ascontiguousarray(1 / np.maximum(directions, 1e-9), np.float32)


class _Kept(NamedTuple):
    size: int
    rows: Floats

    def kept(self) -> Indices:
        return self.rows.astype(np.intp)


class _CompiledGrid:
    """Tries an ε by offering all the points to the optimisers' own archive."""

    def __init__(self, points: Floats) -> None:
        self._count = count = len(points)
        self._archive = new_archive(1, np.ones(points.shape[1])).with_room(count)
        rows = np.arange(count, dtype=float).reshape(count, 1)
        offered = rows, np.ascontiguousarray(points.T), np.zeros(count)
        self._offer = bind(offer_all, self._archive, *offered, later=2)

    def fill(self, epsilon: Floats) -> _Kept:
        """The points that stay. They can be read until the next call."""
        archive = self._archive
        archive.epsilon[:] = epsilon
        archive.tally[0] = 0
        self._offer(0, self._count)
        size = archive.size
        return _Kept(size, archive.X[:size, 0])


class QuickSearch(SizeSearch):
    """Makes fewer moves than `SizeSearch`, and estimates the hypervolume along fixed rays."""

    BRIEF = (0, 0)
    THOROUGH = (2, 4)
    _grid_type = _CompiledGrid

    @functools.cached_property
    def _gaps(self) -> np.ndarray:
        return np.ascontiguousarray(REFERENCE - self.scaled, np.float32)

    def _volume(self, rows: Indices) -> float:
        work = np.empty((2, _DIRECTIONS), np.float32)
        return bind(_sum_of_reaches, self._gaps, rows, _slowness(len(self.ranges)), work)()
