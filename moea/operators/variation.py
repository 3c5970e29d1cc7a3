"""NSGA-II's bounded operators: simulated binary crossover (SBX) and polynomial mutation."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from moea._kernels import rng
from moea._kernels.elementary import exp, log, power
from moea._kernels.jit import bind, inline, kernel, routine
from moea._kernels.simd import (
    NARROW,
    buffer,
    choose,
    copy,
    if_less,
    load_narrow,
    maximum,
    minimum,
    reinterpret,
    sqrt,
    store,
)
from moea.errors import InputError, real_number
from moea.operators.dominance import beats
from moea.options import Configurable
from moea.problems.variables import Bounds


class Offspring(NamedTuple):
    """The buffers in which children are made. Pair ``p`` gives children ``p`` and ``pairs + p``."""

    parents: np.ndarray  # for each child, the row that it starts as
    genes: np.ndarray  # all children, end to end
    lower: np.ndarray  # each gene's bounds
    upper: np.ndarray
    spreads: np.ndarray  # scratch rows of the crossover
    places: np.ndarray  # the genes that mutate
    values: np.ndarray  # scratch rows of the mutation
    gap_scale: float  # turns the logarithm of a uniform number into the gap between two mutations
    crossover_rate: float
    crossover_index: float | None  # None stands for the usual one, which compiles to faster code
    mutation_index: float | None
    any_order: bool
    unordered: np.ndarray  # the binary and categorical variables


@dataclass(frozen=True, kw_only=True)
class Variation(Configurable):
    """SBX, then polynomial mutation. The defaults are the paper's.

    Binary and categorical variables cross uniformly, and mutate to any other value alike.

    Args:
        crossover_rate: The chance that a pair of parents is crossed.
        crossover_index: SBX's η. The larger it is, the nearer children stay to their parents.
        mutation_rate: The chance that a variable mutates; by default 1 / the number of variables.
        mutation_index: The mutation's η.
    """

    any_order = True  # or a variable crosses only if the second parent's is the larger
    crossover_rate: float = 0.9
    crossover_index: float = 15
    mutation_rate: float | None = None
    mutation_index: float = 20

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not (name == "mutation_rate" and value is None):
                real_number(name, value, 0, 1 if name.endswith("rate") else 1000)

    def offspring(self, parents: Any, bounds: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """A child, as a row, for each of ``parents``: a `Population`, or rows of variables.

        The first half of the parents mates with the second.
        """
        X = np.ascontiguousarray(getattr(parents, "X", parents), dtype=float)
        count = len(X)
        if X.size != count * len(bounds):
            raise InputError(f"parents needs rows of {len(bounds)} variables, got shape {X.shape}")
        children = buffer((count + count % 2, len(bounds)))
        if count:
            X = X.reshape(count, len(bounds))
            buffers = self.buffers(children, bounds)
            buffers.parents[:] = np.arange(len(children)) % count
            bind(_breed_given, X, buffers, rng.integers(2**63, size=1).astype(np.uint64))()
        return children[:count]

    def buffers(self, children: np.ndarray, bounds: np.ndarray) -> Offspring:
        """For kernels that breed into ``children``: contiguous, with an even number of rows."""
        count, n_var = children.shape
        lower, upper = limits = buffer((2, children.size))
        limits.reshape(2, count, n_var)[:] = bounds.T[:, None, :]
        chunk = count if count == 2 else 32 * (count // 28 + 1)  # most often enough for one pass
        rate = 1 / n_var if self.mutation_rate is None else max(self.mutation_rate, 1e-15)
        return Offspring(
            np.zeros(count, np.uint32),
            children.reshape(-1),
            lower,
            upper,
            buffer((4, children.size // 2 + NARROW), np.float32),
            np.zeros(chunk, np.uint64),
            buffer((5, chunk)),
            1 / math.log1p(-rate) if rate < 1 else 0.0,
            float(self.crossover_rate),
            None if self.crossover_index == 15 else float(self.crossover_index),
            None if self.mutation_index == 20 else float(self.mutation_index),
            self.any_order,
            getattr(bounds, "unordered", Bounds.unordered),
        )


@dataclass(frozen=True, kw_only=True)
class PlatypusVariation(Variation):
    """Platypus's defaults. Its SBX leaves a variable whose first parent is the larger as it is."""

    any_order = False
    crossover_rate: float = 1.0


