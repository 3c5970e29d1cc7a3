"""Noticing files that are used again and again, through which parallel runs may disturb each other.

A log, which only grows, is not such a file. Nor is one that each run makes under a new name.
"""

import contextlib
import os
import stat
import sys
import time
from collections import deque
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

MAX_ENTRIES = 2000  # of the folders that are watched; the nearest come first
_MAX_OPENED = 10_000  # names of files that Python has opened
_FIRST_LOOKS = 8  # so many are made at every chance
_PAUSE = 100  # between later looks, as a multiple of the time that one takes
_STORE = "store.sqlite"  # marks a folder of results


class _State(NamedTuple):
    identity: int
    size: int  # of a folder, the number of its entries
    modified: int


class FolderWatch:
    """Compares folders with what they were, so it sees what any library or program does there.

    Attributes:
        written: The files that have appeared or changed.
        reused: Those that changed without growing, or were removed. A folder is among them if
            files came and went in it.
    """

    def __init__(self, folders: Iterable[str]) -> None:
        self.written: set[str] = set()
        self.reused: set[str] = set()
        self._folders = list(dict.fromkeys(folders))
        self._states = self._scan()
        self._looks = 0
        self._next_look = 0.0

    def look(self, *, now: bool = False) -> None:
        """Bring the attributes up to date, unless that would take more than 1% of the time."""
        if not now and self._looks >= _FIRST_LOOKS and time.monotonic() < self._next_look:
            return
        started = time.monotonic()
        before, after = self._states, self._scan()
        for path, new in after.items():
            if (old := before.get(path)) != new:
                self.written.add(path)
                if old and (new.identity != old.identity or new.size <= old.size):
                    self.reused.add(path)
        self.reused |= {path for path in before.keys() - after if not os.path.lexists(path)}
        self._states = after
        self._looks += 1
        self._next_look = started + _PAUSE * (time.monotonic() - started)

    def _scan(self) -> dict[str, _State]:
        states: dict[str, _State] = {}
        folders = deque(self._folders)
        while folders and len(states) < MAX_ENTRIES:
            folder = folders.popleft()
            try:
                status = os.stat(folder)
                names = sorted(os.listdir(folder))
                has_changed = os.stat(folder).st_mtime_ns != status.st_mtime_ns
            except OSError:
                continue
            if _STORE in names and folder not in self._folders:
                continue
            if not (has_changed or _STORE in names):
                states[folder] = _State(status.st_ino, len(names), status.st_mtime_ns)
            for name in names[: MAX_ENTRIES - len(states)]:
                path = os.path.join(folder, name)
                with contextlib.suppress(OSError):
                    status = os.stat(path)
                    if stat.S_ISREG(status.st_mode) and not name.startswith(_STORE):
                        states[path] = _State(status.st_ino, status.st_size, status.st_mtime_ns)
                    elif stat.S_ISDIR(status.st_mode) and not _is_private(name):
                        folders.append(path)
        return states


def _is_private(folder: str) -> bool:
    """Whether a folder of this name belongs to a tool, or holds the workers' own copies."""
    return folder.startswith(".") or folder == "__pycache__"


def _is_device(path: str) -> bool:
    return path.startswith(("/dev/", "/proc/", "\\\\.\\"))


class WorkerWatch:
    """The folders as a worker sees them, and every file that Python code opens in it, anywhere."""

    def __init__(self, folders: Iterable[str]) -> None:
        self._folders = FolderWatch([os.getcwd(), *folders])
        self._written: set[str] = set()
        self._appended: set[str] = set()  # one that is also read is more than a log
        self._reused: set[str] = set()
        self._reported = 0
        sys.addaudithook(self._hear)

    def news(self) -> tuple[str, ...]:
        """The files that are used again, if more have been found since the last call."""
        self._folders.look()
        reused = self._reused | self._folders.reused
        is_news = len(reused) > self._reported
        self._reported = len(reused)
        return tuple(reused) if is_news else ()

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            self._opened(arguments[0], arguments[2])
        elif event == "os.rename":
            self._opened(arguments[1], os.O_WRONLY)

    def _opened(self, name: Any, flags: int) -> None:
        writes = flags & (os.O_WRONLY | os.O_RDWR)
        if flags & os.O_EXCL or not (writes or self._appended):  # the former has a new name
            return
        with contextlib.suppress(OSError, ValueError):  # the call itself will say what is wrong
            path = os.path.abspath(os.fsdecode(name))
            if any(map(_is_private, os.path.dirname(path).split(os.sep))):
                return
            if os.path.isdir(path):  # that is how a temporary file without a name is opened
                return
            is_logging = flags & os.O_APPEND
            earlier = self._written if writes else self._appended
            if path in earlier and not is_logging and not _is_device(path):
                self._reused.add(path)
            if writes and len(self._written) < _MAX_OPENED:
                self._written.add(path)
                if is_logging:
                    self._appended.add(path)


@cache
def worker_watch(folders: tuple[str, ...], _process: int) -> WorkerWatch:
    """This process's watch."""
    return WorkerWatch(folders)
