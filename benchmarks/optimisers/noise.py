"""The true hypervolume of `frugal`'s answer on noisy problems, and how far it is overstated.

    python -m benchmarks.optimisers.noise runs/noise [--before CHECKOUT] [--development]

CHECKOUT is a checkout of a release without repeats, whose runs are made too. Each run is stored
when it ends, and the same command goes on from those.
"""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import moocore
import numpy as np
from scipy.stats import mannwhitneyu

import moea

BUDGETS = (300, 1000)
TRIALS = 20  # behind one evaluation of a share of successes
Arrays = tuple[np.ndarray, np.ndarray]  # objectives and constraints, a row a solution


class Case(NamedTuple):
    """A problem whose objectives are scaled so that its front spans about 0 to 1."""

    bounds: np.ndarray
    truth: Callable[[np.ndarray], Arrays]
    observe: Callable[[np.ndarray, np.ndarray, np.random.Generator], Arrays]


def normal(deviation: float) -> Callable:
    """Adds normal noise to each objective and constraint."""
    return lambda F, G, rng: (rng.normal(F, deviation), rng.normal(G, deviation))


def skewed(F: np.ndarray, G: np.ndarray, rng: np.random.Generator) -> Arrays:
    """Log-normal noise, which grows with the value."""
    return (F + 0.5) * rng.lognormal(-0.005, 0.1, F.shape) - 0.5, G


def failures(F: np.ndarray, G: np.ndarray, rng: np.random.Generator) -> Arrays:
    """The first objective is exact, and the second is the share of some trials that fail."""
    return np.column_stack([F[:, 0], rng.binomial(TRIALS, F[:, 1]) / TRIALS]), G


def engineering(name: str, observe: Callable) -> Case:
    """A problem of the RE suite."""
    problem = moea.get_problem(name)
    ideal, nadir = np.array(problem.ideal), np.array(problem.nadir)

    def truth(X: np.ndarray) -> Arrays:
        return (problem.fn(X) - ideal) / (nadir - ideal), X[:, :0]

    return Case(problem.bounds, truth, observe)


def bowl(X: np.ndarray) -> Arrays:
    """A convex front, with the optimum inside the bounds."""
    distance = ((X[:, 1:] - 0.35) ** 2).sum(axis=1)
    return np.column_stack([X[:, 0], (1 - X[:, 0]) ** 2]) + distance[:, None], X[:, :0]


def cut_bowl(X: np.ndarray) -> Arrays:
    """A constraint keeps the solutions from the bowl's floor."""
    return bowl(X)[0], 0.6 - X[:, 1:2]


def ring(X: np.ndarray) -> Arrays:
    """The front is a quarter circle, on the edge of a constraint."""
    distance = ((X[:, 2:] - 0.6) ** 2).sum(axis=1)
    return X[:, :2] + distance[:, None], np.hypot(1 - X[:, :1], 1 - X[:, 1:2]) - 1


def strength(X: np.ndarray) -> Arrays:
    """Cost against the chance that a load exceeds the strength."""
    margin = X[:, 0] - ((X[:, 1:] - 0.4) ** 2).sum(axis=1)
    return np.column_stack([X[:, 0], 1 / (1 + np.exp(6 * margin - 2))]), X[:, :0]


def series(X: np.ndarray) -> Arrays:
    """Cost against the chance that one of five parts in series fails."""
    prices = np.array([1, 2, 3, 4, 5]) / 15
    works = (1 - 0.4 * np.exp(-X * [8, 4, 6, 3, 5])).prod(axis=1)
    return np.column_stack([X @ prices, 1 - works]), X[:, :0]


def cases(development: bool) -> dict[str, Case]:
    """The problems on which the repeats were designed, or the others."""

    def cube(n_var: int) -> np.ndarray:
        return np.array([(0.0, 1.0)] * n_var)

    if development:
        return {
            "bowl, 10%": Case(cube(6), bowl, normal(0.1)),
            "re21, 2%": engineering("re21", normal(0.02)),
            "cut bowl, 5%": Case(cube(4), cut_bowl, normal(0.05)),
            "strength, share": Case(cube(4), strength, failures),
        }
    return {
        "series, share": Case(cube(5), series, failures),
        "ring, 5%": Case(cube(4), ring, normal(0.05)),
        "re24, 10%": engineering("re24", normal(0.1)),
        "re37, 5%": engineering("re37", normal(0.05)),
        "re34, skewed": engineering("re34", skewed),
        "re37, 0.5%": engineering("re37", normal(0.005)),
    }


