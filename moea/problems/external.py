"""A model that is a program of its own, and speaks Borg's and the MOEA Framework's protocol."""

import contextlib
import functools
import math
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from multiprocessing.util import Finalize
from pathlib import Path
from typing import Any

import numpy as np

from moea.errors import InputError
from moea.problems.outcome import Translated
from moea.problems.problem import NoAnswer, OutOfStep
from moea.problems.process import Family
from moea.problems.protocol import Feasibility, Span, read_numbers

GRACE = 10.0  # seconds for a program to end by itself, as the MOEA Framework gives
_GRACE_AFTER_FAILURE = 1.0
_SILENCE = 30  # seconds without a first answer before we ask whether the program flushes
_LONGEST_LINE = 2**24  # bytes
_OUT_OF_STEP = (
    "the program prints more lines than it is sent, so its answers so far cannot be trusted. It "
    "may have fewer variables than the bounds, or print messages that belong on standard error"
)


class ExternalModel:
    """The `fn` of such a model: a line of variables in, a line of objectives and constraints out.

    Each process that calls it starts a program of its own, and another if that one has died.
    """

    stays_running = True

    def __init__(
        self,
        command: Any,
        n_obj: int,
        n_constraints: int,
        cwd: Any = None,
        feasible: str | Sequence[str] | None = None,
        empty_line: bool | None = None,
    ) -> None:
        self.cwd = os.path.abspath(os.path.expanduser(cwd or "."))
        self.command = _arguments(command, self.cwd)
        self.n_obj, self.n_constraints = n_obj, n_constraints
        self.feasibility = Feasibility(feasible, n_constraints)
        if empty_line is None:
            empty_line = _fails_at_end_of_input(self.command, self.cwd)
        self.empty_line = empty_line
        self.whole: list[bool] = []  # for each variable, whether to print 3.0 as 3
        self.bit_strings: Sequence[Span] = ()
        self._running: _Running | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        rules = self.feasibility.rules if self.feasibility.stated else None
        receive = functools.partial(
            _received,
            feasible=rules,
            empty_line=self.empty_line,
            bit_strings=tuple(self.bit_strings),
        )
        return receive, (tuple(self.command), self.n_obj, self.n_constraints, self.cwd, *self.whole)

    def __call__(self, x: np.ndarray) -> Translated:
        values = zip(x.tolist(), self.whole, strict=True)
        words = [str(int(v) if whole and v == int(v) else v) for v, whole in values]
        for start, stop in reversed(self.bit_strings):
            words[start:stop] = ["".join(words[start:stop])]
        try:
            numbers = self._read(self._exchange(" ".join(words).encode() + b"\n"))
        except BaseException:
            self._abandon()  # what it prints next might not answer the next line
            raise
        constraints = numbers[self.n_obj :]
        for doubt in self.feasibility.doubts(constraints):
            print(doubt, file=sys.stderr)
        excess = self.feasibility.excess(constraints)
        return Translated(numbers[: self.n_obj], excess, values=constraints)

    def settings(self) -> list[Any]:
        """What decides the answers, besides the command. It is empty for the defaults."""
        rules = self.feasibility.rules
        return [rules, list(self.bit_strings)] if self.bit_strings or {*rules} - {"=0"} else []

    def close(self) -> None:
        """End this process's program. The next call starts another."""
        running, self._running = self._running, None
        if running is not None:
            running.end()

    def _abandon(self) -> None:
        running, self._running = self._running, None
        if running is not None:
            running.abandon()

    def _exchange(self, line: bytes) -> bytes:
        if self._running is None or self._running.owner != os.getpid():
            self._running = _Running(self.command, self.cwd, b"\n" * self.empty_line)
        running = self._running
        if reply := running.exchange(line):
            return reply
        self._abandon()
        if running.answered and running.process.returncode == 0:  # it takes so many lines a run
            return self._exchange(line)
        raise NoAnswer(f"the program ended with {_exit(running.process.returncode)}")

    def _read(self, reply: bytes) -> list[float]:
        text = reply.decode(errors="replace").strip()
        numbers = read_numbers(text) or []
        if len(numbers) != self.n_obj + self.n_constraints:
            raise NoAnswer(
                f"the program printed {text[:80]!r}, not {self.n_obj} objectives and "
                f"{self.n_constraints} constraints"
            )
        return numbers


@functools.lru_cache(maxsize=8)
def _received(
    command: Any,
    n_obj: int,
    n_constraints: int,
    cwd: str,
    *whole: bool,
    feasible: Sequence[str] | None = None,
    empty_line: bool | None = None,
    bit_strings: Sequence[Span] = (),
) -> ExternalModel:
    """A worker that is sent the problem with each call keeps one program for all of them."""
    program = ExternalModel(command, n_obj, n_constraints, cwd, feasible, empty_line)
    program.whole = list(whole)
    program.bit_strings = bit_strings
    return program


