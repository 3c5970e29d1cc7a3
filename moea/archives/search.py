"""The search over ε vectors for an archive size and most hypervolume.

The archive's size is a rugged function of ε, because ε sets both the width of the boxes and
where their walls fall. So no step assumes that it is monotone, and every ε is really tried.
"""

import math
from dataclasses import dataclass
from typing import Any, Self

import moocore
import numpy as np

from moea.archives.bracket import Bracket
from moea.archives.epsilon_box import BoxGrid, Floats, Indices
from moea.archives.outliers import has_wide_gap, is_outlier
from moea.indicators import REFERENCE

# No ε is finer, so that one can be scaled without underflow. A narrower objective is constant.
_MIN_EPSILON = 1e-280
_RANDOM_STARTS = 24
_ROUNDS = ((16, 12), (8, 24), (4, 48), (2, 96))  # leaders kept, and the moves that each one tries
_DIRECTIONS = 4096
# By number of objectives, the most points whose exact hypervolume takes a few milliseconds.
_QUICKLY_EXACT = {4: 2000, 5: 300, 6: 110, 7: 35}


@dataclass(frozen=True, eq=False)
class Candidate:
    """An ε that was tried. `miss` is how far its size lies outside the wanted range."""

    epsilon: Floats
    size: int
    miss: int
    volume: float

    @property
    def rank(self) -> tuple[int, float]:
        """Lower is better."""
        return self.miss, -self.volume


