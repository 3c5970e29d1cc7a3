"""Where tasks are run: in this process, on local workers, or on a cluster."""

from collections import deque
from dataclasses import replace
from typing import Literal, Protocol

from tuning.checks import job_count, time_limit
from tuning.errors import InputError
from tuning.execution.programs import Program
from tuning.execution.worker import Stop, Ticket, Work
from tuning.storage.records import Reply

Ended = list[tuple[Ticket, Reply | Stop]]
Isolate = bool | Literal["if possible"]


class Backend(Protocol):
    """Runs tasks, and knows nothing of searches or the store."""

    @property
    def capacity(self) -> int:
        """How many tasks it runs at a time."""

    @property
    def runs_here(self) -> bool:
        """Whether `collect` calls the target in this process."""

    def collect(self, waiting: deque[Ticket], block: bool) -> Ended:
        """Start waiting tasks and return finished ones; with `block`, wait a while for one."""

    def cancel(self) -> None:
        """Drop the tasks that are under way."""

    def close(self) -> None:
        """End all work."""


def open_backend(
    work: Work,
    jobs: int | None = 1,
    timeout: float | None = None,
    scheduler: str | None = None,
    isolate: Isolate = False,
) -> Backend:
    """With one job and no timeout the target runs in this process, unless `isolate` is set."""
    if not callable(work.target):
        raise InputError(f"the target must be a function, not {work.target!r}")
    jobs = job_count(jobs)
    timeout = time_limit(timeout)
    if isinstance(work.target, Program):
        target, timeout = work.target.limited(timeout)
        work = replace(work, target=target)
    if scheduler is not None:
        from tuning.execution.cluster import Cluster

        return Cluster(work, scheduler, timeout)
    needs_workers = jobs > 1 or timeout is not None or isolate is True
    if not (needs_workers or isolate):
        return InProcess(work)
    from tuning.execution.pool import WorkerPool

    pool = WorkerPool(work, jobs, timeout)
    return pool if needs_workers else _IsolatedIfPossible(pool, work)


class InProcess:
    """Runs one task whenever the caller waits for one."""

    capacity = 1
    runs_here = True

    def __init__(self, work: Work) -> None:
        self._work = work

    def collect(self, waiting: deque[Ticket], block: bool) -> Ended:
        """Run the first waiting task."""
        if not (block and waiting):
            return []
        ticket = waiting.popleft()
        return [(ticket, self._work.run(ticket.task))]

    def cancel(self) -> None:
        """Nothing is ever under way."""

    close = cancel


class _IsolatedIfPossible:
    """One worker, or this process if the target cannot be sent to a worker."""

    capacity = 1

    def __init__(self, pool: Backend, work: Work) -> None:
        self._backend = pool
        self._fallback: Backend | None = InProcess(work)

    @property
    def runs_here(self) -> bool:
        return self._backend.runs_here

    def collect(self, waiting: deque[Ticket], block: bool) -> Ended:
        try:
            ended = self._backend.collect(waiting, block)
        except InputError:
            if self._fallback is None:
                raise
            self._backend.close()
            self._backend = self._fallback
            self._fallback = None
            return []
        if ended:
            self._fallback = None
        return ended

    def cancel(self) -> None:
        self._backend.cancel()

    def close(self) -> None:
        self._backend.close()
