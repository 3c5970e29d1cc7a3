"""The model behind evoca-race, against a plain Gaussian process."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal, norm, truncnorm

from tuning.tuners.evoca_race.scores import (
    cost_scores,
    impute_censored,
    model_scores,
    normal_scores,
    time_scores,
)
from tuning.tuners.evoca_race.surrogate import Observations, SparseGaussianProcess

RNG = np.random.default_rng(1)
POINTS = RNG.random((12, 2)) - 0.5
BOWL = 0.3 * 12 * (POINTS**2).sum(axis=1) / 2**0.5  # the prior mean, and its standard deviation


def observations(n_runs):
    configs = np.concatenate([np.arange(12), RNG.integers(12, size=n_runs - 12)])
    pairs = np.arange(n_runs) // 6
    return Observations(POINTS[configs], configs, pairs % 3, pairs, RNG.normal(size=n_runs))


RUNS = observations(30)


def covariances(logs, runs=RUNS):
    """Of the configurations' shared scores, the ratio of an instance's own, and of the runs."""
    (smooth, nugget, pair, noise, own), weights, trends = np.split(np.exp(logs), [5, 7])
    d = cdist(POINTS, POINTS, "euclidean", w=weights)
    shape = (1 + d + d**2 / 3) * np.exp(-d) + np.outer(BOWL, BOWL)
    for x, variance in zip(POINTS.T, trends, strict=True):
        shape += variance * (9 * np.outer(x, x) + np.outer(12 * x**2 - 1, 12 * x**2 - 1))
    shared = 1 + smooth * shape + nugget * np.eye(12)
    rows, same = np.ix_(runs.configs, runs.configs), runs.instances[:, None] == runs.instances
    luck = pair * (runs.pairs[:, None] == runs.pairs) + noise * np.eye(len(same)) + 4 * same
    return shared, own / smooth, shared[rows] + luck, same * shared[rows], own * same * shape[rows]


@pytest.mark.parametrize("n_runs", [30, 120])  # fewer and more runs per instance than features
def test_the_fit_is_exact_when_every_configuration_is_an_inducing_point(n_runs):
    model, runs, shares = (
        SparseGaussianProcess(np.arange(2), 3),
        observations(n_runs),
        np.array([0.5, 0.3, 0.2]),
    )
    posterior = model.fit(runs, np.arange(12), POINTS, shares)
    shared, ratio, common, own, _ = covariances(model._logs, runs)
    cross = shared[:, runs.configs] * (1 + ratio * shares[runs.instances])
    weights = np.linalg.solve(common + ratio * own, runs.scores - BOWL[runs.configs])
    assert posterior.means == pytest.approx(BOWL + cross @ weights)
    on_first = shared[0, runs.configs] * (1 + ratio * (runs.instances == 0)) + 4 * (
        runs.instances == 0
    )
    assert model.by_instance(0)[0] == pytest.approx(BOWL[0] + on_first @ weights)


def test_with_one_instance_the_covariance_is_exact_too():
    model, runs = SparseGaussianProcess(np.arange(2)), replace(RUNS, instances=np.zeros(30, int))
    posterior = model.fit(runs, np.arange(12), POINTS, np.ones(1))
    shared, _, common, _, _ = covariances(model._logs, runs)
    gain = shared[:, runs.configs] @ np.linalg.inv(common - 4)
    assert posterior.loadings @ posterior.loadings.T == pytest.approx(
        shared - gain @ shared[runs.configs]
    )


def test_a_censored_score_is_the_mean_above_its_bound():
    bounds = np.tile([-40.0, 0.5, 30], 2000)
    means, draws = impute_censored(
        bounds, np.ones(6000), np.full(6000, 2.0), np.random.default_rng(1)
    )
    expected = truncnorm.mean((bounds[:3] - 1) / 2, np.inf, 1, 2)
    assert means[:3] == pytest.approx(expected) and (draws > bounds).all()
    assert draws.reshape(-1, 3).mean(axis=0) == pytest.approx(expected, abs=0.1)


def test_learning_goes_up_the_likelihood_in_every_coordinate():
    def likelihood(logs):
        _, _, common, _, own = covariances(logs)
        return multivariate_normal(BOWL[RUNS.configs], common + own).logpdf(RUNS.scores)

    model = SparseGaussianProcess(np.arange(2), 3)
    start = model._logs.copy()
    slopes = [likelihood(start + step) - likelihood(start - step) for step in 1e-5 * np.eye(9)]
    model.learn(RUNS, 0)
    assert np.sign(model._logs - start).tolist() == np.sign(slopes).tolist()


def test_scores_follow_ranks_with_failures_last():
    scores = normal_scores(np.array([1e9, -3, np.inf, 0, 0]))
    assert scores == pytest.approx(norm.ppf([0.7, 0.1, 0.9, 0.4, 0.4]))


def test_scores_prefer_the_better_mean_where_ranks_would_not():
    rng = np.random.default_rng(1)
    risky, safe = rng.normal(-1, 0.1, 100) + 10 * (np.arange(100) < 25), rng.normal(0, 0.1, 100)
    costs = np.concatenate([risky, safe])
    assert np.diff(normal_scores(costs).reshape(2, -1).mean(axis=1)) > 0
    assert np.diff(model_scores(costs).reshape(2, -1).mean(axis=1)) < 0


def test_scores_fall_back_on_ranks_when_one_run_dwarfs_the_rest():
    costs = np.append(np.arange(199.0), 1e308)
    np.testing.assert_allclose(model_scores(costs), normal_scores(costs), atol=0.1)


def test_scores_ignore_unit_and_offset_and_put_failures_last():
    costs = np.append(np.random.default_rng(2).gamma(2, size=99), np.inf)
    scores = model_scores(costs)
    assert np.array_equal(np.argsort(scores), np.argsort(costs))
    assert np.array_equal(model_scores(1e-9 * costs - 1e-4), scores)
    assert not model_scores(np.full(5, np.inf)).any()


def test_a_few_runs_in_one_algorithm_teach_a_shared_trend_to_the_other():
    x = np.linspace(-0.5, 0.5, 12)
    points = np.column_stack([x, np.full(12, 0.5), np.zeros(12)])  # the last two: the algorithm
    runs = Observations(points, np.arange(12), np.zeros(12, int), np.zeros(12, int), 3 * x)
    model = SparseGaussianProcess(np.array([0, 1, 1]))
    model._logs[6] = 10  # the Matérn process sees nothing in common between the two
    model.fit(runs, np.arange(12), points, np.ones(1))
    low, high = model.predict(np.array([[-0.4, 0, 0.5], [0.4, 0, 0.5]])).means
    assert high > low + 0.3


def test_instances_get_one_scale_and_shares_by_their_spread():
    draws, instance = np.random.default_rng(3).uniform(-1, 1, 2000), np.arange(2000) % 2
    scores, shares = cost_scores(draws * np.array([1, 3])[instance], instance)
    assert scores.reshape(-1, 2).std(axis=0) == pytest.approx([1, 1], abs=0.02)
    assert shares[1] / shares[0] == pytest.approx(3, rel=0.1)


def test_lucky_runs_do_not_make_up_for_a_worse_mean_time():
    steady, erratic = np.full(100, 10.0), np.tile([0.01, 30, 30, 30], 25)
    times = np.concatenate([steady, erratic])
    assert np.diff(np.log(times).reshape(2, -1).mean(axis=1)) < 0
    scores, _ = time_scores(times, np.zeros(200, int), 100)
    assert np.diff(scores.reshape(2, -1).mean(axis=1)) > 0
