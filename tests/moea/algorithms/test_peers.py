"""MOEA/D and hypeSMS-EMOA against plain versions of their steps, and against pymoo."""

import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.decomposition.pbi import PBI
from pymoo.optimize import minimize
from pymoo.problems import get_problem as pymoo_problem

from moea import get_problem, solve
from moea._kernels.rng import new_state
from moea.algorithms import hype_sms, moead
from moea.indicators import hypervolume


@pytest.mark.parametrize(("n_obj", "count"), [(2, 100), (3, 91), (3, 100), (6, 100), (10, 20)])
def test_weights_are_distinct_points_of_the_simplex(n_obj, count):
    weights = moead.weight_vectors(n_obj, count)
    assert len(np.unique(weights, axis=0)) == count
    assert weights.min() >= 0
    np.testing.assert_allclose(weights.sum(axis=1), 1)


@pytest.mark.parametrize("seed", range(10))
def test_a_child_replaces_the_neighbours_that_pymoos_pbi_says(seed):
    rng = np.random.default_rng(seed)
    weights, F = moead.weight_vectors(3, 30), rng.random((31, 3))
    ideal = F.min(axis=0)
    neighbours = np.array([rng.permutation(30)[:20]], np.uint32)
    held, offered = (
        PBI(theta=5).do(values, weights=weights, ideal_point=ideal, _type="one_to_one").ravel()
        for values in (F[:30], np.tile(F[30], (30, 1)))
    )
    X = np.arange(31.0)[:, None]
    directions = weights / np.linalg.norm(weights, axis=1, keepdims=True)
    moead.offer_child(X, F.T.copy(), np.zeros(31), F[:30].min(axis=0), directions, neighbours, 0)
    expected = {j for j in neighbours[0] if offered[j] <= held[j]}
    assert set(np.flatnonzero(X[:30, 0] == 30)) == expected


@pytest.mark.parametrize("seed", range(10))
def test_ranks_built_one_by_one_are_the_pareto_ranks(seed):
    F = np.random.default_rng(seed).integers(0, 8, (50, 3)).astype(float)
    rank, queue = np.zeros(50, np.int64), np.zeros(50, np.uint32)
    for i in range(50):
        hype_sms.rank_newcomer(F.T.copy(), np.zeros(50), rank, queue, i)
    expected = moocore.pareto_rank(F)
    assert np.array_equal(rank, expected - expected.min())


@pytest.mark.parametrize("seed", range(10))
def test_the_sampled_loser_contributes_about_the_least(seed):
    F = np.random.default_rng(seed).dirichlet(np.ones(3), 8)
    sampler, state = hype_sms.new_sampler(3, 8), new_state(seed)
    hype_sms.draw_samples(sampler, state)
    loser = hype_sms.least_contributor(F.T.copy(), np.arange(8, dtype=np.uint32), sampler, state)
    exact = moocore.hv_contributions((F - F.min(axis=0)) / np.ptp(F, axis=0) / 1.1, ref=1)
    assert exact[loser] <= exact.min() + 3 * np.sqrt(exact.min() / hype_sms.SAMPLES)


@pytest.mark.parametrize("name", ["moead", "hype-sms"])
def test_hypervolume_is_within_two_percent_of_pymoos(name):
    """A small case; benchmarks/optimisers/quality.py makes the same check at the paper's size."""
    size, generations = 28, 150
    peer = SMSEMOA(size)
    if name == "moead":
        weights = moead.weight_vectors(3, size)
        peer = MOEAD(weights, n_neighbors=20, decomposition=PBI(theta=5), prob_neighbor_mating=1)
    problem = pymoo_problem("dtlz2", n_var=7, n_obj=3)
    theirs = minimize(problem, peer, ("n_gen", generations), seed=1).F
    ours = solve(get_problem("dtlz2", 3, distance=5), name, pop_size=size, generations=generations)
    volumes = [hypervolume(F, [0] * 3, [1] * 3) for F in (ours.F, theirs)]
    assert volumes[0] == pytest.approx(volumes[1], rel=0.02)
