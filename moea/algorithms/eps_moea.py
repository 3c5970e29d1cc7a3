"""ε-MOEA (Deb, Mohan and Mishra, 2005), step for step as Platypus's `EpsMOEA` runs it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from moea._kernels import rng
from moea._kernels.jit import bind, inline, kernel
from moea._kernels.simd import (
    DOUBLES,
    at_most,
    bit_count,
    buffer,
    copy,
    load,
    lowest_bit,
    minimum,
    padded,
)
from moea.algorithms.archiving import Archiving, Keeper, members
from moea.algorithms.base import Context, Population, Proposer
from moea.archives.incremental import BoxArchive, compare_block, offer, offer_all
from moea.evaluation.steady import SteadyGeneration
from moea.operators.variation import Offspring, Variation, breed, tournament


@inline
def _contest(
    F: np.ndarray, violation: np.ndarray, start: int, size: int, child: int
) -> tuple[int, int]:
    """Bits for the parents of one block that beat the child, and for those that it beats."""
    no_worse, no_better = compare_block(F, F.shape[0], start, size, child)
    excess, present = load(violation, start), (1 << minimum(size - start, DOUBLES)) - 1
    no_more, no_less = at_most(excess, violation[child]), at_most(violation[child], excess)
    level = no_more & no_less
    return (
        (~no_less & present) | (level & no_worse & ~no_better),
        (~no_more & present) | (level & no_better & ~no_worse),
    )


@inline
def _accept(
    X: np.ndarray, F: np.ndarray, violation: np.ndarray, state: np.ndarray, size: int, child: int
) -> None:
    """The child replaces a parent that it beats, or any parent if none beats it."""
    beaten = losers = place = np.int64(0)
    for start in range(0, size, DOUBLES):
        winners, bits = _contest(F, violation, start, size, child)
        beaten |= winners
        if bits:  # one of all the losers, uniformly, by reservoir sampling over the blocks
            losers += bit_count(bits)
            drawn = rng.below(state, losers)
            if drawn < bit_count(bits):
                for _ in range(drawn):
                    bits &= bits - 1
                place = start + lowest_bit(bits)
    if not losers:
        if beaten:
            return
        place = rng.below(state, size)
    copy(X, place * X.shape[1], X, child * X.shape[1], X.shape[1])
    violation[place] = violation[child]
    for m in range(F.shape[0]):
        F[m, place] = F[m, child]


@kernel
def _step(
    X: np.ndarray,
    F: np.ndarray,
    violation: np.ndarray,
    archive: BoxArchive,
    offspring: Offspring,
    state: np.ndarray,
    size: int,
) -> None:
    """Take in the two children after the population, and breed the next two in their place."""
    for child in range(size, size + 2):
        if violation[child] < np.inf:
            _accept(X, F, violation, state, size, child)
            offer(archive, X, F, violation[child], child)
        violation[child] = 0.0
    side, count, n_var = rng.below(state, 2), np.int64(archive.tally[0]), X.shape[1]
    offspring.parents[side] = tournament(F, violation, size, state)
    if count > 1:
        copy(X, (size + 2) * n_var, archive.X, rng.below(state, count) * n_var, n_var)
        offspring.parents[1 - side] = size + 2
    else:
        offspring.parents[1 - side] = tournament(F, violation, size, state)
    breed(X, offspring, 2, state)


@dataclass(frozen=True)
class EpsMoea(Archiving):
    """Steady-state ε-MOEA: one parent from the population, and one from the ε-box archive.

    Args:
        absolute_epsilon: The sides of the archive's boxes in the objectives' own units.
        control: Sets ε during the run instead: "sized" (the default), "cogde" or a `Control`.
        size: The size of archive that the control aims at; by default the ``size`` of `solve`.
    """

    name = "eps-moea"

    def evolve(self, context: Context) -> Iterator[Population]:
        size = context.pop_size
        state = _SteadyState(context, self._new_archive(context), self.variation)
        context.start(state.X, state.F, state.violation)
        state.make_room(2 * size + 2)
        state.offer_parents(0, size)
        buffers = state.X[state.children], state.F, state.violation
        generation = SteadyGeneration(context.evaluation, *buffers, size, turns=(size + 1) // 2)
        state.violation[state.children] = np.inf  # there are no children yet
        state.step()
        keeper = self._new_keeper(context)
        while True:
            state.tend_archive(keeper)
            yield members(state.archive, context)
            state.make_room(size + 2)
            generation.run(state.step)

    def proposer(self, context: Context) -> Proposer:
        state = _SteadyState(context, self._new_archive(context), self.variation)
        return _EpsMoeaProposer(context, state, self._new_keeper(context, pause=0))


class _SteadyState:
    """One run's buffers: the population, then two children, then the archive's parent.

    Attributes:
        step: Takes in the children whose violation is finite, and breeds two in their place.
    """

    def __init__(self, context: Context, archive: BoxArchive, variation: Variation) -> None:
        size = context.pop_size
        self._context = context
        self._variation = variation
        self.children = slice(size, size + 2)
        self.X = buffer((size + 3, len(context.bounds)))
        context.reserves["population"] = self.X
        self.F = buffer((context.n_obj, padded(size + 2)))
        self.violation = buffer((padded(size + 2),))
        self.archive = archive
        self._bind()

    def __getstate__(self) -> dict[str, Any]:
        """A pickle keeps neither a bound kernel nor the views of ``X`` that it has."""
        return {name: value for name, value in vars(self).items() if name != "step"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._bind()

    def make_room(self, newcomers: int) -> None:
        """Let the archive take so many more. That may replace `archive` and `step`."""
        if (larger := self.archive.with_room(newcomers)) is not self.archive:
            self.archive = larger
            self._bind()

    def tend_archive(self, keeper: Keeper) -> None:
        """Let a control re-grid the archive. That may replace `archive` and `step`."""
        if keeper.is_due(self.archive):
            size = self._context.pop_size
            parents = Population(self.X[:size], self.F[:, :size].T, self.violation[:size])
            self.archive = keeper.tend(self.archive, parents)
            self._bind()

    def offer_parents(self, first: int, last: int) -> None:
        """Offer the population's members ``first`` to ``last - 1`` to the archive."""
        bind(offer_all, self.archive, self.X, self.F, self.violation, later=2)(first, last)

    def put(self, place: int, solutions: Population) -> None:
        """Write solutions into the buffers, from ``place`` on."""
        places = slice(place, place + len(solutions))
        self.X[places] = solutions.X
        self.F[:, places] = solutions.F.T
        self.violation[places] = solutions.violation

    def _bind(self) -> None:
        context = self._context
        offspring = self._variation.buffers(self.X[self.children], context.bounds)
        buffers = self.X, self.F, self.violation, self.archive, offspring
        self.step = bind(_step, *buffers, context.state, context.pop_size)


