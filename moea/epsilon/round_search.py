"""The search for an ε that suits a person and the next run: round, even, and steady in size.

The ε with the most hypervolume owes much to where the boxes' walls fall among these very points.
So a candidate is also tried with the grid shifted and on halves of the points, and pays for every
change of size. Nothing here depends on a seed or on the order of the points.
"""

import math
from functools import cached_property
from typing import NamedTuple

import moocore
import numpy as np

from moea.archives.bracket import Bracket
from moea.archives.epsilon_box import BoxGrid, Floats
from moea.archives.search import Candidate, SizeSearch
from moea.epsilon.rounding import round_value
from moea.epsilon.scaling import rescale
from moea.indicators import REFERENCE

# Penalties, in units of the hypervolume that thinning loses.
_DRIFT_PENALTY = 3.0  # on the size's relative error under shifts and resampling
_SHAPE_PENALTY = 3.0  # on the variance of log ε about one shared fraction of the ranges
_SPREADS = (0.08, 0.2, 0.45)  # of log ε about the centre, for fresh shapes
_TRIALS = 12  # the most shifts, and the most halves, on which an ε is tried
_NOISE = 1e-9  # of a range: points that are nearer than this differ by rounding errors
_STEADY = 0.8  # half of the points keep this share of a size that they support


class _Effort(NamedTuple):
    """How many shapes of ε to try. A large front gets fewer."""

    min_shapes: int
    max_shapes: int
    values: float  # the number of shapes, times the values that each sorts into boxes


_QUICK = _Effort(min_shapes=12, max_shapes=60, values=2e6)
_THOROUGH = _Effort(min_shapes=40, max_shapes=400, values=3e7)


