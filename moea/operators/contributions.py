"""Hypervolume contributions in the unit cube, estimated along rays.

Inner rays leave the best corner and measure the volume that is not dominated; outer rays leave the
worst corner and measure the volume that is. The first kind resolves fronts that are shaped like a
simplex, the second inverted ones. With the origin ``o`` at 0 or 1 and a direction ``d`` whose
largest part is 1, a ray meets what a solution ``z`` dominates at ``o + max((z - o) / d)``. That is
the solution's score: less is better, and the cube ends at 1. The volume is the mean length of the
rays to the power M.

A member's share is the volume between the best and the second score on the rays where it is best.
Some CPUs hold back every read until the places of all earlier writes are known. So loops that write
to places which depend on the data are kept apart from those that wait for memory.
"""

from typing import NamedTuple

import numpy as np

from moea._kernels.jit import inline, routine
from moea._kernels.search import place_of_least
from moea._kernels.simd import (
    DOUBLES,
    NARROW,
    SHORT,
    at_most,
    bit_count,
    buffer,
    choose,
    copy,
    fma,
    if_less,
    largest,
    load,
    load_narrow,
    load_short,
    lowest_bit,
    maximum,
    minimum,
    nonzero,
    padded,
    reinterpret,
    sqrt,
    store,
    store_signs,
)

_MAX_POWER = 8  # a higher one would leave the range of single precision
_BYTES = 256  # of a block
_NEVER = -128  # a corner that no solution passes
#: A ray's record: its two least scores, their volumes, the bits of the slot with the least (one
#: past the last if the cube ends first), its origin, and from `SHORT` on, 1 / its direction.
_BEST, _SECOND, _NEAR, _FAR, _OWNER, _ORIGIN = range(6)


class Rays(NamedTuple):
    """The rays, the members that they meet, and scratch space. Members are in numbered slots."""

    solutions: np.ndarray  # the caller's: z of the parents and of as many children, a row each
    bias: np.ndarray  # the caller's: by slot, what is added to the share in choosing who leaves
    members: np.ndarray  # z by slot
    shares: np.ndarray  # by slot, and a copy on trial
    records: np.ndarray  # a row a ray
    corners: np.ndarray  # by objective and ray, the point of the second score in one byte
    words: np.ndarray  # a set of rays
    listed: np.ndarray  # a list of rays
    found: np.ndarray  # the first five parts of a record, a column for each ray listed
    codes: np.ndarray  # a point in bytes for each ray listed
    block: np.ndarray  # what `_aim` gives, for a block of rays
    inner: int  # how many of the rays, which come first, are inner ones
    size: int  # the number of members


