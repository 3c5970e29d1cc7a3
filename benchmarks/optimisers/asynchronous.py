"""Asynchronous `frugal` and `eps-moea` against their synchronous runs, on a simulated clock.

    python -m benchmarks.optimisers.asynchronous

It takes about four minutes on one core.
"""

import heapq
import time
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import stats

import moea
from benchmarks.common import machine, print_table
from benchmarks.optimisers.frugal_runs import DIVISIONS, score
from moea.evaluation.batch import Batch
from moea.evaluation.model import Model
from moea.solver import Arguments
from moea.stepwise import Stepwise

WORKERS = 16
EVALUATIONS = 500
SIGMA = 1.0  # of the logarithm of an evaluation's time
PROBLEMS = ("zdt1", "dtlz2", "re21", "re24", "re33", "re37", "cre22", "cre31")
SEEDS = {"frugal": range(1, 21), "eps-moea": range(1, 41)}


class Mode(NamedTuple):
    """How a run is driven. With ``waits``, it is asked only when all workers are free."""

    asynchronous: bool
    waits: bool = False
    evaluations: int = EVALUATIONS


SYNCHRONOUS = Mode(asynchronous=False)
ASYNCHRONOUS = Mode(asynchronous=True)
IN_BATCHES = Mode(asynchronous=True, waits=True)
LONGER = Mode(asynchronous=True, evaluations=600)
# An algorithm, a title, the mode to compare with, and the asynchronous mode.
COMPARISONS = [
    ("frugal", "against batch=16", SYNCHRONOUS, ASYNCHRONOUS),
    ("eps-moea", "against its synchronous run", SYNCHRONOUS, ASYNCHRONOUS),
    ("eps-moea", "against batches of 16", IN_BATCHES, ASYNCHRONOUS),
    ("eps-moea", "with 600 evaluations, against its synchronous run", SYNCHRONOUS, LONGER),
]


class Measures(NamedTuple):
    """One run. ``busy`` is the workers' share until the last evaluation starts."""

    hypervolume: float
    busy: float
    clock: float
    own_seconds_each: float
    longest_ask: float


class Uncalled(Model):
    """Leaves every evaluation to the simulated workers, however cheap it really is."""

    def at_once(self, X: np.ndarray, position: int) -> None:
        return None


def start(name: str, problem: moea.Problem, seed: int, mode: Mode) -> Stepwise:
    """A run of ``name``. Synchronous `frugal` gets a batch for each worker."""
    if name == "frugal":
        algorithm = moea.Frugal() if mode.asynchronous else moea.Frugal(batch=WORKERS)
    else:
        algorithm = moea.EpsMoea((problem.nadir - problem.ideal) / DIVISIONS[problem.n_obj])
    plain = moea.Problem(np.array, problem.bounds, problem.n_obj, integer=problem.integer)
    unset = dict.fromkeys(["generations", "time_limit", "patience", "callback", "initial", "size"])
    args = Arguments.checked(
        plain, algorithm, seed=seed, pop_size=100, evaluations=mode.evaluations, **unset
    )
    return Stepwise(args, Uncalled(plain, seed, args.budget), asynchronous=mode.asynchronous)


def simulate(name: str, problem: moea.Problem, seed: int, mode: Mode) -> Measures:
    """Give each free worker the next row that the run hands out."""
    run = start(name, problem, seed, mode)
    durations = np.random.default_rng(seed).lognormal(0, SIGMA, mode.evaluations)
    starts = np.full(mode.evaluations, np.nan)
    queued: list[tuple[Batch, int]] = []
    running: list[tuple[float, int, Batch, int]] = []  # a heap, by the time at which each ends
    asks = []
    now = 0.0
    while True:
        began = time.process_time()
        batches = [] if mode.waits and running else run.ask(WORKERS - len(running))
        asks.append(time.process_time() - began)
        queued += [(batch, row) for batch in batches for row in range(len(batch.X))]
        while queued and len(running) < WORKERS:
            batch, row = queued.pop(0)
            position = batch.position + row
            starts[position] = now
            heapq.heappush(running, (now + durations[position], position, batch, row))
        if not running:
            break
        now, _, batch, row = heapq.heappop(running)
        batch.done[row] = True
        if batch.done.all():
            batch.F[:], batch.violation[:] = problem.assess(batch.X)
            run.tell(batch)
    result, error = run.finish()
    assert error is None and result.evaluations == mode.evaluations, (error, result.evaluations)
    last_start = starts.max()
    worked = np.minimum(durations, last_start - starts).sum()
    hypervolume = score(problem, np.column_stack([result.F, np.zeros(len(result.F))]))
    each = sum(asks) / mode.evaluations
    return Measures(hypervolume, worked / (WORKERS * last_start), now, each, max(asks))


def mean_and_error(values: np.ndarray) -> str:
    return f"{values.mean():.4f} ± {stats.sem(values):.4f}"


@cache
def measure(name: str, problem: str, mode: Mode) -> Measures:
    """The measures of all seeds, as arrays."""
    runs = [simulate(name, moea.get_problem(problem), seed, mode) for seed in SEEDS[name]]
    return Measures(*np.array(runs).T)


def report(name: str, title: str, reference: Mode, mode: Mode) -> None:
    """A row for each problem, and a few lines about all of them."""
    print(f"\n{name} {title}")
    simulate(name, moea.get_problem(PROBLEMS[0]), 0, mode)  # this loads the kernels
    rows, p_values, own, longest = [], [], [], []
    for problem in PROBLEMS:
        waiting = measure(name, problem, reference)
        overlapping = measure(name, problem, mode)
        test = stats.mannwhitneyu(overlapping.hypervolume, waiting.hypervolume, alternative="less")
        p_values.append(test.pvalue)
        own.append([waiting.own_seconds_each.mean(), overlapping.own_seconds_each.mean()])
        longest += list(overlapping.longest_ask)
        rows.append(
            [
                problem,
                f"{waiting.busy.mean():.0%}",
                f"{overlapping.busy.min():.0%}",
                f"{waiting.clock.sum() / overlapping.clock.sum():.1f}",
                mean_and_error(waiting.hypervolume),
                mean_and_error(overlapping.hypervolume),
                f"{test.pvalue:.3f}",
            ]
        )
    header = "busy, sync", "busy, async", "speed-up", "hypervolume, sync", "hypervolume, async", "p"
    print_table(["problem", *header], rows)
    together = stats.combine_pvalues(p_values, method="stouffer").pvalue
    each = 1000 * np.mean(own, axis=0)
    print(f"\nAll problems together, by Stouffer's method: p = {together:.3f}")
    print(f"Own time per solution: {each[0]:.2f} ms synchronous, {each[1]:.2f} ms asynchronous")
    print(f"A run's longest asynchronous ask, in the median: {1000 * np.median(longest):.1f} ms")


if __name__ == "__main__":
    print(machine())
    for comparison in COMPARISONS:
        report(*comparison)
