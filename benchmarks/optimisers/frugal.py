"""`frugal`'s median and worst seed against peers, for docs/evidence/frugal.md.

    python -m benchmarks.optimisers.frugal                  # the tables, from the recorded scores
    python -m benchmarks.optimisers.frugal frugal           # first make the runs that are missing
    python -m benchmarks.optimisers.frugal "NSGA-II 20" --problems wfg2 wfg9

Each run is added to the CSV file as it ends, and is never made twice. `frugal`'s runs are kept
under its revision, so a new revision makes them anew; `--again` does so for the same revision.
"""

import argparse
import csv
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from scipy.stats import mannwhitneyu

from benchmarks.common import print_table
from benchmarks.optimisers.frugal_problems import DEVELOPMENT, REPORT
from benchmarks.optimisers.frugal_runs import ALGORITHMS, Recorder, score
from moea.algorithms.frugal import Frugal

SCORES = Path(__file__).parents[2] / "docs/evidence/results/frugal.csv"
PROBLEMS = REPORT | {"Net3": DEVELOPMENT["Net3"]}
PEERS = ("NSGA-II 20", "NSGA-II 100", "SMS-EMOA 20", "SMS-EMOA 100", "NSGA-III")
OURS = f"frugal {Frugal().revision}"
RELEASED = "frugal 1"
BUDGETS = (300, 1000, 3000)  # all are read from one run
SEEDS = range(1, 11)  # `frugal` was developed on seeds from 101
COLUMNS = ["algorithm", "problem", "seed", *map(str, BUDGETS), "least f2"]

Scores = dict[tuple[str, str, int], list[float]]  # by algorithm, problem and budget: one a seed


def read(path: Path) -> list[dict[str, str]]:
    """The recorded runs."""
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def record(path: Path, algorithm: str, names: list[str], again: bool) -> None:
    """Make the algorithm's runs that the file lacks, or all of them ``again``."""
    label = OURS if algorithm == "frugal" else algorithm
    kept = [
        row
        for row in read(path)
        if not (again and row["algorithm"] == label and row["problem"] in names)
    ]
    done = {(row["problem"], int(row["seed"])) for row in kept if row["algorithm"] == label}
    with path.open("w", newline="", buffering=1) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows([COLUMNS, *(row.values() for row in kept)])
        for name in names:
            seeds = [seed for seed in SEEDS if (name, seed) not in done]
            if seeds:
                problem = PROBLEMS[name]()
            for seed in seeds:
                recorder = Recorder(problem)
                ALGORITHMS[algorithm](recorder, BUDGETS[-1], seed)
                rows = np.vstack(recorder.rows)[: BUDGETS[-1]]
                values = [score(problem, rows[:budget]) for budget in BUDGETS]
                values.append(rows[rows[:, -1] == 0, 1].min(initial=np.inf))
                writer.writerow([label, name, seed, *(f"{value:.6g}" for value in values)])


def sign(ours: list[float], theirs: list[float]) -> str:
    """A rank-sum test at 5% of the hypervolumes: +, = or −; or 0 if both medians are zero."""
    if max(np.median(ours), np.median(theirs)) <= 0:
        return "0"
    test = mannwhitneyu(np.maximum(ours, 0), np.maximum(theirs, 0))
    if not test.pvalue < 0.05:
        return "="
    return "+" if test.statistic > len(ours) * len(theirs) / 2 else "−"


def best_peer(scores: Scores, name: str, budget: int) -> str:
    """The peer with the highest median."""
    return max(PEERS, key=lambda peer: np.median(scores[peer, name, budget]))


def tally(scores: Scores, budget: int, rival: str | None) -> str:
    """The signs on the report problems, against ``rival`` or else each problem's best peer."""
    signs: Counter[str] = Counter()
    for name in REPORT:
        theirs = scores[rival or best_peer(scores, name, budget), name, budget]
        signs[sign(scores[OURS, name, budget], theirs)] += 1
    return " / ".join(str(signs[each]) for each in "+=−0")


def problem_row(scores: Scores, name: str) -> list[str]:
    """One problem at the largest budget. A worst seed at or above the peer's median is bold."""
    peer = best_peer(scores, name, BUDGETS[-1])
    ours, released, theirs = (scores[each, name, BUDGETS[-1]] for each in (OURS, RELEASED, peer))
    bar = max(np.median(theirs), 0)
    cells = [name, peer, f"{bar:.3f}"]
    for sample in ours, released:
        worst = max(min(sample), 0)
        emphasis = "**" if worst >= bar and worst > 0 else ""
        cells.append(f"{sign(sample, theirs)} {max(np.median(sample), 0):.3f}")
        cells.append(f"{emphasis}{worst:.3f}{emphasis}")
    return cells


def report(runs: list[dict[str, str]]) -> None:
    """Print the tables."""
    scores: Scores = defaultdict(list)
    pressures = defaultdict(list)
    for run in runs:
        for budget in BUDGETS:
            scores[run["algorithm"], run["problem"], budget].append(float(run[str(budget)]))
        if run["problem"] == "Net3":
            pressures[run["algorithm"]].append(-float(run["least f2"]))
    for algorithm in (OURS, RELEASED, *PEERS):
        if any(len(scores[algorithm, name, BUDGETS[0]]) < len(SEEDS) for name in PROBLEMS):
            print(f"No tables yet: runs of {algorithm} are missing.")
            return
    print_table(
        ["better / tied / worse / both zero", *(f"{budget:,}" for budget in BUDGETS)],
        (
            [rival or "the best peer", *(tally(scores, budget, rival) for budget in BUDGETS)]
            for rival in (None, RELEASED)
        ),
    )
    header = ["problem", "best peer", "its median", OURS, "worst", RELEASED, "worst"]
    print_table(header, (problem_row(scores, name) for name in PROBLEMS))
    print_table(
        ["Net3", "the highest mean pressure of each seed, in psi"],
        (
            [algorithm, " ".join(f"{psi:.0f}" for psi in sorted(pressures[algorithm]))]
            for algorithm in (OURS, RELEASED, *PEERS)
        ),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="frugal against its peers, on ten seeds.")
    parser.add_argument("algorithms", nargs="*", help=f"to run: frugal, {', '.join(PEERS)}")
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=list(PROBLEMS))
    parser.add_argument("--scores", type=Path, default=SCORES, help="the CSV file")
    parser.add_argument("--again", action="store_true", help="replace the recorded runs")
    options = parser.parse_args()
    if unknown := set(options.algorithms) - {"frugal", *PEERS}:
        parser.error(f"unknown algorithms: {', '.join(sorted(unknown))}")
    for chosen in options.algorithms:
        record(options.scores, chosen, options.problems, options.again)
    report(read(options.scores))
