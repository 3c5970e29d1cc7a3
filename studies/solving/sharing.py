"""Several searches side by side on one set of workers.

Each search is driven by the loop in a greenlet, which pauses whenever it waits for a result. So a
worker that one search leaves idle, at the end of a generation, takes an evaluation of another.
"""

import contextvars
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import greenlet

from tuning.execution.backends import Backend, Ended
from tuning.execution.worker import Ticket
from tuning.jobs.signals import deferred


class SharedWorkers:
    """Lends the workers to searches. Their owner closes them."""

    def __init__(self, workers: Backend) -> None:
        self.workers = workers
        self.waiting: deque[Ticket] = deque()
        self.owners: dict[int, tuple[Ticket, _Share]] = {}  # by the ticket's id

    def run(self, searches: Sequence[Callable[[Backend], bool]]) -> None:
        """Call each search with its share of the workers. One that returns False stops the rest.

        An exception, such as that of a signal, is raised in all that are waiting, and then here.
        """
        shares = [_Share(self, search) for search in searches]
        try:
            for share in shares:
                if not share.resume():
                    return
            while any(share.is_waiting for share in shares):
                self._collect()
                for share in shares:
                    if share.is_waiting and share.ended and not share.resume():
                        return
        finally:
            for share in shares:
                share.interrupt()

    def _collect(self) -> None:
        with deferred:
            for ticket, reply in self.workers.collect(self.waiting, True):
                if owner := self.owners.pop(id(ticket), None):
                    owner[1].ended.append((ticket, reply))


class _Share:
    """The workers, as one search sees them."""

    runs_here = False

    def __init__(self, shared: SharedWorkers, search: Callable[[Backend], bool]) -> None:
        self.ended: Ended = []
        self._shared = shared
        self._greenlet = greenlet.greenlet(partial(search, self))
        self._greenlet.gr_context = contextvars.copy_context()

    @property
    def capacity(self) -> int:
        return self._shared.workers.capacity

    @property
    def is_waiting(self) -> bool:
        """Whether the search has begun, and has not ended."""
        return bool(self._greenlet)

    def resume(self) -> bool:
        """Let the search go on until it waits or ends. Return whether the others may go on."""
        return bool(self._greenlet.switch())

    def interrupt(self) -> None:
        """Have the search store the results that have come in, and end."""
        while self.is_waiting:
            with suppress(Exception, KeyboardInterrupt):  # the first fault is the one to report
                self._greenlet.throw(KeyboardInterrupt())

    def collect(self, waiting: deque[Ticket], block: bool) -> Ended:
        while waiting:
            ticket = waiting.popleft()
            self._shared.owners[id(ticket)] = ticket, self
            self._shared.waiting.append(ticket)
        if block and not self.ended:
            self._pause()
        ended = self.ended
        self.ended = []
        return ended

    def cancel(self) -> None:
        """Drop this search's tasks. The workers are ended only if no other search needs them."""
        shared = self._shared
        self.ended = []
        shared.owners = {key: pair for key, pair in shared.owners.items() if pair[1] is not self}
        shared.waiting = deque(each for each in shared.waiting if id(each) in shared.owners)
        if not shared.owners:
            shared.workers.cancel()

    def close(self) -> None:
        """The workers stay for the other searches."""

    def _pause(self) -> None:
        # A search that is paused must not hold back a signal from the others.
        depth = deferred.depth
        deferred.depth = 0
        try:
            assert self._greenlet.parent is not None
            self._greenlet.parent.switch(True)
        finally:
            deferred.depth = depth
