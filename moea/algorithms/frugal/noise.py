"""`frugal` on a noisy problem: it repeats the front's evaluations, and chooses by their means."""

import copy
import heapq
import math
from collections import Counter

import moocore
import numpy as np

from moea.algorithms.base import Context, Population
from moea.algorithms.frugal.cube import distinct
from moea.algorithms.frugal.focus import focused
from moea.algorithms.frugal.front import extent
from moea.algorithms.frugal.gains import Gains
from moea.algorithms.frugal.search import Search
from moea.evaluation.samples import Samples
from moea.problems.thresholds import upper_limits

_MIN_SAMPLES = 3  # of a solution in the answer; two give hardly any standard error


class NoisySearch:
    """A `Proposer` whose steps are either the search's or repeats. It knows no budget.

    Results reach the search at the next step, so a look at the answer does not change it.
    """

    def __init__(self, context: Context, batch: int) -> None:
        self.generation_size = batch
        self._size = context.size
        self._limits = upper_limits(context.problem)
        self._search = Search(context.problem, context.size, context.rng)
        self._samples = Samples(context.problem, context.evaluation.model.details)
        context.samples = self._samples
        self._changed: set[int] = set()  # the rows with results that the search has not seen
        self._known = 0  # the search has seen so many rows
        self._awaited: Counter[int] = Counter()  # repeats, by row
        self._repeats_due = 0
        if len(initial := context.initial):
            self.tell(Population(context.decode(initial.X), initial.F, initial.violation))

    def ask(self, count: int) -> np.ndarray:
        """One step's solutions: a multiple of the batch, or of ``count`` if that is larger."""
        batch = max(count, self.generation_size)
        self._update_search()
        has_front = len(self._search.memory.front) > 0
        if has_front and len(X := self._repeats(self._repeats_due // batch * batch)):
            self._repeats_due -= len(X)
            return X
        X = self._search.ask(batch)
        if has_front or not len(self._samples):
            self._repeats_due += len(X)  # half of the evaluations, unless none is feasible
        if len(X) < batch:  # all have been tried
            X = np.vstack([X, self._repeats(batch - len(X))])
        return X

    def tell(self, evaluated: Population) -> None:
        """Take results into their solutions' means."""
        self._samples.add(evaluated.X, evaluated.F, evaluated.violation)
        rows = self._samples.rows(evaluated.X).tolist()
        self._changed.update(rows)
        self._awaited -= Counter(rows)

    def population(self) -> Population:
        """The front by means, of the solutions that have been evaluated often enough.

        A newcomer is on the front of all solutions by luck more often than not. So it needs half
        as many evaluations as is usual on the front, and at least three. Its constraints must
        hold by a standard error. A demand that no solution meets is dropped.
        """
        samples = self._samples
        rows = np.arange(len(samples))
        feasible = rows[samples.violation[rows] == 0]
        if not len(feasible):
            return self._means(np.argsort(samples.violation[rows], kind="stable")[:1])
        repeated = _preferred(feasible, samples.counts[feasible] > 1)
        repeated = _preferred(repeated, samples.counts[repeated] >= _MIN_SAMPLES)
        repeated = _preferred(repeated, ~samples.is_borderline[repeated])
        usual = np.median(samples.counts[self._front(repeated)])
        return self._means(self._front(repeated[2 * samples.counts[repeated] >= usual]))

    def _front(self, rows: np.ndarray) -> np.ndarray:
        return rows[moocore.is_nondominated(self._samples.F[rows])]

    def _means(self, rows: np.ndarray) -> Population:
        samples = self._samples
        return Population(samples.X[rows], samples.F[rows], samples.violation[rows])

    def _update_search(self) -> None:
        """Tell the search of the new solutions, and correct what it remembers of the others."""
        rows = np.array(sorted(self._changed), np.intp)
        if len(repeated := rows[rows < self._known]):
            self._revise(self._means(repeated))
        if len(new := rows[rows >= self._known]):
            self._search.tell(self._means(new))
        self._changed.clear()
        self._known = len(self._samples)

    def _revise(self, revised: Population) -> None:
        """Sort the search's front and reserve anew, by the present means."""
        memory = self._search.memory
        kept = memory.front + memory.reserve + revised
        resorted = copy.copy(memory)
        resorted.front = resorted.reserve = kept[:0]
        resorted.add(self._means(self._samples.rows(kept.X[distinct(kept.X)])))
        memory.front = resorted.front
        memory.reserve = resorted.reserve
        memory.latest = self._means(self._samples.rows(memory.latest.X))

    def _repeats(self, count: int) -> np.ndarray:
        """``count`` repeats, each of the leader that has the fewest evaluations by then."""
        leaders = self._search.memory.leaders
        if not count or not len(leaders):
            return leaders.X[:0]
        if len(leaders) > 1:
            # Only those that add the most hypervolume, so that both their number and their
            # repeats grow with the run.
            most = min(self._size, math.isqrt(len(self._samples)) + 1)
            box = focused(extent(leaders.F).widened(0.1), leaders.F, self._limits)
            Z = box.scale(leaders.F)
            leaders = leaders[Gains(Z, Z[:0], rays=8).best(most)] or leaders
        rows = self._samples.rows(leaders.X).tolist()
        queue = [
            (self._samples.counts[row] + self._awaited[row], place, row)
            for place, row in enumerate(rows)
        ]
        heapq.heapify(queue)
        chosen = []
        for _ in range(count):
            evaluations, place, row = queue[0]
            heapq.heapreplace(queue, (evaluations + 1, place, row))
            chosen.append(row)
        self._awaited.update(chosen)
        return self._samples.X[chosen]


def _preferred(rows: np.ndarray, is_preferred: np.ndarray) -> np.ndarray:
    """The preferred rows, or all if there are none."""
    return rows[is_preferred] if is_preferred.any() else rows
