"""The hypervolume that each of many points would add to a front, and the greedy choice by it.

A few rays leave each point, and end where the front or the reference point is met. Each spans a
box, and the boxes' mean volume stands for the gain (after Shang, Ishibuchi and Ni, 2020). Since
the rays start at the point itself, the estimate is as good for a front of thousands as for ten.
"""

import functools

import numpy as np

from moea._kernels.jit import kernel
from moea._kernels.simd import FLOATS, largest, load, maximum, minimum, padded, store

_FAR = 1e4  # in sides of the box; single precision must hold a gain
_MAX_POWER = 5  # of a ray's length in a volume; more would underflow in single precision


@kernel
def _shorten(lengths: np.ndarray, Y: np.ndarray, W: np.ndarray, A: np.ndarray, count: int) -> None:
    """End the rays from ``count`` columns of ``Y`` where they meet what a row of ``A`` covers."""
    for start in range(0, count, FLOATS):
        for ray in range(W.shape[0]):
            length = load(lengths[ray], start)
            for a in range(A.shape[0]):
                met = (A[a, 0] - load(Y[0], start)) * W[ray, 0]
                for m in range(1, W.shape[1]):
                    met = maximum(met, (A[a, m] - load(Y[m], start)) * W[ray, m])
                length = minimum(length, met)
            store(lengths[ray], start, length)


@kernel
def _choose(
    lengths: np.ndarray,
    Y: np.ndarray,
    W: np.ndarray,
    gains: np.ndarray,
    last: np.ndarray,
    chosen: np.ndarray,
    power: int,
    count: int,
) -> int:
    """Fill ``chosen`` greedily, for as long as a point adds anything. Returns how many did.

    ``lengths`` and ``Y`` have a table for each draw, and a point's gain is its sum over them.
    """
    for found in range(chosen.size):
        most = 0.0
        block = 0
        for start in range(0, count, FLOATS):
            total = load(Y[0, 0], start) * 0
            for draw in range(Y.shape[0]):
                for ray in range(W.shape[0]):
                    volume = side = maximum(load(lengths[draw, ray], start), 0)
                    for _ in range(1, power):
                        volume = volume * side
                    total = total + volume
            store(gains, start, total)
            if largest(total) > most:
                most = largest(total)
                block = start
        if most == 0:
            return found
        while gains[block] < most:
            block += 1
        chosen[found] = block
        for draw in range(Y.shape[0]):
            for m in range(Y.shape[1]):
                last[0, m] = Y[draw, m, block]
            _shorten(lengths[draw], Y[draw], W, last, count)
    return chosen.size


@functools.cache
def _weights(n_obj: int, count: int) -> np.ndarray:
    """The inverse directions of the rays. Each has a product of 1, and some are very oblique."""
    if n_obj == 2:
        logs = np.outer(np.linspace(-1, 1, count), [2.0, -2.0])
    else:
        half = np.random.default_rng(n_obj).standard_normal((count // 2, n_obj))
        logs = np.vstack([half, -half]) * 3.5 / n_obj
    return np.exp(logs - logs.mean(axis=1, keepdims=True)).astype(np.float32)


def _bounded(Z: np.ndarray) -> np.ndarray:
    return np.fmax(np.fmin(Z, _FAR), -_FAR)  # NaN becomes far


class Gains:
    """What each of some points adds to ``front``. All are scaled so that the reference is 1.

    Uncertain points come as a stack of tables, one for each draw of their objectives, and so may
    the front. Their gain is the mean over the draws: the expected improvement in hypervolume.
    """

    def __init__(self, Z: np.ndarray, front: np.ndarray, rays: int) -> None:
        draws = len(Z) if Z.ndim == 3 else 1
        n_obj = Z.shape[-1]
        self._W = _weights(n_obj, rays)
        self._power = min(n_obj, _MAX_POWER)
        self._fronts = np.empty((draws, front.shape[-2], n_obj), np.float32)
        self._fronts[:] = _bounded(front)
        self._count = 0
        self._Y = np.empty((draws, n_obj, 0), np.float32)
        self._lengths = np.empty((draws, len(self._W), 0), np.float32)
        self.extend(Z)

    def extend(self, Z: np.ndarray) -> None:
        """Add the rows of ``Z`` to the points."""
        count = Z.shape[-2]
        Y = np.ones((*self._Y.shape[:2], padded(count)), np.float32)
        Y[..., :count] = _bounded(Z).swapaxes(-1, -2)
        lengths = (self._W[:, :, None] * (1 - Y[:, None])).min(axis=2)
        for draw, front in enumerate(self._fronts):
            _shorten(lengths[draw], Y[draw], self._W, front, count)
        self._Y = np.concatenate([self._Y[..., : self._count], Y], axis=2)
        self._lengths = np.concatenate([self._lengths[..., : self._count], lengths], axis=2)
        self._count += count

    def values(self) -> np.ndarray:
        """Each point's gain, as the side of a cube of that volume.

        A point that adds nothing gets a negative value: how far it lies behind the front.
        """
        lengths = self._lengths[..., : self._count].astype(float)
        gains = (np.maximum(lengths, 0) ** self._power).mean(axis=(0, 1)) ** (1 / self._power)
        return np.where(gains > 0, gains, lengths.max(axis=(0, 1)))

    def best(self, wanted: int) -> np.ndarray:
        """Up to ``wanted`` points, each the one that adds most to the front and those before it."""
        lengths = self._lengths.copy()
        gains = np.zeros(self._Y.shape[2], np.float32)
        chosen = np.zeros(wanted, np.intp)
        last = np.zeros((1, self._Y.shape[1]), np.float32)
        found = _choose(lengths, self._Y, self._W, gains, last, chosen, self._power, self._count)
        return chosen[:found]
