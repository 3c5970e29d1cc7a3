import os
from types import SimpleNamespace

import numpy as np
import pytest

import moea
import studies
from tuning.storage.store import Store

FLAGS = "--generations 12 --pop-size 16"
TUNE = f"{FLAGS} --tuner random --budget 9 --test-runs 2"
SMALL = {"generations": 12, "pop_size": 16}

DAM = """
    from moea import Problem

    def dam(x):
        return 1e6 * (1 + x[0] + x[1]), x[0] / 1000 - 1

    problem = Problem(
        dam, [(0, 1), (0, 1)], 2, maximize=[False, True], constraints=lambda x: [0.2 - x[0]],
        objective_names=["cost", "yield"],
    )
"""
# Each has the front x in [0.5, 1], and maximises x where its library can.
LIBRARIES = {
    "pymoo": """
        from pymoo.core.problem import ElementwiseProblem

        class Model(ElementwiseProblem):
            def __init__(self):
                super().__init__(n_var=1, n_obj=2, n_ieq_constr=1, xl=0, xu=1)

            def _evaluate(self, x, out):
                out["F"], out["G"] = [x[0], -x[0]], [0.5 - x[0]]
    """,
    "platypus": """
        from platypus import Direction, Problem, Real

        model = Problem(1, 2, 1, function=lambda x: ([x[0], x[0]], [x[0]]))
        model.types[:] = Real(0, 1)
        model.directions[1] = Direction.MAXIMIZE
        model.constraints[:] = ">=0.5"
    """,
    "pygmo": """
        class Model:
            def fitness(self, x): return [x[0], -x[0], 0.5 - x[0]]
            def get_bounds(self): return [0], [1]
            def get_nobj(self): return 2
            def get_nic(self): return 1
    """,
}


def _model(body, options=""):
    return (
        f"import moea, os\ndef f(x):\n    {body}\np = moea.Problem(f, [(0, 1)] * 2, 2, {options})"
    )


def test_results_are_in_the_users_signs_units_and_names(epstune, write, tmp_path):
    write("dam.py", DAM)
    found = epstune("solve dam.py:problem --generations 40 --out s --json").json
    assert (found["problem"], found["objectives"]) == ("dam", ["cost", "yield"])
    assert found["lowest"][0] == pytest.approx(1.2e6, rel=0.02)
    assert found["highest"][1] == pytest.approx(-0.999, abs=2e-5)
    assert (tmp_path / "s/front.csv").read_text().startswith("cost,yield\n")


def test_tune_fixes_a_box_from_pilot_runs_and_stores_it(epstune, write, no_report):
    write("dam.py", DAM)
    done = epstune(f"tune dam.py {TUNE} -j 2 --out job --json")
    box = done.json["problems"][0]["box"]
    assert box["source"] == "pilot" and done.err.startswith("Estimated time")
    assert box["ideal"][0] < box["nadir"][0] and -0.999 >= box["ideal"][1] > box["nadir"][1] > -1
    sides = np.abs(np.subtract(box["ideal"], box["nadir"]))
    assert done.json["absolute_epsilon"] == pytest.approx(sides * done.json["epsilon"])
    assert done.json["hypervolume"]["tuned"] > 0.3
    with Store.read("job") as store:
        assert store.get("box dam (2)") == [box["ideal"], box["nadir"]]


@pytest.mark.parametrize(("each", "total"), [(1e-3, "1.5 s"), (0.3, "7.7 min")])
def test_the_estimate_follows_the_time_of_an_evaluation(monkeypatch, capsys, each, total):
    clock = [0.0]

    def f(x):
        clock[0] += each if clock[0] else 60  # the first call loads something
        return x

    monkeypatch.setattr(
        "studies.epsilon.estimate.time", SimpleNamespace(perf_counter=lambda: clock[0])
    )
    studies.compare(moea.Problem(f, [(0, 1)] * 2, 2), "gde,cogde", runs=4, progress=True, **SMALL)
    assert f"Estimated time: {total} for up to 8 runs" in capsys.readouterr().err  # 1,536 calls


