"""Where a generation's time goes, and how time and memory grow.

python -m benchmarks.speed.scaling
"""

import statistics
import time
import tracemalloc
from collections import Counter
from collections.abc import Callable
from typing import Any

import pygmo

from benchmarks.common import machine, print_table
from moea import get_problem, solve
from moea._kernels import jit

CONTROLS = {"static": {"divisions": 5}, "gde": {}, "cogde": {}, "auto": {}}
STEPS = {
    "breed_at_random": "variation",
    "split_front": "dominance",
    "normalise": "normalising",
    "fill_by_distance": "selection",
    "select_on_grid": "selection",
    "_select": "selection",
    "trim": "selection",
    "evolve": "adapting ε",
    "estimate_nadir": "adapting ε",
    "_keep": "copying",
}
COLUMNS = ["variation", "evaluation", *list(dict.fromkeys(STEPS.values()))[1:], "Python"]


def seconds(algorithm: str, n_obj: int = 3, repeats: int = 5, **options: Any) -> float:
    """The least time of some runs on DTLZ2."""
    problem, options = get_problem("dtlz2", n_obj), CONTROLS[algorithm] | options
    return min(solve(problem, algorithm, **options).seconds for _ in range(repeats))


def profile(algorithm: str, n_obj: int) -> list[str]:
    """Microseconds a generation in each step, from a clock around every kernel."""
    whole, spent = seconds(algorithm, n_obj), Counter()

    def clocked(step: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            started = time.perf_counter()
            result = function(*arguments)
            spent[step] += time.perf_counter() - started
            return result

        return call

    plain = dict(jit._entry_points)
    for key, function in plain.items():
        jit._entry_points[key] = clocked(STEPS.get(key[0].__name__, "evaluation"), function)
    seconds(algorithm, n_obj, repeats=10)
    jit._entry_points.update(plain)
    spent["Python"] = max(0, 10 * whole - spent.total())
    return [f"{spent[step] / (10 * 499) * 1e6:.1f}" for step in COLUMNS]


def megabytes(algorithm: str, n_obj: int, **options: Any) -> float:
    """The peak of a run's allocations. Kernels allocate nothing, so Python sees them all."""
    tracemalloc.start()
    seconds(algorithm, n_obj, repeats=1, generations=20, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def large(n_obj: int, size: int) -> list[str]:
    """Times of 50,000 evaluations, as pygmo's NSGA-II's over ours, and our memory."""
    options = {"pop_size": size, "generations": 50_000 // size}
    started = time.perf_counter()
    population = pygmo.population(pygmo.dtlz(2, n_obj + 9, n_obj), size, seed=1)
    method = pygmo.nsga2(options["generations"] - 1, 0.9, 15, 1 / (n_obj + 9), 20, seed=1)
    pygmo.algorithm(method).evolve(population)
    theirs = time.perf_counter() - started
    return [
        f"{theirs / seconds(name, n_obj, 2, **options):.1f}×, "
        f"{megabytes(name, n_obj, pop_size=size):.1f} MB"
        for name in CONTROLS
    ]


def longer(algorithm: str) -> str:
    """The time of one run of 5,000 generations over that of 500, in turns."""
    ratios = (
        seconds(algorithm, repeats=1, generations=5000, seed=seed)
        / seconds(algorithm, repeats=1, seed=seed)
        for seed in range(7)
    )
    return f"{statistics.median(ratios):.1f}"


if __name__ == "__main__":
    print(machine())
    print_table(
        ["µs per generation", *COLUMNS],
        ([f"{name}, {n_obj}", *profile(name, n_obj)] for n_obj in (3, 6) for name in CONTROLS),
    )
    rows = [[f"N = {n:,}, {m} objectives", *large(m, n)] for m in (3, 10) for n in (100, 1000)]
    print_table(["", *CONTROLS], [*rows, ["ten times the generations", *map(longer, CONTROLS)]])
