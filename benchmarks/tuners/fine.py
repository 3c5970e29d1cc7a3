"""Development tasks on which poor settings are far worse, and good ones differ only a little.

The seed draws the data, so runs that share a seed share most of their luck.
"""

import lzma
import math
import zlib

import numpy as np
from numba import njit

from benchmarks.tuners.tasks import Config, Task
from tuning import Categorical, Integer, Real, Space

FORECAST = Space(
    {
        "level": Real(0.01, 1),
        "trend": Categorical(["none", "linear", "damped"]),
        "slope": Real(0.001, 1, log=True, when="trend != 'none'"),
        "damping": Real(0.5, 1, when="trend == 'damped'"),
        "season": Real(0.001, 1, log=True),
        "robust": Categorical(["no", "yes"]),
        "limit": Real(0.1, 10, log=True, when="robust == 'yes'"),
        "carry": Real(-1, 1),
    }
)


@njit(cache=True)
def _holt_winters(y, alpha, beta, phi, gamma, limit, carry):
    level, slope, error, spread, total = y[:6].mean(), 0.0, 0.0, 1.0, 0.0
    season = y[:6] - level
    for t in range(6, len(y)):
        base = level + phi * slope + season[t % 6]
        total += abs(y[t] - base - carry * error)
        error = min(max(y[t] - base, -limit * spread), limit * spread)
        spread += 0.1 * (abs(y[t] - base) - spread)
        level += phi * slope + alpha * error
        slope = phi * slope + alpha * beta * error
        season[t % 6] += gamma * (1 - alpha) * error
    return total / (len(y) - 6)


def forecast(config: Config, instance: int, seed: int) -> float:
    """The mean absolute error of exponential smoothing, on a series with outliers."""
    kind, rng = np.random.default_rng(instance), np.random.default_rng([instance, seed])
    drift, walk, scale = 10 ** kind.uniform([-2, -1, -0.3], [-1, -0.2, 0.3])
    y = (drift * rng.normal(size=150).cumsum() + walk * rng.normal(size=150)).cumsum()
    y += np.tile(kind.normal(0, 2, 6), 25) + rng.standard_t(3, 150)
    trend = config.get("slope", 0), config.get("damping", 1)
    rest = config["season"], config.get("limit", 1e9), config["carry"]
    return _holt_winters(scale * y, *map(float, (config["level"], *trend, *rest)))


CONTROL = Space(
    {
        "gain": Real(0.05, 20, log=True),
        "reset": Real(0.2, 50, log=True),
        "derivative": Categorical(["no", "yes"]),
        "rate": Real(0.01, 5, log=True, when="derivative == 'yes'"),
        "filter": Real(0.02, 1, log=True, when="derivative == 'yes'"),
        "weight": Real(0, 1),
        "windup": Categorical(["free", "clamp", "track"]),
        "tracking": Real(0.01, 1, log=True, when="windup == 'track'"),
    }
)


