"""Thresholds: the search, the answer and the ε are for the region of interest."""

import json
import subprocess
import sys

import moocore
import numpy as np
import pytest

import moea
import studies
from moea import InputError, Optimiser, Problem
from moea.problems.thresholds import with_thresholds

BOUNDS = [(0, 1)] * 6


def shifted(x):
    """ZDT1 with its optimum off the bounds. Its front is f2 = 1 - sqrt(f1)."""
    g = 1 + 9 * np.abs(x[1:] - 0.35).mean()
    return x[0], g - np.sqrt(x[0] * g)


def line(x):
    """Every design is on the front, from (0, 1) to (1, 0)."""
    return x[0], 1 - x[0]


def test_frugal_has_more_hypervolume_inside_than_without_thresholds():
    corner = [0.4, 0.6]
    wins = 0
    for seed in range(5):
        plain, focused = (
            moea.solve(Problem(shifted, BOUNDS, 2), evaluations=200, seed=seed, thresholds=given)
            for given in (None, corner)
        )
        assert focused.meets_thresholds
        assert np.all(corner >= focused.F)
        volumes = [moocore.hypervolume(each.F, ref=corner) for each in (plain, focused)]
        wins += volumes[1] > volumes[0]
    assert wins >= 4


def test_a_maximised_objective_has_its_threshold_from_below():
    def mirrored(x):
        return np.multiply(shifted(x), [1, -1])

    problem = Problem(mirrored, BOUNDS, 2, maximize=[False, True], thresholds=[None, -0.9])
    result = moea.solve(problem, evaluations=60)
    expected = moea.solve(Problem(shifted, BOUNDS, 2), evaluations=60, thresholds=[None, 0.9])
    assert np.array_equal(result.X, expected.X)
    assert result.F[:, 1].min() >= -0.9
    lifted = moea.solve(problem, evaluations=60, thresholds=[None, None])
    assert lifted.meets_thresholds is None
    assert np.array_equal(lifted.X, moea.solve(Problem(shifted, BOUNDS, 2), evaluations=60).X)
    assert problem.thresholds == (None, -0.9)


def test_the_size_and_the_epsilon_are_for_the_region():
    result = moea.solve(
        Problem(line, [(0, 1)], 2), evaluations=150, size=10, thresholds=[0.1, None]
    )
    assert len(result.F) == 10
    assert result.F[:, 0].max() <= 0.1
    assert max(result.archive_epsilon) == pytest.approx(0.1 / 10, rel=0.5)
    assert "within the thresholds" in " ".join(result.notes)


def test_another_algorithm_has_its_answer_cut():
    problem = Problem(line, [(0, 1)], 2)
    whole = moea.solve(problem, "nsga2", pop_size=20, generations=3)
    cut = moea.solve(problem, "nsga2", pop_size=20, generations=3, thresholds=[0.5, None])
    assert 0 < len(cut.F) < len(whole.F)
    assert np.array_equal(cut.F, whole.F[whole.F[:, 0] <= 0.5])


def test_the_nearest_designs_are_given_if_nothing_meets_them():
    optimiser = Optimiser([(0, 1)], 2, thresholds=[0.3, 0.3])
    X = np.array([[0.0], [0.2], [0.5], [0.8], [1.0]])
    optimiser.tell(X, [line(x) for x in X])
    result = optimiser.result()
    assert sorted(result.X[:, 0]) == [0.2, 0.5, 0.8]
    assert result.meets_thresholds is False
    assert result.archive_epsilon is None
    with pytest.warns(UserWarning, match="No design that was found meets"):
        result = moea.solve(Problem(line, [(0, 1)], 2), evaluations=40, thresholds=[-1, None])
    assert result.F.tolist() == [[0, 1]]


@pytest.mark.parametrize("given", [0.5, [1], [1, 2, 3], [np.nan, 1], ["1", 2], [True, 1], "ab"])
def test_bad_thresholds_are_refused(given):
    with pytest.raises(InputError, match="for each of 2 objectives"):
        moea.solve(Problem(line, [(0, 1)], 2), thresholds=given)


CALLS = []


def counted(x):
    CALLS.append(x[0])
    return line(x)


def test_a_run_resumes_with_other_thresholds_and_loses_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("studies.report.plots.save_front", lambda *args, **options: None)
    monkeypatch.setattr("studies.report.solve.page.write_solve_report", lambda out: None)

    def run(evaluations, thresholds):
        options = {"evaluations": evaluations, "thresholds": thresholds, "isolate": False}
        return studies.solve(Problem(counted, [(0, 1)], 2), out=tmp_path, **options)

    CALLS.clear()
    first = run(32, [0.3, None])
    again = run(32, [0.3, None])
    assert again.meets_thresholds
    assert np.array_equal(again.X, first.X)
    assert sorted(run(32, [None, 0.3]).X[:, 0]) == sorted(x for x in CALLS if x >= 0.7)
    assert sorted(run(32, None).X[:, 0]) == sorted(CALLS)
    assert len(CALLS) == 32
    longer = run(48, [None, 0.3])
    assert len(set(CALLS)) == len(CALLS) == 48
    assert sorted(longer.X[:, 0]) == sorted(x for x in CALLS if x >= 0.7)
    assert np.median(CALLS[32:]) > 0.7


def test_the_flag_replaces_those_of_a_problem_file(tmp_path):
    path = tmp_path / "model.py"
    path.write_text(
        "import moea\n"
        "problem = moea.Problem(lambda x: (x[0], 1 - x[0]), [(0, 1)], 2, thresholds=[0.2, None])\n"
    )
    assert studies.solve(str(path), evaluations=16, isolate=False).F[:, 0].max() <= 0.2
    flags = ["--evaluations", "16", "--thresholds", "none,-1", "--json"]
    command = [sys.executable, "-m", "studies", "solve", str(path), *flags]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    summary = json.loads(done.stdout)
    assert summary["thresholds"] == [None, -1]
    assert summary["meets_thresholds"] is False
    assert "meets the thresholds" in summary["notes"][0]


class Fixed(moea.Algorithm):
    """Evaluates one design again and again."""

    def __init__(self, name, design):
        self.name = name
        self.design = design

    def evolve(self, context):
        while True:
            yield context.evaluate(np.array([self.design]))


def test_a_compared_run_that_misses_the_thresholds_scores_nothing(recwarn):
    problem = Problem(lambda x: x, [(0, 1)] * 2, 2, thresholds=[0.5, 0.5])
    entries = [Fixed("inside", [0.45, 0.45]), Fixed("outside", [0.0, 0.55])]
    result = studies.compare(
        problem, entries, runs=2, evaluations=10, pop_size=4, ideal=[0, 0], nadir=[1, 1]
    )
    inside, outside = result.samples
    assert min(inside.values["hypervolume"]) > 0
    assert outside.values["hypervolume"] == (0, 0)
    assert not any(volume for _, volume in outside.progress)
    assert any("misses the thresholds" in note for note in result.notes)
    assert not recwarn.list


def test_a_comparison_measures_distances_to_the_true_front_within_the_thresholds():
    problem = with_thresholds(moea.get_problem("zdt1"), [0.3, None])
    rest = [0.0] * (problem.n_var - 1)
    entries = [Fixed("middle", [0.15, *rest]), Fixed("edge", [0.3, *rest])]
    result = studies.compare(problem, entries, runs=2, evaluations=4, pop_size=4, box="fixed")
    middle, edge = result.samples
    assert middle.values["igd"][0] < edge.values["igd"][0]
