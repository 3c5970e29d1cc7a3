"""Options, consoles and progress bars that the commands share.

A command prints for people through `console()` and returns the object for `--json`. Under
`--json` the frame sends everything else to standard error, so a command need not look at the flag.
"""

import shlex
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from studies.json_output import write_json
from studies.terminal import console, note, printable, progress_bar, say

__all__ = [
    "Jobs",
    "Json",
    "Out",
    "Scheduler",
    "Seed",
    "anchored",
    "command_line",
    "console",
    "note",
    "printable",
    "progress_bar",
    "save_summary",
    "say",
]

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


def command_line() -> str:
    """The command being run, quoted so that it can be pasted."""
    return shlex.join(["epstune", *sys.argv[1:]])


def anchored(out: Path | None) -> Path | None:
    """The folder as it is meant now, before a model can change the working directory."""
    return out and out.expanduser().absolute()


def save_summary(out: Path, summary: dict[str, Any]) -> None:
    """Keep a study's JSON object beside its report, and say where that is."""
    write_json(out / "result.json", summary)
    say(f"Report: {out / 'report.html'}")
