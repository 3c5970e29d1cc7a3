"""ε-NSGA-II (Kollat and Reed, 2006), step for step as Platypus's `EpsNSGAII` runs it."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from moea._kernels.jit import bind, kernel
from moea._kernels.simd import buffer
from moea.algorithms.archiving import Archiving, extended, members
from moea.algorithms.base import Context, Population
from moea.operators.dominance import nondominated_rows
from moea.operators.variation import Offspring, breed, tournament

WINDOW, LONGEST_WINDOW = 100, 1000  # generations between checks, and the most between restarts
RATIO = 4  # of the population's size to the archive's
SMALLEST, LARGEST = 10, 10_000  # population after a restart


@kernel
def _breed(
    X: np.ndarray,
    F: np.ndarray,
    violation: np.ndarray,
    offspring: Offspring,
    state: np.ndarray,
    size: int,
) -> None:
    for child in range(offspring.parents.size):
        offspring.parents[child] = tournament(F, violation, size, state)
    breed(X, offspring, offspring.parents.size, state)


def crowding_distances(F: np.ndarray) -> np.ndarray:
    """NSGA-II's, for the rows of one front. A repeated row gets 0."""
    first = np.lexsort(F.T)
    repeats = (F[first[1:]] == F[first[:-1]]).all(axis=1)
    rows = np.delete(np.arange(len(F)), first[1:][repeats])
    values = F[rows].T
    order = values.argsort(axis=1, kind="stable")
    values = np.sort(values, axis=1)
    gaps, ranges = np.full(values.shape, np.inf), values[:, -1:] - values[:, :1]
    np.divide(values[:, 2:] - values[:, :-2], ranges, out=gaps[:, 1:-1], where=ranges > 0)
    return np.bincount(rows[order].ravel(), gaps.ravel(), len(F))


def survivors(F: np.ndarray, violation: np.ndarray, size: int) -> np.ndarray:
    """The best ``size`` rows: by violation, then by front, then by crowding distance."""
    level = np.partition(violation, size - 1)[size - 1]
    chosen, rest = np.flatnonzero(violation < level), np.flatnonzero(violation == level)
    while (room := size - len(chosen)) > 0:
        places = nondominated_rows(F[rest])
        front = rest[places]
        if len(front) > room:
            front = front[np.argsort(-crowding_distances(F[front]), kind="stable")[:room]]
        else:
            rest = np.delete(rest, places)
        chosen = np.concatenate([chosen, front])
    return chosen


@dataclass(frozen=True)
class EpsNsga2(Archiving):
    """NSGA-II with an ε-box archive, and restarts that size the population to four times that.

    Args:
        absolute_epsilon: The sides of the archive's boxes in the objectives' own units.
        control: Sets ε during the run instead: "sized" (the default), "cogde" or a `Control`.
        size: The size of archive that the control aims at; by default the ``size`` of `solve`.
    """

    name = "eps-nsga2"

    def evolve(self, context: Context) -> Iterator[Population]:
        size = context.pop_size
        X, F = np.zeros((size, len(context.bounds))), np.zeros((context.n_obj, size))
        population = context.start(X, F, np.zeros(size))
        keeper = self._new_keeper(context)
        archive = keeper.tend(extended(self._new_archive(context), population), population)
        generation = 1
        while True:
            yield members(archive, context)
            epoch = self._generations(population, context)
            for age in itertools.count(1 + (generation == 1)):
                survived = next(epoch)
                archive = keeper.tend(extended(archive, survived), survived)
                generation += 1
                target = RATIO * archive.size
                if generation % WINDOW == 0:
                    misfit = abs(len(population) - target) > 0.25 * target
                    if age >= LONGEST_WINDOW or (misfit and SMALLEST <= target <= LARGEST):
                        break
                yield members(archive, context)
            count = min(max(target, SMALLEST), LARGEST) - archive.size
            fresh = context.evaluate(context.sample(max(count, 0)))
            population = members(archive, context) + fresh
            archive = keeper.tend(extended(archive, fresh), fresh)

    def _generations(self, population: Population, context: Context) -> Iterator[Population]:
        """Run NSGA-II from a population, and yield the offspring that survive each generation."""
        size = len(population)
        total = 2 * size + size % 2  # offspring come in pairs
        X, F = buffer((total, len(context.bounds))), buffer((context.n_obj, total))
        violation = np.zeros(total)
        X[:size], F[:, :size], violation[:size] = population.X, population.F.T, population.violation
        offspring = self.variation.buffers(X[size:], context.bounds)
        make_offspring = bind(_breed, X, F, violation, offspring, context.state, size)
        evaluate = context.evaluation.bind(X[size:], F, violation, size)
        while True:
            make_offspring()
            evaluate()
            # Backwards, so that an offspring wins a tie with a parent.
            rows = np.sort(total - 1 - survivors(F.T[::-1], violation[::-1], size))
            X[:size], F[:, :size], violation[:size] = X[rows], F[:, rows], violation[rows]
            new = slice(int(np.searchsorted(rows, size)), size)
            yield Population(X[new], F.T[new], violation[new])
