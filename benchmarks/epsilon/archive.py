"""`SizedArchive` in Platypus's EpsMOEA, against the best fixed ε of the same size.

python -m benchmarks.epsilon.archive [--seeds 101 102 103] [--evaluations 10000]
"""

import argparse
import random
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
import platypus

from moea import SizedArchive, find_epsilon, get_problem
from moea.archives.epsilon_box import BoxGrid
from moea.indicators import hypervolume, nondominated

SIZE = 100
# A benchmark, and the factor and offset of each objective. A negative factor is maximised.
PROBLEMS = {
    "DTLZ2": ("dtlz2", (1, 1, 1), (0, 0, 0)),
    "DTLZ7": ("dtlz7", (1, 1, 1), (0, 0, 0)),
    "WFG4, badly scaled": ("wfg4", (1e-3, -1, 1e6), (0, 50, 3e7)),
}


class Task:
    """A benchmark with three objectives as a Platypus problem, which records what it evaluates."""

    def __init__(self, name: str, factors: Sequence[float], offsets: Sequence[float]) -> None:
        self.benchmark = get_problem(name, 3)
        self.factors, self.offsets = np.array(factors), np.array(offsets)
        self.maximize = self.factors < 0
        self.seen: list[list[float]] = []
        self.problem = platypus.Problem(self.benchmark.n_var, 3, function=self._evaluate)
        self.problem.types[:] = [platypus.Real(*pair) for pair in self.benchmark.bounds]
        self.problem.directions[:] = ["maximize" if up else "minimize" for up in self.maximize]

    def run(self, archive: Any, seed: int, evaluations: int) -> np.ndarray:
        """The final set of EpsMOEA with this archive."""
        random.seed(seed)
        self.seen = []
        algorithm = platypus.EpsMOEA(self.problem, epsilons=1)
        algorithm.archive = archive
        algorithm.run(evaluations)
        return np.array([solution.objectives[:] for solution in algorithm.result])

    def volume(self, F: np.ndarray) -> float:
        """The hypervolume in the true front's box."""
        plain = (F - self.offsets) / self.factors
        return hypervolume(plain, self.benchmark.ideal, self.benchmark.nadir)

    def hindsight(self, size: int) -> tuple[float, list[float]]:
        """The most hypervolume that a fixed ε keeps of the last run's points, and that ε.

        The candidates are `find_epsilon`'s answer, and 1,000 shared fractions of the ranges.
        """
        F = np.array(self.seen)
        F = F[nondominated(F * np.sign(self.factors))]
        archive = BoxGrid(F * np.sign(self.factors))
        scan = np.outer(np.geomspace(0.005, 0.2, 1000), np.ptp(F, axis=0))
        tried = [e for e in scan if abs(archive.fill(e).size - size) <= 0.05 * size]
        tried.append(np.array(find_epsilon(F, size, maximize=self.maximize).absolute_epsilon))
        return max((self.volume(F[archive.fill(e).kept()]), e.tolist()) for e in tried)

    def _evaluate(self, x: Sequence[float]) -> list[float]:
        self.seen.append((self.benchmark.evaluate(x[:]) * self.factors + self.offsets).tolist())
        return self.seen[-1]


def measure(task: Task, seeds: Sequence[int], evaluations: int) -> list[str]:
    """A row of the table. A run with a fixed ε counts only if it ends within 10% of the size."""
    sizes, volumes, same_points, own_runs = [], [], [], []
    for seed in seeds:
        F = task.run(SizedArchive(SIZE), seed, evaluations)
        best, epsilon = task.hindsight(len(F))
        fixed = task.run(platypus.EpsilonBoxArchive(epsilon), seed, evaluations)
        sizes.append(len(F))
        volumes.append(task.volume(F))
        same_points.append(volumes[-1] / best - 1)
        if abs(len(fixed) - SIZE) <= 0.1 * SIZE:
            own_runs.append(volumes[-1] / task.volume(fixed) - 1)
        print(
            f"seed {seed}: {len(F)} points, {volumes[-1]:.4f}; the same points, {best:.4f}; "
            f"own run, {len(fixed)} points, {task.volume(fixed):.4f}",
            file=sys.stderr,
        )
    size = f"{min(sizes)} to {max(sizes)}"
    return [size, f"{np.mean(volumes):.3f}", _gaps(same_points), _gaps(own_runs)]


def _gaps(gaps: Sequence[float]) -> str:
    if not gaps:
        return "no run of that size"
    return f"{np.mean(gaps):+.2%} ({min(gaps):+.2%} to {max(gaps):+.2%}; {len(gaps)} runs)"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, nargs="+", default=range(101, 107))
    parser.add_argument("--evaluations", type=int, default=10_000)
    options = parser.parse_args()
    print("| problem | size | hypervolume | against fixed ε, same points | against its own run |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for label, recipe in PROBLEMS.items():
        row = measure(Task(*recipe), options.seeds, options.evaluations)
        print(f"| {' | '.join([label, *row])} |", flush=True)
