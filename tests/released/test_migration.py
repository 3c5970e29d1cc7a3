"""Format 1 becomes format 2 in one transaction, also where the file system has no locks."""

import errno
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tuning.storage import migration
from tuning.storage.store import Store

DUMPS = Path(__file__).with_name("6417d95")


def restore(name, folder):
    with closing(sqlite3.connect(folder / "store.sqlite")) as db:
        db.executescript((DUMPS / f"{name}.sql").read_text(encoding="utf-8"))


def contents(folder):
    with closing(sqlite3.connect(folder / "store.sqlite")) as db:
        queries = "PRAGMA user_version", "SELECT * FROM runs ORDER BY id", "SELECT * FROM arrays"
        return [db.execute(query).fetchall() for query in queries]


def reopen(folder):
    with Store.read(folder) as old:
        pass
    return Store.open(folder, old.kind, old.settings)


@pytest.mark.parametrize("name", sorted(path.stem for path in DUMPS.glob("*.sql")))
def test_the_old_table_reads_as_it_did(name, tmp_path):
    restore(name, tmp_path)
    version, *before = contents(tmp_path)
    reopen(tmp_path).close()
    assert version == [(1,)] and contents(tmp_path) == [[(2,)], *before]
    with closing(sqlite3.connect(tmp_path / "store.sqlite")) as db:
        assert not db.execute("PRAGMA foreign_key_check").fetchall()


def test_a_migrated_store_has_the_columns_of_a_new_one(tmp_path):
    def columns(store):
        tables = "job", "notes", "trials", "runs", "arrays"
        return [store._db.execute(f"PRAGMA table_info({name})").fetchall() for name in tables]

    restore("compare", tmp_path)
    with reopen(tmp_path) as migrated, Store.open(None, "", {}) as new:
        assert columns(migrated) == columns(new)


def test_a_migration_that_fails_at_any_statement_changes_nothing(tmp_path):
    restore("tune-half", tmp_path)
    before = contents(tmp_path)
    for steps in range(1, 10_000):
        with closing(sqlite3.connect(tmp_path / "store.sqlite", isolation_level=None)) as db:
            ticks = iter(range(steps, -1, -1))
            db.set_progress_handler(lambda ticks=ticks: next(ticks, 1) == 0, 100)
            try:
                migration.migrate(db)
                break
            except sqlite3.OperationalError:
                pass
        assert contents(tmp_path)[1:] == before[1:]
        if contents(tmp_path)[0] != before[0]:  # it was stopped after its commit
            break
    assert steps > 10 and contents(tmp_path) == [[(2,)], *before[1:]]


def test_a_kill_during_the_migration_loses_nothing(tmp_path):
    restore("compare", tmp_path)
    before = contents(tmp_path)
    script = """
import os, sqlite3, sys
from tuning.storage import migration
db = sqlite3.connect(sys.argv[1], isolation_level=None)
db.execute("PRAGMA cache_size = 1")  # so that the changes reach the file
migration._migrate_notes = lambda *_: os.kill(os.getpid(), 9)
migration.migrate(db)
"""
    done = subprocess.run([sys.executable, "-c", script, tmp_path / "store.sqlite"], check=False)
    assert done.returncode == (9 if sys.platform == "win32" else -9)
    with reopen(tmp_path) as store:
        assert len(store) == len(before[1])
    assert contents(tmp_path)[1:] == before[1:]


@pytest.mark.skipif(os.name != "posix", reason="fcntl")
@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS])
def test_a_file_system_without_locks_works_without_a_log(number, tmp_path, monkeypatch):
    def lockf(*_):
        raise OSError(number, os.strerror(number))

    restore("compare", tmp_path)
    monkeypatch.setattr("fcntl.lockf", lockf)
    with closing(sqlite3.connect(tmp_path / ".lock")) as lock:
        lock.execute("BEGIN EXCLUSIVE")  # SQLite reports missing locks as it does this
        with pytest.warns(UserWarning, match="has no locks"), reopen(tmp_path) as store:
            store.put("note", 1)
            assert not (tmp_path / "store.sqlite-wal").exists()
    with Store.read(tmp_path) as store:
        assert store.get("note") == 1
