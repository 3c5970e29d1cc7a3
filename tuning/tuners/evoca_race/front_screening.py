"""Which children deserve a run when there are several costs: those that may add most volume."""

from collections.abc import Callable

import numpy as np

from tuning.tuners.evoca_race.breeding import Offspring, breed
from tuning.tuners.evoca_race.front_pool import FrontPool
from tuning.tuners.evoca_race.genome import Genome

_FAMILIES = 4  # each breeds for one part of the front
_PARENTS = 8  # in a family
_CHILDREN = 200  # in each of the two generations
_SECOND_PARENTS = 12  # the most hopeful children, which breed the second generation
_MOST_EXPLORATION = 4.0  # the most standard deviations in a child's lower confidence bounds


def screen_for_front(
    pool: FrontPool,
    count: int,
    admit: Callable[[list[float], list[float]], bool],
    genome: Genome,
    rng: np.random.Generator,
    switch_value: float | None = None,
) -> None:
    """Offer children's genes and tolerances to `admit`, until it has taken `count` of them.

    With a `switch_value`, parents and children have that gene for the genome's switch.
    """
    rays = pool.rays
    lengths = rays.lengths(pool.values)
    reached = lengths.max(axis=0)
    genes = np.array([each.genes for each in pool.ranked])
    if switch_value is not None:
        rows = genes[:, genome.switch] == switch_value
        genes = genes[rows]
        lengths = lengths[rows]
    size = max(_CHILDREN, 2 * count)
    seen: set[bytes] = set()

    def new_children(offspring: Offspring) -> tuple[Offspring, np.ndarray, np.ndarray]:
        """Those that are new, with the means and standard deviations of their values."""
        if switch_value is not None:
            offspring.genes[:, genome.switch] = switch_value
        points = genome.embed(offspring.genes)
        rows = pool.new_rows(points, seen)
        predictions = [model.predict(points[rows]) for model in pool.models]
        means, deviations = np.transpose(predictions, (1, 2, 0))
        return offspring[rows], means, deviations

    families = []
    for ray in rng.integers(len(reached), size=_FAMILIES):
        parents = Offspring.of(genes[np.argsort(-lengths[:, ray], kind="stable")[:_PARENTS]])
        families.append(breed(parents, size // _FAMILIES, genome, rng))
    offspring, means, deviations = new_children(sum(families[1:], families[0]))
    if not len(means):
        return
    merits = rays.merits(rays.lengths(means - _MOST_EXPLORATION / 2 * deviations), reached)
    parents = offspring[np.argsort(-merits, kind="stable")[:_SECOND_PARENTS]]
    second, second_means, second_deviations = new_children(breed(parents, size, genome, rng))
    offspring += second
    means = np.vstack([means, second_means])
    deviations = np.vstack([deviations, second_deviations])

    offered = np.zeros(len(means), dtype=bool)
    chosen: list[int] = []
    while len(chosen) < count and not offered.all():
        hopes = rays.lengths(means - _MOST_EXPLORATION * rng.random() * deviations)
        # What the chosen children may reach is left to them, so the next one goes elsewhere.
        merits = rays.merits(hopes, np.vstack([reached, hopes[chosen]]).max(axis=0))
        for child in np.argsort(-merits, kind="stable").tolist():
            if not offered[child]:
                offered[child] = True
                if admit(offspring.genes[child].tolist(), offspring.tolerances[child].tolist()):
                    chosen.append(child)
                    break
