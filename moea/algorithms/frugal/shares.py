"""Each operator, and the models' choice, gets a share of the evaluations by its recent gains."""

import numpy as np

from moea.algorithms.frugal.variation import OPERATORS, SBX_FAR

MODELS = OPERATORS  # the source of a child that the models chose
_DECAY = 0.95  # of the sums, with each batch of results


class Shares:
    """Adaptive operator selection, from decaying sums of each source's gains and trials."""

    def __init__(self) -> None:
        self._gains = np.ones(MODELS + 1)
        self._trials = np.ones(MODELS + 1)
        self._gains[MODELS] = 4
        # The moving average of the gains, which shrink by orders of magnitude in a run.
        self._usual = 0.0

    def reward(self, sources: np.ndarray, gains: np.ndarray) -> None:
        """Note what a batch of children gained."""
        self._usual += (gains.mean() - self._usual) * (0.2 if self._usual else 1)
        relative = gains / (self._usual or 1)
        self._gains = _DECAY * self._gains + np.bincount(sources, relative, MODELS + 1)
        self._trials = _DECAY * self._trials + np.bincount(sources, None, MODELS + 1)

    def current(self) -> tuple[np.ndarray, float]:
        """The operators' shares of the children, and the models' share of the evaluations.

        SBX with a far mate has a large fixed part: it leaves local fronts, but too rarely for
        recent gains to show it.
        """
        rates = (self._gains + self._gains.sum() / self._trials.sum() + 1e-9) / (self._trials + 1)
        shares = 0.48 * rates[:MODELS] / rates[:MODELS].sum() + 0.12 / OPERATORS
        shares[SBX_FAR] += 0.4
        odds = (rates[MODELS] / (shares @ rates[:MODELS])) ** 2
        return shares, float(np.clip(odds / (1 + odds), 0.1, 0.85))
