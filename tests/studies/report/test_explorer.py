"""What an explorer holds, without a browser."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest

import moea
import studies
import tuning
from studies.report.explorer import Column, Explorer, embedding, size_steps
from studies.report.page import write_page
from studies.report.parts import Page, Section
from studies.report.solve.page import write_solve_report


def sphere(count, n_obj, seed=0):
    points = np.abs(np.random.default_rng(seed).normal(size=(count, n_obj)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def data_of(path):
    page = Path(path).read_text(encoding="utf-8")
    return json.loads(re.search(r'<script type="application/json">(.*?)</script>', page)[1])


def table_of(data, rows=None):
    """The columns by name, with text in place of a category's number."""

    def cells(column):
        values = [column["values"][row] for row in rows] if rows else column["values"]
        texts = column.get("categories")
        return [texts[value] if texts and value is not None else value for value in values]

    def heading(column):
        return column["cell" if column["kind"] == "output" else "name"]

    return {heading(column): cells(column) for column in data["columns"]}


def read_columns(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return {name: list(cells) for name, *cells in zip(*csv.reader(file), strict=True)}


def test_each_step_keeps_what_platypus_keeps_with_the_line_to_paste(platypus_keeps):
    maximize = [False, True, False]
    F = sphere(120, 3) * [1e4, -1, 0.01]
    F[0, 1] = np.nan
    F[1] = [-1, 1, -1]  # it dominates all, but is not eligible
    steps = size_steps(F, maximize, eligible=np.arange(120) != 1)
    assert [len(step.rows) for step in steps] == pytest.approx([5, 10, 20, 50, 100], rel=0.2)
    for step in steps:
        pasted = json.loads(re.search(r"epsilons = (.*)", step.paste)[1])
        assert sorted(step.rows) == [2 + row for row in platypus_keeps(F[2:], pasted, maximize)]
        assert "Platypus" in step.paste and "not tried" in step.remark


@pytest.mark.parametrize("F", [[[np.nan, 1.0]], [[1e300, 0.0], [0.0, 1.0]], [[1.0]] * 9])
def test_there_is_no_slider_for_what_no_archive_takes(F):
    assert size_steps(F, [False] * len(F[0])) == []


@pytest.mark.parametrize("seed", range(5))
def test_the_compromise_has_the_best_worst_objective_in_any_units(seed):
    front = sphere(30, 3, seed)
    scaled = (front - front.min(axis=0)) / np.ptp(front, axis=0)
    expected = min(range(30), key=lambda row: max(scaled[row]))
    dominated, barred, failed = [50, 2, 2], [0, 0, 0], [np.nan, 0, 0]
    F = np.vstack([front, dominated, barred, failed]) * [1e6, -1, 1e-6]
    explorer = Explorer("abc", [False, True, False], F, eligible=np.arange(33) != 31)
    assert embedding.page_data(explorer)["compromise"]["row"] == expected


def test_a_thousand_designs_of_any_width_stay_small(tmp_path):
    X = np.random.default_rng(0).random((400, 1000)).tolist()
    columns = [*(Column(f"x{v}", x) for v, x in enumerate(X)), Column("g", X[0], "constraint")]
    explorer = Explorer("abc", [False] * 3, sphere(1000, 3), columns)
    path = write_page(Page("", "", [Section("Pick", [explorer, "figures " * 300_000])]), tmp_path)
    held = table_of(data_of(path))
    assert 5.8e6 < path.stat().st_size <= 6e6
    assert held["g"] == X[0]
    assert f"{404 - len(held)} of the 401 further columns are left out" in path.read_text("utf-8")


def test_thinning_is_told_and_spares_the_designs_that_matter(monkeypatch):
    F = sphere(150, 2)
    steps = size_steps(F, [False] * 2, given={(0.1, 0.1): ""}, search=False)
    explorer = Explorer("ab", [False] * 2, F, [Column("row", range(150))], steps)
    whole = embedding.page_data(explorer)
    monkeypatch.setattr(embedding, "MAX_DESIGNS", 40)
    data = embedding.page_data(explorer)
    rows = table_of(data)["row"]
    assert not whole["notes"] and "holds 40 of the 150 designs" in data["notes"][0]
    assert data["labels"] == [str(row + 1) for row in rows]
    assert [rows[place] for place in data["steps"][0]["rows"]] == steps[0].rows
    assert rows[data["compromise"]["row"]] == whole["compromise"]["row"]
    assert set(F.argmin(axis=0)) <= set(rows)


def beam(x):
    return moea.Outcome([x[0], x[0] ** 0.5], constraints=[x[0] - 0.9], info={"mass": 2 * x[0]})


def beam_problem(noisy=False):
    options = {"constraints": True, "constraint_names": ["sag"], "noisy": noisy}
    return moea.Problem(beam, [(0, 1)], 2, maximize=[False, True], **options)


@pytest.mark.parametrize(
    ("algorithm", "runs", "noisy"), [("nsga2", 1, False), ("nsga2", 2, False), ("frugal", 1, True)]
)
def test_the_page_of_solve_has_the_table_of_its_solutions(tmp_path, algorithm, runs, noisy):
    settings = {"pop_size": 10, "evaluations": 40, "size": 5, "isolate": False}
    studies.solve(beam_problem(noisy), algorithm, out=tmp_path, runs=runs, **settings)
    data, file = data_of(write_solve_report(tmp_path)), read_columns(tmp_path / "solutions.csv")
    assert {"constraint:sag", "info:mass"} < set(file)
    assert ("noise:se:constraint:sag" in file) == noisy
    assert table_of(data) == {name: list(map(float, cells)) for name, cells in file.items()}
    advised = json.loads((tmp_path / "solve.json").read_text("utf-8"))["archive_epsilon"]
    assert [step["epsilon"] for step in data["steps"] if "advised" in step["remark"]] == [advised]


def test_each_design_of_a_run_under_way_has_its_own_outputs(tmp_path):
    def report(progress):
        if progress.evaluations == 30:
            write_solve_report(tmp_path / "run", tmp_path)

    settings = {"pop_size": 10, "evaluations": 40, "isolate": False, "callback": report}
    studies.solve(beam_problem(), "nsga2", thresholds=[None, 0.6], out=tmp_path / "run", **settings)
    held = table_of(data_of(tmp_path / "report.html"))
    assert len(held["x1"]) > 1
    assert held["info:mass"] == [2 * x for x in held["x1"]]
    assert held["constraint:sag"] == [x - 0.9 for x in held["f1"]]


def test_the_page_of_epsilon_agrees_with_its_files(epstune):
    F = sphere(60, 2) * [100, -1]
    lines = [f"{i:03};{a};{b};{i},5".replace(".", ",") for i, (a, b) in enumerate([(99, -2), *F])]
    Path("front.csv").write_text("\n".join(["name;cost;gain;width", *lines]))
    command = "epsilon front.csv --columns cost,gain --maximize gain --size 15 --out out --json"
    result = epstune(command).json
    data, thinned = data_of(result["report"]), read_columns("out/thinned.csv")
    steps = {tuple(step["epsilon"]): step for step in data["steps"]}
    assert {each: step["size"] for each, step in steps.items()} == {
        tuple(choice["archive_epsilon"]): choice["kept"] for choice in result["sizes"]
    }
    assert data["steps"][data["firstStep"]]["epsilon"] == result["archive_epsilon"]
    kept = table_of(data, steps[tuple(result["archive_epsilon"])]["rows"])
    assert sorted(kept["name"]) == sorted(thinned["name"])
    assert sorted(kept["width"]) == sorted(map(float, thinned["width"]))
    assert data["labels"] == [str(int(name) + 1) for name in table_of(data)["name"]]
    assert "left out: 1 of 61" in Path(result["report"]).read_text("utf-8")
    assert "report" in epstune(command).json  # it replaces its own page, but no other
    Path("out/report.html").write_text("mine")
    assert "report" not in epstune(command).json
    assert Path("out/report.html").read_text() == "mine"


def test_the_page_of_a_tuning_has_its_front_and_no_line_to_paste(epstune):
    def target(config, instance, seed):
        return {"score": config["x"], "size": config["x"] ** 2, "load": 1}

    space = tuning.Space({"x": tuning.Integer(1, 8)})
    options = {"costs": {"score": "max", "size": "min"}, "limits": {"load": 2}, "tuner": "random"}
    result = tuning.tune(target, space, budget=60, deterministic=True, out="job", **options)
    data = data_of(epstune("report job --json").json["report"])
    held = table_of(data)
    assert held["x"] == held["score"] == [member.config["x"] for member in result.front]
    assert held["load"] == [1] * len(result.front)
    assert held["x"][data["compromise"]["row"]] == result.best["x"]
    assert [step["paste"] for step in data["steps"]] == [""]
    assert "keeps its own report" in epstune("epsilon job/runs.csv --columns 1,2 --out job").out
    assert data_of("job/report.html") == data


def test_epsilon_keeps_the_numbers_of_designs_and_agrees_with_a_thorough_slider(epstune):
    F = sphere(19, 3) * [1, -1, 1]
    lines = [",".join(map(str, [*point, 100 + row])) for row, point in enumerate(F)]
    Path("front.csv").write_text(
        "\n".join(["minimize:a,maximize:b,minimize:c,info:design", *lines])
    )
    result = epstune("epsilon front.csv --size 5 --out out --json").json
    assert (result["objectives"], result["maximize"]) == (["a", "b", "c"], [False, True, False])
    assert data_of(result["report"])["labels"] == [str(100 + row) for row in range(19)]
    steps = size_steps(F, result["maximize"], thorough=True)
    assert list(steps[0].epsilon) == result["archive_epsilon"]


def test_the_worst_cases_of_evaluate_have_their_objectives_directions(tmp_path):
    studies.evaluate(beam_problem(), [[0.2], [0.5], [0.95]], out=tmp_path, isolate=False)
    columns = {column["name"]: column for column in data_of(tmp_path / "report.html")["columns"]}
    names = "worst f1", "worst f2", "feasible share"
    assert [columns[name]["maximize"] for name in names] == [False, True, True]
    assert columns["nondominated"]["categories"][columns["nondominated"]["atLeast"]] == "yes"
