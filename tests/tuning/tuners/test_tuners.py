"""What every tuner promises, whatever its method."""

import math
from collections import Counter
from itertools import product
from random import Random
from statistics import fmean

import numpy as np
import pytest
from scipy.stats import wilcoxon

from tuning import Categorical, Integer, Ordinal, Real, Space, tune
from tuning.errors import InputError
from tuning.tuners import TUNERS, make_tuner
from tuning.tuners.base import SEED_LIMIT, key_of

every_tuner = pytest.mark.parametrize("name", TUNERS)

MIXED = Space(
    {
        "tenure": Integer(1, 100, log=True, when="method == 'tabu'"),
        "method": Categorical(["sa", "tabu"]),
        "cooling": Real(0.83, 0.97, when="method == 'sa'"),
        "rate": Real(0.00013, 0.087, log=True, digits=4),
        "level": Ordinal(["low", "mid", "high"]),
        "size": Integer(2, 30),
        "elites": Integer(1, "size - 1"),
        "boost": Real(0, "rate", when="rate > 0.01"),
    },
    forbidden=["method == 'tabu' & level == 'high'", "size + elites > 50"],
)
PLAIN = Space({"x": Real(0, 1), "n": Integer(1, 100, log=True), "c": Categorical(list("abcd"))})


def noise(config, seed):
    return Random(f"{config}{seed}").gauss(0, 1)


def mixed_cost(config, instance, seed):
    return -config["rate"] * 10 - config.get("cooling", 0.9) + 0.05 * noise(config, seed)


def plain_mean(config):
    return 8 * (config["x"] - 0.3) ** 2 + math.log(config["n"] / 9) ** 2 + (config["c"] != "c")


def plain_cost(config, instance, seed):
    return plain_mean(config) + 0.1 * noise(config, seed)


def run(name, space, target, budget, *, n_instances=1, seed=1, **settings):
    """The tuner after its search, and the batches that it asked for."""
    tuner = make_tuner(name, space, n_instances=n_instances, seed=seed, **settings)
    batches = []
    while budget and (batch := tuner.ask()[:budget]):
        tuner.tell([target(each.config, each.instance, each.seed) for each in batch])
        batches.append(batch)
        budget -= len(batch)
    return tuner, batches


def requests(*args, **kwargs):
    return [each for batch in run(*args, **kwargs)[1] for each in batch]


def identity(request):
    return key_of(request.config), request.instance, request.seed


@every_tuner
def test_proposals_obey_bounds_conditions_and_rules(name):
    asked = requests(name, MIXED, mixed_cost, 400, n_instances=10)
    assert len(asked) == len(set(map(identity, asked))) == 400
    assert {each.config["method"] for each in asked} == {"sa", "tabu"}
    for request in asked:
        config = request.config
        assert 0 <= request.instance < 10 and 0 <= request.seed < SEED_LIMIT
        if config["method"] == "tabu":
            assert "cooling" not in config and config["level"] != "high"
            assert type(config["tenure"]) is int and 1 <= config["tenure"] <= 100
        else:
            assert "tenure" not in config and 0.83 <= config["cooling"] <= 0.97
        assert 0.00013 <= config["rate"] <= 0.087 and round(config["rate"], 4) == config["rate"]
        assert 1 <= config["elites"] < config["size"] <= min(30, 50 - config["elites"])
        assert ("boost" in config) == (config["rate"] > 0.01)
        assert 0 <= config.get("boost", 0) <= config["rate"]


@every_tuner
def test_a_larger_budget_extends_a_search_and_another_seed_changes_it(name):
    short = requests(name, PLAIN, plain_cost, 221)
    assert requests(name, PLAIN, plain_cost, 260)[:221] == short
    assert requests(name, PLAIN, plain_cost, 20, seed=2) != short[:20]


@every_tuner
@pytest.mark.parametrize(("scale", "offset"), [(1, -4096), (2.0**-30, 0), (1000, 7)])
def test_offset_and_scale_of_costs_change_nothing(name, scale, offset):
    def shifted(*arguments):
        return scale * plain_cost(*arguments) + offset

    budget = 90 if name == "optuna" else 500
    tuner, batches = run(name, PLAIN, plain_cost, budget)
    other, other_batches = run(name, PLAIN, shifted, budget)
    assert batches == other_batches and tuner.best() == other.best()


