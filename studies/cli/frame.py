"""What happens around every command: JSON output, and errors turned into exit codes."""

import functools
import json
import os
import signal
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, redirect_stdout
from typing import Any

import typer

from studies.cli.common import note
from studies.json_output import plain

Command = Callable[..., Mapping[str, Any]]

MISTAKE = 2
_OF_STORED_JOBS = {"budget", "preset", "patience", "scenarios"}  # options of those that resume

# Named and not imported, so that a command loads only the package that it uses.
_MISTAKES = {"moea.errors.InputError", "tuning.errors.InputError", "builtins.OSError"}
_USERS_CODE = {"moea.errors.EvaluationError", "tuning.execution.failures.Abort"}


def framed(command: Command) -> Callable[..., None]:
    """Wrap a command that has an `as_json` option and returns its JSON object."""

    @functools.wraps(command)
    def run(**options: Any) -> None:
        try:
            with _plain_warnings(), _stdout_to_stderr() if options["as_json"] else nullcontext():
                result = command(**options)
        except KeyboardInterrupt as stop:
            resumable = options.get("out") and options.keys() & _OF_STORED_JOBS
            note("Interrupted." + (" The same command goes on from here." if resumable else ""))
            if options["as_json"] and hasattr(stop, "summary"):  # of the work so far
                _print_json(stop.summary)
            raise typer.Exit(128 + getattr(stop, "number", signal.SIGINT)) from None
        except SystemExit as error:  # or the command would end in silence, perhaps with 0
            note("".join(traceback.format_tb(error.__traceback__)[-3:]).rstrip())
            note(f"Error: your code called sys.exit({error.code!r}); raise an exception instead")
            raise typer.Exit(MISTAKE) from None
        except BrokenPipeError:
            raise
        except Exception as error:
            kinds = {f"{kind.__module__}.{kind.__name__}" for kind in type(error).__mro__}
            if not kinds & (_MISTAKES | _USERS_CODE):
                raise
            if kinds & _USERS_CODE and error.__cause__ and "Traceback" not in str(error):
                note("".join(traceback.format_exception(error.__cause__)).rstrip())
            _drop_unwritten_output()
            note(f"Error: {_message(error)}")
            raise typer.Exit(MISTAKE) from None
        if options["as_json"]:
            _print_json(result)

    return run


def _print_json(result: Mapping[str, Any]) -> None:
    try:
        print(json.dumps(plain(result), allow_nan=False), flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        _drop_unwritten_output()
        note(f"Error: cannot write the JSON to standard output: {error.strerror}")
        raise typer.Exit(MISTAKE) from None


def _drop_unwritten_output() -> None:
    """On a full disk Python would try again at exit, and fail with an exit code of its own."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _message(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"cannot use {error.filename}: {error.strerror}"
    return "\n".join([str(error), *getattr(error, "__notes__", ())])


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Show a warning for users without the line of code that gave it."""
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is UserWarning:
            note(f"Warning: {message}")
        else:
            usual(message, category, *place, **more)

    with warnings.catch_warnings():
        warnings.filterwarnings("default", category=UserWarning, append=True)
        warnings.showwarning = show
        yield


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Divert the descriptor too: users' models print from C code and from worker processes."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)
