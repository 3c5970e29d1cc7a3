"""Parents and children of one generation, in buffers that last the whole run."""

import numpy as np

from moea._kernels.jit import bind, kernel
from moea._kernels.simd import (
    DOUBLES,
    buffer,
    copy,
    largest,
    load,
    maximum,
    minimum,
    padded,
    smallest,
    store,
)
from moea.operators.distance import fill_by_distance
from moea.operators.dominance import new_sieve, split_front


@kernel
def normalise(
    F: np.ndarray, order: np.ndarray, Z: np.ndarray, extent: np.ndarray, size: int, count: int
) -> None:
    """Put ``count`` columns of ``F`` into ``Z`` as ordered, scaled by the first ``size`` of them.

    ``extent`` gets each objective's least value and range. One without a range is only shifted.
    """
    for m in range(F.shape[0]):
        values, row = F[m], Z[m]
        for k in range(size):
            row[k] = values[order[k]]
        store(row, size, row[0])
        low = high = load(row, 0)
        for start in range(DOUBLES, size, DOUBLES):
            low, high = minimum(low, load(row, start)), maximum(high, load(row, start))
        least = smallest(low)
        extent[0, m], extent[1, m] = least, largest(high) - least
        for k in range(size, count):
            row[k] = values[order[k]]
        scale = extent[1, m] if extent[1, m] > 0 else 1.0
        for start in range(0, count, DOUBLES):
            store(row, start, (load(row, start) - least) / scale)


@kernel
def _keep(
    X: np.ndarray, F: np.ndarray, order: np.ndarray, chosen: np.ndarray, spare: np.ndarray
) -> None:
    n_var = X.shape[1]
    for k in range(chosen.size):
        chosen[k] = order[chosen[k]]
        copy(spare, k * n_var, X, chosen[k] * n_var, n_var)
    copy(X, 0, spare, 0, chosen.size * n_var)
    for m in range(F.shape[0]):
        for k in range(chosen.size):
            spare[k] = F[m, chosen[k]]
        copy(F[m], 0, spare, 0, chosen.size)


class Generation:
    """``size`` parents followed by as many children, and the steps of selection among them.

    ``X`` has a row a solution and ``F`` a column a solution. ``split`` orders the solutions,
    ``normalise`` puts them into ``Z`` in that order, a selection writes columns of ``Z`` into
    ``chosen``, and ``keep`` makes those the parents.
    """

    def __init__(self, size: int, n_var: int, n_obj: int) -> None:
        width = padded(2 * size)
        self.size, self.n_obj = size, n_obj
        self.X = buffer((2 * size + size % 2, n_var))  # children come in pairs
        self.F, self.Z = buffer((2, n_obj, width))
        self.extent = np.zeros((2, n_obj))
        self.order = np.zeros(width, np.uint32)
        self.chosen = np.zeros(size, np.uint32)

        self.split = bind(split_front, self.F, new_sieve(n_obj, 2 * size), self.order, later=1)
        self.normalise = bind(normalise, self.F, self.order, self.Z, self.extent, later=2)
        self.fill = bind(fill_by_distance, self.Z, buffer((4, width)), self.chosen, later=2)
        self.keep = bind(_keep, self.X, self.F, self.order, self.chosen, buffer((size * n_var,)))

    def feasible_first(self, violation: np.ndarray) -> int:
        """Order the solutions by violation, and return how many are feasible."""
        order = np.argsort(violation, kind="stable")
        self.X[: len(order)], self.F[:, : len(order)] = self.X[order], self.F[:, order]
        violation[:] = violation[order]
        return int(np.count_nonzero(violation == 0))
