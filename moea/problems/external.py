"""A model that is a program of its own, and speaks Borg's and the MOEA Framework's protocol."""

import contextlib
import functools
import os
import select
import shlex
import shutil
import signal
import subprocess
import sys
import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from moea.errors import InputError
from moea.problems.outcome import Translated
from moea.problems.problem import NoAnswer, OutOfStep

_LONGEST_LINE = 2**24  # bytes
_GRACE = 1.0  # seconds for a program to end by itself
_OUT_OF_STEP = (
    "the program prints more lines than it is sent, so its answers so far cannot be trusted. It "
    "may have fewer variables than the bounds, or print messages that belong on standard error"
)


class ExternalModel:
    """The `fn` of such a model: a line of variables in, a line of objectives and constraints out.

    Each process that calls it starts a program of its own, and another if that one has died.
    """

    def __init__(self, command: Any, n_obj: int, n_constraints: int, cwd: Any = None) -> None:
        self.cwd = os.path.abspath(os.path.expanduser(cwd or "."))
        self.command = _arguments(command, self.cwd)
        self.n_obj, self.n_constraints = n_obj, n_constraints
        self.whole: list[bool] = []  # for each variable, whether to print 3.0 as 3
        self._running: _Running | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (
            tuple(self.command),
            self.n_obj,
            self.n_constraints,
            self.cwd,
            *self.whole,
        )

    def __call__(self, x: np.ndarray) -> Translated:
        values = zip(x.tolist(), self.whole, strict=True)
        line = " ".join(str(int(v) if whole and v == int(v) else v) for v, whole in values)
        try:
            numbers = self._read(self._exchange(line.encode() + b"\n"))
        except BaseException:
            self.close()  # what it prints next might not answer the next line
            raise
        # To these programs any value but 0, of either sign, is a violation.
        given = numbers[self.n_obj :]
        return Translated(numbers[: self.n_obj], [abs(value) for value in given], values=given)

    def close(self) -> None:
        """End this process's program. The next call starts another."""
        running, self._running = self._running, None
        if running is not None:
            running.end()

    def _exchange(self, line: bytes) -> bytes:
        if self._running is None or self._running.owner != os.getpid():
            self._running = _Running(self.command, self.cwd)
        running = self._running
        if reply := running.exchange(line):
            return reply
        self.close()
        if running.answered and running.process.returncode == 0:  # it takes so many lines a run
            return self._exchange(line)
        raise NoAnswer(f"the program ended with {_exit(running.process.returncode)}")

    def _read(self, reply: bytes) -> list[float]:
        text = reply.decode(errors="replace").strip()
        try:  # Fortran writes 1.5D+02, and may separate by commas
            numbers = list(map(float, text.lower().replace("d", "e").replace(", ", " ").split()))
        except ValueError:
            numbers = []
        if len(numbers) != self.n_obj + self.n_constraints:
            raise NoAnswer(
                f"the program printed {text[:80]!r}, not {self.n_obj} objectives and "
                f"{self.n_constraints} constraints"
            )
        return numbers


@functools.lru_cache(maxsize=8)
def _received(
    command: Any, n_obj: int, n_constraints: int, cwd: str, *whole: bool
) -> ExternalModel:
    """A worker that is sent the problem with each call keeps one program for all of them."""
    program = ExternalModel(command, n_obj, n_constraints, cwd)
    program.whole = list(whole)
    return program


class _Running:
    """One process of the program. Its standard error is ours."""

    def __init__(self, command: Sequence[str], cwd: str) -> None:
        self.owner, self.answered = os.getpid(), False
        # A program that prints to a pipe often buffers; this is how gfortran and Python do not.
        unbuffered = {"GFORTRAN_UNBUFFERED_PRECONNECTED": "y", "PYTHONUNBUFFERED": "1"}
        try:
            self.process: Any = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                cwd=cwd,
                env=unbuffered | os.environ,
            )
        except OSError as error:
            raise NoAnswer(f"cannot run {command[0]}: {error.strerror}") from None
        self.end = weakref.finalize(self, _end, self.process, self.owner)

    def exchange(self, line: bytes) -> bytes:
        """The first line that is not blank after sending ``line``; empty if the program died."""
        if self.answered and self._unasked().strip():
            raise OutOfStep(_OUT_OF_STEP)
        with contextlib.suppress(OSError):
            self.process.stdin.write(line)
            self.process.stdin.flush()
        if not self.answered:
            self._warn_if_silent()
        while (reply := self.process.stdout.readline(_LONGEST_LINE)) and reply.isspace():
            pass
        if not reply.endswith(b"\n") and len(reply) < _LONGEST_LINE:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(_GRACE)
            if self.process.returncode != 0:  # its last number may have been cut short
                return b""
        if reply and self.answered and self._unread() >= len(line):
            raise OutOfStep(_OUT_OF_STEP)
        self.answered |= bool(reply)
        return bytes(reply)

    def _unasked(self) -> bytes:
        """What the program has printed since its last answer."""
        if sys.platform == "win32":
            return b""
        os.set_blocking(self.process.stdout.fileno(), False)
        try:
            return bytes(self.process.stdout.peek())
        finally:
            os.set_blocking(self.process.stdout.fileno(), True)

    def _unread(self) -> int:
        """How many of the bytes sent the program has yet to take."""
        if sys.platform != "linux":
            return 0
        import fcntl
        import termios

        count = fcntl.ioctl(self.process.stdin, termios.FIONREAD, bytes(4))
        return int.from_bytes(count, sys.byteorder)

    def _warn_if_silent(self) -> None:
        """Forgetting to flush is the usual mistake, and leaves both sides waiting for ever."""
        if sys.platform != "win32" and not select.select([self.process.stdout], [], [], 30)[0]:
            name = Path(self.process.args[0]).name
            advice = "If it is not that slow, it must flush its output after each line."
            print(f"{name} has not answered in 30 s. {advice}", file=sys.stderr)


def _end(process: Any, owner: int) -> None:
    """The end of its input tells a program to stop. A forked process leaves its parent's alone."""
    if owner == os.getpid():
        with contextlib.suppress(OSError):
            process.stdin.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_GRACE)
        process.kill()
        process.wait()
        process.stdout.close()


def _exit(code: int) -> str:
    with contextlib.suppress(ValueError):
        return f"signal {signal.Signals(-code).name}"
    return f"exit status {code}"


def _arguments(command: Any, cwd: str) -> list[str]:
    """The command's words, the first of them an absolute path."""
    try:
        if isinstance(command, str):
            command = shlex.split(command, posix=os.name != "nt")
        words = list(map(str, [command] if isinstance(command, os.PathLike) else command))
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot read the command {command!r}: {error}") from None
    if not words or "\0" in "".join(words):
        raise InputError(f"the command must name a program, got {command!r}")
    name = os.path.expanduser(words[0])
    local = os.path.join(cwd, name)
    if found := shutil.which(local if os.path.dirname(name) else name):
        return [os.path.abspath(found), *words[1:]]
    cause = "there is no such program"
    if os.path.isfile(local):
        cause = f"write ./{name}" if os.access(local, os.X_OK) else "it is not executable"
    raise InputError(f"cannot run {words[0]}: {cause}")
