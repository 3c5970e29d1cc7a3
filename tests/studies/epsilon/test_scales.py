"""What the studies do and say where a front has a penalty, or values far from zero."""

import json
import subprocess
import sys

import moea
import studies
from studies.report.epsilon_formats import epsilon_for_optimisers


def penalised(x):
    return (x[0], 1e10) if x[0] < 0.1 else (x[0], 1 - x[0] ** 0.5 + x[1])


def test_a_penalty_does_not_stretch_the_box_of_a_tuning():
    problem = moea.Problem(penalised, [(0, 1)] * 2, 2)
    result = studies.tune_epsilon(
        problem, optimiser="eps-moea", size=20, budget=10, evaluations=600, test_runs=2
    )
    assert result.test.boxes[result.test.cases[0]].nadir[1] < 2
    assert max(result.archive_epsilon) < 0.2
    assert any("f2 = 1e+10" in note for note in result.test.notes)


def test_epsilon_names_the_objectives_the_outlier_and_the_overflow(tmp_path):
    rows = [f"{k / 5},{1e9 + k / 5}" for k in range(50)]
    path = tmp_path / "front.csv"
    path.write_text("\n".join(["supply,cost", "-1e10,999999999", *rows]))
    options = ["--columns", "cost,supply", "--maximize", "supply", "--size", "10"]
    command = [sys.executable, "-m", "studies", "epsilon", path, *options, "--score", "0.2,0.2"]
    done = subprocess.run(
        [*command, "--out", tmp_path / "o"], capture_output=True, encoding="utf-8", check=True
    )
    assert done.stdout.count("  # cost, supply\n") == 2
    assert "point 1 (cost = 1e+09, supply = -1e+10)" in done.stdout
    assert "values of cost lie over 2^31 boxes of ε = 0.2" in done.stdout
    assert json.loads((tmp_path / "o/epsilon.json").read_text())["outliers"] == [1]


def test_a_name_stays_inside_the_comment():
    lines = epsilon_for_optimisers([1, 2], ["a\nprint(1)", "b\r"])
    assert lines[1] == "  epsilons = [1.0, 2.0]  # a print(1), b"


def test_a_penalty_is_named_as_the_reason_for_an_untried_epsilon():
    result = moea.solve(moea.Problem(penalised, [(0, 1)] * 2, 2), evaluations=600, size=30, seed=1)
    assert not result.epsilon_tried
    assert any("not tried: a smooth surrogate cannot follow" in note for note in result.notes)
