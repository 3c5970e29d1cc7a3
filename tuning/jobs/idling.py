"""Notices that a job's workers mostly wait for each other."""

_SECONDS = 2.0  # of waiting for results, before there is a verdict
_ROUNDS = 2  # trials for each worker, likewise
_SHORTEST = 0.02  # seconds; quicker trials would gain little, as asking for one takes time too


class Idling:
    """Adds up the time for which workers had no trial, while the loop waited for a result."""

    def __init__(self) -> None:
        self._trials = 0
        self._waited = 0.0
        self._idle = 0.0  # of the time waited, weighted by the share of workers that had no trial
        self._worked = 0.0  # by all workers together

    def count(self, seconds: float, under_way: int, ended: int, capacity: int) -> None:
        """Take a wait during which so many trials were under way, and so many ended."""
        self._trials += ended
        busy = min(under_way, capacity)
        self._waited += seconds
        self._idle += seconds * (1 - busy / capacity)
        self._worked += seconds * busy

    def advice(self, capacity: int) -> str | None:
        """What to tell the user, if the workers have been mostly idle."""
        if self._waited < _SECONDS or self._trials < _ROUNDS * capacity:
            return None
        if self._worked < _SHORTEST * self._trials or self._idle < self._waited / 2:
            return None
        return (
            f"the {capacity} workers are idle {self._idle / self._waited:.0%} of the time, because "
            "the search waits for its slowest runs. --async (asynchronous=True) keeps them busy, "
            "but the result then depends on timing"
        )
