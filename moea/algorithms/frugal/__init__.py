"""`frugal`: the best front for the fewest evaluations. See docs/reference/frugal.md."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from moea.algorithms.base import Algorithm, Context, Population, Proposer
from moea.errors import whole_number

MAX_BATCH = 4096


@dataclass(frozen=True)
class Frugal(Algorithm):
    """Evolution in which models of the problem choose most of the children to evaluate.

    It sets its own ε, population size and operators, and evaluates no solution twice.

    Args:
        batch: It evaluates a multiple of this many solutions at a time. Raise it to the number
            of workers, if you have more than 4.
    """

    name = "frugal"
    batch: int = 4

    def check(self, n_obj: int, pop_size: int) -> None:
        whole_number("batch", self.batch, 1, MAX_BATCH)

    def evolve(self, context: Context) -> Iterator[Population]:
        from moea.algorithms.frugal.search import Search

        search = Search.started(context)
        while len(X := search.ask(self.batch)):
            search.tell(context.evaluate(X))
            yield search.memory.leaders
        if not context.generation:  # the starting points were all that there are
            yield search.memory.leaders

    def proposer(self, context: Context) -> Proposer:
        from moea.algorithms.frugal.proposer import FrugalProposer

        return FrugalProposer(context, self.batch)

    def finish(self, population: Population, context: Context) -> Population:
        """The ``size`` solutions of the front with the most hypervolume."""
        from moea.algorithms.frugal.front import best_rows, grid

        front = population[population.violation == 0]
        if not len(front):
            return population
        with np.errstate(all="ignore"):
            if len(front) > 1:
                context.record_grid(*grid(front.F, context.size))
            return front[best_rows(front.F, context.size)]
