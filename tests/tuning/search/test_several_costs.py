"""Jobs with named costs and limits."""

import itertools
import json
import math
import random
import sqlite3
from contextlib import closing
from statistics import mean

import numpy as np
import pytest

from tuning import Abort, Categorical, InputError, Integer, Outcome, Real, Space, tune
from tuning.analysis.front import MOST_MEMBERS, Cost, TradeOff, thin
from tuning.search import read_result
from tuning.search.named_costs import read_flag
from tuning.storage.store import Store

GRID = Space({"x": Integer(0, 5), "waste": Integer(0, 2)})
SPACE = Space({"x": Real(0, 5), "waste": Real(0, 2)})
BOTH = {"error": "min", "size": "min"}


def exact(config, instance, seed):
    error = 5 - config["x"] + config["waste"]
    return {"error": error, "size": 100 * config["x"], "score": -error}


def noisy(config, instance, seed):
    costs = exact(config, instance, seed)
    return costs | {"error": costs["error"] + random.Random(seed).gauss(0, 0.1)}


def on_grid(target=exact, **options):
    return tune(target, GRID, **{"budget": 100, "deterministic": True, "tuner": "random"} | options)


@pytest.mark.parametrize("tuner", ["evoca-race", "random"])
def test_the_front_is_the_true_one_within_the_limit(tuner):
    result = on_grid(costs=BOTH, limits={"size": 400}, tuner=tuner)
    assert [m.config for m in result.front] == [{"x": x, "waste": 0} for x in (4, 3, 2, 1, 0)]
    assert result.front[0].costs == pytest.approx({"error": 1, "size": 400})
    assert result.best == {"x": 2, "waste": 0}
    assert result.cost == result.costs["error"] == pytest.approx(3)


def test_a_maximised_cost_keeps_its_sign_and_its_limit_is_a_lower_bound():
    result = on_grid(costs={"score": "max", "size": "min"}, limits={"score": -2})
    assert [m.costs["score"] for m in result.front] == pytest.approx([0, -1, -2])
    assert all(run.cost == run.costs["score"] <= 0 for run in result.history)


@pytest.mark.parametrize(
    ("costs", "limits", "x"),
    [
        ({"error": "min"}, {"size": 300}, 3),
        ({"size": "min"}, {"score": ">=-1"}, 4),
        ({"score": "max"}, None, 5),
    ],
)
def test_one_cost_has_one_winner(costs, limits, x):
    result = on_grid(costs=costs, limits=limits)
    assert [m.config for m in result.front] == [result.best] == [{"x": x, "waste": 0}]


def test_limits_that_nothing_meets():
    with pytest.warns(UserWarning, match="no configuration .* meets the limits.* error ≤ -1"):
        result = on_grid(costs=BOTH, limits={"error": -1})
    assert (result.front, result.feasible, result.best) == ([], False, {"x": 5, "waste": 0})


def test_the_final_test_marks_members():
    def shifted(config, instance, seed):
        costs = exact(config, instance, seed)
        if instance == "test":
            costs["error"] += 10 * (config["x"] == 2)
            costs["size"] += 1
        return costs

    result = on_grid(
        shifted, costs=BOTH, limits={"size": 400}, instances=["train"], test_instances=["test"]
    )
    assert [m.test_costs["size"] for m in result.front] == [401, 301, 201, 101, 1]
    assert [m.config["x"] for m in result.front if m.dominated] == [2]
    assert [m.broken_limits for m in result.front] == [["size"], [], [], [], []]


@pytest.mark.parametrize("bad", [{"error": 0}, {"error": 0, "size": math.nan}, 0.0])
def test_a_run_without_all_costs_fails(bad):
    result = on_grid(lambda c, i, s: bad if c["x"] == 5 else exact(c, i, s), costs=BOTH)
    assert [m.config["x"] for m in result.front] == [4, 3, 2, 1, 0]
    failed = [run for run in result.history if run.config["x"] == 5]
    assert failed
    assert all(run.costs == {} and "size" in run.error for run in failed)


def test_outcomes_conditions_and_the_reported_time():
    space = Space({"kind": Categorical(["a", "b"]), "n": Integer(1, 2, when="kind == 'b'")})

    def target(config, instance, seed):
        n = config.get("n", 0)
        return Outcome({"error": -n}, info={"n": n}, seconds=n + 1)

    costs = {"error": "min", "seconds": "min"}
    result = tune(target, space, costs=costs, budget=30, deterministic=True, tuner="random")
    assert [m.costs["seconds"] for m in result.front] == pytest.approx([3, 2, 1])
    assert all(run.info == {"n": -run.cost} for run in result.history)


@pytest.mark.parametrize("tuner", ["evoca-race", "optuna", "random"])
def test_a_stopped_job_resumes_to_the_unbroken_result(tuner, tmp_path):
    calls = []

    def target(config, instance, seed):
        calls.append(seed)
        if len(calls) == 50:
            raise Abort("stop")
        return noisy(config, instance, seed)

    options = {"costs": BOTH, "tuner": tuner, "budget": 80, "test_repeats": 2, "instances": [1, 2]}
    with pytest.raises(Abort):
        tune(target, SPACE, out=tmp_path, **options)
    with Store.read(tmp_path) as store:
        assert read_result(store).front
    result = tune(target, SPACE, out=tmp_path, **options)
    assert result == tune(noisy, SPACE, **options)
    assert len(calls) == 81 + len(result.test + result.other_tests)
    assert tune(target, SPACE, out=tmp_path, **options).front == result.front
    for member in result.front:
        sizes = [run.costs["size"] for run in result.tested(member.config)]
        assert member.test_costs["size"] == mean(sizes) == pytest.approx(member.costs["size"])