@every_tuner
def test_an_initial_configuration_runs_first_and_wins_if_it_is_a_needle(name):
    needle = {"x": 0.987654321, "n": 77, "c": "b"}

    def cost(config, instance, seed):
        return plain_cost(config, instance, seed) if config != needle else noise(config, seed) - 9

    tuner, batches = run(name, PLAIN, cost, 240, initial=[needle, needle])
    assert batches[0][0].config == needle
    assert tuner.best() == needle


@every_tuner
def test_a_bad_initial_configuration_is_refused(name):
    with pytest.raises(InputError, match="'n': must be a number from 1 to 100, got 0"):
        make_tuner(name, PLAIN, n_instances=1, seed=1, initial=[{"x": 0, "n": 0, "c": "a"}])


@every_tuner
@pytest.mark.parametrize("failure", [math.inf, -math.inf, math.nan])
def test_a_configuration_that_always_fails_is_dropped(name, failure):
    def cost(config, instance, seed):
        return failure if config["n"] == 2 else config["n"]

    space, options = Space({"n": Integer(2, 6)}), {"repeats": 2}
    tuner, batches = run(name, space, cost, 100, options=options, initial=[{"n": 2}])
    assert tuner.best() == {"n": 3}
    assert all(each.config != {"n": 2} for batch in batches[3:] for each in batch)


@pytest.mark.parametrize("name", ["evoca", "evoca-race", "optuna"])
def test_tuners_learn_where_runs_fail(name):
    def cost(config, instance, seed):
        return math.inf if config["x"] > 0.3 else plain_cost(config, instance, seed)

    late = requests(name, PLAIN, cost, 400, options={"repeats": 3})[200:]
    assert fmean(each.config["x"] > 0.3 for each in late) < 0.5  # 0.7 by chance


@every_tuner
def test_a_search_goes_on_when_everything_fails(name):
    tuner, batches = run(name, PLAIN, lambda *_: math.inf, 210)
    assert sum(map(len, batches)) == 210 and tuner.best() is None


@every_tuner
@pytest.mark.parametrize("n_instances", [1, 3])
def test_a_small_deterministic_space_is_exhausted_and_its_optimum_found(name, n_instances):
    space = Space({"a": Integer(1, 3), "b": Categorical(["u", "v"])})

    def cost(config, instance, seed):
        return Random(f"{config}{instance}").random()

    tuner, batches = run(name, space, cost, 1000, n_instances=n_instances, deterministic=True)
    configs = [{"a": a, "b": b} for a, b in product([1, 2, 3], "uv")]
    counts = Counter((key_of(each.config), each.instance) for batch in batches for each in batch)
    assert len(counts) == counts.total() == 6 * n_instances
    totals = [sum(cost(config, each, 0) for each in range(n_instances)) for config in configs]
    assert tuner.best() == configs[totals.index(min(totals))]


@every_tuner
@pytest.mark.parametrize(
    "parameter", [Integer(3, 3), Real(2, 2), Categorical([None]), Real(-1e300, 1e300)]
)
def test_degenerate_spaces_and_constant_costs_work(name, parameter):
    space = Space({"p": parameter})
    tuner, batches = run(name, space, lambda *_: 1e308, 60, options={"repeats": 2})
    assert sum(map(len, batches)) == 60 and space.validate(tuner.best()) == tuner.best()


@every_tuner
def test_the_budget_is_spent_exactly(name):
    calls = []

    def target(config, instance, seed):
        calls.append(seed)
        return plain_cost(config, instance, seed)

    assert tune(target, PLAIN, tuner=name, budget=213, jobs=1).runs == len(calls) == 213


