"""The ask-run-tell loop."""

import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import mean

from tuning.errors import InputError
from tuning.execution.evaluator import Evaluator
from tuning.execution.failures import NoGoodRun, Outage
from tuning.execution.worker import Ticket
from tuning.search.outage import GIVE_UP_RUNS, STREAK, Watch, warn_of_failures
from tuning.search.result import Incumbent, TuneResult
from tuning.storage.records import AnyTask, Config, Run
from tuning.tuners import Request, Tuner
from tuning.tuners.base import Key, key_of, round_up

_NOTE_EVERY = 1.0  # seconds
Place = tuple[Key, str, int]


@dataclass(frozen=True)
class Goal:
    """What a search is for, and what it may spend."""

    budget: int
    time_budget: float | None = None
    cutoff: float | None = None
    maximize: bool = False
    elites: int = 5
    cutoff_digits: int | None = None


class Parted(Exception):
    """The replay wants a new run, although stored runs are left that it has not asked for."""

    def __init__(self, runs: int) -> None:
        self.runs = runs  # that it had counted


class Loop:
    """One pass of a tuner over a job.

    Runs are submitted as early as the budgets allow and told in the order asked, so the result
    does not depend on which finishes first. `paid` runs start the search and count towards the
    budgets, `free` ones only start it, and the `stored` ones are expected to be asked for again.
    """

    def __init__(
        self,
        tuner: Tuner,
        evaluator: Evaluator,
        instances: Sequence[str],
        goal: Goal,
        *,
        free: Sequence[Run] = (),
        paid: Sequence[Run] = (),
        stored: Sequence[Run] = (),
    ) -> None:
        self._tuner, self._evaluator, self._goal = tuner, evaluator, goal
        self._instances = instances
        self._history: list[Run] = []
        self._trace: list[Incumbent] = []
        self._seconds = self._reserved = 0.0
        self._configs: dict[Key, Config] = {}  # the runs of one configuration share one dict
        self._costs: dict[Key, list[float]] = {}
        self._bounds: dict[Key, list[float]] = {}
        self._queue: deque[tuple[Ticket, float]] = deque()
        self._paid = {_place(run): run for run in paid}
        self._unasked = {_place(run) for run in stored}
        self._unsent: deque[AnyTask] = deque()
        self._watch = Watch(evaluator, [*free, *paid])
        for run in free:
            self._note_cost(run)
        for run in paid:
            self._count(run)
        if earlier := [*free, *paid]:
            numbers = {key: number for number, key in enumerate(instances)}
            tuner.recall(
                [
                    Request(r.config, numbers[r.instance], r.seed, r.cost if r.capped else None)
                    for r in earlier
                ],
                [self._signed(run) for run in earlier],
            )
            self._update_trace()

    def run(self, note: Callable[[TuneResult], object] | None = None) -> TuneResult:
        """Go on until a budget is spent or nothing is left to try. `note` sees the progress."""
        noted = -math.inf
        try:
            while not self._spent() and (requests := self._tuner.ask()):
                self._step(requests)
                due = time.monotonic() > noted + _NOTE_EVERY
                if note and due and self._trace and not self._unasked:
                    noted = time.monotonic()
                    note(self._result())
            failing = {key_of(run.config) for run in self._watch.streak}
            if len(self._watch.streak) > 2 and not failing.isdisjoint(self._costs):
                self._watch.check()
            self._update_trace()
            if not self._trace and all(run.error is None for run in self._history):
                raise InputError(
                    f"no run finished within the time budget of {self._goal.time_budget:g} s"
                    if self._history
                    else f"the tuner {type(self._tuner).__name__} asked for no run"
                )
            if not self._trace:
                raise self._watch.give_up([run for run in self._history if run.cost is None])
        except (Outage, NoGoodRun):
            runs = (ticket.run for ticket, _ in self._queue if ticket.run)
            self._evaluator.store.forget(run for run in runs if run.cost is None or run.censored)
            raise
        finally:
            self._evaluator.cancel()
            if note and self._trace and not self._unasked:
                note(self._result())
        result = replace(self._result(), stopped=self._spent() or "exhausted")
        warn_of_failures([run for run in self._history if run.config == result.best], self._history)
        return result

    def _step(self, requests: list[Request]) -> None:
        unsent, watch = self._unsent, self._watch
        tasks = [self._task(each) for each in requests[len(self._queue) + len(unsent) :]]
        unsent += tasks
        if self._unasked:
            self._unasked.difference_update(map(_place_of, tasks))
        costs: list[float] = []
        while len(costs) < self._tuner.due and not self._spent():
            self._submit()
            ticket, reserved = self._queue.popleft()
            self._reserved -= reserved
            run = self._evaluator.wait(ticket)
            if _place(run) not in self._paid:
                self._count(run)
                watch.see(run)
                watch.check_hanging()
            if run.capped and run.seconds < (requests[len(costs)].cutoff or math.inf):
                break  # the end of the time budget stopped it
            costs.append(self._signed(run))
            if watch.good and len(watch.streak) >= STREAK:
                for control in watch.check():
                    if not self._spent():
                        self._count(control)
            elif len(watch.streak) >= GIVE_UP_RUNS:
                watch.probe([*(each.task for each, _ in self._queue), *unsent])
        self._tuner.tell(costs)
        if not watch.streak or not self._trace or self._spent():
            self._update_trace()

    def _task(self, request: Request) -> AnyTask:
        config = self._configs.setdefault(key_of(request.config), request.config)
        task = config, self._instances[request.instance], request.seed
        cutoff = self._goal.cutoff
        return task if cutoff is None else (*task, min(request.cutoff or cutoff, cutoff))

    def _submit(self) -> None:
        """Send the runs that fit the budgets, even if all before them take their whole cutoffs."""
        tasks: list[AnyTask] = []
        unsent = self._unsent
        room = self._goal.budget - len(self._history) - len(self._queue)
        if self._unasked:  # nothing new is run until the replay has caught up with the store
            if not self._evaluator.has(unsent[0]):
                raise Parted(len(self._history))
            room = 1
        left = (self._goal.time_budget or math.inf) - self._seconds
        while unsent and len(tasks) < room:
            task = unsent[0]
            if len(task) == 4:
                if self._reserved + task[3] > left and (self._queue or tasks):
                    break
                if left < task[3]:
                    task = (*task[:3], min(task[3], round_up(left, self._goal.cutoff_digits)))
                self._reserved += task[3]
            tasks.append(task)
            unsent.popleft()
        if tasks:
            for task, ticket in zip(tasks, self._evaluator.submit(tasks), strict=True):
                self._queue.append((ticket, task[3] if len(task) == 4 else 0.0))

    def _spent(self) -> str | None:
        if len(self._history) >= self._goal.budget:
            return "budget"
        limit = self._goal.time_budget
        return "time" if limit and self._seconds >= limit * (1 - 1e-12) else None

    def _count(self, run: Run) -> None:
        self._history.append(run)
        self._seconds += run.seconds
        self._note_cost(run)

    def _note_cost(self, run: Run) -> None:
        if run.cost is not None:
            costs = self._bounds if run.capped else self._costs
            costs.setdefault(key_of(run.config), []).append(run.cost)

    def _signed(self, run: Run) -> float:
        return math.inf if run.cost is None else -run.cost if self._goal.maximize else run.cost

    def _mean(self, config: Config) -> float:
        """Capped runs count with their bounds: without them the mean would be lower still."""
        key = key_of(config)
        return mean(self._costs.get(key, []) + self._bounds.get(key, []))

    def _update_trace(self) -> None:
        best = self._tuner.best()
        if best is not None and (not self._trace or best != self._trace[-1].config):
            self._trace.append(Incumbent(len(self._history), best, self._mean(best)))

    def _result(self) -> TuneResult:
        best = self._trace[-1].config
        others = [each for each in self._tuner.elites(self._goal.elites) if each != best]
        return TuneResult(
            best,
            self._mean(best),
            len(self._history),
            self._history,
            self._trace,
            elites=[best, *others][: self._goal.elites],
            maximize=self._goal.maximize,
        )


def _place_of(task: AnyTask) -> Place:
    return key_of(task[0]), task[1], task[2]


def _place(run: Run) -> Place:
    return key_of(run.config), run.instance, run.seed
