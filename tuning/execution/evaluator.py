"""Run a target on (configuration, instance, seed): in parallel, once, and remembered."""

import json
import re
from collections import deque
from collections.abc import Callable, Generator, Iterable, Mapping
from typing import Any, Protocol, Self

from tuning.checks import job_count, time_limit
from tuning.errors import InputError, unknown
from tuning.execution.failures import TIMEOUT, failed
from tuning.execution.programs import Program
from tuning.execution.worker import Stop, Ticket, Work
from tuning.storage.records import AnyTask, Reply, Run, RunKey, Target, make_run, run_key, to_json
from tuning.storage.store import Store

# How a process ends when it is told to from outside, also as a shell reports it.
_SIGNALLED = re.compile(r"[^\n]* with (signal SIG(HUP|INT|KILL|TERM)|exit status 1(29|30|37|43))\b")


class Backend(Protocol):
    """Where runs are made."""

    def collect(self, waiting: deque[Ticket], block: bool) -> list[tuple[Ticket, Reply | Stop]]:
        """Start waiting runs and return finished ones; with `block`, wait a while for one."""

    def cancel(self) -> None:
        """Drop the runs that are under way."""

    def close(self) -> None:
        """End all work."""


class _InProcess:
    def __init__(self, work: Work) -> None:
        self._work = work

    def collect(self, waiting: deque[Ticket], block: bool) -> list[tuple[Ticket, Reply | Stop]]:
        if not block:
            return []
        ticket = waiting.popleft()
        return [(ticket, self._work.run(ticket.task))]

    def cancel(self) -> None:
        pass

    close = cancel


