"""What a configuration adds to a front's hypervolume, measured along rays from a reference point.

In k dimensions the hypervolume is proportional to the mean, over all directions, of the k-th power
of the distance from the reference point to the front (Zhang and Golovin, 2020). So some dozens of
rays value hundreds of children at once, for any k. With one objective they rank by its cost.
"""

import numpy as np

from tuning.tuners.goal import Goal

_RAYS = 96
_REFERENCE = 0.3  # of the front's extent, beyond its worst values
_LEAST_EXTENT = 0.3  # of a cost's spread, for a front that is still one point
_PENALTY = 10.0  # lengths of a ray, for each spread by which a limit is exceeded


class Rays:
    """Rays to the front of some `values`, which are costs on a scale like that of logarithms.

    The goal's limits are on that scale too, and `spreads` says how much each cost's values differ.
    With `linear`, volumes are those of the costs themselves.
    """

    def __init__(
        self,
        goal: Goal,
        values: np.ndarray,
        spreads: np.ndarray,
        rng: np.random.Generator,
        *,
        linear: bool,
    ) -> None:
        count = goal.n_objectives
        self._goal = goal
        self._spreads = spreads
        self._linear = linear and count > 1
        front = values[goal.front(values, np.zeros(values.shape)), :count]
        lowest = front.min(axis=0)
        highest = np.maximum(front.max(axis=0), lowest + _LEAST_EXTENT * spreads[:count])
        self._extent = self._on_scale(highest) - self._on_scale(lowest)
        self._reference = self._on_scale(highest) + _REFERENCE * self._extent
        directions = np.abs(rng.normal(size=(_RAYS if count > 1 else 1, count))) + 1e-9
        self._directions = directions / np.linalg.norm(directions, axis=1, keepdims=True)

    def lengths(self, values: np.ndarray) -> np.ndarray:
        """For each row and each ray, how far the row dominates it. Beyond a limit it is less."""
        objectives = self._on_scale(values[:, : self._goal.n_objectives])
        room = (self._reference - objectives) / self._extent
        lengths = (room.T[:, :, None] / self._directions.T[:, None, :]).min(axis=0)
        excess = (np.maximum(values - self._goal.limits, 0) / self._spreads).sum(axis=1)[:, None]
        if self._goal.n_objectives == 1:
            return lengths - _PENALTY / _LEAST_EXTENT * excess
        return lengths - _PENALTY * excess

    def merits(self, lengths: np.ndarray, reached: np.ndarray) -> np.ndarray:
        """The volume that each row adds to what is `reached`, or else minus its distance behind."""
        power = self._goal.n_objectives
        volumes = np.maximum(lengths, 0) ** power - np.maximum(reached, 0) ** power
        added = np.maximum(volumes, 0).mean(axis=1)
        return np.where(added > 0, added, np.minimum((lengths - reached).max(axis=1), 0))

    def best_subset(self, lengths: np.ndarray, most: int) -> list[int]:
        """Rows of the front, each the one that adds most to those before it."""
        rows = [int(np.maximum(lengths, 0).sum(axis=1).argmax())]
        if lengths.max() <= 0:
            return [int(lengths.max(axis=1).argmax())]
        while len(rows) < most:
            merits = self.merits(lengths, lengths[rows].max(axis=0))
            if merits.max() <= 0:
                break
            rows.append(int(merits.argmax()))
        return rows

    def _on_scale(self, values: np.ndarray) -> np.ndarray:
        return np.sinh(values.clip(-50, 50)) if self._linear else values
