"""Which of hundreds of children deserve a run: the model's choice."""

from collections.abc import Callable

import numpy as np

from tuning.tuners.evoca_race.breeding import Offspring, breed
from tuning.tuners.evoca_race.genome import Genome
from tuning.tuners.evoca_race.pool import CandidatePool, Niche

_CHILDREN = 160  # in each of the two generations
_SECOND_PARENTS = 12  # the children with the lowest bounds, which breed the second generation
_MOST_EXPLORATION = 5.5  # the most standard deviations in a child's lower confidence bound


def screen(
    pool: CandidatePool,
    parents: Niche,
    count: int,
    admit: Callable[[list[float], list[float]], bool],
    genome: Genome,
    rng: np.random.Generator,
) -> None:
    """Offer children's genes and tolerances to `admit`, until it has taken `count` of them."""
    offspring, points = _two_generations(pool, parents, max(_CHILDREN, 2 * count), genome, rng)
    posterior = pool.model.predict(points)
    means = posterior.means.copy()
    variances = posterior.variances(parents.loadings)
    loadings = posterior.loadings - parents.loadings
    residuals = np.sqrt(posterior.unexplained)
    correlation = pool.model.residual_correlation(points)
    noise = pool.model.noise
    learnt = np.zeros((count, len(means)))  # what each chosen child's run explains of the others
    taken = 0
    for exploration in _MOST_EXPLORATION * rng.random(len(means)):
        child = int((means - exploration * np.sqrt(variances)).argmin())
        means[child] = np.inf
        if not admit(offspring.genes[child].tolist(), offspring.tolerances[child].tolist()):
            continue
        # Its run will teach us about its neighbours too, so the next choice goes elsewhere.
        shared = loadings @ loadings[child] + residuals * residuals[child] * correlation(child)
        shared -= learnt[:taken, child] @ learnt[:taken]
        learnt[taken] = shared / np.sqrt(variances[child] + noise)
        variances = np.maximum(variances - learnt[taken] ** 2, 0)
        taken += 1
        if taken == count:
            return


def _two_generations(
    pool: CandidatePool, niche: Niche, size: int, genome: Genome, rng: np.random.Generator
) -> tuple[Offspring, np.ndarray]:
    """A niche's children, and those of the most promising: hill climbing that costs no run."""
    seen: set[bytes] = set()

    def new_children(parents: Offspring) -> tuple[Offspring, np.ndarray]:
        offspring = breed(parents, size, genome, rng)
        if niche is not pool.leading:
            offspring.genes[:, genome.switch] = niche.members[0].genes[genome.switch]
        points = genome.embed(offspring.genes)
        rows = pool.new_rows(points, seen)
        return offspring[rows], points[rows]

    offspring, points = new_children(Offspring.of(np.array([each.genes for each in niche.members])))
    if not len(points):
        return offspring, points
    posterior = pool.model.predict(points)
    bounds = posterior.means - _MOST_EXPLORATION * np.sqrt(posterior.variances(niche.loadings))
    second, second_points = new_children(offspring[np.argsort(bounds)[:_SECOND_PARENTS]])
    return offspring + second, np.vstack([points, second_points])
