"""Notices a run that can hardly find a design that meets a problem's `equalities`."""

import warnings

import numpy as np

from moea.evaluation.buffers import Evaluation

# So many are a random sample even in `frugal`, whose initial design is the smallest. A starved run
# makes many feasible ones later, all beside its first.
_FIRST_EVALUATIONS = 8
_MIN_FEASIBLE = 2


class Starvation:
    """Keeps the violations of a run's first evaluations, and passes all on to its observer."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._name = evaluation.problem.name
        self._observer = evaluation.observer
        self._violations: list[float] = []  # of the evaluations that did not fail
        evaluation.observer = self._observe

    def warn(self) -> None:
        """Point to `linear_equalities`, if the run has starved."""
        first = self._violations[:_FIRST_EVALUATIONS]
        if len(first) == _FIRST_EVALUATIONS and first.count(0) < _MIN_FEASIBLE:
            warnings.warn(
                f"Hardly any of the first evaluations of {self._name} was feasible. A search "
                "seldom hits an equality, and stays near the first design that does, so the front "
                "may be poor. If the equalities are linear, as for shares that sum to 1, give them "
                "as linear_equalities=(A, b): every design then meets them.",
                stacklevel=2,
            )

    def _observe(self, X: np.ndarray, F: np.ndarray, violation: np.ndarray) -> None:
        if len(self._violations) < _FIRST_EVALUATIONS:
            self._violations += violation[violation < np.inf].tolist()
        if self._observer:
            self._observer(X, F, violation)
