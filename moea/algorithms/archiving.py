"""What the optimisers with an ε-box archive share."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from moea._kernels.jit import bind
from moea.algorithms.base import Algorithm, Context, Population
from moea.archives.incremental import BoxArchive, new_archive, offer_all
from moea.archives.regridding import FINEST, MAX_SIZE, Pace, Regridder, as_control
from moea.controls.base import Control, per_objective
from moea.errors import InputError, whole_number
from moea.operators.dominance import distinct_front_rows
from moea.operators.variation import PlatypusVariation, Variation
from moea.options import Configurable

_PAUSE = 0.1  # see `Pace`
_INTERVAL = 1.0
_RESERVE = 4  # times the size


@dataclass(frozen=True)
class Archiving(Algorithm):
    """An optimiser whose answer is an ε-box archive. Its ε is fixed, or set by a control."""

    absolute_epsilon: ArrayLike | None = None
    variation: Variation = field(default_factory=PlatypusVariation)
    control: str | Control | None = field(default=None, kw_only=True)
    size: int | None = field(default=None, kw_only=True)

    def check(self, n_obj: int, pop_size: int) -> None:
        if self.size is not None:
            whole_number("size", self.size, 1, MAX_SIZE)
        if self.absolute_epsilon is None:
            as_control(self.control).check(n_obj, pop_size)
        elif self.control is not None:
            raise InputError(
                f"give {self.name} absolute_epsilon or control, not both: a control sets ε itself"
            )
        else:
            per_objective("absolute_epsilon", self.absolute_epsilon, n_obj)

    def _parts(self) -> dict[str, Configurable]:
        """A control is one option, whether it is given by name or as an object."""
        return {name: part for name, part in super()._parts().items() if name != "control"}

    def _new_archive(self, context: Context) -> BoxArchive:
        if self.absolute_epsilon is None:
            return new_archive(len(context.bounds), np.full(context.n_obj, FINEST))
        epsilon = per_objective("absolute_epsilon", self.absolute_epsilon, context.n_obj)
        context.absolute_epsilon = epsilon
        return new_archive(len(context.bounds), epsilon)

    def _new_keeper(self, context: Context, pause: float = _PAUSE) -> "Keeper":
        if self.absolute_epsilon is not None:
            return Keeper(context, None)
        size = int(self.size or context.size)
        pace = Pace(pause, _INTERVAL)
        return Keeper(context, Regridder(as_control(self.control), size, pace, context.seed))


class Keeper:
    """Keeps one run's archive at its size. With a fixed ε it leaves the archive alone."""

    def __init__(self, context: Context, regridder: Regridder | None) -> None:
        self._context = context
        self._regridder = regridder
        self._reserve: list[Population] = []  # one population once there is any, the newest first

    @property
    def _is_last(self) -> bool:
        evaluation = self._context.evaluation
        return evaluation.count >= evaluation.budget

    def is_due(self, archive: BoxArchive) -> bool:
        """Whether `tend` would re-grid the archive now."""
        if self._regridder is None:
            return False
        return self._regridder.is_due(archive.size, self._context.evaluation.count, self._is_last)

    def tend(self, archive: BoxArchive, population: Population) -> BoxArchive:
        """Call between generations. It returns the archive, or a new one on another grid."""
        regridder, evaluation = self._regridder, self._context.evaluation
        if regridder is None or not self.is_due(archive):
            return archive
        from moea.archives.quick_search import QuickSearch  # it loads moocore

        known = Population.joined([_view(archive), population, *self._reserve])
        rows = np.flatnonzero(known.violation == archive.tally[1])
        rows = rows[distinct_front_rows(known.F[rows])]
        reserve = known[rows[: max(_RESERVE * regridder.size, archive.size + len(population))]]
        self._reserve = [reserve]
        self._context.reserves["archive"] = reserve.X
        kept = regridder.regrid(reserve.F, evaluation.count, QuickSearch, self._is_last)
        self._context.absolute_epsilon = epsilon = regridder.epsilon
        if epsilon is None:
            epsilon = np.full(len(archive.epsilon), FINEST)
        return extended(new_archive(archive.X.shape[1], epsilon), reserve[kept])


def extended(archive: BoxArchive, new: Population) -> BoxArchive:
    """The archive, or a larger copy, after it was offered these solutions."""
    archive = archive.with_room(len(new))
    F = np.ascontiguousarray(new.F.T)
    bind(offer_all, archive, new.X, F, new.violation, later=2)(0, len(new))
    return archive


def members(archive: BoxArchive, context: Context) -> Population:
    """A view of the archive, whose grid this also records if it has one."""
    view = _view(archive)
    if len(view) and context.absolute_epsilon is not None:
        ranges = np.maximum.reduce(view.F) - np.minimum.reduce(view.F)
        context.record_grid(np.maximum(ranges / archive.epsilon, 1), len(view), ranges)
    return view


def _view(archive: BoxArchive) -> Population:
    size = archive.size
    return Population(archive.X[:size], archive.F, archive.tally[1:].repeat(size))
