"""Whether a user's function is cheap enough to be called without care."""

from collections.abc import Iterable, Iterator
from time import perf_counter
from typing import Any

SLOW = 1e-3  # seconds an evaluation; remembering and storing one takes a fraction of that
TIMED = 8  # evaluations before a function may count as cheap
_MOST_CREDIT = 0.1  # seconds; a shorter delay does not make a cheap function slow
_MOST_DEBT = 1.0  # seconds; so a function that has become cheap is found to be


class Pace:
    """The speed of a function, which may change during a run.

    Each evaluation that works earns `allowance` seconds, and each pays for its time. The function
    is `cheap` while it is in credit. A failure earns nothing, since slow models often fail at once.
    """

    def __init__(self) -> None:
        self.allowance = SLOW
        self.cheap = False
        self.made = 0  # evaluations in this process's run, without replayed ones
        self._timed = 0
        self._seconds = 0.0
        self._first: float | None = None
        self._credit = 0.0

    @property
    def seconds(self) -> float:
        """The time of all evaluations but the first call's."""
        return self._seconds

    @property
    def seconds_each(self) -> float | None:
        """The mean time of an evaluation."""
        return self._seconds / self._timed if self._timed else self._first

    def count(self, rows: int, seconds: float, failed: int = 0) -> None:
        """Take a call of the function. The first may load data or compile, so it is not timed."""
        if self.made:
            self.time(rows, seconds, failed)
        else:
            self._first = seconds / rows
        self.made += rows

    def time(self, rows: int, seconds: float, failed: int = 0) -> None:
        """Take the time of some evaluations."""
        self._timed += rows
        self._seconds += seconds
        credit = self._credit + self.allowance * (rows - failed) - seconds
        self._credit = _MOST_CREDIT if credit > _MOST_CREDIT else max(credit, -_MOST_DEBT)
        self.cheap = self._timed >= TIMED and credit > 0


class UntilSlow:
    """Hands out a call's rows, and stops after one that was slow, so that it is stored at once."""

    def __init__(self) -> None:
        self.slow_seconds = 0.0  # of the last row handed out, if that was slow

    def __call__(self, rows: Iterable[Any]) -> Iterator[Any]:
        before = perf_counter()
        for row in rows:
            yield row
            now = perf_counter()
            if now - before >= SLOW:
                self.slow_seconds = now - before
                return
            before = now
