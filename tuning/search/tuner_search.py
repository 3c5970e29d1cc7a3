"""A tuner as the loop's search: its budgets, its history and its recommendation."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import mean

from tuning.analysis.front import TradeOff
from tuning.jobs.search import Search
from tuning.search.result import Incumbent, TuneResult
from tuning.space import Space
from tuning.storage.records import Config, Run, Task, Trial
from tuning.tuners import Request, Tuner
from tuning.tuners.base import Key, key_of, round_up
from tuning.tuners.goal import Cost


@dataclass(frozen=True)
class Goal:
    """What a search is for, and what it may spend."""

    budget: int
    time_budget: float | None = None
    cutoff: float | None = None
    maximize: bool = False
    elites: int = 5
    cutoff_digits: int | None = None
    asynchronous: bool = False
    trade_off: TradeOff | None = None  # the named costs


class Scoring:
    """How a point of the space is run and scored. Here the target takes it as it is.

    A study overrides this to store its runs in a form that other searches can share.
    """

    def __init__(self, space: Space) -> None:
        self.space = space

    def config(self, point: Config, instance: str) -> Config:
        """What the target is called with."""
        return point

    def scored(self, run: Run, point: Config) -> Run:
        """A run of that configuration as the tuner sees it: with its point and its cost."""
        return run if run.config is point else replace(run, config=point)

    def point(self, run: Run) -> Config | None:
        """The point that a stored run was made for; None if the search cannot have made it."""
        ordered = {name: run.config[name] for name in self.space if name in run.config}
        return ordered if len(ordered) == len(run.config) else None


class TunerSearch(Search):
    """One start of a tuner.

    Runs are handed out as early as the budgets allow. `paid` runs start the search and count
    towards the budgets, and `free` ones only start it. `on_step` is called when the tuner has
    moved on.
    """

    gives_up = True

    def __init__(
        self,
        tuner: Tuner,
        instances: Sequence[str],
        goal: Goal,
        scoring: Scoring,
        *,
        free: Sequence[Run] = (),
        paid: Sequence[Run] = (),
    ) -> None:
        self.in_order = not goal.asynchronous
        self.could_overlap = self.in_order and "lag" in tuner.options
        self.history: list[Run] = []
        self.trace: list[Incumbent] = []
        self.on_step: Callable[[], object] | None = None
        self._tuner = tuner
        self._instances = instances
        self._goal = goal
        self._scoring = scoring
        self._seconds = 0.0  # spent
        self._reserved = 0.0  # the cutoffs of the runs under way
        self._configs: dict[Key, Config] = {}  # the runs of one configuration share one dict
        self._costs: dict[Key, list[float]] = {}
        self._unsent: deque[Request] = deque()
        self._under_way: dict[Trial, Request] = {}
        self._next_id = 0
        self._batch_costs: list[Cost] = []  # they wait until the tuner's batch is complete
        self._trade_off = goal.trade_off  # with the members that are recommended
        self._due = 0  # how many costs complete it
        self._cut_short = False  # the end of the time budget has stopped a run
        self._paid = set(map(_place, paid))
        self._start_from(free, paid)

    def ask(self, free: int) -> list[Trial]:
        """Let the tuner go on if it can, and hand out the runs that fit the budgets."""
        if self.in_order:
            self._step_in_order()
        elif not self._must_end():
            self._step_asynchronously(free)
        self.finished = self._must_end()
        return [] if self.finished else self._affordable()

    def tell(self, trial: Trial) -> None:
        """Count a run, and keep its cost for the tuner."""
        request = self._under_way.pop(trial)
        self._reserved -= trial.task.cutoff or 0.0
        run = self._scoring.scored(trial.run, request.config)
        if _place(run) not in self._paid:
            self._count(run)
        if run.capped and run.seconds < (request.cutoff or math.inf):
            self._cut_short = True
        elif self.in_order:
            self._batch_costs.append(self._signed(run))
        else:
            self._tuner.driver.settle(request, self._signed(run))

    def charge(self, control: Trial) -> None:
        """Controls count towards the budgets."""
        if not self.spent():
            self._count(control.run)

    def spent(self) -> str | None:
        """Which budget is spent, if one is: "budget" or "time"."""
        if len(self.history) >= self._goal.budget:
            return "budget"
        limit = self._goal.time_budget
        return "time" if limit and self._seconds >= limit * (1 - 1e-12) else None

    def update_trace(self) -> None:
        """Note the tuner's recommendation, if it has changed."""
        best = self._recommendation()
        if best is not None and (not self.trace or best != self.trace[-1].config):
            self.trace.append(Incumbent(len(self.history), best, self._mean(best)))

    def result(self) -> TuneResult:
        """What has been found so far. The trace must not be empty."""
        best = self.trace[-1].config
        front = [member.config for member in self._trade_off.members] if self._trade_off else []
        elites = front if len(front) > 1 else self._tuner.elites(self._goal.elites)
        others = [each for each in elites if each != best]
        return TuneResult(
            best,
            self._mean(best),
            len(self.history),
            self.history,
            self.trace,
            elites=[best, *others][: max(len(front), self._goal.elites)],
            maximize=self._goal.maximize,
            trade_off=self._trade_off,
        )

    def _recommendation(self) -> Config | None:
        """The tuner's best configuration, or the balanced member of its front."""
        if self._trade_off is None:
            return self._tuner.best()
        if not (front := self._tuner.front()):
            return None
        self._trade_off = self._trade_off.with_front(front)
        return self._trade_off.balanced.config

    def _start_from(self, free: Sequence[Run], paid: Sequence[Run]) -> None:
        for run in free:
            self._note_cost(run)
        for run in paid:
            self._count(run)
        if runs := [*free, *paid]:
            self.earlier = list(map(Trial.of, runs))
            numbers = {key: number for number, key in enumerate(self._instances)}
            requests = [
                Request(
                    run.config, numbers[run.instance], run.seed, run.cost if run.capped else None
                )
                for run in runs
            ]
            self._tuner.recall(requests, list(map(self._signed, runs)))
            self.update_trace()

    def _must_end(self) -> bool:
        return self._cut_short or self.spent() is not None

    def _step_in_order(self) -> None:
        """The tuner gets costs a batch at a time. Fewer than are due end its search."""
        if len(self._batch_costs) < self._due and not self._must_end():
            return
        if self._due:
            costs, self._batch_costs = self._batch_costs, []
            self._tuner.tell(costs)
            self._due = 0
            self._stepped()
        if not self._must_end() and (requests := self._tuner.ask()):
            self._unsent += requests[len(self._under_way) + len(self._unsent) :]
            self._due = self._tuner.due

    def _step_asynchronously(self, free: int) -> None:
        driver = self._tuner.driver
        if (wanted := min(free, self._room()) - len(self._unsent)) > 0:
            had_news = not driver.up_to_date
            self._unsent += driver.take(wanted)
            if had_news and driver.up_to_date:
                self._stepped()

    def _stepped(self) -> None:
        # After a failure the recommendation waits: an outage must not dethrone the incumbent.
        failing = bool(self.history) and self.history[-1].cost is None
        if not failing or not self.trace or self.spent():
            self.update_trace()
        if self.on_step:
            self.on_step()

    def _room(self) -> int:
        return self._goal.budget - len(self.history) - len(self._under_way)

    def _affordable(self) -> list[Trial]:
        """The runs that fit the budgets, even if all before them take their whole cutoffs."""
        trials = []
        goal = self._goal
        left = (goal.time_budget or math.inf) - self._seconds
        while self._unsent and self._room() > 0:
            request = self._unsent[0]
            cutoff = goal.cutoff and min(request.cutoff or goal.cutoff, goal.cutoff)
            if cutoff is not None:
                if self._reserved + cutoff > left and self._under_way:
                    break
                if left < cutoff:
                    cutoff = min(cutoff, round_up(left, goal.cutoff_digits))
                self._reserved += cutoff
            point = self._configs.setdefault(key_of(request.config), request.config)
            instance = self._instances[request.instance]
            task = Task(self._scoring.config(point, instance), instance, request.seed, cutoff)
            trials.append(Trial(self._next_id, task))
            self._next_id += 1
            self._unsent.popleft()
            self._under_way[trials[-1]] = Request(
                point, request.instance, request.seed, request.cutoff
            )
        return trials

    def _count(self, run: Run) -> None:
        self.history.append(run)
        self._seconds += run.seconds
        self._note_cost(run)

    def _note_cost(self, run: Run) -> None:
        if run.cost is not None:
            self._costs.setdefault(key_of(run.config), []).append(run.cost)

    def _signed(self, run: Run) -> Cost:
        if run.cost is None:
            return math.inf
        if self._trade_off and len(self._trade_off.costs) > 1:
            return self._trade_off.minimised(run.costs)
        return -run.cost if self._goal.maximize else run.cost

    def _mean(self, config: Config) -> float:
        """Capped runs count with their bounds: without them the mean would be lower still."""
        if self._trade_off:  # the configuration is its balanced member
            return self._trade_off.balanced.costs[self._trade_off.names[0]]
        return mean(self._costs[key_of(config)])


def _place(run: Run) -> tuple[Key, str, int]:
    return key_of(run.config), run.instance, run.seed
