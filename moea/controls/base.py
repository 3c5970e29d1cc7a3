"""What the ε-dominance algorithm asks of an ε control."""

from collections.abc import Callable
from typing import Protocol

import numpy as np


class Control(Protocol):
    """Chooses the survivors when a pool has more nondominated solutions than places.

    ``select(size)`` reads the first ``size`` columns of the pool's ``Z``, fills the pool's
    ``chosen``, leaves the grid that it used in ``divisions`` and returns the boxes occupied.
    """

    divisions: np.ndarray

    @property
    def select(self) -> Callable[[int], int]: ...
