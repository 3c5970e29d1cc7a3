"""What is known for a fact beats an estimate: constant costs, ranges, and finished instances."""

import numpy as np
import pytest

from tuning import Integer, Real, Space, tune
from tuning.tuners.estimates import mean_costs
from tuning.tuners.goal import Goal

SIZES = [1, 2, 3, 5, 8, 13, 20, 40]
LINE = Space({"x": Real(0, 1)})
TUNERS = ["evoca-race", "optuna", "random"]


def time_and_violation(config, instance, seed):
    x = config["x"]
    return {"time": instance * (1 + x), "violation": max(0, instance * (0.4 - x) * 10)}


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("offset", [0, 3, -50])
def test_estimates_stay_within_the_range_and_keep_constants(seed, offset):
    rng = np.random.default_rng(seed)
    configs = np.repeat(np.arange(30), 3)
    instances = np.concatenate([(start + np.arange(3)) % 8 for start in range(30)])
    excess = np.maximum(rng.normal(size=30)[configs] + rng.normal(0, 0.3, 90), 0)
    costs = offset + excess * np.array(SIZES)[instances]
    means, errors = mean_costs(configs, instances, costs)
    constant = np.bincount(configs, excess) == 0
    assert 0 < constant.sum() < 30
    assert (means[constant] == offset).all()
    assert (errors[constant] == 0).all()
    assert (means[~constant] > offset).all()
    assert means.max() <= costs.max()


def test_means_that_differ_by_rounding_tie():
    means = np.array([[0.1 + 0.2, 1], [0.3, 2]])
    assert Goal.of(2, None, None).front(means, 0 * means).tolist() == [0]
    assert Goal.of(2, (0.3, 1), None).within(means).tolist() == [True, False]


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("tuner", TUNERS)
def test_under_a_limit_of_zero_the_best_feasible_configuration_wins(tuner, seed):
    result = tune(
        time_and_violation,
        LINE,
        instances=SIZES,
        costs={"time": "min"},
        limits={"violation": 0},
        deterministic=True,
        budget=150,
        tuner=tuner,
        seed=seed,
    )
    tried = [run.config["x"] for run in result.history[:100]]
    assert 0.4 <= result.best["x"] <= min(x for x in tried if x >= 0.4)
    assert result.costs["violation"] == 0
    assert result.instances_met == len(SIZES)


@pytest.mark.parametrize("tuner", TUNERS)
def test_a_deterministic_front_has_finished_and_has_its_true_means(tuner):
    costs = {"time": "min", "violation": "min"}
    settings = {"instances": SIZES, "deterministic": True, "budget": 150, "seed": 1}
    result = tune(time_and_violation, LINE, costs=costs, tuner=tuner, **settings)
    assert len(result.front) >= 3
    assert sum(member.config["x"] >= 0.4 for member in result.front) <= 1
    for member in result.front:
        assert sum(run.config == member.config for run in result.history) == len(SIZES)
        assert member.costs == pytest.approx(time_and_violation(member.config, np.mean(SIZES), 0))


def test_in_a_noisy_job_a_constant_size_is_exact_and_has_one_member():
    def target(config, instance, seed):
        rng = np.random.default_rng([seed, config["depth"], config["leaf"]])
        size = 3 if config["depth"] == 1 else config["depth"] * (5 + instance) + rng.integers(4)
        return {"error": 1 / config["depth"] + 0.1 * rng.random(), "size": size}

    space = Space({"depth": Integer(1, 4), "leaf": Integer(1, 40)})
    costs = {"error": "min", "size": "min"}
    result = tune(target, space, instances=range(10), costs=costs, budget=200, seed=1)
    assert [each.costs["size"] for each in result.front if each.config["depth"] == 1] == [3]


@pytest.mark.parametrize("seed", range(4))
def test_with_one_cost_the_best_that_has_finished_is_always_the_incumbent(seed):
    def target(config, instance, seed):
        luck = np.random.default_rng([instance, round(config["x"] * 1e9)]).random()
        return (config["x"] - 0.3) ** 2 + 0.1 * luck

    checked = []

    def check(result):
        costs = {}
        for run in result.history:
            costs.setdefault(run.config["x"], []).append(run.cost)
        if finished := {x: sum(own) for x, own in costs.items() if len(own) == 10}:
            checked.append(result.best["x"] == min(finished, key=finished.get))

    settings = {"instances": range(10), "deterministic": True, "budget": 240, "seed": seed}
    tune(target, LINE, callback=check, **settings)
    assert checked
    assert all(checked)
