"""`find_epsilon`, against Platypus's archive and a plain scan."""

import numpy as np
import pytest

from moea import InputError, find_epsilon
from moea.archives.epsilon_box import BoxGrid
from moea.epsilon.rounding import round_value
from moea.indicators import hypervolume


def sphere(count, n_obj, seed=0):
    F = np.abs(np.random.default_rng(seed).normal(size=(count, n_obj)))
    return F / np.linalg.norm(F, axis=1, keepdims=True)


@pytest.mark.parametrize("seed", range(30))
def test_archive_is_platypus_archive(platypus_keeps, seed):
    rng = np.random.default_rng(seed)
    n_obj = int(rng.integers(2, 9))
    F = sphere(80, n_obj, seed) * rng.uniform(1, 1.2, (80, 1)) - rng.integers(0, 2, n_obj) / 2
    if seed % 2:  # ties, repeats, and points on the boxes' walls
        F, epsilon = F.round(1), rng.choice([0.1, 0.2, 0.25, 0.3], n_obj)
    else:
        epsilon = 10 ** rng.uniform(-12 if seed % 3 == 0 else -1.5, 0, n_obj)
    occupancy = BoxGrid(F).fill(epsilon)
    expected = platypus_keeps(F, epsilon, [False] * n_obj)
    assert (occupancy.kept().tolist(), occupancy.size) == (expected, len(expected))


@pytest.mark.parametrize(("n_obj", "size"), [(2, 20), (3, 40), (5, 20)])
def test_the_promise(platypus_keeps, n_obj, size):
    maximize = np.arange(n_obj) == 1
    front = (sphere(300, n_obj) - 0.3) * 100.0 ** np.arange(n_obj)
    F = np.vstack([front + 1, front, front[:20]]) * np.where(maximize, -1, 1)
    found = find_epsilon(F, size, maximize=maximize)
    assert platypus_keeps(F, found.absolute_epsilon, maximize) == found.indices.tolist()
    assert abs(found.kept - size) <= 0.05 * size
    assert (found.reason, found.nondominated) == (None, 300)

    box, archive = (front.min(axis=0), front.max(axis=0)), BoxGrid(front)
    scan = (archive.fill(f * np.ptp(front, axis=0)) for f in np.geomspace(0.005, 0.7, 500))
    shared = [hypervolume(front[f.kept()], *box) for f in scan if abs(f.size / size - 1) <= 0.05]
    assert found.hypervolume == pytest.approx(hypervolume(front[found.indices - 300], *box))
    assert max(shared) <= found.hypervolume < found.full_hypervolume


def test_fixed_values_stay_and_the_seed_repeats():
    F = sphere(300, 3)
    first, second = (find_epsilon(F, 20, fixed={1: 0.123}) for _ in range(2))
    assert first.absolute_epsilon[1] == 0.123 and 19 <= first.kept <= 21
    assert first.absolute_epsilon == second.absolute_epsilon


