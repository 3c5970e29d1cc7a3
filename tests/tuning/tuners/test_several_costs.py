"""Tuners with several costs: their fronts, limits and estimates, and Optuna's sampler objects."""

import math
from collections import Counter

import moocore
import numpy as np
import optuna
import pytest

from tuning import Categorical, InputError, Real, Space, Tuner, tune
from tuning.tuners import make_tuner
from tuning.tuners.estimates import mean_costs
from tuning.tuners.evoca_race.hypervolume import Rays
from tuning.tuners.goal import Goal

SPACE = Space(
    {
        "kind": Categorical(["plain", "clever"]),
        "effort": Real(0, 1),
        "knack": Real(0, 1, when="kind == 'clever'"),
    }
)
HARDNESS = np.array([0.1, 0.3, 0.6, 1, 1, 3])  # its mean is 1
TUNERS = ["evoca-race", "optuna", "random"]


def truth(config):
    misfit = (config["knack"] - 0.3) ** 2 if config["kind"] == "clever" else 0.5
    return 1.2 - config["effort"] + misfit, 1000 * (0.1 + config["effort"] ** 2)


def noisy(seed):
    rng = np.random.default_rng(seed)

    def costs(run):
        if run.config["effort"] > 0.9:
            return math.inf
        return tuple(truth(run.config) * rng.lognormal(0, 0.05, 2) * HARDNESS[run.instance])

    return costs


def searched(name, target, runs, **settings):
    settings = {"n_instances": len(HARDNESS), "seed": 1, "n_costs": 2} | settings
    tuner = make_tuner(name, settings.pop("space", SPACE), **settings)
    while runs > 0 and (batch := tuner.ask()):
        tuner.tell([target(each) for each in batch])
        runs -= len(batch)
    return tuner


@pytest.mark.parametrize("name", TUNERS)
def test_the_front_is_raced_nondominated_within_the_limits_and_well_estimated(name):
    tuner = searched(name, noisy(1), 200, limits=(math.inf, 700), options={"repeats": 1})
    front = tuner.front()
    estimates = np.array([costs for _, costs in front])
    assert len(front) >= 4
    assert moocore.is_nondominated(estimates).all()
    assert estimates[:, 1].max() <= 700
    assert estimates == pytest.approx(np.array([truth(config) for config, _ in front]), rel=0.25)
    assert min(len(tuner.costs[tuple(config.items())]) for config, _ in front) >= 3
    assert tuner.best() == front[0][0]


@pytest.mark.parametrize("name", TUNERS)
def test_one_lucky_run_does_not_reach_the_front(name):
    seen = Counter()

    def target(run):
        seen[key := tuple(run.config.items())] += 1
        lucky = seen[key] == 1 and run.config["kind"] == "plain"
        return (0.01, 1.0) if lucky else truth(run.config)

    front = searched(name, target, 120, options={"repeats": 1}).front()
    assert min(seen[tuple(config.items())] for config, _ in front) >= 3


def test_evoca_race_comes_close_to_the_true_front():
    front = searched("evoca-race", noisy(2), 250).front()
    ideal = [truth({"kind": "clever", "knack": 0.3, "effort": x}) for x in np.linspace(0, 0.9, 200)]
    found = moocore.hypervolume([truth(config) for config, _ in front], ref=[1.3, 1000])
    assert found > 0.85 * moocore.hypervolume(ideal, ref=[1.3, 1000])
    assert max(config["effort"] for config, _ in front) <= 0.9


@pytest.mark.parametrize("name", ["evoca-race", "optuna"])
def test_a_limit_on_the_other_cost_gives_one_winner_near_it(name):
    settings = {"limits": (math.inf, 460), "n_objectives": 1, "options": {"repeats": 2}}
    [(config, _)] = searched(name, noisy(3), 200, **settings).front()
    assert truth(config)[0] < 0.85  # the best within the limit has 0.6
    assert truth(config)[1] < 460 * 1.05


@pytest.mark.parametrize("name", TUNERS)
def test_a_limit_that_nothing_meets_gives_the_closest(name):
    [(config, costs)] = searched(name, noisy(4), 120, limits=(math.inf, 1)).front()
    assert config["effort"] < 0.3
    assert costs[1] > 1


@pytest.mark.parametrize("name", TUNERS)
@pytest.mark.parametrize("cost", [math.inf, (0, 0), (-1e300, 1e300), (1e-300, -5), (1, math.nan)])
def test_constant_and_failing_targets(name, cost):
    front = searched(name, lambda run: cost, 40).front()
    if np.isfinite(cost).all():
        assert front
        assert all(costs == pytest.approx(cost, rel=1e-6, abs=0) for _, costs in front)
    else:
        assert front == []


@pytest.mark.parametrize("name", TUNERS)
def test_a_small_deterministic_space_gets_its_exact_front(name):
    table = {"a": (-1, 5), "b": (0, 2), "c": (1, 3), "d": (4, 0)}
    tuner = searched(
        name,
        lambda run: np.add(table[run.config["x"]], run.instance - 1),
        1000,
        space=Space({"x": Categorical(list(table))}),
        n_instances=3,
        deterministic=True,
    )
    assert [config["x"] for config, _ in tuner.front()] == ["a", "b", "d"]
    assert all(costs == pytest.approx(table[config["x"]]) for config, costs in tuner.front())


