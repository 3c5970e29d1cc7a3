"""One job's progress on standard error: a bar on a terminal, and elsewhere a line now and then."""

import sys
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

REDRAW_SECONDS = 0.25
_FIRST_PAUSE = 3.0  # seconds between lines in a log; the pauses then grow
_LONGEST_PAUSE = 600.0


class Status:
    """Shows how much of `total` is done. A notebook counts as a log, and gets lines."""

    def __init__(self, total: float | None) -> None:
        self.on_terminal = sys.stderr.isatty()
        self._total = total
        self._display: Progress | None = None
        self._pause = REDRAW_SECONDS if self.on_terminal else _FIRST_PAUSE
        self._next = time.monotonic() + max(self._pause, 1)

    @property
    def due(self) -> bool:
        """Whether it is time to `show` the progress again."""
        return time.monotonic() >= self._next

    def show(self, done: float, text: str) -> None:
        """Show that `done` of the total are done, with a text."""
        if self.on_terminal:
            self._draw(done, text)
        else:
            print(text, file=sys.stderr, flush=True)
            if self.due:
                self._pause = min(1.5 * self._pause, _LONGEST_PAUSE)
        self._next = time.monotonic() + self._pause

    def close(self) -> None:
        """Take the bar away."""
        if self._display:
            self._display.stop()
            self._display = None

    def _draw(self, done: float, text: str) -> None:
        from rich import console, progress

        if self._display is None:
            self._display = progress.Progress(
                progress.BarColumn(20),
                progress.TextColumn("{task.description}", markup=False),
                console=console.Console(stderr=True, markup=False, emoji=False, highlight=False),
                auto_refresh=False,  # a thread would keep workers from being forked
                redirect_stdout=False,
                transient=True,
            )
            self._display.add_task(text, total=self._total)
            self._display.start()
        [task] = self._display.task_ids
        self._display.update(task, completed=done, description=text, refresh=True)
