"""A fixed ε: the paper's "Evoca GDE-MOEA"."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from moea.controls.base import Control, Selection, one_a_box, per_objective
from moea.errors import InputError
from moea.operators.boxes import MAX_DIVISIONS
from moea.operators.survival import Generation


@dataclass(frozen=True, kw_only=True)
class Static(Control):
    """One pass over a fixed grid, then a random trim or fill. Takes ε in exactly one form.

    Args:
        divisions: The boxes along each objective's current range.
        epsilon: A box's sides as fractions of those ranges.
        absolute_epsilon: A box's sides in the objectives' own units.
    """

    name = "static"
    divisions: ArrayLike | None = None
    epsilon: ArrayLike | None = None
    absolute_epsilon: ArrayLike | None = None

    @property
    def revision(self) -> int:
        """Revision 1 of `absolute_epsilon` misplaced values on the walls of boxes."""
        return 1 if self.absolute_epsilon is None else 2

    def check(self, n_obj: int, pop_size: int) -> None:
        self._given(n_obj)

    def start(self, generation: Generation, state: np.ndarray) -> Selection:
        form, values = self._given(generation.n_obj)
        divisions, on_grid = one_a_box(generation, state)
        divisions[:] = 1 / values if form == "epsilon" else values

        def on_absolute_grid(size: int) -> int:
            """Boxes floor(value / ε), as in Platypus. The clip keeps values off the walls."""
            spread = generation.extent[1]
            widths = np.where(spread > 0, np.maximum(values, spread / MAX_DIVISIONS), np.inf)
            divisions[:] = np.where(spread > 0, np.maximum(spread / widths, 1e-300), 1.0)
            places = generation.F[:, generation.order[:size]] / widths[:, None]
            first = np.floor(places.min(axis=1, keepdims=True))
            boxes = np.floor(places) - first
            inside = np.clip(places - first, boxes * (1 + 1e-15), (boxes + 1) * (1 - 1e-15))
            generation.Z[:, :size] = inside / divisions[:, None]
            return on_grid(size)

        return Selection(divisions, on_absolute_grid if form == "absolute_epsilon" else on_grid)

    def _given(self, n_obj: int) -> tuple[str, np.ndarray]:
        """The one form in which ε was given, and its value for each objective."""
        given = {name: value for name, value in self.options.items() if value is not None}
        if len(given) != 1:
            raise InputError(
                "static needs exactly one of divisions, epsilon and absolute_epsilon, got "
                + (" and ".join(given) or "none")
            )
        ((name, value),) = given.items()
        return name, per_objective(name, value, n_obj)
