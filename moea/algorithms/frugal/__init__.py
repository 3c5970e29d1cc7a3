"""`frugal`: the best front for the fewest evaluations. See docs/reference/frugal.md."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from moea.algorithms.base import Algorithm, Context, Population, Proposer
from moea.errors import whole_number
from moea.problems.thresholds import of_interest

MAX_BATCH = 4096


@dataclass(frozen=True)
class Frugal(Algorithm):
    """Evolution in which models of the problem choose most of the children to evaluate.

    It sets its own ε, population size and operators, and evaluates no solution twice unless the
    problem is ``noisy``. Then it repeats the front's evaluations, and answers with their means.

    Args:
        batch: It evaluates a multiple of this many solutions at a time. Raise it to the number
            of workers, if you have more than 4.
    """

    name = "frugal"
    revision = 2
    batch: int = 4

    def check(self, n_obj: int, pop_size: int) -> None:
        whole_number("batch", self.batch, 1, MAX_BATCH)

    def evolve(self, context: Context) -> Iterator[Population]:
        from moea.algorithms.frugal.search import Search

        if context.problem.noisy:
            yield from self._evolve_noisy(context)
            return
        search = Search.started(context)
        while len(X := search.ask(self.batch)):
            search.tell(context.evaluate(X))
            yield search.memory.leaders
        if not context.generation:  # the starting points were all that there are
            yield search.memory.leaders

    def _evolve_noisy(self, context: Context) -> Iterator[Population]:
        from moea.algorithms.frugal.noise import NoisySearch

        search = NoisySearch(context, self.batch)
        while len(X := search.ask(self.batch)):
            made = context.evaluation.count
            evaluated = context.evaluate(X)
            if context.evaluation.count - made < len(X):  # a row that was cut off has not failed
                evaluated = evaluated[evaluated.violation < np.inf]
            search.tell(evaluated)
            yield search.population()
        if not context.generation:
            yield search.population()

    def proposer(self, context: Context) -> Proposer:
        from moea.algorithms.frugal.noise import NoisySearch
        from moea.algorithms.frugal.proposer import FrugalProposer

        if context.problem.noisy:
            return NoisySearch(context, self.batch)
        return FrugalProposer(context, self.batch)

    def finish(self, population: Population, context: Context) -> Population:
        """The ``size`` solutions of the front with the most hypervolume."""
        from moea.algorithms.frugal.front import best_rows, grid

        front = population[population.violation == 0]
        if not len(front):
            return population
        front = front[of_interest(front.F, context.problem)]
        with np.errstate(all="ignore"):
            if len(front) > 1:
                context.record_grid(*grid(front.F, context.size))
            return front[best_rows(front.F, context.size)]
