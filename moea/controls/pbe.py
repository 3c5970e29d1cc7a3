"""A finer ε for the objectives that conflict most, after priority-based ε-dominance.

The idea is that of Bandyopadhyay, Chakraborty and Maulik (Information Sciences, 2015), as the
paper's Section III summarises it. The formulas are ours: see docs/evidence/survey.md.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from moea.controls.base import Control, Selection, one_a_box, per_objective
from moea.errors import whole_number
from moea.operators.boxes import MAX_DIVISIONS
from moea.operators.survival import Generation


def usual_divisions(given: ArrayLike | None, n_obj: int, size: int) -> np.ndarray:
    """``given``, checked, or else a grid in which a front fills about ``size`` boxes."""
    usual = max(2, math.ceil((size / 2) ** (1 / (n_obj - 1))))
    return per_objective("divisions", usual if given is None else given, n_obj)


def priorities(Z: np.ndarray) -> np.ndarray:
    """For each row, 1 less its mean correlation with the others; a constant row has none."""
    centred = Z - Z.mean(axis=1, keepdims=True)
    unit = centred / np.maximum(np.sqrt((centred**2).sum(axis=1, keepdims=True)), 1e-150)
    return np.asarray(1 - (unit * (unit.sum(axis=0) - unit)).sum(axis=1) / (len(Z) - 1))


@dataclass(frozen=True, kw_only=True)
class PriorityBased(Control):
    """Divides each objective in proportion to its priority. Two objectives have equal ones.

    Args:
        divisions: The boxes along an objective of mean priority; by default about N fit on the
            front.
        updates: For how many selections the priorities are updated; by default all.
    """

    name = "pbe"
    caveat = (
        "pbe is built from the paper's summary and is not its authors' algorithm: the formulas "
        "from correlation to priority and from priority to ε, and the host algorithm, are our "
        "choices."
    )
    divisions: ArrayLike | None = None
    updates: int | None = None

    def check(self, n_obj: int, pop_size: int) -> None:
        usual_divisions(self.divisions, n_obj, pop_size)
        if self.updates is not None:
            whole_number("updates", self.updates, 1, 10**9)

    def start(self, generation: Generation, state: np.ndarray) -> Selection:
        divisions, on_grid = one_a_box(generation, state)
        mean = usual_divisions(self.divisions, generation.n_obj, generation.size)
        left = self.updates or math.inf

        def select(size: int) -> int:
            nonlocal left
            if left:
                left -= 1
                priority = priorities(generation.Z[:, :size])
                (mean * (priority / priority.mean())).clip(1, MAX_DIVISIONS, out=divisions)
            return on_grid(size)

        return Selection(divisions, select)
