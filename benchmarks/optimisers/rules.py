"""Rules against the ways to do without them: plain constraints, or a variable eliminated by hand.

Prints the table of docs/evidence/rules.md.
"""

from collections.abc import Callable

import numpy as np

import moea
from moea.indicators import hypervolume

SEEDS = range(21, 28)
RUNS = ("frugal", 100), ("frugal", 300), ("nsga2", 3000)


def blend(x: np.ndarray) -> tuple[float, float]:
    """Two objectives of four shares."""
    return x[0] + x[2] + x[3], (1 - x[0]) ** 2


def eliminated(index: int) -> moea.Problem:
    """The blend in three shares, with the rest at this index."""
    return moea.Problem(
        lambda x: blend(np.insert(x, index, 1 - x.sum())),
        [(0, 1)] * 3,
        2,
        constraints=lambda x: [x.sum() - 1],
    )


def curve(x: np.ndarray) -> tuple[float, float]:
    """A convex front, with its optimum inside the bounds. Both objectives are mostly below 1."""
    distance = 1 + 3 * ((x[1:] - 0.35) ** 2).sum()
    return x[0], distance * (1 - np.sqrt(x[0] / distance)) / 2


def both_ways(name: str, rule: Callable[[np.ndarray], object]) -> dict[str, moea.Problem]:
    """The curve with the rule as an input constraint, and as a plain one."""
    return {
        f"{name}, `input_constraints`": moea.Problem(
            curve, [(0, 1)] * 8, 2, input_constraints=rule
        ),
        f"{name}, `constraints`": moea.Problem(curve, [(0, 1)] * 8, 2, constraints=rule),
    }


def main() -> None:
    """The median and the worst hypervolume of each formulation."""
    problems = {
        "shares, `linear_equalities`": moea.Problem(
            blend, [(0, 1)] * 4, 2, linear_equalities=([[1, 1, 1, 1]], [1])
        ),
        "shares, x2 eliminated": eliminated(1),
        "shares, x4 eliminated": eliminated(3),
        **both_ways("two limits", lambda x: [1.8 - x[1:5].sum(), x[6] - x[5] + 0.1]),
        **both_ways("ordered", lambda x: -np.diff(x[1:])),
    }
    print("| problem |", " | ".join(f"`{name}`, {budget:,}" for name, budget in RUNS), "|")
    print("| --- " * (1 + len(RUNS)) + "|")
    for label, problem in problems.items():
        cells = []
        for name, budget in RUNS:
            runs = (moea.solve(problem, name, evaluations=budget, seed=seed) for seed in SEEDS)
            scores = [hypervolume(run.F, [0, 0], [1, 1]) for run in runs]
            cells.append(f"{np.median(scores):.4f} ({min(scores):.4f})")
        print(f"| {label} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
