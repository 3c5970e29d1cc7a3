"""Objectives that come with starting points count only if they are this model's."""

import json
import random
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import moea
import studies
from moea.evaluation.batch import Evaluated
from moea.problems.outcome import Details
from studies.fronts import read_front
from studies.problems.initial import read_initial
from studies.report.solve.files import write_front
from studies.report.solve.page import _write_evaluations
from studies.solving.options import SolveOptions, make_job
from studies.solving.study import execute

MODEL = """
from moea import Problem
def model(x):
    with open("calls", "a") as log:
        print(*x, file=log)
    return x[0], {} + float(open("level.txt").read()) - x[0] + x[1]
problem = Problem(model, [({}, 1), (0, 1)], 2)
"""
X = np.column_stack([np.linspace(0, 1, 9), np.zeros(9)])


@pytest.fixture(autouse=True)
def in_a_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("studies.report.solve.page.write_solve_report", lambda folder: None)
    monkeypatch.setattr("studies.report.plots.save_front", lambda *_, **__: None)
    monkeypatch.setattr(moea.Result, "archive_epsilon", None)
    monkeypatch.setattr(moea.Result, "notes", ())
    Path("level.txt").write_text("1")
    Path("model.py").write_text(MODEL.format(0, 0))
    np.savetxt("line.csv", np.column_stack([X, X[:, 0], 1 - X[:, 0]]), "%.6g", ",")


def run(problem="model.py", **options):
    """The result, the verdict, and how often model.py was called."""
    Path("calls").unlink(missing_ok=True)
    defaults = {"algorithm": "gde", "pop_size": 10, "evaluations": 30, "isolate": False}
    job = make_job(SolveOptions(problem=problem, progress=True, **defaults | options))
    result, summary, _ = execute(job)
    calls = Path("calls").read_text().splitlines() if Path("calls").exists() else []
    Path("calls").unlink(missing_ok=True)
    return result, summary["initial"], len(calls)


def levels(result):
    return set(np.round(result.F[:, 1] + result.X[:, 0] - result.X[:, 1], 6))


@pytest.mark.parametrize("change", ["code", "data"])
def test_points_of_another_version_are_evaluated_again(change, capsys):
    run(out="old")
    assert run(initial="old", evaluations=1)[1:] == ("same model", 1)
    if change == "code":
        Path("model.py").write_text(MODEL.format(4, 0))
    else:
        Path("level.txt").write_text("5")
    result, verdict, _ = run(initial="old")
    assert (verdict, levels(result)) == ("other model", {5})
    assert "again: they come from another model" in capsys.readouterr().err
    result, verdict, _ = run(initial="old", trust_initial=True, out="vouched")
    assert verdict == "trusted" and 1 in levels(result)
    result, verdict, _ = run(initial="vouched")  # stale values do not become this model's
    assert (verdict, levels(result)) == ("refuted", {5})


def test_a_file_that_was_edited_in_its_folder_has_no_known_origin():
    run(out="old")
    Path("old/solutions.csv").write_text("f1,f2,x1,x2\n0,-9,0,0\n")
    result, verdict, _ = run(initial="old")
    assert (verdict, levels(result)) == ("refuted", {1})


@pytest.mark.parametrize(
    "options", [{}, {"algorithm": "eps-moea", "asynchronous": True}, {"out": "new"}]
)
@pytest.mark.parametrize(("level", "expected"), [(1, "confirmed"), (5, "refuted")])
def test_points_of_unknown_origin_are_checked_within_the_budget(options, level, expected):
    Path("level.txt").write_text(str(level))
    budget = 2 if expected == "confirmed" else 9
    result, verdict, calls = run(initial="line.csv", evaluations=budget, **options)
    assert (verdict, calls, result.evaluations) == (expected, budget, budget)
    assert levels(result) == {level} and sorted(result.X.tolist()) == X.tolist()


