"""Penalties and far outliers set no objective's scale, and honest fronts have none."""

import numpy as np
import pytest
from platypus import EpsilonBoxArchive, Problem, Solution

import moea
from moea.archives.outliers import has_wide_gap, is_outlier
from moea.epsilon.scale_notes import scale_notes
from moea.epsilon.thinning import find_epsilon
from studies.problems.loading import as_instances


def curve(seed, count=300):
    x = np.random.default_rng(seed).uniform(0.1, 1, count)
    return np.column_stack([x, 1 - x**0.5])


def penalised(x):
    return (x[0], 1e10) if x[0] < 0.1 else (x[0], 1 - x[0] ** 0.5 + x[1])


PENALTY = moea.Problem(penalised, [(0, 1)] * 2, 2)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "far",
    [
        [[0, 999]],
        [[0, 1e140]],
        [[0.05, 1e4], [0, 1e10]],
        [[0, 1e10], [1e10, -0.1]],
        [[1.1, -9999]],
        [[0.1 - k / 1000, 1e6 * k] for k in range(1, 100)],
    ],
)
def test_exactly_the_far_points_are_outliers(seed, far):
    front = np.vstack([far, curve(seed)])
    assert np.flatnonzero(is_outlier(front)).tolist() == list(range(len(far)))
    ordered = np.sort(front.T)
    assert has_wide_gap(ordered, np.diff(ordered))


@pytest.mark.parametrize("name", ["re31", "zdt3"])
@pytest.mark.parametrize("seed", range(3))
def test_skewed_and_disconnected_fronts_have_none(name, seed):
    problem = as_instances(name, None)[0].problem
    assert not is_outlier(moea.solve(problem, "nsga2", evaluations=3000, seed=seed).F).any()


@pytest.mark.parametrize("seed", range(3))
def test_a_run_on_a_skewed_front_is_as_without_the_rule(seed, monkeypatch):
    problem = as_instances("re31", None)[0].problem
    options = {"control": "sized", "size": 50, "evaluations": 3000, "seed": seed}
    with_rule = moea.solve(problem, "eps-moea", **options).F
    monkeypatch.setattr("moea.archives.search.has_wide_gap", lambda *_: False)
    assert np.array_equal(with_rule, moea.solve(problem, "eps-moea", **options).F)


def test_rounding_errors_tell_no_scale():
    front = np.column_stack([[*np.arange(30) * 1e-17, 1], -np.arange(31)])
    assert not is_outlier(front).any()


@pytest.mark.parametrize("digits", [2, None])
def test_a_penalty_costs_no_hypervolume_and_platypus_agrees(digits):
    clean = find_epsilon(curve(1), 29, digits=digits)
    F = np.vstack([curve(1), [0, 1e10]])
    found = find_epsilon(F, 30, digits=digits)
    assert found.outliers == (300,)
    assert found.full_hypervolume == clean.full_hypervolume
    assert found.hypervolume == pytest.approx(clean.hypervolume, rel=0.005)
    archive = EpsilonBoxArchive(found.archive_epsilon)
    for point in F:
        solution = Solution(Problem(1, 2))
        solution.objectives[:] = point.tolist()
        archive.add(solution)
    assert len(archive) == found.kept


@pytest.mark.parametrize("control", ["sized", "cogde"])
def test_a_sized_archive_keeps_its_scale(control):
    archive = moea.SizedArchive(30, control=control)
    archive.extend([[0, 1e10], *curve(2)])
    assert max(archive.absolute_epsilon) < 0.2
    assert archive.F[archive.outliers].tolist() == [[0, 1e10]]


def test_the_epsilon_to_paste_holds_on_a_model_with_a_penalty():
    result = moea.solve(PENALTY, "eps-moea", control="sized", evaluations=3000, size=30)
    assert max(result.absolute_epsilon) < 0.2
    assert "f2 = 1e+10" in result.notes[0]
    run = moea.solve(PENALTY, "eps-moea", absolute_epsilon=result.archive_epsilon)
    assert 21 <= len(run.F) <= 39


def test_notes_give_rows_and_own_signs():
    F = np.vstack([curve(1), [0, 1e10]]) * [1, -1]
    (note,) = scale_notes(F, [False, True], ["cost", "supply"], [0.02, 0.02], numbered=True)
    assert "point 301 (cost = 0, supply = -1e+10)" in note


@pytest.mark.parametrize(("epsilon", "warnings"), [(0.2, 1), (0.5, 0)])
def test_a_box_index_past_32_bits_is_warned_of(epsilon, warnings):
    F = 10 * curve(1) + [1e9, 0]
    notes = scale_notes(F, [False] * 2, ["cost", "risk"], [epsilon] * 2)
    assert ["cost" in note and "32-bit" in note for note in notes] == [True] * warnings


@pytest.mark.parametrize("penalised", [45, 55, 80])
def test_a_penalty_is_set_aside_also_where_most_points_have_it(penalised):
    x = np.linspace(0, 1, 100)
    has_penalty = np.arange(100) < penalised
    front = np.column_stack([x, 1 - x + 9999 * has_penalty])
    assert is_outlier(front).tolist() == has_penalty.tolist()
