"""Runs a tuner's `search`, and queues the runs that it wants until a job has made them."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from tuning.errors import InputError
from tuning.tuners.goal import Cost
from tuning.tuners.ledger import Ledger, Result
from tuning.tuners.request import Batches, Request, RunKey, round_up, run_key
from tuning.tuners.validation import checked_batch

if TYPE_CHECKING:
    from tuning.tuners.base import Tuner


class Driver:
    """Stands between a tuner and a job, which uses it in one of two ways.

    A synchronous job calls `ask`, `due` and `tell`, through the tuner's methods of those names. It
    tells costs in the order asked, so its result follows from the seed alone.

    An asynchronous job calls `take` when workers are free, and `settle` when a run ends.
    """

    def __init__(self, tuner: Tuner, ledger: Ledger, cutoff_digits: int | None) -> None:
        self._tuner = tuner
        self._ledger = ledger
        self._cutoff_digits = cutoff_digits
        self._can_lag = "lag" in tuner.options  # it copes with costs that are not known yet
        self._lag: int = tuner.options.get("lag", 0)
        self._search: Batches | None = None
        self._last_batch: list[Request] = []  # the search waits for its costs
        self._queue: list[Request] = []  # runs that are wanted, and neither told nor taken
        self._stalled = False  # the search has no new run to offer, until it knows more
        # Only for an asynchronous job. Its runs are numbered in the order in which it takes them.
        self._n_taken = 0
        self._under_way: dict[RunKey, list[tuple[int, Request]]] = {}
        self._settled: dict[int, Result] = {}  # which the tuner has not seen yet

    def recall(self, requests: Sequence[Request], costs: Sequence[Cost]) -> None:
        """Take runs that were made before this search."""
        results = list(zip(requests, map(self._tuner.goal.costs_of, costs), strict=True))
        self._queue = self._ledger.recall(results, self._queue)

    # A synchronous job.

    def ask(self) -> list[Request]:
        """The runs that are wanted and not yet told, oldest first."""
        if self._search is None:
            self._fill_queue(self._lag + 1)
        return _copies(self._queue)

    @property
    def due(self) -> int:
        """How many of those must be told before the search goes on."""
        return len(self._queue) - (0 if self._stalled else self._lag)

    def tell(self, costs: Sequence[Cost]) -> None:
        """Take the costs of the oldest runs. Fewer than are due end the search."""
        if len(costs) > len(self._queue):
            raise ValueError(f"got {len(costs)} costs for a batch of {len(self._queue)} runs")
        budget_spent = len(costs) < self._tuner.due
        results = list(zip(self._queue, map(self._tuner.goal.costs_of, costs), strict=False))
        del self._queue[: len(results)]
        self._queue += self._ledger.record(results)
        if budget_spent:
            self._queue = []
        elif results:
            self._fill_queue(self._lag + 1)

    # An asynchronous job.

    def take(self, count: int) -> list[Request]:
        """Up to `count` runs that have not been handed out yet.

        A tuner with the option "lag" goes on while runs are under way, however many they are. Any
        other waits for its whole batch. No run, with none under way, means that the search is over.
        """
        if len(self._queue) < count or self._search is None:
            if self._can_lag:
                self._record_settled()
                self._fill_queue(count)
            elif not self._under_way:
                self._record_settled()
                self._fill_queue(1)
        taken = self._queue[:count]
        del self._queue[:count]
        for request in taken:
            self._under_way.setdefault(run_key(request), []).append((self._n_taken, request))
            self._n_taken += 1
        return _copies(taken)

    def settle(self, request: Request, cost: Cost) -> None:
        """Take the cost of a run that `take` gave, infinite for a failed run.

        The tuner sees it only when it must choose or recommend, since `observe` may fit a model.
        """
        run = run_key(request)
        if run not in self._under_way:
            raise ValueError(f"got a cost for a run that is not under way: {request}")
        # A retry's seed may be one that the tuner has chosen too, so a run can be there twice.
        number, taken = self._under_way[run].pop(0)
        if not self._under_way[run]:
            del self._under_way[run]
        self._settled[number] = taken, self._tuner.goal.costs_of(cost)

    @property
    def n_under_way(self) -> int:
        """How many runs are taken and not yet settled; none in a synchronous job."""
        return sum(map(len, self._under_way.values()))

    @property
    def up_to_date(self) -> bool:
        """Whether the tuner has seen all settled runs, so that its `best` is cheap to call."""
        return not self._settled

    def catch_up(self) -> None:
        """Show the tuner the settled runs. If they complete its batch, its search sees them too."""
        if self._settled:
            self._record_settled()
            if not self._under_way:
                self._fill_queue(1)

    def _record_settled(self) -> None:
        if self._settled:
            results = [self._settled[number] for number in sorted(self._settled)]
            self._settled = {}
            self._queue += self._ledger.record(results)

    # Both kinds of job.

    def _fill_queue(self, length: int) -> None:
        """Drive the search until so many runs are queued, or it has clearly run out of new ones."""
        fruitless = 0  # batches in a row with no new run
        while len(self._queue) < length or self._search is None:
            try:
                self._last_batch = self._next_batch()
            except StopIteration:
                break
            new = self._ledger.admit(self._last_batch)
            self._queue += new
            fruitless = 0 if new else fruitless + 1
            costs_awaited = self._queue or self._under_way
            if fruitless >= (1 if costs_awaited else self._tuner.PATIENCE):
                break
        self._stalled = len(self._queue) < length

    def _next_batch(self) -> list[Request]:
        tuner = self._tuner
        if self._search is None:
            self._search = tuner.search()
            if not isinstance(self._search, Generator):
                raise InputError(f"{type(tuner).__name__}.search must yield its batches")
            batch = next(self._search)
        else:
            batch = self._search.send([self._ledger.cost(each) for each in self._last_batch])
        batch = checked_batch(tuner, batch)
        return [self._with_rounded_cap(each) for each in batch] if tuner.capping else batch

    def _with_rounded_cap(self, request: Request) -> Request:
        """A cap has the digits that the target takes, and is dropped unless it saves time."""
        cutoff = self._tuner.cutoff
        if request.cutoff is None or cutoff is None:
            return request
        cap = round_up(request.cutoff, self._cutoff_digits)
        return replace(request, cutoff=cap if cap < cutoff else None)


def _copies(requests: list[Request]) -> list[Request]:
    """The caller may change the configurations that it gets."""
    return [Request(dict(each.config), each.instance, each.seed, each.cutoff) for each in requests]
