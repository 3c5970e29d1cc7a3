"""Runs on a Dask cluster, through joblib's back end for it.

A Dask task hands its run to a child process of the Dask worker. So timeouts and crashes are
handled exactly as they are locally, and a target never shares an interpreter with another run.
"""

import contextlib
import queue
import threading
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable
from datetime import timedelta
from itertools import count
from typing import Any

from tuning.errors import InputError
from tuning.execution.pool import WorkerPool
from tuning.execution.worker import Stop, Ticket, Work
from tuning.storage.records import Reply, Task

CONNECT_SECONDS = 5
GRACE_SECONDS = 30  # without any worker, before the job says so; a restarted one is back sooner
REMINDER_SECONDS = 900  # between two such warnings
_IDLE_SECONDS = 60  # a child that gets no run for this long is ended; its job may be dead
_MOST_PENDING = 4096
_POLL_SECONDS = 0.25
_LOOK_SECONDS = 1.0  # between two questions about the workers


class Cluster:
    """A connection to a scheduler. Workers may join and leave while a job runs."""

    runs_here = False

    def __init__(self, work: Work, address: str, timeout: float | None) -> None:
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"scheduler must be an address, tcp://HOST:PORT, not {address!r}")
        try:
            import distributed
        except ImportError:
            raise InputError("a scheduler needs Dask: pip install 'epstune[dask]'") from None
        packed = work.pack()
        try:
            self._client = distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._address, self._timeout, self._job = address, timeout, uuid.uuid4().hex
        # The result of a task, unlike scattered data, is made again if its worker is lost.
        self._work = self._client.submit(bytes, packed, pure=False)
        self._clean_up = work.clean_up
        self._watch = _WorkerWatch(self._client, address)
        self._backend: Any = None
        self._sent: dict[int, Ticket] = {}
        self._numbers = count()

    @property
    def capacity(self) -> int:
        """The threads of all workers, as the scheduler counted them a moment ago."""
        self._watch.count_threads()
        return max(self._watch.threads, 1)

    def collect(self, waiting: deque[Ticket], block: bool) -> list[tuple[Ticket, Reply | Stop]]:
        """Start waiting runs and return finished ones. Dask repeats the runs of a lost worker."""
        from joblib.parallel import BatchedCalls

        if self._client.status != "running":
            raise self._lost()
        backend = self._backend = self._backend or self._start()
        while waiting and len(self._sent) < _MOST_PENDING:
            number, ticket = next(self._numbers), waiting.popleft()
            self._sent[number] = ticket
            # In a closure, a configuration's strings cannot be mistaken for keys of Dask tasks.
            call = _Call(self._job, self._timeout, number, ticket.task)
            batch = BatchedCalls([(call, (self._work,), {})], backend)
            backend.submit(batch, callback=lambda _: None).add_done_callback(self._done.put)
        if block and self._done.empty():
            self._watch.look()
        ended = []
        patience = _POLL_SECONDS if block else 0.0
        while answer := self._next(backend, patience):
            ended.append((self._sent.pop(answer[0]), answer[1]))
            if self._done.empty():
                break
            patience = 0.0
        return ended

    def cancel(self) -> None:
        """Drop the runs that the scheduler has."""
        backend, self._backend = self._backend, None
        self._sent.clear()
        if backend is not None:
            backend.abort_everything()
            backend.stop_call()

    def _start(self) -> Any:
        from joblib.parallel import BACKENDS, parallel_config

        with parallel_config("dask", client=self._client):  # this registers the back end
            backend = BACKENDS["dask"](client=self._client)
        # joblib.Parallel would wait for ever on a task that Dask has given up, so read the futures.
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        backend.start_call()
        return backend

    def close(self) -> None:
        """End this job's children on the workers, and disconnect; the cluster stays up."""
        self.cancel()
        if self._client.status == "running":
            with contextlib.suppress(Exception):
                self._client.run(
                    _release, self._job, self._clean_up, on_error="ignore", callback_timeout=5
                )
        with contextlib.suppress(OSError):
            self._client.close(timeout=CONNECT_SECONDS)

    def _next(self, backend: Any, patience: float) -> tuple[int, Reply | Stop] | None:
        """The next run to end, with its number, if one does within `patience` seconds."""
        try:
            result = self._done.get(timeout=patience).result()
            if isinstance(result, list):
                self._watch.saw_worker()
                return backend.retrieve_result_callback(result)[0]
            if getattr(result, "reason", "") != "scheduler-connection-lost":
                if isinstance(result, BaseException):  # the task was cancelled
                    raise RuntimeError(str(result))
                backend.retrieve_result_callback(result)  # raises what the task raised
        except queue.Empty:
            return None
        except Exception as error:
            raise InputError(
                f"the cluster at {self._address} could not make a run "
                f"({type(error).__name__}: {error}). "
                "The scheduler and each worker need this version of epstune."
            ) from None
        raise self._lost()

    def _lost(self) -> InputError:
        return InputError(f"lost the Dask scheduler at {self._address}")


