"""The running-time tasks on which the tuner is developed: three simulated solvers, two real ones.

A real solver's time is its count of propagations, at 100 a second, so the machine's load does not
change it. The solver runs to its end, and its time is then cut to the run's cutoff.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import combinations
from statistics import fmean

import numpy as np

from benchmarks.tuners.held_out import CADICAL, cadical, dimacs, own_luck, unit_point
from benchmarks.tuners.tasks import (
    FIRST_TEST_INSTANCE,
    FIRST_TEST_SEED,
    MINISAT_SEARCH,
    Config,
    minisat_flags,
    propagations,
)
from tuning import Categorical, Integer, Ordinal, Real, Space

PENALTY = 10
INSTANCES = 50
Formula = Callable[[int], list[list[int]]]


@dataclass(frozen=True)
class TimedTask:
    """A solver's running time, with the limit of a run and of the whole search."""

    space: Space
    seconds: Callable[[Config, int, int], float]
    cutoff: int
    time_budget: int
    initial: tuple[Config, ...] = ()
    test_runs: int = 1000

    def target(self, config: Config, instance: int, seed: int, cutoff: float) -> float:
        return min(self.seconds(config, instance, seed), cutoff)

    def score(self, config: Config) -> float:
        """The penalised mean time on seeds and instances that no tuner has seen."""
        runs = range(self.test_runs)
        times = (self.seconds(config, FIRST_TEST_INSTANCE + n, FIRST_TEST_SEED + n) for n in runs)
        return fmean(time if time < self.cutoff else PENALTY * self.cutoff for time in times)


@cache
def _traits(instance: int) -> list[float]:
    return np.random.default_rng(instance).normal(size=3).tolist()


WALK = Space(
    {
        "noise": Real(0, 1),
        "walk": Real(0.001, 0.5, log=True),
        "pick": Categorical(["best", "novelty", "tabu"]),
        "tenure": Integer(1, 50, log=True, when="pick == 'tabu'"),
        "smoothing": Real(0, 1),
        "weights": Real(1, 3),
    }
)


def walk(config: Config, instance: int, seed: int) -> float:
    """Local search: exponential times, whose mean rises steeply on one side of the best noise."""
    hardness, taste, _ = _traits(instance)
    penalty, best = {"best": (0.7, 0.5), "novelty": (0.3, 0.65), "tabu": (0, 0.25)}[config["pick"]]
    gap = config["noise"] - best - 0.04 * taste
    penalty += (25 if gap > 0 else 8) * gap**2 + 0.25 * math.log10(config["walk"] / 0.02) ** 2
    penalty += 0.3 * math.log(config.get("tenure", 6) / 6) ** 2
    penalty += 2 * (config["smoothing"] - 0.4 * config["weights"] + 0.3) ** 2
    penalty += 0.5 * abs(config["weights"] - 1.4)
    mean = 3 * math.exp(penalty + 0.7 * hardness)
    return 0.1 + mean * float(own_luck(config, instance, seed).exponential())


BRANCH = Space(
    {
        **{f"cut{index}": Ordinal(["off", "some", "many", "all"]) for index in range(6)},
        **{f"rule{index}": Categorical(list("abcd")) for index in range(4)},
        **{f"effort{index}": Real(0, 1) for index in range(4)},
        **{f"every{n}": Integer(1, 1000, log=True, when=f"rule{n} != 'a'") for n in range(4)},
    }
)
_shape = np.random.default_rng(18)
_BEST, _WEIGHTS = _shape.random((2, 18)), 3 * 0.8 ** _shape.permutation(18)


def branch(config: Config, instance: int, seed: int) -> float:
    """Branch and cut: 18 factors of falling weight, on two families that want different values."""
    hardness, family, _ = _traits(instance)
    best = _BEST[0] if family < 0.5 else _BEST.mean(axis=0)
    gaps = np.nan_to_num(unit_point(BRANCH, config) - best, nan=0.4)
    luck = own_luck(config, instance, seed).normal(0, 0.4)
    return 2 * math.exp(_WEIGHTS @ gaps**2 + 1.2 * hardness + luck)


ENGINES = Space(
    {
        "engine": Categorical(["dive", "learn", "bound"]),
        "width": Integer(1, 256, log=True, when="engine == 'dive'"),
        "bias": Real(0, 1, when="engine == 'dive'"),
        "decay": Real(0.5, 1, when="engine == 'learn'"),
        "keep": Integer(10, 10_000, log=True, when="engine == 'learn'"),
        "restarts": Categorical(["none", "luby", "geometric"], when="engine == 'learn'"),
        "gap": Real(0.001, 1, log=True, when="engine == 'bound'"),
        "presolve": Ordinal(["off", "light", "full"]),
        "order": Categorical(["input", "degree", "random", "activity"]),
    }
)


