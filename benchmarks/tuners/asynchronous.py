"""evoca-race in an asynchronous job against a synchronous batch of 16, on a simulated clock.

Both have 16 workers and 500 runs. Run times are log-normal with sigma = 1. In "runtime-timed" a
run takes as long as its cost says, so good configurations come back first, and "runtime-capped"
adds a cutoff and capping. The tuner's own time is measured, but is not on the clock.

`--cases` picks tasks, and `--seeds` is the number of jobs of each kind on a task.
"""

import argparse
import heapq
import math
import time
from random import Random
from statistics import fmean, stdev
from typing import NamedTuple

from scipy.stats import combine_pvalues, mannwhitneyu

from benchmarks.tuners.tasks import DEVELOPMENT
from tuning.tuners import make_tuner

WORKERS = 16
OUTSTANDING = 20  # runs; a job keeps a quarter more than workers, so that none waits for the tuner
RUNS = 500
FIRST_SEED = 2000  # lower seeds are for development
CUTOFF = 60  # seconds; few runs of a good configuration take longer
CASES = (
    *("branches", "runtime", "wells", "gains-1", "gains-2", "lengths", "disasters"),
    *("runtime-timed", "runtime-capped"),
)
COLUMNS = (
    *("task", "busy, batch", "busy, async", "speed-up"),
    *("cost, batch", "cost, async", "p", "ms, batch", "ms, async"),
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
    tuner_seconds: float  # of processor time

    @property
    def seconds(self):
        return max(end for _, end in self.spans)

    @property
    def busy(self):
        """The share of the workers' time that went into runs, until the last run started."""
        last_start = max(start for start, _ in self.spans)
        worked = sum(min(end, last_start) - start for start, end in self.spans)
        return worked / (WORKERS * last_start)


class Stopwatch:
    """Adds up the processor time of the calls made through it."""

    def __init__(self):
        self.seconds = 0.0

    def call(self, function, *arguments):
        start = time.process_time()
        result = function(*arguments)
        self.seconds += time.process_time() - start
        return result


def synchronous(case, seed):
    """The runs of a batch go to whichever worker is free, and the next batch waits for them all."""
    tuner = case.tuner(seed, batch=WORKERS)
    watch = Stopwatch()
    clock = 0.0
    spans = []
    while len(spans) < RUNS:
        results = [case.run(request) for request in watch.call(tuner.ask)[: RUNS - len(spans)]]
        free_at = [clock] * WORKERS
        for _, seconds in results:
            start = heapq.heapreplace(free_at, free_at[0] + seconds)
            spans.append((start, start + seconds))
        clock = max(free_at)
        watch.call(tuner.tell, [cost for cost, _ in results])
    return Job(case.task.score(watch.call(tuner.best)), spans, watch.seconds)


def asynchronous(case, seed):
    """Whenever a run ends, its worker starts the oldest spare run, and the tuner gives another."""
    tuner = case.tuner(seed)
    watch = Stopwatch()
    clock = 0.0
    spans = []
    free_at = [clock] * WORKERS
    outstanding = []
    while True:
        wanted = min(OUTSTANDING - len(outstanding), RUNS - len(spans))
        for request in watch.call(tuner.driver.take, wanted):
            cost, seconds = case.run(request)
            start = max(clock, free_at[0])
            heapq.heapreplace(free_at, start + seconds)
            heapq.heappush(outstanding, (start + seconds, len(spans), request, cost))
            spans.append((start, start + seconds))
        if not outstanding:
            return Job(case.task.score(watch.call(tuner.best)), spans, watch.seconds)
        clock, _, request, cost = heapq.heappop(outstanding)
        watch.call(tuner.driver.settle, request, cost)


def mean_and_error(costs):
    return f"{fmean(costs):.4g} ± {stdev(costs) / math.sqrt(len(costs)):.2g}"


def milliseconds_per_run(jobs):
    return f"{1000 * fmean(job.tuner_seconds for job in jobs) / RUNS:.1f}"


def compare(case, seeds):
    """The cells of a task's row, and the test of whether the asynchronous costs are higher."""
    batch_jobs = [synchronous(case, seed) for seed in seeds]
    async_jobs = [asynchronous(case, seed) for seed in seeds]
    batch_costs = [job.cost for job in batch_jobs]
    async_costs = [job.cost for job in async_jobs]
    test = mannwhitneyu(async_costs, batch_costs, alternative="greater")
    speed_up = sum(job.seconds for job in batch_jobs) / sum(job.seconds for job in async_jobs)
    cells = [
        f"{fmean(job.busy for job in batch_jobs):.0%}",
        f"{min(job.busy for job in async_jobs):.0%}",
        f"{speed_up:.1f}",
        mean_and_error(batch_costs),
        mean_and_error(async_costs),
        f"{test.pvalue:.2f}",
        milliseconds_per_run(batch_jobs),
        milliseconds_per_run(async_jobs),
    ]
    return cells, test


def pooled(tests, n_seeds):
    """The tasks' tests together, and how often an asynchronous job loses to a synchronous one."""
    p_worse = combine_pvalues([test.pvalue for test in tests], method="stouffer").pvalue
    share = fmean(test.statistic for test in tests) / n_seeds**2
    # The standard error of that share, from the variance of Mann-Whitney's U between equal samples.
    error = math.sqrt((2 * n_seeds + 1) / (12 * n_seeds**2 * len(tests)))
    return (
        f"Over {len(tests)} tasks, p = {p_worse:.2f}. "
        f"The asynchronous job is worse in {share:.1%} ± {error:.1%} of the pairs of jobs."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    parser.add_argument("--seeds", type=int, default=20)
    given = parser.parse_args()
    seeds = range(FIRST_SEED, FIRST_SEED + given.seeds)
    print("| " + " | ".join(COLUMNS) + " |")
    print("| --- " * len(COLUMNS) + "|")
    independent_tests = []
    for name in given.cases:
        case = Case(name)
        cells, test = compare(case, seeds)
        print("| " + " | ".join([name, *cells]) + " |", flush=True)
        if not case.timed:  # the timed cases repeat the task "runtime"
            independent_tests.append(test)
    if independent_tests:
        print("\n" + pooled(independent_tests, given.seeds))


if __name__ == "__main__":
    main()
