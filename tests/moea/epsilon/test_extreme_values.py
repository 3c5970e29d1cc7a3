"""No values that a run can end with make its ε, or the notes on it, fail."""

import math
import sys

import numpy as np
import pytest

import moea
from moea.epsilon import advice

pytestmark = pytest.mark.filterwarnings("error")

LARGEST = sys.float_info.max
SCALES = [1, 1, 1, -1, 0, 5e-324, 1e-320, 1e-305, 1e-290, 1e-160, 1e140, 1e149, -1e149, 1e290]
OFFSETS = [0, 0, 0, 0, 1, -1e15, 1e149]
PENALTIES = [0, 0, 0, 1e30, 1e200, 1e300, LARGEST, math.inf, math.nan]
VIOLATIONS = [0, 1, 5e-324, 1e-300, 1e300, LARGEST]
BOUNDS = [(0, 1), (0, 1), (3, 3), (0, 1e-320), (0, 1e-300), (-1e300, 1e300), (1e15, 1e15 + 1)]


@pytest.fixture(autouse=True)
def short_trials(monkeypatch):
    monkeypatch.setattr(advice, "_USUAL_TRIAL_EVALUATIONS", 500)


def extreme_problem(rng):
    """A plane as the front, with units, penalties, violations and bounds drawn from the above."""
    n_obj = int(rng.integers(2, 4))
    bounds = np.array([(0, 1), *rng.choice(BOUNDS, 3)])
    spans = np.ptp(bounds, axis=1)
    scales = rng.choice(SCALES, n_obj)
    offsets = rng.choice(OFFSETS, n_obj)
    penalties = rng.choice(PENALTIES, n_obj)
    slope, cliff = rng.choice(VIOLATIONS, 2)
    edge = rng.choice([0.2, 0.5, 0.9])

    def model(X):
        with np.errstate(all="ignore"):
            U = (X - bounds[:, 0]) / np.where(spans > 0, spans, 1)
            position = U[:, : n_obj - 1]
            F = np.column_stack([position, 1 - position.mean(axis=1) + U[:, 2] / 10])
            F = F * scales + offsets + np.where(U[:, 2:3] > edge, penalties, 0)
            return F, np.where(U[:, 3] > edge, cliff, slope * (0.1 - U[:, 3]))

    return moea.Problem(model, bounds, n_obj, constraints=True, vectorized=True)


@pytest.mark.parametrize("seed", range(40))
def test_the_epsilon_is_absent_or_one_that_an_optimiser_takes(seed):
    rng = np.random.default_rng(seed)
    problem = extreme_problem(rng)
    size = int(rng.choice([1, 10, 100]))
    result = moea.solve(problem, "frugal", evaluations=260, size=size, seed=seed)
    assert all(isinstance(note, str) for note in result.notes)
    if result.archive_epsilon is None:
        assert not result.feasible or np.abs(result._record.front.points).max() > 1e150
    else:
        assert len(result.archive_epsilon) == problem.n_obj
        moea.check_options(problem, "eps-moea", absolute_epsilon=result.archive_epsilon)


@pytest.mark.parametrize("digits", [None, 2])
@pytest.mark.parametrize("scale", [5e-324, 1e-320, 1e-300, 1e-279, 1e-200, 1e148])
def test_find_epsilon_ends_in_any_units(scale, digits):
    along = np.arange(20.0)
    found = moea.find_epsilon(np.column_stack([along * scale, -along]), 20, digits=digits)
    assert all(1e-300 < value < math.inf for value in found.absolute_epsilon)
    if scale > 1e-280:
        assert found.kept == 20
