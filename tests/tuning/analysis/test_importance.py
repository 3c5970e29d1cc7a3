"""Importance against functions whose Shapley effects are known in closed form."""

import math
import sys

import numpy as np
import pytest

from tuning import Categorical, Integer, Real, Run, Space, tune
from tuning.analysis import importance
from tuning.analysis.costs import adjusted_costs

CUBE = Space({name: Real(0, 1) for name in "abc"})
LINEAR = {"a": 0.8, "b": 0.2, "c": 0}


def linear(config):
    return 2 * config["a"] + config["b"]


def runs(space, cost, count=100):
    return [Run(each, "", n, cost(each)) for n, each in enumerate(space.sample(count))]


def check(found, expected, within=0.04):
    assert found == pytest.approx(expected, abs=within)
    assert sum(found.values()) == pytest.approx(1)
    assert list(found.values()) == sorted(found.values(), reverse=True)


def test_ishigami_s_function_splits_its_interaction_evenly():
    space = Space({name: Real(-math.pi, math.pi) for name in "abc"})

    def ishigami(x):
        return math.sin(x["a"]) * (1 + 0.1 * x["c"] ** 4) + 7 * math.sin(x["b"]) ** 2

    first, second, both = (1 + math.pi**4 / 50) ** 2 / 2, 49 / 8, math.pi**8 * 8 / 22_500
    effects = {"a": first + both / 2, "b": second, "c": both / 2}
    expected = {name: effect / (first + second + both) for name, effect in effects.items()}
    check(importance(space, runs(space, ishigami, 200)), expected)


def test_a_conditional_parameter_shares_with_its_switch():
    space = Space(
        {
            "on": Categorical(["no", "yes"]),
            "x": Real(-1, 1, when="on == 'yes'"),
            "y": Real(-1, 1),
            "fixed": Integer(3, 3),
        }
    )
    # x · [on] has the variance 1/6: half is x's own, and half its interaction with the switch.
    found = importance(space, runs(space, lambda each: each.get("x", 0) + each["y"]))
    check(found, {"y": 2 / 3, "x": 1 / 4, "on": 1 / 12, "fixed": 0})


def test_a_tuner_s_crowded_runs_on_very_different_instances():
    def target(config, size, seed):
        noise = np.random.default_rng([seed, int(1e6 * config["c"])]).normal(0, 0.05)
        return size * (linear(config) + noise) - 1000 * (size < 1)

    result = tune(target, CUBE, budget=200, instances=[0.001, 0.1, 1, 30, 1e3, 1e6])
    check(result.importance(), LINEAR, 0.06)


def test_stray_failures_are_left_out_and_a_failing_value_counts():
    history = runs(CUBE, linear)
    history[::20] = [Run(run.config, "", 0, None, "crash") for run in history[::20]]
    check(importance(CUBE, history), LINEAR)
    space = Space({"mode": Categorical(["good", "bad"]), "x": Real(0, 1)})
    found = importance(space, runs(space, lambda each: 1.0 if each["mode"] == "good" else None))
    check(found, {"mode": 1, "x": 0})


def test_a_capped_time_is_a_lower_bound():
    history = []
    for n, config in enumerate(CUBE.sample(150)):
        time, cap = math.exp(linear(config)), math.exp(0.2 + 3 * config["c"])
        info = {"cutoff": cap, "censored": "capped" if time > cap else None}
        history.append(Run(config, "", n, min(time, cap), info=info))
    assert sum(run.capped for run in history) > 50
    check(importance(CUBE, history), LINEAR, 0.08)


def test_the_largest_penalty_does_not_overflow():
    history = runs(CUBE, lambda each: sys.float_info.max if each["b"] > 0.7 else each["a"])
    assert importance(CUBE, history)["b"] > 0.85


@pytest.mark.parametrize("history", [[], runs(CUBE, lambda _: 2.0), runs(CUBE, lambda _: None)])
def test_without_any_difference_all_shares_are_equal(history):
    check(importance(CUBE, history), dict.fromkeys("abc", 1 / 3), 1e-12)


def test_an_adjusted_running_time_is_never_negative():
    times = {(1, "s"): 1, (1, "l"): 101, (2, "s"): 2, (2, "l"): 102, (3, "l"): 5, (4, "s"): 0}
    info = {"cutoff": 200}
    history = [Run({"x": x}, key, 0, time, info=info) for (x, key), time in times.items()]
    found = [each.cost for each in adjusted_costs(history).values()]
    factor = (101 * 51) ** 0.5  # the geometric mean of the two ratios
    assert found[2:] == pytest.approx([5 * (1 + factor) / 2 / factor, 0])


@pytest.mark.parametrize("combine", [lambda own, size: own * size, lambda own, size: own + size])
def test_costs_are_adjusted_for_the_instances_met(combine):
    sizes, met = {"s": 1, "m": 10, "l": 100}, {1: "ml", 2: "sml", 3: "sm", 4: "s"}
    history = [Run({"x": x}, key, 0, combine(x, sizes[key])) for x in met for key in met[x]]
    found = [each.cost for each in adjusted_costs(history).values()]
    assert found == pytest.approx([combine(x, 37) for x in met])