class _EpsMoeaProposer:
    """ε-MOEA that breeds whenever it is asked, and takes in each child when its result comes.

    The first results fill the population. Breeding does not wait for the last of them: until then
    an empty place holds a random solution that loses every tournament against a known one.
    """

    def __init__(self, context: Context, state: _SteadyState, keeper: Keeper) -> None:
        size = self.generation_size = context.pop_size
        self._context = context
        self._state = state
        self._keeper = keeper
        self._filled = 0  # the places of the population that hold a result
        self._has_children = False  # bred from the latest results, and not yet proposed
        initial = context.initial[:size]
        self._unproposed = context.sample(size - len(initial))
        state.X[len(initial) : size] = self._unproposed
        state.violation[:size] = np.inf
        self.tell(initial)

    def ask(self, count: int) -> np.ndarray:
        """The first population, and after that two children."""
        if len(first := self._unproposed[: self.generation_size - self._filled]):
            self._unproposed = first[:0]
            return first
        if self._filled < 2:  # there is nothing to select from
            return self._context.sample(count)
        if not self._has_children:
            self._step(None)
        self._has_children = False
        return self._state.X[self._state.children].copy()

    def tell(self, evaluated: Population) -> None:
        """Fill the population's empty places, and let the other solutions compete for theirs."""
        state = self._state
        state.make_room(len(evaluated) + 2)
        parents = evaluated[: self.generation_size - self._filled]
        if len(parents):
            state.put(self._filled, parents)
            state.offer_parents(self._filled, self._filled + len(parents))
            self._filled += len(parents)
        for first in range(len(parents), len(evaluated), 2):
            self._step(evaluated[first : first + 2])
        state.tend_archive(self._keeper)

    def population(self) -> Population:
        """A copy of the archive."""
        return Population.joined([members(self._state.archive, self._context)])

    def _step(self, children: Population | None) -> None:
        state = self._state
        state.violation[state.children] = np.inf
        if children is not None:
            state.put(state.children.start, children)
        state.step()
        self._has_children = True
