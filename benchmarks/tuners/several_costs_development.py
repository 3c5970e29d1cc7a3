"""The simulated tasks on which tuning for several costs is developed, with Optuna as the peer.

    python -m benchmarks.tuners.several_costs_development [TUNER ...] [--seeds N] [--first-seed N]

A score is the true hypervolume of at most 20 recommended configurations, as a share of that of a
large random sample's front. It is the mean of the shares on the costs' own scale and on that of
their logarithms. These tasks shaped the design, so they are no evidence for it.
"""

import argparse
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import moocore
import numpy as np

from tuning import Categorical, Integer, Real, Space
from tuning.space import Config
from tuning.tuners import make_tuner

BUDGETS = (300, 1000)
MOST_MEMBERS = 20
SAMPLE = 10_000  # random configurations, whose front sets the scale


@dataclass
class Task:
    """`expected` gives the mean costs for instances' traits from 0 to 1, or None for a failure."""

    space: Space
    expected: Callable[[Config, np.ndarray], list[np.ndarray] | None]
    n_instances: int
    noise: tuple[float, ...]  # the standard deviations of the costs' logarithms
    limits: tuple[float, ...] | None = None
    n_objectives: int | None = None

    @cached_property
    def traits(self) -> np.ndarray:
        return np.random.default_rng(0).random((2, self.n_instances))

    def run(self, config: Config, instance: int, rng: np.random.Generator) -> float | list[float]:
        costs = self.expected(config, self.traits[:, instance])
        if costs is None:
            return math.inf
        noise = np.array(self.noise)
        return list(costs * rng.lognormal(-(noise**2) / 2, noise))

    def truth(self, configs: list[Config]) -> np.ndarray:
        """The true mean objectives of those that work and are within the limits."""
        costs = [self.expected(config, self.traits) for config in configs]
        means = np.array([[np.mean(each) for each in row] for row in costs if row is not None])
        means = means.reshape(-1, len(self.noise))
        return means[(means <= (self.limits or math.inf)).all(axis=1), : self.n_objectives]

    @cached_property
    def sample_front(self) -> np.ndarray:
        rng = np.random.default_rng(0)
        means = self.truth([self.space.draw(rng) for _ in range(SAMPLE)])
        return (
            means.min(keepdims=True) if self.n_objectives == 1 else moocore.filter_dominated(means)
        )

    def score(self, front: list[tuple[Config, tuple[float, ...]]]) -> float:
        """With one objective: the sample's best cost over the winner's, and 0 beyond a limit."""
        if self.n_objectives == 1:
            means = self.truth([front[0][0]])
            return float(self.sample_front.min() / means.min()) if len(means) else 0.0
        rows = thinned(np.array([costs for _, costs in front]))
        means = self.truth([front[row][0] for row in rows])
        shares = []
        for scale in (np.asarray, np.log):
            sample = scale(self.sample_front)
            reference = sample.max(axis=0) + 0.1 * np.ptp(sample, axis=0)
            volume = moocore.hypervolume(scale(means), ref=reference) if len(means) else 0
            shares.append(volume / moocore.hypervolume(sample, ref=reference))
        return float(np.mean(shares))


def thinned(costs: np.ndarray) -> list[int]:
    """Rows that are spread over a front: each is the farthest from those before it."""
    points = np.hstack([costs, np.log(costs)])
    points /= np.ptp(points, axis=0) + 1e-12
    rows = list(dict.fromkeys(costs.argmin(axis=0).tolist()))
    while len(rows) < min(len(costs), MOST_MEMBERS):
        distances = np.linalg.norm(points[:, None] - points[rows], axis=2)
        rows.append(int(distances.min(axis=1).argmax()))
    return rows


def learner(config: Config, traits: np.ndarray) -> list[np.ndarray] | None:
    """Error, time and size of three kinds of model. A network diverges at a high rate."""
    hardness, taste = traits
    misfit = (math.log10(config["penalty"]) + 2 + taste) ** 2 / 12
    if config["model"] == "linear":
        size = 20.0 * config["features"]
        error = 0.25 + 0.05 * misfit
    elif config["model"] == "forest":
        size = config["trees"] * 1.6 ** config["depth"] * 10
        error = 0.1 + 0.2 / config["trees"] ** 0.5 + (config["depth"] - 7 - 4 * taste) ** 2 / 400
    else:
        if config["rate"] > 0.3:
            return None
        size = config["width"] ** 1.5 * config["layers"] * 10
        misfit += (math.log10(config["rate"] * config["layers"]) + 1.5) ** 2
        error = 0.04 + 0.6 / (config["width"] * config["layers"]) ** 0.5 + 0.15 * misfit
    error = (error + 0.2 * (1 - config["features"]) ** 2) * (1 if config["scaled"] else 1.2)
    time = size**0.8 * config["features"] * 1e-3 * (3 if config["model"] == "net" else 1)
    return [error * (0.5 + hardness), time * 10**hardness, size + 0 * hardness]


