"""The tasks on which the default tuner is developed."""

import math
import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import combinations
from statistics import NormalDist, fmean
from typing import Any

import numpy as np

from benchmarks.tuners.optimisers import differential_evolution, either_optimiser, particle_swarm
from tuning.space import Space
from tuning.space.parameters import Categorical, Integer, Ordinal, Real

Config = dict[str, Any]
FIRST_TEST_SEED = 2**30
FIRST_TEST_INSTANCE = 1000


@dataclass(frozen=True)
class Task:
    """A target to minimise. Instances are numbers, from which the target generates its data."""

    space: Space
    target: Callable[[Config, int, int], float]
    n_instances: int = 1
    test_runs: int = 40

    def score(self, config: Config) -> float:
        """The mean cost on seeds and instances that no tuner has seen."""
        return fmean(
            self.target(config, FIRST_TEST_INSTANCE + run, FIRST_TEST_SEED + run)
            for run in range(self.test_runs)
        )


def epsilon_task(name: str, n_obj: int) -> Task:
    """The divisions of each objective, for the negated hypervolume after 250 generations."""

    @cache
    def problem() -> Any:
        from moea import get_problem

        return get_problem(name, n_obj=n_obj)

    def target(config: Config, instance: int, seed: int) -> float:
        from moea import solve
        from moea.indicators import graded_hypervolume

        divisions = [config[each] for each in space.names]
        front = solve(problem(), "static", divisions=divisions, generations=250, seed=seed).F
        return -graded_hypervolume(front, problem().ideal, problem().nadir)

    space = Space({f"n{index}": Integer(2, 100, log=True) for index in range(n_obj)})
    return Task(space, target, test_runs=20)


def _noise(config: Config, instance: int, seed: int) -> float:
    """A normal deviate that configurations do not share, so common seeds cannot cancel it."""
    text = repr(sorted((name, str(value)) for name, value in config.items())).encode()
    return float(np.random.default_rng([seed, instance, *text]).normal())


BRANCHES = Space(
    {
        "method": Categorical(["anneal", "tabu", "ils"]),
        "cooling": Real(0.8, 1.0, when="method == 'anneal'"),
        "heat": Real(0.01, 100, log=True, when="method == 'anneal'"),
        "tenure": Integer(1, 100, log=True, when="method == 'tabu'"),
        "kick": Integer(1, 20, when="method == 'ils'"),
        "move": Categorical(["swap", "insert", "reverse", "block"]),
        "greed": Real(0, 1),
        "unused": Real(0, 1),
    },
    forbidden=["method == 'tabu' & move == 'block'"],
)


def branches(config: Config, instance: int, seed: int) -> float:
    """The best branch is the worst on average, and the best greed depends on the move."""
    if config["method"] == "anneal":
        cost = 60 * (config["cooling"] - 0.95) ** 2 + 0.25 * math.log10(config["heat"] / 3) ** 2
    elif config["method"] == "tabu":
        cost = 0.3 + 0.1 * math.log(config["tenure"] / 12) ** 2
    else:
        cost = 0.5 + 0.03 * abs(config["kick"] - 4)
    moves = {"swap": (0.3, 0.2), "insert": (0.15, 0.5), "reverse": (0, 0.8), "block": (0.5, 0.4)}
    penalty, greed = moves[config["move"]]
    cost += penalty + 2 * (config["greed"] - greed) ** 2
    return cost + 0.25 * _noise(config, instance, seed)


RUNTIME = Space(
    {
        "x": Real(-2, 2),
        "y": Real(-1, 3),
        "buffer": Integer(1, 1000, log=True),
        "level": Ordinal(["off", "low", "medium", "high", "full"]),
        "cache": Categorical(["none", "lru", "fifo"]),
        "share": Real(0, 1, when="cache %in% c('lru', 'fifo')"),
    }
)


def runtime(config: Config, instance: int, seed: int) -> float:
    """A curved valley under log-normal noise, on instances of very different hardness."""
    hardness, taste = np.random.default_rng(instance).normal(size=2)
    work = 1 + 0.3 * (1 - config["x"]) ** 2 + 0.6 * (config["y"] - config["x"] ** 2) ** 2
    work *= 1 + 0.08 * (math.log(config["buffer"] / 60) - 0.7 * taste) ** 2
    work *= {"off": 1.6, "low": 1.3, "medium": 1.1, "high": 1, "full": 1.25}[config["level"]]
    if config["cache"] != "none":
        work *= {"lru": 0.7, "fifo": 0.85}[config["cache"]] + 2 * (config["share"] - 0.3) ** 2
    return work * math.exp(1.2 * hardness + 0.3 * _noise(config, instance, seed))


WELLS = Space(
    {
        **{f"x{index}": Real(0, 1) for index in range(4)},
        "kernel": Categorical(["a", "b", "c", "d", "e"]),
        "refine": Categorical(["no", "yes"]),
        "steps": Integer(1, 64, log=True, when="refine == 'yes'"),
        "damping": Real(0.001, 1, log=True, when="refine == 'yes'"),
    },
    forbidden=["kernel == 'a' & refine == 'yes'"],
)
_WELL_CENTRES = np.random.default_rng(0).uniform(0.1, 0.9, (4, 4))
_WELL_DEPTHS = np.array([2.0, 1.5, 1.3, 1.0])


