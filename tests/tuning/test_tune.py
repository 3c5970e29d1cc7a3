import dataclasses
import functools
import json
import statistics
import time

import numpy as np
import pytest

from tuning import TUNERS, Categorical, InputError, Integer, Real, Space, tune
from tuning.storage.settings import describe_function
from tuning.storage.store import Store

SPACE = Space(
    {
        "method": Categorical(["sa", "tabu"]),
        "tenure": Integer(1, 100, log=True, when="method == 'tabu'"),
        "cooling": Real(0.8, 1.0, when="method == 'sa'"),
    },
    forbidden=["method == 'tabu' & tenure > 90"],
)
SMALL = {"evoca": {"population": 4, "repeats": 3}}


def cost(config, instance, seed):
    own = abs(config["tenure"] - 20) / 20 if "tenure" in config else 2 - config["cooling"]
    return own + (instance or 0) + seed % 101 / 1000


class Counted:
    """`cost`, with a record of its calls and a Ctrl-C after `stop` of them."""

    def __init__(self, stop=None):
        self.calls, self.stop = [], stop

    def __call__(self, config, instance, seed):
        if len(self.calls) == self.stop:
            raise KeyboardInterrupt
        self.calls.append((json.dumps(config), instance, seed))
        return cost(config, instance, seed)


def job(target=cost, tuner="random", space=SPACE, **options):
    defaults = {"budget": 61, "instances": [1, 2, 3], "tuner_options": SMALL.get(tuner)}
    return tune(target, space, tuner=tuner, **defaults | options)


@pytest.mark.parametrize("tuner", TUNERS)
def test_the_budget_is_spent_exactly_and_the_result_is_the_same_for_any_jobs(tuner):
    target, done = Counted(), []
    alone = job(target, tuner, progress=done.append)
    assert alone.runs == len(alone.history) == len(set(target.calls)) == len(target.calls) == 61
    assert sum(done) == 61
    assert job(cost, tuner, jobs=3) == alone
    assert job(cost, tuner, seed=2).history != alone.history


@pytest.mark.parametrize("tuner", TUNERS)
def test_an_interrupted_or_shorter_job_goes_on_to_the_unbroken_result(tuner, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        job(Counted(stop=27), tuner, out=tmp_path, budget=43)
    target = Counted()
    assert job(target, tuner, out=tmp_path, budget=43) == job(cost, tuner, budget=43)
    assert len(target.calls) == 43 - 27
    assert job(target, tuner, out=tmp_path) == job(cost, tuner)
    assert len(target.calls) == 61 - 27


def test_maximising_mirrors_minimising():
    low, high = job(), job(lambda *run: -cost(*run), maximize=True)
    assert (high.best, high.cost) == (low.best, -low.cost)
    own = [run.cost for run in low.history if run.config == low.best]
    assert low.cost == pytest.approx(statistics.fmean(own))
    assert low.trace[-1].config == low.best


def test_the_final_test_is_extra_and_on_unseen_instances_and_seeds():
    target = Counted()
    result = job(target, test_instances=[10, 20], test_repeats=3)
    search, test = target.calls[:61], target.calls[61:]
    assert result == dataclasses.replace(job(), test=result.test)
    assert {instance for _, instance, _ in search} == {1, 2, 3}
    assert sorted(instance for _, instance, _ in test) == [10, 10, 10, 20, 20, 20]
    assert not {seed for *_, seed in search} & {seed for *_, seed in test}
    expected = statistics.fmean(cost(result.best, instance, seed) for _, instance, seed in test)
    assert result.test_cost == pytest.approx(expected)


def test_test_instances_on_which_nothing_worked_are_tried_again(tmp_path):
    missing = {10}

    def target(config, instance, seed):
        return cost(config, instance, seed) / (instance not in missing)

    with pytest.warns(UserWarning, match="final test on 'test:10'; repeat the job"):
        assert job(target, test_instances=[10, 20], out=tmp_path).test_cost is None
    missing.clear()
    mended = job(target, test_instances=[10, 20], out=tmp_path)
    assert mended == job(target, test_instances=[10, 20]) and mended.test_cost is not None


def test_a_failed_test_run_leaves_no_flattering_mean():
    result = job(lambda c, i, s: cost(c, i, s) / (i - 10), test_instances=[10, 20])
    assert result.test_cost is None
    assert [run.error is None for run in result.test] == [False, True]


def test_shared_test_instances_get_a_warning():
    with pytest.warns(UserWarning, match="1 of the 2 test instances"):
        job(test_instances=[3, 4])


@pytest.mark.parametrize(
    ("instances", "names"),
    [
        (None, {""}),
        (np.array([4, 5]), {"4", "5"}),
        ({"easy": [1], "hard": [2]}, {"easy", "hard"}),
        ([np.zeros(2), np.ones(2)], {"#1", "#2"}),
        ([1, "1"], {"#1", "#2"}),
    ],
)
def test_instances_can_be_anything(instances, names, tmp_path):
    result = job(lambda config, _, seed: cost(config, 0, seed), instances=instances, out=tmp_path)
    assert {run.instance for run in result.history} == names


def test_a_target_may_change_its_configuration():
    def greedy(config, instance, seed):
        value = cost(config, instance, seed)
        config.clear()
        return value

    assert job(greedy) == job()


def test_processor_time_leaves_out_waiting():
    def sleeper(config, instance, seed):
        time.sleep(0.2)
        return 1

    space = Space({"x": Categorical([1])})
    [run] = job(sleeper, space=space, instances=None, deterministic=True).history
    assert run.cpu_seconds < 0.1 < run.seconds


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"seed": 2}, "seed was 1, now 2"),
        ({"budget": 60}, r"budget was 61, now 60 \(it may only grow\)"),
        ({"tuner": "evoca"}, "tuner was 'random', now 'evoca'"),
        ({"tuner_options": {"repeats": 2}}, "tuner_options.repeats"),
        ({"maximize": True}, "maximize"),
        ({"deterministic": True}, "deterministic"),
        ({"timeout": 5}, "timeout was not set, now 5"),
        ({"instances": [1, 2, 4]}, "instances was"),
        ({"initial": [{"method": "sa", "cooling": 0.9}]}, "initial was"),
        ({"space": Space({name: SPACE[name] for name in SPACE})}, "space.forbidden"),
        ({"target": lambda config, instance, seed: 0}, "target was .*force_resume"),
    ],
)
def test_a_changed_setting_is_refused_by_name_and_nothing_is_lost(change, named, tmp_path):
    first = job(out=tmp_path)
    with pytest.raises(InputError, match=named):
        job(out=tmp_path, **change)
    with Store.read(tmp_path) as store:
        assert len(store) == 61
    assert job(out=tmp_path, jobs=2) == first


