"""Progress, the callback, the result after Ctrl-C, `load` and the table of runs."""

import csv
import json
import random
import re
import sys
import warnings

import pytest

import tuning
from studies.report.tuning_job.terminal import save_runs
from tuning import Categorical, InputError, Outcome, Real, Run, Space, tune
from tuning.search import progress
from tuning.search.busy import ClockCheck
from tuning.storage.store import Store

SPACE = Space({"kind": Categorical(["a", "b"]), "x": Real(0, 1, when="kind == 'a'")})


def target(config, instance, seed):
    return config.get("x", 2) + random.Random(seed).gauss(0, 0.1)


def job(function=target, **options):
    return tune(function, SPACE, **{"budget": 120, "instances": [1, 2], **options})


def interrupted_at(call):
    calls = iter(range(1, 10**6))

    def function(*arguments):
        if next(calls) == call:
            raise KeyboardInterrupt
        return target(*arguments)

    return function


def test_a_log_gets_a_line_for_each_incumbent(capsys):
    result = job(progress=True)
    out, err = capsys.readouterr()
    lines = re.findall(r"Search: (\d+) of 120 runs, [\d:]+ left, new incumbent (\S+): (.*)", err)
    assert len(result.trace) > 1
    assert lines == [(str(runs), f"{cost:.6g}", repr(best)) for runs, best, cost in result.trace]
    assert not out
    assert result == job(progress=False)
    assert not capsys.readouterr().err


def test_the_time_left_follows_the_nearer_budget_and_ignores_stored_runs(monkeypatch, capsys):
    now = 0.0
    monkeypatch.setattr(progress.time, "monotonic", lambda: now)
    display = progress.Progress("Search", 1000, 400)
    now = 5.0
    display.spend(100, 100.0, stored=True)
    now = 35.0
    display.spend(110, 160.0)  # 60 s of the budget in 30 s, and 240 s to go
    assert capsys.readouterr().err == "Search: 110 of 1,000 runs, 160 of 400 s, 0:02:00 left\n"


@pytest.mark.parametrize("tuner", ["evoca-race", "evoca", "random"])
def test_a_job_that_its_callback_stopped_resumes_to_the_same_end(tmp_path, tuner):
    seen = []
    options = {"tuner": tuner, "budget": 160, "test_instances": [3]}
    early = job(out=tmp_path, callback=lambda r: seen.append(r) or r.runs >= 60, **options)
    assert early.stopped == "callback"
    assert 60 <= early.runs < 160
    assert (early.best, early.runs) == (seen[-1].best, seen[-1].runs)
    assert all(len(each.history) == len(each.to_dataframe()) == each.runs for each in seen)
    assert early.test_cost is not None
    assert tuning.load(tmp_path) == early
    assert job(out=tmp_path, callback=lambda r: r.runs >= 60, **options) == early
    assert job(out=tmp_path, **options) == job(**options)
    assert tuning.load(tmp_path).stopped == "budget"


def test_a_callback_stops_an_asynchronous_job(tmp_path):
    options = {"out": tmp_path, "jobs": 2, "asynchronous": True}
    early = job(callback=lambda result: result.runs >= 40, **options)
    assert early.stopped == "callback"
    assert 40 <= early.runs < 120
    assert job(**options).runs == 120


def test_a_stop_at_the_end_of_the_budget_is_that_end():
    assert job(callback=lambda result: result.runs == 120).stopped == "budget"


@pytest.mark.parametrize("call", [2, 75, 121])  # in the first batch, later, and in the final test
def test_ctrl_c_carries_the_result(call):
    with pytest.raises(KeyboardInterrupt) as caught:
        job(interrupted_at(call), test_repeats=2)
    result = caught.value.result
    assert (result.stopped, result.runs) == ("interrupted", call - 1)
    assert result.history == job().history[: call - 1]
    costs = [run.cost for run in result.history if run.config == result.best]
    assert result.cost == pytest.approx(sum(costs) / len(costs))


