"""Pareto dominance within a generation. Objectives are rows, so a block holds many solutions."""

from typing import NamedTuple

import numpy as np

from moea._kernels.jit import bind, inline, kernel, routine
from moea._kernels.simd import (
    DOUBLES,
    at_most,
    bit_count,
    buffer,
    choose,
    if_less,
    largest,
    load,
    load_short,
    lowest_bit,
    maximum,
    minimum,
    padded,
    smallest,
    store,
)

_RIVALS, _WORDS = 256, 4  # of a set
_INTERVALS = 128
DOMINATED, REPEATED = 1, 2  # the second: not dominated, but equal to an earlier solution


class Sieve(NamedTuple):
    """Buffers for finding dominated solutions. Each objective is cut into equal intervals."""

    intervals: np.ndarray  # by objective and solution, where its set starts in `sets`
    sets: np.ndarray  # by objective and interval, the rivals in it or in a better one
    suspects: np.ndarray  # by solution, the rivals that are in all of its sets
    pending: np.ndarray  # the words of `suspects` that are yet to be judged
    verdicts: np.ndarray  # 0, DOMINATED or REPEATED
    twins: np.ndarray  # the earlier solution that a repeated one equals


def new_sieve(n_obj: int, capacity: int) -> Sieve:
    """Buffers for up to ``capacity`` solutions."""
    width = padded(capacity)
    return Sieve(
        buffer((n_obj, width), np.uint32),
        buffer((n_obj, _INTERVALS * _WORDS), np.int64),
        buffer((width * _WORDS,), np.int64),
        np.zeros(width * _WORDS, np.uint32),
        *np.zeros((2, width), np.uint32),
    )


@inline
def _compare(F: np.ndarray, a: int, b: int) -> tuple[bool, bool]:
    """Whether column ``a`` is somewhere worse than column ``b``, and whether somewhere better."""
    worse = better = False
    for m in range(F.shape[0]):
        worse |= F[m, a] > F[m, b]
        better |= F[m, a] < F[m, b]
    return worse, better


@inline
def dominates(F: np.ndarray, a: int, b: int) -> bool:
    """Whether column ``a`` is nowhere worse than column ``b``, and somewhere better."""
    worse, better = _compare(F, a, b)
    return better & (not worse)


@inline
def beats(F: np.ndarray, violation: np.ndarray, a: int, b: int) -> bool:
    """Whether ``a`` violates the constraints less than ``b``, or as much and dominates it."""
    return (violation[a] < violation[b]) | ((violation[a] == violation[b]) & dominates(F, a, b))


@inline
def _cut(values: np.ndarray, intervals: np.ndarray, count: int) -> None:
    """The range is that of the first few, the parents mostly. Children can be far off."""
    low = high = load(values, 0)
    for start in range(DOUBLES, (count >> 1) - DOUBLES + 1, DOUBLES):
        low, high = minimum(low, load(values, start)), maximum(high, load(values, start))
    least, last = smallest(low), _INTERVALS - 1.0
    scale = last / (largest(high) - least)
    for i in range(count):
        intervals[i] = np.int32(minimum(maximum((values[i] - least) * scale, 0.0), last)) * _WORDS


@inline
def _find_suspects(sieve: Sieve, first: int, count: int) -> int:
    """List the solutions that one of the 256 rivals from ``first`` on may dominate."""
    intervals, suspects, rivals = sieve.intervals, sieve.suspects, minimum(count - first, _RIVALS)
    for m in range(intervals.shape[0]):
        sets, row = sieve.sets[m], intervals[m, first:]
        for start in range(0, _INTERVALS * _WORDS, DOUBLES):
            store(sets, start, 0)
        for j in range(rivals):
            sets[np.uint64(row[j] + (j >> 6))] |= 1 << (j & 63)
        so_far = load_short(sets, 0)
        for start in range(_WORDS, _INTERVALS * _WORDS, _WORDS):
            so_far = so_far | load_short(sets, start)
            store(sets, start, so_far)
        for i in range(count):
            found = load_short(sets, intervals[m, i])
            store(suspects, i * _WORDS, found & load_short(suspects, i * _WORDS) if m else found)
    for j in range(rivals):  # nobody dominates itself
        suspects[np.uint64((first + j) * _WORDS + (j >> 6))] ^= 1 << (j & 63)
    listed = 0
    for i in range(count):
        if not sieve.verdicts[i]:
            for k in range(_WORDS):
                sieve.pending[np.uint64(listed)] = word = i * _WORDS + k
                listed += suspects[np.uint64(word)] != 0
    return listed