class SizeSearch:
    """Tries ε vectors on nondominated `points`. `fixed` is NaN where ε is to be found.

    Outliers count towards the size, since an archive keeps them, but not towards `ranges`. In
    `scaled` they stand at the worst corner, where they add no hypervolume.
    """

    # For `follow`: the fresh starts, and the moves from each leader.
    BRIEF = (0, 10)
    THOROUGH = (12, 48)
    _grid_type: Any = BoxGrid

    def __init__(self, points: Floats, fixed: Floats, low: int, high: int, seed: int) -> None:
        self._grid = self._grid_type(points)
        self._low = low
        self._high = high
        self._rng = np.random.default_rng(seed)
        columns = np.ascontiguousarray(points.T)  # NumPy reduces along rows many times faster
        ordered = np.sort(columns)
        steps = np.diff(ordered)
        spans = ordered[:, -1] - ordered[:, 0]
        largest = np.maximum(ordered[:, -1], -ordered[:, 0])
        if has_wide_gap(ordered, steps) and (far := is_outlier(points)).any():
            self.ranges = ranges_of(points[~far])
            self.scaled = np.ones_like(points)
            self.scaled[~far] = (points[~far] - points[~far].min(axis=0)) / self.ranges
        else:
            self.ranges = ranges_of(columns.T)
            self.scaled = (points - ordered[:, 0]) / self.ranges
        self._free = np.isnan(fixed) & (spans > _MIN_EPSILON)
        # Past these limits a change of ε no longer changes which points share a box.
        gaps = np.where(steps > 0, steps, np.inf).min(axis=1, initial=np.inf)
        finest = np.maximum(gaps / 4, _MIN_EPSILON * np.maximum(largest, 1))
        held = np.where(np.isnan(fixed), np.maximum(self.ranges, _MIN_EPSILON), fixed)
        self._finest = np.where(self._free, finest, held)
        self._coarsest = np.where(self._free, 2 * largest, held)
        self._exact = points.shape[1] <= 3 or high <= _QUICKLY_EXACT.get(points.shape[1], 12)
        self._volumes: dict[int, float] = {}
        self._least_miss = math.inf

    @classmethod
    def around(cls, points: Floats, size: int, slack: int, seed: int) -> Self:
        """A search of every objective's ε, for `size` give or take `slack`."""
        return cls(points, np.full(points.shape[1], np.nan), size - slack, size + slack, seed)

    def size_at(self, epsilon: Floats) -> int:
        """The archive's size under an ε."""
        return self._grid.fill(epsilon).size

    def largest_size(self) -> int:
        """The archive's size under the finest ε that the fixed values allow."""
        return self.size_at(self._finest)

    def shared(self) -> list[Candidate]:
        """One fraction of every range, scanned finely around the wanted size; best first."""
        centre = self._resize(self.ranges)
        scale = float(np.median((centre.epsilon / self.ranges)[self._free])) if self.free else 1.0
        fractions = scale * np.geomspace(0.5, 2, 41)
        tried = [self._try(fraction * self.ranges) for fraction in fractions]
        near = [f for f, c in zip(fractions, tried, strict=True) if c.miss <= 0.2 * self._high]
        least = min([scale, *near]) / 1.04
        most = max([scale, *near]) * 1.04
        whole = np.unique(np.ceil(1 / np.geomspace(least, most, 40)))
        fractions = np.concatenate([1 / whole, np.geomspace(least, most, 300)])
        tried += [self._try(fraction * self.ranges) for fraction in fractions]
        return _best([centre, *tried])

    def improve(self, starts: list[Candidate]) -> list[Candidate]:
        """Climb from many shapes of ε, and give the more promising ones more moves; best first."""
        n_obj = len(self.ranges)
        # One fine axis among coarse ones is often best, and lies far from a shared fraction.
        shapes = [np.where(axis, 0.03, 1.0) for axis in np.eye(n_obj, dtype=bool)[self._free]]
        shapes += list(self._rng.lognormal(0, 0.6, size=(_RANDOM_STARTS, n_obj)))
        leaders = starts[:4] + [self._resize(starts[0].epsilon * shape) for shape in shapes]
        for count, moves in _ROUNDS:
            leaders = _best(leaders)
            leaders[:count] = [self._climb(leader, moves) for leader in leaders[:count]]
        return _best(leaders)

    def follow(self, epsilon: Floats, shapes: int, moves: int) -> Candidate:
        """A short search from an ε that suited similar points, and from `shapes` fresh starts."""
        spreads = self._rng.choice([0, 0.3, 1], size=(shapes, 1))
        fresh = self.ranges * self._rng.lognormal(0, spreads, size=(shapes, len(self.ranges)))
        leaders = [self._resize(epsilon)]
        scale = np.exp(np.mean(np.log(leaders[0].epsilon / self.ranges)[self._free]))
        leaders += [self._resize(scale * shape) for shape in fresh]
        return _best([self._climb(leader, moves) for leader in _best(leaders)[:2]])[0]

    def coarsest_keeping(self, size: int) -> Floats:
        """A large shared fraction with which the archive holds `size` points, its most."""
        bracket = Bracket(float(np.log(self._finest / self.ranges).min()) - 1, 0.0)
        while bracket.width > 0.02:
            epsilon = self._clip(math.exp(bracket.middle) * self.ranges)
            bracket.narrow(bracket.middle, too_fine=self.size_at(epsilon) >= size)
        return self._clip(math.exp(bracket.fine) * self.ranges)

    def kept(self, epsilon: Floats) -> Indices:
        """The rows that the archive keeps."""
        return self._grid.fill(epsilon).kept()

    @property
    def free(self) -> bool:
        """Whether there is any ε to find."""
        return bool(self._free.any())

    def _climb(self, leader: Candidate, moves: int) -> Candidate:
        free = np.flatnonzero(self._free)
        for _ in range(moves):
            step = np.zeros(len(self.ranges))
            moved = self._rng.permutation(free)[: (1, 2, len(free))[self._rng.integers(3)]]
            step[moved] = self._rng.normal(size=len(moved)) * 10 ** self._rng.uniform(-2.2, -0.3)
            trial = self._try(leader.epsilon * np.exp(step))
            for _ in range(2):  # let one objective make up for the change of size
                if trial.miss:
                    step = np.ones(len(self.ranges))
                    step[free[self._rng.integers(len(free))]] = trial.size / self._high
                    trial = self._try(trial.epsilon * step)
            if trial.rank <= leader.rank:
                leader = trial
        return leader

    def _resize(self, epsilon: Floats) -> Candidate:
        """Scale ε towards the wanted size: bracket it with growing steps, then bisect."""
        bracket = Bracket()
        shift = 0.0
        step = 0.2
        tried = []
        while bracket.width > 0.002 and abs(shift) < 500:
            tried.append(self._try(epsilon * math.exp(shift)))
            if not tried[-1].miss:
                break
            too_fine = tried[-1].size > self._high
            bracket.narrow(shift, too_fine)
            if bracket.closed:
                shift = bracket.middle
            else:
                shift += step if too_fine else -step
            step *= 1.5
        return _best(tried)[0]

    def _try(self, epsilon: Floats) -> Candidate:
        epsilon = self._clip(epsilon)
        occupancy = self._grid.fill(epsilon)
        miss = max(self._low - occupancy.size, occupancy.size - self._high, 0)
        self._least_miss = min(self._least_miss, miss)
        volume = self._volume(occupancy.kept()) if miss == self._least_miss else 0.0
        return Candidate(epsilon, occupancy.size, miss, volume)

    def _clip(self, epsilon: Floats) -> Floats:
        return np.minimum(np.maximum(epsilon, self._finest), self._coarsest)

    def _volume(self, rows: Indices) -> float:
        key = hash(tuple(rows.tolist()))
        if key not in self._volumes:
            points = self.scaled[rows]
            self._volumes[key] = (
                moocore.hypervolume(points, ref=REFERENCE)
                if self._exact and len(rows) <= self._high
                else moocore.hv_approx(points, ref=REFERENCE, nsamples=_DIRECTIONS)
            )
        return self._volumes[key]


def ranges_of(points: Floats) -> Floats:
    """Each objective's range; for one that is constant, its size, or else 1."""
    spans = np.ptp(points, axis=0)
    largest = np.abs(points).max(axis=0)
    return np.where(spans > 0, spans, np.where(largest > 0, largest, 1.0))


def _best(candidates: list[Candidate]) -> list[Candidate]:
    """Best first, and one of each outcome."""
    return sorted({c.rank: c for c in reversed(candidates)}.values(), key=lambda c: c.rank)
