"""Find the ε with which an ε-dominance archive thins a front to a wanted size."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral, Real

import moocore
import numpy as np
from numpy.typing import ArrayLike

from moea import indicators
from moea.archives.epsilon_box import BoxGrid, Floats, Indices
from moea.archives.outliers import is_outlier
from moea.archives.search import Candidate, SizeSearch, ranges_of
from moea.epsilon.round_search import RoundSearch
from moea.epsilon.rounding import MAX_DIGITS
from moea.errors import InputError, whole_number

__all__ = ["Thinning", "find_epsilon"]

_TOLERANCE_PERCENT = 5  # by which the size may be missed
_LARGEST_VALUE = 1e150  # the archive squares distances
_FINALISTS = 4  # of each search, which are ranked again by the reported hypervolume
_MIN_DIRECTIONS = 1 << 10  # for an estimated hypervolume
_MAX_DIRECTIONS = 1 << 14
_POINTS_TIMES_DIRECTIONS = 1 << 28  # bounds the time of one estimate


@dataclass(frozen=True, eq=False)
class Thinning:
    """An ε in the objectives' own units, and what an archive keeps with it.

    `indices` are the rows kept, out of `nondominated` distinct nondominated ones. `hypervolume`
    is theirs, in the box of those nondominated points; `full_hypervolume` is that of all points,
    and `shared_hypervolume` that of the best shared fraction of the ranges (None if none gave as
    good a size). `exact` is False if any of the three is an estimate. `reason` says why `kept`
    is not within 5% of the size asked for, and is None if it is. `outliers` are the nondominated
    rows that were set aside as penalties or far outliers: they count in no range or hypervolume.

    A search with `digits` also tells how the size would hold in another run. `size_range` has the
    least and the most points kept when the grid shifts. `supported_size` is `kept`, or less if
    the points are too sparse to show what a denser front would keep; `caution` then says so.
    """

    absolute_epsilon: tuple[float, ...]
    indices: Indices
    nondominated: int
    hypervolume: float
    full_hypervolume: float
    shared_hypervolume: float | None
    exact: bool
    reason: str | None
    size_range: tuple[int, int] | None = None
    supported_size: int | None = None
    caution: str | None = None
    outliers: tuple[int, ...] = ()

    @property
    def kept(self) -> int:
        """The number of points that the archive keeps."""
        return len(self.indices)

    @property
    def archive_epsilon(self) -> tuple[float, ...]:
        """The ε to use: `absolute_epsilon`, which is round if it was found with `digits`."""
        return self.absolute_epsilon


def find_epsilon(
    F: ArrayLike,
    size: int = 100,
    *,
    maximize: Sequence[bool] | None = None,
    fixed: Mapping[int, float] | None = None,
    seed: int = 1,
    digits: int | None = None,
    quick: bool = False,
) -> Thinning:
    """Search for the ε that keeps `size` points of `F`, give or take 5%.

    `F` has a row a point, in its own signs and units; dominated and repeated rows are fine.
    `maximize` has one bool an objective. `fixed` maps an objective's index to an ε that is not
    to be searched. Platypus's `EpsilonBoxArchive`, given the result's ε and the rows in order,
    keeps exactly the rows `indices`.

    With `digits`, the ε is for the next run: it has that many significant digits, its size holds
    when the grid shifts or the points are resampled, and `seed` plays no part. With too few
    points it is the coarsest that keeps them. `quick` shortens that search, and leaves the
    hypervolumes NaN. Without `digits`, the ε keeps the most hypervolume of these very points.

    >>> line = [[x, 1000 - x] for x in range(1001)]
    >>> find_epsilon(line, size=10).kept
    10
    >>> find_epsilon([[k / 10, 1 - k / 10] for k in range(11)], digits=2).archive_epsilon
    (0.099, 0.099)
    """
    front = Thinner(F, maximize)
    for name, value, least in (("size", size, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or isinstance(value, bool) or value < least:
            raise InputError(f"{name} must be a whole number of at least {least}, got {value!r}")
    if digits is not None:
        return front.for_next_run(int(size), fixed or {}, digits, quick)
    if quick:
        raise InputError("quick shortens the search for round values, so it needs digits")
    return front.for_these_points(int(size), fixed or {}, seed)


class Thinner:
    """Points whose front and hypervolume are worked out once, for any number of searches."""

    def __init__(self, F: ArrayLike, maximize: Sequence[bool] | None = None) -> None:
        self._points = _minimised(F, maximize)
        self._front_rows = np.flatnonzero(indicators.nondominated(self._points))
        self.front = self._points[self._front_rows]
        far = is_outlier(self.front)
        self._outliers = self._front_rows[far]
        self.usual = self.front[~far]  # the front without its outliers
        self._box = self.usual.min(axis=0), self.usual.max(axis=0)
        self._exact = indicators.is_exact(*self.front.shape)

    def for_these_points(self, size: int, fixed: Mapping[int, float], seed: int) -> Thinning:
        """The ε that keeps the most hypervolume, with as many digits as that takes."""
        held = _fixed_values(fixed, self._points)
        low, high = _band(size)
        search = SizeSearch(self.front, held, low, high, seed)
        shared_volume = None
        # Without fixed values, a fine enough ε keeps the whole front.
        most = len(self.front) if np.isnan(held).all() else search.largest_size()
        if most <= high or not search.free:
            epsilon = search.coarsest_keeping(most)
        else:
            shared = search.shared()
            finalists = search.improve(shared)[:_FINALISTS] + shared[:_FINALISTS]
            # The search may have ranked by an estimate; the last word goes to the reported measure.
            miss = min(candidate.miss for candidate in finalists)
            volumes = {c: self._volume(search, c) for c in finalists if c.miss == miss}
            epsilon = max(volumes, key=volumes.__getitem__).epsilon
            shared_volume = max((volumes[c] for c in shared if c in volumes), default=None)
        found = self._thinning(_fewest_digits(epsilon, np.isnan(held), search), held, size)
        return self._measured(found, shared_volume)

    def for_next_run(
        self, size: int, fixed: Mapping[int, float], digits: int, quick: bool = False
    ) -> Thinning:
        """A round ε whose size holds when the grid shifts or the points are resampled."""
        held = _fixed_values(fixed, self._points)
        low, high = _band(size)
        digits = whole_number("digits", digits, 1, MAX_DIGITS)
        search = RoundSearch(self.front, held, low, high, digits)
        shared_volume = None
        # The finest grid is the slowest to fill, and a large front needs it only if ε is fixed.
        plenty = len(self.front) > 2 * high and np.isnan(held).all()
        most = len(self.front) if plenty else search.largest_size()
        if most <= high or not search.free:
            epsilon = search.coarsest_keeping(most)
        else:
            best, shared = search.steadiest(quick)
            epsilon = best.epsilon
            if shared.miss == best.miss and not quick:
                shared_volume = self._volume(search, shared)
        found = self._thinning(epsilon, held, size)
        sizes = [found.kept, *search.shifted_sizes(epsilon, 6 if quick else 12)]
        reason = found.reason
        caution = None
        supported = found.kept
        if reason and found.kept == most and np.isnan(held).all():
            reason = (
                f"{_only(most)}, which supports no size above {most}. This is the coarsest ε that "
                f"keeps {'it' if most == 1 else 'them'}, and a run that finds more points may keep "
                "many more"
            )
        elif (supported := search.supported_size(epsilon)) < found.kept:
            caution = (
                f"{len(self.front)} nondominated points are few for this size, so a "
                f"run that finds more will keep more with this ε. They support a size of about "
                f"{supported}"
            )
        found = replace(
            found,
            reason=reason,
            size_range=(min(sizes), max(sizes)),
            supported_size=supported,
            caution=caution,
        )
        return found if quick else self._measured(found, shared_volume)

    def share(self, indices: Indices) -> float:
        """The share of the front's hypervolume that these rows hold."""
        return self._comparable_volume(self._scored(indices)) / self._whole

    def _scored(self, indices: Indices) -> Floats:
        return self._points[indices[~np.isin(indices, self._outliers)]]

    @cached_property
    def _whole(self) -> float:
        return self._comparable_volume(self.usual)

    def _comparable_volume(self, points: Floats) -> float:
        if self._exact or not len(points):
            return indicators.hypervolume(points, *self._box)
        # Estimates along the same directions err alike, so their ratio needs few of them.
        affordable = _POINTS_TIMES_DIRECTIONS // len(self.front)
        directions = min(max(affordable, _MIN_DIRECTIONS), _MAX_DIRECTIONS)
        scaled = (points - self._box[0]) / ranges_of(self.usual)
        return moocore.hv_approx(scaled, ref=indicators.REFERENCE, nsamples=directions)

    def _volume(self, search: SizeSearch, candidate: Candidate) -> float:
        rows = self._front_rows[search.kept(candidate.epsilon)]
        return indicators.hypervolume(self._scored(rows), *self._box)

    def _thinning(self, epsilon: Floats, held: Floats, size: int) -> Thinning:
        indices = BoxGrid(self._points).fill(epsilon).kept()
        low, high = _band(size)
        fits = low <= len(indices) <= high
        return Thinning(
            absolute_epsilon=tuple(epsilon.tolist()),
            indices=indices,
            nondominated=len(self.front),
            hypervolume=math.nan,
            full_hypervolume=math.nan,
            shared_hypervolume=None,
            exact=self._exact,
            reason=None if fits else _reason(self.front, held, len(indices), size),
            outliers=tuple(self._outliers.tolist()),
        )

    def _measured(self, found: Thinning, shared_volume: float | None) -> Thinning:
        volume = indicators.hypervolume(self._scored(found.indices), *self._box)
        full = self._whole if self._exact or not volume else volume / self.share(found.indices)
        return replace(
            found, hypervolume=volume, full_hypervolume=full, shared_hypervolume=shared_volume
        )


