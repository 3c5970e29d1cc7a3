"""External programs as targets. No shell is ever involved."""

import codecs
import os
import shlex
import shutil
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from tuning.errors import InputError
from tuning.execution import cpu_time
from tuning.execution.failures import RunFailed
from tuning.execution.processes import describe_exit, kill_tree, pause_if_killed
from tuning.quoting import join_command
from tuning.space import Space
from tuning.storage.records import Config
from tuning.storage.settings import describe_value, digest

KEPT_OUTPUT = 2**20  # bytes at each end of a stream in which a cost can be found
_SHOWN_OUTPUT = 1500
_CHECKED_BYTES = 2**16
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


@dataclass(frozen=True)
class Finished:
    """A program that has run."""

    code: int
    stdout: str
    stderr: str
    seconds: float
    killed: bool = False  # at its limit

    def failure(self, cause: str) -> RunFailed:
        """The error for this run, with the end of its output."""
        streams = (("standard error", self.stderr), ("standard output", self.stdout))
        shown = (f"{name}:\n{text.strip()[-_SHOWN_OUTPUT:]}" for name, text in streams if text)
        return RunFailed("\n".join([cause, *shown]))

    def bad_exit(self, hint: str = "") -> RunFailed:
        """The error for a run that ended with the wrong status."""
        pause_if_killed(self.code)
        return self.failure(f"the program ended with {describe_exit(self.code)}{hint}")


@dataclass(frozen=True)
class Instance:
    """An instance as a program gets it: a number, and a file or name with its own options."""

    number: int
    words: tuple[str, ...]


class Program:
    """A target that starts a program. It always runs in a worker, which is killed with it."""

    def __call__(
        self, config: Config, instance: Any, seed: int, cutoff: float | None = None
    ) -> Any:
        """Run the program once and return its cost."""
        raise NotImplementedError

    def arguments(
        self, config: Config, instance: Any, seed: int, cutoff: float | None = None
    ) -> list[str]:
        """The command of one run."""
        raise NotImplementedError

    def limited(self, timeout: float | None) -> tuple["Program", float | None]:
        """The target to call in a job with this timeout, and when its worker is to be killed."""
        return self, timeout

    def with_costs(self, names: Sequence[str]) -> "Program":
        """The target to call in a job with these named costs. It returns a dict of them."""
        raise InputError(
            "a target runner prints one cost; for several, give the program as a --command"
        )

    def command_line(self, config: Config) -> str:
        """A configuration in the program's own terms, quoted so that it can be pasted."""
        raise NotImplementedError

    def check(self, space: Space, *, has_instances: bool) -> None:
        """Refuse a job that this program does not fit."""

    def describe(self) -> Any:
        """What a resumed job must find unchanged, as JSON data."""
        raise NotImplementedError

    def describe_instance(self, instance: Any) -> Any:
        """The same for an instance."""
        if isinstance(instance, Instance):
            return [describe_file(w) if os.path.isabs(w) else w for w in instance.words]
        if isinstance(instance, str | os.PathLike):
            return describe_file(instance)
        return describe_value(instance)


def execute(
    arguments: list[str], folder: Path, limit: float | None = None, *, cpu: bool = False
) -> Finished:
    """Run a command to its end, or kill it and its children after `limit` seconds.

    Output goes to files, not pipes: a flood then costs no memory, and a child left in the
    background cannot keep the run open.

    With `cpu`, the limit and the result's `seconds` are CPU time. A program that hangs uses none,
    so it is also killed after ten times the limit and a second on the clock.
    """
    clock_limit = 10 * limit + 1 if cpu and limit is not None else limit
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        start = time.perf_counter()
        try:
            process = subprocess.Popen(
                _for_the_system(arguments),
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
            )
        except OSError as error:
            raise RunFailed(f"cannot start {arguments[0]}: {error}") from None
        # Popen.wait polls when it has a timeout, which would blur the time by up to 50 ms.
        alarm = threading.Timer(
            min(clock_limit or 0, threading.TIMEOUT_MAX), kill_tree, [process.pid]
        )
        try:
            if limit is not None:
                alarm.start()
            used = cpu_time.wait(process, limit) if cpu else None
            code = process.wait()
            seconds = time.perf_counter() - start
        finally:
            alarm.cancel()
            if alarm.is_alive():
                alarm.join()
            process.kill()
        killed = clock_limit is not None and seconds >= clock_limit
        if used is not None:
            seconds = used
            killed = killed or (limit is not None and used >= limit)
        return Finished(code, _both_ends(out), _both_ends(err), seconds, killed)