def wells(config: Config, instance: int, seed: int) -> float:
    """Four wells of different depths, which each instance shifts, under additive noise."""
    rng = np.random.default_rng(instance)
    point = np.array([config[f"x{index}"] for index in range(4)]) + rng.normal(0, 0.04, 4)
    cost = -np.max(_WELL_DEPTHS * np.exp(-5 * ((point - _WELL_CENTRES) ** 2).sum(axis=1)))
    cost += {"a": 0.1, "b": 0.4, "c": 0.25, "d": 0, "e": 0.6}[config["kernel"]]
    if config["refine"] == "yes":
        cost += 0.1 * math.log(config["steps"] / 10) ** 2 - 0.4
        cost += 0.2 * math.log10(config["damping"] / 0.05) ** 2
    return float(cost + rng.normal()) + 0.2 * _noise(config, instance, seed)


EVOLUTION = Space(
    {
        "size": Integer(6, 100, log=True),
        "strategy": Categorical(["rand", "best", "pbest"]),
        "top": Real(0.05, 1, when="strategy == 'pbest'"),
        "weight": Real(0.05, 1.5),
        "crossover": Real(0, 1),
        "dither": Categorical(["no", "yes"]),
        "repair": Categorical(["clip", "redraw", "midpoint"]),
    }
)
SWARM = Space(
    {
        "size": Integer(6, 100, log=True),
        "inertia": Real(0, 1),
        "personal": Real(0, 3),
        "social": Real(0, 3),
        "topology": Categorical(["global", "ring"]),
        "reach": Integer(1, 5, when="topology == 'ring'"),
        "clamp": Categorical(["no", "yes"]),
        "speed": Real(0.01, 1, log=True, when="clamp == 'yes'"),
    }
)

MINISAT_SEARCH = {
    "var_decay": Real(0.5, 0.999),
    "cla_decay": Real(0.5, 0.999),
    "rnd_freq": Real(0, 0.5),
    "rinc": Real(1.1, 4),
    "rfirst": Integer(1, 1000, log=True),
    "phase_saving": Categorical(["0", "1", "2"]),
    "ccmin_mode": Categorical(["0", "1", "2"]),
    "luby": Categorical(["luby", "no-luby"]),
}
MINISAT = Space(MINISAT_SEARCH)


@cache
def random_3sat(instance: int) -> str:
    """Uniform 3-SAT just past the threshold, in DIMACS clauses."""
    rng = np.random.default_rng(instance)
    clauses = [(rng.choice(80, 3, replace=False) + 1) * rng.choice([-1, 1], 3) for _ in range(368)]
    return _dimacs(80, clauses)


@cache
def colouring(instance: int) -> str:
    """Colouring a random graph of 40 vertices with 4 colours, in DIMACS clauses."""
    variables = np.arange(1, 161).reshape(40, 4)
    edges = np.random.default_rng(instance).permutation(list(combinations(range(40), 2)))[:175]
    conflicts = [-variables[edge, colour] for edge in edges for colour in range(4)]
    return _dimacs(160, [*variables, *conflicts])


def _dimacs(n_variables: int, clauses: list[np.ndarray]) -> str:
    lines = [" ".join(map(str, clause)) + " 0\n" for clause in clauses]
    return f"p cnf {n_variables} {len(clauses)}\n" + "".join(lines)


def propagations(command: list[str], formula: str) -> int:
    """The work that MiniSat or CaDiCaL reports, which unlike time does not depend on the load."""
    done = subprocess.run(command, input=formula, capture_output=True, text=True)
    if (found := re.search(r"propagations\s*:\s*(\d+)", done.stdout)) is None:
        raise RuntimeError(f"{' '.join(command)} printed no count: {done.stderr}")
    return int(found[1])


def minisat_flags(config: Config) -> list[str]:
    """MiniSat's command line. The value of a switch is its own flag."""
    return [
        f"-{value}" if name in ("luby", "pre") else f"-{name.replace('_', '-')}={value}"
        for name, value in config.items()
    ]


def minisat(formula: Callable[[int], str], config: Config, instance: int, seed: int) -> float:
    """Thousands of propagations."""
    command = ["minisat", "-no-pre", "-rnd-init", f"-rnd-seed={seed + 1}", *minisat_flags(config)]
    return propagations(command, formula(instance)) / 1000