@inline
def _spread(room: float, u: np.float32, index: float | None) -> np.float32:
    """SBX's spread factor, for parents that are ``room`` times their distance from the bound.

    With the usual η it is only the room, for `_usual_spreads` to finish.
    """
    if index is None:
        return np.float32(minimum(room, 50.0))
    share = u * (2.0 - power(1.0 / (1.0 + 2.0 * minimum(room, 1e30)), index + 1.0))
    return np.float32(power(choose(share <= 1.0, share, 1 / (2 - share)), 1 / (index + 1)))


@inline
def _usual_spreads(spreads: np.ndarray, count: int, index: float | None) -> None:
    """With η = 15 both powers are four squarings or roots.

    A random factor needs only single precision, which doubles the lanes.
    """
    if index is None:
        for side in range(2):
            for start in range(0, count, NARROW):
                tail = 1.0 / (1.0 + 2.0 * load_narrow(spreads[side], start))
                tail = tail * tail
                tail = tail * tail
                tail = tail * tail
                mass = load_narrow(spreads[2], start) * (2.0 - tail * tail)
                mass = if_less(1.0, mass, 1.0 / (2.0 - mass), mass)
                store(spreads[side], start, sqrt(sqrt(sqrt(sqrt(mass)))))


@routine
def _cross(offspring: Offspring, half: int, start: np.uint64) -> None:
    """SBX in place. One draw a gene gives the coin to cross, the coin to swap and the spread.

    This and the mutation take several short loops, of which a CPU overlaps more turns.
    """
    first, second = offspring.genes[:half], offspring.genes[half:]
    lower, upper, index = offspring.lower, offspring.upper, offspring.crossover_index
    any_order, spreads = offspring.any_order, offspring.spreads
    below, above, draws, coins = spreads[0], spreads[1], spreads[2], spreads[3]
    for j in range(first.size):
        bits = rng.bits_at(start, j)
        draws[j] = np.float32(np.int32(bits >> 39) | np.int32(1)) * np.float32(2.0**-24)
        coins[j] = reinterpret(np.int32(bits))
    for j in range(first.size):
        small, large = minimum(first[j], second[j]), maximum(first[j], second[j])
        inverse = 1.0 / (large - small)
        below[j] = _spread((small - lower[j]) * inverse, draws[j], index)
        above[j] = _spread((upper[j] - large) * inverse, draws[j], index)
    _usual_spreads(spreads, half, index)
    for j in range(first.size):
        a, b, low, high, bits = first[j], second[j], lower[j], upper[j], reinterpret(coins[j])
        small, large = minimum(a, b), maximum(a, b)
        gap = large - small
        left = maximum(0.5 * (small + large - below[j] * gap), low)
        right = minimum(0.5 * (small + large + above[j] * gap), high)
        crosses = (bits & 1 == 1) & (gap > 1e-14 * (high - low)) & (any_order | (a < b))
        swaps = bits & 2 == 2
        first[j] = choose(crosses, choose(swaps, right, left), a)
        second[j] = choose(crosses, choose(swaps, left, right), b)


@inline
def _displace(values: np.ndarray, count: int, index: float | None) -> None:
    """Polynomial mutation of genes, given their bounds and a draw each: down below 1/2, else up."""
    x, low, high, u, mass = values[0], values[1], values[2], values[3], values[4]
    root = 1 / 21 if index is None else 1 / (index + 1.0)
    for k in range(count):
        down = u[k] < 0.5
        far = 1.0 - choose(down, x[k] - low[k], high[k] - x[k]) / maximum(high[k] - low[k], 1e-300)
        weight = 2.0 * choose(down, u[k], 1.0 - u[k])
        if index is None:
            far4 = (far * far) * (far * far)
            tail = (far4 * far4) * (far4 * far4) * far4 * far
        else:
            tail = power(far, index + 1.0)
        mass[k] = weight + (1.0 - weight) * tail
    for k in range(count):
        mass[k] = root * log(mass[k])
    for k in range(count):
        step = (1.0 - exp(mass[k])) * (high[k] - low[k])
        x[k] = minimum(maximum(choose(u[k] < 0.5, x[k] - step, x[k] + step), low[k]), high[k])


