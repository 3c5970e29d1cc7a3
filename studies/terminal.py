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


def duration(seconds: float) -> str:
    """A span of time in the unit that suits it."""
    for unit, length in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            count = seconds / length
            return f"{count:.0f} {unit}" if count >= 10 else f"{count:.1f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.2g} s"
