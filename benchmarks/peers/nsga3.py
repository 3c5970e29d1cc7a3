"""Fronts of pymoo's NSGA-III on the paper's 56 problems, for benchmarks/optimisers/auto.py.

    python -m benchmarks.peers.nsga3 runs/nsga3

Each problem's fronts are kept in the folder, so a second call only runs what is missing.
"""

import functools
import sys
from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.util.ref_dirs import get_reference_directions

from moea import get_problem, solve
from moea.problems import BENCHMARKS

SEEDS = range(1, 11)


@functools.cache
def directions(n_obj: int) -> np.ndarray:
    """100 Riesz-energy directions, which pymoo advises when no lattice has that size."""
    return get_reference_directions("energy", n_obj, 100, seed=1)


def fronts(name: str, n_obj: int, folder: Path) -> list[np.ndarray]:
    """One front a seed, after 50,000 evaluations."""
    path = folder / f"{name}-{n_obj}.npz"
    if not path.exists():
        problem, algorithm = get_problem(name, n_obj), NSGA3(directions(n_obj))
        found = [solve(problem, algorithm, seed=seed).F for seed in SEEDS]
        folder.mkdir(parents=True, exist_ok=True)
        np.savez(path, *found)
    with np.load(path) as stored:
        return list(stored.values())


if __name__ == "__main__":
    for n_obj in range(3, 7):
        for name in BENCHMARKS:
            fronts(name, n_obj, Path(sys.argv[1]))
            print(name, n_obj, flush=True)