class RoundSearch(SizeSearch):
    """A `SizeSearch` among values with `digits` significant digits."""

    def __init__(self, points: Floats, fixed: Floats, low: int, high: int, digits: int) -> None:
        super().__init__(points, fixed, low, high, seed=0)
        self._points = points
        self._digits = digits
        self._given = ~np.isnan(fixed)
        # The base class allows a quarter of the least gap between values; the gap itself will do.
        finest = np.maximum(3.9 * self._finest, _NOISE * self.ranges)
        self._finest = self._round(np.where(self._free, finest, self._finest), steps=-1)
        self._coarsest = self._round(self._coarsest, steps=1)
        self._tried: dict[bytes, Candidate] = {}
        self._shifted: dict[tuple[bytes, int], int] = {}
        self._halved: dict[tuple[bytes, int], int] = {}

    def steadiest(self, quick: bool) -> tuple[Candidate, Candidate]:
        """The best ε, and the shared fraction with the most hypervolume."""
        effort = _QUICK if quick else _THOROUGH
        shapes = int(
            np.clip(effort.values / self._points.size, effort.min_shapes, effort.max_shapes)
        )
        centre = self._centre()
        for factor in np.geomspace(0.8, 1.25, shapes // 2):
            self._try(factor * centre)
        shared = min(self._tried.values(), key=lambda candidate: candidate.rank)

        directions = math.sqrt(3) * (2 * _even_points(4 * shapes, len(centre)) - 1)
        for i, direction in enumerate(directions):
            if i >= shapes and not self._least_miss:
                break
            # Where no ε of an even shape has the size, ever less even ones get their turn.
            spread = _SPREADS[i % len(_SPREADS)] * (1 + i // shapes)
            self._fit(centre * np.exp(spread * (direction - direction.mean())), i)

        lost_volume = shared.volume or max(candidate.volume for candidate in self._tried.values())
        lost_volume *= self._loss(shared.epsilon)

        def cost(candidate: Candidate, trials: int) -> float:
            shape = np.log(candidate.epsilon / centre)[self._free].var()
            drift = self._drift(candidate, trials)
            return _DRIFT_PENALTY * drift + _SHAPE_PENALTY * shape - candidate.volume / lost_volume

        leaders = [c for c in self._tried.values() if c.miss == self._least_miss]
        for trials, count in ((0, shapes // 2), (4, shapes // 8 + 1), (_TRIALS // (1 + quick), 1)):
            # The shared fraction runs in every round, so the winner beats it on the last measure.
            leaders += [shared] * (shared.miss == self._least_miss and shared not in leaders)
            leaders = sorted(leaders, key=lambda candidate: cost(candidate, trials))[:count]
        return leaders[0], shared

    def coarsest_keeping(self, size: int) -> Floats:
        """An ε that keeps `size` points, its most, and loses one if any of its values grows."""
        epsilon = super().coarsest_keeping(size)

        def keeps(trial: Floats) -> bool:
            return self._grid.fill(trial).size >= size

        # Bisection stops at the first loss, but a coarser grid may part the points again.
        coarser = (self._clip(factor * epsilon) for factor in np.geomspace(4, 1, 70))
        epsilon = next(filter(keeps, coarser), epsilon)
        limit = np.maximum(epsilon, self.ranges)
        grown = True
        while grown:
            grown = False
            for j in np.flatnonzero(self._free):
                for factor in (1.03, 1.1, 1.3, 2):
                    trial = epsilon.copy()
                    trial[j] = max(
                        round_value(factor * epsilon[j], self._digits),
                        round_value(epsilon[j], self._digits, steps=1),
                    )
                    if trial[j] <= limit[j] and keeps(trial):
                        epsilon = trial
                        grown = True
                        break
        return epsilon

    def shifted_sizes(self, epsilon: Floats, count: int) -> list[int]:
        """The archive's sizes with the grid shifted by parts of a box."""
        key = epsilon.tobytes()
        for i, shift in enumerate(_even_points(count, len(epsilon))):
            if (key, i) not in self._shifted:
                self._shifted[key, i] = self._grid.fill(epsilon, shift).size
        return [self._shifted[key, i] for i in range(count)]

    def halved_sizes(self, epsilon: Floats, count: int) -> list[int]:
        """The archive's sizes on random halves of the points."""
        key = epsilon.tobytes()
        for i, half in enumerate(self._halves[:count]):
            if (key, i) not in self._halved:
                self._halved[key, i] = half.fill(epsilon).size
        return [self._halved[key, i] for i in range(min(count, len(self._halves)))]

    def supported_size(self, epsilon: Floats) -> int:
        """The size, at this ε or a coarser one, that hardly depends on the number of points."""
        while True:
            size = self._grid.fill(epsilon).size
            if size <= 2 or np.mean(self.halved_sizes(epsilon, 4)) >= _STEADY * size:
                return size
            if (epsilon > self._coarsest).all():
                return size
            epsilon = 1.1 * epsilon

    @cached_property
    def _halves(self) -> list[BoxGrid]:
        rng = np.random.default_rng(0)
        order = np.lexsort(self._points.T)
        splits = (np.array_split(rng.permutation(order), 2) for _ in range(_TRIALS // 2))
        return [BoxGrid(self._points[rows]) for split in splits for rows in split if len(rows)]

    def _centre(self) -> Floats:
        """The shared fraction, not rounded, that has the size on average over shifts."""
        bracket = Bracket(math.log(_NOISE), math.log(4))
        log_fraction = math.log(min(0.5, self._high ** (-1 / max(1, len(self.ranges) - 1))))
        max_step = math.log(1.5)  # a grid that is much too fine is slow to fill
        shifts = _even_points(2, len(self.ranges))
        while bracket.width > math.log(1.03):
            epsilon = super()._clip(math.exp(log_fraction) * self.ranges)
            size = np.mean([self._grid.fill(epsilon, shift).size for shift in (None, *shifts)])
            bracket.narrow(log_fraction, too_fine=bool(2 * size > self._low + self._high))
            log_fraction += min(max(bracket.middle - log_fraction, -max_step), max_step)
        return super()._clip(math.exp(log_fraction) * self.ranges)

    def _fit(self, epsilon: Floats, turn: int) -> None:
        """Try ε, and correct its size: first on all axes, then on one at a time."""
        free = np.flatnonzero(self._free)
        for attempt in range(3):
            trial = self._try(epsilon)
            if not trial.miss:
                return
            excess = np.clip(2 * trial.size / (self._low + self._high), 0.5, 2)
            epsilon = trial.epsilon.copy()
            if attempt:
                j = free[(turn // len(_SPREADS)) % len(free)]
                step = round_value(epsilon[j], self._digits, steps=1 if excess > 1 else -1)
                epsilon[j] = (max if excess > 1 else min)(step, epsilon[j] * excess)
            else:
                epsilon = rescale(epsilon, excess, max(1, len(free) - 1))

    def _drift(self, candidate: Candidate, trials: int) -> float:
        """The size's relative error under shifts, plus its relative change on halves."""
        shifted = [candidate.size, *self.shifted_sizes(candidate.epsilon, trials)]
        halved = self.halved_sizes(candidate.epsilon, trials) if trials else [candidate.size]
        return _error(shifted, (self._low + self._high) / 2) + _error(halved, candidate.size)

    def _loss(self, epsilon: Floats) -> float:
        """Roughly, the share of the hypervolume that thinning with this ε loses."""
        sets = self.scaled, self.scaled[self.kept(epsilon)]
        if len(self.ranges) <= 3:
            whole, part = (moocore.hypervolume(points, ref=REFERENCE) for points in sets)
        else:
            whole, part = (moocore.hv_approx(p, ref=REFERENCE, nsamples=128) for p in sets)
        return max(1 - part / whole, 1e-3)

    def _try(self, epsilon: Floats) -> Candidate:
        key = self._clip(epsilon).tobytes()
        if key not in self._tried:
            self._tried[key] = super()._try(epsilon)
        return self._tried[key]

    def _clip(self, epsilon: Floats) -> Floats:
        return self._round(super()._clip(epsilon))

    def _round(self, epsilon: Floats, steps: int = 0) -> Floats:
        rounded = [
            round_value(value, self._digits, steps if free else 0)
            for value, free in zip(epsilon, self._free, strict=True)
        ]
        return np.where(self._given, epsilon, rounded)


def _error(sizes: list[int], wanted: float) -> float:
    return math.sqrt(np.mean(np.log(np.divide(sizes, wanted)) ** 2))


def _even_points(count: int, dimensions: int) -> Floats:
    """Points that fill the unit cube evenly: multiples of the square roots of primes, modulo 1."""
    primes = [n for n in range(2, 128) if all(n % k for k in range(2, min(n, 12)))]
    return np.modf(np.outer(np.arange(1, count + 1), np.sqrt(primes[:dimensions])))[0]
