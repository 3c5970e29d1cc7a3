"""The SQLite file that remembers a job's settings and runs. See docs/reference/store.md."""

import contextlib
import json
import os
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np

from tuning.errors import InputError
from tuning.storage.lock import locked
from tuning.storage.records import Config, Reply, Run, RunKey, make_run, run_key, to_json
from tuning.storage.settings import changes

FILE_NAME = "store.sqlite"
FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"epst")

_SCHEMA = f"""
BEGIN;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE job (kind TEXT NOT NULL, settings TEXT NOT NULL);
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL,
    info TEXT NOT NULL, UNIQUE (config, instance, seed)
);
CREATE TABLE arrays (
    run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    name TEXT NOT NULL, dtype TEXT NOT NULL, shape TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name)
);
INSERT INTO job VALUES ('', '{{}}');
COMMIT;
"""
_THE_RUN = "config = ? AND instance = ? AND seed = ?"
_INSERT = "INSERT INTO runs VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)"
_OUTCOME = "cost, error, seconds, cpu_seconds, info"


class Store:
    """A job's runs, each kept once. Get one from `Store.open` or `Store.read`."""

    kind: str
    settings: dict[str, Any]
    previous_settings: dict[str, Any]  # as the file had them before `open`
    _db: sqlite3.Connection

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self._path = folder / FILE_NAME if folder else None
        self._closing = contextlib.ExitStack()

    @classmethod
    def open(
        cls,
        folder: str | os.PathLike[str] | None,
        kind: str,
        settings: Mapping[str, Any],
        *,
        may_grow: Collection[str] = ("budget",),
        forcible: Collection[str] = (),
        force: bool = False,
    ) -> Self:
        """Lock `folder` and start or resume its job; with no folder, keep a temporary store.

        Once a store holds runs, a changed setting is refused, except that the numbers
        named in `may_grow` may grow, and with `force` the settings in `forcible` may change.
        """
        store = cls(None if folder is None else Path(folder).expanduser())
        with store._opening():
            if store.folder:
                store._closing.enter_context(locked(store.folder))
            # SQLite keeps a database with an empty name in memory until it grows large.
            store._connect(str(store._path or ""), writable=True)
            store._adopt(kind, json.loads(to_json(settings)), may_grow, forcible, force)
            if store.folder:
                # A commit to the write-ahead log survives a killed process without an fsync.
                store._db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")
                store._closing.callback(store._fold_log)
        return store

    @classmethod
    def read(cls, folder: str | os.PathLike[str]) -> Self:
        """Open a store for reading, even while its job is running."""
        store = cls(Path(folder).expanduser())
        path = Path(folder).expanduser() / FILE_NAME
        if not os.path.isfile(path):
            raise InputError(f"{folder} holds no job: there is no {FILE_NAME} in it")
        with store._opening():
            store._connect(f"{path.resolve().as_uri()}?mode=ro", writable=False)
        return store

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the file and release the folder."""
        self._closing.close()

    def __len__(self) -> int:
        """The number of stored runs."""
        with self._explained():
            return int(self._db.execute("SELECT count(*) FROM runs").fetchone()[0])

    def put(self, key: str, value: Any) -> None:
        """Keep a JSON-able value under `key`."""
        text = to_json(value)
        with self._explained():
            self._db.execute("REPLACE INTO notes VALUES (?, ?)", (key, text))

    def get(self, key: str, default: Any = None) -> Any:
        """Return the value kept under `key`."""
        with self._explained():
            row = self._db.execute("SELECT value FROM notes WHERE key = ?", (key,)).fetchone()
            return json.loads(row[0]) if row else default

    def notes(self) -> list[str]:
        """The keys under which values are kept."""
        with self._explained():
            return [key for (key,) in self._db.execute("SELECT key FROM notes")]

    def add(self, key: RunKey, reply: Reply) -> None:
        """Store a finished run at once."""
        row = (*key, *reply[:5])
        try:  # this runs after every run, on cold caches, so it is kept short
            if not reply.arrays:
                self._db.execute(_INSERT, row)
                return
            with self._transaction():
                run = self._db.execute(_INSERT, row).lastrowid
                arrays = [(run, *array) for array in reply.arrays]
                self._db.executemany("INSERT INTO arrays VALUES (?, ?, ?, ?, ?)", arrays)
        except sqlite3.Error:
            with self._explained():
                raise

    def find(self, config: Config, instance: str, seed: int) -> Run | None:
        """Return the stored run, if there is one."""
        query = f"SELECT {_OUTCOME} FROM runs WHERE {_THE_RUN}"
        key = run_key(config, instance, seed)
        with self._explained():
            if (row := self._db.execute(query, key).fetchone()) is None:
                return None
            return make_run((config, instance, seed), Reply(*row))

    def arrays(self, run: Run) -> dict[str, np.ndarray]:
        """Load the arrays that the target returned with `run`."""
        query = f"SELECT name, dtype, shape, data FROM arrays, runs WHERE run = id AND {_THE_RUN}"
        with self._explained():
            return {
                name: np.frombuffer(data, dtype).reshape(json.loads(shape)).copy()
                for name, dtype, shape, data in self._db.execute(query, _key(run))
            }

    def runs(self, start: int = 0, stop: int | None = None) -> Iterator[Run]:
        """Yield the runs in the order in which they finished: all, or a slice of them."""
        query = f"SELECT config, instance, seed, {_OUTCOME} FROM runs ORDER BY id LIMIT ? OFFSET ?"
        count = -1 if stop is None else max(stop - start, 0)
        with self._explained():
            for config, instance, seed, *row in self._db.execute(query, (count, start)):
                yield make_run((json.loads(config), instance, seed), Reply(*row))

    def forget(self, runs: Iterable[Run]) -> None:
        """Remove runs, so that they are made again when next asked for."""
        with self._explained(), self._transaction():
            self._db.executemany(f"DELETE FROM runs WHERE {_THE_RUN}", map(_key, runs))

    def _connect(self, name: str, *, writable: bool) -> None:
        db = self._db = sqlite3.connect(name, uri=not writable, isolation_level=None)
        self._closing.callback(db.close)
        db.executescript("PRAGMA cache_size = -1000; PRAGMA foreign_keys = ON")
        if writable and not db.execute("SELECT 1 FROM sqlite_master").fetchall():
            db.executescript(_SCHEMA)
        if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise InputError(f"{self._path} is damaged, or is not an epstune store")
        if (version := db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT_VERSION:
            raise InputError(
                f"{self._path} is from a newer version of epstune (format {version}; this version "
                f"reads up to {FORMAT_VERSION}). Upgrade epstune, or use another folder."
            )
        if (verdict := db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(verdict.splitlines()[-1])
        [(self.kind, settings)] = db.execute("SELECT kind, settings FROM job").fetchall()
        self.settings = self.previous_settings = json.loads(settings)
        if not isinstance(self.settings, dict):
            raise sqlite3.DatabaseError("its settings are not a JSON object")

    def _adopt(
        self,
        kind: str,
        new: dict[str, Any],
        may_grow: Collection[str],
        forcible: Collection[str],
        force: bool,
    ) -> None:
        firm = list(changes(self.settings | {key: new.get(key) for key in forcible}, new, may_grow))
        found = firm if force else list(changes(self.settings, new, may_grow))
        if kind != self.kind:
            found = firm = [f"the kind of job was {self.kind!r}, now {kind!r}"]
        if found and len(self):
            listed = "; ".join(found[:8]) + ("; and more" if len(found) > 8 else "")
            hint = " If the stored costs still hold, force_resume (--force-resume) keeps them."
            raise InputError(
                f"{self.folder} holds a job with other settings: {listed}. "
                "Repeat the settings to go on with it, or use another folder."
                + ("" if firm else hint)
            )
        with self._transaction():
            if found:
                self._db.execute("DELETE FROM notes")
            self._db.execute("UPDATE job SET kind = ?, settings = ?", (kind, to_json(new)))
        self.kind, self.settings = kind, new

    def _transaction(self) -> sqlite3.Connection:
        """Begin one, for a `with`. Outside of one, each statement commits by itself."""
        self._db.execute("BEGIN")
        return self._db

    def _fold_log(self) -> None:
        """Leave one file, which can be copied, and read from a read-only folder."""
        with contextlib.suppress(sqlite3.Error):  # a reader is attached: the log stays, and works
            self._db.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE")

    @contextlib.contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            with self._explained():
                yield
        except BaseException:
            self.close()
            raise

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        """Turn the faults of a file or a disk into a message."""
        try:
            yield
        except (InputError, sqlite3.ProgrammingError):
            raise
        except (sqlite3.DatabaseError, ValueError) as error:
            name = self._path or "the temporary store"
            code = getattr(error, "sqlite_errorname", "")
            if any(word in code for word in ("FULL", "IOERR", "READONLY", "CANTOPEN", "BUSY")):
                raise InputError(f"cannot write or read {name}: {error}") from None
            raise InputError(
                f"{name} is damaged ({error}). Restore it from a copy, or use another folder."
            ) from None


def _key(run: Run) -> RunKey:
    return run_key(run.config, run.instance, run.seed)
