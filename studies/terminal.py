"""Consoles and progress bars. Users' text stays text in all of them."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console
    from rich.progress import Progress

DEPENDS_ON_TIMING = "With --async the result depends on timing, and not on the seed alone."
COMPILING = "Compiling the kernels. This happens once; later runs load them from disk."
_REDRAW_SECONDS = 0.25
_LINE_SECONDS = 3.0, 600.0  # the first and the longest pause between lines in a log


def console(*, stderr: bool = False) -> "Console":
    """A console that reads no markup, so that users' text stays text."""
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    # A file or pipe has no width, and rich would cut numbers to fit 80 columns.
    width = None if stream.isatty() or "COLUMNS" in os.environ else 200
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def printable(text: str) -> str:
    """Text without the control characters that would steer a terminal."""
    return "".join(c if c.isprintable() or c in "\n\t" else ascii(c)[1:-1] for c in text)


def say(message: str = "") -> None:
    """Print one line of a result, unwrapped so that it can be pasted."""
    print(printable(message), flush=True)


def note(message: str) -> None:
    """Print a remark, warning or error on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


def _bars() -> "Progress":
    """Progress bars on standard error; only the final state is shown where it is no terminal."""
    from rich import progress

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=console(stderr=True),
        auto_refresh=False,  # a thread would keep workers from being forked
        redirect_stdout=False,
    )


@contextmanager
def progress_bar(description: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Yield a function that advances one bar, which appears with the first step."""
    display = _bars()
    task = display.add_task(printable(description), total=total)
    waiting, drawn = 0, -math.inf

    def advance(steps: int) -> None:
        nonlocal waiting, drawn
        waiting += steps
        if (now := time.monotonic()) - drawn > _REDRAW_SECONDS:
            display.advance(task, waiting)
            display.start()
            display.refresh()
            waiting, drawn = 0, now

    try:
        yield advance
    finally:
        if display.live.is_started:
            display.advance(task, waiting)
            display.stop()


class Status:
    """One job's progress: a bar on a terminal, and elsewhere a line now and then."""

    def __init__(self, total: int | None) -> None:
        self._total, self._terminal = total, sys.stderr.isatty()
        self._display: Progress | None = None
        self._pause = _REDRAW_SECONDS if self._terminal else _LINE_SECONDS[0]
        self._next = time.monotonic() + max(self._pause, 1)

    @property
    def due(self) -> bool:
        """Whether it is time to `show` the progress again."""
        return time.monotonic() >= self._next

    def show(self, done: int, text: str) -> None:
        """Show that `done` of the total are done, with a text."""
        if self._terminal:
            self._draw(done, text)
        else:
            note(text)
            self._pause = min(1.5 * self._pause, _LINE_SECONDS[1])
        self._next = time.monotonic() + self._pause

    def close(self) -> None:
        """Take the bar away."""
        if self._display:
            self._display.stop()
            self._display = None

    def _draw(self, done: int, text: str) -> None:
        from rich import progress

        if self._display is None:
            self._display = progress.Progress(
                progress.BarColumn(20),
                progress.TextColumn("{task.description}", markup=False),
                console=console(stderr=True),
                auto_refresh=False,
                redirect_stdout=False,
                transient=True,
            )
            self._display.add_task(text, total=self._total)
            self._display.start()
        [task] = self._display.task_ids
        self._display.update(task, completed=done, description=text, refresh=True)


def duration(seconds: float) -> str:
    """A span of time in the unit that suits it."""
    for unit, length in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            count = seconds / length
            return f"{count:.0f} {unit}" if count >= 10 else f"{count:.1f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.2g} s"
