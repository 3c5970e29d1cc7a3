"""`studies.solve` and the command: crashes, hangs, the store, and starting points from files."""

import csv
import faulthandler
import json
import os
import re
import signal
import sqlite3
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from joblib.externals.loky import get_reusable_executor

import moea
import studies
from studies.problems.initial import read_initial
from studies.report.solve.page import write_solve_report

WINDOWS = sys.platform == "win32"
CRASH = "exit status 11" if WINDOWS else "signal SIGSEGV"
KILL = 9  # Windows has no SIGKILL, but os.kill ends a process there with this status
SMALL = {"algorithm": "gde", "pop_size": 10}
MODEL = """
    import os, random, signal, time
    from moea import Categorical, Problem

    def model(x):
        with open("calls", "a+") as log:
            log.seek(0)
            if os.path.exists("trap") and len(log.readlines()) == 24:
                number = int(open("trap").read())
                os.remove("trap")
                os.kill(os.getppid(), number) if number else 1 / 0
                time.sleep(60)
            print(list(x), file=log)
        return x[0] + random.random() / 9, x[0] - (x[1] == "fir")

    problem = Problem(model, [(0, 1), Categorical(["oak", "fir"])], 2, maximize=[False, True])
"""
RUN = "solve model.py -a gde --pop-size 10 --evaluations 40 --out out --json"


