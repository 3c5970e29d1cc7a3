"""The SQLite file that remembers a job's settings and trials. See docs/reference/store.md."""

import contextlib
import json
import os
import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from tuning.errors import InputError
from tuning.storage import connection, schema
from tuning.storage.derived import remove_derived
from tuning.storage.lock import locked
from tuning.storage.migration import migrate
from tuning.storage.records import Config, Reply, Run, Task, Trial, make_run, run_key, to_json
from tuning.storage.schema import FORMAT_VERSION as FORMAT_VERSION
from tuning.storage.schema import LIVE
from tuning.storage.settings import changes

FILE_NAME = "store.sqlite"

_THE_RUN = f"config = ? AND instance = ? AND seed = ? AND {LIVE}"


class Store:
    """A job's trials, each kept once. Get one from `Store.open` or `Store.read`."""

    kind: str
    settings: dict[str, Any]
    previous_settings: dict[str, Any]  # as the file had them before `open`
    _db: sqlite3.Connection

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self._path = folder / FILE_NAME if folder else None
        self._closing = contextlib.ExitStack()
        self._derived: Collection[str] = ()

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
        may_change: Callable[[dict[str, Any], dict[str, Any]], Collection[str]] | None = None,
        derived: Collection[str] = (),
    ) -> Self:
        """Lock `folder` and start or resume its job; with no folder, keep a temporary store.

        Once a store holds runs, a changed setting is refused, except that the numbers
        named in `may_grow` may grow, and with `force` the settings in `forcible` may change.
        `may_change` names further such settings, given the stored ones and the new ones.
        If `derived` names files, a new trial removes them and the report, since they are stale.
        """
        store = cls(None if folder is None else Path(folder).expanduser())
        store._derived = derived
        new = json.loads(to_json(settings))
        with store._opening():
            has_locks = not store.folder or store._closing.enter_context(locked(store.folder))
            store._db = store._closing.enter_context(connection.writer(store._path, has_locks))
            if not store._db.execute("SELECT 1 FROM sqlite_master").fetchall():
                schema.create(store._db)
            version = store._check_file()
            free = may_change(store.settings, new) if may_change and kind == store.kind else ()
            changed = store._check_settings(kind, new, may_grow, forcible, force, free)
            if version < FORMAT_VERSION:  # only now, so that a refused job leaves the file alone
                migrate(store._db)
            store._adopt(kind, new, drop_notes=changed)
            if store.folder and has_locks:
                store._closing.enter_context(connection.write_ahead_log(store._db))
        return store

    @classmethod
    def read(cls, folder: str | os.PathLike[str]) -> Self:
        """Open a store for reading, even while its job is running. The file does not change."""
        store = cls(Path(folder).expanduser())
        path = Path(folder).expanduser() / FILE_NAME
        if not os.path.isfile(path):
            raise InputError(f"{folder} holds no job: there is no {FILE_NAME} in it")
        with store._opening():
            store._db = store._closing.enter_context(connection.reader(path))
            if store._check_file() < FORMAT_VERSION:
                copy = store._closing.enter_context(connection.writer(None))
                store._db.backup(copy)
                store._db.close()
                store._db = copy
                migrate(copy)
        return store

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the file and release the folder."""
        self._closing.close()

    def __len__(self) -> int:
        """The number of stored trials that count."""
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

    def name_results(self, objectives: Sequence[str], constraints: Sequence[str] = ()) -> None:
        """Keep the names of the trials' objectives and constraints."""
        names = to_json(list(objectives)), to_json(list(constraints))
        with self._explained():
            self._db.execute("UPDATE job SET objectives = ?, constraints = ?", names)

    def add(self, trial: Trial, search: str, *, void: bool = False) -> None:
        """Store a finished trial of a search at once."""
        if self._derived and self.folder:
            remove_derived(self.folder, self._derived)
            self._derived = ()
        values = schema.row_of(trial, search, void)
        try:  # this runs after every trial, on cold caches, so it is kept short
            if not trial.result.arrays:
                trial.row = self._db.execute(schema.INSERT, values).lastrowid
                return
            with self._transaction():
                trial.row = self._db.execute(schema.INSERT, values).lastrowid
                arrays = [(trial.row, *array) for array in trial.result.arrays]
                self._db.executemany("INSERT INTO arrays VALUES (?, ?, ?, ?, ?)", arrays)
        except sqlite3.Error:
            with self._explained():
                raise

    def lookup(self, task: Task) -> tuple[int, Reply] | None:
        """The row and the reply of a task that has a seed, if it is stored."""
        assert task.seed is not None
        query = f"SELECT id, {schema.REPLY} FROM trials WHERE {_THE_RUN}"
        key = run_key(task.config, task.instance, task.seed)
        with self._explained():
            row = self._db.execute(query, key).fetchone()
            return None if row is None else (row[0], self._named(schema.reply_of(row[1:])))

    def find(self, config: Config, instance: str, seed: int) -> Run | None:
        """Return the stored run, if there is one."""
        task = Task(config, instance, seed)
        found = self.lookup(task)
        return None if found is None else make_run(task, found[1])

    def arrays(self, run: Run | Task) -> dict[str, np.ndarray]:
        """Load the arrays that the target returned with `run`."""
        query = f"SELECT name, dtype, shape, data FROM arrays, trials WHERE run = id AND {_THE_RUN}"
        key = run_key(run.config, run.instance, run.seed or 0)
        with self._explained():
            return {
                name: np.frombuffer(data, dtype).reshape(json.loads(shape)).copy()
                for name, dtype, shape, data in self._db.execute(query, key)
            }

    def runs(self, start: int = 0, stop: int | None = None) -> Iterator[Run]:
        """Yield the runs in the order in which they finished: all, or a slice of them."""
        columns = "config, instance, seed, cost, error, seconds, cpu_seconds, info"
        costs = "SELECT objectives FROM trials WHERE trials.id = runs.id AND seed IS NOT NULL"
        query = f"SELECT {columns}, ({costs}) FROM runs ORDER BY id LIMIT ? OFFSET ?"
        count = -1 if stop is None else max(stop - start, 0)
        with self._explained():
            for config, instance, seed, *row in self._db.execute(query, (count, start)):
                reply = self._named(schema.reply_of([*row, None, None]))
                yield make_run(Task(json.loads(config), instance, seed), reply)

    def trials(self, search: str | None, after: int = 0) -> list[Trial]:
        """A search's trials past a row, in the order in which they finished.

        None gives those that version 0.1.0 left without a search.
        """
        wanted = f"search IS ? AND id > ? AND {LIVE}"
        query = f"SELECT {schema.TRIAL} FROM trials WHERE {wanted} ORDER BY id"
        with self._explained():
            trials = list(map(schema.trial_of, self._db.execute(query, (search, after))))
        for trial in trials:
            trial.reply = self._named(trial.result)
        return trials

    def last_row(self) -> int:
        """The row of the latest trial, or 0."""
        with self._explained():
            return int(self._db.execute("SELECT max(id) FROM trials").fetchone()[0] or 0)

    def assign(self, trials: Iterable[Trial], search: str) -> None:
        """Make stored trials belong to a search."""
        rows = [(search, trial.row) for trial in trials]
        with self._explained(), self._transaction():
            self._db.executemany("UPDATE trials SET search = ? WHERE id = ?", rows)

    def void(self, trials: Iterable[Trial]) -> None:
        """Mark trials as no results, so that they are run again when next asked for."""
        rows = [(trial.row,) for trial in trials]
        with self._explained(), self._transaction():
            self._db.executemany("UPDATE trials SET status = 'void' WHERE id = ?", rows)

    def forget(self, runs: Iterable[Run]) -> None:
        """`void`, for the trials of these runs."""
        keys = [run_key(run.config, run.instance, run.seed) for run in runs]
        with self._explained(), self._transaction():
            self._db.executemany(f"UPDATE trials SET status = 'void' WHERE {_THE_RUN}", keys)

    def forget_after(self, row: int) -> None:
        """`void`, for all trials past a row."""
        with self._explained(), self._transaction():
            self._db.execute("UPDATE trials SET status = 'void' WHERE id > ?", (row,))

    def _named(self, reply: Reply) -> Reply:
        """A stored reply with the names of its costs, if it has named ones."""
        if reply.objectives is None or reply.cost is None:
            return reply
        return reply._replace(cost_names=[name for name, _ in self.settings.get("costs", ())])

    def _check_file(self) -> int:
        """Refuse a file that is not a sound store. Read its job, and return its format."""
        db = self._db
        if db.execute("PRAGMA application_id").fetchone()[0] != schema.APPLICATION_ID:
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
        return int(version)

    def _check_settings(
        self,
        kind: str,
        new: dict[str, Any],
        may_grow: Collection[str],
        forcible: Collection[str],
        force: bool,
        free: Collection[str],
    ) -> bool:
        """Whether this is another job than the stored one. Refuse it if that one has trials."""
        old = self.settings | {key: new.get(key) for key in free}
        firm = list(changes(old | {key: new.get(key) for key in forcible}, new, may_grow))
        found = firm if force else list(changes(old, new, may_grow))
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
        return bool(found)

    def _adopt(self, kind: str, settings: dict[str, Any], *, drop_notes: bool) -> None:
        with self._transaction():
            if drop_notes:
                self._db.execute("DELETE FROM notes")
            self._db.execute("UPDATE job SET kind = ?, settings = ?", (kind, to_json(settings)))
        self.kind = kind
        self.settings = settings

    def _transaction(self) -> sqlite3.Connection:
        """Begin one, for a `with`. Outside of one, each statement commits by itself."""
        self._db.execute("BEGIN")
        return self._db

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
