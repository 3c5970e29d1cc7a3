"""Which of hundreds of children deserve a run: the model's choice."""

from collections.abc import Callable

import numpy as np

from tuning.tuners.breeding import Offspring, breed
from tuning.tuners.genome import Genome
from tuning.tuners.population import Niche, Population

_CHILDREN = 160  # in each of the two generations
_CLIMBERS = 12
_MOST_EXPLORATION = 5.5  # the most standard deviations that a child is given the benefit of


def screen(
    population: Population,
    parents: Niche,
    count: int,
    admit: Callable[[list[float], list[float]], bool],
    genome: Genome,
    rng: np.random.Generator,
) -> None:
    """Offer children's genes and tolerances to `admit`, until it has taken `count` of them."""
    offspring, points = _two_generations(
        population, parents, max(_CHILDREN, 2 * count), genome, rng
    )
    model, leader = population.model, parents.loadings
    posterior = model.predict(points)
    means, variances = posterior.means.copy(), posterior.variances(leader)
    loadings, rest = posterior.loadings - leader, np.sqrt(posterior.rest)
    closeness = model.closeness(points)
    learnt = np.zeros((count, len(means)))
    taken, noise = 0, model.noise
    for exploration in _MOST_EXPLORATION * rng.random(len(means)):
        child = int((means - exploration * np.sqrt(variances)).argmin())
        means[child] = np.inf
        if not admit(offspring.genes[child].tolist(), offspring.tolerances[child].tolist()):
            continue
        # Its run will teach us about its neighbours too, so the next choice goes elsewhere.
        shared = loadings @ loadings[child] + rest * rest[child] * closeness(child)
        shared -= learnt[:taken, child] @ learnt[:taken]
        learnt[taken] = shared / np.sqrt(variances[child] + noise)
        variances = np.maximum(variances - learnt[taken] ** 2, 0)
        taken += 1
        if taken == count:
            return


def _two_generations(
    population: Population, niche: Niche, size: int, genome: Genome, rng: np.random.Generator
) -> tuple[Offspring, np.ndarray]:
    """A niche's children, and those of the most hopeful: hill climbing that costs no run."""
    seen: set[bytes] = set()

    def new_children(parents: Offspring) -> tuple[Offspring, np.ndarray]:
        offspring = breed(parents, size, genome, rng)
        if niche is not population.leading:
            offspring.genes[:, genome.switch] = niche.members[0].genes[genome.switch]
        points, rows = genome.embed(offspring.genes), []
        for row, mark in enumerate(map(np.ndarray.tobytes, points)):
            if mark not in seen and mark not in population.marks:
                seen.add(mark)
                rows.append(row)
        return offspring[np.array(rows, dtype=int)], points[rows]

    offspring, points = new_children(Offspring.of(np.array([each.genes for each in niche.members])))
    if not len(points):
        return offspring, points
    posterior = population.model.predict(points)
    bounds = posterior.means - _MOST_EXPLORATION * np.sqrt(posterior.variances(niche.loadings))
    second, second_points = new_children(offspring[np.argsort(bounds)[:_CLIMBERS]])
    return offspring + second, np.vstack([points, second_points])
