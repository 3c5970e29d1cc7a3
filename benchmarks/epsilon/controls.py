"""An archive's controls against a fixed ε from `tune --for`, in eps-moea and eps-nsga2.

python -m benchmarks.epsilon.controls runs/controls                 # it resumes
python -m benchmarks.epsilon.controls runs/controls --development   # the problems developed on
python -m benchmarks.epsilon.controls runs/controls --optimiser eps-nsga2 --evaluations 25000
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import wilcoxon

from benchmarks.common import print_table
from moea import Problem, get_problem, solve
from moea.archives.regridding import CONTROLS
from moea.indicators import hypervolume
from studies import tune_epsilon

SIZE = 100
FIRST_SEED = 1001
DEVELOPMENT = [("zdt1", 2), ("dtlz2", 3), ("dtlz7", 3), ("wfg4", 4), ("dtlz2", 5)]
# Fixed before any control was run on them.
HELD_OUT = [
    ("zdt3", 2),
    ("re21", 2),
    ("wfg2", 2),
    ("re37", 3),
    ("wfg5", 3),
    ("dtlz5", 3),
    ("re41", 4),
    ("wfg7", 4),
    ("dtlz4", 5),
    ("wfg6", 6),
]


def tuned_epsilon(problem: Problem, folder: Path, args: argparse.Namespace) -> list[float]:
    """What `epstune tune --for` finds at its default budget."""
    file = folder / "epsilon.json"
    if not file.exists():
        run = {"optimiser": args.optimiser, "size": SIZE, "evaluations": args.evaluations}
        found = tune_epsilon(problem, test_runs=2, out=folder / "tuning", **run)
        file.write_text(json.dumps(found.absolute_epsilon))
    return json.loads(file.read_text())


def outcomes(problem: Problem, file: Path, args: argparse.Namespace, **options: Any) -> np.ndarray:
    """Two rows: each run's size, and its hypervolume in the problem's nominal box."""
    runs = json.loads(file.read_text()) if file.exists() else []
    for seed in range(FIRST_SEED + len(runs), FIRST_SEED + args.runs):
        F = solve(problem, args.optimiser, seed=seed, evaluations=args.evaluations, **options).F
        runs.append([len(F), hypervolume(F, problem.ideal, problem.nadir)])
        file.write_text(json.dumps(runs))
    return np.array(runs[: args.runs]).T


def rows(args: argparse.Namespace) -> Iterator[list[object]]:
    """A row a problem, then the totals."""
    fits: dict[str, list[float]] = {name: [] for name in ("fixed", *CONTROLS)}
    gains: dict[str, list[float]] = {name: [] for name in CONTROLS}
    for name, n_obj in DEVELOPMENT if args.development else HELD_OUT:
        problem = get_problem(name, n_obj)
        folder = args.folder / f"{args.optimiser}-{args.evaluations}" / f"{name}-{n_obj}"
        folder.mkdir(parents=True, exist_ok=True)
        epsilon = tuned_epsilon(problem, folder, args)
        sizes, fixed = outcomes(problem, folder / "fixed.json", args, absolute_epsilon=epsilon)
        fits["fixed"].append(np.mean(abs(sizes - SIZE) <= SIZE / 10))
        row = [f"{name} ({n_obj})", f"{fixed.mean():.4f}", f"{fits['fixed'][-1]:.0%}"]
        for control in CONTROLS:
            sizes, volumes = outcomes(problem, folder / f"{control}.json", args, control=control)
            fits[control].append(np.mean(abs(sizes - SIZE) <= SIZE / 10))
            gains[control].append(volumes.mean() / fixed.mean() - 1)
            error = np.std(volumes - fixed, ddof=1) / np.sqrt(args.runs) / fixed.mean()
            row += [f"{gains[control][-1]:+.1%} ± {error:.1%}", f"{fits[control][-1]:.0%}"]
        yield row
    total: list[object] = ["all", "", f"{np.mean(fits['fixed']):.1%}"]
    for control, found in gains.items():
        close = sum(gain >= -0.01 for gain in found)
        total += [f"{close} of {len(found)} within 1%", f"{np.mean(fits[control]):.1%}"]
    yield total
    p_value = wilcoxon(gains["sized"], gains["cogde"]).pvalue
    print(f"\nsized against cogde, signed ranks over the problems: p = {p_value:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--optimiser", default="eps-moea", choices=["eps-moea", "eps-nsga2"])
    parser.add_argument("--evaluations", type=int, default=10_000)
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--development", action="store_true")
    args = parser.parse_args()
    header = ["problem", "fixed ε: hypervolume", "size met"]
    for control in CONTROLS:
        header += [f"`{control}`: hypervolume", "size met"]
    print_table(header, rows(args))


if __name__ == "__main__":
    main()
