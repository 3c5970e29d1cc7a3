"""Connections to the store's file, also where the file system is read-only or has no locks."""

import contextlib
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

_SETTINGS = "PRAGMA cache_size = -1000; PRAGMA foreign_keys = ON"
_NO_ACCESS = ("READONLY", "CANTOPEN", "IOERR", "BUSY")  # in the names of SQLite's errors


@contextlib.contextmanager
def writer(path: Path | None, has_locks: bool = True) -> Iterator[sqlite3.Connection]:
    """Connect to write. With no path, SQLite keeps the data in memory until it grows large."""
    name = "" if path is None else _uri(path)
    if not has_locks:
        name += "?vfs=win32-none" if os.name == "nt" else "?vfs=unix-none"
    with _connected(name) as db:
        if not has_locks:  # only in this mode can a log that a killed job left be read
            db.executescript("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = DELETE")
        db.executescript(_SETTINGS)
        yield db


@contextlib.contextmanager
def reader(path: Path) -> Iterator[sqlite3.Connection]:
    """Connect to read. If SQLite cannot lock the file or index its log, read a copy."""
    with contextlib.ExitStack() as stack:
        db = stack.enter_context(_connected(f"{_uri(path)}?mode=ro"))
        try:
            db.execute("SELECT 1 FROM sqlite_master").fetchone()
        except sqlite3.OperationalError as error:
            if not any(word in error.sqlite_errorname for word in _NO_ACCESS):
                raise
            db.close()
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            for name in path.name, f"{path.name}-wal", f"{path.name}-journal":
                with contextlib.suppress(FileNotFoundError):
                    shutil.copyfile(path.with_name(name), folder / name)
            db = stack.enter_context(writer(folder / path.name, has_locks=False))
        db.executescript(_SETTINGS)
        yield db


@contextlib.contextmanager
def write_ahead_log(db: sqlite3.Connection) -> Iterator[None]:
    """Commit to a log, which survives a killed process without an fsync.

    In the end the log is folded into the file, which can then be copied alone.
    """
    db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")
    try:
        yield
    finally:
        with contextlib.suppress(sqlite3.Error):  # a reader is attached: the log stays, and works
            db.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE")


def _uri(path: Path) -> str:
    """`Path.as_uri` would name the server of a Windows network drive, which SQLite refuses."""
    return "file:" + quote(os.fsencode(path.resolve()), safe="")


def _connected(uri: str) -> contextlib.closing[sqlite3.Connection]:
    return contextlib.closing(sqlite3.connect(uri, uri=True, isolation_level=None))
