"""`tuning.Search`."""

import math
import pickle
import random

import pytest

from tuning import InputError, Integer, Outcome, Real, Search, Space, tune

SPACE = Space({"x": Real(0, 1), "y": Real(0, 1)})


def target(config, instance, seed):
    miss = (config["x"] - 0.3) ** 2 + (config["y"] - 0.6) ** 2
    return instance * miss + random.Random(seed).gauss(0, 0.01)


def run(search, width=1, function=target):
    """Keep `width` trials outstanding, and tell them in a random order. Return the most reached."""
    order = random.Random(0)
    most = 0
    while search.ask() or search.outstanding:
        while len(search.outstanding) < width and search.ask():
            pass
        most = max(most, len(search.outstanding))
        trial = pickle.loads(pickle.dumps(order.choice(search.outstanding)))
        search.tell(trial, function(trial.config, trial.instance, trial.seed))
    return most


@pytest.mark.parametrize("tuner", ["evoca-race", "evoca", "random", "optuna"])
def test_several_trials_are_outstanding(tuner):
    search = Search(SPACE, tuner=tuner, instances=[1, 2], budget=120)
    assert run(search, 6) == 6
    result = search.result()
    assert (result.runs, result.stopped, result.tuner) == (120, "budget", tuner)
    assert all(r.cost == target(r.config, int(r.instance), r.seed) for r in result.history)
    assert target(result.best, 1, 0) < target({"x": 0.3, "y": 0.2}, 1, 0)


def test_one_trial_at_a_time_is_an_asynchronous_job_with_one_worker():
    search = Search(SPACE, instances=[1, 2], budget=100, maximize=True, seed=3)
    run(search)
    job = tune(
        target, SPACE, instances=[1, 2], budget=100, maximize=True, seed=3, asynchronous=True
    )
    assert search.result().history == job.history
    assert search.result().best == job.best


@pytest.mark.filterwarnings("ignore:.*runs failed")
@pytest.mark.parametrize("failure", [None, math.nan, -math.inf, OSError("lost")])
def test_a_failing_region_is_not_recommended(failure):
    search = Search(SPACE, instances=[1], budget=80)
    run(search, 3, lambda config, *rest: failure if config["x"] < 0.5 else target(config, *rest))
    result = search.result()
    assert result.failures == sum(run.config["x"] < 0.5 for run in result.history) > 0
    assert result.best["x"] >= 0.5


def test_a_small_space_ends_without_a_budget():
    search = Search(Space({"n": Integer(1, 4)}), deterministic=True)
    run(search, 2, lambda config, *_: Outcome(-config["n"], info={"a": 1}, seconds=2))
    result = search.result()
    assert (result.best, result.stopped, result.seconds) == ({"n": 4}, "exhausted", 8)
    assert list(result.to_dataframe().a) == [1] * 4


def test_mistakes_lose_nothing():
    search = Search(SPACE)
    trial = search.ask()
    with pytest.raises(InputError, match="no result yet"):
        search.result()
    with pytest.raises(InputError, match=r"cannot take the cost '1\.5'"):
        search.tell(trial, "1.5")
    with pytest.raises(InputError, match="from another search"):
        search.tell(Search(SPACE, seed=2).ask(), 1.0)
    asked = dict(trial.config)
    trial.config.clear()
    search.tell(trial.id, 1.5)
    with pytest.raises(InputError, match="not outstanding"):
        search.tell(trial, 1.5)
    assert (search.result().best, search.result().cost) == (asked, 1.5)


def test_named_costs_give_the_front_of_an_asynchronous_job():
    def two_costs(config, instance, seed):
        return {"error": config["x"] + config["y"], "speed": config["x"]}

    options = {"costs": {"error": "min", "speed": "max"}, "limits": {"speed": 0.2}, "budget": 80}
    search = Search(SPACE, **options)
    trial = search.ask()
    with pytest.raises(InputError, match="lack 'speed'"):
        search.tell(trial, {"error": 1.0})
    search.tell(trial, two_costs(trial.config, None, trial.seed))
    run(search, 1, two_costs)
    front = search.result().front
    assert len(front) > 1
    assert front == tune(two_costs, SPACE, asynchronous=True, **options).front


def test_the_space_may_be_anything_that_tune_takes(tmp_path):
    (tmp_path / "space.pcs").write_text("n integer [1, 9] [7]\n")
    assert Search(tmp_path / "space.pcs").ask().config == {"n": 7}
    assert Search({"n": Integer(1, 9, default=7)}).ask().config == {"n": 7}
    with pytest.raises(InputError, match="a tuner is a name"):
        Search(SPACE, tuner=3)