class _WorkerWatch:
    """Warns while the cluster has no worker. The job waits on: a queue may take hours."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self.threads = 0
        self._looked = -_LOOK_SECONDS
        self._had_worker = False
        self._since = time.monotonic()  # when a worker was last seen, or else the job began
        self._next_warning = self._since

    def saw_worker(self) -> None:
        self._had_worker = True
        self._since = time.monotonic()
        self._next_warning = self._since + GRACE_SECONDS

    def count_threads(self) -> None:
        """Ask the scheduler for its workers, unless it has just been asked."""
        if time.monotonic() >= self._looked + _LOOK_SECONDS:
            with contextlib.suppress(Exception):  # it is busy, or lost, as the client will tell
                workers = self._client.nthreads(callback_timeout=CONNECT_SECONDS)
                self.threads = sum(workers.values())
            self._looked = time.monotonic()

    def look(self) -> None:
        """Warn if there is no worker and a warning is due."""
        self.count_threads()
        now = time.monotonic()
        if self.threads:
            self.saw_worker()
        elif now >= self._next_warning:
            self._next_warning = now + REMINDER_SECONDS
            warnings.warn(self._message(now - self._since), stacklevel=2)

    def _message(self, seconds: float) -> str:
        # Python shows the same text only once, so each warning has its own time.
        waited = f"{timedelta(seconds=round(seconds))} so far, at {time.strftime('%H:%M:%S')}"
        if not self._had_worker:
            return f"waiting for workers to join {self._address} ({waited})"
        return (
            f"all workers of {self._address} have ended, as when a time limit of the cluster is "
            f"reached. The job waits for new ones ({waited})"
        )


class _Call:
    """One run, as a function of the packed work."""

    def __init__(self, job: str, timeout: float | None, index: int, task: Task) -> None:
        self.__name__ = "epstune-run"
        self._job, self._timeout, self._index, self._task = job, timeout, index, task

    def __call__(self, packed: bytes) -> tuple[int, Reply | Stop]:
        pool = _children.take(self._job) or WorkerPool(packed, 1, self._timeout)
        waiting = deque([Ticket(self._task)])
        try:
            while not (answers := pool.collect(waiting, True)):
                pass
            message = answers[0][1]
        except InputError as error:
            message = Stop(error, error.__cause__)
        if isinstance(message, Stop):
            pool.close()
        else:
            _children.put_back(self._job, pool)
        return self._index, message


class _Children:
    """The idle child processes of this Dask worker."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: dict[WorkerPool, tuple[str, threading.Timer]] = {}

    def take(self, job: str) -> WorkerPool | None:
        with self._lock:
            for pool, (owner, timer) in self._idle.items():
                if owner == job:
                    timer.cancel()
                    del self._idle[pool]
                    return pool
        return None

    def put_back(self, job: str, pool: WorkerPool) -> None:
        timer = threading.Timer(_IDLE_SECONDS, self._expire, (pool,))
        timer.daemon = True
        with self._lock:
            self._idle[pool] = job, timer
        timer.start()

    def _expire(self, pool: WorkerPool) -> None:
        with self._lock:
            idle = self._idle.pop(pool, None)
        if idle:
            pool.close()


_children = _Children()


def _release(job: str, clean_up: Callable[[], object] | None) -> None:
    while pool := _children.take(job):
        pool.close()
    if clean_up:
        clean_up()
