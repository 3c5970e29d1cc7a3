"""What an ε control is."""

import copy
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from moea._kernels.jit import bind
from moea.errors import InputError
from moea.operators.boxes import MAX_DIVISIONS, Grid, new_grid, select_on_grid
from moea.operators.survival import Generation
from moea.options import Configurable

_RANGES = {
    "divisions": (1.0, float(MAX_DIVISIONS)),
    "epsilon": (1 / MAX_DIVISIONS, 1.0),
    "absolute_epsilon": (1e-300, 1e300),
}


class Selection(NamedTuple):
    """A control at work in one run.

    ``select(size)`` reads the first ``size`` columns of the generation's ``Z``, fills its
    ``chosen``, leaves the grid that it used in ``divisions`` and returns the boxes occupied.
    """

    divisions: np.ndarray
    select: Callable[[int], int]


class TriedEpsilon(Protocol):
    """An ε in own units, and how many points an archive keeps with it."""

    @property
    def epsilon(self) -> np.ndarray: ...

    @property
    def size(self) -> int: ...


class EpsilonSearch(Protocol):
    """What an archive lends its control: its nondominated points, on which to try any ε."""

    ranges: np.ndarray  # of each objective, in own units
    scaled: np.ndarray  # a row a point, from 0 (best) to 1
    BRIEF: tuple[int, int]  # `follow`'s shapes and moves for a short search
    THOROUGH: tuple[int, int]  # and for a long one

    def size_at(self, epsilon: np.ndarray) -> int:
        """The archive's size under an ε."""

    def follow(self, epsilon: np.ndarray, shapes: int, moves: int) -> TriedEpsilon:
        """The best ε found from this one and from `shapes` fresh starts."""


class Control(Configurable):
    """Sets ε whenever more solutions are nondominated than can stay.

    It works in `EpsilonMoea`, and as the ``control`` of `EpsMoea`, `EpsNsga2` and `SizedArchive`.
    Override `choose_divisions`. Each run has its own copy of the control, which may keep state.
    """

    def __init_subclass__(cls) -> None:
        """A parent's compiled shortcuts know nothing of a new `choose_divisions`: drop them."""
        super().__init_subclass__()
        for shortcut in ("start", "choose_epsilon"):
            nearest = next(k for k in cls.__mro__ if {shortcut, "choose_divisions"} & {*vars(k)})
            if shortcut not in vars(nearest):
                setattr(cls, shortcut, getattr(Control, shortcut))

    def choose_divisions(self, front: np.ndarray, size: int, rng: np.random.Generator) -> ArrayLike:
        """The boxes along each objective (1 / ε), or one number for all.

        ``front`` has a row for each nondominated solution, scaled to run from 0 (best) to 1. One
        solution of each box survives, and a random trim or fill makes them ``size``. An archive
        neither trims nor fills, and it also drops the boxes that others dominate.
        """
        raise InputError(f"{self.name} must define choose_divisions(self, front, size, rng)")

    def choose_epsilon(
        self,
        search: EpsilonSearch,
        size: int,
        present: np.ndarray | None,
        thorough: bool,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """An archive's next ε in own units; by default the ranges over `choose_divisions`."""
        chosen = self.choose_divisions(search.scaled.copy(), size, rng)
        return search.ranges / per_objective("divisions", chosen, len(search.ranges))

    def start(self, generation: Generation, state: np.ndarray) -> Selection:
        """Set up one run. Compiled controls override this, and so stay out of Python."""
        own, rng = copy.deepcopy(self), np.random.default_rng([int(state[0]), 1])
        divisions, on_grid = one_a_box(generation, state)

        def select(size: int) -> int:
            chosen = own.choose_divisions(generation.Z[:, :size].T.copy(), generation.size, rng)
            divisions[:] = per_objective("divisions", chosen, generation.n_obj)
            return on_grid(size)

        return Selection(divisions, select)

    def start_ranking(self, generation: Generation) -> Callable[[int, int], np.ndarray] | None:
        """Optional: how one run selects when all its nondominated solutions fit.

        The call ``rank(size, count)`` reads ``count`` columns of ``Z``, the first ``size`` of them
        nondominated, and returns the survivors, best first. They mate by binary tournaments. With
        None, the paper's rule adds the nearest dominated solutions, and mating is at random.
        """
        return None


def one_a_box(generation: Generation, state: np.ndarray, grid: Grid | None = None) -> Selection:
    """Algorithm 4, lines 25 to 40, on whatever the selection's ``divisions`` then holds."""
    divisions, winners = np.zeros(generation.n_obj), np.zeros_like(generation.order)
    grid = grid or new_grid(generation.n_obj, 2 * generation.size)
    arguments = generation.Z, divisions, grid, winners, generation.chosen, state
    return Selection(divisions, bind(select_on_grid, *arguments, later=1))


def per_objective(name: str, given: ArrayLike, n_obj: int) -> np.ndarray:
    """ε in the form ``name``, checked, with a value for each objective."""
    try:
        values = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, got {given!r}") from None
    if values.shape not in ((), (n_obj,)):
        raise InputError(
            f"{name} needs one value for each of the {n_obj} objectives, or a single number for "
            f"all; got {values.size}: {values.tolist()}"
        )
    low, high = _RANGES[name]
    for value in values.flat:
        if not low <= value <= high:
            hint = ""
            if name == "epsilon" and value > 1:
                hint = "; it is a fraction of the range, and absolute_epsilon takes own units"
            raise InputError(
                f"{name} must be positive, from {low:g} to {high:g}, got {value:g}{hint}"
            )
    return np.full(n_obj, values)
