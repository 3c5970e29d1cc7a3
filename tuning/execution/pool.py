"""Runs on local worker processes, each of which can be killed alone.

`joblib.Parallel` polls for results every 10 ms, as long as a whole run may take, and loky's
executor breaks as a whole when one worker dies. So each worker has a pipe of its own.
"""

import contextlib
import math
import pickle
import select
import time
from collections import deque
from dataclasses import dataclass, field
from multiprocessing.connection import wait
from typing import Any

from tuning.errors import InputError
from tuning.execution.failures import SHORTEST_SLEEP, TIMEOUT, failed
from tuning.execution.launcher import Launcher
from tuning.execution.processes import describe_exit, pause_if_killed
from tuning.execution.worker import READY, Stop, Ticket, Work
from tuning.storage.records import Reply

_SHORT_RUN = 0.1  # seconds; after a shorter run, a worker's next task waits in its pipe
_SMALL_TASK = 2048  # bytes; a larger task might fill the pipe of a busy worker, and block us
_CHECK_EVERY = 1.0  # seconds; a dead worker's pipe stays open if a child has inherited it
_POLL_EVERY = 0.25  # seconds; a wait that takes much longer shows that the job was suspended
_MOST_HANDLES = 60  # Windows waits for little more than this many pipes at once

_Answer = tuple[Ticket, Reply | Stop]


@dataclass(eq=False)
class _Worker:
    process: Any
    connection: Any
    ready: bool = False
    quick: bool = False
    since: float = 0.0  # when the first of `tickets` began
    slept: bool = False
    tickets: deque[Ticket] = field(default_factory=deque)


