"""Gets each trial its result: from the store if it is there, and else from a worker, once."""

import json
from collections import deque
from dataclasses import dataclass

from tuning.execution.backends import Backend, Ended
from tuning.execution.failures import TIMEOUT, failed, is_signalled
from tuning.execution.worker import Stop, Ticket
from tuning.jobs.replay import Identity
from tuning.jobs.signals import deferred
from tuning.storage.records import Reply, Trial, to_json
from tuning.storage.store import Store


@dataclass(frozen=True)
class Rules:
    """What counts as a result in a job.

    Attributes:
        cutoff: The cost is a running time with this limit, unless a task has a lower one.
        cutoff_penalty: A run that reaches the job's cutoff costs this many times as much.
        strict: A failure is no result. It is run again when it is next asked for.
    """

    cutoff: float | None = None
    cutoff_penalty: float = 1.0
    strict: bool = False


@dataclass(eq=False, slots=True)
class _Order(Ticket):
    """A task at the workers, and the trials that wait for it. The first of them is stored."""

    key: Identity
    search: str
    trials: list[Trial]
    retried: bool = False


class Dispatcher:
    """The trials that are under way. Those that have ended gather in `ended`."""

    def __init__(self, backend: Backend, store: Store, rules: Rules) -> None:
        self.ended: deque[Trial] = deque()
        self._backend = backend
        self._store = store
        self._rules = rules
        self._waiting: deque[Ticket] = deque()
        self._orders: dict[Identity, _Order] = {}

    def __len__(self) -> int:
        """The number of tasks that wait for a worker or are running."""
        return len(self._orders)

    def submit(self, trial: Trial, key: Identity, search: str, stored: Trial | None = None) -> None:
        """Answer a trial from `stored` or from the store, or else queue it for `collect`."""
        if trial.task.cutoff is None and self._rules.cutoff is not None:
            trial.task = trial.task._replace(cutoff=self._rules.cutoff)
        if order := self._orders.get(key):
            order.trials.append(trial)
        elif self._recall(trial, stored):
            self.ended.append(trial)
        else:
            self._orders[key] = order = _Order(trial.task, key, search, [trial])
            self._waiting.append(order)

    def wait_for(self, trial: Trial, key: Identity) -> None:
        """Run a submitted trial before all others that wait, and return when it has ended."""
        if (order := self._orders.get(key)) and order in self._waiting:
            self._waiting.remove(order)
            self._waiting.appendleft(order)
        while trial.reply is None:
            self.collect(block=True)

    def collect(self, *, block: bool) -> None:
        """Start waiting tasks, and store those that have ended. With `block`, wait a while."""
        if self._backend.runs_here:  # a signal must be able to interrupt the target
            ended = self._backend.collect(self._waiting, block)
            with deferred:
                self._accept_all(ended)
        else:
            with deferred:
                self._accept_all(self._backend.collect(self._waiting, block))

    def cancel(self) -> None:
        """Store the results that have come in, and drop all other tasks."""
        self._waiting.clear()
        try:
            if self._orders:
                with deferred:
                    ended = self._backend.collect(self._waiting, False)
                    self._accept_all([each for each in ended if _has_result(each[1])])
        except Exception:  # the fault that has ended the job may show again
            pass
        finally:
            self._waiting.clear()
            if self._orders:
                self._orders.clear()
                self._backend.cancel()

    def _recall(self, trial: Trial, stored: Trial | None) -> bool:
        """Give a trial its stored result, unless there is none that holds."""
        task = trial.task
        if stored is None and task.seed is not None and (found := self._store.lookup(task)):
            stored = Trial(trial.id, task, found[1], row=found[0])
        if stored is None:
            return False
        stopped_early = task.cutoff and stored.run.capped and stored.result.seconds < task.cutoff
        if stopped_early or (self._rules.strict and stored.result.error is not None):
            self._store.void([stored])
            return False
        trial.reply = stored.reply
        trial.row = stored.row
        trial.recalled = True
        return True

    def _accept_all(self, ended: Ended) -> None:
        for order, message in ended:
            assert isinstance(order, _Order)
            if isinstance(message, Reply):
                self._accept(order, message)
        for _, message in ended:
            if isinstance(message, Stop):
                raise message.error from message.cause

    def _accept(self, order: _Order, reply: Reply) -> None:
        cutoff = order.task.cutoff
        # A sleep spoils a run's time, and a signal may have been meant for the whole job.
        spoilt = reply.slept and (reply.error is not None or cutoff is not None)
        if (spoilt or is_signalled(reply.error)) and not order.retried:
            order.retried = True
            self._waiting.appendleft(order)
            return
        if cutoff is not None:
            reply = self._censored(reply, cutoff)
        if reply.reported is not None:
            reply = reply._replace(seconds=reply.reported)
        first = order.trials[0]
        first.reply = reply
        if first.kept:
            void = self._rules.strict and reply.error is not None
            self._store.add(first, order.search, void=void)
        if reply.arrays:  # the store has them, and they may be large
            reply = reply._replace(arrays=())
        del self._orders[order.key]
        for trial in order.trials:
            trial.reply = reply
            trial.row = first.row
        self.ended += order.trials

    def _censored(self, reply: Reply, cutoff: float) -> Reply:
        """Censor a running time at its cutoff, and charge the run for no more."""
        if reply.error is not None and reply.error.startswith(TIMEOUT):
            reply = reply._replace(cost=cutoff, error=None)
        elif reply.cost is not None and reply.cost < 0:
            reply = failed(f"the target returned {reply.cost:g}, which is no running time")
        info = json.loads(reply.info) | {"cutoff": cutoff}
        cost = reply.cost
        seconds = next(each for each in (reply.reported, cost, reply.seconds) if each is not None)
        if cost is not None and cost >= cutoff:
            capped = self._rules.cutoff is not None and cutoff < self._rules.cutoff
            info["censored"] = "capped" if capped else "timeout"
            cost = cutoff if capped else cutoff * self._rules.cutoff_penalty
            seconds = cutoff
        return reply._replace(cost=cost, info=to_json(info), reported=min(seconds, cutoff))


def _has_result(message: Reply | Stop) -> bool:
    """While a job is being stopped, a failure may well have the same cause as the stop."""
    return isinstance(message, Reply) and message.error is None
