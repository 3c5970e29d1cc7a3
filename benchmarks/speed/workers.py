"""How busy a tuner keeps its workers, on a simulated clock.

The job goes through the real loop; only the workers are simulated. Run times are
log-normal with sigma = 1. The tuner's own time is not on the clock: see
`python -m benchmarks.tuners.run time`.
"""

import argparse
import heapq
import math
from random import Random
from unittest.mock import patch

from tuning import Categorical, Integer, Real, Space, tune
from tuning.storage.records import run_key

SPACE = Space({"x": Real(0, 1), "n": Integer(1, 100, log=True), "c": Categorical(list("abcd"))})


def regret(config):
    return 8 * (config["x"] - 0.3) ** 2 + math.log(config["n"] / 9) ** 2 + (config["c"] != "c")


def target(config, instance, seed):
    return regret(config) + Random(f"cost {config} {seed}").gauss(0, 0.3)


class SimulatedWorkers:
    """Stands in for the pool of processes."""

    runs_here = False

    def __init__(self, work, jobs, timeout):
        self.work, self.capacity, self.running = work, jobs, []
        self.clock = self.busy = 0.0

    def collect(self, waiting, block):
        while waiting and len(self.running) < self.capacity:
            ticket = waiting.popleft()
            key = run_key(*ticket.task[:3])
            seconds = Random(f"time {key}").lognormvariate(0, 1)
            heapq.heappush(self.running, (self.clock + seconds, key, ticket))
            self.busy += seconds
        if not block:
            return []
        self.clock, _, ticket = heapq.heappop(self.running)
        return [(ticket, self.work.run(ticket.task))]

    def close(self):
        self.running.clear()

    cancel = close


def simulate(tuner, lag, runs, jobs, seed=1):
    """The share of the time that the workers are busy, and the job's result."""
    pools = []

    def pool(*arguments):
        pools.append(SimulatedWorkers(*arguments))
        return pools[-1]

    with patch("tuning.execution.pool.WorkerPool", pool):
        options = {"lag": lag}
        result = tune(
            target, SPACE, tuner=tuner, tuner_options=options, budget=runs, jobs=jobs, seed=seed
        )
    return pools[0].busy / (jobs * pools[0].clock), result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuner", default="evoca-race")
    parser.add_argument("--runs", type=int, default=10_000)
    parser.add_argument("--jobs", type=int, default=32)
    parser.add_argument("--lags", type=int, nargs="+", default=[0, 256, 512, 1024])
    given = parser.parse_args()
    print("| `lag` | workers busy | winner's regret |\n| --- | --- | --- |")
    for lag in given.lags:
        busy, result = simulate(given.tuner, lag, given.runs, given.jobs)
        print(f"| {lag} | {busy:.0%} | {regret(result.best):.4f} |", flush=True)
    _, other = simulate(given.tuner, lag, given.runs, 5)
    print(f"\nThe last job has the same runs and result on 5 workers: {other == result}")


if __name__ == "__main__":
    main()
