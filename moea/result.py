"""What a run returns."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class History:
    """A row a generation. A row is NaN if that generation's selection used no grid.

    Attributes:
        divisions: The divisions in use, a column an objective.
        boxes: How many boxes the nondominated solutions occupied; for ``auto``, how many of those
            boxes no other dominated.
        fitness: Equation 3 for those divisions; for ``cogde``, the best ε-individual's fitness.
    """

    divisions: np.ndarray
    boxes: np.ndarray
    fitness: np.ndarray

    def __len__(self) -> int:
        return len(self.boxes)


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of `solve`.

    Attributes:
        X: The final nondominated solutions, a row each; no rows if none was feasible.
        F: Their objectives, in the problem's own signs and units.
        evaluations: How many solutions were evaluated.
        invalid: How many of them gave NaN or infinity, or raised, and so counted as infeasible.
        seconds: The time that the run took.
        divisions: The last grid in use; None if no generation needed one.
        absolute_epsilon: The sides of that grid's boxes in the objectives' own units.
    """

    X: np.ndarray
    F: np.ndarray
    evaluations: int
    invalid: int
    seconds: float
    history: History
    divisions: np.ndarray | None
    absolute_epsilon: np.ndarray | None

    @property
    def feasible(self) -> bool:
        """Whether the run found a feasible solution."""
        return len(self.F) > 0

    @property
    def epsilon(self) -> np.ndarray | None:
        """The sides of the last grid's boxes as fractions of each objective's range."""
        return None if self.divisions is None else 1 / self.divisions
