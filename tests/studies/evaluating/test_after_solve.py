"""Where `solve` and `evaluate` meet: the hints, the folders, and an EMA model's uncertainties."""

import csv
import json
import shlex
import sys
from pathlib import Path

import pytest

import studies
from moea.errors import InputError

MODEL = """
    import moea

    def dam(x, rain=1.0):
        if x[1] > 0.7:
            raise ValueError("overtopped")
        return x[0] * rain, 1 - x[0] + x[1]

    problem = moea.Problem(dam, [(0, 1)] * 2, 2)
"""
PROGRAM = """
    import sys

    for line in sys.stdin:
        if line.strip():
            x = float(line.split()[0])
            print(x, 2 * x, -1, flush=True)
"""
LAKE = """
    import ema_workbench as ema

    def lake(release, inflow, depth=2.0):
        return {"cost": release * inflow, "level": depth - release}

    model = ema.Model("lake", lake)
    model.levers = [ema.RealParameter("release", 0, 1)]
    model.uncertainties = [ema.RealParameter(name, 0, 9) for name in ("inflow", "depth")]
    model.outcomes = [ema.ScalarOutcome(n, ema.ScalarOutcome.MINIMIZE) for n in ("cost", "level")]
    flood = ema.Constraint("flood", parameter_names="inflow", function=lambda q: max(0, q - 5))
    constraints = [flood]
"""
SHORT = ["-a", "nsga2", "--pop-size", "6", "--evaluations", "12", "--out", "my run"]


@pytest.fixture(autouse=True)
def no_drawing(monkeypatch):
    monkeypatch.setattr("studies.report.plots.save_front", lambda *args, **options: None)
    monkeypatch.setattr("studies.report.page._write_figure", lambda *args: "")


@pytest.mark.skipif(sys.platform == "win32", reason="the hint is split as a POSIX shell does")
@pytest.mark.parametrize(
    "model",
    [
        "dtlz2 -k 2",
        "dam.py --on-error infeasible",
        f"--command {shlex.quote(shlex.join([sys.executable, 'program.py']))} --bounds=-1:1 -k 2 "
        "--maximize 2 --constraints 1 --feasible '<=0' --no-empty-line",
    ],
    ids=["benchmark", "function", "program"],
)
def test_the_hints_work_as_printed(epstune, write, model):
    write("dam.py", MODEL)
    write("program.py", PROGRAM)
    solve = ["solve", *shlex.split(model), *SHORT]
    more = epstune(*solve).out.split("agree, add: ")[1].splitlines()[0]
    out = epstune(*solve, *more.split()).out
    assert "5 runs, 60 evaluations" in out
    assert ("--scenarios FILE, a table with columns among: rain" in out) == ("dam" in model)
    hint = out.split(", run: epstune ")[1].splitlines()[0]
    again = epstune(*shlex.split(hint), "--json").json
    with Path("my run/front.csv").open(encoding="utf-8") as file:
        front = [list(map(float, row)) for row in list(csv.reader(file))[1:]]
    for design, point in zip(again["designs"], front, strict=True):
        assert design["mean"] == pytest.approx(point)
        assert design["feasible"] == 1
        assert design["nondominated"]


def test_solve_leaves_a_folder_of_evaluate_alone(epstune, write):
    write("dam.py", MODEL)
    studies.evaluate("dam.py", [[0.5, 0.5]], isolate=False, out="my run")
    before = Path("my run/solutions.csv").read_bytes()
    assert "holds the results of evaluate" in epstune("solve", "dam.py", *SHORT).err
    assert Path("my run/solutions.csv").read_bytes() == before


def test_solve_does_not_call_another_job_s_report_its_own(epstune):
    epstune("compare dtlz2 -k 2 -a nsga2,ibea --runs 2 --pop-size 6 --generations 2 --out other")
    assert Path("other/report.html").is_file()
    out = epstune("solve", "dtlz2", *SHORT[:-1], "other", "--runs", "2").out
    assert "Wrote front.csv" in out
    assert "Report:" not in out


@pytest.mark.filterwarnings("ignore:ipyparallel")
def test_uncertainties_that_the_scenarios_set_need_no_reference(epstune, write):
    pytest.importorskip("ema_workbench")
    write("lake.py", LAKE)
    write("designs.csv", "release\n0.5\n")
    write("both.csv", "inflow,depth\n2,1\n6,3\n")
    done = epstune("evaluate lake.py designs.csv --scenarios both.csv --json")
    [design] = json.loads(done.out)["designs"]
    assert (design["mean"], design["feasible"]) == ([2, 1.5], 0.5)
    assert "reference" not in done.err
    with pytest.warns(UserWarning, match="own values: depth=2.0"):
        result = studies.evaluate("lake.py", [[0.5]], scenarios=[{"inflow": 4}], isolate=False)
    assert result.mean.tolist() == [[2, 1.5]]
    for scenarios in None, [{"inflow": 4}, {"depth": 1}]:
        with pytest.raises(InputError, match="inflow, which has no value"):
            studies.evaluate("lake.py", [[0.5]], scenarios=scenarios, isolate=False)
