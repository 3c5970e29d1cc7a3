"""`frugal` against Bayesian optimisers at 30 and 60 evaluations: docs/evidence/small-budgets.md.

    python -m benchmarks.optimisers.small_budgets              the tables, from the recorded scores
    python -m benchmarks.optimisers.small_budgets frugal       record `frugal`'s runs anew
    python -m benchmarks.optimisers.small_budgets peers SEEDS  add the peers' missing runs
    python -m benchmarks.optimisers.small_budgets development  `frugal` on the other problems

The peers need `optuna` and `botorch`, and take minutes a run. Each run is recorded as it ends.
"""

import csv
import sys
import time
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from scipy.stats import rankdata, wilcoxon

from benchmarks.common import print_table
from benchmarks.optimisers.frugal_runs import Recorder, score
from benchmarks.optimisers.small_budgets_cases import DEVELOPMENT, REPORTED, case
from benchmarks.optimisers.small_budgets_peers import PEERS
from moea import Problem, solve
from moea.algorithms.frugal import Frugal

RECORD = Path(__file__).parents[2] / "docs" / "evidence" / "results" / "small-budgets.csv"
BUDGETS = ("30", "60")
SEEDS = range(1, 11)
DEVELOPMENT_SEEDS = range(101, 111)

Run = dict[str, str]


def with_frugal(problem: Problem, budget: int, seed: int, **options: int) -> np.ndarray:
    """The objectives and the violation of each evaluation, in order."""
    recorder = Recorder(problem)
    solve(recorder.problem, Frugal(**options), evaluations=budget, seed=seed)
    return np.vstack(recorder.rows)


OURS = {"frugal": with_frugal, "frugal with batch=1": partial(with_frugal, batch=1)}


def scores(problem: Problem, rows: np.ndarray) -> dict[str, str]:
    """The score at each budget, from rows of objectives and then constraints' values."""
    violation = np.maximum(rows[:, problem.n_obj :], 0).sum(axis=1)
    rows = np.column_stack([rows[:, : problem.n_obj], violation])
    return {budget: f"{score(problem, rows[: int(budget)]):.5f}" for budget in BUDGETS}


def run(algorithm: str, name: str, seed: int) -> Run:
    problem = case(name)
    started = time.process_time()
    rows = (OURS | PEERS)[algorithm](problem, int(BUDGETS[-1]), seed)
    seconds = f"{time.process_time() - started:.2f}"
    labels = {"algorithm": algorithm, "problem": name, "seed": str(seed)}
    return labels | scores(problem, rows) | {"seconds": seconds}


def recorded() -> list[Run]:
    return list(csv.DictReader(RECORD.read_text().splitlines()))


def record(runs: list[Run]) -> None:
    with RECORD.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(runs[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(runs)


def sample(runs: list[Run], algorithm: str, name: str, column: str) -> list[float]:
    return [float(r[column]) for r in runs if (r["algorithm"], r["problem"]) == (algorithm, name)]


def add_peers(seeds: int) -> None:
    for seed, name, peer in product(SEEDS[:seeds], REPORTED, PEERS):
        if seed not in sample(recorded(), peer, name, "seed"):
            new = run(peer, name, seed)
            record([*recorded(), new])


def report(runs: list[Run], variant: str, budget: str) -> None:
    """The medians, their mean ranks, and a signed-rank test over the problems for each peer."""
    algorithms = (variant, *PEERS)
    samples = [[sample(runs, a, name, budget) for a in algorithms] for name in REPORTED]
    medians = np.array([[np.median(s) if s else np.nan for s in row] for row in samples])
    rows = []
    for name, (ours, *_), row in zip(REPORTED, samples, medians, strict=True):
        cells = ["no run" if np.isnan(median) else f"{median:.4f}" for median in row]
        rows.append([name, f"{cells[0]} ({min(ours):.3f} to {max(ours):.3f})", *cells[1:]])
    complete = medians[~np.isnan(medians).any(axis=1)]
    ranks = rankdata(-complete, axis=1).mean(axis=0)
    rows.append([f"mean rank where all ran ({len(complete)})", *(f"{rank:.2f}" for rank in ranks)])
    tests = []
    for theirs in medians.T[1:]:
        leads = (medians[:, 0] - theirs)[~np.isnan(theirs)]
        tests.append(f"{(leads > 0).sum()} of {len(leads)}, p = {wilcoxon(leads).pvalue:.2f}")
    rows.append(["frugal is ahead on", "", *tests])
    print_table([f"{budget} evaluations", *algorithms], rows)


def development_row(name: str) -> list[str]:
    runs = [run("frugal", name, seed) for seed in DEVELOPMENT_SEEDS]
    return [name, *(f"{np.median(sample(runs, 'frugal', name, b)):.4f}" for b in BUDGETS)]


if __name__ == "__main__":
    match sys.argv[1:]:
        case []:
            for variant, budget in product(OURS, BUDGETS):
                report(recorded(), variant, budget)
        case ["frugal"]:
            ours = [run(*labels) for labels in product(OURS, REPORTED, SEEDS)]
            record(ours + [r for r in recorded() if r["algorithm"] in PEERS])
        case ["peers", seeds] if seeds.isdigit():
            add_peers(int(seeds))
        case ["development"]:
            print_table(["problem", *BUDGETS], map(development_row, DEVELOPMENT))
        case _:
            sys.exit(__doc__)
