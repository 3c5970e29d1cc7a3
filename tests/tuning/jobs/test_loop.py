"""The loop with simulated workers: who is busy, what is advised, and which files stay."""

import heapq
import random
import warnings

import pytest

import moea
import studies
from tuning import Real, Space, tune

SPACE = Space({"x": Real(0, 1), "y": Real(0, 1)})


def cost(config, instance, seed):
    return (config["x"] - 0.3) ** 2 + config["y"] + random.Random(seed).gauss(0, 0.05)


class Workers:
    """A pool on a simulated clock, with log-normal times."""

    runs_here = False

    def __init__(self):
        self.rng = random.Random(1)
        self.running, self.spans = [], []
        self.clock = 0.0

    def __call__(self, work, jobs, timeout):
        self.work, self.capacity = work, jobs
        return self

    def collect(self, waiting, block):
        while waiting and len(self.running) < self.capacity:
            end = self.clock + self.rng.lognormvariate(0, 1)
            self.spans.append((self.clock, end))
            heapq.heappush(self.running, (end, len(self.spans), waiting.popleft()))
        if not block:
            return []
        self.clock, _, ticket = heapq.heappop(self.running)
        return [(ticket, self.work.run(ticket.task))]

    def close(self):
        self.running.clear()

    cancel = close

    def busy(self):
        """The share of the workers' time until the last trial started."""
        last = self.spans[-1][0]
        return sum(min(end, last) - start for start, end in self.spans) / (last * self.capacity)


@pytest.fixture
def workers(monkeypatch):
    pool = Workers()
    monkeypatch.setattr("tuning.execution.pool.WorkerPool", pool)
    monkeypatch.setattr("tuning.jobs.loop.perf_counter", lambda: pool.clock)
    monkeypatch.setattr("moea.epsilon.advice.advise", lambda *_: None)
    return pool


def run(name, asynchronous):
    options = {"jobs": 16, "asynchronous": asynchronous}
    if name == "evoca-race":
        return tune(cost, SPACE, budget=500, **options).runs
    if name == "eps-moea":
        options["absolute_epsilon"] = 0.02
    problem = moea.Problem(lambda x: (x[0], 1 - x[0] + x[1:].sum()), [(0, 1)] * 4, 2)
    return studies.solve(problem, name, evaluations=500, progress=True, **options).evaluations


@pytest.mark.parametrize("name", ["evoca-race", "frugal", "eps-moea"])
@pytest.mark.parametrize("asynchronous", [True, False])
def test_workers_are_kept_busy_or_else_the_flag_is_recommended(name, asynchronous, workers, capsys):
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert run(name, asynchronous) == 500
    said = capsys.readouterr().err + "".join(str(each.message) for each in caught)
    assert workers.busy() > 0.95 if asynchronous else workers.busy() < 0.5
    assert said.count("keeps them busy") == (not asynchronous)


def test_busy_workers_get_no_advice(workers):
    with warnings.catch_warnings(action="error"):
        tune(cost, SPACE, budget=300, jobs=2)


def test_an_asynchronous_job_keeps_to_its_time_budget(workers):
    def seconds(config, instance, seed, cutoff):
        return min(0.1 + 5 * config["x"], cutoff)

    options = {"cutoff": 4, "capping": True, "time_budget": 300, "jobs": 16}
    result = tune(seconds, SPACE, asynchronous=True, **options)
    assert result.seconds == pytest.approx(300) and result.stopped == "time"
    assert result.best["x"] < 0.1


def test_a_job_that_goes_on_leaves_no_stale_file(tmp_path):
    from studies.report.tuning_job.page import write_job_report

    def files():
        return {path.name for path in tmp_path.rglob("*") if path.is_file()}

    tune(cost, SPACE, tuner="random", budget=20, out=tmp_path)
    write_job_report(tmp_path)
    (tmp_path / "figures" / "mine.svg").touch()
    tune(cost, SPACE, tuner="random", budget=20, out=tmp_path)
    assert {"runs.csv", "report.html"} < files()
    tune(cost, SPACE, tuner="random", budget=30, out=tmp_path)
    assert files() == {"store.sqlite", ".lock", "mine.svg"}
