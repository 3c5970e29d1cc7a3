"""When an ε-box archive gets a new ε from its control.

An archive forgets all but one point a box. So whoever re-grids it keeps a reserve of nondominated
points, on which the control tries its ε, and from which the archive is filled again.
"""

import copy
import inspect
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from moea.controls.base import Control
from moea.controls.cogde import Cogde
from moea.controls.sized import Sized
from moea.errors import InputError, unknown

if TYPE_CHECKING:
    from moea.archives.search import SizeSearch

MAX_SIZE = 10_000
FINEST = 1e-150  # values are divided by ε
CONTROLS: dict[str, Control] = {"sized": Sized(), "cogde": Cogde()}
DEFAULT_CONTROL = "sized"  # docs/evidence/controls.md compares them


def as_control(control: Any) -> Control:
    """The control of an archive, from its name, its class or itself. None is the default."""
    if control is None:
        control = DEFAULT_CONTROL
    if isinstance(control, str):
        if control.lower() not in CONTROLS:
            raise unknown("control", control, CONTROLS)
        return CONTROLS[control.lower()]
    if inspect.isclass(control) and issubclass(control, Control):
        try:
            control = control()
        except TypeError as error:
            raise InputError(f"give an instance of {control.__name__}: {error}") from None
    if not isinstance(control, Control):
        raise InputError(f"control must be sized, cogde or a moea.Control, got {control!r:.99}")
    kind = type(control)
    if (kind.choose_divisions, kind.choose_epsilon) == (
        Control.choose_divisions,
        Control.choose_epsilon,
    ):
        raise InputError(
            f"{control.name} cannot control an archive, because it does not define "
            "choose_divisions(self, front, size, rng); sized and cogde can"
        )
    return control


class Pace(NamedTuple):
    """How often an archive is re-gridded, in shares of the points that it has seen so far."""

    pause: float  # after any re-gridding, so long a drift in size is borne
    interval: float  # between two thorough searches


class Regridder:
    """One archive's control: asked when the size drifts by over 10%, and now and then besides.

    Attributes:
        epsilon: In the objectives' own units. None while there are so few points that all stay.
    """

    def __init__(self, control: Control, size: int, pace: Pace, seed: int = 0) -> None:
        self.size = size
        self.epsilon: np.ndarray | None = None
        self._control = copy.deepcopy(control)
        self._pace = pace
        self._rng = np.random.default_rng([seed, 2])
        self._next_thorough = 0
        self._quiet_until = 0

    @property
    def most(self) -> int:
        """The largest size that fits."""
        return self.size + self.size // 10

    def fits(self, held: int) -> bool:
        """Whether an archive of so many points is within 10% of the size."""
        return abs(held - self.size) <= self.size // 10

    def is_due(self, held: int, seen: int, last: bool = False) -> bool:
        """Whether to re-grid an archive that holds ``held`` of the ``seen`` points offered.

        The ``last`` time, at the end of a run, is always due, and its search is thorough.
        """
        if self.epsilon is None:
            return held > self.most
        drifted = not self.fits(held) and seen >= self._quiet_until
        return last or drifted or seen >= self._next_thorough

    def regrid(
        self, points: np.ndarray, seen: int, kind: "type[SizeSearch]", last: bool = False
    ) -> np.ndarray:
        """Set `epsilon` for distinct nondominated ``points``, and return the rows that it keeps."""
        if len(points) <= self.most:
            self.epsilon = None
            return np.arange(len(points))
        thorough = last or seen >= self._next_thorough
        slack = self.size // (10 if last else 20)  # before the end, leave room to drift
        search = kind.around(points, self.size, slack, seed=seen)
        chosen = self._control.choose_epsilon(search, self.size, self.epsilon, thorough, self._rng)
        self.epsilon = np.maximum(chosen, FINEST)
        kept = search.kept(self.epsilon)
        if thorough:  # ever more rarely, as a search settles
            self._next_thorough = seen + self.size + int(seen * self._pace.interval)
        if self.fits(len(kept)):
            self._quiet_until = max(self._quiet_until, seen + int(seen * self._pace.pause))
        else:  # no ε may give this size: do not try at each point
            self._quiet_until = min(self._next_thorough, seen + self.size + seen // 10)
        return kept
