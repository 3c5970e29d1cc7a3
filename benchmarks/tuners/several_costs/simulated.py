"""The four simulated tasks. No tuner of ours may be developed on them.

A model gives the expected costs of a configuration on many instances at once. `traits` has a row
for each trait and a column for each instance, and is uniform between 0 and 1. A task's noise
draws one run's costs, whose expectation is the model's.
"""

import math

import numpy as np
from scipy.special import expit

from benchmarks.tuners.tasks import Config
from tuning import Categorical, Integer, Ordinal, Real, Space

N_TRAITS = 4


def _scatter(mean: float, spread: float, rng: np.random.Generator) -> float:
    """A log-normal number with that mean."""
    return mean * rng.lognormal(-(spread**2) / 2, spread)


SERVERS = Space(
    {
        "servers": Integer(1, 24, log=True),
        "speed": Real(0.5, 4, log=True),
        "places": Integer(1, 60, log=True),
        "cache": Categorical(["none", "lru", "lfu"]),
        "cache_size": Real(0.005, 1, log=True, when="cache != 'none'"),
        "batching": Categorical(["no", "yes"]),
        "batch": Integer(2, 16, log=True, when="batching == 'yes'"),
        "hardware": Categorical(["spot", "shared", "own"]),
    }
)


def servers(config: Config, traits: np.ndarray) -> list[np.ndarray]:
    """An M/M/c/K queue behind a cache: the response time, the share of lost jobs and the price."""
    arrivals = 3 * 4 ** traits[0]
    size, count = config.get("cache_size", 0), config["servers"]
    if config["cache"] == "lfu":  # it suits skewed demand, but not demand that drifts
        hits = (0.8 - 0.5 * traits[2]) * size ** (0.45 - 0.35 * traits[1])
    else:
        hits = 0.65 * size ** (0.7 - 0.4 * traits[1])
    misses = arrivals * (1 - hits)
    batch = config.get("batch", 1)
    overhead = 0.2 + 0.4 * traits[3]
    rent, outages = {"spot": (0.5, 0.06), "shared": (0.8, 0.015), "own": (1, 0)}[config["hardware"]]
    rate = config["speed"] / (1 - overhead + overhead / batch) / (1 + 0.015 * count)
    lengths = np.arange(1, count + config["places"] + 1)[:, None]
    weights = np.cumprod(misses / rate / np.minimum(lengths, count), axis=0)
    chances = weights / (1 + weights.sum(axis=0))
    waiting = (lengths * chances).sum(axis=0) / (misses * (1 - chances[-1]))
    response = (1 - hits) * (waiting + (batch - 1) / (2 * misses))
    lost = outages + (1 - outages) * (1 - hits) * chances[-1]
    price = rent * count * (0.4 + 0.6 * config["speed"] ** 1.6) + 12 * size
    return [np.log10(response), lost, np.log10(price + 0.1 * arrivals)]


def servers_noise(means: list[float], rng: np.random.Generator) -> tuple[float, ...]:
    """A run watches 60 jobs, and its price is exact."""
    response, lost, price = means
    return rng.normal(response, 0.12), rng.binomial(60, lost) / 60, price


NEIGHBOURS = Space(
    {
        "index": Categorical(["hash", "cells", "graph"]),
        "tables": Integer(1, 128, log=True, when="index == 'hash'"),
        "bits": Integer(4, 24, when="index == 'hash'"),
        "cells": Integer(16, 8192, log=True, when="index == 'cells'"),
        "probes": Integer(1, 256, log=True, when="index == 'cells'"),
        "degree": Integer(4, 128, log=True, when="index == 'graph'"),
        "beam": Integer(4, 1024, log=True, when="index == 'graph'"),
        "code_bytes": Ordinal([8, 16, 32, 64, 128, 256]),
        "rerank": Categorical(["no", "yes"]),
        "shortlist": Integer(10, 1000, log=True, when="rerank == 'yes'"),
    }
)


