"""Paste each command's ε into Platypus, on problems that the search was not developed on.

python -m benchmarks.epsilon.pasted tune --runs runs/platypus         # an hour
python -m benchmarks.epsilon.pasted auto frugal --runs runs/platypus  # solve with these; 20 minutes
python -m benchmarks.epsilon.pasted short                             # few evaluations; a minute
"""

import argparse
from collections.abc import Iterator, Sequence
from functools import partial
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


def solved(algorithm: str, folder: Path) -> Iterator[list[object]]:
    for problem in PROBLEMS:
        result = solve(problem, algorithm, evaluations=EVALUATIONS, size=SIZE)
        tried = any(note.startswith("Tried") for note in result.notes)
        yield [
            f"{problem.name} ({problem.n_obj})",
            "yes" if tried else "no",
            *(sizes(problem, name, result.archive_epsilon, folder) for name in SEEDS),
        ]


def after_short_runs() -> Iterator[list[object]]:
    """The median archive of our `eps-moea`, with the ε from a few hundred evaluations at most."""
    for evaluations in 60, 150, 300:
        row: list[object] = [evaluations]
        for problem in PROBLEMS:
            epsilon = solve(problem, evaluations=evaluations, size=SIZE).archive_epsilon
            run = partial(
                solve, problem, "eps-moea", absolute_epsilon=epsilon, evaluations=EVALUATIONS
            )
            row.append(f"{np.median([len(run(seed=seed).F) for seed in OUR_SEEDS[:5]]):g}")
        yield row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("sources", nargs="+", help="tune, short, or algorithms for solve")
    parser.add_argument("--runs", type=Path, default="runs/platypus", help="Platypus's, kept here")
    options = parser.parse_args()
    for source in options.sources:
        if source == "tune":
            columns = ["EpsMOEA", "against shared", "EpsNSGAII", "against shared"]
            print_table(["problem", *columns], tuned(options.runs))
        elif source == "short":
            names = [f"{problem.name} ({problem.n_obj})" for problem in PROBLEMS]
            print_table(["evaluations", *names], after_short_runs())
        else:
            print_table(
                [f"solve -a {source}", "tried", "EpsMOEA", "EpsNSGAII"],
                solved(source, options.runs),
            )