class Evaluator:
    """Makes the runs that `store` lacks, and stores each as it finishes.

    With one job and no timeout the target runs in this process, unless `isolate` is set.
    `scheduler` is the address of a Dask scheduler. `progress(n)` is called whenever `n` more runs
    are done, stored ones included. A worker that is not a fork of this process calls `warm_up()`
    first, so that loading is not timed as part of a run.

    With a `cutoff`, the cost is a running time, and the target gets the cutoff too: this one, or a
    lower one that is a task's fourth item. A run that reaches the full cutoff costs
    `cutoff_penalty` times as much.
    """

    def __init__(
        self,
        target: Target,
        instances: Mapping[str, Any],
        *,
        store: Store,
        jobs: int | None = 1,
        timeout: float | None = None,
        scheduler: str | None = None,
        progress: Callable[[int], object] | None = None,
        isolate: bool = False,
        warm_up: Callable[[], object] | None = None,
        cutoff: float | None = None,
        cutoff_penalty: float = 1.0,
    ) -> None:
        if not callable(target):
            raise InputError(f"the target must be a function, not {target!r}")
        self.store = store
        self.progress = progress
        self._instances = instances
        self._cutoff, self._penalty = cutoff, cutoff_penalty
        self._waiting: deque[Ticket] = deque()
        self._open: dict[RunKey, Ticket] = {}
        jobs, timeout = job_count(jobs), time_limit(timeout)
        if isinstance(target, Program):
            target, timeout = target.limited(timeout)
        work = Work(target, instances, warm_up)
        self._backend: Backend
        if scheduler is not None:
            from tuning.execution.cluster import Cluster

            self._backend = Cluster(work, scheduler, timeout)
        elif jobs > 1 or timeout is not None or isolate:
            from tuning.execution.pool import WorkerPool

            self._backend = WorkerPool(work, jobs, timeout)
        else:
            self._backend = _InProcess(work)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """End the workers. The store stays open."""
        self._backend.close()

    def run(self, tasks: Iterable[AnyTask]) -> list[Run]:
        """Return a run for each (configuration, instance key, seed), in the same order."""
        return [self.wait(ticket) for ticket in self.submit(tasks)]

    def has(self, task: AnyTask) -> bool:
        """Whether the store holds this run."""
        return self.store.find(*task[:3]) is not None

    def submit(self, tasks: Iterable[AnyTask], *, urgent: bool = False) -> list[Ticket]:
        """Queue runs, at the front if `urgent`, and return a ticket for each to `wait` with."""
        try:
            tickets = [self._ticket(task, urgent) for task in tasks]
            self._advance(0 if urgent else sum(each.run is not None for each in tickets))
        except BaseException:
            self.cancel()
            raise
        if self._open:
            self._collect(block=False)
        return tickets

    def wait(self, ticket: Ticket) -> Run:
        """Keep the workers going until this run is done."""
        while ticket.run is None:
            if self._open.get(ticket.key) is not ticket:
                raise ValueError("this run was cancelled")
            self._collect(block=True)
        return ticket.run

    def stream(self, tasks: Iterable[AnyTask]) -> Generator[list[tuple[int, Reply]], None, None]:
        """Make runs for a caller that stores them itself, while no others are under way.

        After each short wait this yields the (index, reply) of those that have ended, which may be
        none. Closing the generator drops the rest.
        """
        waiting = deque(Ticket(task, ("", "", index)) for index, task in enumerate(tasks))
        left = len(waiting)
        try:
            while left:
                ended = self._backend.collect(waiting, True)
                replies = [(t.key[2], each) for t, each in ended if isinstance(each, Reply)]
                left -= len(replies)
                yield replies
                for _, message in ended:
                    if isinstance(message, Stop):
                        raise message.error from message.cause
        finally:
            if left:
                self._backend.cancel()

    def cancel(self) -> None:
        """Drop all runs that have not finished."""
        if self._open:
            self._waiting.clear()
            self._open.clear()
            self._backend.cancel()

    def _ticket(self, task: AnyTask, urgent: bool) -> Ticket:
        config, instance, seed = task[:3]
        if instance not in self._instances:
            raise unknown("instance", instance, list(self._instances))
        cutoff = task[3] if len(task) == 4 else self._cutoff
        key = run_key(config, instance, seed)
        if ticket := self._open.get(key):
            ticket.claims += not urgent
            if urgent and ticket in self._waiting:
                self._waiting.remove(ticket)
                self._waiting.appendleft(ticket)
            return ticket
        ticket = Ticket(task[:3] if cutoff is None else (config, instance, seed, cutoff), key)
        stored = self.store.find(config, instance, seed)
        if stored and cutoff and stored.capped and stored.seconds < cutoff:
            self.store.forget([stored])
        elif stored:
            ticket.run = stored
            return ticket
        self._open[key] = ticket
        (self._waiting.appendleft if urgent else self._waiting.append)(ticket)
        return ticket

    def _collect(self, *, block: bool) -> None:
        try:
            stop = None
            for ticket, message in self._backend.collect(self._waiting, block):
                if isinstance(message, Stop):
                    stop = stop or message
                else:
                    self._accept(ticket, message)
            if stop:
                raise stop.error from stop.cause
        except BaseException:
            self.cancel()
            raise

    def _accept(self, ticket: Ticket, reply: Reply) -> None:
        task = ticket.task
        # A sleep spoils a run's time, and a signal may have been meant for the whole job.
        spoilt = reply.slept and (reply.error is not None or len(task) == 4)
        if (spoilt or _SIGNALLED.match(reply.error or "")) and not ticket.repeated:
            ticket.repeated = True
            self._waiting.appendleft(ticket)
            return
        if len(task) == 4:
            reply = self._as_time(reply, task[3])
        if reply.reported is not None:
            reply = reply._replace(seconds=reply.reported)
        self.store.add(ticket.key, reply)
        ticket.run = make_run(task, reply)
        del self._open[ticket.key]
        self._advance(ticket.claims)

    def _as_time(self, reply: Reply, cutoff: float) -> Reply:
        """Censor a running time at its cutoff, and charge the run for no more."""
        if reply.error is not None and reply.error.startswith(TIMEOUT):
            reply = reply._replace(cost=cutoff, error=None)
        elif reply.cost is not None and reply.cost < 0:
            reply = failed(f"the target returned {reply.cost:g}, which is no running time")
        info, cost = json.loads(reply.info) | {"cutoff": cutoff}, reply.cost
        seconds = next(each for each in (reply.reported, cost, reply.seconds) if each is not None)
        if cost is not None and cost >= cutoff:
            capped = self._cutoff is not None and cutoff < self._cutoff
            info["censored"] = "capped" if capped else "timeout"
            cost, seconds = cutoff * (1 if capped else self._penalty), cutoff
        return reply._replace(cost=cost, info=to_json(info), reported=min(seconds, cutoff))

    def _advance(self, count: int) -> None:
        if count and self.progress:
            self.progress(count)
