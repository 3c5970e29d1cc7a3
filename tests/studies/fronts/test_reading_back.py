"""Whatever a command writes is read back whole by `epsilon`, `--initial` and `evaluate`."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest

import moea
import studies
from moea.indicators import nondominated
from studies.fronts import read_front
from studies.problems.initial import read_designs, read_initial
from tuning import InputError

NAMES = ["cost, net", 'the "risk"', "=sum", "höhe", "2030", "# pumps", "a;b", "seed", "seconds"]
NAMES += ["failure", "run", "id", "x 1", "algorithm", "time", "state", "rank", "-x"]
CATEGORIES = ["oak, old", "007", "=1+1", "#3", "Total", "nan", "1,5", "é"]
TRAITS = {
    "runs": {"runs": 2},
    "noise": {"noisy": True},
    "failures": {"on_error": "infeasible"},
    "plain": {},
}


class Model:
    """Two objectives that trade off along x[0], with a constraint and further outputs."""

    def __init__(self, trait, maximize, categories):
        self.trait, self.categories = trait, categories
        self.signs = np.where(maximize, -1, 1)

    def objectives(self, x):
        extra = x[1] / 1000 + x[2] / 1000 + self.categories.index(x[3]) / 1000
        return (self.signs * [x[0], 1 - x[0] + extra]).tolist()

    def __call__(self, x):
        if self.trait == "failures" and 0.3 < x[0] < 0.5:
            raise ValueError('no "flow",\nat all')
        f = self.objectives(x)
        if self.trait == "noise":
            f = f + np.random.normal(0, 0.01, 2)  # noqa: NPY002 - each evaluation is seeded
        info = {"mass": x[0], "note": "a, b", "pump error": bool(x[1] > 0)}
        return moea.Outcome(f, constraints=[x[0] - 0.8], info=info)


def odd_problem(seed, trait="plain"):
    rng = np.random.default_rng(seed)
    names = rng.permutation(NAMES).tolist()
    maximize = rng.permutation([True, False]).tolist()
    model = Model(trait, maximize, rng.permutation(CATEGORIES)[:3].tolist())
    variables = [(0, 1), (-2, 3), moea.Ordinal([0.5, 4, 6])]
    problem = moea.Problem(
        model,
        [*variables, moea.Categorical(model.categories)],
        n_obj=2,
        maximize=maximize,
        objective_names=names[:2],
        variable_names=names[2:6],
        integer=[False, True, False, False],
        constraints=True,
        constraint_names=names[6:7],
        name=f"odd{seed}",
    )
    return problem, model


@pytest.fixture(autouse=True)
def no_plots(monkeypatch):
    """Drawing takes most of the time, and no picture is read back."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)


def as_set(rows):
    return {tuple(row) for row in np.asarray(rows).tolist()}


def check_front(path, problem, F):
    front = read_front(path)
    assert front.names == tuple(problem.objective_names), path
    assert front.maximize == tuple(problem.maximize), path
    assert as_set(front.F) == as_set(F), path
    assert not [note for note in front.notes if note.startswith("Warning")], path


def check_designs(path, problem, X, F=None):
    """`X` has categories as indices. Without `F`, the objectives must count as unknown."""
    assert as_set(read_designs(path, problem).X) == as_set(X), path
    (start, known, *_), _ = read_initial(path, problem, [])
    if F is None:
        assert as_set(problem.to_indices(start)) == as_set(X), path
        assert np.isnan(known).all(), path
    else:
        points = np.column_stack([problem.to_indices(start), known])
        assert as_set(points) == as_set(np.column_stack([X, F])), path


def download(folder):
    """The explorer's file, put together from the page's data as its script does."""
    page = (folder / "report.html").read_text(encoding="utf-8")
    data = json.loads(re.search(r'type="application/json"[^>]*>(.*?)</script>', page, re.S)[1])

    def cell(column, value):
        if value is None:
            return ""
        return column["cells"][value] if "cells" in column else str(value)

    columns = [[c["cell"], *(cell(c, value) for value in c["values"])] for c in data["columns"]]
    columns += [data["labelCells"]] if data["labelCells"] else []
    path = folder.parent / f"{folder.name} selection.csv"
    path.write_text("".join(",".join(row) + "\n" for row in zip(*columns, strict=True)), "utf-8")
    return path


def evaluations_in(path):
    """The objectives of the usable rows and the number of all rows, by Python's own reader."""
    with open(path, newline="", encoding="utf-8-sig") as file:
        _, *rows = csv.reader(file)
    return [[float(row[0]), float(row[1])] for row in rows if row[0] and row[6] == "0.0"], len(rows)