@routine
def _mutate(offspring: Offspring, size: int, state: np.ndarray) -> None:
    """Mutate each of the first ``size`` genes at the given rate, skipping geometric gaps."""
    genes, places, values = offspring.genes, offspring.places, offspring.values
    x, low, high, u = values[0], values[1], values[2], values[3]
    place = np.int64(-1)
    while place < size:
        rng.fill(rng.reserve(state, places.size), u, places.size)
        for k in range(places.size):
            u[k] = log(u[k]) * offspring.gap_scale
        count = 0
        while count < places.size:
            place += np.int64(u[count]) + 1
            if place >= size:
                break
            j = places[count] = np.uint64(place)
            x[count], low[count], high[count] = genes[j], offspring.lower[j], offspring.upper[j]
            count += 1
        whole = minimum((count + 15) & -16, places.size) if count > 2 else count  # no scalar tail
        rng.fill(rng.reserve(state, count), u, whole)
        _displace(values, whole, offspring.mutation_index)
        for k in range(count):
            genes[places[k]] = x[k]


@routine
def _vary_unordered(X: np.ndarray, offspring: Offspring, state: np.ndarray) -> None:
    """Make the genes that have no order anew from the parents', whatever SBX made of them."""
    n_var, genes, parents = X.shape[1], offspring.genes, offspring.parents
    pairs = parents.size >> 1
    for pair in range(pairs):
        crosses = rng.uniform(state) < offspring.crossover_rate
        for v in offspring.unordered:
            count = np.int64(offspring.upper[v] - offspring.lower[v])
            swap = np.int64(crosses) * rng.below(state, 2)
            for side in range(2):
                gene = X[parents[pair + pairs * (side ^ swap)], v]
                value = minimum(np.int64(gene - offspring.lower[v]), count - 1)
                if log(rng.uniform(state)) * offspring.gap_scale < 1 and count > 1:
                    value += 1 + rng.below(state, count - 1)
                    value -= count * (value >= count)
                genes[(pair + pairs * side) * n_var + v] = value


@routine
def breed(X: np.ndarray, offspring: Offspring, count: int, state: np.ndarray) -> None:
    """Make the first ``count`` children from the rows of ``X`` that ``offspring.parents`` names."""
    n_var, genes, parents = X.shape[1], offspring.genes, offspring.parents
    pairs = parents.size >> 1
    for child in range(parents.size):
        copy(genes, child * n_var, X, parents[child] * n_var, n_var)
    half = pairs * n_var
    _cross(offspring, half, rng.reserve(state, half))
    for pair in range(pairs):  # crossing all and undoing some keeps the loop above unbroken
        if rng.uniform(state) >= offspring.crossover_rate:
            copy(genes, pair * n_var, X, parents[pair] * n_var, n_var)
            copy(genes, half + pair * n_var, X, parents[pairs + pair] * n_var, n_var)
    _mutate(offspring, count * n_var, state)
    if offspring.unordered.size:
        _vary_unordered(X, offspring, state)


@kernel
def _breed_given(X: np.ndarray, offspring: Offspring, state: np.ndarray) -> None:
    breed(X, offspring, offspring.parents.size, state)


@inline
def draw_pair(state: np.ndarray, size: int) -> tuple[int, int]:
    """Two different numbers below ``size``, uniformly."""
    first, second = rng.below(state, size), rng.below(state, size - 1)
    return first, second + (second >= first)


@inline
def tournament(F: np.ndarray, violation: np.ndarray, size: int, state: np.ndarray) -> int:
    """Of two of the first ``size`` solutions, drawn at random, the first unless it is beaten."""
    first, second = rng.below(state, size), rng.below(state, size)
    return choose(beats(F, violation, second, first), second, first)


@kernel
def breed_at_random(
    X: np.ndarray, offspring: Offspring, state: np.ndarray, size: int, count: int
) -> None:
    """Make ``count`` children of parents drawn uniformly from the first ``size`` rows."""
    pairs = offspring.parents.size >> 1
    for pair in range(pairs):
        offspring.parents[pair], offspring.parents[pairs + pair] = draw_pair(state, size)
    breed(X, offspring, count, state)
