"""Time our algorithms against genoxide's NSGA-II on a user's function, and with a large N.

python -m benchmarks.speed.functions   # about two minutes, on an idle machine
"""

import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numba
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.common import machine, print_table
from benchmarks.peers.genoxide import compiled_problem, genoxide_front
from benchmarks.speed.algorithms import CASES, HEADINGS, epsilon
from moea import Problem, get_problem, solve


def dtlz2(x: np.ndarray) -> tuple[float, float, float]:
    """As a user would write it; with transposed rows it serves for many solutions too."""
    radius = 1 + ((x[2:] - 0.5) ** 2).sum(axis=0)
    a, b = x[0] * np.pi / 2, x[1] * np.pi / 2
    return radius * np.cos(a) * np.cos(b), radius * np.cos(a) * np.sin(b), radius * np.sin(a)


def dtlz2_six(x: np.ndarray) -> tuple[float, ...]:
    """The same with six objectives."""
    radius = 1 + ((x[5:] - 0.5) ** 2).sum(axis=0)
    c, s = np.cos(x[:5] * (np.pi / 2)), np.sin(x[:5] * (np.pi / 2))
    a, b = radius * c[0] * c[1], c[2] * c[3]
    last = radius * c[0] * s[1], radius * s[0]
    return a * b * c[4], a * b * s[4], a * c[2] * s[3], a * s[2], last[0], last[1]


def race(
    ours: list[Callable[[], object]], theirs: Callable[[], object], turns: int
) -> list[tuple[float, float]]:
    """Our median times and their ratios to the peer's, taken in turns after a first run of each."""
    times: list[list[float]] = [[] for _ in range(len(ours) + 1)]
    for _ in range(turns + 1):
        for run, own in zip([theirs, *ours], times, strict=True):
            start = time.perf_counter()
            run()
            own.append(time.perf_counter() - start)
    peer, *medians = (1000 * statistics.median(own[1:]) for own in times)
    return [(median, peer / median) for median in medians]


def row(label: str, results: Sequence[tuple[float, float]]) -> list[str]:
    mean = statistics.geometric_mean(ratio for _, ratio in results)
    return [label, *(f"{ms:,.0f} ({ratio:.2f})" for ms, ratio in results), f"{mean:.2f}"]


def functions() -> Iterator[list[str]]:
    forms = {
        "a Python function": lambda f: f,
        "the same under `numba.njit`": numba.njit,
        "the same, vectorised": lambda f: lambda X: np.column_stack(f(X.T)),
    }
    for label, form in forms.items():
        results = []
        for function, n_obj in (dtlz2, 3), (dtlz2_six, 6):
            bounds = [(0, 1)] * (n_obj + 9)
            problem = Problem(form(function), bounds, n_obj, vectorized="vectorised" in label)
            theirs = partial(genoxide_front, "Nsga2", problem, problem.fn, 1)
            results += race([partial(solve, problem, "cogde")], theirs, 7)
        yield row(label, results)


def archiving() -> Iterator[list[str]]:
    """`eps-moea` on the compiled functions, with a fixed ε and with each control."""
    columns = []
    for function, n_obj in (dtlz2, 3), (dtlz2_six, 6):
        problem = Problem(numba.njit(function), [(0, 1)] * (n_obj + 9), n_obj)
        run = partial(solve, problem, "eps-moea")
        ours = [
            partial(run, absolute_epsilon=epsilon(get_problem("dtlz2", n_obj))),
            partial(run, control="sized", size=100),
            partial(run, control="cogde", size=100),
        ]
        theirs = partial(genoxide_front, "Nsga2", problem, problem.fn, 1)
        columns.append(race(ours, theirs, 7))
    labels = "a fixed ε", "control `sized`", "control `cogde`"
    for label, *results in zip(labels, *columns, strict=True):
        yield row(label, results)


def large_populations() -> Iterator[list[str]]:
    names, columns = ("static", "gde", "cogde", "auto"), []
    for problem in (get_problem(*case) for case in CASES):
        run = partial(solve, problem, pop_size=1000, generations=100)
        grid = {"static": {"divisions": 25 if problem.n_obj == 3 else 5}}
        ours = [partial(run, name, **grid.get(name, {})) for name in names]
        theirs = partial(
            genoxide_front, "Nsga2", problem, compiled_problem(problem), 1, 1000, 100_000
        )
        columns.append(race(ours, theirs, 3))
    for name, *results in zip(names, *columns, strict=True):
        yield row(name, results)


if __name__ == "__main__":
    print(machine())
    with threadpool_limits(1):
        print_table(["`cogde`, ms (ratio)", *HEADINGS[:2], "ratio, mean"], functions())
        heading = "`eps-moea` under `numba.njit`, ms (ratio)"
        print_table([heading, *HEADINGS[:2], "ratio, mean"], archiving())
        print_table(["N = 1,000, ms (ratio)", *HEADINGS, "ratio, mean"], large_populations())