def test_other_ends_carry_what_there_is():
    with pytest.raises(KeyboardInterrupt) as caught:
        job(interrupted_at(1))
    assert caught.value.result is None
    with pytest.raises(ZeroDivisionError) as caught:
        job(callback=lambda result: 1 / 0)
    assert caught.value.result.stopped == "error"


def test_load_reads_a_running_job(tmp_path):
    pairs = []
    job(out=tmp_path, callback=lambda result: pairs.append((result, tuning.load(tmp_path))))
    assert len(pairs) > 2
    assert all(loaded.history == own.history and not loaded.stopped for own, loaded in pairs)


def test_load_names_what_is_wrong(tmp_path):
    with pytest.raises(InputError, match="holds no job"):
        tuning.load(tmp_path)
    Store.open(tmp_path, "comparison", {}).close()
    with pytest.raises(InputError, match="'comparison', not a tuning job"):
        tuning.load(tmp_path)


def test_the_frame_and_the_file_are_one_table(tmp_path):
    def function(config, instance, seed):
        info = {"x": "taken", "steps": [seed, None], **({"rare": 1} if instance == 3 else {})}
        return Outcome(target(config, instance, seed), info=info)

    result = job(function, budget=40, test_instances=[3], out=tmp_path)
    frame = tuning.load(tmp_path).to_dataframe()
    assert frame.equals(result.to_dataframe())
    assert list(frame)[6:] == ["kind", "x", "cpu_seconds", "info x", "steps", "rare"]
    assert list(frame.cpu_seconds) == [run.cpu_seconds for run in result.history + result.test]
    assert list(frame.x.isna()) == list(frame.kind == "b")
    assert list(frame.rare.notna()) == list(frame.phase == "test")
    save_runs(tmp_path, result, table=False)
    with open(tmp_path / "runs.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == list(frame)
    assert [json.loads(row["steps"]) for row in rows] == list(frame.steps)


def test_named_costs_keep_their_names():
    run = Run({"kind": "b"}, "", 1, 0.5, costs={"error": 0.5, "size": 7})
    frame = tuning.TuneResult(run.config, 0.5, 1, [run], []).attach(SPACE).to_dataframe()
    assert (frame["error"][0], frame["size"][0], frame["run error"][0]) == (0.5, 7, None)


@pytest.mark.parametrize(("clock", "count"), [(0.11, 0), (0.2, 1)])
def test_one_warning_when_clock_and_cpu_time_disagree(clock, count):
    check = ClockCheck()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        check.see(Run({}, "", 1, 50.0, info={"censored": "timeout"}))  # its CPU time is lost
        for _ in range(40):
            check.see(Run({}, "", 1, clock, cpu_seconds=0.1))
    assert sum("the machine is busy" in str(each.message) for each in caught) == count


def test_a_job_that_is_timed_by_the_clock_makes_that_check():
    code = "import time\nwhile time.process_time() < 0.06: pass\ntime.sleep(time.process_time())"
    command = tuning.Command([sys.executable, "-S", "-c", code, "{params}"], timed=True)
    with pytest.warns(UserWarning, match="the machine is busy"):
        tune(command, SPACE, tuner="random", budget=12, jobs=4)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no CPU time of a program")
def test_cpu_time_is_charged_and_limited(tmp_path):
    def command(code):
        (tmp_path / "program.py").write_text(f"import os, time\n{code}")
        return tuning.Command([sys.executable, "-S", tmp_path / "program.py"], timed="cpu")

    in_a_child = "if os.fork():\n  os.wait()\nelse:\n  while time.process_time() < %g: pass\n"
    outcome = command(in_a_child % 0.1 + "time.sleep(0.3)")({}, None, 1, 0.39)
    assert 0.1 <= outcome.cost == outcome.seconds < 0.39  # the clock has passed the cutoff
    marker = tmp_path / "ended"
    assert command(in_a_child % 1 + f"open({str(marker)!r}, 'w')")({}, None, 1, 0.1) == 0.1
    assert not marker.exists()
    assert command("time.sleep(60)")({}, None, 1, 0.05) == 0.05
