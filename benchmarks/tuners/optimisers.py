"""Small optimisers to tune. Each returns log10 of the error left after 500 evaluations."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

DIMENSION = 5
EVALUATIONS = 500
LIMIT = 5.0


@cache
def shifted_function(instance: int) -> Callable[[np.ndarray], np.ndarray]:
    """A shifted and rotated sphere, ellipsoid, Rosenbrock or Rastrigin function, with minimum 0."""
    rng = np.random.default_rng(instance)
    shift = rng.uniform(-4, 4, DIMENSION)
    rotation = np.linalg.qr(rng.normal(size=(DIMENSION, DIMENSION)))[0]
    weights = np.logspace(0, 3, DIMENSION)
    terms = [
        lambda z: z**2,
        lambda z: weights * z**2,
        lambda z: 100 * ((z[:, :-1] + 1) ** 2 - z[:, 1:] - 1) ** 2 + z[:, :-1] ** 2,
        lambda z: z**2 + 10 - 10 * np.cos(2 * np.pi * z),
    ][instance % 4]
    return lambda points: terms((points - shift) @ rotation).sum(axis=1)


def differential_evolution(config: dict[str, Any], instance: int, seed: int) -> float:
    """Differential evolution with binomial crossover."""
    function, rng, size = shifted_function(instance), np.random.default_rng(seed), config["size"]
    points = rng.uniform(-LIMIT, LIMIT, (size, DIMENSION))
    values = function(points)
    for _ in range(EVALUATIONS // size - 1):
        order = rng.permutation(size)
        weight = config["weight"] * (rng.uniform(0.5, 1.5) if config["dither"] == "yes" else 1)
        if config["strategy"] == "rand":
            base = points[order[order]]
        elif config["strategy"] == "best":
            base = points[values.argmin()]
        else:
            leaders = values.argsort()[order % math.ceil(config["top"] * size)]
            base = points + weight * (points[leaders] - points)
        mutants = base + weight * (points[order] - points[order - 1])
        crossed = rng.random(points.shape) < config["crossover"]
        crossed[np.arange(size), order % DIMENSION] = True
        trials = np.where(crossed, mutants, points)
        if config["repair"] == "clip":
            inside = np.sign(trials) * LIMIT
        elif config["repair"] == "redraw":
            inside = rng.uniform(-LIMIT, LIMIT, points.shape)
        else:
            inside = (points + np.sign(trials) * LIMIT) / 2
        trials = np.where(np.abs(trials) > LIMIT, inside, trials)
        scores = function(trials)
        better = scores <= values
        points[better], values[better] = trials[better], scores[better]
    return math.log10(values.min() + 1e-12)


def particle_swarm(config: dict[str, Any], instance: int, seed: int) -> float:
    """Particle swarm optimisation with an inertia weight."""
    function, rng, size = shifted_function(instance), np.random.default_rng(seed), config["size"]
    points = rng.uniform(-LIMIT, LIMIT, (size, DIMENSION))
    velocities = np.zeros_like(points)
    memory, values = points.copy(), function(points)
    reach, everyone = config.get("reach", size // 2), np.arange(size)
    neighbours = (everyone[:, None] + np.arange(-reach, reach + 1)) % size
    fastest = 2 * LIMIT * config.get("speed", math.inf)
    for _ in range(EVALUATIONS // size - 1):
        leaders = memory[neighbours[everyone, values[neighbours].argmin(axis=1)]]
        own, shared = rng.random((2, size, DIMENSION))
        velocities *= config["inertia"]
        velocities += config["personal"] * own * (memory - points)
        velocities += config["social"] * shared * (leaders - points)
        velocities = velocities.clip(-fastest, fastest)
        points = (points + velocities).clip(-LIMIT, LIMIT)
        scores = function(points)
        better = scores < values
        memory[better], values[better] = points[better], scores[better]
    return math.log10(values.min() + 1e-12)


_TERMS: list[Callable[[np.ndarray], np.ndarray]] = [
    lambda z: z**2,
    lambda z: np.logspace(0, 4, z.shape[1]) * z**2,
    np.abs,
    lambda z: 100 * ((z[:, :-1] + 1) ** 2 - z[:, 1:] - 1) ** 2 + z[:, :-1] ** 2,
    lambda z: z**2 + 10 - 10 * np.cos(2 * np.pi * z),
    lambda z: np.sqrt(np.abs(z)) * (1 + np.sin(8 * z) ** 2),
    lambda z: z.cumsum(axis=1) ** 4,
    lambda z: np.round(2 * z) ** 2 + 0.01 * np.abs(z) + 0.01,
]


def either_optimiser(config: dict[str, Any], instance: int, seed: int) -> float:
    """Differential evolution or an evolution strategy, on 8 functions in 3 and 10 dimensions."""
    terms, dimension = _TERMS[instance % 8], (3, 10)[instance // 8 % 2]
    shift = np.random.default_rng(instance).uniform(-4, 4, dimension)
    rng, size = np.random.default_rng(seed), config["size"]
    points = rng.uniform(-LIMIT, LIMIT, (size, dimension))
    values = terms(points - shift).sum(axis=1)
    lowest, centre = values.min(), points[values.argmin()]
    covariance = np.eye(dimension) * config.get("step", 1) ** 2
    for _ in range(EVALUATIONS // size - 1):
        if config["algorithm"] == "de":
            order = rng.permutation(size)
            best = points[values.argmin()]
            base = {"rand": points[order - 2], "best": best, "to-best": (points + best) / 2}
            weight = config["weight"] * (1 + config["dither"] * rng.uniform(-1, 1, (size, 1)))
            mutants = base[config["strategy"]] + weight * (points[order] - points[order - 1])
            crossed = rng.random(points.shape) < config["crossover"]
            crossed[np.arange(size), order % dimension] = True
            trials = np.where(crossed, mutants, points)
            scores = terms(trials - shift).sum(axis=1)
            better = scores <= values
            points[better], values[better] = trials[better], scores[better]
        else:
            root = np.linalg.cholesky(covariance + 1e-9 * np.diag(np.diag(covariance) + 1e-30))
            steps = rng.normal(size=points.shape) @ root.T
            scores = terms(centre + steps - shift).sum(axis=1)
            chosen = steps[scores.argsort()[: math.ceil(config["parents"] * size)]]
            centre, seen = centre + chosen.mean(axis=0), chosen.T @ chosen / len(chosen)
            if config["shape"] != "full":
                axes = np.diag(seen)
                seen = np.eye(dimension) * (axes if config["shape"] == "axes" else axes.mean())
            covariance = (1 - config["learning"]) * covariance + config["learning"] * seen
        lowest = min(lowest, scores.min())
    return math.log10(lowest + 1e-12)
