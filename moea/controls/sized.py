"""The control that searches for the ε with which an archive has its size and most hypervolume."""

from dataclasses import dataclass

import numpy as np

from moea.controls.base import Control, EpsilonSearch


@dataclass(frozen=True)
class Sized(Control):
    """Scales the present ε to the size, and climbs from there. It is for archives only."""

    name = "sized"

    def choose_epsilon(
        self,
        search: EpsilonSearch,
        size: int,
        present: np.ndarray | None,
        thorough: bool,
        rng: np.random.Generator,
    ) -> np.ndarray:
        start = search.ranges / size if present is None else present
        found = search.follow(start, *(search.THOROUGH if thorough else search.BRIEF))
        if not thorough and abs(found.size - size) > size // 10:
            found = search.follow(found.epsilon, *search.THOROUGH)
        return found.epsilon