EITHER = Space(
    {
        "algorithm": Categorical(["de", "es"]),
        "size": Integer(5, 80, log=True),
        "strategy": Categorical(["rand", "best", "to-best"], when="algorithm == 'de'"),
        "weight": Real(0.05, 1.5, when="algorithm == 'de'"),
        "crossover": Real(0, 1, when="algorithm == 'de'"),
        "dither": Real(0, 1, when="algorithm == 'de'"),
        "parents": Real(0.05, 1, when="algorithm == 'es'"),
        "step": Real(0.01, 5, log=True, when="algorithm == 'es'"),
        "learning": Real(0.01, 1, log=True, when="algorithm == 'es'"),
        "shape": Categorical(["sphere", "axes", "full"], when="algorithm == 'es'"),
    }
)


def switched_space(n_shared: int, n_own: int) -> Space:
    """Two algorithms behind one switch. Each has `n_own` parameters; every fourth is a choice."""
    parameters: dict[str, Any] = {"algorithm": Categorical(["a", "b"])}
    for owner, count in (("s", n_shared), ("a", n_own), ("b", n_own)):
        when = None if owner == "s" else f"algorithm == '{owner}'"
        for index in range(count):
            choice = Categorical([0.1, 0.5, 0.9], when=when)
            parameters[f"{owner}{index}"] = choice if index % 4 == 3 else Real(0, 1, when=when)
    return Space(parameters)


@cache
def _landscape(family: int, algorithm: str, size: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng([family, ord(algorithm)])
    weights = rng.permutation(0.75 ** np.arange(size))
    mixing = np.eye(size) + rng.normal(0, 0.6 / math.sqrt(size), (size, size))
    return rng.uniform(0.1, 0.9, size), mixing * np.sqrt(weights / weights.sum())


@cache
def _taste(family: int, instance: int) -> np.ndarray:
    return np.random.default_rng([family, instance, 7]).normal(size=64)


def _misfit(family: int, config: Config, instance: int, spread: float) -> float:
    """The squared distance from the instance's own optimum; about 0.2 for a random point."""
    algorithm, *values = config.values()
    centre, mixing = _landscape(family, algorithm, len(values))
    taste = _taste(family, instance)
    offset = values - centre - spread * (taste[4 : 4 + len(values)] + 0.7 * taste[0])
    return float(np.square(offset @ mixing).sum())


def gains(family: int, config: Config, instance: int, seed: int) -> float:
    """Log errors on 16 instances: `a` is a little better on most, `b` far better on a few."""
    instance %= 16
    depth = [12, 9, 7, 2, 1.5, 1, 1, 1, 0.7, 0.7, 0.5, 0.5, 0.5, 0.3, 0.3, 0.2][instance]
    fit = math.exp(-14 * _misfit(family, config, instance, 0.08))
    if config["algorithm"] == "a":
        gain = min(depth, 1.5 + depth / 4) * math.sqrt(fit)
    else:
        gain = depth * fit * (1 if depth > 3 else 0.6)
    noise = (0.15 + 0.2 * gain) * _noise(config, instance, seed)
    return 1.5 * _taste(family, instance)[1] - gain + noise


def lengths(config: Config, instance: int, seed: int) -> float:
    """Tour lengths under 28 parameters: instances differ tenfold, configurations by percents."""
    excess = 0.2 * _misfit(5, config, instance, 0.05) + 0.01 * (config["algorithm"] == "a")
    size = 100 * math.exp(0.6 * _taste(5, instance)[0])
    return size * (1 + excess + 0.006 * _noise(config, instance, seed))


def disasters(config: Config, instance: int, seed: int) -> float:
    """One instance, on which runs go badly wrong more often the greedier the setting is."""
    risk = 0.02 + 0.5 * config["s0"] ** 3
    if _noise(config, 1, seed) < NormalDist().inv_cdf(risk):
        return 1.0
    cost = _misfit(6, config, 0, 0) + 0.1 * (1 - config["s0"])
    return min(1.0, cost + 0.02 * _noise(config, 0, seed))


DEVELOPMENT = {
    "branches": Task(BRANCHES, branches, test_runs=1000),
    "runtime": Task(RUNTIME, runtime, n_instances=30, test_runs=1000),
    "evolution": Task(EVOLUTION, differential_evolution, n_instances=20),
    "minisat-3sat": Task(MINISAT, partial(minisat, random_3sat), n_instances=30),
    "eps-dtlz2-5": epsilon_task("dtlz2", 5),
    "wells": Task(WELLS, wells, n_instances=10, test_runs=1000),
    "swarm": Task(SWARM, particle_swarm, n_instances=20),
    "minisat-colouring": Task(MINISAT, partial(minisat, colouring), n_instances=30),
    "eps-dtlz1-3": epsilon_task("dtlz1", 3),
    "eps-dtlz7-4": epsilon_task("dtlz7", 4),
    "either": Task(EITHER, either_optimiser, n_instances=16, test_runs=96),
    "gains-1": Task(switched_space(1, 4), partial(gains, 1), n_instances=16, test_runs=480),
    "gains-2": Task(switched_space(2, 5), partial(gains, 2), n_instances=16, test_runs=480),
    "lengths": Task(switched_space(9, 9), lengths, n_instances=40, test_runs=400),
    "disasters": Task(switched_space(2, 2), disasters, test_runs=2000),
}
