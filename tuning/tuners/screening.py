"""Which of hundreds of children deserve a run: the model's choice."""

from collections.abc import Callable

import numpy as np

from tuning.tuners.breeding import Brood, breed
from tuning.tuners.genome import Genome
from tuning.tuners.standings import Standings

_CHILDREN = 160  # in each of the two generations
_CLIMBERS = 12
_BOLDNESS = 4.5  # the most standard deviations that a child is given the benefit of


def screen(
    standings: Standings,
    count: int,
    admit: Callable[[list[float], list[float]], bool],
    genome: Genome,
    rng: np.random.Generator,
) -> None:
    """Offer children's genes and tolerances to `admit`, until it has taken `count` of them."""
    brood, points = _two_generations(standings, max(_CHILDREN, 2 * count), genome, rng)
    model, leader = standings.model, standings.leader_loadings
    belief = model.predict(points)
    means, variances = belief.means.copy(), belief.variances(leader)
    loadings, rest = belief.loadings - leader, np.sqrt(belief.rest)
    closeness = model.closeness(points)
    learnt = np.zeros((count, len(means)))
    taken, noise = 0, model.noise
    for boldness in _BOLDNESS * rng.random(len(means)):
        child = int((means - boldness * np.sqrt(variances)).argmin())
        means[child] = np.inf
        if not admit(brood.genes[child].tolist(), brood.tolerances[child].tolist()):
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
    standings: Standings, size: int, genome: Genome, rng: np.random.Generator
) -> tuple[Brood, np.ndarray]:
    """The population's children, and those of the most hopeful: hill climbing that costs no run."""
    seen: set[bytes] = set()

    def new_children(parents: Brood) -> tuple[Brood, np.ndarray]:
        brood = breed(parents, size, genome, rng)
        points, rows = genome.embed(brood.genes), []
        for row, mark in enumerate(map(np.ndarray.tobytes, points)):
            if mark not in seen and mark not in standings.marks:
                seen.add(mark)
                rows.append(row)
        return brood[np.array(rows, dtype=int)], points[rows]

    brood, points = new_children(Brood.of(np.array([each.genes for each in standings.population])))
    if not len(points):
        return brood, points
    belief = standings.model.predict(points)
    hopes = belief.means - _BOLDNESS * np.sqrt(belief.variances(standings.leader_loadings))
    second, second_points = new_children(brood[np.argsort(hopes)[:_CLIMBERS]])
    return brood + second, np.vstack([points, second_points])
