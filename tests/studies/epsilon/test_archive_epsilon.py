"""`tune --for`, and the ε to paste that `tune` gives."""

import io

import numpy as np
import pytest

import moea
import studies
from studies.epsilon import tune

SMALL = {"size": 30, "evaluations": 1500, "pop_size": 20, "test_runs": 6}


def skewed(X):
    """A convex front in very different units, whose second objective is maximised."""
    g = 1 + X[:, 1]
    return np.column_stack([1e4 * X[:, 0], -1e-3 * g * (1 - np.sqrt(X[:, 0] / g))])


SKEWED = moea.Problem(skewed, [(0, 1)] * 2, 2, maximize=[False, True], vectorized=True)


@pytest.mark.parametrize("optimiser", ["eps-moea", "eps-nsga2"])
def test_the_tuned_epsilon_is_round_and_gives_the_size(optimiser, tmp_path, no_report):
    result = studies.tune_epsilon(SKEWED, optimiser=optimiser, budget=40, out=tmp_path, **SMALL)
    assert result.runs <= 40 and result.test.algorithms == ("tuned", "shared")
    assert all(float(f"{value:.2g}") == value for value in result.archive_epsilon)
    assert result.options == {"algorithm": optimiser, "absolute_epsilon": [*result.archive_epsilon]}
    front = moea.solve(SKEWED, **result.options, evaluations=1500, pop_size=20, seed=99).F
    assert len(front) == pytest.approx(30, rel=0.15)
    assert result.sizes == pytest.approx({"tuned": 30, "shared": 30}, rel=0.15)

    [case] = result.test.cases
    shared = result.test.sample(case, "shared").options["absolute_epsilon"]
    first, second = shared / result.test.boxes[case].sides
    assert first == pytest.approx(second, rel=0.01)
    assert studies.load(tmp_path).archive_epsilon == result.archive_epsilon
    with pytest.raises(ValueError, match="size was 30, now 31"):
        studies.tune_epsilon(SKEWED, optimiser=optimiser, out=tmp_path, **SMALL | {"size": 31})


def test_a_front_with_too_few_points_gets_the_coarsest_epsilon():
    steps = moea.Problem(lambda X: np.round([0, 1] + X * [1, -1], 1), [(0, 1)], 2, vectorized=True)
    result = studies.tune_epsilon(steps, optimiser="eps-nsga2", **SMALL)
    assert result.archive_epsilon == pytest.approx((0.1, 0.1), rel=0.1)
    assert any("has 11 points, not 30" in note for note in result.test.notes)


def test_tuning_static_gives_an_archives_epsilon_too(platypus_keeps):
    result = studies.tune_epsilon("dtlz2", n_obj=2, tuner="random", budget=5, **SMALL)
    angles = np.linspace(0, np.pi / 2, 600)
    dense = np.column_stack([np.cos(angles), np.sin(angles)])
    kept = platypus_keeps(dense, result.archive_epsilon, [False, False])
    assert len(kept) == pytest.approx(30, rel=0.3)


def test_the_command_shows_the_line_to_paste_and_compare_takes_its_folder(epstune, tmp_path):
    options = "--evaluations 600 --pop-size 20 -j 1"
    done = epstune(
        f"tune dtlz2 --for eps-moea --size 20 --budget 60 --test-runs 4 {options} --out t"
    )
    result = studies.load(tmp_path / "t")
    line = f"epsilons = {list(result.archive_epsilon)}"
    assert line in done.out and line in (tmp_path / "t" / "report.html").read_text()
    compared = studies.compare("dtlz2", "eps-moea:from=t", runs=2, evaluations=100)
    assert compared.samples[0].options == result.options


@pytest.mark.parametrize(
    ("problems", "options", "message"),
    [
        ("dtlz2", {"optimiser": "epsmoea"}, "Did you mean 'eps-moea'"),
        ("dtlz2,wfg4", {"optimiser": "eps-moea"}, "one problem at a time, not 2"),
        ("dtlz2", {"optimiser": "eps-moea", "shared": True}, "shared is an option for static"),
        ("dtlz2", {"size": 0}, "size must be a whole number from 1"),
    ],
)
def test_mistakes_are_named(problems, options, message):
    with pytest.raises(ValueError, match=message):
        studies.tune_epsilon(problems, **options)


@pytest.mark.parametrize(("typed", "starts"), [("y\n", True), ("\n", False), (None, True)])
def test_more_than_a_day_points_to_solve_and_asks(typed, starts, epstune, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return typed is not None

    monkeypatch.setattr("sys.stdin", Terminal(typed))
    monkeypatch.setattr(tune, "announce", lambda *_: 90_000)
    done = epstune("tune dtlz2 --tuner random --budget 5 --generations 2 --test-runs 2 -j 1")
    assert "epstune solve" in done.err and ("[y/N]" in done.err) == (typed is not None)
    assert done.code == (0 if starts else 2)


def test_a_size_that_depends_on_the_seed_is_settled_and_reported():
    small = {"size": 20, "evaluations": 1500, "pop_size": 20, "test_runs": 41}
    result = studies.tune_epsilon("dtlz7", optimiser="eps-moea", **small)
    assert result.runs <= 200 and result.sizes["tuned"] == pytest.approx(20, rel=0.15)
    assert any("depends much on the seed" in note for note in result.test.notes)
