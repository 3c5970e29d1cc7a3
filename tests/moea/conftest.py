import numpy as np
import pytest

from moea.operators.survival import Generation


@pytest.fixture(scope="session")
def make_pool():
    """A pool of `size` places with the rows of F, split and normalised; and its front's size."""

    def make(F, size):
        F = np.asarray(F, dtype=float)
        pool = Generation(size, 1, F.shape[1])
        pool.F[:, : len(F)] = F.T
        pool.X[: len(F), 0] = np.arange(len(F))
        front = pool.split(len(F))
        pool.normalise(front, len(F))
        return pool, front

    return make


@pytest.fixture(scope="session")
def random_front():
    """Mutually nondominated rows on a skewed, badly scaled simplex; some may be repeated."""

    def make(rng, count, n_obj, repeats=False):
        F = rng.dirichlet(np.full(n_obj, rng.choice([0.3, 1, 4])), count)
        F = F * 10.0 ** rng.integers(-3, 4, n_obj) - rng.integers(0, 3, n_obj) * 1e-3
        return F[rng.integers(0, count, count)] if repeats else F

    return make