def test_the_store_a_larger_budget_and_changed_costs(tmp_path):
    options = {"tuner": "random", "out": tmp_path}
    first = tune(noisy, SPACE, costs=BOTH, budget=40, **options)
    more = tune(noisy, SPACE, costs=BOTH, budget=80, asynchronous=True, **options)
    assert (more.history[:40], more.runs) == (first.history, 80)
    with closing(sqlite3.connect(tmp_path / "store.sqlite")) as db:
        [(names,)] = db.execute("SELECT objectives FROM job")
        [(values,)] = db.execute("SELECT objectives FROM trials WHERE id = 1")
    assert dict(zip(json.loads(names), json.loads(values), strict=True)) == first.history[0].costs
    for change in {"costs": dict(reversed(BOTH.items()))}, {"costs": BOTH, "limits": {"size": 9}}:
        with pytest.raises(InputError, match="other settings"):
            tune(noisy, SPACE, budget=80, **options, **change)


def test_workers_give_the_same_front():
    options = {"costs": BOTH, "budget": 40, "tuner": "random"}
    assert tune(noisy, SPACE, jobs=2, **options).front == tune(noisy, SPACE, **options).front


def test_a_warm_start_takes_costs_by_name(tmp_path):
    on_grid(costs=BOTH, out=tmp_path)
    result = on_grid(costs={"size": "min"}, limits={"error": 2}, warm_start=tmp_path)
    assert (result.best, result.runs) == ({"x": 3, "waste": 0}, 0)
    with pytest.warns(UserWarning, match="18 runs are left out"):
        result = on_grid(costs={"size": "min", "score": "max"}, warm_start=tmp_path)
    assert (len(result.front), result.runs) == (6, 18)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"limits": {"size": 1}}, "limits need costs"),
        ({"costs": ["error"]}, "must be a dict"),
        ({"costs": dict.fromkeys("abcde", "min")}, "1 to 4 costs, not 5"),
        ({"costs": {"error": "low"}}, "min or max, not 'low'"),
        ({"costs": BOTH, "limits": {"size": math.nan}}, "finite number"),
        ({"costs": BOTH, "limits": {"size": ">=1"}}, "must be an upper bound"),
        ({"costs": BOTH, "maximize": True}, "its direction"),
        ({"costs": BOTH, "cutoff": 1}, "cannot go with costs"),
        ({"costs": BOTH, "tuner": "evoca"}, "takes one cost"),
        ({"costs": {"eror": "min"}}, "no cost 'eror'"),
        ({}, "name its costs"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(InputError, match=message):
        on_grid(**options)


def test_flags():
    assert read_flag("a, b=max,c:min", "--costs", "min") == {"a": "min", "b": "max", "c": "min"}
    assert read_flag("a<=5 b >= -1,c=2", "--limits") == {"a": "<=5", "b": ">= -1", "c": "2"}
    for text in "", "a", "a=1,a=2", "<=3", "a<=1,500":
        with pytest.raises(InputError, match="--limits"):
            read_flag(text, "--limits")


@pytest.mark.parametrize("count", [2, 3, 4])
def test_a_long_front_is_thinned_and_keeps_its_extremes(count):
    points = np.random.default_rng(count).dirichlet(np.ones(count), 200)
    costs = tuple(Cost(str(place)) for place in range(count))
    front = TradeOff(costs).with_front(({"n": n}, row) for n, row in enumerate(points))
    kept = [member.config["n"] for member in front.members]
    assert len(kept) == MOST_MEMBERS
    assert set(points.argmin(axis=0)) <= set(kept)


def test_thinning_is_within_twice_the_best_epsilon():
    x = np.sort(np.r_[0, 1, np.random.default_rng(1).random(10)])
    points = np.c_[x, 1 - x]

    def epsilon(kept):
        return max(min(max(points[place] - point) for place in kept) for point in points)

    best = min(epsilon([0, 11, *rest]) for rest in itertools.combinations(range(1, 11), 4))
    assert epsilon(thin(points, 6)) <= 2 * best


def verdict(default, **options):
    options |= {"tuner": "random", "budget": 200, "test_repeats": 8}
    return tune(noisy, GRID, default=default, **options).verdict


def test_a_front_has_no_verdict_on_its_first_cost():
    found = verdict({"x": 0, "waste": 2}, costs=BOTH)
    assert (found.better, found.gain) == (None, None)
    assert "1 of the front's" in found.text


def test_the_verdict_respects_the_limits():
    options = {"costs": {"error": "min"}, "limits": {"size": 300}}
    assert verdict({"x": 1, "waste": 2}, **options).better is True
    found = verdict({"x": 5, "waste": 0}, **options)
    assert (found.better, found.losses) == (None, 8)
    assert "The default breaks size ≤ 300" in found.text
