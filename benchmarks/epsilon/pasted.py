"""Paste the ε of `tune --for` into Platypus, on problems that the search was not developed on.

python -m benchmarks.epsilon.pasted --runs runs/platypus  # an hour
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks.common import print_table
from benchmarks.peers.platypus import platypus_front, rescaled
from moea import Problem, get_problem, solve
from studies import tune_epsilon

SIZE, EVALUATIONS = 100, 10_000
SEEDS = {"eps-moea": 3, "eps-nsga2": 1}  # a Platypus run takes seconds
OUR_SEEDS = range(101, 122)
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


def sizes(problem: Problem, name: str, epsilon: Sequence[float], folder: Path) -> str:
    """The median archive in Platypus, and in brackets that of many more runs of our copy."""
    theirs = [
        len(platypus_front(problem, name, epsilon, EVALUATIONS, seed, folder))
        for seed in range(SEEDS[name])
    ]
    ours = [
        len(solve(problem, name, seed=seed, absolute_epsilon=epsilon, evaluations=EVALUATIONS).F)
        for seed in OUR_SEEDS
    ]
    return f"{np.median(theirs):g} ({np.median(ours):g})"


def tuned(folder: Path) -> Iterator[list[object]]:
    for problem in PROBLEMS:
        row: list[object] = [f"{problem.name} ({problem.n_obj})"]
        for name in SEEDS:
            result = tune_epsilon(problem, optimiser=name, size=SIZE, evaluations=EVALUATIONS)
            verdict = result.test.verdict(result.test.cases[0], "tuned", "shared").outcome
            ours, shared = result.hypervolume["tuned"], result.hypervolume["shared"]
            row.append(sizes(problem, name, result.archive_epsilon, folder))
            row.append(f"{ours / shared - 1:+.1%}, {verdict}" if shared else verdict)
        yield row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--runs", type=Path, default="runs/platypus", help="Platypus's, kept here")
    options = parser.parse_args()
    columns = ["EpsMOEA", "against shared", "EpsNSGAII", "against shared"]
    print_table(["problem", *columns], tuned(options.runs))
