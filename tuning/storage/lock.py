"""One job at a time in a folder."""

import contextlib
import errno
import os
import sqlite3
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

from tuning.errors import InputError


def check_writable(folder: Path) -> None:
    """Refuse a folder that a job could not make or write to, without making it."""
    folder = Path(os.path.abspath(folder.expanduser()))
    nearest = next(each for each in (folder, *folder.parents) if os.path.exists(each))
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"cannot write to the folder {folder}: {error.strerror}") from None


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[bool]:
    """Hold an exclusive transaction on an empty file. Yield whether the file system has locks.

    That lock works on every system, ends with its process, and is not inherited by workers.
    """
    with contextlib.ExitStack() as stack:
        has_locks = True
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = sqlite3.connect(folder / ".lock", timeout=0.2)
            stack.callback(lock.close)
            lock.executescript("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE")
        except (OSError, sqlite3.Error) as error:
            if not (lack := _why_no_locks(folder)):
                raise _refusal(folder, error) from None
            has_locks = False
            warnings.warn(
                f"the file system of {folder} has no locks ({lack}), so nothing keeps a second "
                "job out of this folder. Start no other job there while this one runs",
                stacklevel=2,
            )
        yield has_locks


def _refusal(folder: Path, error: Exception) -> InputError:
    if getattr(error, "sqlite_errorname", "") == "SQLITE_BUSY":
        return InputError(f"{folder} is in use by another running job")
    cause = "it is a file" if os.path.isfile(folder) else getattr(error, "strerror", error)
    return InputError(f"cannot write to the folder {folder}: {cause}")


def _why_no_locks(folder: Path) -> str | None:
    """The system's reason, if even a new file cannot be locked. SQLite reports that as "busy"."""
    if sys.platform != "win32":
        import fcntl

        try:
            with tempfile.TemporaryFile(dir=folder) as file:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                return error.strerror
    return None