@pytest.fixture(autouse=True)
def no_plots(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("studies.report.solve.page.write_solve_report", lambda folder: None)
    monkeypatch.setattr("studies.report.plots.save_front", lambda *_, **__: None)


@pytest.fixture(autouse=True)
def forkable():
    """The idle threads of joblib would make each worker a fresh interpreter, which is slow."""
    get_reusable_executor(max_workers=1, reuse=True).shutdown()


def calls():
    return Path("calls").read_text().splitlines()


def fragile(x):
    if x[1] > 0.8:
        faulthandler.disable()  # or it prints the stack of each crash
        os.kill(os.getpid(), signal.SIGSEGV)
    return x[0], 1 - x[0] + x[1]


def test_a_crash_is_one_failure_or_a_stop_with_its_input():
    problem = moea.Problem(fragile, [(0, 1)] * 2, 2)
    silent = moea.Problem(
        lambda x: None if x[1] > 0.8 else fragile(x), [(0, 1)] * 2, 2, on_error="infeasible"
    )
    expected = moea.solve(silent, generations=4, **SMALL)
    for jobs in 1, 2:
        result = studies.solve(problem, generations=4, on_error="infeasible", jobs=jobs, **SMALL)
        assert np.array_equal(result.X, expected.X)
        assert result.failures == {f"the worker crashed with {CRASH}": expected.invalid}
    with pytest.raises(moea.EvaluationError, match=CRASH + r", at x = \[.*, 0\.[89]"):
        studies.solve(problem, generations=4, **SMALL)


def test_a_hang_ends_at_the_timeout_or_the_time_limit():
    problem = moea.Problem(lambda x: time.sleep(600 * (x[0] == 1)) or (x[0], -x[0]), [(0, 1)], 2)
    options = SMALL | {"initial": [[0.5], [1]], "evaluations": 2}
    result = studies.solve(problem, timeout=1, on_error="infeasible", **options)
    assert result.X.tolist() == [[0.5]] and result.first_failure.startswith("timeout")
    assert studies.solve(problem, time_limit=0.3, **options).stopped == "time_limit"


def test_a_model_that_never_works_ends_with_its_error_and_can_be_mended(epstune, write):
    text = "from moea import Problem\nproblem = Problem(lambda x: (x[0], flow), [(0, 1)], 2)"
    write("model.py", text)
    done = epstune(RUN + " --on-error infeasible")
    assert done.code == 2 and "NameError: name 'flow'" in done.err and "line 2" in done.err
    write("model.py", text.replace("flow", "-x[0]"))
    assert epstune(RUN + " --on-error infeasible").json["invalid"] == 0


@pytest.mark.parametrize("number", [0, signal.SIGINT, signal.SIGTERM, KILL])
def test_a_stopped_run_ends_as_an_unbroken_one(epstune, start_epstune, write, number):
    if WINDOWS and number not in (0, KILL):
        pytest.skip("only POSIX sends a signal to one process")
    write("model.py", MODEL)
    whole = epstune(RUN.replace("--out out", "--out whole")).json
    expected = calls()
    os.remove("calls")
    write("trap", str(int(number)))
    if number == KILL:
        assert start_epstune(RUN).wait(120) == (KILL if WINDOWS else -KILL)
    else:
        assert epstune(RUN).code == (128 + number if number else 2)
        stopped = json.loads(Path("out/solve.json").read_text())
        assert stopped["stopped"] == ("interrupted" if number else "error") and stopped["size"]
    assert calls() == expected[:24]
    assert epstune(RUN + " -j 2").json["hypervolume"] == whole["hypervolume"]
    assert sorted(calls()) == sorted(expected) == sorted(set(expected))
    assert Path("out/solutions.csv").read_text() == Path("whole/solutions.csv").read_text()


def test_a_finished_run_is_given_again_and_a_larger_budget_extends_it(epstune, write):
    write("model.py", MODEL)
    first, count = epstune(RUN).json, len(calls())
    assert epstune(RUN).json == first and len(calls()) == count
    longer = epstune(RUN.replace("40", "55")).json
    assert len(calls()) == len(set(calls())) > count
    unbroken = epstune(RUN.replace("40", "55").replace("--out out", "")).json
    assert longer["hypervolume"] == unbroken["hypervolume"]
    assert "seed was 1, now 2" in epstune(RUN + " --seed 2").err
    write("model.py", MODEL + "    edited = True\n")
    assert re.search("the code has changed.*--force-resume", epstune(RUN).err)
    assert epstune(RUN + " --force-resume").code == 0


def test_a_replay_that_diverges_starts_from_what_was_paid_for(epstune, write):
    write("model.py", MODEL)
    epstune(RUN)
    with sqlite3.connect("out/store.sqlite") as db:
        db.execute(
            "UPDATE trials SET config = '{\"x\":[0.5,0.0]}', objectives = '[-9,9]' "
            "WHERE position = 3"
        )
    db.close()
    done = epstune(RUN.replace("40", "50"))
    assert "another course" in done.err and done.json["evaluations"] == 50
    assert (done.json["lowest"], done.json["size"]) == ([-9, 9], 1)
    assert len(calls()) == len(set(calls())) <= 50
    assert "another course" not in epstune(RUN.replace("40", "60")).err


def test_a_cheap_run_leaves_its_folder_free(epstune, write, monkeypatch):
    monkeypatch.setattr("moea.evaluation.pace.SLOW", 60)
    write("model.py", MODEL)
    for seed in 1, 2:
        assert epstune(f"solve model.py --generations 2 --out out --seed {seed}").code == 0


def test_the_report_of_a_run_that_is_under_way(write):
    def report(progress):
        if progress.evaluations == 20:
            pages.append(write_solve_report("out").read_text(encoding="utf-8"))
            figures.update(path.stem for path in Path("out/figures").iterdir())
            with open("out/evaluations.csv") as file:
                rows.extend(csv.DictReader(file))

    pages, figures, rows = [], set(), []
    studies.solve(write("model.py", MODEL), evaluations=30, out="out", callback=report, **SMALL)
    assert "under way" in pages[0]
    assert figures == {"front", "parallel", "hypervolume"}
    assert [f"[{row['x1']}, '{row['x2']}']" for row in rows] == calls()[: len(rows)] and rows
    assert not Path("out/evaluations.csv").exists()  # it has gone stale, and this test writes none


def test_an_earlier_folder_gives_initial_points_for_free(epstune, write):
    write("model.py", MODEL)
    first = epstune(RUN).json
    os.remove("calls")
    second = epstune(
        "solve model.py -a gde --pop-size 20 --evaluations 1 --initial out --json"
    ).json
    assert len(calls()) == 1 and second["lowest"][0] <= first["lowest"][0]
    assert second["highest"][1] >= first["highest"][1]


@pytest.mark.parametrize(
    ("text", "known"),
    [
        ("0.5 2\n0.25 3\n", 0),
        ("0.5 2 7 8\n0.25 3 9 10\n", 2),
        ("F2;Gates;f1;level\n8;2;7;0,5\n10;3;9;0,25\n", 2),
        ("level,gates,f1,f2\n0.5,2,7,8\n0.25,3,,\n", 1),
    ],
)
def test_initial_files(write, text, known):
    options = {"variable_names": ["level", "gates"]}
    problem = moea.Problem(np.array, [(0, 1), (1, 4)], 2, **options)
    (X, F), _ = read_initial(write("start.csv", text), problem)
    assert X.tolist() == [[0.5, 2], [0.25, 3]]
    assert F[:known].tolist() == [[7, 8], [9, 10]][:known] and np.isnan(F[known:]).all()


def test_initial_files_that_leave_doubt(write):
    problem = moea.Problem(np.array, [(0, 1)] * 2, 2, maximize=True)
    (_, F), notes = read_initial(write("borg.set", "0.5 0.5 -7 -8\n"), problem)
    assert np.isnan(F).all() and "negated" in notes[0]
    with pytest.raises(ValueError, match="cannot tell which of its 3 columns"):
        read_initial(write("three.csv", "1,2,3\n4,5,6\n"), problem)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_json_on_a_full_disk(epstune, monkeypatch):
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr("sys.stdout", full)
        done = epstune("solve dtlz2 --generations 2 --json")
    assert done.code == 2 and "No space left" in done.err


def noisy_rows(X):
    return np.column_stack([X[:, 0], 1 - X[:, 0]]) + np.random.random(X.shape)  # noqa: NPY002


@pytest.mark.parametrize("algorithm", ["frugal", "moead"])
def test_a_vectorized_noisy_model_resumes_to_the_same_front(algorithm):
    problem = moea.Problem(noisy_rows, [(0, 1)] * 2, 2, vectorized=True)
    options = {"pop_size": 10, "evaluations": 48}
    studies.solve(problem, algorithm, out="out", callback=lambda p: p.evaluations > 15, **options)
    result = studies.solve(problem, algorithm, out="out", jobs=2, **options)
    assert np.array_equal(result.F, moea.solve(problem, algorithm, **options).F)


def test_a_cluster_gives_the_local_result(epstune, write):
    distributed = pytest.importorskip("distributed")
    write("model.py", MODEL)
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(1, threads_per_worker=1, processes=False, **options) as cluster:
        far = epstune(f"{RUN} --scheduler {cluster.scheduler_address}").json
    assert far["hypervolume"] == epstune(RUN.replace("--out out", "")).json["hypervolume"]