@njit(cache=True)
def _closed_loop(plant, noise, goals, gain, reset, rate, smoothing, weight, clamp, tracking):
    strength, first, second, delay = plant
    inputs, inner, y, integral, filtered, total = np.zeros(len(noise)), 0.0, 0.0, 0.0, 0.0, 0.0
    for t in range(len(noise)):
        goal, seen = goals[t // 100], y + noise[t]
        change = smoothing * (seen - filtered)
        filtered += change
        wanted = gain * (weight * goal - seen - 10 * rate * change) + integral
        inputs[t] = min(max(wanted, -3.0), 3.0)
        if not clamp or inputs[t] == wanted:
            integral += gain * (goal - seen) / reset / 10 + tracking * (inputs[t] - wanted)
        inner += (strength * inputs[t - int(delay)] + goals[-1 - t // 70] / 3 - inner) / first
        y += (inner - y) / second
        total += abs(goal - y) + 0.3 * abs(inputs[t] - inputs[t - 1])
    return total / len(noise)


def control(config: Config, instance: int, seed: int) -> float:
    """A PID controller's mean error and wear, on a plant with two lags and a delay."""
    plant = np.random.default_rng(instance).uniform([0.7, 8, 2, 1], [1.5, 25, 8, 6])
    rng = np.random.default_rng([instance, seed])
    terms = config["gain"], config["reset"], config.get("rate", 0), config.get("filter", 1)
    windup = config["windup"] == "clamp", float(config.get("tracking", 0))
    signals = rng.normal(0, 0.01, 400), rng.uniform(-1.5, 1.5, 10)
    return _closed_loop(plant, *signals, *map(float, (*terms, config["weight"])), *windup)


RIDGE = Space(
    {
        "kernel": Categorical(["gauss", "laplace", "rational"]),
        "tail": Real(0.1, 10, log=True, when="kernel == 'rational'"),
        **{f"length{index}": Real(0.05, 50, log=True) for index in range(5)},
        "ridge": Real(1e-8, 10, log=True),
        "linear": Real(1e-4, 10, log=True),
    }
)


def ridge(config: Config, instance: int, seed: int) -> float:
    """log10 of kernel ridge regression's squared error on unseen points."""
    kind, rng = np.random.default_rng(instance), np.random.default_rng([instance, seed])
    X, waves = rng.random((60, 5)), kind.normal(size=(5, 3)) * [[4], [2], [1], [0.3], [0]]
    y = np.sin(X @ waves + kind.random(3)).sum(axis=1) + X @ kind.normal(size=5)
    Z = X / [config[f"length{index}"] for index in range(5)]
    squares = np.square(Z[:, None] - Z[:40]).sum(axis=2)
    if tail := config.get("tail"):
        K = (1 + squares / tail) ** -tail
    else:
        K = np.exp(-(squares ** (1 if config["kernel"] == "gauss" else 0.5)))
    K += 1 + config["linear"] * X @ X[:40].T
    noisy = y[:40] + rng.normal(0, 10 ** kind.uniform(-2.5, -1), 40)
    weights = np.linalg.solve(K[:40] + config["ridge"] * np.eye(40), noisy)
    return math.log10(np.mean(np.square(K[40:] @ weights - y[40:])))


DEFLATE = Space(
    {
        "level": Integer(1, 9),
        "window": Integer(9, 15),
        "memory": Integer(1, 9),
        "strategy": Categorical(["default", "filtered", "huffman", "rle", "fixed"]),
        "predict": Categorical(["no", "yes"]),
        "left": Real(-1, 1.5, when="predict == 'yes'"),
        "above": Real(-1, 1.5, when="predict == 'yes'"),
        "corner": Real(-1, 1, when="predict == 'yes'"),
    }
)


def deflate(config: Config, instance: int, seed: int) -> float:
    """The size in percent to which zlib packs a picture of 32 by 32 pixels."""
    kind, rng = np.random.default_rng(instance), np.random.default_rng([instance, seed])
    edges = rng.normal(size=(33, 33)) * (rng.random((33, 33)) < 10 ** kind.uniform(-2, -0.5))
    image = kind.uniform(1, 6) * edges.cumsum(axis=0).cumsum(axis=1)
    image = np.rint(image + rng.normal(0, kind.uniform(0, 1), (33, 33)))
    left, above, corner = (config.get(name, 0) for name in ("left", "above", "corner"))
    guess = left * image[1:, :-1] + above * image[:-1, 1:] + corner * image[:-1, :-1]
    data = np.rint(image[1:, 1:] - guess).astype(int).astype(np.uint8).tobytes()
    strategy = DEFLATE["strategy"].values.index(config["strategy"])
    packer = zlib.compressobj(config["level"], 8, -config["window"], config["memory"], strategy)
    return 100 * len(packer.compress(data) + packer.flush()) / len(data)


XZ = Space(
    {
        "lc": Integer(0, 4),
        "lp": Integer(0, 4),
        "pb": Integer(0, 4),
        "mode": Categorical(["fast", "normal"]),
        "finder": Categorical(["hc3", "hc4", "bt2", "bt3", "bt4"]),
        "nice": Integer(4, 273, log=True),
        "depth": Integer(1, 200, log=True),
        "delta": Categorical(["no", "yes"]),
        "distance": Integer(1, 16, when="delta == 'yes'"),
    }
)


def xz(config: Config, instance: int, seed: int) -> float:
    """The size in percent to which xz's library packs 1,536 bytes of a sensor's log."""
    kind, rng = np.random.default_rng(instance), np.random.default_rng([instance, seed])
    channels, pace = kind.choice([1, 2, 4], p=[0.2, 0.5, 0.3]), 10 ** kind.uniform(-0.5, 1.5)
    steps = rng.normal(0, pace, (768 // channels, channels))
    steps *= rng.random(steps.shape) < kind.uniform(0.1, 1)
    data = (steps.cumsum(axis=0) + rng.integers(9999, size=channels)).astype("<i2").tobytes()
    packer = {
        "id": lzma.FILTER_LZMA2,
        "dict_size": 4096,
        "lc": min(config["lc"], 4 - config["lp"]),  # the format allows 4 bits for both
        "lp": config["lp"],
        "pb": config["pb"],
        "mode": getattr(lzma, f"MODE_{config['mode'].upper()}"),
        "mf": getattr(lzma, f"MF_{config['finder'].upper()}"),
        "nice_len": config["nice"],
        "depth": config["depth"],
    }
    delta = [{"id": lzma.FILTER_DELTA, "dist": config["distance"]}] if "distance" in config else []
    return 100 * len(lzma.compress(data, lzma.FORMAT_RAW, filters=[*delta, packer])) / len(data)


FINE = {
    "xz": Task(XZ, xz, n_instances=30, test_runs=200),
    "forecast": Task(FORECAST, forecast, n_instances=30, test_runs=400),
    "control": Task(CONTROL, control, n_instances=20, test_runs=400),
    "ridge": Task(RIDGE, ridge, n_instances=16, test_runs=400),
    "deflate": Task(DEFLATE, deflate, n_instances=30, test_runs=400),
}
