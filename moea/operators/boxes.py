"""ε boxes over normalised objectives: Equation 2, and one solution a box."""

from typing import NamedTuple

import numpy as np

from moea._kernels import rng
from moea._kernels.jit import kernel, routine
from moea._kernels.simd import DOUBLES, buffer, choose, floor, fma, load, padded, reinterpret, store

MAX_DIVISIONS = 10**9
NOBODY = 2**32 - 1
_EXACT = 2.0**52  # adding this to a smaller whole number puts it in the lowest bits
_SCATTER = np.uint64(0x9E3779B97F4A7C15)


class Grid(NamedTuple):
    """Buffers for placing solutions in boxes. Their size depends on the solutions' number alone."""

    keys: np.ndarray  # each solution's box as one number
    labels: np.ndarray  # each solution's box as the number of one of the solutions in it
    corner: np.ndarray  # each solution's squared distance to the corner of its box
    table: np.ndarray  # by a key's hash, the last solution that wrote there
    holder: np.ndarray  # by label, who holds that box
    spare: np.ndarray
    shift: int


def new_grid(n_obj: int, capacity: int) -> Grid:
    """Buffers for up to ``capacity`` solutions."""
    bits = min((16 * capacity).bit_length(), 22)  # sparse: a collision costs a mispredicted branch
    keys, corner = buffer((2, padded(capacity)))
    labels, spare, holder = buffer((3, padded(capacity)), np.uint32)
    return Grid(keys, labels, corner, np.zeros(2**bits, np.uint32), holder, spare, 64 - bits)


@routine
def _label(grid: Grid, size: int) -> int:
    """Give equal keys equal labels, and count the different ones.

    Each solution writes its number at its key's hash, and reads back its label. Those who find
    another key there try again among themselves. So the table is neither probed nor cleared.
    """
    keys, labels, table, unlabelled = grid.keys, grid.labels, grid.table, grid.spare
    for i in range((size + 31) & -32):
        labels[i] = (np.uint64(reinterpret(keys[i] + _EXACT)) * _SCATTER) >> np.uint64(grid.shift)
        unlabelled[i] = i
    # Reads come first: some CPUs hold each until the places of earlier writes are known.
    for i in range(0, size - 3, 4):
        a, b, c, d = labels[i], labels[i + 1], labels[i + 2], labels[i + 3]
        table[a], table[b], table[c], table[d] = i, i + 1, i + 2, i + 3
    distinct, written = 0, size & -4
    while size:
        for i in unlabelled[written:size]:
            table[labels[i]] = i
        left = 0
        for k in range(size):
            i = unlabelled[k]
            found = table[labels[i]]
            if reinterpret(keys[found]) == reinterpret(keys[i]):
                labels[i] = found
                distinct += found == i
            else:
                unlabelled[left] = i
                left += 1
        size, written = left, 0
    return distinct


@routine
def label_boxes(Z: np.ndarray, size: int, divisions: np.ndarray, grid: Grid) -> int:
    """Label the boxes of the first ``size`` columns of ``Z``, and count the occupied ones.

    A key is the box's indices as the digits of one number. Before it could overflow it is
    replaced by its label, which is small, so any grid is handled exactly.
    """
    keys = grid.keys
    for start in range(0, size, DOUBLES):
        store(keys, start, 0.0)
    possible = 1.0
    for m in range(Z.shape[0]):
        row, parts = Z[m], divisions[m]
        radix = floor(parts) + 3.0  # room for a grid that starts before the range, and rounding
        if possible * radix >= _EXACT:
            _label(grid, size)
            for i in range(size):
                keys[i] = grid.labels[i]
            possible = np.float64(size)
        possible *= radix
        for start in range(0, size, DOUBLES):
            digit = floor(load(row, start) * parts)
            store(keys, start, fma(load(keys, start), radix, digit))
    return _label(grid, size)


@routine
def measure_corners(Z: np.ndarray, size: int, divisions: np.ndarray, grid: Grid) -> None:
    """Find each solution's squared distance to the best corner of its box."""
    for start in range(0, size, DOUBLES):
        store(grid.corner, start, 0.0)
    for m in range(Z.shape[0]):
        width = 1.0 / divisions[m]
        for start in range(0, size, DOUBLES):
            position = load(Z[m], start) * divisions[m]
            inside = (position - floor(position)) * width
            store(grid.corner, start, load(grid.corner, start) + inside * inside)


@routine
def one_per_box(
    Z: np.ndarray, size: int, divisions: np.ndarray, grid: Grid, out: np.ndarray
) -> int:
    """List in ``out`` the solution nearest each box's corner, and return the number of boxes.

    The others are listed in ``grid.spare``. Both lists keep the solutions' order.
    """
    label_boxes(Z, size, divisions, grid)
    measure_corners(Z, size, divisions, grid)
    labels, holder, corner = grid.labels, grid.holder, grid.corner
    for i in range(size):
        holder[i] = i
    for i in range(size - 1, -1, -1):  # backwards, so that the earlier of two equals stays
        held = holder[labels[i]]
        holder[labels[i]] = choose(corner[i] <= corner[held], np.uint32(i), held)
    boxes = 0
    for i in range(size):
        out[boxes] = grid.spare[i - boxes] = i
        boxes += holder[labels[i]] == i
    return boxes


@routine
def fill_at_random(
    chosen: np.ndarray, taken: int, others: np.ndarray, total: int, state: np.ndarray
) -> None:
    """Fill ``chosen``, from place ``taken`` on, with a uniform sample of ``total`` others."""
    rng.sample(state, others, total, chosen.size - taken)
    for k in range(chosen.size - taken):
        chosen[taken + k] = others[k]


@kernel
def select_on_grid(
    Z: np.ndarray,
    divisions: np.ndarray,
    grid: Grid,
    winners: np.ndarray,
    chosen: np.ndarray,
    state: np.ndarray,
    size: int,
) -> int:
    """Algorithm 4, lines 25 to 40: one solution a box, then a random trim or fill.

    Returns the number of occupied boxes.
    """
    boxes = one_per_box(Z, size, divisions, grid, winners)
    surplus = boxes - chosen.size
    if surplus > 0:
        rng.sample(state, winners, boxes, surplus)
        for k in range(chosen.size):
            chosen[k] = winners[surplus + k]
    else:
        for k in range(boxes):
            chosen[k] = winners[k]
        fill_at_random(chosen, boxes, grid.spare, size - boxes, state)
    return boxes