@pytest.mark.parametrize("level", [1, 5])
@pytest.mark.parametrize("stop_at", [1, 2, 5, 20])
def test_a_checked_run_resumes_as_if_unbroken(level, stop_at):
    def model(x):
        if len(calls) == trap:
            raise KeyboardInterrupt
        calls.append(tuple(x))
        return x[0], level - x[0] + x[1]

    problem, calls, trap = moea.Problem(model, [(0, 1)] * 2, 2), [], None
    unbroken, verdict, _ = run(problem, initial="line.csv")
    expected, calls, trap = calls, [], stop_at
    with pytest.raises(KeyboardInterrupt):
        run(problem, initial="line.csv", out="new")
    trap = None
    for _ in range(2):
        result, again, _ = run(problem, initial="line.csv", out="new")
        assert calls == expected and again == verdict and np.array_equal(result.F, unbroken.F)


@pytest.mark.parametrize(("declared", "expected"), [(True, "noisy"), (False, "refuted")])
def test_a_noisy_model_confirms_nothing(declared, expected):
    noisy = moea.Problem(lambda x: (x[0], 3 - x[0] + random.random()), [(0, 1)] * 2, 2)
    result, verdict, _ = run(noisy, initial="line.csv", noisy=declared)
    assert verdict == expected and result.F[:, 1].min() >= 2


def test_a_benchmark_and_a_vectorized_model_are_checked_too():
    rows = moea.Problem(
        lambda X: np.column_stack([X[:, 0], 1 - X[:, 0]]), [(0, 1)] * 2, 2, vectorized=True
    )
    assert run(rows, initial="line.csv")[1] == "confirmed"
    problem = moea.get_problem("dtlz2", 2)
    points = np.random.default_rng(1).random((5, problem.n_var))
    for shift, expected in (0, "confirmed"), (1, "refuted"):
        np.savetxt("dtlz.csv", np.hstack([points, problem.evaluate(points) - shift]))
        assert run("dtlz2", n_obj=2, initial="dtlz.csv")[1] == expected


def test_a_benchmark_confirms_its_constraint_values():
    old, _, _ = run("cre22", evaluations=100)
    assert old.constraints.size and run("cre22", initial=old)[1] == "confirmed"


def test_an_object_is_checked_since_its_values_may_have_changed():
    level = 1
    problem = moea.Problem(lambda x: (x[0], level - x[0] + x[1]), [(0, 1)] * 2, 2)
    run(problem, out="old")
    level = 5
    with pytest.warns(UserWarning, match="again: the model gave other values"):
        result = studies.solve(problem, "gde", pop_size=10, evaluations=30, initial="old")
    assert levels(result) == {5}


@pytest.mark.parametrize("as_arrays", [False, True])
@pytest.mark.parametrize(("level", "expected"), [(1, "confirmed"), (5, "refuted")])
def test_arrays_and_results_are_checked_too(as_arrays, level, expected):
    old, _, _ = run()
    Path("level.txt").write_text(str(level))
    result, verdict, _ = run(initial=(old.X, old.F) if as_arrays else old)
    assert (verdict, levels(result)) == (expected, {level})


def test_a_result_meets_a_constraint_function_anew():
    def problem(**options):
        return moea.Problem(lambda x: (x[0], 1 - x[0]), [(0, 1)] * 2, 2, **options)

    old = moea.solve(problem(), "gde", initial=X, evaluations=9)
    limited = problem(constraints=lambda x: [0.2 - abs(x[0] - 0.5)])
    result = moea.solve(limited, "gde", initial=old, evaluations=1)
    assert np.abs(result.X[:, 0] - 0.5).min() >= 0.2


def test_a_folder_that_was_forced_on_is_checked():
    run(out="old")
    Path("model.py").write_text(MODEL.format(4, 0))
    run(out="old", evaluations=40, force_resume=True)
    result, verdict, _ = run(initial="old")
    assert (verdict, levels(result)) == ("refuted", {5})


def test_a_changed_data_file_is_refused_and_each_forced_resume_warns(capsys):
    run(out="old")
    run(out="old", evaluations=40)
    assert "changed after" not in capsys.readouterr().err
    Path("level.txt").write_text("0")
    for _ in range(2):
        with pytest.raises(ValueError, match=r"level.txt changed after the run"):
            run(out="old", evaluations=60)
        run(out="old", evaluations=60, force_resume=True)
        assert "level.txt changed after the run" in capsys.readouterr().err
    Path("level.txt").write_text("1")
    result, verdict, _ = run(initial="old")
    assert (verdict, levels(result)) == ("refuted", {1})


