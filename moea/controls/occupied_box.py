"""Three readings of who enters an occupied box, in Algorithm 1 and in Algorithm 4.

The line numbers are Algorithm 1's. Algorithm 4 has the same lines as 27 to 36.
"""

import numpy as np

from moea._kernels.jit import inline
from moea._kernels.simd import choose, lowest_bit, minimum
from moea.errors import unknown
from moea.operators.boxes import NOBODY, Grid, fill_at_random

OCCUPIED_BOX = ("nearest", "literal", "first")
_NEAREST, _LITERAL, _FIRST = range(3)


def reading_number(name: str) -> int:
    """The place of a reading in `OCCUPIED_BOX`."""
    if name not in OCCUPIED_BOX:
        raise unknown("occupied_box", name, OCCUPIED_BOX)
    return OCCUPIED_BOX.index(name)


@inline
def _admit(
    grid: Grid, size: int, chosen: np.ndarray, taken: int, inside: np.ndarray, contest: bool
) -> int:
    """Lines 27 to 35 as the prose has them: a box with a holder admits nobody else.

    With ``contest``, a solution nearer to the corner takes the holder's place. Holders only get
    nearer, so a first look rules out many. Neither step branches on data that no CPU could predict.
    """
    labels, holder, corner, bar = grid.labels, grid.holder, grid.corner, grid.keys
    for k in range(size):
        holder[k], bar[k] = NOBODY, np.inf
    for k in range(taken - 1, -1, -1):  # where a finer grid joins two, the earlier holds the box
        holder[labels[chosen[k]]], bar[labels[chosen[k]]] = k, corner[chosen[k]] * contest
    for start in range(0, size, 64):
        hopeful = 0
        for k in range(minimum(size - start, 64) - 1, -1, -1):
            i = np.uint64(start + k)
            hopeful = hopeful << 1 | (inside[i] == 0) & (corner[i] < bar[labels[i]])
        while hopeful:
            i = np.uint64(start + lowest_bit(hopeful))
            hopeful &= hopeful - 1
            label = labels[i]
            vacant = holder[label] == NOBODY
            place = holder[label] = choose(vacant, np.uint32(taken), holder[label])
            rival = choose(vacant, np.uint32(i), chosen[place])
            enters = corner[i] < bar[label]
            bar[label] = choose(enters, corner[i] * contest, bar[label])
            inside[rival] = not enters
            inside[i] = enters
            chosen[place] = choose(enters, np.uint32(i), rival)
            taken += vacant
            if taken == chosen.size:
                return taken
    return taken


@inline
def _admit_literally(
    grid: Grid, size: int, chosen: np.ndarray, taken: int, inside: np.ndarray
) -> int:
    """Lines 27 to 35 as printed: a solution that displaces nobody is added, box taken or not."""
    labels, corner = grid.labels, grid.corner
    for i in range(size):
        if taken < chosen.size and not inside[i]:
            place = 0
            while place < taken and not (
                labels[chosen[place]] == labels[i] and corner[i] < corner[chosen[place]]
            ):
                place += 1
            if place < taken:
                inside[chosen[place]] = 0
            else:
                taken += 1
            chosen[place], inside[i] = i, 1
    return taken


@inline
def admit(
    grid: Grid, size: int, chosen: np.ndarray, taken: int, inside: np.ndarray, reading: int
) -> int:
    """Offer ``size`` solutions to the ``taken`` in ``chosen``, and return how many it then has."""
    if reading == _LITERAL:
        return _admit_literally(grid, size, chosen, taken, inside)
    return _admit(grid, size, chosen, taken, inside, reading == _NEAREST)


@inline
def fill_from_outside(
    grid: Grid, size: int, chosen: np.ndarray, taken: int, inside: np.ndarray, state: np.ndarray
) -> None:
    """Fill the rest of ``chosen`` at random with solutions that are not ``inside``."""
    left = 0
    for i in range(size):
        grid.spare[left] = i
        left += inside[i] == 0
    fill_at_random(chosen, taken, grid.spare, left, state)
