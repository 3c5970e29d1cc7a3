"""How often the verdict says "better" in simulated final tests, with and without a real gain."""

import argparse
from collections.abc import Callable

import numpy as np

from tuning import Run
from tuning.analysis.verdict import judge

NOISE = 0.1
REPORTED_SEED = 2027  # the tests use other seeds
Costs = Callable[[np.random.Generator, np.ndarray], np.ndarray]


def normal(rng: np.random.Generator, means: np.ndarray) -> np.ndarray:
    """Normal noise of 10%."""
    return means * (1 + NOISE * rng.normal(size=means.shape))


def heavy_tailed(rng: np.random.Generator, means: np.ndarray) -> np.ndarray:
    """Student's noise with two degrees of freedom, which has no variance, on a scale of 10%."""
    return means * (1 + NOISE * rng.standard_t(2, size=means.shape))


def censored(rng: np.random.Generator, means: np.ndarray) -> np.ndarray:
    """PAR10, with a cutoff that about a quarter of the default's runs reach."""
    times = normal(rng, means * rng.uniform(0.5, 1.5, size=means.shape[-1]))
    return np.where(times < 1.25, times, 12.5)


def badly_scaled(rng: np.random.Generator, means: np.ndarray) -> np.ndarray:
    """Instances whose sizes span six orders of magnitude."""
    return normal(rng, means * 10 ** rng.uniform(0, 6, size=means.shape[-1]))


def both_signs(rng: np.random.Generator, means: np.ndarray) -> np.ndarray:
    """Badly scaled costs around zero."""
    return (normal(rng, means) - 0.9) * 10 ** rng.uniform(0, 6, size=means.shape[-1])


def uneven(rng: np.random.Generator, means: np.ndarray) -> np.ndarray:
    """Each configuration suits some instances, by 10%, whatever the seed."""
    return normal(rng, means * np.exp(NOISE * rng.normal(size=(2, 1, means.shape[-1]))))


COSTS: list[Costs] = [normal, heavy_tailed, censored, badly_scaled, both_signs, uneven]


def share_better(
    costs: Costs, gain: float, instances: int, seeds: int, *, held_out: bool, jobs: int, seed: int
) -> float:
    """The share of the simulated tests whose verdict is "better"."""
    rng = np.random.default_rng(seed)
    means = np.ones((2, seeds, instances))  # of the winner and the default
    means[0] -= gain
    names = [str(instance) for instance in range(instances)]
    count = 0
    for _ in range(jobs):
        winner, default = (
            [Run({"x": x}, names[i], s, float(cost)) for (s, i), cost in np.ndenumerate(table)]
            for x, table in enumerate(costs(rng, means))
        )
        count += judge(winner, default, held_out=names if held_out else ()).better is True
    return count / jobs


def main() -> None:
    """Print the table of docs/evidence/verdict.md."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1000, help="simulated jobs for each cell")
    parser.add_argument("--seed", type=int, default=REPORTED_SEED)
    options = parser.parse_args()
    designs = [(5, 1, True), (10, 5, True), (10, 5, False)]
    titles = [f"{i} {'new' if new else 'training'} instances × {s}" for i, s, new in designs]
    print("| costs | " + " | ".join(titles) + " |")
    print("| --- " * (1 + len(designs)) + "|")
    seed = options.seed
    for costs in COSTS:
        cells = []
        for instances, seeds, new in designs:
            if costs is uneven and not new:  # on fixed instances, suiting them is a real gain
                cells.append("")
                continue
            seed += 1
            shares = (
                share_better(
                    costs, gain, instances, seeds, held_out=new, jobs=options.jobs, seed=seed
                )
                for gain in (0, 0.2)
            )
            cells.append(" / ".join(f"{share:.1%}" for share in shares))
        print(f"| {costs.__name__.replace('_', ' ')} | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
