import asyncio
import math
import os
import subprocess
import sys
import time
from random import Random

import psutil
import pytest

from tuning import TUNERS, Abort, Categorical, InputError, Integer, Space, tune
from tuning.execution.backends import open_backend
from tuning.execution.worker import Work
from tuning.jobs.loop import Loop
from tuning.storage.store import Store

SPACE = Space({"x": Integer(0, 999)})
SLEEP = [sys.executable, "-c", "import time; time.sleep(600)"]
# Starts a process and ends without it.
ABANDON = f"from subprocess import *; print(Popen({SLEEP!r}, stdout=DEVNULL, stderr=STDOUT).pid)"


def run_each(target, instances, **options):
    with (
        Store.open(None, "test", {}) as store,
        Loop(
            open_backend(Work(target, {name: name for name in instances}), **options), store
        ) as loop,
    ):
        runs = loop.run([({}, name, seed) for seed, name in enumerate(instances)])
        assert sorted(store.runs(), key=lambda run: run.seed) == runs
    return runs


def cancel():
    raise asyncio.CancelledError("late")


def misbehave(config, kind, seed):
    return {
        "good": lambda: 1,
        "raises": lambda: 1 / 0,
        "exits": lambda: sys.exit(3),
        "cancelled": cancel,
        "nan": lambda: math.nan,
        "inf": lambda: math.inf,
        "-inf": lambda: -math.inf,
        "none": lambda: None,
        "text": lambda: "1.5",
        "pair": lambda: (1, 2),
        "dies": lambda: os._exit(7),
        "killed": lambda: os.kill(os.getpid(), 9),
    }[kind]()


CAUSES = {
    "raises": "ZeroDivisionError: division by zero",
    "exits": "SystemExit: 3",
    "cancelled": "CancelledError: late",
    "nan": "the target returned nan",
    "inf": "the target returned inf",
    "-inf": "the target returned -inf",
    "none": "the target returned None, not one number",
    "text": "the target returned '1.5', not one number",
    "pair": "the target returned (1, 2), not one number",
}


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_failure_is_stored_with_its_cause(jobs):
    runs = run_each(misbehave, list(CAUSES), jobs=jobs)
    assert {run.instance: run.error.partition("\n")[0] for run in runs} == CAUSES
    assert {run.cost for run in runs} == {None}
    assert "in misbehave" in runs[0].error


def test_a_crash_costs_only_its_own_run():
    kinds = ["good"] * 5 + ["dies"] + ["good"] * 5 + ["killed"] + ["good"] * 5
    runs = run_each(misbehave, kinds, jobs=2)
    assert [run.cost == 1 for run in runs] == [kind == "good" for kind in kinds]
    assert runs[5].error == "the worker crashed with exit status 7"
    killed = "exit status 9" if sys.platform == "win32" else "signal SIGKILL"
    assert runs[11].error == f"the worker crashed with {killed}"


def test_a_timeout_kills_a_python_target_with_its_children(tmp_path):
    def target(config, kind, seed):
        if kind == "good":
            return 1
        children = [subprocess.Popen(SLEEP, start_new_session=own).pid for own in (False, True)]
        orphan = subprocess.check_output([sys.executable, "-c", ABANDON])
        (tmp_path / "pids").write_text(" ".join(map(str, [os.getpid(), *children, int(orphan)])))
        return sum(range(10**15))  # never returns to the interpreter

    runs = run_each(target, ["good", "hangs", "good"], timeout=4)
    assert [run.error for run in runs] == [None, "timeout: the run took more than 4 s", None]
    pids = [int(word) for word in (tmp_path / "pids").read_text().split()]
    deadline = time.monotonic() + 30
    while any(map(alive, pids)):
        assert time.monotonic() < deadline
        time.sleep(0.02)


def alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("tuner", TUNERS)
def test_a_configuration_that_failed_is_never_the_best_nor_paid_for_twice(tuner, maximize):
    calls = []

    def target(config, instance, seed):
        calls.append((config["x"], seed))
        if config["x"] < 300:  # the tempting end of the range
            return math.inf if maximize else -math.inf
        return -config["x"] if maximize else config["x"]

    options = {"population": 5, "repeats": 2} if tuner == "evoca" else {}
    result = tune(target, SPACE, tuner=tuner, tuner_options=options, budget=90, maximize=maximize)
    assert result.best["x"] >= 300
    assert 0 < result.failures == sum(x < 300 for x, _ in calls)
    assert len(set(calls)) == len(calls) == result.runs


@pytest.mark.parametrize("tuner", TUNERS)
def test_a_job_whose_first_runs_all_fail_stops_early_and_can_be_mended(tuner, tmp_path):
    calls = []

    def broken(config, instance, seed):
        calls.append(seed)
        raise OSError("no licence")

    with pytest.raises(InputError, match=r"(?s)runs all failed.*OSError: no licence"):
        tune(broken, SPACE, tuner=tuner, budget=1000, out=tmp_path)
    assert 20 <= len(calls) <= 50
    assert tune(lambda *_: 1, SPACE, tuner="random", budget=20, out=tmp_path).failures == 0


def test_a_small_space_that_always_fails():
    with pytest.raises(InputError, match=r"(?s)all failed.*returned None"):
        tune(lambda *_: None, Space({"x": Categorical([1, 2])}), budget=1000)


@pytest.mark.parametrize("tuner", TUNERS)
def test_an_instance_on_which_everything_fails_is_named_and_ends_no_job(tuner):
    def target(config, instance, seed):
        return abs(config["x"] - 300) + 0 / instance

    options = {"population": 10, "repeats": 3} if tuner == "evoca" else {}
    with pytest.warns(UserWarning, match="no configuration worked on the instances '0'"):
        result = tune(
            target, SPACE, tuner=tuner, tuner_options=options, budget=200, instances=[0, 1, 2]
        )
    assert result.runs == 200
    assert result.cost == abs(result.best["x"] - 300) < 40


@pytest.mark.parametrize("tuner", ["optuna", "random"])
def test_a_shared_seed_on_which_everything_fails_ends_no_job(tuner):
    seeds = []

    def target(config, instance, seed):
        seeds.append(seed)
        return math.nan if seed == seeds[0] else abs(config["x"] - 300)

    with pytest.warns(UserWarning, match="its cost leaves them out"):
        result = tune(target, SPACE, tuner=tuner, budget=150)
    assert result.cost == min(run.cost for run in result.history if run.error is None)


@pytest.mark.parametrize("tuner", TUNERS)
def test_a_hard_instance_counts_once_a_configuration_has_solved_it(tuner):
    def target(config, instance, seed):
        if instance == "hard":
            return 5000 if config["x"] >= 700 else math.nan
        return config["x"]

    initial = [{"x": x} for x in range(12)]  # enough to make the instance look hopeless
    options = {"repeats": 2} if tuner == "evoca" else {}
    instances = ["easy", "hard"]
    result = tune(
        target,
        SPACE,
        tuner=tuner,
        tuner_options=options,
        budget=240,
        instances=instances,
        initial=initial,
    )
    assert all(run.error is None for run in result.history if run.config == result.best)


@pytest.mark.parametrize("tuner", TUNERS)
def test_a_flaky_target_in_a_small_space_still_has_a_result(tuner):
    def target(config, instance, seed):
        return config["x"] if Random(f"{config}{seed}").random() > 0.1 else math.nan

    space = Space({"x": Categorical([3, 1, 2])})
    with pytest.warns(UserWarning, match="the others failed too"):
        result = tune(target, space, tuner=tuner, budget=1000)
    assert (result.best, result.cost) == ({"x": 1}, 1)


@pytest.mark.parametrize("jobs", [1, 2])
def test_abort_ends_the_job(jobs):
    def target(config, instance, seed):
        raise Abort("out of credit") from KeyError("account")

    with pytest.raises(Abort, match="out of credit") as caught:
        tune(target, SPACE, jobs=jobs)
    assert isinstance(caught.value.__cause__, KeyError)
