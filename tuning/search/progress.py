"""What a tuning job shows while it runs: the budget spent, the time left, the incumbent's cost."""

import time
from datetime import timedelta

from tuning.search.result import TuneResult
from tuning.status import Status


class Progress:
    """The display of one stage of a job, which ends after so many `runs` or `seconds` of runs."""

    def __init__(self, stage: str, runs: int | None, seconds: float | None = None) -> None:
        self._stage = stage
        self._most_runs = runs
        self._most_seconds = seconds
        self._status = Status(1.0)
        self._runs = 0
        self._seconds = 0.0
        self._incumbent: TuneResult | None = None
        self._since = time.monotonic()  # the pace is measured from here
        self._runs_before = 0
        self._seconds_before = 0.0

    def spend(self, runs: int, seconds: float = 0.0, *, stored: bool = False) -> None:
        """Take the totals so far. `stored` runs took no time now, and say nothing of the pace."""
        self._runs = runs
        self._seconds = seconds
        if stored:
            self._since = time.monotonic()
            self._runs_before = runs
            self._seconds_before = seconds
        elif self._status.due:
            self._show()

    def recommend(self, result: TuneResult) -> None:
        """Take the result so far. In a log, a new incumbent gets a line."""
        is_new = self._incumbent is None or self._incumbent.best != result.best
        self._incumbent = result
        if is_new and not self._status.on_terminal:
            self._status.show(self._share(), f"{self._line('new incumbent')}: {result.best!r}")

    def close(self) -> None:
        """End the display."""
        self._status.close()

    def _show(self) -> None:
        self._status.show(self._share(), self._line("incumbent"))

    def _line(self, incumbent: str) -> str:
        of = f" of {self._most_runs:,}" if self._most_runs else ""
        parts = [f"{self._runs:,}{of} runs"]
        if self._most_seconds:
            digits = 0 if self._most_seconds >= 100 else 1
            parts.append(f"{self._seconds:,.{digits}f} of {self._most_seconds:,.10g} s")
        if (left := self._seconds_left()) is not None:
            parts.append(f"{timedelta(seconds=round(left))} left")
        if self._incumbent:
            parts += _costs(self._incumbent, incumbent)
        return f"{self._stage}: {', '.join(parts)}"

    def _budgets(self) -> list[tuple[float, float, float]]:
        """For each budget: what was spent when timing began, what is spent now, and the limit."""
        budgets = [
            (self._runs_before, self._runs, self._most_runs),
            (self._seconds_before, self._seconds, self._most_seconds),
        ]
        return [(before, spent, limit) for before, spent, limit in budgets if limit]

    def _share(self) -> float:
        return max((spent / limit for _, spent, limit in self._budgets()), default=0.0)

    def _seconds_left(self) -> float | None:
        """The time on the clock until the first budget ends, at the pace so far."""
        elapsed = time.monotonic() - self._since
        ends = [
            elapsed * max(limit - spent, 0) / (spent - before)
            for before, spent, limit in self._budgets()
            if spent > before
        ]
        left = min(ends, default=None)
        return left if left is not None and left < timedelta.max.total_seconds() / 2 else None


def _costs(result: TuneResult, incumbent: str) -> list[str]:
    """The incumbent's cost. With named costs, it is the balanced member of the front."""
    if not result.costs:
        return [f"{incumbent} {result.cost:.6g}"]
    means = ", ".join(f"{name} {mean:.4g}" for name, mean in result.costs.items())
    if not result.feasible:
        return [f"{incumbent} {means} (beyond the limits)"]
    front = [f"front of {len(result.front)}"] if len(result.front) > 1 else []
    return [*front, f"{incumbent} {means}"]
