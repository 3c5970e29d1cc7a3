"""Options, consoles and progress bars that the commands share.

A command prints for people through `console()` and returns the object for `--json`. Under
`--json` the frame sends everything else to standard error, so a command need not look at the flag.
"""

import os
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from rich.console import Console
    from rich.progress import Progress

Json = Annotated[
    bool, typer.Option("--json", help="Print one JSON object; all else goes to standard error.")
]
Seed = Annotated[int, typer.Option("--seed", min=0, help="The same seed gives the same result.")]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Folder for the results.", show_default=False),
]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", "-j", min=1, help="Runs at a time.", show_default="all cores"),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        help="Send the runs to this Dask scheduler.",
        show_default=False,
    ),
]


def job_count(jobs: int | None) -> int:
    """The value of `--jobs`, which defaults to the cores that this process may use."""
    from joblib import cpu_count

    return cpu_count() if jobs is None else jobs


def command_line() -> str:
    """The command being run, quoted so that it can be pasted."""
    return shlex.join(["epstune", *sys.argv[1:]])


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


def bars() -> "Progress":
    """Progress bars on standard error; only the final state is shown where it is no terminal."""
    from rich import progress

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=console(stderr=True),
        refresh_per_second=2,
        redirect_stdout=False,
    )


@contextmanager
def progress_bar(description: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Yield a function that advances one bar, which appears with the first step."""
    display = bars()
    task = display.add_task(printable(description), total=total)

    def advance(steps: int) -> None:
        display.advance(task, steps)
        display.start()

    try:
        yield advance
    finally:
        if display.live.is_started:
            display.stop()
