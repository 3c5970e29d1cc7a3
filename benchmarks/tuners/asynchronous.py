"""evoca-race in an asynchronous job against a synchronous batch of 16, on a simulated clock.

Both have 16 workers and 500 runs. Run times are log-normal with sigma = 1. In "runtime-timed" a
run takes as long as its cost says, so good configurations come back first, and "runtime-capped"
adds a cutoff and capping. The tuner's own time is not on the clock.

`--cases` picks tasks, and `--seeds` is the number of jobs of each kind on a task.
"""

import argparse
import heapq
import math
from random import Random
from statistics import fmean, stdev
from typing import NamedTuple

from scipy.stats import mannwhitneyu

from benchmarks.tuners.tasks import DEVELOPMENT
from tuning.tuners import make_tuner

WORKERS = 16
RUNS = 500
FIRST_SEED = 1000  # lower seeds are for development
CUTOFF = 60  # seconds; few runs of a good configuration take longer
CASES = (
    *("branches", "runtime", "wells", "gains-1", "gains-2", "lengths", "disasters"),
    *("runtime-timed", "runtime-capped"),
)


class Case:
    """A task, and how long its runs take."""

    def __init__(self, name):
        self.capped = name.endswith("-capped")
        self.timed = self.capped or name.endswith("-timed")
        self.task = DEVELOPMENT["runtime" if self.timed else name]

    def tuner(self, seed, **options):
        return make_tuner(
            "evoca-race",
            self.task.space,
            n_instances=self.task.n_instances,
            seed=seed,
            options=options,
            cutoff=CUTOFF if self.capped else None,
            capping=self.capped,
        )

    def run(self, request):
        """The run's cost, and its seconds."""
        cost = self.task.target(request.config, request.instance, request.seed)
        if self.capped:
            cost = min(cost, request.cutoff or CUTOFF)
        return cost, cost if self.timed else Random(str(request)).lognormvariate(0, 1)


class Job(NamedTuple):
    """A finished job: its winner's cost on unseen runs, and when each run started and ended."""

    cost: float
    spans: list[tuple[float, float]]

    @property
    def seconds(self):
        return max(end for _, end in self.spans)

    @property
    def busy(self):
        """The share of the workers' time that went into runs, until the last run started."""
        last_start = max(start for start, _ in self.spans)
        worked = sum(min(end, last_start) - start for start, end in self.spans)
        return worked / (WORKERS * last_start)


def synchronous(case, seed):
    """The runs of a batch go to whichever worker is free, and the next batch waits for them all."""
    tuner = case.tuner(seed, batch=WORKERS)
    clock = 0.0
    spans = []
    while len(spans) < RUNS:
        results = [case.run(request) for request in tuner.ask()[: RUNS - len(spans)]]
        free_at = [clock] * WORKERS
        for _, seconds in results:
            start = heapq.heapreplace(free_at, free_at[0] + seconds)
            spans.append((start, start + seconds))
        clock = max(free_at)
        tuner.tell([cost for cost, _ in results])
    return Job(case.task.score(tuner.best()), spans)


def asynchronous(case, seed):
    """Whenever a run ends, its cost is settled and the free workers take new runs."""
    tuner = case.tuner(seed)
    clock = 0.0
    spans = []
    running = []
    while True:
        for request in tuner.driver.take(min(WORKERS - len(running), RUNS - len(spans))):
            cost, seconds = case.run(request)
            heapq.heappush(running, (clock + seconds, len(spans), request, cost))
            spans.append((clock, clock + seconds))
        if not running:
            return Job(case.task.score(tuner.best()), spans)
        clock, _, request, cost = heapq.heappop(running)
        tuner.driver.settle(request, cost)


def mean_and_error(costs):
    return f"{fmean(costs):.4g} ± {stdev(costs) / math.sqrt(len(costs)):.2g}"


def compare(case, seeds):
    """The cells of a task's row."""
    batch_jobs = [synchronous(case, seed) for seed in seeds]
    async_jobs = [asynchronous(case, seed) for seed in seeds]
    batch_costs = [job.cost for job in batch_jobs]
    async_costs = [job.cost for job in async_jobs]
    p_worse = mannwhitneyu(async_costs, batch_costs, alternative="greater").pvalue
    speed_up = sum(job.seconds for job in batch_jobs) / sum(job.seconds for job in async_jobs)
    return [
        f"{fmean(job.busy for job in batch_jobs):.0%}",
        f"{min(job.busy for job in async_jobs):.0%}",
        f"{speed_up:.1f}",
        mean_and_error(batch_costs),
        mean_and_error(async_costs),
        f"{p_worse:.2f}",
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    parser.add_argument("--seeds", type=int, default=20)
    given = parser.parse_args()
    seeds = range(FIRST_SEED, FIRST_SEED + given.seeds)
    print("| task | busy, batch | busy, async | speed-up | cost, batch | cost, async | p |")
    print("| --- " * 7 + "|")
    for name in given.cases:
        print("| " + " | ".join([name, *compare(Case(name), seeds)]) + " |", flush=True)


if __name__ == "__main__":
    main()