@pytest.mark.parametrize(("seed", "trait"), list(enumerate(TRAITS)))
def test_the_files_of_solve_epsilon_and_evaluate(epstune, tmp_path, seed, trait):
    problem, _ = odd_problem(seed, trait)
    run, thin, again = tmp_path / "run", tmp_path / "thin", tmp_path / "again"
    result = studies.solve(
        problem, "nsga2" if trait != "noise" else "frugal",
        evaluations=40, size=4, seed=seed, out=run, **TRAITS[trait],
    )  # fmt: skip
    X = problem.to_indices(result.X)
    for path in (run / "solutions.csv", run / "front.csv", download(run)):
        check_front(path, problem, result.F)
    for path in (run, run / "solve.json", run / "solutions.csv", download(run)):
        check_designs(path, problem, X, result.F)
    usable, count = evaluations_in(run / "evaluations.csv")
    check_front(run, problem, result.F if trait == "noise" else usable)
    check_front(run / "evaluations.csv", problem, usable)
    assert as_set(X) <= as_set(every := read_designs(run / "evaluations.csv", problem).X)
    assert len(every) == count == len(read_initial(run / "evaluations.csv", problem)[0][0])

    chosen = epstune("epsilon", run / "solutions.csv", "--size", 3, "--out", thin, "--json").json
    kept = [result.F.tolist().index(f) for f in read_front(thin / "thinned.csv").F.tolist()]
    assert len(kept) == chosen["kept"]
    check_front(download(thin), problem, result.F)
    for path in (thin, thin / "epsilon.json", thin / "thinned.csv"):
        check_front(path, problem, result.F[kept])
        check_designs(path, problem, X[kept], result.F[kept])
    check_designs(download(thin), problem, X, result.F)

    robust = studies.evaluate(problem, run, repeats=2, out=again)
    for path in (again / "designs.csv", again / "evaluations.csv", download(again)):
        check_designs(path, problem, X)
    check_designs(again, problem, X[robust.nondominated])
    check_front(again, problem, robust.mean[robust.nondominated])
    for path in (again / "designs.csv", download(again)):
        check_front(path, problem, robust.mean)
    assert len(read_front(again / "evaluations.csv").F) == 2 * len(X)
    assert not [note for note in read_designs(again, problem).notes if "means" in note]


def test_the_files_of_compare(tmp_path):
    problems = dict(odd_problem(seed) for seed in (4, 5))
    settings = {"runs": 2, "pop_size": 8, "generations": 2}
    both, one = tmp_path / "both", tmp_path / "one"
    studies.compare(list(problems), ["nsga2"], out=both, **settings)
    for problem, model in problems.items():
        (X, F), _ = read_initial(both, problem)
        assert F.tolist() == [model.objectives(x) for x in X.tolist()]
        assert F.tolist() == read_front(both, part=problem.name).F.tolist()
    with pytest.raises(InputError, match="several problems"):
        read_front(both / "designs.csv")
    studies.compare([problem], ["nsga2"], out=one, **settings)
    for path in (one, one / "designs.csv"):
        check_front(path, problem, F)
        check_designs(path, problem, problem.to_indices(X), F)


def test_the_folder_of_tune_has_fronts_but_no_designs(epstune, no_report):
    flags = "--pop-size 8 --generations 2 --budget 20 --test-runs 2 --out tuned"
    assert epstune(f"tune zdt1 {flags}").code == 0
    assert read_front("tuned").names == ("f1", "f2")
    done = epstune("evaluate zdt1 tuned")
    assert (done.code, "stored without their designs" in done.err) == (2, True)


def line(x):
    return [x[0], 1 - x[0]]


def test_epsilon_finds_more_points_than_the_answer_holds(epstune):
    problem = moea.Problem(line, [(0, 1)], n_obj=2)
    start = np.array([[0.0]]), np.array([[0.0, 0.9]])  # is not evaluated, and beats its neighbours
    result = studies.solve(
        problem, "eps-moea", evaluations=200, size=10, thresholds=[0.7, None],
        initial=start, trust_initial=True, out="run",
    )  # fmt: skip
    assert len(result.F) < 20
    assert abs(epstune("epsilon run --size 30 --json").json["kept"] - 30) <= 1
    F = read_front("run").F
    assert (F[:, 0].min(), F[:, 0].max() <= 0.7) == (0, True)
    assert len(F[nondominated(F)]) > 60
    assert len(read_designs(Path("run"), problem).X) == len(result.F)
