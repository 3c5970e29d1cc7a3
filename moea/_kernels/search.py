"""Finding the least of a row of doubles, a block at a time."""

import numpy as np

from moea._kernels.jit import routine
from moea._kernels.simd import DOUBLES, at_most, load, lowest_bit, minimum, smallest, store


@routine
def place_of_least(values: np.ndarray, count: int) -> int:
    """The first place of the least of ``count`` numbers. The padding after them is overwritten."""
    store(values, count, np.inf)
    lows = load(values, 0)
    for start in range(DOUBLES, count, DOUBLES):
        lows = minimum(lows, load(values, start))
    least = smallest(lows)
    for start in range(0, count, DOUBLES):
        bits = at_most(load(values, start), least)
        if bits != 0:
            return start + lowest_bit(bits)
    return 0
