"""`frugal`'s first evaluations, which it chooses by their expected gain in hypervolume."""

import moocore
import numpy as np
import pytest

from moea import Optimiser, get_problem, solve
from moea.algorithms.frugal import Frugal
from moea.algorithms.frugal.gains import Gains
from moea.algorithms.frugal.model import GaussianProcess
from moea.indicators import hypervolume


@pytest.mark.parametrize("n_obj", [2, 3])
def test_the_gain_over_draws_follows_the_exact_mean_improvement(n_obj):
    rng = np.random.default_rng(1)
    points = np.abs(rng.normal(size=(70, n_obj)))
    points *= 0.8 / np.linalg.norm(points, axis=1, keepdims=True)
    front = points[:10]
    draws = points[10:] + rng.uniform(0, 0.2, (60, 1)) * rng.normal(size=(8, 60, n_obj))
    volumes = [[moocore.hypervolume(np.vstack([front, z]), ref=1) for z in Z] for Z in draws]
    gains = Gains(draws, front, rays=64)
    assert np.corrcoef(gains.values() ** n_obj, np.mean(volumes, axis=0))[0, 1] > 0.9
    assert gains.best(1) == gains.values().argmax()


def test_a_chosen_point_covers_each_draw_as_it_came_out_there():
    # The second point is behind the first in either draw, and the third is ahead in one.
    draws = np.array([[0.1, 0.2, 0.95], [0.8, 0.9, 0.7]])[:, :, None].repeat(2, axis=2)
    assert Gains(draws, np.empty((0, 2)), rays=8).best(3).tolist() == [0, 2]


def test_a_column_of_kappas_gives_each_bound():
    U, new = np.random.default_rng(1).random((2, 12, 3))
    model = GaussianProcess(3)
    model.fit(U, np.sin(4 * U).sum(axis=1), steps=6)
    kappas = np.array([-1.0, 0.0, 2.0])
    bounds = model.predict(new, kappas[:, None])
    np.testing.assert_allclose(bounds, [model.predict(new, kappa) for kappa in kappas])
    assert (np.diff(bounds, axis=0) < 0).all()


@pytest.mark.parametrize("batch", [1, 4])
def test_it_starts_from_eight_solutions_and_goes_on_a_batch_at_a_time(batch):
    optimiser = Optimiser([(0, 1)] * 3, n_obj=2, algorithm=Frugal(batch=batch), evaluations=20)
    sizes = []
    while len(X := optimiser.ask()):
        optimiser.tell(X, np.column_stack([X[:, 0], 1 - X.prod(axis=1)]))
        sizes.append(len(X))
    assert sizes == [8] + [batch] * (12 // batch)


def test_twenty_evaluations_find_most_of_a_smooth_front():
    problem = get_problem("re21")  # whose whole front has 0.735
    fronts = [solve(problem, "frugal", evaluations=20, seed=seed).F for seed in range(5)]
    assert np.median([hypervolume(F, problem.ideal, problem.nadir) for F in fronts]) > 0.65


def test_many_variables_start_from_a_larger_design():
    assert len(Optimiser([(0, 1)] * 17, n_obj=2, evaluations=100).ask()) == 24
