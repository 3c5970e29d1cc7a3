"""Paste each command's ε into Platypus, on problems that the search was not developed on.

python benchmarks/pasted.py tune --runs runs/platypus            # 10 minutes; it resumes
python benchmarks/pasted.py auto frugal --runs runs/platypus     # solve with these
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from common import print_table
from in_platypus import PEERS, platypus_front, rescaled

from moea import Problem, get_problem, solve
from moea.indicators import hypervolume
from studies import tune_epsilon
from studies.results.statistics import rank_sum

SIZE, EVALUATIONS, LONGER = 100, 5000, 20_000
SEEDS = {"eps-moea": 5, "eps-nsga2": 3}  # a Platypus run takes seconds
# Fixed before any ε was found for them.
PROBLEMS = [
    get_problem("re24"),
    get_problem("cre22"),
    rescaled(get_problem("zdt3"), [-200, 1e-3], shift=1),
    get_problem("uf2"),
    get_problem("re33"),
    get_problem("re37"),
    rescaled(get_problem("dtlz4", 3), [1e5, -1, 1e-2], shift=0.5),
    rescaled(get_problem("wfg1", 4), [-1e-3, 1, 40, -1e4]),
    get_problem("cre51"),
    get_problem("wfg6", 6),
]


def fronts(
    problem: Problem, name: str, epsilon: Sequence[float], seeds: int, folder: Path
) -> list[np.ndarray]:
    return [platypus_front(problem, name, epsilon, EVALUATIONS, s, folder) for s in range(seeds)]


def size(runs: list[np.ndarray]) -> str:
    return f"{np.median([len(F) for F in runs]):g}"


def tuned(folder: Path) -> Iterator[list[object]]:
    for problem in PROBLEMS:
        row: list[object] = [f"{problem.name} ({problem.n_obj})"]
        for name, seeds in SEEDS.items():
            result = tune_epsilon(problem, optimiser=name, size=SIZE, evaluations=EVALUATIONS)
            [case] = result.test.cases
            own = fronts(problem, name, result.archive_epsilon, seeds, folder)
            row.append(size(own))
            if seeds >= 4:  # fewer could show no difference
                shared = result.test.sample(case, "shared").options["absolute_epsilon"]
                box = result.test.boxes[case]
                corners = np.array([box.ideal, box.nadir]) * problem.signs
                sides = own, fronts(problem, name, shared, seeds, folder)
                a, b = ([hypervolume(F, *corners) for F in side] for side in sides)
                row.append(f"{np.mean(a) / np.mean(b) - 1:+.1%}, {rank_sum(a, b).outcome}")
            gain = result.hypervolume["tuned"] / result.hypervolume["shared"] - 1
            row.append(f"{gain:+.1%}, {result.test.verdict(case, 'tuned', 'shared').outcome}")
        yield row


def solved(algorithm: str, folder: Path) -> Iterator[list[object]]:
    for problem in PROBLEMS:
        epsilon = solve(problem, algorithm, evaluations=EVALUATIONS, size=SIZE).archive_epsilon
        sizes = (size(fronts(problem, name, epsilon, 3, folder)) for name in PEERS)
        longer = (
            size(
                [
                    solve(problem, name, seed=s, absolute_epsilon=epsilon, evaluations=LONGER).F
                    for s in range(3)
                ]
            )
            for name in PEERS
        )
        yield [f"{problem.name} ({problem.n_obj})", ", ".join(sizes), ", ".join(longer)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("sources", nargs="+", help="tune, or algorithms for solve")
    parser.add_argument("--runs", type=Path, default="runs/platypus", help="Platypus's, kept here")
    options = parser.parse_args()
    for source in options.sources:
        if source == "tune":
            columns = ["EpsMOEA", "against shared", "in ours", "EpsNSGAII", "in ours"]
            print_table(["problem", *columns], tuned(options.runs))
        else:
            print_table(
                [f"solve -a {source}", "Platypus", "ours, run longer"], solved(source, options.runs)
            )
