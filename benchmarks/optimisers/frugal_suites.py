"""`frugal` against peers on the RE, CRE, ZDT and UF suites, for docs/evidence/frugal.md.

    python -m benchmarks.optimisers.frugal_suites CACHE [ALGORITHM ...]

Each run is kept in the folder CACHE and never made twice. With names of algorithms, the script
makes their runs; without, it makes all and prints the tables.
"""

import json
import sys
from pathlib import Path

import numpy as np
from scipy.stats import mannwhitneyu

from benchmarks.common import print_table
from benchmarks.optimisers.frugal_runs import ALGORITHMS, MARKS, run
from moea import get_problem

# Fixed before `frugal` was written. The two forms of a model are in the same half.
HALVES = {
    "development": "re21 re23 re25 re31 re32 re34 re36 re42 cre21 cre22 cre25 cre32 "
    "zdt1 zdt4 uf1 uf4 uf8",
    "held out": "re22 re24 re33 re35 re37 re41 re61 cre23 cre24 cre31 cre51 "
    "zdt2 zdt3 zdt6 uf2 uf7 uf9",
}
# Outside the targets: two problems with many local fronts, on which `frugal` is at its weakest.
GROUPS = HALVES | {"many local fronts": "dtlz1 wfg4"}
PROBLEMS = " ".join(GROUPS.values()).split()
BUDGETS = (300, 1000, 10_000)
SEEDS = range(1, 11)  # `frugal` was developed on seeds from 101
TPE_PROBLEMS = (
    "cre23 cre24 cre31 re21 re22 re23 re24 re25 re33 re35 re37"  # as many as time allowed
)
GP_BUDGETS = {"re24": 300, "re22": 200, "cre23": 150, "re37": 50}  # 1 to 3 minutes each


def plan(algorithm: str, name: str) -> list[tuple[int, int]]:
    """The budget and seed of each run. The slowest peers get fewer."""
    if algorithm == "Optuna GP":
        return [(GP_BUDGETS[name], 1)] if name in GP_BUDGETS else []
    if algorithm == "Optuna TPE":
        return [(300, seed) for seed in SEEDS[:2] if name in TPE_PROBLEMS.split()]
    if algorithm == "frugal":
        return [(10_000, seed) for seed in SEEDS[:5]] + [(1000, seed) for seed in SEEDS[5:]]
    if algorithm == "eps-nsga2":
        return [(10_000, seed) for seed in SEEDS[:5]]
    if not algorithm.startswith("SMS"):
        return [(10_000, seed) for seed in SEEDS]
    n_obj = get_problem(name).n_obj
    if algorithm == "SMS-EMOA 100" and n_obj > 4:
        return []
    return [(1000, s) for s in SEEDS] + [(10_000, s) for s in SEEDS[: 3 if n_obj > 3 else None]]


def results(cache: Path, algorithm: str, name: str) -> dict[str, list[float]]:
    """For each number of evaluations, a score a seed, from the shortest runs that reach it."""
    samples: dict[str, dict[int, float]] = {}
    for budget, seed in plan(algorithm, name):
        path = cache / algorithm / f"{name}-{budget}-{seed}.json"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(run(algorithm, get_problem(name), budget, seed)))
        for mark, value in json.loads(path.read_text()).items():
            samples.setdefault(mark, {}).setdefault(seed, value)
    return {mark: list(values.values()) for mark, values in samples.items()}


def verdict(runs: dict, budget: int) -> tuple[str, float, str, float]:
    """Against the peer with the best median: the sign of a rank-sum test at 5%, and both sides."""
    samples = {name: found[str(budget)] for name, found in runs.items() if str(budget) in found}
    ours = samples.pop("frugal")
    peer = max(samples, key=lambda name: np.median(samples[name]))
    test = mannwhitneyu(np.round(ours, 9), np.round(samples[peer], 9))
    ahead = test.statistic > len(ours) * len(samples[peer]) / 2
    sign = "=" if not test.pvalue < 0.05 else "+" if ahead else "−"
    return sign, np.median(ours), peer, np.median(samples[peer])


def needed(runs: dict) -> float:
    """The first mark at which `frugal`'s median reaches that of NSGA-II 100 after 2,000."""
    goal = np.median(runs["NSGA-II 100"]["2000"])
    return min((m for m in MARKS if np.median(runs["frugal"][str(m)]) >= goal), default=np.inf)


def report(runs: dict) -> None:
    summary, rows = [], []
    for half, names in GROUPS.items():
        signs = []
        for name in names.split():
            cells = [verdict(runs[name], budget) for budget in BUDGETS]
            signs.append([cell[0] for cell in cells])
            texts = [f"{s} {ours:.4f} / {theirs:.4f} {peer}" for s, ours, peer, theirs in cells]
            rows.append([name, *texts, needed(runs[name])])
        counts = [" / ".join(str(s.count(c)) for c in "+=−") for s in zip(*signs, strict=True)]
        summary.append([half, *counts, np.median([needed(runs[n]) for n in names.split()])])
    header = [*(f"{budget:,}" for budget in BUDGETS), "to match NSGA-II's 2,000"]
    print_table(["better / tied / worse", *header], summary)
    print_table(["frugal / best peer", *header], rows)
    pair = ("Optuna GP", "frugal")
    print_table(
        ["problem", "evaluations", *pair],
        (
            [name, budget, *(f"{np.median(runs[name][a][str(budget)]):.4f}" for a in pair)]
            for name, budget in GP_BUDGETS.items()
        ),
    )


if __name__ == "__main__":
    folder, *chosen = sys.argv[1:] or sys.exit(__doc__)
    made = {n: {a: results(Path(folder), a, n) for a in chosen or ALGORITHMS} for n in PROBLEMS}
    if not chosen:
        report(made)
