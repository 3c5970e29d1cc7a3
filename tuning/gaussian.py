"""The algebra of Gaussian processes, for evoca-race's model and for that of the importance."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np


def one_thread() -> AbstractContextManager[Any]:
    """BLAS threads would compete with the workers, and make the last bits depend on their count."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  (its own BLAS must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def inverse_root(matrix: np.ndarray) -> np.ndarray:
    """The triangular W for which W @ W.T is the inverse of a positive definite matrix."""
    from scipy.linalg.lapack import dpotrf, dtrtri

    return dtrtri(dpotrf(matrix.T)[0], overwrite_c=True)[0]


def squared_norms(rows: np.ndarray) -> np.ndarray:
    """Each row's sum of squares."""
    return np.einsum("ij,ij->i", rows, rows)


def pairwise_distances(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The Euclidean distance from each row of `left` to each row of `right`."""
    squares = left @ (-2 * right.T)
    squares += squared_norms(left)[:, None]
    squares += squared_norms(right)
    return np.sqrt(np.abs(squares, out=squares), out=squares)


def matern(distances: np.ndarray) -> np.ndarray:
    """The Matérn 5/2 correlation (1 + d + d²/3) exp(-d), where one length scale is d = √5."""
    result = distances / 3
    result += 1
    result *= distances
    result += 1
    result *= np.exp(-distances)
    return result


def matern_gradient(weights: np.ndarray, points: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """The gradient of `(weights * matern(distances)).sum()`, for symmetric weights.

    `distances` are those among `points`. The gradient is by the logarithm of each column's factor
    in the squared distance.
    """
    slopes = weights * (1 + distances) * np.exp(-distances) / -3
    return (points * (slopes.sum(axis=1)[:, None] * points - slopes @ points)).sum(axis=0)


def normal_hazard(z: np.ndarray) -> np.ndarray:
    """The mean of a standard normal variable that is known to exceed z."""
    from scipy.special import erfcx

    return np.sqrt(2 / np.pi) / erfcx(z / np.sqrt(2))
