"""Boxes whose size follows the front's shape, after Pareto-adaptive ε-dominance.

The idea is that of Hernández-Díaz and others (Evolutionary Computation, 2007), as the paper's
Section III summarises it. The formulas are ours: see docs/evidence/survey.md.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from moea._kernels.elementary import exp, log, power
from moea._kernels.jit import bind, kernel, routine
from moea._kernels.simd import buffer, maximum
from moea.controls.base import Control, Selection, one_a_box
from moea.controls.pbe import usual_divisions
from moea.errors import real_number
from moea.operators.survival import Generation

MAX_SHAPE = 8.0


@routine
def _fit(Z: np.ndarray, scratch: np.ndarray, size: int) -> float:
    """The p for which half the solutions lie beyond the surface Σ z^p = 1, by bisection."""
    total = scratch[Z.shape[0]]
    for m in range(Z.shape[0]):
        row, logs = Z[m], scratch[m]
        for i in range(size):
            logs[i] = log(maximum(row[i], 1e-200))
    middle, step = 0.0, log(MAX_SHAPE) / 2
    for _ in range(8):
        shape = exp(middle)
        for i in range(size):
            total[i] = 0.0
        for m in range(Z.shape[0]):
            logs = scratch[m]
            for i in range(size):
                total[i] += exp(shape * logs[i])
        beyond = 0
        for i in range(size):
            beyond += total[i] > 1.0
        middle, step = middle + (step if 2 * beyond > size else -step), step / 2
    return exp(middle)


@kernel
def straighten(Z: np.ndarray, scratch: np.ndarray, given: float, size: int) -> float:
    """Replace each value x by the share of the curve x^p + y^p = 1 that lies before it.

    Length is the Manhattan one, (x + 1 - y) / 2. Returns p, which is fitted if ``given`` is 0.
    """
    shape = given if given > 0 else _fit(Z, scratch, size)
    for m in range(Z.shape[0]):
        row = Z[m]
        for i in range(size):
            rest = power(1.0 - power(row[i], shape), 1.0 / shape)
            row[i] = 0.5 * (row[i] + (1.0 - rest))
    return shape


@dataclass(frozen=True, kw_only=True)
class ParetoAdaptive(Control):
    """Narrow boxes where the front is steep in an objective, and wide ones where it is flat.

    Args:
        divisions: The boxes along each objective; by default about N fit on the front.
        shape: The p of the front Σ z^p = 1: below 1 convex, 1 linear, 2 a sphere. By default it
            is fitted in each generation.
    """

    name = "pa-eps"
    caveat = (
        "pa-eps is built from the paper's summary and is not its authors' algorithm: the family "
        "of curves, its fit, the spacing of the boxes and the host algorithm are our choices."
    )
    divisions: ArrayLike | None = None
    shape: float | None = None

    def check(self, n_obj: int, pop_size: int) -> None:
        usual_divisions(self.divisions, n_obj, pop_size)
        if self.shape is not None:
            real_number("shape", self.shape, 1 / MAX_SHAPE, MAX_SHAPE)

    def start(self, generation: Generation, state: np.ndarray) -> Selection:
        divisions, on_grid = one_a_box(generation, state)
        divisions[:] = usual_divisions(self.divisions, generation.n_obj, generation.size)
        scratch = buffer((generation.n_obj + 1, generation.Z.shape[1]))
        bend = bind(straighten, generation.Z, scratch, float(self.shape or 0), later=1)

        def select(size: int) -> int:
            bend(size)
            return on_grid(size)

        return Selection(divisions, select)