@pytest.mark.skipif(not shutil.which("awk"), reason="needs awk")
@pytest.mark.parametrize("change", ["template", "patterns", "feasible", "included file"])
def test_a_program_that_runs_once_per_design_may_change_in_many_ways(change):
    def problem(**changes):
        options = {"template": "in.tmpl", "patterns": r"A (.*) (.*) (.*)", "feasible": "<=0"}
        return studies.template_problem("awk -f m.awk in", [(0, 1)] * 2, 2, 1, **options | changes)

    Path("m.awk").write_text('{getline level < $3; print "A", $1, level - $1 + $2, -1}')
    Path("in.tmpl").write_text("{x1} {x2} level.txt\n")
    Path("level.txt").write_text("1 deeper.inc")
    Path("deeper.inc").write_text("1")
    run(problem(), out="old", evaluations=4)
    if change == "included file":
        Path("deeper.inc").write_text("5")
        with pytest.raises(ValueError, match=r"deeper.inc changed after the run"):
            run(problem(), out="old", evaluations=8)
        assert run(problem(), initial="old", evaluations=4)[1] == "other model"
        return
    if change == "template":
        Path("in.tmpl").write_text("{x2} {x1} level.txt\n")
    other = {"patterns": r"A (\S+) (.*) (.*)", "feasible": ">=0"}
    changed = problem(**{change: other[change]} if change in other else {})
    with pytest.raises(ValueError, match="the program has changed"):
        run(changed, out="old", evaluations=4)
    assert run(changed, initial="old", evaluations=4)[1] == "other model"


def test_a_failed_check_refutes():
    problem = moea.Problem(lambda x: (x[0], 1 / int(0 < x[0] < 1)), [(0, 1)] * 2, 2)
    result, verdict, _ = run(problem, initial="line.csv", on_error="infeasible")
    assert verdict == "refuted" and result.evaluations == 30 and set(result.F[:, 1]) == {1}


def test_points_outside_the_bounds_are_left_out(capsys):
    Path("model.py").write_text(MODEL.format(0, 0.3))
    result, _, _ = run(initial="line.csv", evaluations=2)
    assert sorted(result.X.tolist()) == X[3:].tolist()
    assert "Left out 3 of 9 points" in capsys.readouterr().err
    problem = moea.Problem(lambda x: (x[0], -x[0]), [(0.3, 1), (0, 1)], 2)
    with pytest.warns(UserWarning, match="Left out 3 of 9 points"):
        assert len(moea.solve(problem, "gde", initial=X, evaluations=6).X) == 6


@pytest.mark.parametrize("trust", [None, True])
@pytest.mark.parametrize(
    ("column", "no", "yes"), [("Feasible", "FALSE", "true"), ("constraint violation", 0.4, 0)]
)
def test_rows_marked_infeasible_stay_so(trust, column, no, yes):
    Path("marked.csv").write_text(f"x1,x2,f1,f2,{column}\n0,0.1,0,0.1,{no}\n0,0.6,0,0.6,{yes}\n")
    problem = moea.Problem(lambda x: (x, [0.5 - x[1]]), [(0, 1)] * 2, 2, constraints=True)
    result, _, _ = run(problem, initial="marked.csv", trust_initial=trust)
    assert [0, 0.6] in result.X.tolist() and result.X[:, 1].min() >= 0.5


def test_a_limit_that_moved_past_the_middle_of_a_front_is_noticed():
    def model(x):
        return (x[0], 1 - x[0] + x[1]), [0.2 - abs(x[0] - 0.5)]

    result, _, _ = run(moea.Problem(model, [(0, 1)] * 2, 2, constraints=True), initial="line.csv")
    assert np.abs(result.X[:, 0] - 0.5).min() >= 0.2


LIMITED = """
from moea import Outcome, Problem
def model(x):
    info = {{"mass": 3 * x[0], "kind": "-O3", "ok": True, "list": [1, 2]}}
    return Outcome((x[0], 1 - x[0] + x[1]), [{} - x[1]], info)
problem = Problem(model, [(0, 1)] * 2, 2, constraint_names=["depth"])
"""