@inline
def _nowhere_worse(F: np.ndarray, start: int, i: np.uint64) -> int:
    """Which of the 64 columns from ``start`` on are nowhere worse than column ``i``."""
    bits = 0
    for half in range(0, 64, DOUBLES):
        worse = if_less(F[0, i], load(F[0], start + half), 1.0, 0.0)
        for m in range(1, F.shape[0]):
            worse = if_less(F[m, i], load(F[m], start + half), 1.0, worse)
        bits |= at_most(worse, 0.0) << half
    return bits


@routine
def find_dominated(F: np.ndarray, sieve: Sieve, count: int) -> None:
    """Set ``sieve.verdicts`` for the first ``count`` columns of ``F``, whose rows are padded.

    Only a rival that is in no worse interval of any objective can dominate. That leaves few, which
    are judged exactly, in rounds of one a word: a loop over each word's would mispredict its end.
    """
    suspects, pending, verdicts, twins = sieve.suspects, sieve.pending, sieve.verdicts, sieve.twins
    for m in range(F.shape[0]):
        _cut(F[m], sieve.intervals[m], count)
    for k in range(count):
        verdicts[k] = 0
    for first in range(0, count, _RIVALS):
        listed, turn = _find_suspects(sieve, first, count), 0
        while listed:
            left = 0
            for k in range(listed):
                word = pending[k]
                i, start, bits = np.uint64(word >> 2), first + 64 * (word & 3), suspects[word]
                if turn == 1 and bit_count(bits) > 4 and not verdicts[i]:  # crowded intervals
                    bits &= _nowhere_worse(F, start, i)
                rival = np.uint64(start + lowest_bit(bits))
                worse, better = _compare(F, rival, i)
                ends = (bits != 0) & (verdicts[i] == 0) & (not worse) & (better | (rival < i))
                verdicts[i] += ends * (REPEATED - better)
                twins[i] = choose(ends, rival, twins[i])
                suspects[word] = bits = bits & (bits - 1)
                pending[np.uint64(left)] = word
                left += (bits != 0) & (verdicts[i] == 0)
            listed, turn = left, turn + 1
    for k in range(count):
        verdicts[k] -= (verdicts[k] == REPEATED) & (verdicts[twins[k]] == DOMINATED)


@kernel
def split_front(F: np.ndarray, sieve: Sieve, order: np.ndarray, count: int) -> int:
    """Sort ``count`` columns into ``order``, and return how many are nondominated.

    Those come first, in their own order.
    """
    find_dominated(F, sieve, count)
    size, back = 0, count - 1
    for i in range(count):
        order[np.uint64(size)] = order[np.uint64(back)] = i
        size += sieve.verdicts[i] != DOMINATED
        back -= sieve.verdicts[i] == DOMINATED
    return size


def nondominated_rows(F: np.ndarray) -> np.ndarray:
    """The numbers of a population's nondominated rows, without loading another library."""
    return _sift(F)[0]


def distinct_front_rows(F: np.ndarray) -> np.ndarray:
    """The `nondominated_rows`, with only one of equal rows."""
    rows, sieve = _sift(F)
    return rows[sieve.verdicts[rows] != REPEATED]


def _sift(F: np.ndarray) -> tuple[np.ndarray, Sieve]:
    count, n_obj = F.shape
    columns, order = np.zeros((n_obj, padded(count))), np.zeros(count, np.uint32)
    columns[:, :count] = F.T
    sieve = new_sieve(n_obj, count)
    return order[: bind(split_front, columns, sieve, order, later=1)(count)], sieve
