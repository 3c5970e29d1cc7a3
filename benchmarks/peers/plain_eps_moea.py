"""ε-MOEA without constraints, drawing from `random` in the order that Platypus does.

As Python it repeats a run of Platypus point for point. Compiled, it makes a thousand runs in the
time of ten, and so gives Platypus's mean with little sampling error.
"""

import random
from collections.abc import Sequence

import numba
import numpy as np
from numba.extending import register_jitable

from moea import Problem

SIZE, ROOM = 100, 300  # of the population, and for the archive


@register_jitable
def compare(a: np.ndarray, b: np.ndarray) -> int:
    """-1 if `a` dominates, 1 if `b` does, else 0."""
    better = worse = False
    for m in range(len(a)):
        better, worse = better or a[m] < b[m], worse or a[m] > b[m]
    return int(worse) - int(better)


@register_jitable
def enter_population(population: np.ndarray, child: np.ndarray, n_obj: int) -> None:
    """A solution is a row of its objectives, then its variables."""
    flags = np.array([compare(child[:n_obj], row[:n_obj]) for row in population])
    places = np.flatnonzero(flags < 0) if flags.any() else np.arange(SIZE)
    if len(places):
        place = places[random.randrange(len(places))]
        population[place:-1] = population[place + 1 :].copy()
        population[-1] = child


@register_jitable
def enter_archive(archive: np.ndarray, count: int, child: np.ndarray, epsilon: np.ndarray) -> int:
    """Returns the new number of members."""
    f, values = child[: len(epsilon)], archive[:count, : len(epsilon)]
    box, boxes = np.floor(f / epsilon), np.floor(values / epsilon)
    flags = np.zeros(count)
    for i in range(count):
        flags[i] = compare(box, boxes[i])
        if not flags[i] and (box == boxes[i]).all():
            nearer = ((f - box * epsilon) ** 2).sum() < ((values[i] - box * epsilon) ** 2).sum()
            flags[i] = -1 if nearer else 1
    if (flags > 0).any():
        return count
    stay = np.flatnonzero(flags == 0)
    archive[: len(stay)] = archive[stay]
    archive[len(stay)] = child
    return len(stay) + 1


@register_jitable
def spread(room: float, u: float) -> float:
    mass = u * (2 - (1 + 2 * room) ** -16.0)
    return (mass if mass <= 1 else 1 / (2 - mass)) ** (1 / 16)


@register_jitable
def vary(X: np.ndarray, bounds: np.ndarray) -> None:
    """SBX of the two rows, then polynomial mutation of each."""
    random.random()  # the draw for a crossover rate of 1
    for v in range(len(bounds)):
        a, b, (low, high) = X[0, v], X[1, v], bounds[v]
        if random.random() <= 0.5 and b - a > 2.0**-52:
            u, side = random.random(), random.getrandbits(1)
            X[side, v] = max((a + b - spread((a - low) / (b - a), u) * (b - a)) / 2, low)
            X[1 - side, v] = min((a + b + spread((high - b) / (b - a), u) * (b - a)) / 2, high)
    for x in X:
        for v in range(len(bounds)):
            if random.random() <= 1 / len(bounds):
                u, (low, high) = random.random(), bounds[v]
                weight, far = (2 * u, high - x[v]) if u < 0.5 else (2 - 2 * u, x[v] - low)
                step = 1 - (weight + (1 - weight) * (far / (high - low)) ** 21.0) ** (1 / 21)
                x[v] = min(max(x[v] + (-step if u < 0.5 else step) * (high - low), low), high)


def step(
    populations: np.ndarray,
    archives: np.ndarray,
    counts: np.ndarray,
    children: np.ndarray,
    epsilon: np.ndarray,
    bounds: np.ndarray,
    first: bool,
) -> None:
    """In every run: take in the children, or at `first` the population, and breed two more."""
    n_obj = len(epsilon)
    for run in range(len(counts)):
        population, archive = populations[run], archives[run]
        for child in population if first else children[run]:
            if not first:
                enter_population(population, child, n_obj)
            counts[run] = enter_archive(archive, counts[run], child, epsilon)
        a, b = population[random.randrange(SIZE)], population[random.randrange(SIZE)]
        member, side = archive[random.randrange(counts[run])], random.randrange(2)
        children[run, side] = member
        children[run, 1 - side] = b if compare(a[:n_obj], b[:n_obj]) > 0 else a
        vary(children[run, :, n_obj:], bounds)


def plain_fronts(
    problem: Problem, epsilon: Sequence[float], evaluations: int, seed: int, runs: int = 1
) -> list[np.ndarray]:
    """The minimised archives of runs that go in step. A single run is not compiled."""
    n_obj, width = problem.n_obj, problem.n_obj + problem.n_var
    random.seed(seed)
    numba.njit(lambda seed: random.seed(seed))(seed)
    advance = step if runs == 1 else numba.njit(step)
    populations, archives, children = (np.zeros((runs, n, width)) for n in (SIZE, ROOM, 2))
    counts, bounds = np.zeros(runs, int), np.array(problem.bounds)
    for row in populations.reshape(-1, width):
        row[n_obj:] = [random.uniform(low, high) for low, high in bounds.tolist()]
    for made in range(SIZE, evaluations + 1, 2):
        new = (populations if made == SIZE else children).reshape(-1, width)
        new[:, :n_obj] = problem.evaluate(new[:, n_obj:]) * problem.signs
        advance(populations, archives, counts, children, np.array(epsilon), bounds, made == SIZE)
    return [archive[:count, :n_obj] for archive, count in zip(archives, counts, strict=True)]
