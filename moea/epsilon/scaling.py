"""Scaling an ε until an archive has a wanted size.

On a front of dimension d, an archive's size grows as (1 / ε) ** d. `rescale` takes one step by that
law. `SizeScaling` takes one after another, and learns d from the sizes that it is told.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from moea.archives.bracket import Bracket

Epsilon = tuple[float, ...]

_EMPTY_SIZE = 0.5  # stands in for an empty archive, whose size has no logarithm
_MIN_DIMENSION = 0.1  # keeps a step finite where the size did not respond to the last one
_MAX_STEP = 3.0  # of log ε, since the law holds only nearby


def size_error(kept: float, size: float) -> float:
    """The logarithm of `kept` over the wanted `size`: positive if ε is too fine."""
    return math.log(max(kept, _EMPTY_SIZE) / size)


def rescale(
    epsilon: ArrayLike, size_ratio: float, dimension: float, max_factor: float = math.inf
) -> np.ndarray:
    """Correct an ε that keeps `size_ratio` times the wanted size, by at most `max_factor`.

    >>> rescale([1.0, 10.0, 100.0], size_ratio=4, dimension=2).tolist()
    [2.0, 20.0, 200.0]
    """
    factor = size_ratio ** (1 / dimension)
    return np.asarray(epsilon) * min(max(factor, 1 / max_factor), max_factor)


class SizeScaling:
    """Scales `start` towards `size`, by secants of log size against log ε, within a bracket.

    It measures nothing itself: `propose` gives an ε, and `tell` takes the size that it gave. The
    caller decides when to stop. Sizes may be noisy, and need not fall as ε grows.

    Args:
        start: The first ε. Every later one is a multiple of it, before rounding.
        size: The wanted size.
        rounding: Turns a multiple of `start` into the ε to propose.
        dimension: A guess of the front's dimension. By default, one less than the objectives.
        log_limits: The least and the most that the logarithm of the multiple may become.

    >>> scaling = SizeScaling([0.1, 0.1], size=400, rounding=tuple)
    >>> for _ in range(3):
    ...     scaling.tell(round(scaling.propose()[0] ** -2))
    >>> round(float(scaling.best[0]), 3)
    0.05
    """

    def __init__(
        self,
        start: ArrayLike,
        size: float,
        rounding: Callable[[np.ndarray], Epsilon],
        dimension: float | None = None,
        log_limits: tuple[float, float] = (-math.inf, math.inf),
    ) -> None:
        self._start = np.asarray(start)
        self._size = size
        self._rounding = rounding
        self._dimension = len(self._start) - 1.0 if dimension is None else dimension
        self._log_limits = log_limits
        # A shift is the logarithm of a multiple of `start`.
        self._shift = 0.0
        self._bracket = Bracket()
        self._told: list[tuple[float, float]] = []  # each shift, with its size error

    def propose(self) -> Epsilon:
        """The ε to try next. It stays the same until `tell` is called."""
        return self._epsilon(self._shift)

    def tell(self, kept: float) -> None:
        """Take the size that the proposed ε gave."""
        error = size_error(kept, self._size)
        if self._told:
            last_shift, last_error = self._told[-1]
            if self._shift != last_shift:
                secant = (last_error - error) / (self._shift - last_shift)
                self._dimension = min(max(secant, _MIN_DIMENSION), len(self._start))
        self._told.append((self._shift, error))
        self._bracket.narrow(self._shift, too_fine=error > 0)

        step = min(max(error / self._dimension, -_MAX_STEP), _MAX_STEP)
        lowest, highest = self._log_limits
        self._shift = min(max(self._shift + step, lowest), highest)
        if self._bracket.closed and self._shift not in self._bracket:
            self._shift = self._bracket.middle

    def within(self, tolerance: float) -> bool:
        """Whether the last size that was told has a `size_error` below `tolerance`, either way."""
        return bool(self._told) and abs(self._told[-1][1]) < tolerance

    @property
    def best(self) -> Epsilon:
        """The proposed ε whose size came nearest."""
        shift, _ = min(self._told, key=lambda told: abs(told[1]))
        return self._epsilon(shift)

    def _epsilon(self, shift: float) -> Epsilon:
        return self._rounding(self._start * math.exp(shift))
