"""The search of `frugal` for a caller that asks and tells in portions of any size."""

import copy

import numpy as np

from moea.algorithms.base import Context, Population
from moea.algorithms.frugal.search import Search


class FrugalProposer:
    """Takes whole steps of the search: at least ``batch`` proposals, from all results so far.

    A step fits the models, so its cost is shared among several proposals. Results are held back
    until the next step, because the operators' shares decay with each portion of them.
    """

    def __init__(self, context: Context, batch: int) -> None:
        self.generation_size = batch
        self._search = Search.started(context)
        self._held_back: list[Population] = []

    def ask(self, count: int) -> np.ndarray:
        """One step's solutions. The models take those still pending to come out as predicted."""
        if self._held_back:
            self._search.tell(Population.joined(self._held_back))
            self._held_back = []
        return self._search.ask(max(count, self.generation_size))

    def tell(self, evaluated: Population) -> None:
        """Keep results for the next step."""
        self._held_back.append(evaluated)

    def population(self) -> Population:
        """The front of all results. A look at it does not change the search."""
        memory = copy.copy(self._search.memory)
        if self._held_back:
            memory.add(Population.joined(self._held_back))
        return memory.leaders