def solver(config: Config, traits: np.ndarray) -> list[np.ndarray]:
    """Gap and time of a heuristic whose best settings move with its effort and the instance."""
    hardness, taste = traits
    effort = math.log10(config["steps"]) / 4
    misfit = sum((config[f"x{i}"] - 0.15 * i - 0.3 * effort - 0.2 * taste) ** 2 for i in range(4))
    waste = (config["x4"] - 0.8) ** 2 + (config["x5"] - config["x0"]) ** 2
    slowness = {"swap": 1, "insert": 1.5, "chain": 5}[config["move"]]
    power = {"swap": 2, "insert": 2.5, "chain": 3.2}[config["move"]]
    if config["restarts"]:
        misfit = misfit * 0.6 + (math.log10(config["patience"]) - 3 * effort) ** 2 / 5
    gap = (0.3 + 20 * np.exp(-power * effort)) * np.exp(1.5 * misfit) * 5**hardness
    return [gap, config["steps"] * slowness * math.exp(2 * waste) * 100**hardness * 1e-3]


LEARNER = Space(
    {
        "model": Categorical(["linear", "forest", "net"]),
        "features": Real(0.1, 1),
        "scaled": Categorical([True, False]),
        "penalty": Real(1e-6, 10, log=True),
        "trees": Integer(1, 500, log=True, when="model == 'forest'"),
        "depth": Integer(1, 16, when="model == 'forest'"),
        "width": Integer(4, 512, log=True, when="model == 'net'"),
        "layers": Integer(1, 5, when="model == 'net'"),
        "rate": Real(1e-5, 1, log=True, when="model == 'net'"),
    }
)
SOLVER = Space(
    {
        "steps": Integer(10, 10_000, log=True),
        "move": Categorical(["swap", "insert", "chain"]),
        "restarts": Categorical([True, False]),
        "patience": Integer(1, 1000, log=True, when="restarts == True"),
        **{f"x{i}": Real(0, 1) for i in range(8)},
    }
)


def _error_and_time(config: Config, traits: np.ndarray) -> list[np.ndarray] | None:
    costs = learner(config, traits)
    return costs and costs[:2]


TASKS = {
    "learner": Task(LEARNER, _error_and_time, 5, (0.1, 0.2)),
    "learner, 3 costs": Task(LEARNER, learner, 10, (0.15, 0.2, 0)),
    "solver": Task(SOLVER, solver, 40, (0.4, 0.3)),
    "solver, limit": Task(SOLVER, solver, 15, (0.3, 0.3), (math.inf, 20), 1),
}


def scores(task: Task, name: str, seed: int) -> list[float]:
    """One job's score at each of the budgets."""
    tuner = make_tuner(
        name,
        task.space,
        n_instances=task.n_instances,
        seed=seed,
        options={} if name == "evoca-race" else {"repeats": 3},
        n_costs=len(task.noise),
        limits=task.limits,
        n_objectives=task.n_objectives,
    )
    rng = np.random.default_rng(seed)
    results = []
    spent = 0
    for budget in BUDGETS:
        while spent + len(batch := tuner.ask()) <= budget:
            tuner.tell([task.run(each.config, each.instance, rng) for each in batch])
            spent += len(batch)
        results.append(task.score(tuner.front()))
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tuners", nargs="*", default=["evoca-race", "optuna", "optuna:nsgaii"])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    for title, task in TASKS.items():
        for name in options.tuners:
            table = np.array([scores(task, name, seed) for seed in seeds])
            errors = table.std(axis=0, ddof=1) / math.sqrt(len(table))
            cells = zip(BUDGETS, table.mean(axis=0), errors, strict=True)
            text = "  ".join(f"{runs} runs: {mean:.3f} ± {se:.3f}" for runs, mean, se in cells)
            print(f"{title:18}{name:15}{text}", flush=True)


if __name__ == "__main__":
    main()
