"""Warm starts, and replays that part from their store."""

import shutil
from contextlib import suppress

import pytest

from tuning import InputError, Integer, Real, Space, tune
from tuning.search import read_result
from tuning.storage.store import Store
from tuning.tuners import base

SPACE = Space({"x": Real(0, 1), "y": Real(0, 1), "n": Integer(1, 10)})


class Target:
    def __init__(self, stop=None):
        self.calls, self.stop = [], stop

    def __call__(self, config, instance, seed):
        if len(self.calls) == self.stop:
            raise KeyboardInterrupt
        self.calls.append((str(config), seed))
        return error(config) + seed % 97 / 1e5


def error(config):
    return (
        sum(
            abs(config.get(name, 0.5) - best)
            for name, best in zip("xyz", (0.31, 0.77, 0.5), strict=True)
        )
        + abs(config["n"] - 14) / 10
    )


def interrupted(folder, stop, **options):
    with suppress(KeyboardInterrupt):
        tune(Target(stop), SPACE, out=folder, **options)
    with Store.read(folder) as store:
        return [(str(run.config), run.seed) for run in store.runs()]


def upgrade(monkeypatch):
    """From here on every tuner takes another path."""
    new_pair = base.Tuner.new_pair
    monkeypatch.setattr(base.Tuner, "new_pair", lambda self: (new_pair(self), new_pair(self))[1])


def test_a_replay_that_parts_keeps_its_runs_counts_them_and_can_be_replayed(tmp_path, monkeypatch):
    first = tmp_path / "first"
    old = interrupted(first, 50, budget=100)
    shutil.copytree(first, tmp_path / "second")
    upgrade(monkeypatch)
    target, done = Target(), []
    with pytest.warns(UserWarning, match="another course than its 50 stored runs"):
        whole = tune(target, SPACE, budget=100, out=first, progress=done.append)
    assert len(target.calls) == 50 and whole.runs == sum(done) == 100
    assert [run.seed for run in whole.history[:50]] == [seed for _, seed in old]
    with pytest.warns(UserWarning, match="another course"):
        interrupted(tmp_path / "second", 20, budget=100)
    assert tune(Target(30), SPACE, budget=100, out=tmp_path / "second") == whole


def test_a_finished_job_gives_its_stored_result(tmp_path, monkeypatch):
    first = tune(Target(), SPACE, budget=60, out=tmp_path, test_repeats=2, jobs=2)
    upgrade(monkeypatch)
    assert tune(Target(0), SPACE, budget=60, out=tmp_path, test_repeats=2) == first


def test_a_stopped_job_can_be_read(tmp_path):
    interrupted(tmp_path, 50, budget=100)
    with Store.read(tmp_path) as store:
        result = read_result(store)
    assert (result.runs, result.stopped) == (50, None)
    assert result.trace == tune(Target(), SPACE, budget=48).trace


@pytest.mark.parametrize("tuner", ["evoca-race", "optuna", "random"])
def test_a_lag_changes_nothing_for_jobs_or_resuming(tuner, tmp_path):
    options = {"tuner": tuner, "tuner_options": {"lag": 30}, "budget": 90}
    whole = tune(Target(), SPACE, **options)
    assert whole == tune(Target(), SPACE, jobs=3, **options)
    interrupted(tmp_path, 60, **options)
    with Store.open(tmp_path, "tuning", Store.read(tmp_path).settings) as store:
        store.forget([whole.history[45]])  # a long run that was still under way
    assert tune(Target(31), SPACE, out=tmp_path, **options) == whole


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    folder = tmp_path_factory.mktemp("old")
    return folder, tune(Target(), SPACE, budget=150, out=folder)


@pytest.mark.parametrize("tuner", ["evoca-race", "evoca", "optuna", "random"])
def test_a_warm_start_after_a_range_was_widened(old, tuner):
    space = Space({"x": Real(0, 1), "y": Real(0, 1), "n": Integer(1, 20)})
    options = {"tuner_options": {"repeats": 1}, "seed": 2}
    result = tune(target := Target(), space, tuner=tuner, budget=64, warm_start=old[0], **options)
    assert len(target.calls) == result.runs == 64
    assert error(result.best) < error(old[1].best) + (-0.2 if tuner == "evoca-race" else 0.01)


def test_a_warm_start_after_a_parameter_was_added_outlives_its_source(old, tmp_path):
    space = Space({"x": Real(0, 1), "y": Real(0, 1), "n": Integer(1, 9), "z": Real(0, 1)})
    source = shutil.copytree(old[0], tmp_path / "source")
    options = {"budget": 32, "initial": [{"x": 1, "y": 0, "n": 1, "z": 0.5}]}
    result = tune(Target(), space, warm_start=source, out=tmp_path / "new", **options)
    assert result.history[1].config == old[1].best | {"n": 9, "z": 0.5}
    assert error(result.best) < error(tune(Target(), space, **options).best)
    shutil.rmtree(source)
    more = options | {"budget": 40}
    assert tune(Target(8), space, warm_start=source, out=tmp_path / "new", **more).runs == 40


def test_costs_of_another_target_are_not_taken_over(old):
    with pytest.warns(UserWarning, match="0 of the 150 runs .* the target has changed"):
        result = tune(lambda config, *_: 100 - error(config), SPACE, budget=40, warm_start=old[0])
    assert result.history[0].config == old[1].best and result.cost > 90


def test_a_warm_start_that_cannot_serve_is_refused(old, tmp_path):
    for options, message in [
        ({"warm_start": tmp_path / "none"}, "holds no job"),
        ({"warm_start": 5}, "must be a folder"),
        ({"maximize": True}, "has maximize=False"),
        ({"space": Space({"other": Real(0, 1)})}, "none of these parameters"),
        ({"out": old[0]}, "another folder than out"),
    ]:
        with pytest.raises(InputError, match=message):
            tune(Target(0), **{"space": SPACE, "warm_start": old[0]} | options)
