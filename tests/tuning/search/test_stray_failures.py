"""A machine that is not perfect: stray failures, outages, signals and sleep."""

import os
import signal
import sys
import time
from itertools import count
from random import Random

import numpy as np
import pytest

from tuning import TUNERS, Categorical, InputError, Integer, Real, Space, tune
from tuning.execution.backends import open_backend
from tuning.execution.worker import Work
from tuning.jobs.loop import Loop
from tuning.storage.store import Store
from tuning.tuners.flakiness import flaky

pytestmark = pytest.mark.filterwarnings("ignore:.*runs failed")
SMALL = Space({"n": Integer(1, 10)})
LINE = Space({"x": Real(0, 1)})


def failing(rate):
    def target(config, instance, seed):
        draw = Random(f"{config} {instance} {seed}")
        if draw.random() < rate(config):
            raise OSError("no licence")
        return abs(config["n"] - 7) + draw.gauss(0, 0.2) + (instance or 0)

    return target


@pytest.mark.parametrize("tuner", TUNERS)
def test_stray_failures_do_not_change_the_winner(tuner):
    target, instances = failing(lambda _: 0.05), [0, 10, 100]
    result = tune(target, SMALL, tuner=tuner, budget=250, instances=instances, test_repeats=20)
    assert result.best == {"n": 7} and result.failures > 5
    assert result.test_cost == pytest.approx(110 / 3, abs=0.1)


@pytest.mark.parametrize("stray", [0, 0.05])
def test_a_configuration_that_fails_on_a_fifth_of_its_runs_loses(stray):
    target = failing(lambda config: 0.2 if config["n"] == 7 else stray)
    assert tune(target, SMALL, budget=800).best["n"] in (6, 8)


@pytest.mark.parametrize("tuner", ["random", "evoca"])
def test_also_where_the_search_alone_would_run_it_too_seldom_to_tell(tuner):
    target = failing(lambda config: 0.2 if config["n"] == 7 else 0.05)
    options = {"tuner": tuner, "budget": 600, "initial": [{"n": 7}]}
    winners = [tune(target, Space({"n": Integer(1, 60)}), seed=n, **options).best for n in range(3)]
    assert {"n": 7} not in winners


def test_so_does_a_region_that_is_far_better_when_it_works():
    space = Space({"n": Real(0, 10), "mode": Categorical(["safe", "fast"])})
    inner = failing(lambda config: 0.2 * (config["mode"] == "fast"))
    result = tune(lambda c, i, s: inner(c, i, s) - 20 * (c["mode"] == "fast"), space, budget=600)
    assert result.best == {"n": pytest.approx(7, abs=0.5), "mode": "safe"}


def test_stray_failures_are_rarely_taken_for_flakiness():
    rng = np.random.default_rng(1)
    runs = rng.choice([1, 1, 2, 5, 40], 2000)
    suspects, in_region = flaky(rng.random((2000, 5)), rng.binomial(runs, 0.05), runs)
    assert suspects.mean() < 0.02 and not in_region.any()


def test_a_deterministic_target_gets_a_second_chance():
    calls = count()

    def target(config, instance, seed):
        return None if config["n"] == 7 and not next(calls) else abs(config["n"] - 7)

    result = tune(target, SMALL, deterministic=True)
    assert (result.best, result.runs, result.failures) == ({"n": 7}, 11, 1)


def dying(after):
    def target(config, instance, seed):
        target.calls += 1
        if target.calls > after:
            raise OSError("the disk is gone")
        return (config["x"] - 0.3) ** 2

    target.calls = 0
    return target


@pytest.mark.parametrize(("tuner", "after"), [*((name, 59) for name in TUNERS), ("random", 202)])
def test_an_outage_stops_the_job_and_its_runs_are_made_again(tuner, after, tmp_path):
    options = {"tuner": tuner, "budget": 200, "test_repeats": 5}
    with pytest.raises(InputError, match=r"(?s)has stopped working.*the disk is gone"):
        tune(target := dying(after), LINE, out=tmp_path, **options)
    assert target.calls <= after + 17
    resumed = tune(target := dying(999), LINE, out=tmp_path, **options)
    assert target.calls == 205 - after and resumed == tune(dying(999), LINE, **options)


def test_so_is_a_long_run_that_the_outage_caught_among_finished_ones(tmp_path):
    down = {57, *range(60, 999)}

    def target(config, instance, seed):
        return None if next(calls) in down else config["x"]

    calls = count()
    with pytest.raises(InputError, match="has stopped working"):
        tune(target, LINE, budget=100, out=tmp_path)
    down.clear()
    assert tune(target, LINE, budget=100, out=tmp_path) == tune(target, LINE, budget=100)


def test_a_space_that_mostly_fails_is_no_outage():
    def target(config, instance, seed):
        return config["x"] if config["x"] < 0.1 else None

    result = tune(target, LINE, tuner="random", budget=200, initial=[{"x": 0.09}])
    assert result.runs == 200 and result.best["x"] < 0.09


@pytest.mark.parametrize("tuner", TUNERS)
@pytest.mark.parametrize("sign", [1, -1])
def test_the_largest_float_works_as_a_penalty(tuner, sign):
    def target(config, instance, seed):
        return sign * (sys.float_info.max if config["x"] > 0.5 else abs(config["x"] - 0.3))

    options = {"tuner_options": {"repeats": 3}, "instances": [1, 2], "maximize": sign < 0}
    with np.errstate(over="raise", invalid="raise"):
        assert abs(tune(target, LINE, tuner=tuner, budget=90, **options).cost) < 0.05


@pytest.mark.parametrize("event", ["signal", "sleep"])
def test_a_run_that_was_signalled_or_slept_is_made_again(event, tmp_path, monkeypatch):
    def target(config, instance, seed):
        if (tmp_path / "second").exists():
            return 1
        (tmp_path / "second").touch()
        if event == "signal" and sys.platform == "win32":
            os._exit(0xC000013A - 2**32)  # as Ctrl-Break or a closed window ends a process
        if event == "signal":
            os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(600)

    clock = time.time
    if event == "sleep":
        monkeypatch.setattr(time, "time", lambda: clock() + 3600 * (tmp_path / "second").exists())
    with (
        Store.open(None, "test", {}) as store,
        Loop(open_backend(Work(target, {"": None}), timeout=1), store) as loop,
    ):
        assert [run.cost for run in loop.run([({}, "", 1)])] == [1]
