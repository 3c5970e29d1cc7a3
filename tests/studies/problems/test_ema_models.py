"""EMA Workbench models in the studies: from a file, on workers, resumed and edited."""

import csv
import runpy

import pytest

import moea
import studies
from tuning.errors import InputError

ema = pytest.importorskip("ema_workbench")


@pytest.fixture(autouse=True)
def no_page(monkeypatch):
    monkeypatch.setattr("studies.report.solve.page.write_solve_report", lambda out: None)


MODEL = """
import time
from ema_workbench import Constant, Constraint, Model, RealParameter, ScalarOutcome

def reservoir(release, price, inflow=1.0):
    time.sleep(0.002)
    with open(__file__ + ".log", "a") as log:
        log.write(".")
    return {"supply": release * inflow, "risk": price * release**2, "level": inflow - release}

model = Model("reservoir", function=reservoir)
model.levers = [RealParameter("release", 0, 1)]
model.uncertainties = [RealParameter("inflow", 0.5, 1.5)]
model.constants = [Constant("price", 3)]
model.outcomes = [
    ScalarOutcome("supply", kind=ScalarOutcome.MAXIMIZE),
    ScalarOutcome("risk", kind=ScalarOutcome.MINIMIZE),
    ScalarOutcome("level"),
]
reference = {"inflow": 0.8}
constraints = [Constraint("dry", outcome_names="level", function=lambda x: max(0, 0.2 - x))]
"""
SOLVE = "solve dam.py:model --algorithm gde --pop-size 10 --evaluations 30 --out run"


def test_a_file_is_solved_on_workers_resumed_and_refused_once_edited(epstune, write, tmp_path):
    write("dam.py", MODEL)
    assert epstune(f"{SOLVE} --jobs 2").code == 0
    with (tmp_path / "run/solutions.csv").open() as file:
        front = list(csv.DictReader(file))
    assert len(front) > 3
    for row in front:
        release = float(row["release"])
        assert release <= 0.6
        assert float(row["constraint:dry"]) == 0
        assert float(row["info:level"]) == pytest.approx(0.8 - release)
        assert float(row["supply"]) == pytest.approx(0.8 * release)
        assert float(row["risk"]) == pytest.approx(3 * release**2)
    calls = (tmp_path / "dam.py.log").read_text()
    assert epstune(SOLVE.replace(":model", "")).code == 0
    assert (tmp_path / "dam.py.log").read_text() == calls
    write("dam.py", MODEL.replace("0.8", "0.9"))
    refused = epstune(SOLVE)
    assert refused.code == 2
    assert "reference scenario" in " ".join(refused.err.split())


def test_constraints_under_another_name_are_not_dropped(epstune, write):
    write("dam.py", MODEL.replace("constraints =", "limits ="))
    refused = epstune(SOLVE)
    assert refused.code == 2
    assert "makes a Constraint" in " ".join(refused.err.split())


def test_an_error_of_the_workbench_in_the_file_names_its_line(epstune, write):
    write("dam.py", MODEL.replace('"reservoir"', '"my reservoir"'))
    refused = epstune(SOLVE)
    assert refused.code == 2
    assert "dam.py, line 11: EMAError" in refused.err


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"inflow": 0.8', '"inflow": 0.9'),
        ('"price", 3', '"price", 4'),
        ("0.2 - x", "0.3 - x"),
        ('outcome_names="level"', 'outcome_names="risk"'),
        ('"risk", kind', '"risk", variable_name="level", kind'),
    ],
)
def test_an_edited_object_is_noticed(write, tmp_path, old, new):
    def solve(text):
        names = runpy.run_path(str(write("dam.py", text)))
        options = {name: names[name] for name in ("reference", "constraints")}
        problem = moea.as_problem(names["model"], **options)
        studies.solve(problem, evaluations=6, out=tmp_path / "run")

    solve(MODEL)
    calls = (tmp_path / "dam.py.log").read_text()
    solve(MODEL)
    assert (tmp_path / "dam.py.log").read_text() == calls
    with pytest.raises(InputError, match="EMA"):
        solve(MODEL.replace(old, new))


def test_a_comparison_is_the_same_on_workers_and_from_python(write, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(write("dam.py", MODEL)))
    options = {name: names[name] for name in ("reference", "constraints")}
    problem = moea.as_problem(names["model"], **options)
    budget = {"runs": 2, "pop_size": 8, "generations": 2}
    alone = studies.compare("dam.py:model", "gde,cogde", **budget)
    shared = studies.compare(problem, "gde,cogde", jobs=2, **budget)
    scores = [[list(s.values["hypervolume"]) for s in result.samples] for result in (alone, shared)]
    assert scores[0] == scores[1]
    assert min(scores[0][0]) > 0