def _band(size: int) -> tuple[int, int]:
    slack = size * _TOLERANCE_PERCENT // 100
    return size - slack, size + slack


def _fewest_digits(epsilon: Floats, free: np.ndarray, search: SizeSearch) -> Floats:
    """Round each ε as far as it goes without changing which points stay."""
    kept = search.kept(epsilon)
    for j in np.flatnonzero(free):
        for digits in range(1, 17):
            rounded = epsilon.copy()
            rounded[j] = float(f"{epsilon[j]:.{digits}g}")
            if np.array_equal(search.kept(rounded), kept):
                epsilon = rounded
                break
    return epsilon


def _only(count: int) -> str:
    points = "is only 1 point" if count == 1 else f"are only {count} points"
    return f"there {points} once dominated and repeated ones are left out"


def _reason(front: Floats, held: Floats, kept: int, size: int) -> str:
    if kept == len(front) < size:
        return _only(kept)
    if not np.isnan(held).any():
        return "every ε is fixed"
    if not np.isnan(held).all():
        return f"with the fixed ε, no value tried for the others came nearer than {kept} points"
    if kept > size and ((front.min(axis=0) < 0) & (front.max(axis=0) >= 0)).any():
        return (
            f"no ε tried came nearer than {kept} points: "
            "values on either side of zero never share a box"
        )
    return f"no ε tried came nearer than {kept} points: the archive's size jumps as ε changes"


