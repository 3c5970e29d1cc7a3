"""The results that an `Optimiser` with rules is told, which may have been rounded in a file."""

import numpy as np

from moea.errors import InputError
from moea.problems.rules import Rules, rounding_slack


class AskedDesigns:
    """The designs that await a result. Rounding may take one that is near a limit past it."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._awaited = np.empty((0, rules.problem.n_var))

    def add(self, X: np.ndarray) -> None:
        """Note designs that were handed out."""
        self._awaited = np.vstack([self._awaited, X])

    def match(self, points: np.ndarray, inside: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The told points as allowed designs, and which of those ``inside`` the bounds are such."""
        rules = self._rules
        slack = rounding_slack(rules.problem)
        points = points.copy()
        waiting = np.ones(len(self._awaited), bool)
        for row in np.flatnonzero(inside):
            gaps = np.abs(self._awaited - points[row])
            if len(near := np.flatnonzero(waiting & (gaps <= slack).all(axis=1))):
                nearest = near[gaps[near].sum(axis=1).argmin()]
                points[row] = self._awaited[nearest]
                waiting[nearest] = False
        admitted = inside & rules.admit(points)
        if not admitted.any():
            where = rules.problem.where(points[inside][0])
            raise InputError(f"tell takes no solution that breaks the {rules}, got {where}")
        self._awaited = self._awaited[waiting]
        return rules.project(points), admitted