def neighbours(config: Config, traits: np.ndarray) -> list[np.ndarray]:
    """A nearest-neighbour index: the share of missed neighbours, and log10 of time and memory."""
    points = 10 ** (4.5 + 1.5 * traits[0])
    hardness = 0.5 + 1.5 * traits[1]
    if config["index"] == "hash":
        collision = (1 - 0.09 * hardness) ** config["bits"]
        found = 1 - (1 - collision) ** config["tables"]
        visited = config["tables"] * (config["bits"] + points * 0.55 ** config["bits"])
        links = 4 * config["tables"]
    elif config["index"] == "cells":
        share = min(1, config["probes"] / config["cells"])
        needed = 0.35 * hardness * config["cells"] ** 0.35
        found = np.maximum(share, 1 - np.exp(-((config["probes"] / needed) ** 0.7)))
        visited = config["cells"] + points * share * (1 + traits[2])
        links = 4 + 512 * config["cells"] / points
    else:
        connected = expit(3 * np.log(config["degree"] / (5 * hardness + 6 * traits[2])))
        found = connected * config["beam"] / (config["beam"] + 5 * hardness**2)
        visited = 0.4 * config["degree"] * config["beam"] * np.log(points)
        links = 8 * config["degree"]
    shortlist = config.get("shortlist", 0)
    blur = (12 + 40 * traits[3]) / config["code_bytes"]
    kept = 1 / (1 + blur**2 / (1 + shortlist / 6))
    time = visited * (8 + config["code_bytes"]) + 3000 * shortlist
    memory = points * (links + config["code_bytes"])
    return [1 - found * kept, np.log10(time), np.log10(memory)]


def neighbours_noise(means: list[float], rng: np.random.Generator) -> tuple[float, ...]:
    """A run asks 25 queries, on a busy machine. Its memory is exact."""
    missed, time, memory = means
    return rng.binomial(25, missed) / 25, rng.normal(time, 0.1), memory


TRAINING = Space(
    {
        "optimiser": Categorical(["sgd", "adam"]),
        "rate": Real(1e-4, 1, log=True),
        "momentum": Real(0, 0.98, when="optimiser == 'sgd'"),
        "schedule": Categorical(["constant", "cosine", "steps"]),
        "drop": Real(0.02, 0.9, log=True, when="schedule == 'steps'"),
        "width": Integer(8, 512, log=True),
        "depth": Integer(1, 8),
        "batch": Ordinal([8, 16, 32, 64, 128, 256, 512]),
        "epochs": Integer(1, 100, log=True),
        "dropout": Real(0, 0.7),
        "precision": Categorical(["half", "single"]),
    }
)
DIVERGED = 0.9  # the error of a run that diverges


def training(config: Config, traits: np.ndarray) -> list[np.ndarray]:
    """Learning curves: the test error, log10 of the time, and the chance of diverging.

    The best learning rates lie just below those that diverge.
    """
    examples = 2000 * 10 ** traits[0]
    weights = config["depth"] * config["width"] ** 2
    capacity = weights * (1 - config["dropout"]) ** 2 * min(config["depth"], 4)
    adam = config["optimiser"] == "adam"
    step = 12 * config["rate"] if adam else config["rate"] / (1 - config["momentum"])
    edge = 3 ** traits[1] * (1 + config.get("momentum", 0)) / config["depth"]
    edge *= 0.5 if config["precision"] == "half" else 1
    diverging = expit(4 * np.log(step / edge))
    drop = {"constant": 1, "cosine": 0.15, "steps": config.get("drop")}[config["schedule"]]
    progress = step * (1 + drop) / 2 * config["epochs"] * examples / config["batch"]
    unlearnt = 0.6 * (1 + progress / (10 + 30 * traits[2])) ** -0.6
    jitter = 0.3 * math.sqrt(step * drop / config["batch"])
    too_small = (0.5 + traits[3]) * capacity**-0.22
    overfit = 0.05 * np.log1p(capacity / examples) * progress / (progress + 2000)
    overfit *= 1 - config["dropout"]
    error = DIVERGED * np.tanh(unlearnt + jitter + too_small + overfit)
    work = weights * (0.55 if config["precision"] == "half" else 1) * (1 + 0.3 * adam)
    time = examples * config["epochs"] * (work + 300 + 40_000 / config["batch"])
    return [error + diverging * (DIVERGED - error), np.log10(time), diverging]


