"""The `epstune` command. Each subcommand is a module with a function `command`.

These modules import nothing heavy at the top, so that `--help` is instant.
"""

import gc
import io
import os
import sys
from contextlib import suppress
from importlib import import_module
from typing import Annotated

import typer

from studies.cli.frame import framed

__all__ = ["main"]

_COMMANDS = ("solve", "evaluate", "tune", "compare", "epsilon", "configure", "report", "reproduce")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"epstune {version('epstune')}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find ε for ε-dominance optimisers, and tune any other algorithm or program."""


def build_app() -> typer.Typer:
    """The application with all its commands."""
    app = typer.Typer(
        callback=_top,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for name in _COMMANDS:
        command = import_module(f"studies.cli.{name}").command
        app.command(name, short_help=(command.__doc__ or "").partition("\n")[0])(framed(command))
    return app


def _output_encoding() -> str | None:
    """UTF-8 on Windows, whose code page for files and pipes has no ε. None keeps Python's."""
    return "utf-8" if sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING") else None


def _abandon_pools(code: int) -> None:
    """Exit at once if the model has a pool of processes.

    The signal may have ended one that held the pool's lock, for which Python would wait for ever.
    """
    import multiprocessing

    children = multiprocessing.active_children()
    if any("PoolWorker" in child.name for child in children):
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        for child in children:
            child.kill()
        os._exit(code)


def main() -> None:
    """Run the command in `sys.argv`, and exit with its code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=_output_encoding(), errors="backslashreplace")
    # Importing Numba makes half a million objects and no garbage. With the default threshold,
    # looking for some, then and at exit, takes nearly half the time of `epstune solve`.
    gc.set_threshold(100_000, 2, 2)
    try:
        build_app()(prog_name="epstune")
    except SystemExit as end:
        if isinstance(end.code, int) and end.code > 128:  # a signal has ended the command
            _abandon_pools(end.code)
        raise
    finally:
        if "--json" in sys.argv:
            # C and Fortran write their buffers at exit, which would spoil the object.
            with suppress(OSError):
                sys.stdout.flush()
            os.dup2(2, 1)
        gc.freeze()
