"""`evaluate`: its statistics, its scenarios, its store, and what reads its folder."""

import csv
import json
import random
import statistics
import sys
from pathlib import Path

import numpy as np
import pytest

import moea
import studies
from studies.evaluating.binding import Accepted
from studies.evaluating.scenarios import read_scenarios
from studies.fronts import read_front
from studies.problems.initial import read_initial
from tuning.errors import InputError

MODEL = """
    import numpy as np
    import moea

    def dam(x, rain=1.0):
        with open("calls.log", "a") as log:
            log.write(".")
        if rain > 8 and x[0] > 0.7:
            raise ValueError("overtopped")
        return x[0] + x[1] + np.random.normal(0, 0.01), x[0] * rain

    problem = moea.Problem(dam, [(0, 1)] * 2, 2, maximize=[False, True], variable_names=["h", "w"])
"""


@pytest.fixture
def no_page(monkeypatch):
    monkeypatch.setattr("studies.report.robustness.page.write_page", lambda *arguments: None)


@pytest.fixture
def dam(write):
    write("dam.py", MODEL)
    write("designs.csv", "h,w\n0.2,0\n0.2,0.5\n0.8,0\n")
    write("rain.csv", "scenario,rain\ndry,0.5\nwet,2\n")
    return "evaluate dam.py:problem designs.csv --scenarios rain.csv --out held --json"


def calls():
    return len(Path("calls.log").read_text())


@pytest.mark.parametrize("seed", range(3))
def test_the_statistics_are_those_of_a_plain_loop(seed):
    def model(x, a=0.0, b=0.0):
        return None if x[1] + b > 1.6 else (x[0] + a * x[1], x[0] * b - x[1])

    def limit(x, a=0.0):
        return [x[0] * a + x[1] - 0.9]

    rng = np.random.default_rng(seed)
    X = rng.random((25, 2))
    scenarios = [{"a": a, "b": b} for a, b in [(0.1, 0.1), (0.3, 0.5), *rng.random((5, 2))]]
    problem = moea.Problem(
        model, [(0, 1)] * 2, 2, maximize=[False, True], constraints=limit, on_error="infeasible"
    )
    result = studies.evaluate(problem, X, scenarios=scenarios, isolate=False)
    costs = []
    for i, x in enumerate(X):
        worked = [s for s in scenarios if model(x, **s)]
        first, second = zip(*(model(x, **s) for s in worked), strict=True)
        share = sum(limit(x, s["a"])[0] <= 0 for s in worked) / len(scenarios)
        assert result.mean[i] == pytest.approx([statistics.mean(first), statistics.mean(second)])
        assert result.std[i] == pytest.approx([statistics.stdev(first), statistics.stdev(second)])
        assert result.worst[i].tolist() == [max(first), min(second)]
        assert (result.feasible[i], result.failures[i]) == (share, len(scenarios) - len(worked))
        costs.append(np.array([statistics.mean(first), -statistics.mean(second), -share]))
    beaten = [any((b <= a).all() and (b < a).any() for b in costs) for a in costs]
    expected = [cost[2] < 0 and not lost for cost, lost in zip(costs, beaten, strict=True)]
    assert result.nondominated.tolist() == expected


def test_designs_share_their_seeds_and_rounds_do_not():
    problem = moea.Problem(lambda x, a=0: (random.random(), x[0]), [(0, 1)], 2)
    given = {"repeats": 4, "scenarios": [{"a": 1}, {"a": 2}, {"a": 1}]}
    noise = studies.evaluate(problem, [[0.1], [0.9]], **given, isolate=False).values[:, :, 0]
    assert (noise[0] == noise[1]).all()
    assert len(set(noise[0])) == 12
    parallel = studies.evaluate(problem, [[0.9]], **given, jobs=2).values[0, :, 0]
    assert (parallel == noise[1]).all()
    other = studies.evaluate(problem, [[0.9]], **given, seed=2, isolate=False).values[0, :, 0]
    assert not set(other) & set(parallel)


def test_a_larger_job_adds_only_what_is_missing(epstune, write, dam, no_page):
    epstune(dam + " --repeats 2")
    assert calls() == 12
    write("rain.csv", "scenario,rain\nflood,3\nwet,2\ndry,0.5\n")
    grown = epstune(dam + " --repeats 3").json
    assert calls() == 27
    assert grown == epstune(dam.replace("held", "fresh") + " --repeats 3").json
    assert [design["nondominated"] for design in grown["designs"]] == [True, False, True]
    assert grown["designs"][2]["worst_scenario"][1] == "dry"
    write("dam.py", MODEL.replace("x[0] * rain", "x[0] * rain * 2"))
    changed = epstune(dam)
    assert changed.code == 2
    assert "other settings" in changed.err


def test_a_failure_ends_the_job_unless_it_is_to_be_counted(epstune, write, dam, no_page):
    write("rain.csv", "rain\n1\n9\n")
    stopped = epstune(dam)
    assert stopped.code == 2
    assert "{'rain': 9.0}" in stopped.err
    assert epstune("report held").code == 0
    assert "1 of its 2" in json.loads(Path("held/evaluate.json").read_text())["notes"][0]
    last = epstune(dam + " --on-error infeasible").json["designs"][2]
    assert (last["failures"], last["feasible"], last["mean"][1]) == (1, 0.5, 0.8)


