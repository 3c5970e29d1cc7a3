"""NSGA-II's loop, for the algorithms that differ from it in how they rank."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from moea._kernels.jit import bind, kernel
from moea.algorithms.base import Algorithm, Context, Population
from moea.operators.survival import Generation
from moea.operators.variation import Offspring, Variation, breed, draw_pair

#: Orders the first so many solutions of a generation, best first. It may stop after N of them.
Ranking = Callable[[int], np.ndarray]


@kernel
def breed_by_place(
    X: np.ndarray, offspring: Offspring, state: np.ndarray, size: int, feasible: int
) -> None:
    """Binary tournaments among parents that are in order of merit, the infeasible ones too."""
    for k in range(offspring.parents.size):
        first, second = draw_pair(state, size)
        offspring.parents[k] = min(first, second)
    breed(X, offspring, size, state)


@dataclass(frozen=True, kw_only=True)
class Generational(Algorithm):
    """Breed N offspring by binary tournaments, and keep the N of the 2N that rank best.

    Only feasible solutions are ranked. The others follow them, the least violating first.
    """

    variation: Variation = field(default_factory=Variation)

    def ranking(self, both: Generation, state: np.ndarray) -> Ranking:
        """Set up the ranking of one run."""
        raise NotImplementedError

    def mating(
        self, both: Generation, offspring: Offspring, state: np.ndarray
    ) -> Callable[[int], None]:
        """A call that breeds the offspring, given how many of the parents are feasible."""
        return bind(breed_by_place, both.X, offspring, state, both.size, later=1)

    def evolve(self, context: Context) -> Iterator[Population]:
        """Yield the parents of each generation."""
        size, evaluation = context.pop_size, context.evaluation
        both = Generation(size, len(context.bounds), context.n_obj)
        both.order[:] = np.arange(len(both.order))
        rank, violation = self.ranking(both, context.state), np.zeros(2 * size)
        parents = context.start(both.X, both.F, violation)
        offspring = self.variation.buffers(both.X[size:], context.bounds)
        mate = self.mating(both, offspring, context.state)
        evaluate = evaluation.bind(both.X[size : 2 * size], both.F, violation, size)
        count = size
        while True:
            if evaluation.can_fail and violation[:count].any():
                count = both.feasible_first(violation[:count])
            if feasible := min(count, size):
                both.chosen[:feasible] = rank(count)[:feasible]
                both.chosen[feasible:] = both.order[feasible:size]
                both.keep()
            yield parents
            mate(feasible)
            evaluate()
            count = 2 * size