def _minimised(F: ArrayLike, maximize: Sequence[bool] | None) -> Floats:
    points = indicators.as_front("F", F)
    n_points, n_obj = points.shape
    if not n_points:
        raise InputError("F holds no point")
    if not 2 <= n_obj <= indicators.MAX_OBJECTIVES:
        raise InputError(f"a front needs 2 to {indicators.MAX_OBJECTIVES} objectives, got {n_obj}")
    if (largest := np.abs(points).max()) > _LARGEST_VALUE:
        raise InputError(f"values must lie within ±{_LARGEST_VALUE:g}, got {largest:g}")
    if maximize is None:
        return points
    flags = np.asarray(maximize)
    if flags.dtype != bool or flags.shape != (n_obj,):
        raise InputError(
            f"maximize needs True or False for each of the {n_obj} objectives, got {maximize!r}"
        )
    return np.where(flags, -points, points)


def _fixed_values(fixed: Mapping[int, float], points: Floats) -> Floats:
    n_obj = points.shape[1]
    if not isinstance(fixed, Mapping):
        raise InputError(f"fixed must map an objective's index to its ε, got {fixed!r}")
    held = np.full(n_obj, np.nan)
    for index, value in fixed.items():
        if not isinstance(index, Integral) or not 0 <= index < n_obj:
            raise InputError(
                f"a key of fixed must be an index from 0 to {n_obj - 1}, got {index!r}"
            )
        if not isinstance(value, Real) or not 0 < value < math.inf:
            raise InputError(f"a fixed ε must be a positive number, got {value!r}")
        if np.abs(points[:, index]).max() * 1e-280 > value:
            raise InputError(f"the fixed ε {value!r} is too small for its objective's values")
        held[index] = value
    return held