@pytest.mark.parametrize(
    ("name", "needed"), [("evoca", 200), ("evoca-race", 8), ("optuna", 3), ("random", 5)]
)
def test_too_small_a_budget_is_told_what_is_needed(name, needed):
    with pytest.raises(InputError, match=f"{name} needs at least {needed} "):
        tune(plain_cost, PLAIN, tuner=name, budget=needed - 1, jobs=1)
    assert tune(plain_cost, PLAIN, tuner=name, budget=needed, jobs=1).runs == needed


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("evoka", None, "did you mean 'evoca'"),
        ("optuna:cmeas", None, "did you mean 'optuna:cmaes'"),
        ("evoca", {"repeat": 2}, "did you mean 'repeats'"),
        ("evoca", {"population": 2}, "at least 3, got 2"),
        ("random", {"repeats": 1.5}, "whole number of at least 1, not 1.5"),
        ("evoca-race", {"batch": 10**6}, "at most 1024, not 1000000"),
    ],
)
def test_bad_names_and_options(name, options, message):
    with pytest.raises(InputError, match=message):
        make_tuner(name, PLAIN, n_instances=1, seed=1, options=options)


@pytest.mark.parametrize("sampler", ["cmaes", "nsgaii", "qmc", "random"])
def test_optunas_other_samplers(sampler):
    asked = requests(f"optuna:{sampler}", PLAIN, plain_cost, 60)
    assert len(asked) == 60 and asked != requests("optuna", PLAIN, plain_cost, 60)


def regrets(name, budget):
    """On three copies of the plain function: nine parameters."""
    space = Space({key + copy: PLAIN[key] for key in PLAIN for copy in "123"})

    def total(config):
        return sum(plain_mean({key: config[key + copy] for key in PLAIN}) for copy in "123")

    def cost(config, instance, seed):
        return total(config) + next(errors)

    errors = iter(np.random.default_rng(1).normal(0, 0.5, 20 * budget).tolist())
    return [total(run(name, space, cost, budget, seed=seed)[0].best()) for seed in range(20)]


@pytest.mark.parametrize(("name", "budget"), [("evoca", 2000), ("evoca-race", 100)])
def test_it_beats_random_search_on_a_noisy_mixed_function(name, budget):
    test = wilcoxon(regrets(name, budget), regrets("random", budget), alternative="less")
    assert test.pvalue < 0.05


def test_race_batches_are_multiples_of_eight_that_grow():
    sizes = [len(batch) for batch in run("evoca-race", MIXED, mixed_cost, 800)[1][:-1]]
    assert all(size % 8 == 0 for size in sizes) and sizes[-1] == 64


@pytest.mark.parametrize("name", ["evoca-race", "optuna", "random"])
def test_the_batch_option_keeps_more_workers_busy(name):
    batches = run(name, PLAIN, plain_cost, 400, options={"batch": 100})[1]
    assert min(len(batch) for batch in batches[:-1]) >= 100


def test_race_shares_pairs_drops_losers_and_gives_survivors_more_runs():
    asked = requests("evoca-race", PLAIN, plain_cost, 400, n_instances=5)[:360]
    blocks = Counter(each.seed for each in asked)
    assert min(list(blocks.values())[:-8]) == 8
    runs = Counter(key_of(each.config) for each in asked)
    assert all(count == 1 for key, count in runs.items() if plain_mean(dict(key)) > 3)
    favourite, count = runs.most_common(1)[0]
    assert count >= 5 and plain_mean(dict(favourite)) < 0.2


@pytest.mark.parametrize("shared", [True, False])
def test_race_runs_children_on_the_racers_pairs_if_seeds_share_their_luck(shared):
    def cost(config, instance, seed):
        return plain_mean(config) + noise(instance if shared else config, seed)

    seen, raced, beside = set(), set(), []
    for each in requests("evoca-race", PLAIN, cost, 300, n_instances=6):
        if (key := key_of(each.config)) in seen:
            raced.add((each.instance, each.seed))
        else:
            beside.append((each.instance, each.seed) in raced)
        seen.add(key)
    assert all(beside[-80:]) if shared else fmean(beside[-80:]) < 0.5


def test_race_is_not_misled_by_instances_of_very_different_hardness():
    def cost(config, instance, seed):
        return (1 + plain_cost(config, instance, seed)) * 3.0**instance

    assert plain_mean(run("evoca-race", PLAIN, cost, 400, n_instances=8)[0].best()) < 0.2


def test_race_starts_coarse_and_grows_precision():
    space = Space({"x": Real(0, 1), "y": Real(0, 1)})

    def cost(config, instance, seed):
        return math.hypot(config["x"] - 0.31416, config["y"] - 0.72718)

    tuner, batches = run("evoca-race", space, cost, 300, deterministic=True)
    assert all(round(x, 1) == x for each in batches[0] for x in each.config.values())
    lowest = min(cost(each.config, 0, 0) for batch in batches for each in batch)
    assert cost(tuner.best(), 0, 0) == lowest < 0.003


