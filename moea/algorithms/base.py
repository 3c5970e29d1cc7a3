"""What `solve` gives an algorithm, and what it gets back."""

from dataclasses import dataclass

import numpy as np

from moea.problems.evaluation import Evaluation


@dataclass(frozen=True)
class Run:
    """One run's problem, size and random stream."""

    evaluation: Evaluation
    pop_size: int
    generations: int
    state: np.ndarray

    def start(self, X: np.ndarray, F: np.ndarray, violation: np.ndarray) -> None:
        """Draw and evaluate the first generation, into the first ``pop_size`` places."""
        lower, upper = self.evaluation.bounds.T
        unit = np.random.default_rng([int(self.state[0]), 0]).random((self.pop_size, len(lower)))
        X[: self.pop_size] = np.minimum(lower + unit * (upper - lower), upper)
        self.evaluation.bind(X[: self.pop_size], F, violation, 0)()


@dataclass(frozen=True)
class Final:
    """The last population, minimised and with a row a solution, and the grids on the way to it."""

    X: np.ndarray
    F: np.ndarray
    violation: np.ndarray
    divisions: np.ndarray | None = None
    boxes: np.ndarray | None = None
    ranges: np.ndarray | None = None  # the objectives' ranges that the last grid divided
