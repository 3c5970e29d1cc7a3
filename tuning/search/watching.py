"""A running job as its user sees it: the progress, the callback, and the result after Ctrl-C."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Self

from tuning.jobs.loop import Loop
from tuning.search.busy import ClockCheck
from tuning.search.progress import Progress
from tuning.search.result import TuneResult, read_result
from tuning.search.tuner_search import TunerSearch
from tuning.status import REDRAW_SECONDS


class Watcher:
    """Follows a job's search and then its final test. Use it in a `with`.

    Args:
        progress: True for the display, or a function that is told how many more runs are done.
        callback: Sees the result so far, and returns True to end the search.
        complete: Adds to a search's result what only the job knows.
        budget: The most runs of the search, if they are limited.
        time_budget: The most seconds of its runs.
        timed_by_clock: The costs are times on the clock.
    """

    def __init__(
        self,
        loop: Loop,
        *,
        progress: bool | Callable[[int], object] | None,
        callback: Callable[[TuneResult], object] | None,
        complete: Callable[[TuneResult], TuneResult],
        budget: int | None,
        time_budget: float | None,
        timed_by_clock: bool,
    ) -> None:
        self._loop = loop
        self._count = progress if callable(progress) else None
        self._callback = callback
        self._complete = complete
        self._display = None
        if progress and not callable(progress):
            self._display = Progress("Search", budget, time_budget)
        self._clock_check = ClockCheck() if timed_by_clock else None
        self._search: TunerSearch | None = None
        self._searched: TuneResult | None = None  # once the search has ended
        self._stored_until = 0  # the store's last row when the stage began
        self._runs = 0  # of the stage
        self._seconds = 0.0
        self._incumbents = 0  # the length of the trace when the display last got the result
        self._shown_at = -math.inf
        if progress or timed_by_clock:
            loop.progress = self.advance

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        """Give an exception that ends the job the result so far as `result`, or None."""
        if self._display:
            self._display.close()
        if isinstance(error, Exception | KeyboardInterrupt):
            why = "interrupted" if isinstance(error, KeyboardInterrupt) else "error"
            vars(error)["result"] = self._result_so_far(why)

    def begin_search(self, search: TunerSearch) -> None:
        """Follow a start of the search, which may have stored runs in its history."""
        self._search = search
        self._stored_until = self._loop.store.last_row()
        self._runs = 0
        self._seconds = 0.0
        self._incumbents = 0
        self._take_runs(search)

    def begin_test(self, result: TuneResult, runs: int) -> None:
        """Follow the final test of a search that has ended."""
        self._search = None
        self._searched = result
        self._stored_until = self._loop.store.last_row()
        self._runs = 0
        if self._display:
            self._display.close()
            self._display = Progress("Final test", runs)

    def advance(self, runs: int) -> None:
        """Take note that so many more runs are done."""
        if self._count:
            self._count(runs)
        if self._search:
            self._take_runs(self._search)
        elif self._searched and self._display:
            self._runs += runs
            self._display.spend(self._runs, stored=self._nothing_new())

    def step(self, search: TunerSearch) -> bool:
        """Take note that the tuner has moved on. Return whether the callback ends the search."""
        self.show_incumbent(search)
        return bool(self._callback and self._callback(self._snapshot(search.result())))

    def show_incumbent(self, search: TunerSearch) -> None:
        """Bring the display up to date: at once for a new incumbent, and else now and then."""
        now = time.monotonic()
        is_new = len(search.trace) > self._incumbents
        if self._display and (is_new or now >= self._shown_at + REDRAW_SECONDS):
            self._incumbents = len(search.trace)
            self._shown_at = now
            self._display.recommend(search.result())

    def _take_runs(self, search: TunerSearch) -> None:
        for run in search.history[self._runs :]:
            self._seconds += run.seconds
            if self._clock_check:
                self._clock_check.see(run)
        self._runs = len(search.history)
        if self._display:
            self._display.spend(self._runs, self._seconds, stored=self._nothing_new())

    def _nothing_new(self) -> bool:
        """Whether all runs of this stage have come from the store."""
        if self._stored_until >= 0 and self._loop.store.last_row() > self._stored_until:
            self._stored_until = -1  # the store need not be asked again
        return self._stored_until >= 0

    def _snapshot(self, result: TuneResult) -> TuneResult:
        """A result that the user may keep: it does not grow with the search."""
        copied = replace(
            result, best=dict(result.best), history=list(result.history), trace=list(result.trace)
        )
        return self._complete(copied)

    def _result_so_far(self, why: str) -> TuneResult | None:
        """The store has every finished run, also those of a batch that the tuner still awaited."""
        with suppress(Exception):  # the fault that ended the job is the one to report
            if result := self._searched or read_result(self._loop.store):
                return self._complete(replace(result, stopped=why))
        return None