def test_race_finds_a_basin_that_needs_all_parameters_to_move():
    space = Space({f"n{index}": Integer(2, 100, log=True) for index in range(6)})

    def cost(config, instance, seed):
        return min(math.log(math.prod(config.values())), 13) + 0.2 * noise(config, seed)

    assert max(run("evoca-race", space, cost, 400)[0].best().values()) <= 3


def test_optuna_unlearns_a_cost_that_left_out_a_failure_which_now_counts():
    def target(config, instance, seed):
        return (100 if config["x"] > 0.5 else math.inf) if instance else config["x"]

    space, initial = Space({"x": Real(0, 1)}), [{"x": step / 100} for step in range(12)]
    initial_only = run("optuna", space, target, 36, n_instances=2, initial=initial)[0]
    assert initial_only.best() == {"x": 0}
    tuner, batches = run("optuna", space, target, 270, n_instances=2, initial=initial)
    assert tuner.best()["x"] > 0.5
    assert fmean(each.config["x"] > 0.25 for batch in batches[-16:] for each in batch) > 0.75


@every_tuner
def test_the_last_runs_of_a_budget_can_win(name):
    space, options = Space({"x": Real(0, 1)}), {"population": 10} if name == "evoca" else {}
    costs = iter(range(23, 0, -1))
    tuner, batches = run(
        name, space, lambda *_: next(costs), 23, deterministic=True, options=options
    )
    assert tuner.best() == batches[-1][-1].config


@every_tuner
def test_a_huge_option_is_refused_before_anything_is_allocated(name):
    with pytest.raises(InputError, match="repeats must be at most"):
        make_tuner(name, PLAIN, n_instances=1, seed=1, options={"repeats": 10**12})


@pytest.mark.parametrize("name", ["evoca", "evoca-race"])
@pytest.mark.parametrize("unit", [1e-18, -1e-200, 1e30])
@pytest.mark.parametrize("dependent", [False, True])
def test_the_size_of_a_range_does_not_matter(name, unit, dependent):
    low, high = sorted([unit, 10 * unit])
    space = Space({"top": Real(high, high), "x": Real(low, "top" if dependent else high)})

    def cost(config, instance, seed):
        return abs(config["x"] / unit - 5.25)

    assert cost(run(name, space, cost, 150, deterministic=True)[0].best(), 0, 0) < 0.2


@pytest.mark.parametrize("name", ["random", "optuna:random"])
def test_a_rounded_real_draws_its_bounds_as_often_as_other_values(name):
    space = Space({"x": Real(0, 0.3, digits=1), "y": Real(0, 1)})
    asked = requests(name, space, lambda *_: 0, 600, options={"repeats": 1})
    counts = Counter(each.config["x"] for each in asked)
    assert sorted(counts) == [0, 0.1, 0.2, 0.3] and min(counts.values()) > 125


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_race_finds_the_algorithm_that_gains_much_on_a_quarter_of_the_instances(seed):
    space = Space(
        {"algorithm": Categorical(["a", "b"])}
        | {own + x: Real(0, 1, when=f"algorithm == '{own}'") for own in "ab" for x in "xy"}
    )

    def cost(config, instance, seed):
        gain = 1.0
        if config["algorithm"] == "b":
            distance = math.dist((config["bx"], config["by"]), (0.2, 0.7))
            gain = 10 * (instance < 4) * math.exp(-3 * distance**2)
        return instance % 5 - gain + 0.2 * noise(config, seed)

    tuner, _ = run("evoca-race", space, cost, 400, n_instances=16, seed=seed)
    assert fmean(cost(tuner.best(), i, i) - i % 5 for i in range(16)) < -2  # `a` gets -1
    assert len(tuner.costs[key_of(tuner.best())]) >= 5


def test_optunas_quasi_random_points_follow_the_seed():
    first, second = (requests("optuna:qmc", PLAIN, plain_cost, 30, seed=seed) for seed in (1, 2))
    assert {each.config["x"] for each in first}.isdisjoint(each.config["x"] for each in second)