@pytest.mark.parametrize(
    ("F", "options", "kept", "reason"),
    [
        ([[1, 2], [2, 1], [2, 2], [1, 2]], {}, 2, "only 2 points"),
        ([[0, 0]], {}, 1, "only 1 point"),
        ([[1, 2, 7], [2, 1, 7]], {}, 2, "only 2 points"),
        (sphere(300, 2), {"fixed": {0: 2, 1: 2}}, 1, "every ε is fixed"),
        (sphere(300, 2), {"fixed": {0: 0.5}}, 2, "with the fixed ε"),
        ([[-1, 1], [1, -1]], {"size": 1}, 2, "either side of zero"),
    ],
)
def test_says_why_a_size_cannot_be(platypus_keeps, F, options, kept, reason):
    found = find_epsilon(F, **options)
    assert found.kept == kept and reason in found.reason
    assert len(platypus_keeps(F, found.absolute_epsilon, [False] * len(F[0]))) == kept


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"F": []}, "no point"),
        ({"F": [[1], [2]]}, "2 to 31 objectives"),
        ({"F": [[1, np.nan]]}, r"F\[0, 1\] must be finite"),
        ({"size": 0}, "size must be"),
        ({"digits": 0}, "digits must be a whole number from 1 to 15"),
        ({"quick": True}, "needs digits"),
        ({"maximize": [1]}, "True or False"),
        ({"fixed": {2: 0.1}}, "index from 0 to 1"),
        ({"fixed": {0: 0}}, "positive"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(InputError, match=message):
        find_epsilon(**{"F": [[1, 2], [2, 1]]} | options)


@pytest.mark.parametrize(("n_obj", "digits", "quick"), [(2, 2, False), (3, 1, False), (5, 3, True)])
def test_a_round_epsilon_keeps_what_is_stated(platypus_keeps, n_obj, digits, quick):
    maximize = np.arange(n_obj) == 1
    F = (sphere(400, n_obj) - 0.3) * 70.0 ** np.arange(n_obj) * np.where(maximize, -1, 1)
    found = find_epsilon(F, 40, maximize=maximize, digits=digits, quick=quick)
    assert [float(f"{value:.{digits}g}") for value in found.archive_epsilon] == [
        *found.archive_epsilon
    ]
    assert platypus_keeps(F, found.archive_epsilon, maximize) == found.indices.tolist()
    assert 38 <= found.kept <= 42 and found.reason is None
    assert np.isnan(found.hypervolume) == quick
    other = find_epsilon(F[::-1], 40, maximize=maximize, digits=digits, quick=quick, seed=7)
    assert other.archive_epsilon == found.archive_epsilon


@pytest.mark.parametrize(("n_obj", "drift"), [(2, 0.03), (3, 0.1), (4, 0.25)])
def test_a_round_epsilon_suits_other_points_of_the_front(n_obj, drift):
    found = find_epsilon(sphere(2000, n_obj), 60, digits=2, quick=True)
    epsilon, other = np.array(found.archive_epsilon), sphere(2000, n_obj, seed=1)
    shifts = np.random.default_rng(0).random((10, n_obj)) * epsilon
    assert BoxGrid(other).fill(epsilon).size == pytest.approx(60, rel=0.12)
    sizes = [BoxGrid(other + shift).fill(epsilon).size for shift in shifts]
    assert np.median(sizes) == pytest.approx(60, rel=drift)
    assert (found.caution, found.supported_size) == (None, found.kept)


def test_a_shift_of_the_grid_is_one_of_the_points():
    F, epsilon, shift = sphere(300, 3), np.array([0.125, 0.25, 0.0625]), np.array([0.5, 0.25, 0.75])
    assert BoxGrid(F).fill(epsilon, shift).size == BoxGrid(F + shift * epsilon).fill(epsilon).size


@pytest.mark.parametrize("n_obj", [2, 3, 6])
def test_too_few_points_get_the_coarsest_epsilon(n_obj):
    F = sphere(25, n_obj) * 10.0 ** np.arange(n_obj)
    found = find_epsilon(F, digits=2)
    assert (found.kept, found.supported_size) == (25, 25) and "coarsest" in found.reason
    for j, value in enumerate(found.archive_epsilon):
        coarser = np.array(found.archive_epsilon)
        coarser[j] = 2 * value
        assert coarser[j] > np.ptp(F[:, j]) or BoxGrid(F).fill(coarser).size < 25


def test_rounding_errors_are_no_points():
    found = find_epsilon([[0, 1], [0.5, 0.5], [0.5 + 1e-14, 0.5 - 1e-14], [1, 0]], digits=2)
    assert min(found.archive_epsilon) > 0.1


def test_sparse_points_support_a_smaller_size():
    found = find_epsilon(sphere(130, 2), digits=2, quick=True)
    assert found.reason is None and found.supported_size < 70
    assert f"about {found.supported_size}" in found.caution
    assert BoxGrid(sphere(5000, 2)).fill(np.array(found.archive_epsilon)).size > 150


@pytest.mark.parametrize(
    ("F", "fixed"),
    [
        ([[0, 0]], {}),
        ([[1, 2, 7.77], [2, 1, 7.77]], {}),
        (sphere(300, 3), {1: 0.12345}),
        (sphere(300, 2), {0: 0.5}),
        (np.column_stack([sphere(300, 2), np.full(300, 1234.5)]), {}),
        (sphere(300, 2) * [1e-200, 1e140], {}),
    ],
)
def test_round_values_in_corner_cases(platypus_keeps, F, fixed):
    found = find_epsilon(F, 20, fixed=fixed, digits=2, quick=True)
    for j, value in enumerate(found.archive_epsilon):
        assert value == fixed.get(j, float(f"{value:.2g}")) > 0
    assert platypus_keeps(F, found.archive_epsilon, [False] * len(F[0])) == found.indices.tolist()


def test_steps_among_round_values():
    assert [round_value(97.6, 2, steps) for steps in range(-1, 4)] == [97, 98, 99, 100, 110]
    assert [round_value(2e-7, 1, steps) for steps in (-2, -1, 1)] == [9e-8, 1e-7, 3e-7]