def new_rays(directions: np.ndarray, inner: int, size: int) -> Rays:
    """Buffers for keeping ``size`` solutions of twice as many. Directions are columns."""
    n_obj, count = directions.shape
    blocks, width = -(-count // _BYTES), SHORT * -(-n_obj // SHORT)
    records = buffer((count, SHORT + width), np.float32)
    records[:, SHORT:] = 1  # a place past the last objective then scores 0
    records[:, SHORT : SHORT + n_obj] = 1 / np.maximum(directions.T, 1e-6)
    records[inner:, _ORIGIN] = 1
    members = buffer((size + 1, width), np.float32)
    corners = buffer((n_obj, blocks * _BYTES), np.int8)
    members[:, :n_obj], corners[:] = 2, _NEVER  # outside the cube, where no solution is
    return Rays(
        buffer((2 * size, width), np.float32),
        buffer((padded(size),)),
        members,
        buffer((2, padded(size))),
        records,
        corners,
        buffer((padded(4 * blocks),), np.int64),
        buffer((padded(2 * count),), np.uint32),
        buffer((5, padded(2 * count)), np.float32),
        buffer((count, 4 * width), np.int8),
        buffer((2, n_obj * NARROW), np.float32),
        inner,
        size,
    )


def spread_directions(n_obj: int, count: int) -> np.ndarray:
    """Points on the cube's far faces, a column each. Every stretch of them is spread evenly.

    They take the faces in turn, and on each follow Roberts's additive sequence R_d.
    """
    root = 2.0
    for _ in range(60):
        root = (1 + root) ** (1 / n_obj)
    steps = np.array([round(root**-m, 12) for m in range(n_obj)])
    turn, face = np.divmod(np.arange(count), n_obj)
    axis = (np.arange(n_obj)[:, None] - face) % n_obj
    return np.where(axis == 0, 1.0, (0.5 + (turn + 1) * steps[axis]) % 1)


@inline
def _aim(record: np.ndarray, m: int) -> tuple[np.ndarray, np.ndarray]:
    """Blocks a and b, from objective ``m`` on, such that the ray's score is max(a * z + b)."""
    slope, origin = load_short(record, SHORT + m), record[_ORIGIN]
    return slope, origin - slope * origin


@inline
def _encode(codes: np.ndarray, m: int, z: np.ndarray) -> None:
    """Make every fourth byte a coordinate from -127 to 127, finer near 0, where solutions crowd."""
    store(codes, 4 * m, (sqrt(z) + z) * 127.0 + (2.0**23 + 129))


@inline
def _slot(bits: np.float32) -> np.uint32:
    return np.uint32(reinterpret(bits))


@inline
def _append(items: np.ndarray, count: int, start: int, bits: int) -> int:
    """List what ``bits`` marks. Writing four unasked spares most mispredicted branches."""
    end = count + bit_count(bits)
    while True:
        for k in range(4):
            items[np.uint64(count + k)] = start + lowest_bit(bits)
            bits &= bits - 1
        count += 4
        if bits == 0:
            return end


@routine
def _meet(rays: Rays, z: np.ndarray, first: int) -> int:
    """List and score the rays on which ``z`` may be among the two best; return the list's end.

    Those are one in fifty. ``z`` must dominate their corners, and bytes test that quickly.
    """
    corners, words, code, n_obj = rays.corners, rays.words, rays.codes[0], rays.corners.shape[0]
    for m in range(0, n_obj, SHORT):
        _encode(code, m, load_short(z, m))
    for start in range(0, corners.shape[1], _BYTES):
        margin = load(corners[0], start) - code[0]
        for m in range(1, n_obj):
            margin = margin | (load(corners[m], start) - code[4 * m])
        store_signs(words, start >> 6, margin)
    end = first
    for start in range(0, corners.shape[1] >> 6, 2 * DOUBLES):
        used = nonzero(load(words, start)) | nonzero(load(words, start + DOUBLES)) << DOUBLES
        while used:
            word = start + lowest_bit(used)
            end = _append(rays.listed, end, 64 * word, words[np.uint64(word)])
            used &= used - 1
    for i in range(np.uint64(first), np.uint64(end)):
        record = rays.records[rays.listed[i]]
        slope, shift = _aim(record, 0)
        parts = fma(slope, load_short(z, 0), shift)
        for m in range(SHORT, n_obj, SHORT):
            slope, shift = _aim(record, m)
            parts = maximum(parts, fma(slope, load_short(z, m), shift))
        rays.found[_OWNER, i], rays.found[_BEST, i] = record[_OWNER], largest(parts)
    return end


@routine
def _sift(rays: Rays, first: int, end: int) -> int:
    """Keep on the list only the rays where the score is indeed among the two best."""
    listed, scores, bars = rays.listed, rays.found[_BEST], rays.found[_SECOND]
    for i in range(np.uint64(first), np.uint64(end)):
        bars[i] = rays.records[listed[i], _SECOND]
    kept = np.uint64(first)
    for start in range(first, end, NARROW):
        block = load_narrow(scores, start)
        bits = at_most(block, load_narrow(bars, start)) & ~at_most(1.0, block)
        for lane in range(minimum(end - start, NARROW)):
            at = np.uint64(start + lane)
            listed[kept], scores[kept] = listed[at], scores[at]
            kept += np.uint64(bits >> lane & 1)
    return int(np.int64(kept))


@routine
def _measure(rays: Rays, scores: np.ndarray, volumes: np.ndarray, count: int) -> None:
    """What scores on the rays listed are worth, less being better."""
    listed, power, one = rays.listed, minimum(rays.corners.shape[0], _MAX_POWER), np.float32(1)
    for i in range((count + 31) & -32):
        outer = np.int32(listed[i]) >= np.int32(rays.inner)
        # Kept clear of subnormal numbers, on which some CPUs crawl.
        x = maximum(minimum(choose(outer, one - scores[i], scores[i]), one), np.float32(2.0**-15))
        x2 = x * x
        x4 = x2 * x2
        low = choose(power & 1, x, one) * choose(power & 2, x2, one)
        volume = low * choose(power & 4, x4, one) * choose(power & 8, x4 * x4, one)
        volumes[i] = choose(outer, -volume, volume)


@routine
def _rescan(rays: Rays, first: int, count: int) -> None:
    """Find anew the two best members on the rays listed from place ``first`` on.

    Scores are not negative, so they are compared as integers, for which CPUs have more units.
    """
    members, a, b, n_obj = rays.members, rays.block[0], rays.block[1], rays.corners.shape[0]
    for start in range(first, count, NARROW):
        for lane in range(minimum(count - start, NARROW)):
            record = rays.records[rays.listed[np.uint64(start + lane)]]
            for m in range(n_obj):
                at, part = np.uint64(m * NARROW + lane), record[SHORT + m]
                a[at], b[at] = part, record[_ORIGIN] - part * record[_ORIGIN]
        nothing = reinterpret(load_narrow(a, 0)) & 0
        best = second = nothing | reinterpret(np.float32(1))
        owner = nothing | rays.size
        for pair in range((rays.size + 1) >> 1):  # two members share each load
            one = other = nothing
            for m in range(n_obj):
                slope, shift = load_narrow(a, m * NARROW), load_narrow(b, m * NARROW)
                one = maximum(one, reinterpret(fma(slope, members[2 * pair, m], shift)))
                other = maximum(other, reinterpret(fma(slope, members[2 * pair + 1, m], shift)))
            low = minimum(one, other)
            owner = if_less(low, best, if_less(other, one, 2 * pair + 1, 2 * pair), owner)
            second = minimum(minimum(second, maximum(one, other)), maximum(low, best))
            best = minimum(low, best)
        store(rays.found[_BEST], start, reinterpret(best))
        store(rays.found[_SECOND], start, reinterpret(second))
        store(rays.found[_OWNER], start, reinterpret(owner))


@routine
def _record(rays: Rays, count: int) -> None:
    """Take over what was found on the rays listed."""
    found, shares, n_obj = rays.found, rays.shares[0], rays.corners.shape[0]
    for which in range(2):
        _measure(rays, found[_BEST + which], found[_NEAR + which], count)
    for i in range(count):
        for m in range(0, n_obj, SHORT):
            slope, shift = _aim(rays.records[rays.listed[i]], m)
            corner = (found[_SECOND, i] - shift) / slope
            _encode(rays.codes[i], m, corner * (1 + 1e-6))  # a little further, against rounding
    for i in range(count):
        k, owner = rays.listed[i], _slot(found[_OWNER, i])
        record = rays.records[k]
        shares[_slot(record[_OWNER])] -= record[_FAR] - record[_NEAR]
        shares[owner] += found[_FAR, i] - found[_NEAR, i]
        for part in range(5):
            record[part] = found[part, i]
        for m in range(n_obj):
            rays.corners[m, k] = rays.codes[i, 4 * m]


@routine
def seat_parents(rays: Rays) -> None:
    """Make the parents the members. If they are already, their shares are known."""
    known, count = True, rays.records.shape[0]
    for slot in range(rays.size):
        for m in range(0, rays.members.shape[1], SHORT):
            parent = load_short(rays.solutions[slot], m)
            known &= nonzero(parent - load_short(rays.members[slot], m)) == 0
            store(rays.members[slot], m, parent)
    if not known:
        for slot in range(rays.size):
            rays.shares[0, slot] = 0.0
        for k in range(count):
            rays.listed[k], rays.records[k, _FAR] = k, rays.records[k, _NEAR]
        _rescan(rays, 0, count)
        _record(rays, count)


@inline
def _replace(rays: Rays, slot: int, newcomer: np.ndarray, count: int) -> None:
    """Put in the newcomer, whose scores on the ``count`` rays listed have been found."""
    found, count = rays.found, _sift(rays, 0, count)
    for i in range(count):
        record, score = rays.records[rays.listed[i]], found[_BEST, i]
        rival = choose(_slot(record[_OWNER]) == slot, record[_SECOND], record[_BEST])
        found[_OWNER, i] = choose(score < rival, reinterpret(np.int32(slot)), record[_OWNER])
        found[_BEST, i], found[_SECOND, i] = minimum(score, rival), maximum(score, rival)
    for i in range(count):  # so that the leaving member does not list them again
        rays.corners[0, rays.listed[i]] = _NEVER
    total = _sift(rays, count, _meet(rays, rays.members[slot], count))
    copy(rays.members[slot], 0, newcomer, 0, newcomer.size)
    _rescan(rays, count, total)
    _record(rays, total)


@routine
def offer(rays: Rays, solution: int, forced: bool) -> int:
    """Swap a solution for the member that would then have the least share, if that adds volume.

    A ``forced`` one is swapped in anyway. Returns the slot that it took, or -1.
    """
    count, trial, found = _meet(rays, rays.solutions[solution], 0), rays.shares[1], rays.found
    _measure(rays, found[_BEST], found[_NEAR], count)
    for start in range(0, rays.size, DOUBLES):
        store(trial, start, load(rays.shares[0], start) + load(rays.bias, start))
    gain = 0.0
    for i in range(count):
        record, volume = rays.records[rays.listed[i]], found[_NEAR, i]
        behind = maximum(volume, record[_NEAR])
        gain += behind - volume
        trial[_slot(found[_OWNER, i])] -= maximum(record[_FAR] - behind, 0.0)
    slot = place_of_least(trial, rays.size)
    if gain <= trial[slot] and not forced:
        return -1
    _replace(rays, slot, rays.solutions[solution], count)
    return slot