@pytest.mark.parametrize("tuned", [False, True])
def test_the_estimate_counts_one_hypervolume_a_run(monkeypatch, capsys, tuned):
    clock = [0.0]

    def slow_hypervolume(*arguments):
        clock[0] += 2

    monkeypatch.setattr(
        "studies.epsilon.estimate.time", SimpleNamespace(perf_counter=lambda: clock[0])
    )
    monkeypatch.setattr("studies.epsilon.estimate.hypervolume", slow_hypervolume)
    entry, total = ("tuned:random:budget=10", "28 s for up to 14") if tuned else ("gde", "8 s for")
    studies.compare("dtlz2", entry, runs=4, progress=True, **SMALL)
    assert f"Estimated time: {total}" in capsys.readouterr().err


def test_a_box_of_the_users_own(epstune, write):
    write("dam.py", DAM)
    found = epstune(f"tune dam.py {TUNE} -j 1 --ideal 1e6,-0.999 --nadir 3e6,-1 --json").json
    assert found["absolute_epsilon"] == pytest.approx(np.multiply(found["epsilon"], [2e6, 1e-3]))


def test_scale_and_sign_do_not_change_the_tuning():
    def tuned(scale, **options):
        problem = moea.Problem(
            lambda x: np.array([x[0], 1 - x[0] ** 2 + x[1] / 8]) * scale, [(0, 1)] * 2, 2, **options
        )
        return studies.tune_epsilon(problem, tuner="random", budget=9, test_runs=2, jobs=2, **SMALL)

    plain, scaled = tuned([1, 1]), tuned([2**20, -1], maximize=[False, True])
    assert (plain.divisions, plain.hypervolume) == (scaled.divisions, scaled.hypervolume)


@pytest.mark.parametrize("library", LIBRARIES)
def test_other_libraries_problems_as_they_are(epstune, write, library):
    pytest.importorskip(library)
    write("model.py", LIBRARIES[library])
    solved = epstune(f"solve model.py {FLAGS} --json").json
    assert 0.5 <= solved["lowest"][0] < 0.6 and solved["highest"][0] > 0.9
    assert (solved["lowest"][1] > 0) == (library == "platypus")
    small = "--generations 4 --pop-size 8 -j 2 --json"
    tuned = epstune(f"tune model.py --tuner random --budget 5 --test-runs 1 {small}").json
    assert tuned["problems"][0]["box"]["ideal"][0] >= 0.5 and tuned["hypervolume"]["tuned"] > 0
    [row] = epstune(f"compare model.py -a gde --runs 2 {small}").json["results"]
    assert min(row["hypervolume"]) > 0


def test_a_function_that_takes_n_obj_makes_a_family(epstune, write):
    write("family.py", "import moea\ndef make(n_obj): return moea.get_problem('dtlz2', n_obj)")
    found = epstune(f"compare family.py:make -k 2,4 -a gde --runs 1 {FLAGS} -j 1 --json").json
    assert [row["n_obj"] for row in found["results"]] == [2, 4]


def test_nothing_feasible_is_said_and_is_no_front(epstune, write, no_report):
    write("m.py", _model("return x", "constraints=lambda x: [1]"))
    solved = epstune(f"solve m.py {FLAGS} --json")
    assert (solved.json["size"], solved.json["feasible"]) == (0, False)
    assert "No feasible point" in solved.err
    tuned = epstune(f"tune m.py {TUNE} -j 1 --out job")
    assert tuned.code == 2 and "no feasible point" in tuned.err
    compared = epstune(f"compare m.py -a gde,cogde --runs 2 {FLAGS} -j 1 --json")
    assert compared.json["results"][0]["hypervolume"] == [0, 0]
    assert "nothing feasible" in compared.err
    write("m.py", _model("return x", "constraints=lambda x: [0]"))
    assert epstune(f"tune m.py {TUNE} -j 1 --out job").code == 0