def volume(F: np.ndarray) -> float:
    """The share of the box from 0 to 1.1 that the points dominate."""
    return moocore.hypervolume(F / 1.1, ref=np.ones(F.shape[1])) if len(F) else 0.0


def run(case: Case, budget: int, seed: int) -> dict[str, float]:
    """One run's scores. A solution that is in truth infeasible adds no true hypervolume."""
    rng = np.random.default_rng([seed, 7])
    F, G = case.truth(case.bounds[:, 1][None])
    constrained = bool(G.size)

    def model(x: np.ndarray) -> object:
        f, g = case.observe(*case.truth(x[None]), rng)
        return (f[0], g[0]) if constrained else f[0]

    problem = moea.Problem(
        model, case.bounds, F.shape[1], constraints=constrained or None, noisy=True
    )
    result = moea.solve(problem, "frugal", evaluations=budget, seed=seed)
    F, G = case.truth(result.X)
    feasible = (G <= 0).all(axis=1)
    scores = {
        "true": volume(F[feasible]),
        "bias": volume(result.F) - volume(F[feasible]),
        "size": len(F),
        "infeasible": 1 - feasible.mean(),
    }
    if (errors := getattr(result, "standard_errors", None)) is not None:
        is_noisy = np.abs(result.F - F).max(axis=0) > 1e-9
        scores["covered"] = (np.abs(result.F - F) <= 2 * errors)[:, is_noisy].mean()
        scores["samples"] = np.median(result.samples)
    return scores


def fill(path: Path, development: bool, seeds: range) -> None:
    """Make the runs that the file lacks."""
    done = read(path)
    for seed in seeds:
        for name, case in cases(development).items():
            for budget in BUDGETS:
                if (name, budget, seed) not in done:
                    line = json.dumps([name, budget, seed, run(case, budget, seed)])
                    with path.open("a") as file:
                        print(line, file=file)


def read(path: Path) -> dict[tuple[str, int, int], dict[str, float]]:
    """The stored scores, by problem, budget and seed."""
    lines = path.read_text().splitlines() if path.exists() else []
    return {(name, budget, seed): scores for name, budget, seed, scores in map(json.loads, lines)}


def show(folder: Path, development: bool, seeds: range) -> None:
    """Print the means over the seeds, as before / after."""
    sides = [side for name in ("before", "after") if (side := read(folder / f"{name}.jsonl"))]
    print("| problem | budget | true hypervolume | p | bias | points | infeasible | n | covered |")
    print("| --- " * 9 + "|")
    for name in cases(development):
        for budget in BUDGETS:
            runs = [[side[name, budget, seed] for seed in seeds] for side in sides]
            true = [[each["true"] for each in side] for side in runs]
            cells = [
                name,
                f"{budget:,}",
                _means(runs, "true", ".3f"),
                f"{mannwhitneyu(true[0], true[-1]).pvalue:.3f}",
                _means(runs, "bias", ".3f"),
                _means(runs, "size", ".0f"),
                _means(runs, "infeasible", ".0%"),
                _means(runs[-1:], "samples", ".0f"),
                _means(runs[-1:], "covered", ".0%"),
            ]
            print(f"| {' | '.join(cells)} |")


def _means(runs: list[list[dict[str, float]]], score: str, style: str) -> str:
    return " / ".join(format(np.mean([each[score] for each in side]), style) for side in runs)


def main() -> None:
    """Make the runs, and print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--before", metavar="CHECKOUT")
    parser.add_argument("--development", action="store_true")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--as-before", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    first = 1 if args.development else 101
    seeds = range(first, first + args.seeds)
    args.folder.mkdir(parents=True, exist_ok=True)
    if args.as_before:
        fill(args.folder / "before.jsonl", args.development, seeds)
        return
    if args.before:
        command = [sys.executable, "-P", __file__, *sys.argv[1:], "--as-before"]
        subprocess.run(command, env=os.environ | {"PYTHONPATH": args.before}, check=True)
    fill(args.folder / "after.jsonl", args.development, seeds)
    show(args.folder, args.development, seeds)


if __name__ == "__main__":
    main()
