"""The algebra of Gaussian processes, against SciPy and finite differences."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.special import gamma, kv
from scipy.stats import truncnorm

from tuning.gaussian import inverse_root, matern, matern_gradient, normal_hazard, pairwise_distances

POINTS = np.random.default_rng(1).normal(size=(9, 3))


def test_distances_are_euclidean_and_never_nan_between_equal_points():
    found = pairwise_distances(POINTS[:4], POINTS)
    assert found == pytest.approx(cdist(POINTS[:4], POINTS), abs=1e-6)


def test_the_correlation_is_that_of_materns_definition():
    distances = np.array([0.01, 0.5, 2, 30])
    expected = 2**-1.5 / gamma(2.5) * distances**2.5 * kv(2.5, distances)
    assert matern(distances) == pytest.approx(expected)


def test_the_inverse_root_is_triangular_and_leaves_its_argument_alone():
    covariance = matern(cdist(POINTS, POINTS)) + 0.1 * np.eye(9)
    root = inverse_root(covariance)
    assert root @ root.T == pytest.approx(np.linalg.inv(covariance))
    assert not np.tril(root, -1).any()


def test_the_gradient_matches_finite_differences():
    weights = POINTS @ POINTS.T

    def total(log_factors):
        scaled = POINTS * np.exp(log_factors / 2)
        return (weights * matern(cdist(scaled, scaled))).sum()

    expected = [(total(step) - total(-step)) / 2e-5 for step in 1e-5 * np.eye(3)]
    assert matern_gradient(weights, POINTS, cdist(POINTS, POINTS)) == pytest.approx(expected)


def test_the_hazard_is_the_mean_of_a_truncated_normal_far_into_both_tails():
    bounds = np.array([-30, -1, 0, 2, 50])
    assert normal_hazard(bounds) == pytest.approx(truncnorm.mean(bounds, np.inf))
