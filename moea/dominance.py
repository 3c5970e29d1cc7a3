"""Pareto dominance within a pool. Objectives are rows, so a block holds many solutions."""

import numpy as np

from moea.jit import bind, inline, kernel
from moea.simd import FLOATS, at_most, buffer, load, lowest_bit, maximum, minimum, padded, store


@inline
def dominates(F: np.ndarray, a: int, b: int) -> bool:
    """Whether column ``a`` is nowhere worse than column ``b``, and somewhere better."""
    worse = better = False
    for m in range(F.shape[0]):
        worse |= F[m, a] > F[m, b]
        better |= F[m, a] < F[m, b]
    return better & (not worse)


@inline
def _is_dominated(F: np.ndarray, rounded: np.ndarray, i: int, first: int, count: int) -> bool:
    for start in range(first, count, FLOATS):
        excess = load(rounded[0], start) - rounded[0, i]
        for m in range(1, F.shape[0]):
            excess = maximum(excess, load(rounded[m], start) - rounded[m, i])
        suspects = at_most(excess, 0) & ~(np.int64(0 <= i - start < FLOATS) << ((i - start) & 63))
        while suspects:
            if dominates(F, np.uint64(start + lowest_bit(suspects)), i):
                return True
            suspects &= suspects - 1
    return False


@kernel
def split_front(
    F: np.ndarray, rounded: np.ndarray, order: np.ndarray, count: int, settled: int
) -> int:
    """Sort ``count`` columns into ``order``, and return how many are nondominated.

    Those come first, in their own order. The first ``settled`` columns are known not to dominate
    each other. Rounding to single precision keeps order, so it finds every suspect at twice the
    speed; the doubles then decide.
    """
    for m in range(F.shape[0]):
        exact, row = F[m], rounded[m]
        for i in range(count):
            row[i] = minimum(maximum(exact[i], -1e38), 1e38)
        store(row, count, np.inf)
    size, back = 0, count - 1
    for i in range(count):
        dominated = _is_dominated(F, rounded, i, settled & -16 if i < settled else 0, count)
        order[size] = order[back] = i
        size += not dominated
        back -= dominated
    return size


def nondominated_rows(F: np.ndarray) -> np.ndarray:
    """The numbers of a population's nondominated rows, without loading another library."""
    count, n_obj = F.shape
    rounded, order = buffer((n_obj, padded(count)), np.float32), np.zeros(count, np.uint32)
    size = bind(split_front, np.ascontiguousarray(F.T), rounded, order, later=2)(count, 0)
    return order[:size]
