"""The kernels' random numbers: SplitMix64.

Its state is a counter, so a loop can compute many draws side by side.
"""

import numpy as np

from moea._kernels.jit import inline, routine
from moea._kernels.simd import reinterpret

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)
_ONE_BITS = 1023 << 52


def new_state(seed: int) -> np.ndarray:
    """A generator's state. Neighbouring seeds give unrelated streams."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)


@inline
def reserve(state: np.ndarray, count: int) -> np.uint64:
    """Set the next ``count`` draws aside, to be read with `bits_at`."""
    start = state[0]
    state[0] = start + np.uint64(count) * _STEP
    return start


@inline
def bits_at(start: np.uint64, index: int) -> np.int64:
    """63 random bits: draw number ``index`` of those reserved at ``start``."""
    z = start + np.uint64(index + 1) * _STEP
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(1))


@inline
def uniform_at(start: np.uint64, index: int) -> float:
    """A reserved draw as a number strictly between 0 and 1."""
    return reinterpret(bits_at(start, index) >> 11 | _ONE_BITS) - (1 - 2.0**-53)


@routine
def fill(start: np.uint64, out: np.ndarray, count: int) -> None:
    """The first ``count`` reserved draws, as `uniform_at` gives them."""
    for k in range(count):
        out[k] = uniform_at(start, k)


@inline
def uniform(state: np.ndarray) -> float:
    """The next draw as a number strictly between 0 and 1."""
    return uniform_at(reserve(state, 1), 0)


@inline
def below(state: np.ndarray, bound: int) -> int:
    """The next draw as an integer from 0 to ``bound - 1``, for bounds up to 2**31."""
    return ((bits_at(reserve(state, 1), 0) >> 31) * bound) >> 32


@inline
def sample(state: np.ndarray, items: np.ndarray, total: int, wanted: int) -> None:
    """Move a uniform sample of ``wanted`` of the first ``total`` items to the front."""
    for i in range(wanted):
        other = i + below(state, total - i)
        items[i], items[other] = items[other], items[i]
