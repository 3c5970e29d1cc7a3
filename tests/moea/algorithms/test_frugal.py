"""`frugal`: its promises, and its parts against plain versions."""

import itertools

import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from scipy.optimize import approx_fprime

from moea import InputError, Problem, get_problem, solve
from moea.algorithms.frugal import Frugal
from moea.algorithms.frugal.cube import keys
from moea.algorithms.frugal.front import best_rows, extent
from moea.algorithms.frugal.gains import Gains
from moea.algorithms.frugal.model import GaussianProcess
from moea.indicators import hypervolume
from moea.problems.variables import Binary, Categorical

pytestmark = pytest.mark.filterwarnings("error")


def recorded(fn, bounds, evaluations, algorithm=None, n_obj=2, size=None, seed=1, **options):
    """The result, and each batch that was evaluated."""
    batches = []

    def noting(X):
        batches.append(X.copy())
        return fn(X)

    problem = Problem(noting, bounds, n_obj, vectorized=True, **options)
    result = solve(problem, algorithm or Frugal(), evaluations=evaluations, size=size, seed=seed)
    return result, batches


def bowls(X):
    return np.column_stack([(X**2).sum(axis=1), ((X - 1) ** 2).sum(axis=1)])


@pytest.mark.parametrize("name", ["zdt1", "re34", "cre22"])
def test_it_beats_nsga2_with_a_quarter_of_the_evaluations(name):
    problem = get_problem(name)
    ours, theirs = solve(problem, "frugal", evaluations=150), solve(problem, NSGA2(), generations=6)
    box = problem.ideal, problem.nadir
    assert hypervolume(ours.F, *box) > max(hypervolume(theirs.F, *box), 0.6)


def test_a_larger_budget_extends_a_run_and_the_answer_is_the_best_of_all():
    _, short = recorded(bowls, [(-2, 2)] * 3, 61)
    result, long = recorded(bowls, [(-2, 2)] * 3, 150, size=10)
    X = np.vstack(long)
    np.testing.assert_array_equal(np.vstack(short), X[:61])
    assert len(np.unique(X, axis=0)) == result.evaluations == 150
    front = moocore.filter_dominated(bowls(X)).tolist()
    assert len(result.F) == 10 and all(f in front for f in result.F.tolist())
    assert moocore.is_nondominated(np.floor(front / result.absolute_epsilon)).sum() in range(8, 14)


def test_batches_are_multiples_of_the_option():
    _, batches = recorded(bowls, [(-2, 2)] * 3, 160, Frugal(batch=10))
    assert {len(X) % 10 for X in batches} == {0}
    with pytest.raises(InputError, match="batch must be a whole number"):
        solve(get_problem("zdt1"), Frugal(batch=0))


@pytest.mark.parametrize(("bounds", "count"), [([(0, 4), (-2, 2), (1, 5)], 125), ([(3, 3)] * 2, 1)])
def test_a_small_space_is_tried_once_and_the_run_ends(bounds, count):
    result, batches = recorded(bowls, bounds, 500, integer=True)
    every = list(itertools.product(*(range(low, high + 1) for low, high in bounds)))
    assert sorted(map(tuple, np.vstack(batches).tolist())) == every
    assert result.evaluations == count


def test_a_noisy_small_space_is_tried_again():
    result, batches = recorded(bowls, [(0, 2)] * 2, 40, integer=True, noisy=True)
    assert result.evaluations == len(np.vstack(batches)) == 40


def test_it_finds_the_right_categories_and_bits():
    def model(X):
        cost = (X[:, 1] != "steel") + (X[:, 2] != "round") * 1 + (X[:, 3:] != 1).sum(axis=1)
        return np.column_stack([X[:, 0] + cost, 1 - X[:, 0] + cost]).astype(float)

    kinds = [Categorical(["oak", "tin", "steel", "clay"]), Categorical(["flat", "round", "thin"])]
    result, _ = recorded(model, [(0, 1), *kinds, *[Binary()] * 8], 140)
    assert (np.abs(result.F.sum(axis=1) - 1) < 1e-9).sum() > 20


@pytest.mark.parametrize("bad", [np.nan, 1e30, 1e300])
def test_it_learns_to_avoid_failures_and_penalties(bad):
    failed = []
    for seed in range(3):
        result, batches = recorded(
            lambda X: np.where(X[:, :1] > 0.5, bad, bowls(X)), [(-1, 3)] * 3, 160, seed=seed
        )
        failed.append(np.vstack(batches)[60:, 0] > 0.5)
        assert hypervolume(result.F, [0, 0], [3, 3]) > 0.8
    assert np.mean(failed) < 0.4  # chance gives 0.625


