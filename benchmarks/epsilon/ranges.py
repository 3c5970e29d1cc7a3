"""Paste the ε of `solve` into four optimisers: is the size near, and within the stated range?

python -m benchmarks.epsilon.ranges development eps-moea eps-nsga2
python -m benchmarks.epsilon.ranges held-out eps-moea eps-nsga2 GenerationalBorg EpsNSGAII

Each run is a line of the file `--out`. A command that was stopped goes on where it was.
"""

import argparse
import csv
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

from benchmarks.common import print_table
from benchmarks.epsilon.problems import development, held_out
from benchmarks.peers.platypus import platypus_front
from moea import Problem, solve
from studies.paper.borg import Borg

Row = dict[str, str]

SIZES = {1000: 60, 10_000: 100}  # the size asked for, by the evaluations that `solve` has
# The runs of each optimiser, and their evaluations. EpsNSGAII first restarts at 10,000.
RUNS = {
    "eps-moea": (5, 10_000),
    "eps-nsga2": (5, 10_000),
    "GenerationalBorg": (1, 10_000),
    "EpsNSGAII": (1, 15_000),
}
COLUMNS = ["problem", "budget", "epsilon", "tried", "low", "high", "optimiser", "seed", "kept"]
FIRST_SEED = 101


def advice(problem: Problem, budget: int) -> Row:
    """What `solve` says after a run with its defaults."""
    result = solve(problem, evaluations=budget, size=SIZES[budget])
    low, high = result.expected_size
    tried = "yes" if result.epsilon_tried else "no"
    epsilon = json.dumps(result.archive_epsilon)
    return {"epsilon": epsilon, "tried": tried, "low": str(low), "high": str(high)}


def kept(problem: Problem, optimiser: str, epsilon: list[float], seed: int) -> int:
    """The size of the archive at the end of one run."""
    evaluations = RUNS[optimiser][1]
    if optimiser == "EpsNSGAII":
        folder = Path("runs/platypus")
        return len(platypus_front(problem, "eps-nsga2", epsilon, evaluations, seed, folder))
    if optimiser == "GenerationalBorg":
        return len(solve(problem, Borg(epsilon), evaluations=evaluations, seed=seed).F)
    run = solve(problem, optimiser, absolute_epsilon=epsilon, evaluations=evaluations, seed=seed)
    return len(run.F)


def read(path: Path) -> list[Row]:
    """The runs that were made."""
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def measure(name: str, problem: Problem, budget: int, optimiser: str, path: Path) -> None:
    """Make those runs with one ε that the file lacks."""
    case = {"problem": name, "budget": str(budget)}
    rows = [row for row in read(path) if case.items() <= row.items()]
    done = {int(row["seed"]) for row in rows if row["optimiser"] == optimiser}
    advised = rows[0] if rows else case | advice(problem, budget)
    for seed in sorted(set(range(FIRST_SEED, FIRST_SEED + RUNS[optimiser][0])) - done):
        size = kept(problem, optimiser, json.loads(advised["epsilon"]), seed)
        with path.open("a", encoding="utf-8", newline="") as file:
            row = advised | {"optimiser": optimiser, "seed": seed, "kept": size}
            csv.DictWriter(file, COLUMNS, lineterminator="\n").writerow(row)


def summary(rows: list[Row], optimisers: Sequence[str]) -> Iterator[list[object]]:
    """The problems whose median size is within 30%, and the runs that end within the range."""
    for optimiser in optimisers:
        for budget, size in SIZES.items():
            runs = [r for r in rows if (r["optimiser"], r["budget"]) == (optimiser, str(budget))]
            names = {run["problem"] for run in runs}
            medians = [median(int(r["kept"]) for r in runs if r["problem"] == n) for n in names]
            near = sum(abs(each - size) <= 0.3 * size for each in medians)
            inside = sum(int(run["low"]) <= int(run["kept"]) <= int(run["high"]) for run in runs)
            yield [optimiser, f"{budget:,}", f"{near} of {len(names)}", f"{inside} of {len(runs)}"]


def cases(rows: list[Row], optimisers: Sequence[str]) -> Iterator[list[object]]:
    """For each ε its range, and each optimiser's median size."""
    for name, budget in dict.fromkeys((row["problem"], row["budget"]) for row in rows):
        runs = [row for row in rows if (row["problem"], row["budget"]) == (name, budget)]
        sizes = [[int(r["kept"]) for r in runs if r["optimiser"] == each] for each in optimisers]
        said = [runs[0]["tried"], f"{runs[0]['low']} to {runs[0]['high']}"]
        medians = [f"{median(each):g}" if each else "" for each in sizes]
        yield [name, f"{int(budget):,}", *said, *medians]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("problems", choices=["development", "held-out"])
    parser.add_argument("optimisers", nargs="+", choices=list(RUNS))
    parser.add_argument("--out", type=Path, help="by default runs/pasted-PROBLEMS.csv")
    options = parser.parse_args()
    path = options.out or Path(f"runs/pasted-{options.problems}.csv")
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(",".join(COLUMNS) + "\n", encoding="utf-8")
    problems = held_out() if options.problems == "held-out" else development()
    for optimiser in options.optimisers:
        for budget in SIZES:
            for name, problem in problems.items():
                measure(name, problem, budget, optimiser, path)
    rows = read(path)
    header = ["optimiser", "evaluations of `solve`", "within 30%", "runs in the range"]
    print_table(header, summary(rows, options.optimisers))
    header = ["problem", "evaluations", "tried", "range", *options.optimisers]
    print_table(header, cases(rows, options.optimisers))


if __name__ == "__main__":
    main()
