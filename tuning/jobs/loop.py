"""The loop: ask a search for trials, run them, store each result, and tell the search."""

import warnings
from collections import OrderedDict, deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from time import perf_counter, thread_time
from typing import Any, Self, TypeVar

from tuning.execution.backends import Backend
from tuning.execution.failures import NoGoodRun, Outage, is_signalled
from tuning.jobs.dispatch import Dispatcher, Rules
from tuning.jobs.idling import Idling
from tuning.jobs.outages import Watch
from tuning.jobs.replay import Diverged, Identity, Replay, identity
from tuning.jobs.search import FixedTasks, Search
from tuning.jobs.signals import deferred, signals_as_interrupts
from tuning.storage.records import Run, Task, Trial
from tuning.storage.store import Store

Found = TypeVar("Found")

#: The store's note that the result depends on timing. It stays if the job goes on without that.
ASYNCHRONOUS = "asynchronous"

_SPARE_SHARE = 4  # for this many workers, one more trial waits, so that none waits for the search


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)


class Loop:
    """Runs a job's searches, one at a time. Use it in a `with`, which also handles signals.

    Attributes:
        progress: Is called with `n` whenever `n` more trials are done, stored ones included.
        search_seconds: The processor time that searches have taken to choose their trials.
        advise: Is given what the user should know. By default that becomes a warning.
    """

    def __init__(
        self,
        backend: Backend,
        store: Store,
        rules: Rules | None = None,
        progress: Callable[[int], object] | None = None,
    ) -> None:
        self.backend = backend
        self.store = store
        self.progress = progress
        self.advise: Callable[[str], object] = _warn
        self.search_seconds = 0.0
        self._rules = rules or Rules()
        self._dispatcher = Dispatcher(backend, store, self._rules)
        self._replay = Replay()
        self._shown: set[Identity] | None = None  # a resumed search's trials in `progress`
        self._watch: Watch | None = None
        self._idling: Idling | None = None
        self._untold: OrderedDict[Trial, Identity] = OrderedDict()  # in the order asked
        self._recorded: deque[Trial] = deque()  # which the watch has yet to see
        self._closing = ExitStack()

    def __enter__(self) -> Self:
        self._closing.enter_context(signals_as_interrupts())
        self._closing.callback(self.backend.close)
        return self

    def __exit__(self, *exception: Any) -> None:
        self._closing.close()

    @property
    def replaying(self) -> bool:
        """Whether the search has yet to ask for some of its stored trials."""
        return bool(self._replay.unasked)

    def run(self, tasks: Iterable[Sequence[Any]]) -> list[Run]:
        """Return a run for each (configuration, instance key, seed), in the same order."""
        search = FixedTasks(Task(*task) for task in tasks)
        self.drive(search, watched=False)
        return [trial.run for trial in search.trials]

    def resume(
        self,
        name: str,
        attempt: Callable[[list[Trial], list[Trial]], Found],
        *,
        stored: Sequence[Trial] | None = None,
        asynchronous: bool = False,
    ) -> Found:
        """Start or resume the search with this name.

        `attempt(paid, replayed)` makes the search and has the loop `drive` it, or each of its
        stages. The search starts from the `paid` trials, which count towards its budget, and is
        expected to ask for the `replayed` ones again. If it does not, or if it is asynchronous,
        it gets a new start, for which all are paid. `stored` stands in for the store's trials.
        """
        trials = self.store.trials(name) if stored is None else list(stored)
        if self._rules.strict:
            self.store.void(trial for trial in trials if trial.result.error is not None)
            trials = [trial for trial in trials if trial.result.error is None]
        start = max((trial.start for trial in trials), default=1)
        if asynchronous:
            start += bool(trials)
            self.store.put(ASYNCHRONOUS, True)
        last_row = self.store.last_row()
        self._shown = set()
        try:
            while True:
                paid = [trial for trial in trials if trial.start < start]
                replayed = [trial for trial in trials if trial.start == start]
                self._replay = Replay(name, start, replayed)
                for trial in paid:
                    self._show(identity(trial))
                try:
                    return attempt(paid, replayed)
                except Diverged:
                    start += 1
                    trials += self.store.trials(name, after=last_row)  # it has filled some gaps
                    self.advise(
                        f"the {name} takes another course than its {len(trials):,} stored runs "
                        "did. They start it anew and count towards the budget, so its result is "
                        "not an unbroken job's"
                    )
        finally:
            self._replay = Replay()
            self._shown = None

    @property
    def start(self) -> int:
        """The number of the present search's start, from 1."""
        return self._replay.start

    def drive(self, search: Search, *, watched: bool = True) -> None:
        """Ask, run, store and tell until the search is over. If `watched`, stop at an outage."""
        if watched:
            self._watch = Watch(self.store, self._run_now, search.earlier)
        try:
            self._drive(search)
            if self._watch:
                self._watch.finish(repeats_configs=search.repeats_configs)
        except (Outage, NoGoodRun):
            self._dispatcher.cancel()
            ended = [trial for trial in self._untold if trial.reply is not None]
            ended += self._recorded
            self.store.void(t for t in ended if not t.result.worked or t.run.censored)
            raise
        except BaseException:
            self._dispatcher.cancel()
            if not search.in_order:  # a bundle's results are stored only when it is told
                for trial in self._dispatcher.ended:
                    if self._untold.pop(trial, None):
                        with suppress(Exception):  # the first fault is the one to report
                            search.tell(trial)
            raise
        finally:
            self._dispatcher.cancel()
            self._dispatcher.ended.clear()
            self._recorded.clear()
            self._untold.clear()
            self._watch = None

    def record(self, trial: Trial) -> None:
        """Store a result that the search got by other means, such as from a bundle of trials."""
        if is_signalled(trial.result.error):
            return
        trial.start = self._replay.start
        with deferred:
            self.store.add(trial, self._replay.search)
        self._recorded.append(trial)

    def rest(self) -> None:
        """End the workers if they have nothing to do. Further trials start new ones."""
        if not len(self._dispatcher):
            self.backend.cancel()

    def _drive(self, search: Search) -> None:
        first_position = self._replay.next_position
        self._idling = Idling() if search.could_overlap else None
        while True:
            capacity = self.backend.capacity
            since = thread_time()
            asked = search.ask(capacity + capacity // _SPARE_SHARE - len(self._untold))
            self.search_seconds += thread_time() - since
            self._watch_recorded()
            for trial in asked:
                trial.id += first_position
                self._submit(trial)
            if search.finished or not self._untold:
                return
            if not self._can_tell(search):
                self._replay.check(self._replay.next_position - 1)
                self._wait(capacity)
            elif asked and len(self._dispatcher) and not self.replaying:
                self._dispatcher.collect(block=False)  # the workers start while results are told
            if search.in_order:
                self._dispatcher.ended.clear()
                if self._can_tell(search):
                    self._tell(search, next(iter(self._untold)))
            else:
                while self._dispatcher.ended:
                    if (trial := self._dispatcher.ended.popleft()) in self._untold:
                        self._tell(search, trial)

    def _can_tell(self, search: Search) -> bool:
        if search.in_order:
            return next(iter(self._untold)).reply is not None
        return bool(self._dispatcher.ended)

    def _wait(self, capacity: int) -> None:
        """Wait a while for a result, and say so once if the workers are mostly idle."""
        under_way = len(self._dispatcher)
        since = perf_counter()
        self._dispatcher.collect(block=True)
        if self._idling:
            ended = under_way - len(self._dispatcher)
            self._idling.count(perf_counter() - since, under_way, ended, capacity)
            if advice := self._idling.advice(capacity):
                self._idling = None
                self.advise(advice)

    def _submit(self, trial: Trial) -> None:
        replay = self._replay
        key = identity(trial)
        trial.start = replay.start
        replay.next_position = max(replay.next_position, trial.id + 1)
        self._untold[trial] = key
        stored = replay.unasked.pop(key, None)
        self._dispatcher.submit(trial, key, replay.search, stored)

    def _tell(self, search: Search, trial: Trial) -> None:
        with deferred:
            key = self._untold.pop(trial)
            search.tell(trial)
        self._show(key)
        is_result = trial.result.error is None or not self._rules.strict
        if self._watch and trial.kept and is_result:
            for control in self._watch.see(trial):
                search.charge(control)
            if search.gives_up:
                self._watch.probe(self._untold)
        self._watch_recorded()

    def _watch_recorded(self) -> None:
        while self._recorded:
            trial = self._recorded.popleft()
            if self._watch:
                self._watch.see(trial)

    def _run_now(self, task: Task) -> Trial:
        """Run a task ahead of all that wait. A repeat of one without a seed is not stored."""
        trial = Trial(-1, task, kept=task.seed is not None)
        key = identity(trial)
        self._dispatcher.submit(trial, key, "")
        self._dispatcher.wait_for(trial, key)
        return trial

    def _show(self, key: Identity) -> None:
        if self.progress is None:
            return
        if self._shown is not None:
            if key in self._shown:
                return
            self._shown.add(key)
        self.progress(1)