@pytest.mark.parametrize("body", ["return x[0], 5", "return 1, 1", "return -x[0] - 9, x[0] - 9"])
def test_constant_duplicate_and_negative_objectives_simply_work(epstune, write, body):
    write("m.py", _model(body))
    assert epstune(f"solve m.py {FLAGS} --json").json["hypervolume"] > 0
    tuned = epstune(f"tune m.py {TUNE} -j 1 --json").json
    assert min(tuned["absolute_epsilon"]) > 0 and min(tuned["hypervolume"].values()) > 0
    compared = epstune(f"compare m.py -a gde,cogde --runs 2 {FLAGS} -j 1 --json").json
    assert max(max(row["hypervolume"]) for row in compared["results"]) > 0


@pytest.mark.parametrize("command", [f"solve m.py {FLAGS}", f"tune m.py {TUNE} -j 2"])
def test_an_exception_shows_its_traceback_unless_it_counts_as_infeasible(epstune, write, command):
    write("m.py", _model("return x[0], 1 / int(x[0] < 0.9) - x[0]"))
    done = epstune(command)
    assert done.code == 2
    for words in ('m.py", line 3, in f', "ZeroDivisionError", "at x = [0.9"):
        assert words in done.err
    done = epstune(f"{command} --on-error infeasible")
    assert done.code == 0 and "counted as infeasible" in done.err


def test_nan_is_counted_and_prints_stay_out_of_the_json(epstune, write):
    write("m.py", _model("os.write(1, b'.'); return x[0], -x[0] if x[0] < 0.5 else float('nan')"))
    found = epstune(f"solve m.py {FLAGS} --json").json
    assert 0 < found["invalid"] < found["evaluations"] and found["highest"][0] < 0.5


def test_solve_evaluates_in_parallel(start_epstune, epstune, write, tmp_path):
    write("helper.py", "def g(x): return x[0], 1 - x[0] + x[1]")
    body = "open(f'{os.getpid()}.pid', 'w').close(); return helper.g(x)"
    write("m.py", "import helper\n" + _model(body))
    process = start_epstune(f"solve m.py {FLAGS} --jobs 2")
    out, err = process.communicate()
    assert process.returncode == 0, err
    workers = {int(path.stem) for path in tmp_path.glob("*.pid")}
    assert workers and not workers & {process.pid, os.getpid()}
    assert out.splitlines()[1:] == epstune(f"solve m.py {FLAGS}").out.splitlines()[1:]


def test_stored_runs_of_a_changed_file_are_not_reused(epstune, write, no_report):
    source = "import shapes\nk = float(open('k.txt').read())\n" + _model("return shapes.g(x, k)")
    files = {"m.py": source, "shapes.py": "def g(x, k): return x[0], k - x[0]", "k.txt": "1"}
    command = f"compare m.py -a gde --runs 1 {FLAGS} -j 1 --out job"
    edits = [
        ({}, 0),
        ({"m.py": "# A comment is no change.\n" + source}, 0),
        ({"m.py": source.replace("(0, 1)", "(0, 2)")}, 2),
        ({"shapes.py": "def g(x, k): return x[0], k - x[0] + (x[0] > 0.9999)"}, 2),
        ({"k.txt": "2", "m.py": source + "\n# loaded afresh"}, 2),
        ({}, 0),
    ]
    for edit, code in edits:
        for name, text in (files | edit).items():
            write(name, text)
        done = epstune(command)
        assert done.code == code and ("has changed" in done.err) == bool(code)


def test_stored_runs_of_a_changed_function_are_not_reused(tmp_path, no_report):
    def compare(fn):
        problem = moea.Problem(fn, [(0, 1)], 2, name="mine")
        return studies.compare(problem, "gde", runs=1, out=tmp_path, **SMALL).rows()

    def shifted(by):
        return lambda x: (x[0], by - x[0])

    assert compare(shifted(1)) == compare(shifted(1))
    with pytest.raises(ValueError, match=r"mine has changed.*values"):
        compare(shifted(2))
    with pytest.raises(ValueError, match=r"mine has changed.*code"):
        compare(lambda x: (x[0], 1 - x[0] + (x[0] > 0.9999)))
