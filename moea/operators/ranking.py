"""NSGA-II's ranking: nondominated fronts, and crowding distance within each."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from moea._kernels.jit import bind, kernel, routine
from moea._kernels.simd import DOUBLES, buffer, if_less, load, maximum, minimum, padded, store


class Fronts(NamedTuple):
    """Buffers for sorting solutions into fronts."""

    rank: np.ndarray  # each solution's front, from 0; the number of solutions if it was not reached
    members: np.ndarray  # the solutions, front after front
    ends: np.ndarray  # front k is members[ends[k] : ends[k + 1]]
    beaten: np.ndarray  # by how many solutions not yet sorted each is dominated


def new_fronts(capacity: int) -> Fronts:
    """Buffers for up to ``capacity`` solutions."""
    rank, members, ends = np.zeros((3, capacity + 1), np.int64)
    return Fronts(rank, members, ends, buffer((padded(capacity),)))


@routine
def _add_to_dominated(V: np.ndarray, a: int, count: int, beaten: np.ndarray, step: float) -> None:
    for start in range(0, count, DOUBLES):
        most = least = V[0, a] - load(V[0], start)
        for m in range(1, V.shape[0]):
            excess = V[m, a] - load(V[m], start)
            most, least = maximum(most, excess), minimum(least, excess)
        change = if_less(0.0, most, 0.0, if_less(least, 0.0, step, 0.0))
        store(beaten, start, load(beaten, start) + change)


@kernel
def sort_fronts(V: np.ndarray, fronts: Fronts, count: int, wanted: int) -> int:
    """Peel fronts off ``count`` columns until ``wanted`` are in one, and return their number."""
    rank, members, ends, beaten = fronts
    for i in range(count):
        rank[i], beaten[i] = count, 0.0
    for i in range(count):
        _add_to_dominated(V, i, count, beaten, 1.0)
    found = taken = 0
    while True:
        for i in range(count):
            if beaten[i] == 0:
                rank[i], members[taken], beaten[i] = found, i, np.inf
                taken += 1
        found += 1
        ends[found] = taken
        if taken >= min(wanted, count):
            return found
        for k in range(ends[found - 1], taken):
            _add_to_dominated(V, members[k], count, beaten, -1.0)


@routine
def scale_front(F: np.ndarray, members: np.ndarray, out: np.ndarray) -> None:
    """Put these columns of ``F`` into the first of ``out``, each row scaled to run from 0 to 1."""
    for m in range(F.shape[0]):
        low = high = F[m, members[0]]
        for k in range(members.size):
            out[m, k] = F[m, members[k]]
            low, high = minimum(low, out[m, k]), maximum(high, out[m, k])
        spread = high - low if high > low else 1.0
        for k in range(members.size):
            out[m, k] = (out[m, k] - low) / spread


@kernel
def _crowd(
    F: np.ndarray,
    ascending: np.ndarray,
    rank: np.ndarray,
    last: np.ndarray,
    scratch: np.ndarray,
    count: int,
) -> None:
    """Put minus the crowding distances into ``scratch[0]``. One walk serves all the ranks."""
    closeness, low, high = scratch[0], scratch[1], scratch[2]
    for i in range(count):
        closeness[i] = 0.0
    for m in range(F.shape[0]):
        row, order = F[m], ascending[m]
        for k in range(count):
            high[rank[order[k]]] = row[order[k]]
            low[rank[order[count - 1 - k]]] = row[order[count - 1 - k]]
            last[rank[k]] = -1
        for k in range(count):
            i = order[k]
            r = rank[i]
            if high[r] > low[r]:
                if last[r] < 0:
                    closeness[i] = -np.inf
                else:
                    gap = (row[i] - row[last[r]]) / (high[r] - low[r])
                    closeness[i] -= gap
                    closeness[last[r]] -= gap
                last[r] = i
        for i in range(count):
            if last[rank[i]] == i:
                closeness[i] = -np.inf


def crowded_order(F: np.ndarray, rank: np.ndarray) -> Callable[[int], np.ndarray]:
    """A call that orders so many columns of ``F``: by ``rank``, then the least crowded first.

    Ranks are below ``rank.size``. An objective without spread in a front has no extremes there.
    """
    ascending, scratch = np.zeros(F.shape, np.int64), np.zeros((3, rank.size))
    crowd = bind(_crowd, F, ascending, rank, np.zeros_like(rank), scratch, later=1)

    def order(count: int) -> np.ndarray:
        ascending[:, :count] = F[:, :count].argsort(axis=1, kind="stable")
        crowd(count)
        return np.lexsort((scratch[0, :count], rank[:count]))

    return order


def nsga2_order(F: np.ndarray, size: int) -> Callable[[int], np.ndarray]:
    """A call that orders up to ``2 * size`` columns of ``F``, with NSGA-II's survivors first."""
    fronts = new_fronts(2 * size)
    sort = bind(sort_fronts, F, fronts, later=2)
    by_crowding = crowded_order(F, fronts.rank)

    def order(count: int) -> np.ndarray:
        sort(count, size)
        return by_crowding(count)

    return order