@pytest.mark.parametrize(
    ("source", "limit", "expected"),
    [
        ("old", 0.1, "same model"),
        ("copy.csv", 0.1, "confirmed"),
        ("copy.csv", 0.101, "refuted"),
        ("result", 0.1, "confirmed"),
        ("result", 0.101, "refuted"),
    ],
)
def test_kept_points_keep_their_constraints_and_outputs(source, limit, expected):
    Path("model.py").write_text(LIMITED.format(0.1))
    old, _, _ = run(out="old", evaluations=10)
    shutil.copy("old/solutions.csv", "copy.csv")
    Path("model.py").write_text(LIMITED.format(limit))
    result, verdict, _ = run(initial=old if source == "result" else source, evaluations=2)
    assert verdict == expected and len(old.X) > 2
    assert len(result.X) == (2 if expected == "refuted" else len(old.X))
    assert result.constraints[:, 0].tolist() == (limit - result.X[:, 1]).tolist()
    for x, info in zip(result.X, result.info, strict=True):
        assert info == {"mass": 3 * x[0], "kind": "-O3", "ok": True, "list": [1, 2]}


def test_a_folder_may_move():
    run(out="old")
    shutil.move("old", "moved")
    assert run(initial="moved/solutions.csv")[1] == "same model"


PIECES = [*"-+=@',;|\"# \té1a", "O3", "1e3", "0,5", "nan", "//", "\n", "Total", " #2"]


@pytest.mark.parametrize("seed", range(60))
def test_what_we_write_is_read_back_unchanged(seed):
    rng = random.Random(seed)

    def words(count):
        found = {}
        while len(found) < count:
            word = "".join(rng.choices(PIECES, k=rng.randint(1, 3)))
            if word.strip():
                found[word.strip()] = word
        return list(found.values())

    names = [name.strip() for name in words(5)]
    problem = moea.Problem(
        np.array,
        [(-1e9, 1e9), moea.Categorical(words(4)), moea.Categorical([-1.5, 2, 1e-7])],
        2,
        objective_names=names[:2],
        variable_names=names[2:],
    )
    count = rng.randint(1, 6)
    numbers = [rng.uniform(-1, 1) * 10 ** rng.randint(-20, 9) for _ in range(3 * count)]
    F = np.reshape(numbers[count:], (count, 2))
    indices = np.array([[x, rng.randrange(4), rng.randrange(3)] for x in numbers[:count]])
    violation = [rng.choice([0.0, rng.random()]) for _ in range(count)]
    G = -np.abs(F[:, :1])
    info = [{names[0]: x, "text": f"-{words(1)[0]}x", "list": [x, "a"]} for x in numbers[:count]]
    result = SimpleNamespace(
        X=problem.to_values(indices),
        F=F,
        constraint_names=["c1"],
        constraints=G,
        info=info,
        samples=None,
    )
    write_front(Path("out"), problem, result)
    about = {
        "objectives": names[:2],
        "variables": names[2:],
        "integer": problem.integer,
        "categories": {v: list(map(str, kind.values)) for v, kind in problem.kinds.items()},
    }
    made = [
        Evaluated(i, indices[i], F[i], violation[i], details=Details(G[i], G[i] > 0, info[i]))
        for i in range(count)
    ]
    _write_evaluations(Path("out/evaluations.csv"), about, made)
    for name, marks in ("solutions.csv", []), ("evaluations.csv", [violation]):
        details = []
        (X_read, F_read, *stated), _ = read_initial(f"out/{name}", problem, details)
        assert [each.constraints.tolist() for each in details] == G.tolist()
        assert [each.info for each in details] == info
        assert problem.to_indices(X_read).tolist() == indices.tolist()
        assert F_read.tolist() == F.tolist() and [each.tolist() for each in stated] == marks
    Path("out/solve.json").write_text(json.dumps({"objectives": names[:2]}))
    front = read_front("out/front.csv")
    assert front.F.tolist() == F.tolist() and list(front.header) == names[:2]