def engines(config: Config, instance: int, seed: int) -> float:
    """Three engines. Many configurations time out, and the best engine is the worst on average."""
    hardness, size, _ = _traits(instance)
    if config["engine"] == "dive":  # quick on small instances, and hopeless on large ones
        log = 1.2 + size + 0.2 * math.log(config["width"] / 20) ** 2 + 2 * config["bias"] ** 2
    elif config["engine"] == "learn":
        log = 30 * (config["decay"] - 0.9) ** 2 + 0.3 * math.log(config["keep"] / 900) ** 2
        log += {"none": 2, "luby": 0, "geometric": 0.6}[config["restarts"]]
    else:
        log = 2 + 0.3 * math.log10(config["gap"] / 0.03) ** 2
    log += {"input": 1, "degree": 0.4, "random": 1.5, "activity": 0}[config["order"]]
    setup, gain = {"off": (0.1, 0), "light": (0.5, 0.5), "full": (3, 0.8)}[config["presolve"]]
    luck = own_luck(config, instance, seed).normal(0, 0.5)
    return setup + 5 * math.exp(log - gain + 0.6 * hardness + luck)


MINISAT = Space(MINISAT_SEARCH | {"pre": Categorical(["pre", "no-pre"])})
MINISAT_DEFAULT = dict(zip(MINISAT, [0.95, 0.999, 0, 2, 100, "2", "2", "luby", "pre"], strict=True))


@cache
def planted(instance: int) -> list[list[int]]:
    """Satisfiable 3-SAT of 50 to 90 variables, with signs flipped to hide the solution."""
    rng = np.random.default_rng(instance)
    n = int(rng.integers(50, 91))
    variables = rng.random((6 * n, n)).argpartition(3)[:, :3] + 1
    signs = rng.choice([-1, 1], variables.shape)
    hidden = np.random.default_rng(instance).choice([-1, 1], 91)[variables]
    return (variables * signs * hidden)[signs.max(axis=1) > 0][: int(4.5 * n)].tolist()


def minisat_seconds(formula: Formula, config: Config, instance: int, seed: int) -> float:
    """MiniSat on the formula of an instance."""
    command = ["minisat", *minisat_flags(config)]
    return 0.1 + propagations(command, dimacs(formula(instance), seed)) / 100


@cache
def colours(instance: int) -> list[list[int]]:
    """Colouring a random graph of 18 to 26 vertices with 4 colours, which is seldom possible."""
    rng = np.random.default_rng(instance)
    n = int(rng.integers(18, 27))
    variables = np.arange(1, 4 * n + 1).reshape(n, 4)
    edges = rng.permutation(list(combinations(range(n), 2)))[: int(4.2 * n)]
    return variables.tolist() + [(-variables[e, c]).tolist() for e in edges for c in range(4)]


def cadical_seconds(formula: Formula, config: Config, instance: int, seed: int) -> float:
    """CaDiCaL on the formula of an instance."""
    return 0.1 + 10 * cadical(formula, config, instance, seed)


_CADICAL_DEFAULTS = """3 true true 1 1 false 100 true true 33 100000 false true true 300 75 2 1000
    true 2 10 true false true 950 3 false 1"""
CADICAL_DEFAULT = CADICAL.validate(dict(zip(CADICAL, _CADICAL_DEFAULTS.split(), strict=True)))


def minisat_task(formula: Formula) -> TimedTask:
    """MiniSat, starting from its defaults."""
    seconds = partial(minisat_seconds, formula)
    return TimedTask(MINISAT, seconds, 100, 8_000, (MINISAT_DEFAULT,), test_runs=200)


def cadical_task(formula: Formula) -> TimedTask:
    """CaDiCaL, starting from its defaults."""
    seconds = partial(cadical_seconds, formula)
    return TimedTask(CADICAL, seconds, 100, 8_000, (CADICAL_DEFAULT,), test_runs=200)


TIMED_DEVELOPMENT = {
    "walk": TimedTask(WALK, walk, cutoff=100, time_budget=10_000),
    "branch": TimedTask(BRANCH, branch, cutoff=300, time_budget=15_000),
    "engines": TimedTask(ENGINES, engines, cutoff=100, time_budget=15_000),
    "minisat": minisat_task(planted),
    "cadical": cadical_task(colours),
}
