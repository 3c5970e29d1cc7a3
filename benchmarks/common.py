"""What the optimisers' benchmarks share: tables, and our problems in other libraries' clothes."""

import platform
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from pymoo.core.problem import Problem as PymooProblem

from moea import Problem
from moea.indicators import hypervolume


class ForPymoo(PymooProblem):
    """One of our benchmarks for pymoo: the values of its own, sooner."""

    def __init__(self, problem: Problem) -> None:
        self.ours = problem
        lower, upper = problem.bounds.T
        super().__init__(n_var=problem.n_var, n_obj=problem.n_obj, xl=lower, xu=upper)

    def _evaluate(self, X: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        out["F"] = self.ours.evaluate(X)


def nominal_hypervolume(problem: Problem, F: np.ndarray) -> float:
    """The hypervolume in the box of the problem's nominal front."""
    return hypervolume(F, problem.ideal, problem.nadir)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is known."""
    print()
    for cells in (header, ["---"] * len(header)):
        print("|", " | ".join(cells), "|")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)


def machine() -> str:
    """The processor and the Python in use."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    processor = f"{len(names)} × {names[0]}" if names else platform.processor()
    return f"{processor}, Python {platform.python_version()}"
