"""Adaptive IBEA with the additive ε indicator (Zitzler and Künzli, PPSN 2004)."""

from dataclasses import dataclass

import numpy as np

from moea.algorithms.generational import Generational, Ranking
from moea.operators.indicator_fitness import ibea_order
from moea.operators.survival import Generation


@dataclass(frozen=True, kw_only=True)
class Ibea(Generational):
    """IBEA: the solution that the others come closest to dominating leaves, one at a time.

    It uses the additive ε indicator on objectives scaled to their ranges, and κ = 0.05.
    """

    name = "ibea"

    def ranking(self, both: Generation, state: np.ndarray) -> Ranking:
        return ibea_order(both.F, both.size, spared=np.zeros(2 * both.size, np.int64))
