"""What the search keeps of its evaluations: the front, the runners-up and the latest."""

import moocore
import numpy as np

from moea.algorithms.base import Population
from moea.algorithms.frugal.front import Box, best_rows, extent
from moea.algorithms.frugal.gains import Gains

MAX_PARENTS = 100  # the largest population to breed from
LATEST = 200  # the recent evaluations that are kept, as training data for the models
_FIRST = 24  # the early evaluations that are kept, since only they cover the whole space


class Memory:
    """The evaluations that still matter, and so a bounded number of them.

    Attributes:
        front: The feasible nondominated solutions, halved by hypervolume when they are too many.
        reserve: The best of the others, best first, as many as a population could need.
        latest: The last ones, good or bad, newest first.
        count: How many there have been.
    """

    def __init__(self, n_var: int, n_obj: int, size: int) -> None:
        empty = Population(np.empty((0, n_var)), np.empty((0, n_obj)), np.empty(0))
        self.front = self.reserve = self.latest = empty
        self._first = empty.F
        self.count = 0
        self._capacity = max(4000 // n_obj, 600, 3 * size)

    @property
    def leaders(self) -> Population:
        """The front; or, while nothing is feasible, the solution that comes nearest."""
        return self.front if len(self.front) else self.reserve[:1]

    def add(self, new: Population) -> None:
        """Take in evaluations."""
        self.count += len(new)
        if len(self._first) < _FIRST:
            self._first = np.vstack([self._first, new.F[new.violation < np.inf]])[:_FIRST]
        self.latest = (new[::-1] + self.latest)[:LATEST]
        pool = self.front + self.reserve + new
        on_front = pool.violation == 0
        if on_front.any():
            on_front[on_front] = moocore.is_nondominated(pool.F[on_front])
        self.front = pool[on_front]
        self.reserve = pool[:0]
        if (room := MAX_PARENTS - len(self.front)) > 0 and not on_front.all():
            rest = pool[~on_front]
            self.reserve = rest[np.argsort(rest.ranks(), kind="stable")[:room]]
        if len(self.front) > self._capacity:
            self.front = self.front[best_rows(self.front.F, self._capacity // 2, rays=8)]

    def box(self, trade_off: float) -> Box:
        """The front's `extent`. If it has too few points to show one, other solutions help."""
        ideal, sides = extent(self.front.F, trade_off)
        if len(self.front) <= 2 * len(ideal) or not sides.all():
            others = self.reserve + self.latest[:20]
            if len(F := others.F[others.violation < np.inf]):
                sides = np.maximum(sides, np.median(np.abs(F - ideal), axis=0))
        return Box(ideal, sides)

    def spread(self) -> np.ndarray:
        """How much each objective varies across the space, as the first evaluations showed."""
        return np.median(np.abs(self._first - np.median(self._first, axis=0)), axis=0)

    def population(self, size: int, box: Box | None) -> Population:
        """Up to ``size`` parents, best first: by hypervolume, then rank, then violation."""
        chosen = self.front
        if box is not None:
            Z = box.scale(self.front.F)
            chosen = self.front[Gains(Z, Z[:0], rays=8).best(size)] or chosen[:size]
        return chosen + self.reserve[: size - len(chosen)]
