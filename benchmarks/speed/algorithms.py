"""Time 50,000 evaluations (N = 100) of our algorithms and their peers, warm and on one core.

    python -m benchmarks.speed.algorithms            # about two minutes, on an idle machine
    python -m benchmarks.speed.algorithms --slow     # with pymoo and Platypus too: ten more

The contestants take turns, so a change in the machine's speed touches them all. genoxide and pygmo
solve their own compiled problems. pymoo and Platypus get ours, which are faster than their own.
"""

import argparse
import random
import statistics
import time
from collections import defaultdict
from collections.abc import Callable

import numpy as np
import platypus
import pygmo
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.optimize import minimize
from threadpoolctl import threadpool_limits

from benchmarks.common import ForPymoo, machine, nominal_hypervolume, print_table
from benchmarks.peers.genoxide import compiled_problem, genoxide_front
from moea import ALGORITHMS, Problem, get_problem, solve, warm_up

CASES = [(name, n_obj) for name in ("dtlz2", "dtlz7", "wfg4") for n_obj in (3, 6)]
HEADINGS = [f"{name.upper()}, {n_obj}" for name, n_obj in CASES]
DIVISIONS = {3: 8, 6: 3}  # of `static`: the grids that hold about N solutions
ROUNDS = 30
YARDSTICK = "genoxide NSGA-II"
EXACT = ("genoxide SMS-EMOA", "pymoo SMS-EMOA")  # they would take hours with six objectives

Solver = Callable[[Problem, int], np.ndarray]


def epsilon(problem: Problem) -> np.ndarray:
    """For an archive of about N solutions."""
    return (problem.nadir - problem.ideal) / (2 * DIVISIONS[problem.n_obj] - 2)


def ours(algorithm: str) -> Solver:
    def run(problem: Problem, seed: int) -> np.ndarray:
        grids = {
            "static": {"divisions": DIVISIONS[problem.n_obj]},
            "eps-moea": {"absolute_epsilon": epsilon(problem)},
        }
        return solve(problem, algorithm, seed=seed, **grids.get(algorithm, {})).F

    return run


def controlled(control: str) -> Solver:
    """`eps-moea` with an ε control, for an archive of N solutions."""
    return lambda problem, seed: solve(problem, "eps-moea", control=control, size=100, seed=seed).F


def by_genoxide(kind: str) -> Solver:
    return lambda problem, seed: genoxide_front(kind, problem, compiled_problem(problem), seed)


def by_pygmo(decomposed: bool) -> Solver:
    def run(problem: Problem, seed: int) -> np.ndarray:
        sizes = int(problem.name[-1]), problem.n_var, problem.n_obj
        theirs = (
            pygmo.wfg(*sizes, problem.position) if "wfg" in problem.name else pygmo.dtlz(*sizes)
        )
        if decomposed:
            method = pygmo.moead(499, "low discrepancy", "bi", neighbours=20, seed=seed)
        else:
            method = pygmo.nsga2(499, cr=0.9, eta_c=15, m=1 / problem.n_var, eta_m=20, seed=seed)
        return pygmo.algorithm(method).evolve(pygmo.population(theirs, 100, seed=seed)).get_f()

    return run


def by_pymoo(algorithm: type) -> Solver:
    return lambda problem, seed: (
        minimize(ForPymoo(problem), algorithm(100), ("n_gen", 500), seed=seed).F
    )


def by_platypus(problem: Problem, seed: int) -> np.ndarray:
    theirs = platypus.Problem(
        problem.n_var, problem.n_obj, function=lambda x: problem.evaluate(x).tolist()
    )
    theirs.types[:] = [platypus.Real(*pair) for pair in problem.bounds.tolist()]
    random.seed(seed)
    algorithm = platypus.EpsMOEA(theirs, epsilons=epsilon(problem).tolist())
    algorithm.run(50_000)
    return np.array([solution.objectives[:] for solution in algorithm.result])


# Each contestant, and in how many of the rounds it runs.
CONTESTANTS: dict[str, tuple[Solver, int]] = {
    "static": (ours("static"), 30),
    "gde": (ours("gde"), 30),
    "cogde": (ours("cogde"), 30),
    "auto": (ours("auto"), 10),
    "eps-moea": (ours("eps-moea"), 10),
    "eps-moea, control sized": (controlled("sized"), 10),
    "eps-moea, control cogde": (controlled("cogde"), 10),
    "moead": (ours("moead"), 5),
    "hype-sms": (ours("hype-sms"), 3),
    YARDSTICK: (by_genoxide("Nsga2"), 10),
    "genoxide SMS-EMOA": (by_genoxide("SmsEmoa"), 1),
    "pygmo NSGA-II": (by_pygmo(False), 3),
    "pygmo MOEA/D": (by_pygmo(True), 3),
    "pymoo NSGA-II": (by_pymoo(NSGA2), 1),
    "pymoo SMS-EMOA": (by_pymoo(SMSEMOA), 1),
    "Platypus EpsMOEA": (by_platypus, 1),
}


def race(names: list[str]) -> tuple[dict, dict]:
    """Each (contestant, case)'s times and hypervolumes."""
    seconds, volumes = defaultdict(list), defaultdict(list)
    for case in CASES:
        problem = get_problem(*case)
        warm_up(problem, [name for name in names if name in ALGORITHMS])
        for seed in range(ROUNDS):
            for name in names:
                run, repeats = CONTESTANTS[name]
                if seed % (ROUNDS // repeats) or (name in EXACT and case[1] > 3):
                    continue
                started = time.perf_counter()
                F = run(problem, seed + 1)
                seconds[name, case].append(time.perf_counter() - started)
                volumes[name, case].append(nominal_hypervolume(problem, F))
    return seconds, volumes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--slow", action="store_true", help="add pymoo and Platypus")
    names = list(CONTESTANTS)[: None if parser.parse_args().slow else -3]
    print(machine())
    with threadpool_limits(1):
        seconds, volumes = race(names)
    median = {key: statistics.median(values) for key, values in seconds.items()}

    def cells(name: str, text: Callable[[tuple], str]) -> list[str]:
        return [text((name, case)) if (name, case) in median else "" for case in CASES]

    def speed_up(name: str) -> list[str]:
        ratios = [median[YARDSTICK, c] / median[name, c] for c in CASES if (name, c) in median]
        return [f"{statistics.geometric_mean(ratios):.3g}", f"{min(ratios):.3g}"]

    print_table(
        ["milliseconds", *HEADINGS, "ratio, mean", "ratio, worst"],
        ([n, *cells(n, lambda key: f"{1000 * median[key]:,.1f}"), *speed_up(n)] for n in names),
    )
    print_table(
        ["hypervolume", *HEADINGS, "runs"],
        ([n, *cells(n, lambda k: f"{np.mean(volumes[k]):.3f}"), CONTESTANTS[n][1]] for n in names),
    )


if __name__ == "__main__":
    main()