def training_noise(means: list[float], rng: np.random.Generator) -> tuple[float, ...]:
    """A run diverges, or is tested on 400 examples."""
    error, time, diverging = means
    time = rng.normal(time, 0.05)
    if rng.random() < diverging:
        return DIVERGED, time
    otherwise = (error - diverging * DIVERGED) / (1 - diverging)
    return rng.binomial(400, min(1, otherwise)) / 400, time


N_PASSES = 12
COMPILER = Space(
    {
        **{f"pass{index}": Categorical(["off", "on"]) for index in range(N_PASSES)},
        "inline": Categorical(["off", "on"]),
        "inline_limit": Integer(5, 2000, log=True, when="inline == 'on'"),
        "unroll": Categorical(["off", "on"]),
        "unroll_times": Integer(2, 32, log=True, when="unroll == 'on'"),
        "vector": Categorical(["none", "narrow", "wide"]),
        "align": Ordinal([1, 4, 16, 64]),
    }
)
_landscape = np.random.default_rng(2701)
_PARTNERS = [
    [index, *_landscape.choice(np.delete(range(N_PASSES), index), 2, replace=False)]
    for index in range(N_PASSES)
]
_TIME_EFFECTS = _landscape.normal(0, 0.05, (N_PASSES, 2, 2, 2))
_SIZE_EFFECTS = _landscape.normal(0, 0.04, (N_PASSES, 2, 2, 2)) - 0.4 * _TIME_EFFECTS


def compiler(config: Config, traits: np.ndarray) -> list[np.ndarray]:
    """Run time and code size. Passes interact as in an NK landscape, and large code is slow."""
    switches = [int(config[f"pass{index}"] == "on") for index in range(N_PASSES)]
    cells = [(own[0], *(switches[index] for index in own)) for own in _PARTNERS]
    passes_time = sum(_TIME_EFFECTS[cell] * 2 * traits[cell[0] % N_TRAITS] for cell in cells)
    passes_size = sum(_SIZE_EFFECTS[cell] for cell in cells)
    limit, times = config.get("inline_limit", 0), config.get("unroll_times", 1)
    lanes = {"none": 1, "narrow": 4, "wide": 8}[config["vector"]]
    inlined = limit / (limit + 30 * 10 ** traits[0])
    loops = 0.2 + 0.6 * traits[1]
    leftover = times * lanes / (40 * 10 ** traits[2])
    waste = 1 if times & (times - 1) == 0 else 1.12  # powers of two need no remainder loop
    in_loops = waste * (0.5 + 0.5 / times) * (0.35 + 0.65 / lanes) + 0.5 * leftover
    growth = (1 + 1.5 * inlined**2) * (1 + 0.1 * loops * (times * lanes**0.5 - 1))
    size = math.exp(passes_size) * growth * (1 + config["align"] / 200)
    cache_misses = 1 + 0.6 * expit(8 * np.log(size / (1.8 + 2 * traits[3])))
    time = loops * in_loops + (1 - loops) * (1 - 0.6 * inlined)
    time *= np.exp(passes_time) * cache_misses * (1 + 0.12 / config["align"] ** 0.5)
    return [time, size]


def compiler_noise(means: list[float], rng: np.random.Generator) -> tuple[float, ...]:
    """One timing in twenty is disturbed, and takes twice as long. The size is exact."""
    time, size = means
    disturbed = rng.random() < 0.05
    return _scatter(time, 0.1, rng) * (1 + disturbed) / 1.05, size