def test_the_folder_is_read_but_its_means_are_never_taken_for_objectives(epstune, dam):
    summary = epstune(dam).json
    front = read_front("held")
    assert front.F.tolist() == [summary["designs"][i]["mean"] for i in (0, 2)]
    assert front.maximize == (False, True)
    assert front.X.tolist() == [[0.2, 0], [0.8, 0]]
    problem = moea.Problem(abs, [(0, 1)] * 2, 2, variable_names=["h", "w"])
    for name in "designs.csv", "solutions.csv", "evaluations.csv":
        Path("copy.csv").write_bytes(Path("held", name).read_bytes())
        (X, F, *_), _ = read_initial("copy.csv", problem)
        assert X[0].tolist() == [0.2, 0]
        assert np.isnan(F).all()
    page = Path("held/report.html").read_text(encoding="utf-8")
    assert "Still nondominated: 2" in page
    assert epstune("report held --out again").code == 0
    assert Path("again/designs.csv").read_bytes() == Path("held/designs.csv").read_bytes()
    with Path("held/evaluations.csv").open() as file:
        assert [row["info:scenario rain"] for row in csv.DictReader(file)] == ["0.5", "2.0"] * 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rian\n1\n2\n", "Did you mean 'rain'"),
        ("rain,h\n1,2\n", "does not take 'h'"),
        ("name,rain\na,1\nb,2\nTotal,3\n", "headed 'Total'"),
        ("1\n2\n", "needs a header"),
        ("name,rain\na,1\nb,\n", "row 3, column 2 (rain): expected a plain number, got ''"),
        ("rain,Rain\n1,2\n", "two columns set 'rain'"),
    ],
)
def test_bad_scenarios_are_refused_before_any_run(epstune, write, dam, text, message):
    write("rain.csv", text)
    refused = epstune(dam)
    assert refused.code == 2
    assert message in refused.err
    assert not Path("calls.log").exists()


def test_the_results_replace_no_input(epstune, dam):
    refused = epstune(dam.replace("held", "."))
    assert refused.code == 2
    assert "would replace" in refused.err


@pytest.mark.parametrize(
    "text",
    [
        "name,rain,soil\ndry,0.5,clay\nwet,2,sand\n",
        "Scenarios\n\nName;Rain;Soil\ndry;0,5;clay\n\nwet;2;sand\n",
        "rain\tsoil\tscenario\n0.5\tclay\tdry\n2\tsand\twet\n",
    ],
)
def test_a_table_needs_no_two_columns_of_numbers(write, text):
    found = read_scenarios(write("s.csv", text), Accepted({"rain": 1.0, "soil": None})).values
    assert repr(found) == repr([{"rain": 0.5, "soil": "clay"}, {"rain": 2.0, "soil": "sand"}])


def test_no_scenario_is_dropped_as_a_summary(write):
    path = write("s.csv", "name,a,b\nlow,1,2\nmax,3,4\n")
    with pytest.raises(InputError, match="'max'"):
        read_scenarios(path, Accepted({"a": 0, "b": 0}))


def test_a_template_gets_the_columns_as_fields(epstune, write):
    Path("case").mkdir()
    write("case/beam.py.tmpl", "print({x} * {load}, len('{steel}'))")
    write("designs.csv", "x\n0.5\n")
    write("loads.csv", "load,steel\n2,S235\n6,S355JR\n")
    words = ["evaluate", "designs.csv", "--scenarios", "loads.csv", "--json", "--workdir", "case"]
    words += ["--command", f"'{sys.executable}' -S beam.py", "--template", "beam.py.tmpl"]
    words += ["--bounds", "x=0:1", "-k", "2"]
    assert epstune(*words).json["designs"][0]["mean"] == [2, 5]
    write("loads.csv", "load,steel,wind\n2,S235,1\n")
    assert "does not take 'wind'" in epstune(*words).err


def test_an_ema_model_gets_the_columns_as_uncertainties(write):
    ema = pytest.importorskip("ema_workbench")

    def lake(release=0.0, inflow=0.0, shape=None):
        return {"cost": release * inflow, "area": shape[0] * shape[1]}

    model = ema.Model("lake", lake)
    model.levers = [ema.RealParameter("release", 0, 1)]
    category = ema.em_framework.parameters.Category
    shapes = [category("small", (1, 2)), category("large", (2, 4))]
    model.uncertainties = [
        ema.RealParameter("inflow", 0, 9),
        ema.CategoricalParameter("shape", shapes),
    ]
    model.outcomes = [ema.ScalarOutcome(n, ema.ScalarOutcome.MINIMIZE) for n in ("cost", "area")]
    problem = moea.as_problem(model, reference={"inflow": 1, "shape": (1, 1)})
    path = write("s.csv", ",inflow,shape\n0,2,small\n1,6,large\n")
    assert studies.evaluate(problem, [[0.5]], scenarios=path, isolate=False).mean.tolist() == [
        [2, 5]
    ]


def test_a_folder_without_a_feasible_design_says_so(tmp_path, no_page):
    problem = moea.Problem(lambda x: (x[0], -x[0]), [(0, 1)], 2, constraints=lambda x: [1])
    result = studies.evaluate(problem, [[0.5]], isolate=False, out=tmp_path)
    assert not result.nondominated.any()
    with pytest.raises(InputError, match="was ever feasible"):
        read_front(tmp_path)
