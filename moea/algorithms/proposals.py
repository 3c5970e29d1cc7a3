"""The solutions that a `Proposer` has proposed, and that wait to be handed out."""

import numpy as np

from moea.algorithms.base import Context, Proposer


class Proposals:
    """A queue, because a proposer makes as many solutions at a time as suit it.

    Attributes:
        steps: How often the proposer has given solutions.
    """

    def __init__(self, proposer: Proposer, context: Context) -> None:
        self.proposer = proposer
        self.steps = 0
        self._context = context
        self._waiting = np.empty((0, len(context.bounds)))

    def __len__(self) -> int:
        return len(self._waiting)

    def take(self, count: int) -> np.ndarray:
        """The next ``count`` solutions, or fewer if the proposer gives no more."""
        while (missing := count - len(self)) > 0 and len(X := self.proposer.ask(missing)):
            X = self._context.clipped(X, "a proposer's ask must return")
            self._waiting = np.vstack([self._waiting, X])
            self.steps += 1
        X, self._waiting = np.split(self._waiting, [count])
        return X.copy()

    def discard(self, known: np.ndarray) -> None:
        """Drop the waiting solutions that the problem would take as one of ``known``."""
        keys = {x.tobytes() for x in known}
        decoded = self._context.decode(self._waiting)
        self._waiting = self._waiting[[x.tobytes() not in keys for x in decoded]]
