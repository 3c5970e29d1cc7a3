"""IBEA's ranking: a fitness from the additive ε indicator between each pair of solutions."""

from collections.abc import Callable

import numpy as np

from moea._kernels.elementary import exp
from moea._kernels.jit import bind, inline, kernel
from moea._kernels.simd import buffer, maximum
from moea.operators.ranking import scale_front

KAPPA = 0.05  # the authors' scaling factor


@inline
def _add_losses(
    Z: np.ndarray, rival: int, sign: float, shifts: np.ndarray, loss: np.ndarray
) -> None:
    """Add to each other solution's loss, or take from it, what ``rival`` inflicts on it.

    The indicator is the least shift that lets the rival dominate a solution. The authors divide it
    by its largest size, which is 1 once the objectives are scaled.
    """
    for i in range(loss.size):
        shifts[i] = -1.0
    for m in range(Z.shape[0]):
        row, value = Z[m], Z[m, rival]
        for i in range(loss.size):
            shifts[i] = maximum(shifts[i], value - row[i])
    shifts[rival] = np.inf
    for i in range(loss.size):
        loss[i] += sign * exp(shifts[i] * (-1 / KAPPA))


@kernel
def _remove_worst(
    F: np.ndarray,
    columns: np.ndarray,
    Z: np.ndarray,
    shifts: np.ndarray,
    losses: np.ndarray,
    spared: np.ndarray,
    size: int,
    count: int,
) -> None:
    """Remove the solution with the greatest loss, until ``size`` of ``count`` are left.

    A loss is minus the authors' fitness. That of a removed solution becomes minus infinity.
    """
    scale_front(F, columns[:count], Z)
    loss = losses[:count]
    for i in range(count):
        loss[i] = 0.0
    for rival in range(count):
        _add_losses(Z, rival, 1.0, shifts, loss)
    for _ in range(count - size):
        worst, greatest = 0, -np.inf
        for i in range(count):
            if loss[i] >= greatest and not spared[i]:
                worst, greatest = i, loss[i]
        loss[worst] = -np.inf
        _add_losses(Z, worst, -1.0, shifts, loss)


def ibea_order(F: np.ndarray, size: int, spared: np.ndarray) -> Callable[[int], np.ndarray]:
    """A call that gives IBEA's ``size`` survivors among so many columns of ``F``, best first.

    Columns that ``spared`` marks at the time survive anyway. It may mark up to ``size``.
    """
    shifts, losses = buffer((2, F.shape[1]))
    arguments = F, np.arange(2 * size), buffer(F.shape), shifts, losses, spared, size
    remove_worst = bind(_remove_worst, *arguments, later=1)

    def order(count: int) -> np.ndarray:
        remove_worst(count)
        left = np.flatnonzero(losses[:count] > -np.inf)
        return left[losses[left].argsort(kind="stable")]

    return order
