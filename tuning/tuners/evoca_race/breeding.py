"""How evoca-race makes children: wheel crossover, and mutation on each parameter's own scale."""

from dataclasses import dataclass

import numpy as np

from tuning.tuners.evoca_race.genome import Genome

COARSE = 0.05  # how far rounding may move a freshly drawn gene
EXACT = 1e-12  # and an inherited one


@dataclass(frozen=True)
class Offspring:
    """A row of genes for each individual, and how far rounding may move each gene."""

    genes: np.ndarray
    tolerances: np.ndarray

    @classmethod
    def of(cls, genes: np.ndarray) -> "Offspring":
        """Individuals that have been run, whose values are passed on as they are."""
        return cls(genes, np.full(genes.shape, EXACT))

    def __getitem__(self, rows: np.ndarray) -> "Offspring":
        return Offspring(self.genes[rows], self.tolerances[rows])

    def __add__(self, other: "Offspring") -> "Offspring":
        genes = np.vstack([self.genes, other.genes])
        return Offspring(genes, np.vstack([self.tolerances, other.tolerances]))


def latin_hypercube(count: int, length: int, rng: np.random.Generator) -> np.ndarray:
    """Genes that are spread evenly in each column."""
    strata = rng.permuted(np.tile(np.arange(count), (length, 1)), axis=1).T
    return (strata + rng.random((count, length))) / count


def breed(parents: Offspring, count: int, genome: Genome, rng: np.random.Generator) -> Offspring:
    """Children of parents that come best first. A gene that is NaN was inactive, and is drawn."""
    n_parents, length = parents.genes.shape
    shape = count, length
    wheel = np.cumsum(1 / np.arange(1, n_parents + 1))

    def spin(*size: int) -> np.ndarray:
        return wheel.searchsorted(rng.random(size) * wheel[-1])

    def some(share: float) -> np.ndarray:
        return rng.random((count, 1)) < share

    # Crossover spins the wheel for each gene. The others start from one parent, and so climb hills.
    donors = np.where(some(0.4), spin(*shape), spin(count, 1)), np.arange(length)
    inherited = parents.genes[donors]

    chosen = rng.random(shape) < rng.random((count, 1)) ** 2
    chosen[np.arange(count), rng.integers(length, size=count)] = True
    scale = 0.4 * 0.05 ** rng.random((count, 1))
    steps = rng.normal(size=shape) * np.maximum(scale, 0.8 * genome.spacing(inherited)) * chosen
    # Good values often go together: all small, say, or along the line between two parents.
    steps = np.where(some(0.1), rng.normal(size=(count, 1)) * scale, steps)
    first, second = parents.genes[rng.integers(n_parents, size=(2, count))]
    steps = np.where(some(0.2), (first - second) * rng.random((count, 1)), steps)
    steps[np.isnan(steps) | ~genome.ordered] = 0

    redrawn = rng.random(shape) < np.where(genome.ordered, 0.3, 1.0) / max(length, 2)
    redrawn |= some(0.05) | np.isnan(inherited)
    genes = np.where(redrawn, rng.random(shape), (inherited + steps).clip(0, 1))
    moved = np.maximum(np.abs(steps) / 4, parents.tolerances[donors] * (steps == 0))
    return Offspring(genes, np.where(redrawn, COARSE, moved.clip(EXACT, COARSE)))
