"""The means of a noisy `frugal` run in its files, and after resuming."""

import csv
import json
import random

import numpy as np
import pytest
from scipy.stats import sem

import moea
import studies


def model(x):
    f = [x[0], 1 - x[0] + (x[1] - 0.4) ** 2 + random.gauss(0, 0.05)]
    return f, [0.2 - x[1] + random.gauss(0, 0.1)]


PROBLEM = moea.Problem(model, [(0, 1)] * 2, 2, constraints=True, constraint_names=["g"], noisy=True)
ARRAYS = "X", "F", "constraints", "samples", "standard_errors", "constraint_errors"


def table(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("asynchronous", [False, True])
def test_a_resumed_run_writes_the_means_of_its_evaluations(tmp_path, asynchronous):
    options = {"out": tmp_path, "asynchronous": asynchronous, "jobs": 2}
    studies.solve(PROBLEM, evaluations=50, **options)
    result = studies.solve(PROBLEM, evaluations=120, **options)
    made = table(tmp_path / "evaluations.csv")
    solutions = table(tmp_path / "solutions.csv")
    assert len(made) == 120 and len(solutions) > 3
    for row in solutions:
        own = [each for each in made if (each["x1"], each["x2"]) == (row["x1"], row["x2"])]
        assert int(row["noise:samples"]) == len(own) >= 3
        for name in "f2", "constraint:g":
            values = [float(each[name]) for each in own]
            assert float(row[name]) == pytest.approx(np.mean(values))
            assert float(row[f"noise:se:{name}"]) == pytest.approx(sem(values))
    noise = json.loads((tmp_path / "solve.json").read_text())["noise"]
    assert noise["standard_errors"] == result.standard_errors.tolist()
    assert "The values are means of" in (tmp_path / "report.html").read_text()
    others = [studies.solve(PROBLEM, evaluations=120, **options)]
    others += [] if asynchronous else [moea.solve(PROBLEM, evaluations=120)]
    for other in others:
        for name in ARRAYS:
            np.testing.assert_array_equal(getattr(other, name), getattr(result, name))


def test_the_solutions_are_read_back_without_their_errors(tmp_path):
    from studies.fronts import read_table
    from studies.problems.initial import read_initial

    result = studies.solve(PROBLEM, evaluations=80, out=tmp_path)
    (X, F, *_), _ = read_initial(tmp_path / "solutions.csv", PROBLEM)
    np.testing.assert_array_equal(np.hstack([X, F]), np.hstack([result.X, result.F]))
    assert read_table(tmp_path / "solutions.csv").details == [4, 5, 6, 7, 8]


def test_the_means_of_an_earlier_run_are_evaluated_again(tmp_path, epstune):
    model = tmp_path / "model.py"
    model.write_text(
        "import moea, random\n"
        "def f(x): return x[0] + random.random() / 9, 1 - x[0] + random.random() / 9\n"
        "problem = moea.Problem(f, [(0, 1)], 2, noisy=True)\n"
    )
    studies.solve(str(model), evaluations=40, out=tmp_path / "old", isolate=False)
    again = epstune("solve model.py --evaluations 20 --initial old --json")
    assert again.json["initial"] == "noisy"
