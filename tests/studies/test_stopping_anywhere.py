"""Every kind of job, stopped at random points: no finished trial is lost or repeated."""

import random
import signal
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest

import moea
import studies
import tuning
from tuning.storage.records import config_key
from tuning.storage.store import Store

SPACE = tuning.Space({"x": tuning.Real(0, 1), "n": tuning.Integer(1, 9)})
TINY = {"pop_size": 8, "generations": 3, "jobs": 3}


def cost(config, instance, seed):
    if config["n"] == 9:
        raise ValueError("too many")
    return (config["x"] - 0.3) ** 2 + random.Random(seed).random() / 10 + instance


def tune(**options):
    def job(out):
        result = tuning.tune(
            cost, SPACE, instances=[1, 2], test_repeats=2, budget=90, jobs=3, out=out, **options
        )
        return result.runs, result.history, result.test

    return job


def model(x):
    if x[1] > 0.9:
        raise ValueError("too deep")
    return x[0] + random.random() / 99, 1 - x[0] + x[1]


def rows(X):
    return np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1]])


def solve(function=model, noisy=False, **options):
    def job(out):
        vectorized = function is rows
        problem = moea.Problem(
            function, [(0, 1)] * 2, 2, on_error="infeasible", vectorized=vectorized, noisy=noisy
        )
        result = studies.solve(problem, evaluations=70, pop_size=10, jobs=3, out=out, **options)
        return result.evaluations, result.X.tolist(), result.F.tolist()

    return job


def compare(out):
    result = studies.compare("zdt1", ["gde", "cogde"], runs=8, out=out, **TINY)
    return 0, [sample.values["hypervolume"] for sample in result.samples]


def tune_epsilon(**options):
    def job(out):
        result = studies.tune_epsilon("zdt1", budget=70, test_runs=3, out=out, **TINY, **options)
        return 0, result.trials

    return job


JOBS = {
    "tune": tune(),
    "tune with a lag": tune(tuner_options={"lag": 5}),
    "tune asynchronously": tune(asynchronous=True),
    "solve": solve(),
    "solve by generations": solve(algorithm="gde"),
    "solve a noisy model": solve(noisy=True, algorithm="eps-moea", absolute_epsilon=0.05),
    "solve a vectorized model": solve(rows, algorithm="gde"),
    "solve asynchronously": solve(asynchronous=True),
    "compare": compare,
    "tune ε": tune_epsilon(),
    "tune ε for an archive": tune_epsilon(optimiser="eps-moea", size=5),
}


class Chaos:
    """Makes pools whose workers end in a random order, and sends Ctrl-C at random moments."""

    runs_here = False

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.finished = Counter()
        self.running = []
        self.countdown = -1

    def __call__(self, work, jobs, timeout):
        self.work, self.capacity = work, jobs
        return self

    def maybe_stop(self):
        self.countdown -= 1
        if self.countdown == 0:
            signal.raise_signal(signal.SIGINT)

    def collect(self, waiting, block):
        while waiting and len(self.running) < self.capacity:
            self.running.append(waiting.popleft())
        self.maybe_stop()
        if not block:
            return []
        ticket = self.running.pop(self.rng.randrange(len(self.running)))
        task = ticket.task
        reply = self.work.run(task)
        if call := (task.unstored or {}).get("call"):
            self.finished.update(x.tobytes() for x in call.X)
        elif task.seed is not None:
            self.finished[config_key(task.config), task.instance, task.seed] += 1
        return [(ticket, reply)]

    def close(self):
        self.running.clear()

    cancel = close


@pytest.fixture(autouse=True)
def quiet(monkeypatch):
    # These workers are in the job's own process, where its files would be taken for the model's.
    monkeypatch.setattr("studies.solving.running.folders_of", lambda instances: ())
    monkeypatch.setattr("studies.report.write_report", lambda *_, **__: None)
    monkeypatch.setattr("studies.report.solve.page.write_solve_report", lambda folder: None)
    monkeypatch.setattr("studies.report.plots.save_front", lambda *_, **__: None)
    monkeypatch.setattr("moea.epsilon.advice.advise", lambda *_: None)


@pytest.mark.filterwarnings("error:the search takes another course", "ignore:.*failed")
@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("name", JOBS)
def test_no_finished_trial_is_lost_or_repeated(name, seed, tmp_path, monkeypatch):
    unbroken, broken = Chaos(0), Chaos(seed)
    monkeypatch.setattr("tuning.execution.pool.WorkerPool", unbroken)
    expected = JOBS[name](tmp_path / "unbroken")

    def add(store, *trial, **options):
        broken.maybe_stop()
        store_add(store, *trial, **options)

    store_add = Store.add
    monkeypatch.setattr(Store, "add", add)
    monkeypatch.setattr("tuning.execution.pool.WorkerPool", broken)
    found, stops = None, -1
    while found is None:
        stops += 1
        assert stops < 200, "the job makes no headway"
        broken.countdown = broken.rng.randint(1, unbroken.finished.total() // 2)
        with suppress(KeyboardInterrupt):
            found = JOBS[name](tmp_path / "broken")
    assert stops >= 2
    with Store.read(tmp_path / "broken") as store:
        assert len(store) == broken.finished.total() == store.last_row()
    if "asynchronously" in name:
        assert found[0] == expected[0]
        assert set(broken.finished.values()) == {1}
    else:
        assert found == expected
        assert broken.finished == unbroken.finished
