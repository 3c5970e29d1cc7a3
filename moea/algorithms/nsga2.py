"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002)."""

from dataclasses import dataclass

import numpy as np

from moea.algorithms.generational import Generational, Ranking
from moea.operators.ranking import nsga2_order
from moea.operators.survival import Generation


@dataclass(frozen=True, kw_only=True)
class Nsga2(Generational):
    """NSGA-II: solutions rank by their nondominated front, and within it by crowding distance."""

    name = "nsga2"

    def ranking(self, both: Generation, state: np.ndarray) -> Ranking:
        return nsga2_order(both.F, both.size)
