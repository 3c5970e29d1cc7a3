"""Constraint values and further outputs in the store, the files and the command's output."""

import csv
import inspect
import json
import shutil
import sqlite3
import sys
from contextlib import closing

import numpy as np
import pytest

import studies
from moea import Categorical, Outcome, Problem
from studies.fronts.reader import read_front
from studies.report.solve.page import write_solve_report
from tuning.storage.store import FILE_NAME

RUN = {"algorithm": "nsga2", "pop_size": 10, "isolate": False}


def model(x):
    info = {"mass": 3 * x[1], "censored": "timeout", "note": "=1+1"}
    return Outcome([x[0], 1 - x[0] + x[1]], [0.3 - x[0], -x[1] - 1], info)


def impossible(x):
    return (x[0], -x[0]), [-1, 2 - x[0]]


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    "options", [{}, {"jobs": 2}, {"algorithm": "eps-moea", "asynchronous": True}]
)
def test_a_resumed_run_keeps_everything(tmp_path, options):
    problem = Problem(model, [(0, 1)] * 2, 2, constraint_names=["width", "depth"])
    for budget in 40, 50, 50:  # begun, extended, and found finished
        result = studies.solve(problem, evaluations=budget, out=tmp_path, **RUN | options)
        np.testing.assert_array_equal(result.constraints, [model(x).constraints for x in result.X])
        assert list(result.info) == [model(x).info for x in result.X]
    for name in "solutions.csv", "evaluations.csv":
        rows = rows_of(tmp_path / name)
        assert len(rows) > 1
        for row in rows:
            assert float(row["constraint:width"]) == 0.3 - float(row["x1"])
            assert float(row["info:mass"]) == 3 * float(row["x2"])
            assert row["info:note"] == "'=1+1"
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as db:
        [(names,)] = db.execute("SELECT constraints FROM job")
        trials = db.execute("SELECT config, constraints, status FROM trials").fetchall()
    assert json.loads(names) == ["width", "depth"]
    for config, values, status in trials:
        assert (json.loads(values), status) == (model(json.loads(config)["x"]).constraints, "done")


@pytest.mark.filterwarnings("ignore:Evaluating .* starting points again")
def test_the_new_columns_are_neither_objectives_nor_variables(tmp_path):
    out = tmp_path / "out"
    problem = Problem(model, [(0, 1)] * 2, 2, constraints=True)
    result = studies.solve(problem, evaluations=40, out=out, **RUN)
    front = read_front(out)
    assert (front.columns, front.variables) == ((0, 1), (2, 3))
    alone = shutil.copy(out / "solutions.csv", tmp_path)
    assert (read_front(alone).columns, read_front(alone).variables) == ((0, 1), (2, 3))
    assert read_front(alone, columns=["f1", "f2"]).variables == (2, 3)
    renamed = Problem(model, [(0, 1)] * 2, 2, constraints=True, variable_names=["a", "b"])
    for source in out, alone:
        again = studies.solve(renamed, evaluations=10, initial=source, **RUN)
        assert again.F[:, 1].min() <= result.F[:, 1].min()


@pytest.mark.parametrize("budget", [{"evaluations": 40}, {"generations": 150}])
def test_starting_points_of_the_same_model_bring_their_details(tmp_path, budget):
    file = tmp_path / "beam.py"
    imports = "from moea import Outcome, Problem\n"
    problem = "problem = Problem(model, [(0, 1)] * 2, 2, constraints=True)"
    file.write_text(imports + inspect.getsource(model) + problem)
    first = studies.solve(f"{file}:problem", out=tmp_path / "old", **RUN | budget)
    result = studies.solve(f"{file}:problem", initial=tmp_path / "old", evaluations=2, **RUN)
    assert len({*first.X[:, 0]} & {*result.X[:, 0]}) > 2
    np.testing.assert_array_equal(result.constraints, [model(x).constraints for x in result.X])
    assert list(result.info) == [model(x).info for x in result.X]


def test_the_closest_design_is_in_the_summary_and_the_report(tmp_path):
    problem = Problem(
        impossible, [(0, 1), Categorical(["oak", "ash"])], 2, constraint_names=["easy", "<hard>"]
    )
    for _ in range(2):  # run, and found finished
        closest = studies.solve(problem, evaluations=30, out=tmp_path, **RUN).closest
        shown = json.loads((tmp_path / "solve.json").read_text())["closest"]
        assert shown["variables"] == {"x1": closest.x[0], "x2": closest.x[1]}
        assert shown["constraints"] == {"easy": -1, "<hard>": 2 - closest.x[0]}
        assert shown["broken"] == list(closest.broken) == ["<hard>"]
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as db, db:  # as after a kill
        db.execute("DELETE FROM notes WHERE key = 'outcome'")
    page = write_solve_report(tmp_path).read_text(encoding="utf-8")
    assert f"violation of {closest.violation:.6g}, and breaks 1 of the 2 constraints" in page
    assert "&lt;hard&gt;" in page


def test_a_programs_values_keep_their_sign():
    code = "import sys\nfor line in sys.stdin: print(line.strip(), 0, -1 - float(line.split()[0]))"
    problem = Problem.from_command([sys.executable, "-c", code], [(0, 1)] * 2, 2, 2)
    closest = studies.solve(problem, evaluations=20, **RUN).closest
    assert closest.constraints == {"c1": 0, "c2": -1 - closest.x[0]}
    assert closest.broken == ("c2",)
