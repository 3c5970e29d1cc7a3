"""The nondominated objectives among all that a run has evaluated, in bounded memory."""

import numpy as np

_KEPT = 20_000  # past this many nondominated points, a uniform sample stands for them
_MOST_CELLS = 2**19  # of the points that wait to be filtered


class EvaluatedFront:
    """Takes minimised objectives at little cost, and filters them when it is full or is read."""

    def __init__(self, n_obj: int, expected: int = 0) -> None:
        self._count = self._filtered = 0
        self._capacity = max(2 * _KEPT, _MOST_CELLS // n_obj)
        self._points = np.empty((min(max(expected, 256), self._capacity), n_obj))

    def add(self, F: np.ndarray, violation: np.ndarray) -> None:
        """Offer solutions, a row each. Only the feasible ones count."""
        if np.count_nonzero(violation):
            F = F[violation == 0]
        if self._count + len(F) > len(self._points):
            known = self.points if self._count >= self._capacity else self._points[: self._count]
            room = max(len(F), min(len(known), self._capacity - len(known)))
            self._points = np.concatenate([known, np.empty((room, F.shape[1]))])
        self._points[self._count : self._count + len(F)] = F
        self._count += len(F)

    @property
    def points(self) -> np.ndarray:
        """The distinct nondominated points so far."""
        if self._filtered < self._count:
            from moea.indicators import nondominated

            points = self._points[: self._count]
            rows = np.flatnonzero(nondominated(points))
            if len(rows) > _KEPT:
                sample = np.random.default_rng(0).choice(rows, _KEPT, replace=False)
                rows = np.union1d(sample, rows[points[rows].argmin(axis=0)])
            self._points, self._count, self._filtered = points[rows], len(rows), len(rows)
        return self._points[: self._count]

    def __getstate__(self) -> dict[str, object]:
        return {"_points": self.points} | {k: v for k, v in vars(self).items() if k != "_points"}
