"""Time as the budget and as the cost."""

import math
import pickle
import time
from random import Random

import pytest

from tuning import InputError, Outcome, Real, Request, Space, Tuner, tune
from tuning.search import read_result
from tuning.storage.store import Store

SPACE = Space({"x": Real(0, 1), "y": Real(0, 1)})


def slowdown(config):
    return math.exp(6 * abs(config["x"] - 0.3) + 3 * abs(config["y"] - 0.6))


def solver(config, instance, seed, cutoff):
    return min(
        instance * slowdown(config) * Random(f"{config}{seed}").lognormvariate(0, 0.2), cutoff
    )


def job(target=solver, **options):
    settings = {"instances": [0.5, 1, 2], "cutoff": 40, "cutoff_penalty": 10, "time_budget": 700}
    return tune(target, SPACE, **settings | options)


@pytest.mark.parametrize("tuner", ["evoca-race", "random"])
def test_the_time_budget_is_spent_exactly_for_any_jobs(tuner):
    spent = []

    def target(*run):
        spent.append(solver(*run))
        return spent[-1]

    result = job(target, tuner=tuner)
    assert sum(spent) == pytest.approx(700) == result.seconds and result.stopped == "time"
    assert result == job(tuner=tuner, jobs=3)
    timeouts = [run for run in result.history if run.censored and not run.capped]
    assert timeouts and {(run.cost, run.seconds, run.error) for run in timeouts} == {
        (400, 40, None)
    }


@pytest.mark.parametrize("capping", [True, False])
def test_a_target_that_hangs_stops_the_job_and_its_runs_are_made_again(capping, tmp_path):
    calls, hangs = [], [True]

    def target(config, instance, seed, cutoff):
        calls.append(seed)
        return cutoff if hangs and len(calls) > 80 else solver(config, instance, seed, cutoff)

    options = {"capping": capping, "time_budget": None, "budget": 160}
    with pytest.raises(InputError, match="seems to hang"):
        job(target, out=tmp_path, **options)
    assert len(calls) < 130
    hangs.clear()
    assert job(target, out=tmp_path, **options) == job(**options)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_solver_that_seldom_finishes_is_not_taken_to_hang(seed):
    def lottery(config, instance, seed, cutoff):
        return 0.1 if Random(f"{config}{seed}").random() < 0.07 else cutoff

    assert job(lottery, tuner="random", time_budget=None, budget=400, seed=seed).runs == 400


def test_more_time_extends_a_job_to_the_unbroken_result(tmp_path):
    job(time_budget=300, out=tmp_path, capping=True)
    assert job(out=tmp_path, capping=True) == job(capping=True)
    with pytest.raises(InputError, match="it may only grow"):
        job(time_budget=500, out=tmp_path, capping=True)


def test_a_target_may_report_a_time_apart_from_its_cost():
    result = tune(lambda config, *_: Outcome(config["x"], seconds=2), SPACE, time_budget=61)
    assert (result.runs, result.seconds) == (31, 62)
    assert result.trace_seconds == [2 * step.runs for step in result.trace]


def test_a_users_tuner_may_cap_its_runs():
    class Capper(Tuner):
        CAPS = True

        def search(self):
            caps = {0.2: 1.5, 0.9: 2.2, 1.0: 99}
            yield [Request({"x": x, "y": 0.6}, 0, 1, cap) for x, cap in caps.items()]
            bounds.extend(dict(key)["x"] for key, _ in self.capped)

    bounds = []
    result = job(lambda c, i, s, _: slowdown(c), tuner=Capper, capping=True, cutoff_digits=0)
    assert [(run.cutoff, run.capped) for run in result.history] == [(2, 0), (3, 1), (40, 0)]
    assert [run.cost for run in result.history] == [pytest.approx(math.exp(0.6)), 3, 400]
    assert bounds == [0.9]


def test_a_run_that_the_timeout_kills_has_reached_its_cutoff():
    result = job(lambda *_: time.sleep(60), timeout=0.05, time_budget=40)
    assert [(run.cost, run.error) for run in result.history] == [(400, None)]


def test_the_default_and_the_elites_take_the_same_final_test(tmp_path):
    default = {"x": 0.9, "y": 0.1}
    result = job(initial=[default], test_instances=[3, 4], test_elites=2, out=tmp_path)
    tests = [result.tested(each) for each in (result.best, result.elites[1], default)]
    assert len({tuple((run.instance, run.seed, run.cutoff) for run in own) for own in tests}) == 1
    assert len(result.test) == 2 and len(result.other_tests) == 4
    with Store.read(tmp_path) as store:
        stored = read_result(store)
    assert stored == result == pickle.loads(pickle.dumps(result))
    assert (stored.default, stored.space.describe()) == (default, SPACE.describe())


def test_a_minimum_budget_rises_to_what_the_tuner_needs():
    options = {"tuner": "evoca", "tuner_options": {"population": 4, "repeats": 3}}
    assert tune(lambda *_: 1, SPACE, min_budget=5, **options).runs == 12


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_budget": 0}, "time_budget must be a positive number"),
        ({"cutoff": math.inf}, "cutoff must be a positive number"),
        ({"cutoff": None}, "cutoff_penalty needs a cutoff"),
        ({"cutoff": None, "capping": True}, "capping needs a cutoff"),
        ({"cutoff_penalty": 0.5}, "cutoff_penalty must be"),
        ({"time_budget": 0.01}, "no run finished within the time budget of 0.01 s"),
        ({"maximize": True}, "maximize must be False"),
        ({"target": lambda config, instance, seed: 1}, "must take .* cutoff"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        job(**options)


def test_capping_buys_more_runs_and_a_capped_run_is_no_good_result():
    plain, capped = job(), job(capping=True)
    assert not any(run.capped for run in plain.history[:-1])
    bounds = [run for run in capped.history if run.capped]
    assert len(bounds) > 20 and all(run.cost == run.cutoff < 40 for run in bounds)
    assert capped.runs > 1.3 * plain.runs and slowdown(capped.best) < 1.3
    assert capped == job(capping=True, jobs=3)