@pytest.mark.parametrize("name", TUNERS)
def test_asynchronous_runs_with_stray_failures_and_their_recall(name):
    target = noisy(5)
    rng = np.random.default_rng(5)
    tuner = make_tuner(name, SPACE, n_instances=6, seed=1, n_costs=2, limits=(2, 900))
    under_way = []
    done = []
    for _ in range(100):
        under_way += tuner.driver.take(4 - len(under_way))
        run = under_way.pop(rng.integers(len(under_way)))
        done.append((run, math.inf if rng.random() < 0.04 else target(run)))
        tuner.driver.settle(*done[-1])
    later = make_tuner(name, SPACE, n_instances=6, seed=2, n_costs=2, limits=(2, 900))
    later.recall(*zip(*done, strict=True))
    for each in (tuner, later):
        assert each.front()
        assert all(costs == pytest.approx(truth(config), rel=0.3) for config, costs in each.front())
    assert later.ask()


@pytest.mark.parametrize("combine", [np.add, np.multiply])
def test_estimates_allow_for_the_instances_that_were_met(combine):
    quality = np.array([1.0, 2.0, 3.0, 4.0])
    hardness = np.array([1.0, 10.0, 100.0])
    configs = np.array([0, 0, 0, 1, 1, 1, 2, 2, 3])
    instances = np.array([0, 1, 2, 0, 1, 2, 0, 1, 2])
    means, _ = mean_costs(configs, instances, combine(quality[configs], hardness[instances]))
    assert means == pytest.approx(combine(quality[:, None], hardness).mean(axis=1), rel=1e-4)


def test_standard_errors_match_the_scatter_when_one_instance_dominates():
    rng = np.random.default_rng(0)
    configs, instances = np.divmod(np.arange(2000), 5)
    hardness = 10.0 ** np.arange(5)
    means, errors = mean_costs(
        configs, instances, hardness[instances] * rng.lognormal(0, 0.1, 2000)
    )
    assert errors.mean() == pytest.approx(means.std(), rel=0.15)


@pytest.mark.parametrize("k", [2, 3])
def test_rays_value_a_point_as_the_exact_hypervolume_does(k):
    rng = np.random.default_rng(k)
    front = rng.dirichlet(np.ones(k), 8)
    points = rng.dirichlet(np.ones(k), 100) * rng.uniform(0.2, 1, (100, 1))
    rays = Rays(Goal.of(k, None, None), front, np.ones(k), rng, linear=False)
    merits = rays.merits(rays.lengths(points), rays.lengths(front).max(axis=0))
    reference = front.max(axis=0) + 0.3 * np.ptp(front, axis=0)
    exact = [moocore.hypervolume(np.vstack([front, each]), ref=reference) for each in points]
    assert np.corrcoef(np.maximum(merits, 0), exact)[0, 1] > 0.9


class Released(Tuner):
    def __init__(self, space, *, n_instances, seed, initial, deterministic, options):
        super().__init__(space, n_instances=n_instances, seed=seed)


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("evoca", {}, "evoca takes one cost, not 2"),
        (Released, {}, "Released takes one cost"),
        ("optuna:cmaes", {}, "CMA-ES takes one cost"),
        (optuna.samplers.GridSampler({"effort": [0]}), {}, "GridSampler cannot be a tuner"),
        ("random", {"limits": (1,)}, "limits must be 2 numbers"),
        ("random", {"limits": (1, math.nan)}, "limits must be 2 numbers"),
        ("random", {"n_objectives": 3}, "n_objectives"),
    ],
)
def test_what_cannot_work_is_refused(name, settings, message):
    with pytest.raises(InputError, match=message):
        make_tuner(name, SPACE, n_instances=1, seed=1, n_costs=2, **settings)


def test_a_released_subclass_still_takes_one_cost():
    assert make_tuner(Released, SPACE, n_instances=1, seed=1, n_costs=1).front() == []


@pytest.mark.parametrize("seed", [None, 7])
def test_a_job_with_a_sampler_object_resumes_as_if_never_stopped(tmp_path, seed):
    calls = []

    def target(config, instance, seed):
        calls.append(config)
        return truth(config)[0]

    def job(budget, out):
        sampler = optuna.samplers.TPESampler(n_startup_trials=3, seed=seed)
        return tune(target, SPACE, tuner=sampler, budget=budget, seed=1, out=out)

    whole = job(45, None)
    expected = calls.copy()
    calls.clear()
    job(18, tmp_path)
    resumed = job(45, tmp_path)
    assert calls == expected
    assert resumed.best == whole.best
    assert resumed.tuner == "optuna:TPESampler"


def test_a_sampler_object_makes_the_proposals_and_sees_objectives_and_constraints():
    seen = []

    class Highest(optuna.samplers.RandomSampler):
        def sample_independent(self, study, trial, name, distribution):
            seen[:] = study.get_trials(states=[optuna.trial.TrialState.COMPLETE])
            return distribution.high

    space = Space({"x": Real(0, 1)})
    tuner = searched(Highest(), lambda run: (3, 6), 30, space=space, limits=(math.inf, 4))
    assert tuner.best() == {"x": 1}
    assert seen[0].values == pytest.approx([3, 6])
    assert seen[0].constraints == pytest.approx({"limit 1": 0.5})