def test_force_resume_excuses_the_target_but_no_setting(tmp_path):
    first, target = job(out=tmp_path), Counted()
    with pytest.raises(InputError, match="seed was 1"):
        job(target, out=tmp_path, force_resume=True, seed=2)
    assert job(target, out=tmp_path, force_resume=True) == first
    assert not target.calls


def test_code_and_bound_values_identify_a_target_and_comments_do_not():
    def target(x):
        return x + 1

    first = describe_function(target)

    def target(x):  # a comment
        return x + 1

    assert describe_function(target) == first

    def target(x):
        return x + 2

    @dataclasses.dataclass(frozen=True)
    class Model:
        size: int

        def __call__(self):
            return self.size

    assert describe_function(target) != first
    for make in (Model, lambda value: functools.partial(target, np.full(3, value))):
        assert (
            describe_function(make(1)) == describe_function(make(1)) != describe_function(make(2))
        )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tuner": "evoka"}, "did you mean 'evoca'"),
        ({"tuner": "evoca", "budget": 5}, "needs at least 12"),
        ({"budget": 10.5}, "budget must be a whole number"),
        ({"jobs": 0}, "jobs must be"),
        ({"timeout": float("nan")}, "timeout must be"),
        ({"seed": -1}, "seed must be"),
        ({"maximize": "no"}, "maximize must be"),
        ({"instances": []}, "instances is empty"),
        ({"instances": "folder"}, "must be a list"),
        ({"test_repeats": 0}, "test_repeats must be"),
        ({"target": "solver"}, "must be a function"),
        ({"space": [Real(0, 1)]}, "must be a Space"),
        ({"initial": [{"method": "tabu", "tenure": 95}]}, "forbidden"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        job(out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"progress": "yes"}, "progress must be True, False or a function"),
        ({"callback": 3}, "callback must be a function"),
        ({"out": 5}, "out must be the path"),
        ({"initial": 5}, "initial must be a list"),
        ({"instances": range(10**12)}, "at most 1,000,000"),
        ({"test_repeats": 10**12}, "final test may have"),
    ],
)
def test_an_argument_of_the_wrong_kind_or_size_is_refused_before_any_run(options, message):
    calls = []
    with pytest.raises(InputError, match=message):
        tune(lambda *run: calls.append(run), Space({"x": Integer(0, 9)}), **options)
    assert not calls
