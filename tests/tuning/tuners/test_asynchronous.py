"""A tuner's driver in an asynchronous job, on a simulated clock."""

import heapq
import math
from random import Random
from statistics import fmean
from typing import ClassVar

import pytest

from tuning import Categorical, Integer, Real, Space, Tuner
from tuning.tuners import TUNERS, make_tuner
from tuning.tuners.request import Request, next_seed, run_key

SPACE = Space({"x": Real(0, 1), "n": Integer(1, 100, log=True), "c": Categorical(list("abcd"))})
WORKERS = 16


def regret(config):
    return 8 * (config["x"] - 0.3) ** 2 + math.log(config["n"] / 9) ** 2 + (config["c"] != "c")


def noisy(request):
    return regret(request.config) + Random(f"cost {request}").gauss(0, 0.3)


def flaky(request):
    return math.inf if Random(f"failure {request}").random() < 0.1 else noisy(request)


def any_time(request):
    return Random(f"time {request}").lognormvariate(0, 1)


def running_time(request):
    """A cost that is also the run's time, so that good configurations come back first."""
    return (0.2 + regret(request.config)) * any_time(request)


def simulate(tuner, target, budget, seconds=any_time):
    """The runs in the order taken, and how often a free worker got none."""
    clock = 0.0
    refusals = 0
    taken = []
    running = []
    while True:
        free = min(WORKERS - len(running), budget - len(taken))
        requests = tuner.driver.take(free)
        assert len(requests) <= free
        refusals += free - len(requests)
        for request in requests:
            heapq.heappush(running, (clock + seconds(request), len(taken)))
            taken.append(request)
        if not running:
            return taken, refusals
        clock, number = heapq.heappop(running)
        tuner.driver.settle(taken[number], target(taken[number]))


def synchronous(tuner, target, budget):
    taken = []
    while batch := tuner.ask()[: budget - len(taken)]:
        tuner.tell([target(request) for request in batch])
        taken += batch
    return taken


@pytest.mark.parametrize("name", ["evoca-race", "optuna", "random"])
@pytest.mark.parametrize("target", [noisy, flaky])
def test_no_worker_waits_and_no_run_is_repeated(name, target):
    tuner = make_tuner(name, SPACE, n_instances=3, seed=1)
    taken, refusals = simulate(tuner, target, 200)
    assert refusals == 0 and len(set(map(run_key, taken))) == 200
    assert tuner.best() in [request.config for request in taken]


@pytest.mark.parametrize(("target", "seconds"), [(noisy, any_time), (running_time, running_time)])
def test_evoca_race_finds_a_configuration_among_the_best_hundredth(target, seconds):
    regrets = []
    for seed in range(3):
        tuner = make_tuner("evoca-race", SPACE, n_instances=1, seed=seed)
        assert simulate(tuner, target, 500, seconds)[1] == 0
        regrets.append(regret(tuner.best()))
    assert fmean(regrets) < 0.16  # the ellipse of lower regrets is 1% of the space


@pytest.mark.parametrize(("n_under_way", "batch"), [(0, 24), (10, 14), (20, 8)])
def test_runs_under_way_count_towards_a_grown_batch_of_evoca_race(n_under_way, batch):
    tuner = make_tuner("evoca-race", SPACE, n_instances=1, seed=1)
    earlier = [Request(tuner.untried(), 0, seed) for seed in range(252)]
    tuner.recall(earlier, [noisy(request) for request in earlier])  # batches have grown to 24
    first_batch = tuner.driver.take(16)
    second_batch = tuner.driver.take(24)
    for request in (first_batch + second_batch)[n_under_way:]:
        tuner.driver.settle(request, noisy(request))
    assert tuner.driver.n_under_way == n_under_way
    tuner.driver.take(1)
    assert sum(map(len, tuner.asked.values())) == 252 + 16 + 24 + batch


@pytest.mark.parametrize("target", [noisy, flaky])
@pytest.mark.parametrize("budget", [40, 150])
def test_a_tuner_that_cannot_lag_makes_the_runs_of_a_synchronous_job(target, budget):
    first, second = (
        make_tuner("evoca", SPACE, n_instances=3, seed=2, options={"repeats": 2}) for _ in range(2)
    )
    assert simulate(first, target, budget)[0] == synchronous(second, target, budget)
    assert first.elites() == second.elites()


@pytest.mark.parametrize("name", TUNERS)
def test_the_search_ends_when_a_small_space_is_exhausted(name):
    tuner = make_tuner(name, Space({"n": Integer(1, 6)}), n_instances=2, seed=1, deterministic=True)
    taken, _ = simulate(tuner, lambda request: abs(request.config["n"] - 4), 100)
    assert len(taken) == len(set(map(run_key, taken))) == 12
    assert tuner.best() == {"n": 4}


@pytest.mark.parametrize("name", TUNERS)
def test_recalled_runs_are_not_made_again(name):
    earlier, _ = simulate(make_tuner(name, SPACE, n_instances=2, seed=1), flaky, 60)
    tuner = make_tuner(name, SPACE, n_instances=2, seed=1)
    tuner.recall(earlier, [flaky(request) for request in earlier])
    later, _ = simulate(tuner, flaky, 60)
    assert len(set(map(run_key, earlier + later))) == 120


class Observer(Tuner):
    OPTIONS: ClassVar = {"lag": 0}

    def prepare(self):
        self.observed = []

    def search(self):
        while True:
            pairs = [[self.new_pair()] for _ in range(4)]
            yield from self.score([self.untried() for _ in pairs], pairs)

    def observe(self, requests, costs):
        self.observed.append(list(costs))


def test_costs_are_observed_only_for_a_new_batch_or_a_recommendation():
    tuner = make_tuner(Observer, SPACE, n_instances=1, seed=1)
    driver = tuner.driver
    first, second, third = driver.take(3)
    driver.settle(third, 3)
    driver.settle(first, 1)
    assert len(driver.take(1)) == 1 and not tuner.observed and not driver.up_to_date
    assert len(driver.take(1)) == 1 and tuner.observed == [[1, 3]] and driver.up_to_date
    driver.settle(second, 0)
    assert tuner.best() == second.config and tuner.observed == [[1, 3], [0]]
    with pytest.raises(ValueError, match="not under way"):
        driver.settle(second, 0)


def test_a_retry_is_taken_like_any_run_and_counts_for_the_one_that_failed():
    tuner = make_tuner(Observer, SPACE, n_instances=1, seed=1)
    good, bad, *_ = tuner.driver.take(4)
    tuner.driver.settle(bad, math.inf)
    tuner.driver.settle(good, 2)
    (retry,) = tuner.driver.take(1)
    assert (retry.config, retry.seed) == (bad.config, next_seed(bad.seed))
    tuner.driver.settle(retry, 1)
    assert tuner.best() == bad.config
    assert tuner.costs[tuple(bad.config.items())] == {(0, bad.seed): 1}