def test_it_finds_a_tiny_feasible_region():
    def ball(X):
        return ((X - 0.5) ** 2).sum(axis=1) - 0.04  # two millionths of the space

    assert len(recorded(bowls, [(-2, 2)] * 4, 160, constraints=ball)[0].F) > 5


@pytest.mark.parametrize(
    "fn",
    [
        lambda X: np.full((len(X), 2), 7.0),
        lambda X: X[:, [0, 0]],
        lambda X: bowls(X) * [1e-290, 1e290],
        lambda X: np.round(bowls(X)),
    ],
)
def test_degenerate_objectives_spend_the_budget_quietly(fn):
    result, batches = recorded(fn, [(-2, 2), (0, 0), (1e-9, 1e3)], 60)
    assert result.feasible and len(np.unique(np.vstack(batches), axis=0)) == 60


def test_noise_does_not_wreck_it():
    rng = np.random.default_rng(1)
    result, _ = recorded(lambda X: bowls(X) + rng.normal(0, 0.3, (len(X), 2)), [(-3, 3)] * 5, 200)
    assert hypervolume(bowls(result.X), [0, 0], [5, 5]) > 0.75  # the true front has 0.86


@pytest.mark.parametrize(("n_obj", "n_var"), [(10, 200), (40, 50), (3, 3000)])
def test_many_objectives_and_variables(n_obj, n_var):
    result, _ = recorded(lambda X: X[:, :n_obj], [(0, 1)] * n_var, 60, n_obj=n_obj, size=1)
    assert (result.F.shape, result.evaluations) == ((1, n_obj), 60)


def test_it_meets_an_equality():
    with pytest.warns(UserWarning, match="linear_equalities"):
        result, _ = recorded(
            bowls, [(-2, 2)] * 3, 300, equalities=lambda X: X[:, 0] - X[:, 1] - 0.2
        )
    assert len(result.F) > 5


@pytest.mark.parametrize("n_obj", [2, 3, 4])
def test_gains_follow_exact_contributions(n_obj):
    points = np.abs(np.random.default_rng(1).normal(size=(130, n_obj)))
    points *= 0.9 / np.linalg.norm(points, axis=1, keepdims=True)
    front, new = points[:30], np.vstack([points[30:], points[:5] + 0.01])
    exact = [moocore.hypervolume(np.vstack([front, z]), ref=1) for z in new[:100]]
    gains = Gains(new, front, rays=64).values()
    assert np.corrcoef(gains[:100] ** n_obj, exact)[0, 1] > 0.85
    assert (gains[:100] > 0).all() and (gains[100:] < 0).all()


def test_the_chosen_points_are_nearly_the_best():
    x = np.random.default_rng(1).random(500)
    F = np.column_stack([x, 1 - x])
    even = np.column_stack([np.linspace(0, 1, 20), np.linspace(1, 0, 20)])
    assert hypervolume(F[best_rows(F, 20)], [0, 0], [1, 1]) > 0.99 * hypervolume(
        even, [0, 0], [1, 1]
    )


def test_the_extent_ignores_a_point_that_is_best_by_a_hair():
    F = np.array([[k, 10 - k] for k in range(11)] + [[-1e-9, 1e6]])
    np.testing.assert_allclose(extent(F).sides, [10, 10])


def test_the_model_finds_what_matters_and_the_edge_of_a_floor():
    rng, model = np.random.default_rng(1), GaussianProcess(6)
    U, new = rng.random((80, 6)), rng.random((500, 6))
    model.fit(U, np.maximum(U[:, 0] + U[:, 1] ** 2 - 0.8, 0), steps=40)
    assert model.scales[:2].min() > 3 * model.scales[2:].max()
    assert ((model.predict(new) > 0) == (new[:, 0] + new[:, 1] ** 2 > 0.8)).mean() > 0.97
    at = np.full(6, 0.8)
    slopes = approx_fprime(at, lambda u: model.predict(u[None])[0], 1e-4)
    np.testing.assert_allclose(model.gradients(at[None])[0], slopes, atol=1e-2)


def test_keys_tell_bit_strings_apart():
    X = np.array(list(itertools.product([0.0, 1.0], repeat=14)))
    assert len(set(keys(X))) == len(X)
