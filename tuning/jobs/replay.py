"""Resuming by replay: a search starts again from its seed, and stored trials answer at once."""

from collections import deque
from collections.abc import Sequence

from tuning.storage.records import Trial, config_key

Identity = tuple[str, str, int | None, int | None]


def identity(trial: Trial) -> Identity:
    """What two trials with the same result have in common."""
    task = trial.task
    position = trial.id if task.seed is None else None
    return config_key(task.config), task.instance, task.seed, position


class Diverged(Exception):
    """A replay needs a new trial, although it has passed a stored one without asking for it."""


class Replay:
    """One start of a search, and the stored trials that it is expected to ask for again."""

    def __init__(self, search: str = "", start: int = 1, stored: Sequence[Trial] = ()) -> None:
        self.search = search
        self.start = start
        self.next_position = 0  # a search may have stages, each of which numbers its trials from 0
        self.unasked = {identity(trial): trial for trial in stored}
        self._by_position = deque(sorted(self.unasked, key=lambda key: self.unasked[key].id))

    def check(self, position: int) -> None:
        """Raise `Diverged` if a stored trial up to this position has not been asked for.

        Later ones prove nothing: this one may have been under way when the job was stopped.
        """
        keys = self._by_position
        while keys and keys[0] not in self.unasked:
            keys.popleft()
        if keys and self.unasked[keys[0]].id <= position:
            raise Diverged
