"""The algebra that `frugal`'s Gaussian process and the ε's radial basis functions share.

Both fit an output by its excess over its least value, on a scale that is linear below a knee and
logarithmic above it. Both treat a floor, such as a violation of 0, as censored: the function goes
on below it, so that a smooth fit finds the floor's edge and does not blur it.
"""

import functools
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from threadpoolctl import ThreadpoolController

_MAX_EXCESS = 1e6  # times the median: a penalty such as 1e30 says no more than a large value does

_thread_pools = functools.cache(ThreadpoolController)


@contextmanager
def repeatable_arithmetic() -> Iterator[None]:
    """One BLAS thread, since their number changes the last bits, and no floating-point warnings.

    The caller clips or checks what may have overflowed.
    """
    # scipy brings a BLAS of its own, which can be limited only once it is loaded.
    import scipy.linalg  # noqa: F401

    with _thread_pools().limit(limits=1, user_api="blas"), np.errstate(all="ignore"):
        yield


def capped_excess(values: np.ndarray) -> np.ndarray:
    """How far each value lies above the least, with the most extreme ones capped."""
    excess = values - values.min()
    if not excess.any():
        return excess
    return np.minimum(excess, _MAX_EXCESS * np.median(excess[excess != 0]))


def warp(excess: np.ndarray, knee: float | np.ndarray) -> np.ndarray:
    """The excess on a scale that turns from linear to logarithmic at `knee`."""
    return np.log1p(excess / knee)


def unwarp(warped: np.ndarray, knee: float, largest: float) -> np.ndarray:
    """The inverse of `warp`, for values that are first clipped to lie from 0 to `largest`."""
    return knee * np.expm1(warped.clip(0, largest))


def depths_below_floor(
    whitening: np.ndarray, whitened: np.ndarray, max_iterations: int | None = None
) -> np.ndarray:
    """How far below their floor the censored outputs must lie for the fit to bend least.

    The depths are 0 or more, and minimise the norm of ``whitened - whitening @ depths``. If the
    solver does not converge they are all 0, so the floor stays flat.
    """
    from scipy.optimize import nnls

    try:
        return nnls(whitening, whitened, maxiter=max_iterations)[0]
    except RuntimeError:
        return np.zeros(whitening.shape[1])