class _Running:
    """One process of the program. Its standard error is ours."""

    def __init__(self, command: Sequence[str], cwd: str, last_words: bytes) -> None:
        self.owner, self.answered = os.getpid(), False
        self._last_words = last_words
        self._output = bytearray()  # printed, and not yet taken as an answer
        # A program that prints to a pipe often buffers; this is how gfortran and Python do not.
        unbuffered = {"GFORTRAN_UNBUFFERED_PRECONNECTED": "y", "PYTHONUNBUFFERED": "1"}
        try:
            self._family = Family(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                cwd=cwd,
                env=unbuffered | os.environ,
            )
        except OSError as error:
            raise NoAnswer(f"cannot run {command[0]}: {error.strerror}") from None
        self.process = self._family.process
        # Unlike `atexit`, this also runs when a worker ends, and never in a forked child.
        self.end = Finalize(self, _end, (self._family, last_words), exitpriority=0)

    def abandon(self) -> None:
        """End a program that has failed or was interrupted, without waiting long."""
        self.end.cancel()
        self._family.end(self._last_words, _GRACE_AFTER_FAILURE)

    def exchange(self, line: bytes) -> bytes:
        """The first line that is not blank after sending ``line``; empty if the program died."""
        if self.answered and (self._output.strip() or (self._family.read(0) or b"").strip()):
            raise OutOfStep(_OUT_OF_STEP)
        with contextlib.suppress(OSError):
            self.process.stdin.write(line)
            self.process.stdin.flush()
        while (reply := self._next_line()) and reply.isspace():
            pass
        if not reply.endswith(b"\n") and len(reply) < _LONGEST_LINE:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(_GRACE_AFTER_FAILURE)
            if self.process.returncode != 0:  # its last number may have been cut short
                return b""
        if reply and self.answered and self._family.unread() >= len(line):
            raise OutOfStep(_OUT_OF_STEP)
        self.answered |= bool(reply)
        return reply

    def _next_line(self) -> bytes:
        """A line of the output. It lacks its line end if it is too long, or the last."""
        output = self._output
        patience = math.inf if self.answered else _SILENCE
        while b"\n" not in output and len(output) < _LONGEST_LINE:
            chunk = self._family.read(patience)
            if chunk is None:  # forgetting to flush leaves both sides waiting for ever
                name = Path(self.process.args[0]).name
                advice = "If it is not that slow, it must flush its output after each line."
                print(f"{name} has not answered in {_SILENCE} s. {advice}", file=sys.stderr)
                patience = math.inf
            elif chunk:
                output += chunk
            else:
                break
        line, line_end, self._output = output.partition(b"\n")
        return bytes(line + line_end)


def _end(family: Family, last_words: bytes) -> None:
    """The end of its input tells a program to stop."""
    was_running = family.process.poll() is None
    code = family.end(last_words, GRACE)
    if was_running and code != 0:
        name = Path(family.process.args[0]).name
        how = f"was killed {GRACE:g} s" if code is None else f"ended with {_exit(code)}"
        hint = "" if last_words else " If it stops at an empty line, give --empty-line."
        print(f"{name} {how} after its input had ended.{hint}", file=sys.stderr)


def _fails_at_end_of_input(command: Sequence[str], cwd: str) -> bool:
    """Whether it is a Python script that reads with `input()`, and lets its EOFError through.

    Other programs get no empty line unasked: one that loops over its lines would crash on it.
    """
    scripts = [Path(cwd, word) for word in command if word.lower().endswith(".py")]
    try:
        source = scripts[0].read_bytes() if scripts else b""
    except OSError:
        return False
    catches = re.search(rb"EOFError|except\s*(:|(Base)?Exception\b)", source)
    return bool(re.search(rb"(?<![\w.])input\(\)", source)) and not catches


def _exit(code: int) -> str:
    with contextlib.suppress(ValueError):
        return f"signal {signal.Signals(-code).name}"
    return f"exit status {code}"


def command_words(command: Any) -> list[str]:
    """The words of a command, which is one string, a path or a list."""
    try:
        if isinstance(command, str):
            # On Windows a backslash is part of a path, and only double quotes group words.
            lexer = shlex.shlex(command, posix=True)
            lexer.whitespace_split = True
            lexer.commenters = ""
            if os.name == "nt":
                lexer.escape = ""
                lexer.quotes = '"'
            command = list(lexer)
        words = list(map(str, [command] if isinstance(command, os.PathLike) else command))
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot read the command {command!r}: {error}") from None
    if not words or "\0" in "".join(words):
        raise InputError(f"the command must name a program, got {command!r}")
    return words


def _arguments(command: Any, cwd: str) -> list[str]:
    """The command's words, the first of them an absolute path."""
    words = command_words(command)
    name = os.path.expanduser(words[0])
    local = os.path.join(cwd, name)
    if found := shutil.which(local if os.path.dirname(name) else name):
        return [os.path.abspath(found), *words[1:]]
    cause = "there is no such program"
    if os.path.isfile(local):
        cause = f"write ./{name}" if os.access(local, os.X_OK) else "it is not executable"
    raise InputError(f"cannot run {words[0]}: {cause}")