def _for_the_system(arguments: list[str]) -> list[str] | str:
    """Windows hands a batch file to its shell, which must not read the & or > of a value."""
    is_batch = os.name == "nt" and arguments[0].lower().endswith((".bat", ".cmd"))
    return join_command(arguments) if is_batch else arguments


def _both_ends(file: IO[bytes]) -> str:
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    if size <= 2 * KEPT_OUTPUT:
        data = file.read(size)
    else:  # whole lines only: half a number would read as another number
        data = file.read(KEPT_OUTPUT).rpartition(b"\n")[0] + b"\n"
        file.seek(size - KEPT_OUTPUT)
        data += file.read(KEPT_OUTPUT).partition(b"\n")[2]
    return data.decode(errors="replace").replace("\r\n", "\n")


def find_executable(name: str, folder: Path) -> str:
    """The path of a program, or the reason why it cannot be started.

    A bare name is looked for on PATH, and any other is relative to `folder`.
    """
    path = os.path.abspath(folder / os.path.expanduser(name))
    if not os.path.dirname(name):
        if found := shutil.which(name):
            path = os.path.abspath(found)
        else:
            hint = f"; for the file in this folder write ./{name}" if os.path.isfile(path) else ""
            raise InputError(f"the program {name!r} is not on PATH{hint}")
    if not os.path.isfile(path):
        raise InputError(f"{path} {'is a folder' if os.path.isdir(path) else 'does not exist'}")
    if not os.access(path, os.X_OK):
        raise InputError(f"{path} is not executable; run chmod +x on it")
    _check_first_line(path)
    return path


def lacks_interpreter(path: str) -> bool:
    """Whether an executable file is text with no `#!` line, which only a shell would start."""
    head = _head(path)
    return head is not None and b"\0" not in head and not head.startswith((b"#!", *_MARKS))


def _head(path: str) -> bytes | None:
    if os.name != "posix" or not (os.path.isfile(path) and os.access(path, os.R_OK | os.X_OK)):
        return None
    with open(path, "rb") as file:
        return file.read(256)


def _check_first_line(path: str) -> None:
    """Name the faults of a script that the system would report as a missing or wrong file."""
    line = b"".join((_head(path) or b"").partition(b"\n")[:2])
    if line.startswith(_MARKS):
        raise InputError(f"{path} begins with a byte-order mark; save it as UTF-8 without one")
    if lacks_interpreter(path):
        raise InputError(f"{path} must begin with a line that names its interpreter, as #!/bin/sh")
    if not line.startswith(b"#!"):
        return
    if line.endswith(b"\r\n"):
        raise InputError(f"{path} has Windows line ends; save it with Unix ones")
    interpreter = os.fsdecode(b"".join(line[2:].split()[:1]))
    if not os.access(interpreter, os.X_OK):
        raise InputError(f"{path} needs the interpreter {interpreter!r}, which does not exist")


def describe_file(path: str | os.PathLike[str]) -> str:
    """A file's name, size and a checksum of both its ends; other text stays as it is."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return os.fspath(path)
    with open(path, "rb") as file:
        data, size = file.read(_CHECKED_BYTES), os.path.getsize(path)
        file.seek(max(len(data), size - _CHECKED_BYTES))
        return f"{os.path.basename(path)} ({size} bytes, {digest(data + file.read())})"


def spell(value: Any) -> str:
    """A value as a program's argument: numbers in full, with no exponent and no trailing zeros."""
    return np.format_float_positional(value, trim="-") if isinstance(value, float) else str(value)


def split_words(text: str) -> list[str]:
    """Split at spaces outside quotes. Nothing is expanded, and a lone quote is plain text."""
    try:
        return shell_words(text)
    except ValueError:
        return text.split()


def shell_words(text: str) -> list[str]:
    """The words that a shell would make of the quotes and spaces; ValueError for a lone quote."""
    return shlex.split(text if os.name == "posix" else text.replace("\\", "\\\\"))


def read_number(text: str) -> float | None:
    """A number as programs print it, Inf and NaN included."""
    try:
        return None if "_" in text else float(text)
    except ValueError:
        return None
