"""The ε-dominance algorithm (Algorithm 4), the same for every ε control."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from moea._kernels.jit import bind
from moea.algorithms.base import Algorithm, Context, Population
from moea.algorithms.generational import breed_by_place
from moea.controls.base import Control
from moea.errors import InputError
from moea.operators.survival import Generation
from moea.operators.variation import Variation, breed_at_random


@dataclass(frozen=True)
class EpsilonMoea(Algorithm):
    """The paper's algorithm: breed N offspring, and keep N of the 2N on the grid of ``control``."""

    control: Control
    variation: Variation = field(default_factory=Variation)

    def __post_init__(self) -> None:
        if not isinstance(self.control, Control):
            raise InputError(f"control must be an instance of a Control, got {self.control!r}")

    @property
    def name(self) -> str:  # type: ignore[override]
        """That of the control."""
        return self.control.name

    @property
    def caveat(self) -> str:  # type: ignore[override]
        """That of the control."""
        return self.control.caveat

    def evolve(self, context: Context) -> Iterator[Population]:
        """Yield the parents of each generation."""
        size, evaluation = context.pop_size, context.evaluation
        both = Generation(size, len(context.bounds), context.n_obj)
        selection = self.control.start(both, context.state)
        rank = self.control.start_ranking(both)
        violation = np.zeros(2 * size)
        parents = context.start(both.X, both.F, violation)

        offspring = self.variation.buffers(both.X[size:], context.bounds)
        at_random = bind(breed_at_random, both.X, offspring, context.state, size, size)
        by_tournaments = bind(breed_by_place, both.X, offspring, context.state, size, size)
        breed = at_random
        evaluate = evaluation.bind(both.X[size : 2 * size], both.F, violation, size)
        split, normalise, select, keep = both.split, both.normalise, selection.select, both.keep
        record, divisions, ranges = context.record_grid, selection.divisions, both.extent[1]
        while True:
            yield parents
            breed()
            breed = at_random
            evaluate()
            count = 2 * size
            if evaluation.can_fail and np.count_nonzero(violation):
                count = both.feasible_first(violation)
                if count <= size:  # the least infeasible fill the other places
                    continue
            front = split(count)
            if front > size:
                normalise(front, front)
                record(divisions, select(front), ranges)
            elif rank:
                normalise(count, count)
                both.chosen[:] = rank(front, count)
                breed = by_tournaments
            else:
                normalise(front, count)
                both.fill(front, count)
            keep()
