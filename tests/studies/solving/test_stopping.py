"""What `solve` keeps when its model changes pace, breaks down, or is signalled."""

import json
import os
import shutil
import signal
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import moea
import studies
from studies.results import evaluations as kept
from tuning.storage.store import Store

SMALL = {"algorithm": "gde", "pop_size": 20, "out": "out"}


@pytest.fixture(autouse=True)
def quick(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("studies.report.solve.page.write_solve_report", lambda folder: None)
    monkeypatch.setattr("studies.report.plots.save_front", lambda *_, **__: None)
    monkeypatch.setattr("moea.epsilon.advice.advise", lambda *_: None)


def stored():
    with Store.read("out") as store:
        return kept.evaluations(store, 2)


def log(x):
    with open("calls", "a") as file:
        print(json.dumps(x.tolist()), file=file)


def calls():
    path = Path("calls")
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


def line(x):
    return x[0], 1 - x[0] + x[1]


@pytest.mark.parametrize("isolate", [True, False])
@pytest.mark.parametrize(("quick_calls", "share"), [(100, 1.0), (1500, 1.0), (0, 0.2), (1500, 0.2)])
def test_slow_calls_among_quick_ones_are_stored_and_not_repeated(quick_calls, share, isolate):
    if isolate and sys.platform == "win32":
        pytest.skip("only POSIX sends a signal to one process")
    coordinator = os.getpid()

    def model(x):
        with open("count", "ab") as count:
            count.write(b".")
            is_slow = count.tell() > quick_calls and x[0] * 1e4 % 1 < share
        if is_slow and not Path("resumed").exists():
            if len(calls()) == 12:
                if os.getpid() == coordinator:
                    signal.raise_signal(signal.SIGINT)
                else:
                    os.kill(coordinator, signal.SIGINT)
                time.sleep(60)
            time.sleep(0.02)
        if is_slow:
            log(x)
        return line(x)

    problem = moea.Problem(model, [(0, 1)] * 6, 2)
    with pytest.raises(KeyboardInterrupt):
        studies.solve(problem, generations=90, isolate=isolate, **SMALL)
    slow = calls()
    assert len(slow) == 12
    assert all(x in [each.x.tolist() for each in stored()] for x in slow)
    Path("resumed").touch()
    os.remove("calls")
    result = studies.solve(problem, generations=90, isolate=isolate, **SMALL)
    again = [x for x in calls() if x in slow]
    whole = []
    plain = moea.Problem(lambda x: whole.append(x.tolist()) or line(x), [(0, 1)] * 6, 2, noisy=True)
    assert result.F.tolist() == moea.solve(plain, "gde", pop_size=20, generations=90).F.tolist()
    assert all(again.count(x) < whole.count(x) for x in slow)  # a cheap run repeats its clones


@pytest.mark.parametrize("failure", ["raises", "NaN"])
@pytest.mark.parametrize("budget", [200, 14])
def test_an_outage_stops_the_run_and_costs_none_of_its_budget(failure, budget):
    def model(x):
        if Path("down").exists() and len(calls()) >= 10:
            if failure == "NaN":
                return float("nan"), 0.0
            raise OSError("no licence")
        log(x)
        return line(x)

    problem = moea.Problem(model, [(0, 1)] * 2, 2, on_error="infeasible")
    Path("down").touch()
    with pytest.raises(moea.EvaluationError, match=r"stopped working(.|\n)*(no licence|NaN)"):
        studies.solve(problem, evaluations=budget, **SMALL)
    assert len(stored()) == 10
    os.remove("down")
    result = studies.solve(problem, evaluations=budget, **SMALL)
    assert result.invalid == 0 and len(calls()) == len(stored())
    assert (
        result.F.tolist() == moea.solve(problem, "gde", pop_size=20, evaluations=budget).F.tolist()
    )


def test_a_model_that_mostly_fails_has_no_outage():
    problem = moea.Problem(
        lambda x: line(x) if x[0] * 1e4 % 1 < 0.1 else None, [(0, 1)] * 9, 2, on_error="infeasible"
    )
    assert studies.solve(problem, evaluations=300, **SMALL).invalid > 150


def test_on_error_raise_tries_the_failures_of_a_finished_run_again():
    def model(x):
        return None if Path("flaky").exists() and x[1] > 0.8 else line(x)

    problem = moea.Problem(model, [(0, 1)] * 2, 2)
    Path("flaky").touch()
    assert studies.solve(problem, evaluations=40, on_error="infeasible", **SMALL).invalid
    os.remove("flaky")
    result = studies.solve(problem, evaluations=40, on_error="raise", **SMALL)
    assert (result.invalid, result.evaluations) == (0, 40)
    assert not any(each.failure for each in stored())


@pytest.mark.skipif(os.name != "posix", reason="signals")
@pytest.mark.parametrize("budget", [{"evaluations": 40}, {"generations": 2}])
@pytest.mark.parametrize("victim", ["worker", "program"])
def test_a_signal_from_outside_is_no_failure(victim, budget, write):
    source = """
        import os, signal, sys

        def model(x):
            with open("count", "ab") as count:
                count.write(b".")
                count.flush()
                if count.tell() == 30:
                    os.kill(os.getpid(), signal.SIGTERM)
            return x[0], 1 - x[0] + x[1]

        if __name__ == "__main__":
            for line in sys.stdin:
                print(*model(list(map(float, line.split()))), flush=True)
        else:
            import moea

            problem = moea.Problem(model, [(0, 1)] * 2, 2)
    """
    problem = write("model.py", source)
    if victim == "program":
        problem = moea.Problem.from_command([sys.executable, "model.py"], [(0, 1)] * 2, 2)
    assert studies.solve(problem, on_error="infeasible", **budget, **SMALL).invalid == 0
    assert Path("count").stat().st_size > 30


@pytest.mark.parametrize("unit", ["evaluations", "generations"])
def test_a_smaller_budget_leaves_the_better_front(unit, capsys):
    problem = moea.Problem(line, [(0, 1)] * 2, 2)
    studies.solve(problem, **{unit: 60}, **SMALL)
    files = {name: Path("out", name).read_text() for name in ("front.csv", "solve.json")}
    studies.solve(problem, **{unit: 20}, **SMALL)
    assert "keeps the front of an earlier run" in capsys.readouterr().err
    assert files == {name: Path("out", name).read_text() for name in files}
    studies.solve(problem, **{unit: 80}, **SMALL)
    assert Path("out/front.csv").read_text() != files["front.csv"]


@pytest.mark.parametrize("fault", [OverflowError, KeyboardInterrupt])
def test_no_fault_in_finding_the_epsilon_costs_the_front(fault, monkeypatch):
    def advise(*_):
        raise fault

    monkeypatch.setattr("moea.epsilon.advice.advise", advise)
    try:
        studies.solve(moea.Problem(line, [(0, 1)] * 2, 2), evaluations=40, **SMALL)
    except KeyboardInterrupt:
        pass
    else:
        assert "No ε to paste" in json.loads(Path("out/solve.json").read_text())["notes"][0]
    assert len(Path("out/front.csv").read_text().splitlines()) > 1


def test_a_copy_without_its_log_gets_a_clear_error(epstune, monkeypatch):
    def copy(progress):
        shutil.copy("out/store.sqlite", "copy")

    os.mkdir("copy")
    studies.solve(moea.Problem(line, [(0, 1)] * 2, 2), evaluations=20, callback=copy, **SMALL)
    folder = os.getcwd()
    monkeypatch.undo()
    done = epstune(f"report {folder}/copy")
    assert done.code == 2 and "store.sqlite-wal" in done.err


def test_an_outage_voids_all_the_failures_of_a_vectorized_call():
    def model(X):
        if Path("down").exists() and len(calls()) >= 2:
            raise OSError("no licence")
        log(X[0])
        return np.column_stack(line(X.T))

    problem = moea.Problem(model, [(0, 1)] * 2, 2, vectorized=True, on_error="infeasible")
    Path("down").touch()
    with pytest.raises(moea.EvaluationError, match="stopped working"):
        studies.solve(problem, "gde", generations=5, out="out")
    assert len(stored()) > 100 and not any(each.failure for each in stored())


def test_a_retry_that_fails_leaves_the_finished_front():
    problem = moea.Problem(lambda x: None if x[1] > 0.8 else line(x), [(0, 1)] * 2, 2)
    studies.solve(problem, evaluations=100, on_error="infeasible", **SMALL)
    front = Path("out/front.csv").read_text()
    with pytest.raises(moea.EvaluationError):
        studies.solve(problem, evaluations=100, **SMALL)
    assert Path("out/front.csv").read_text() == front


def test_a_folder_remembers_that_its_result_depends_on_timing():
    problem = moea.Problem(line, [(0, 1)] * 2, 2)
    for asynchronous in True, False:
        studies.solve(problem, evaluations=30, asynchronous=asynchronous, out="out")
        assert json.loads(Path("out/solve.json").read_text())["asynchronous"]
