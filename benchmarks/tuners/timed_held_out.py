"""The held-out tasks of running time. No tuner of ours may be developed on them."""

import math

import numpy as np

from benchmarks.tuners.held_out import own_luck, unit_point
from benchmarks.tuners.tasks import Config
from benchmarks.tuners.timed import TimedTask, cadical_task, colours, minisat_task, planted
from tuning import Categorical, Integer, Ordinal, Real, Space

LINEAR = Space(
    {
        "method": Categorical(["direct", "jacobi", "ilu", "multigrid"]),
        "pivot": Real(0.001, 1, log=True, when="method == 'direct'"),
        "damping": Real(0.1, 1.5, when="method == 'jacobi'"),
        "fill": Integer(1, 100, log=True, when="method == 'ilu'"),
        "drop": Real(0.0001, 0.5, log=True, when="method == 'ilu'"),
        "strength": Real(0, 1, when="method == 'multigrid'"),
        "sweeps": Integer(1, 12, when="method == 'multigrid'"),
        "cycle": Categorical(["v", "w", "f"], when="method == 'multigrid'"),
        "restart": Integer(5, 500, log=True),
        "ordering": Categorical(["natural", "banded", "nested"]),
    }
)


def linear(config: Config, instance: int, seed: int) -> float:
    """Four linear solvers. The two fastest at their best are slow at most of their settings."""
    size, condition = np.random.default_rng([instance, 1]).normal(size=2).tolist()
    if config["method"] == "direct":
        log = 1.5 + 0.5 * size + 0.1 * math.log10(config["pivot"] / 0.1) ** 2
    elif config["method"] == "jacobi":
        log = 1.7 + 0.6 * condition + 3 * (config["damping"] - 0.7) ** 2
    elif config["method"] == "ilu":
        log = 0.6 + 0.3 * condition + 0.35 * math.log(config["fill"] / 15) ** 2
        log += 0.4 * math.log10(config["drop"] * config["fill"] / 0.05) ** 2
    else:
        log = 12 * (config["strength"] - 0.25 - 0.05 * condition) ** 2
        log += 0.7 * math.log(config["sweeps"] / 2) ** 2
        log += {"v": 0.9, "w": 0, "f": 0.4}[config["cycle"]]
    if config["method"] != "direct":
        log += 0.15 * math.log(config["restart"] / 60) ** 2
    log += {"natural": 0.6, "banded": 0, "nested": 0.25}[config["ordering"]]
    luck = own_luck(config, instance, seed).normal(0, 0.3)
    return 0.3 + 4 * math.exp(log + 0.7 * size + luck)


PLANNER = Space(
    {
        **{f"weight{index}": Real(0, 1) for index in range(5)},
        **{f"heuristic{index}": Categorical(list("abc")) for index in range(3)},
        "lookahead": Ordinal(["off", "short", "long"]),
        "restarts": Categorical(["no", "yes"]),
        "interval": Integer(10, 10_000, log=True, when="restarts == 'yes'"),
        "table": Integer(1, 4096, log=True),
    }
)
_shape = np.random.default_rng(12)
_BEST, _WEIGHTS = _shape.random(9), 5 * 0.75 ** _shape.permutation(9)


def planner(config: Config, instance: int, seed: int) -> float:
    """Tree search: heavy-tailed times that restarts tame, and a cliff where memory runs out."""
    rng = np.random.default_rng([instance, 2])
    hardness = rng.normal()
    gaps = unit_point(PLANNER, config)[:9] - _BEST - rng.normal(0, 0.08, 9)
    log = _WEIGHTS @ (gaps + 0.4 * np.roll(gaps, 1)) ** 2 + 0.8 * hardness
    log += 2.5 * (math.log(config["table"]) + 0.5 * hardness > 6.5)
    log -= 0.12 * math.log(config["table"])
    spread = 1.3
    if config["restarts"] == "yes":
        log, spread = log + 0.2 + 0.12 * math.log(config["interval"] / 400) ** 2, 0.7
    return 0.1 + 4 * math.exp(log + own_luck(config, instance, seed).normal(0, spread))


ROUTING = Space(
    {
        "search": Categorical(["ruin", "genetic"]),
        "removed": Real(0.01, 0.8, when="search == 'ruin'"),
        "heat": Real(0.01, 100, log=True, when="search == 'ruin'"),
        "repair": Categorical(["greedy", "regret", "random"], when="search == 'ruin'"),
        "population": Integer(4, 400, log=True, when="search == 'genetic'"),
        "diversity": Real(0, 1, when="search == 'genetic'"),
        "feasible": Real(0, 1, when="search == 'genetic'"),
        "neighbours": Integer(2, 200, log=True),
    }
)


def routing(config: Config, instance: int, seed: int) -> float:
    """Gamma times to a target tour. The search that is quicker on easy instances scales worse."""
    size, tightness = np.random.default_rng([instance, 3]).normal(size=2).tolist()
    if config["search"] == "ruin":
        log = 1.2 * size + 8 * (config["removed"] - 0.2) ** 2
        log += 0.2 * math.log10(config["heat"] / 2) ** 2
        log += {"greedy": 0.3, "regret": 0, "random": 1}[config["repair"]]
    else:
        log = 0.1 + 0.5 * size + 0.5 * math.log(config["population"] / 25) ** 2
        log += 5 * (config["diversity"] - 0.6) ** 2
        log += 4 * (config["feasible"] - 0.3 - 0.1 * tightness) ** 2
    log += 0.25 * (math.log(config["neighbours"] / 20) - 0.3 * size) ** 2
    return 0.2 + 3 * math.exp(log) * float(own_luck(config, instance, seed).gamma(2))


TIMED_HELD_OUT = {
    "linear": TimedTask(LINEAR, linear, cutoff=150, time_budget=15_000),
    "planner": TimedTask(PLANNER, planner, cutoff=200, time_budget=15_000),
    "routing": TimedTask(ROUTING, routing, cutoff=150, time_budget=15_000),
    "minisat-colours": minisat_task(colours),
    "cadical-planted": cadical_task(planted),
}
