"""Notices a run in which hardly any evaluation meets a problem's `equalities`."""

import warnings

import numpy as np

from moea.evaluation.buffers import Evaluation

_MIN_EVALUATIONS = 20  # fewer say nothing
_MIN_FEASIBLE_SHARE = 0.1


class Starvation:
    """Counts a run's feasible evaluations, and passes them on to its observer."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._name = evaluation.problem.name
        self._observer = evaluation.observer
        self._made = 0
        self._feasible = 0
        evaluation.observer = self._observe

    def warn(self) -> None:
        """Point to `linear_equalities`, if the run has starved."""
        if self._made >= _MIN_EVALUATIONS and self._feasible < _MIN_FEASIBLE_SHARE * self._made:
            warnings.warn(
                f"Fewer than {_MIN_FEASIBLE_SHARE:.0%} of the evaluations of {self._name} were "
                "feasible, and a search seldom hits an equality. If its equalities are linear, as "
                "for shares that sum to 1, give them as linear_equalities=(A, b): every design "
                "then meets them.",
                stacklevel=2,
            )

    def _observe(self, X: np.ndarray, F: np.ndarray, violation: np.ndarray) -> None:
        self._made += int(np.count_nonzero(violation < np.inf))
        self._feasible += int(np.count_nonzero(violation == 0))
        if self._observer:
            self._observer(X, F, violation)