class WorkerPool:
    """Up to `jobs` workers, started when first needed and replaced when they die."""

    runs_here = False

    def __init__(self, work: Work | bytes, jobs: int, timeout: float | None) -> None:
        self._launcher = Launcher(work)
        self.capacity = jobs
        self._timeout = timeout
        self._workers: list[_Worker] = []
        self._paused = -math.inf
        self._date_lead = 0.0  # over the monotonic clock, which stands still in a sleep

    def collect(self, waiting: deque[Ticket], block: bool) -> list[_Answer]:
        """Start waiting runs and return finished ones. Workers go on while those are stored."""
        busy = sum(len(worker.tickets) for worker in self._workers)
        if not busy:
            self._date_lead = time.time() - time.monotonic()
        self._hire(min(self.capacity, busy + len(waiting)))
        self._dispatch(waiting)
        answers = self._poll(waiting, _POLL_EVERY if block else 0.0)
        if not any(isinstance(message, Stop) for _, message in answers):
            self._dispatch(waiting)
        return answers

    def close(self) -> None:
        """Kill the workers. Further runs start new ones."""
        idle = [worker for worker in self._workers if worker.ready and not worker.tickets]
        try:
            self._launcher.retire([(worker.process, worker.connection) for worker in idle])
        finally:
            while self._workers:
                self._dismiss(self._workers[-1])
            self._launcher.close()

    cancel = close

    def _hire(self, count: int) -> None:
        unsent = []
        while len(self._workers) < count:
            process, connection, packed = self._launcher.start()
            self._workers.append(_Worker(process, connection))
            if packed is not None:
                unsent.append((connection, packed))
        for connection, packed in unsent:  # sending may block, so all have been started first
            with contextlib.suppress(OSError):
                connection.send_bytes(packed)

    def _dismiss(self, worker: _Worker) -> None:
        self._workers.remove(worker)
        self._launcher.end(worker.process, worker.connection)

    def _dispatch(self, waiting: deque[Ticket]) -> None:
        for queued in (0, 1):
            for worker in self._workers:
                if not (waiting and worker.ready and len(worker.tickets) == queued):
                    continue
                # The last tasks go to whichever worker is free first.
                if queued and not (worker.quick and len(waiting) >= len(self._workers)):
                    continue
                data = pickle.dumps(waiting[0].task)
                if queued and len(data) > _SMALL_TASK:
                    continue
                try:
                    worker.connection.send_bytes(data)
                except OSError:  # it has died, which _poll will see
                    continue
                worker.tickets.append(waiting.popleft())
                if not queued:
                    worker.since = time.monotonic()

    def _poll(self, waiting: deque[Ticket], patience: float) -> list[_Answer]:
        """Wait until a worker answers, dies or runs out of time."""
        if self._timeout is not None:
            now = time.monotonic()
            ends = (w.since + self._timeout - now for w in self._workers if w.tickets)
            patience = max(0.0, min([patience, *ends]))
        date = time.time()
        readable = _readable([worker.connection for worker in self._workers], patience)
        now, slept = time.monotonic(), time.time() - date > patience + SHORTEST_SLEEP
        earlier, self._date_lead = self._date_lead, time.time() - now
        slept |= self._date_lead - earlier > SHORTEST_SLEEP  # between two waits
        messages: list[_Answer] = []
        for worker in list(self._workers):
            seconds = now - worker.since
            worker.slept = bool(worker.tickets) and (worker.slept or slept)
            if worker.connection in readable:
                try:
                    message = worker.connection.recv()
                except (EOFError, OSError):
                    messages += self._lose(worker, waiting, self._crash(worker, seconds))
                else:
                    messages += self._accept(worker, message, now)
            elif worker.tickets and self._timeout is not None and seconds >= self._timeout:
                messages += self._lose(worker, waiting, self._timed_out(seconds))
            elif seconds >= _CHECK_EVERY and not worker.process.is_alive():
                messages += self._lose(worker, waiting, self._crash(worker, seconds))
        return messages

    def _accept(self, worker: _Worker, message: Any, now: float) -> list[_Answer]:
        worker.since = now
        if isinstance(message, Stop):
            if not worker.tickets:
                raise message.error from message.cause
            return [(worker.tickets.popleft(), message)]
        if message == READY:
            worker.ready = True
            return []
        worker.quick = message.seconds < _SHORT_RUN
        if self._timeout is not None and message.seconds > self._timeout:
            message = self._timed_out(message.seconds)
        if worker.slept:
            message, worker.slept = message._replace(slept=True), False
        return [(worker.tickets.popleft(), message)]

    def _lose(self, worker: _Worker, waiting: deque[Ticket], reply: Reply) -> list[_Answer]:
        """Drop a worker: its current run fails, and the one queued behind it goes back."""
        self._dismiss(worker)
        if not worker.ready:
            raise InputError(f"a worker could not start: {reply.error}")
        if not worker.tickets:
            return []
        ticket = worker.tickets.popleft()
        waiting.extendleft(worker.tickets)
        return [(ticket, reply._replace(slept=worker.slept))]

    def _timed_out(self, seconds: float) -> Reply:
        return failed(f"{TIMEOUT} {self._timeout:g} s", seconds)

    def _crash(self, worker: _Worker, seconds: float) -> Reply:
        worker.process.join(_CHECK_EVERY)
        if time.monotonic() > self._paused + _CHECK_EVERY:  # one pause for all that died together
            pause_if_killed(worker.process.exitcode)
            self._paused = time.monotonic()
        return failed(f"the worker crashed with {describe_exit(worker.process.exitcode)}", seconds)


def _readable(connections: list[Any], seconds: float) -> list[Any]:
    """`multiprocessing`'s `wait`, without the selector that it builds for every call."""
    if not hasattr(select, "poll"):
        try:
            return _readable_on_windows(connections, seconds)
        except InterruptedError:  # by a Ctrl-C whose handler raised nothing
            return []
    poller = select.poll()
    for connection in connections:
        poller.register(connection, select.POLLIN)
    ready = dict(poller.poll(seconds * 1000))
    return [connection for connection in connections if connection.fileno() in ready]


def _readable_on_windows(connections: list[Any], seconds: float) -> list[Any]:
    if len(connections) <= _MOST_HANDLES:
        return wait(connections, seconds)
    deadline = time.monotonic() + seconds
    while True:
        ready = [connection for connection in connections if wait([connection], 0)]
        if ready or time.monotonic() >= deadline:
            return ready
        time.sleep(0.005)
