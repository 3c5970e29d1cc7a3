"""What a tuner aims at when a run has several costs: which are minimised, and which bounded."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tuning.checks import whole_number
from tuning.errors import InputError

MARGIN = 1.65  # standard errors between a recommended configuration and a limit
_COMPARED_BITS = 42  # of a mean's 53; the rest depend on the order of its sum

Costs = tuple[float, ...]
Cost = float | Sequence[float]  # of one run, as a job tells it


@dataclass(frozen=True)
class Goal:
    """Minimise the means of the first `n_objectives` costs, and keep each within its limit."""

    limits: Costs = (math.inf,)
    n_objectives: int = 1

    @classmethod
    def of(cls, n_costs: int, limits: Sequence[float] | None, n_objectives: int | None) -> "Goal":
        """By default no cost has a limit, and all are minimised."""
        count = whole_number("n_costs", n_costs, 1)
        bounds = (math.inf,) * count if limits is None else tuple(map(float, limits))
        if len(bounds) != count or not all(bound > -math.inf for bound in bounds):
            raise InputError(f"limits must be {count} numbers, one for each cost, got {limits!r}")
        minimised = count if n_objectives is None else n_objectives
        return cls(bounds, whole_number("n_objectives", minimised, 1, count))

    @property
    def n_costs(self) -> int:
        """How many costs a run has."""
        return len(self.limits)

    def costs_of(self, cost: Cost) -> Costs:
        """A run's costs. If one is not finite then the run has failed, and all are infinite."""
        costs = tuple(map(float, cost if isinstance(cost, Sequence | np.ndarray) else [cost]))
        if not all(map(math.isfinite, costs)):
            return (math.inf,) * self.n_costs
        if len(costs) != self.n_costs:
            raise ValueError(f"a run has {self.n_costs} costs, got {cost!r}")
        return costs

    def front(self, means: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """The nondominated rows within the limits, by their first cost; or else the closest row.

        The best of many estimates near a limit is often within it by luck. So a row must keep a
        margin to the limits, unless none does.
        """
        import moocore

        means = _rounded(means)
        for upper in (means + MARGIN * errors, means):
            rows = np.flatnonzero(self.within(upper))
            if len(rows):
                rows = rows[np.argsort(means[rows, 0], kind="stable")]
                if self.n_objectives == 1:
                    return rows[:1]
                return rows[moocore.is_nondominated(means[rows, : self.n_objectives])]
        return np.argsort(self.excess(means), kind="stable")[:1]

    def within(self, means: np.ndarray) -> np.ndarray:
        """Whether each row meets all limits."""
        return np.all(_rounded(means) <= _rounded(np.array(self.limits)), axis=1)

    def excess(self, means: np.ndarray) -> np.ndarray:
        """How far each row is beyond the limits, as a sum of fractions of them."""
        units = [abs(limit) if 0 < abs(limit) < math.inf else 1 for limit in self.limits]
        return (np.maximum(means - self.limits, 0) / units).sum(axis=1)


def _rounded(values: np.ndarray) -> np.ndarray:
    """Without their last bits, so that equal means tie with each other and with a limit."""
    fractions, exponents = np.frexp(values)
    return np.ldexp(np.round(np.ldexp(fractions, _COMPARED_BITS)), exponents - _COMPARED_BITS)
