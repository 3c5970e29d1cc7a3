"""A job says when its cluster has no worker, and goes on when one joins."""

import warnings

import pytest

from tuning import Real, Space, tune
from tuning.execution import cluster

distributed = pytest.importorskip("distributed")

SPACE = Space({"x": Real(0, 1)})
JOB = {"tuner": "random", "budget": 6, "tuner_options": {"batch": 2}}


@pytest.fixture
def local(tmp_path):
    """A cluster on loopback, with no worker yet."""
    with distributed.LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        worker_dashboard_address="127.0.0.1:0",
        local_directory=str(tmp_path),
    ) as started:
        yield started


def cost(config, instance, seed):
    return config["x"]


def resize(local, workers):
    local.scale(workers)
    local.sync(local._correct_state)


def warnings_of_job(local, join_at, end_after_runs=None):
    """A worker joins at each warning whose number is in `join_at`."""
    shown = []
    finished = []

    def show(message, *_):
        shown.append(str(message))
        if len(shown) in join_at:
            resize(local, 1)

    def progress(count):
        finished.append(count)
        if sum(finished) == end_after_runs:
            resize(local, 0)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("default", UserWarning)  # as the command has it: no text twice
        warnings.showwarning = show
        result = tune(cost, SPACE, scheduler=local.scheduler_address, progress=progress, **JOB)
    unbroken = tune(cost, SPACE, **JOB)
    assert [run.cost for run in result.history] == [run.cost for run in unbroken.history]
    return shown


def test_a_job_says_that_no_worker_has_joined(local):
    [message] = warnings_of_job(local, join_at={1})
    assert message.startswith(f"waiting for workers to join {local.scheduler_address}")


def test_a_job_says_again_and_again_that_all_workers_have_ended(local, monkeypatch):
    monkeypatch.setattr(cluster, "GRACE_SECONDS", 0.1)
    monkeypatch.setattr(cluster, "REMINDER_SECONDS", 1)
    resize(local, 1)
    first, second = warnings_of_job(local, join_at={2}, end_after_runs=2)
    for message in first, second:
        assert message.startswith(f"all workers of {local.scheduler_address} have ended")


def test_a_worker_that_is_back_within_the_grace_causes_no_warning(local, monkeypatch):
    look = cluster._WorkerWatch.look
    workers_at_looks = []

    def look_then_join(watch):
        workers_at_looks.append(len(local.workers))
        look(watch)
        resize(local, 1)

    monkeypatch.setattr(cluster._WorkerWatch, "look", look_then_join)
    resize(local, 1)
    assert warnings_of_job(local, join_at=(), end_after_runs=2) == []
    assert 0 in workers_at_looks
