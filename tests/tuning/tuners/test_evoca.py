"""Each operator of the paper's Algorithm 2, seen through ask and tell."""

import math
from collections import Counter

import numpy as np
import pytest

from tuning import Categorical, InputError, Integer, Real, Space
from tuning.tuners import make_tuner
from tuning.tuners.evoca import wheel

WIDE = Space({name: Integer(1, 10**6) for name in "abc"})


def evoca(space, seed=1, **options):
    return make_tuner("evoca", space, n_instances=1, seed=seed, options={"repeats": 1} | options)


def step(tuner, *costs):
    """Answer one batch, and return its configurations."""
    configs = [each.config for each in tuner.ask()]
    assert len(configs) == len(costs)
    tuner.tell(costs)
    return configs


def costs_of(tuner):
    return sorted(each.cost for each in tuner._population)


def changed(first, second):
    return [name for name in first if first[name] != second[name]]


@pytest.mark.parametrize(("values", "size"), [(3, 10), (14, 14), (99, 20)])
def test_population_size_follows_the_largest_domain(values, size):
    assert len(evoca(Space({"n": Integer(1, values), "b": Integer(0, 1)})).ask()) == size


def test_first_population_is_spread_evenly_and_shuffled_by_column():
    space = Space({"x": Real(0, 1), "n": Integer(0, 10), "c": Categorical(list("uvw"))})
    configs = [each.config for each in evoca(space).ask()]
    assert sorted(each["x"] for each in configs) == [step / 10 for step in range(11)]
    assert sorted(each["n"] for each in configs) == list(range(11))
    assert Counter(each["c"] for each in configs) == {"u": 4, "v": 4, "w": 3}
    assert any(each["n"] != round(10 * each["x"]) for each in configs)


def test_a_score_is_the_mean_of_ten_runs_on_fresh_seeds():
    tuner = make_tuner("evoca", WIDE, n_instances=1, seed=1)
    assert len({each.seed for each in tuner.ask()}) == 200
    step(tuner, *range(200))
    assert costs_of(tuner) == pytest.approx([10 * index + 4.5 for index in range(20)])


def test_wheel_shares_grow_from_the_worst_to_the_best():
    assert wheel([-5, -3, -1, math.inf]) == pytest.approx(np.array([5, 3, 1, 0]) / 9)
    assert wheel([2, 2]).tolist() == wheel([math.inf, math.inf]).tolist() == [0.5, 0.5]
    assert wheel([-1e308, 1e308]).tolist() == [0.75, 0.25]


def test_crossover_spins_the_wheel_once_for_each_parameter():
    donors = []
    for seed in range(200):
        tuner = evoca(WIDE, seed, population=3)
        parents = step(tuner, 0, 1, 2)
        child = tuner.ask()[0].config
        donors.append([[each[name] for each in parents].index(child[name]) for name in "abc"])
    shares = np.array([8, 5, 2]) / 15
    assert np.bincount(np.ravel(donors)) / 600 == pytest.approx(shares, abs=0.06)
    one_parent = np.mean([len(set(row)) == 1 for row in donors])
    assert one_parent == pytest.approx((shares**3).sum(), abs=0.08)


def test_the_child_replaces_the_worst_even_if_it_is_worse():
    tuner = evoca(WIDE, population=4)
    step(tuner, 3, 4, 1, 2)
    step(tuner, 9)
    assert costs_of(tuner) == [1, 2, 3, 9]


def test_hill_climbing_stops_at_the_first_improvement_which_replaces_the_second_worst():
    tuner = evoca(WIDE, population=4)
    step(tuner, 3, 4, 1, 2)
    (child,) = step(tuner, 0.5)
    mutants = step(tuner, 7) + step(tuner, 0.5) + step(tuner, 0.25)
    (name,) = changed(child, mutants[0])
    assert all(changed(child, each) == [name] for each in mutants)
    assert costs_of(tuner) == [0.25, 0.5, 1, 2] and tuner.best() == mutants[-1]
    step(tuner, 8)  # only a child enters with such a cost
    assert costs_of(tuner) == [0.25, 0.5, 1, 8]


def test_hill_climbing_gives_up_after_as_many_tries_as_the_population_has_members():
    tuner = evoca(WIDE, population=4)
    step(tuner, 3, 4, 1, 2)
    for cost in (0.5, 7, 7, 7, 7):
        step(tuner, cost)
    assert costs_of(tuner) == [0.5, 1, 2, 3]
    step(tuner, 8)
    assert costs_of(tuner) == [0.5, 1, 2, 8]


def test_each_mutation_adds_a_decimal_up_to_digits():
    tuner = evoca(Space({"x": Real(0, 1, digits=4)}))
    step(tuner, *[0] * 11)
    decimals = []
    for count in range(1, 200):  # every run improves, so children and mutants alternate
        (config,) = step(tuner, -count)
        decimals.append(len(f"{config['x']:.12f}".rstrip("0")) - 2)
    assert decimals[0] == 1 and max(decimals) == 4
    assert all(now <= 1 + (at + 1) // 2 for at, now in enumerate(decimals))


@pytest.mark.parametrize(("options", "most"), [({}, 20), ({"hill_climbing": "domain"}, 99)])
def test_a_climb_that_never_improves_ends_by_its_rule(options, most):
    tuner = evoca(Space({name: Integer(2, 100) for name in "abc"}), **options)
    step(tuner, *[1.0] * 20)
    step(tuner, 0.0)  # the child, which no mutant beats
    batches = 0
    while 2.0 not in costs_of(tuner):  # only the next child enters with that cost
        step(tuner, 2.0)
        batches += 1
    assert most - 5 <= batches - 1 <= most  # a draw of the child's own value is not run


def test_an_unknown_rule_of_hill_climbing_is_refused():
    with pytest.raises(InputError, match="population, domain"):
        evoca(WIDE, hill_climbing="paper")
