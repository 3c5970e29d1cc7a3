"""From format 1 to format 2, in one transaction."""

import json
import sqlite3
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from typing import Any

from tuning.storage import schema
from tuning.storage.records import to_json

#: The note that names the search which takes over the trials that belong to no search.
HEIR = "heir"

_TUNER_SEEDS = 2**30  # the seeds from here on were not a search's in format 1
_RESTART = "restart of "
_ONE_SEARCH = ("tuning", "epsilon-tuning")  # the kinds of job that have just one


def migrate(db: sqlite3.Connection) -> None:
    """Rewrite a store of format 1. If this is cut short, the file stays as it was."""
    db.execute("PRAGMA foreign_keys = OFF")  # or dropping the old table would delete the arrays
    db.execute("BEGIN IMMEDIATE")
    with db:
        notes = {key: json.loads(value) for key, value in db.execute("SELECT * FROM notes")}
        [kind] = db.execute("SELECT kind FROM job").fetchone()
        db.execute("ALTER TABLE runs RENAME TO trials")  # the arrays' references follow the name
        db.execute(f"CREATE TABLE migrated ({schema.TRIAL_COLUMNS})")
        runs = db.execute("SELECT * FROM trials ORDER BY id")
        rows = _evaluations(runs) if kind == "solve" else _runs(runs, kind, notes)
        db.executemany(f"INSERT INTO migrated VALUES (?{', ?' * 15})", rows)
        db.execute("DROP TABLE trials")
        db.execute("ALTER TABLE migrated RENAME TO trials")
        db.execute(schema.INDEX)
        db.execute(schema.RUNS_VIEW)
        for column in "objectives", "constraints":
            db.execute(f"ALTER TABLE job ADD COLUMN {column} TEXT NOT NULL DEFAULT '[]'")
        _migrate_notes(db, notes)
        db.execute(f"PRAGMA user_version = {schema.FORMAT_VERSION}")
    db.execute("PRAGMA foreign_keys = ON")


def _evaluations(runs: sqlite3.Cursor) -> Iterator[tuple[Any, ...]]:
    """`solve` kept its start as the instance, a position as the seed, a violation as the cost."""
    for row, config, start, position, violation, error, seconds, cpu_seconds, info in runs:
        identity = row, "search", int(start), position, config, "", None
        outcome = schema.status_of(error, "{}"), None, error, seconds, cpu_seconds, "{}"
        yield *identity, *outcome, to_json(json.loads(info)["f"]), None, violation


def _runs(runs: sqlite3.Cursor, kind: str, notes: dict[str, Any]) -> Iterator[tuple[Any, ...]]:
    """A note said where each search's stretches of runs began, and another how many it restarted
    from. Version 0.1.0 had neither, so in its studies the tuning runs belong to no search."""
    stretches: list[Any] = [[0, "search"]] if kind in _ONE_SEARCH else notes.get("searches", [])
    beginnings = [beginning for beginning, _ in stretches]
    counts: Counter[str | None] = Counter()
    for place, (row, config, instance, seed, cost, error, *rest) in enumerate(runs):
        seconds, cpu_seconds, info = rest
        search: str | None = ""
        if seed < _TUNER_SEEDS:
            stretch = bisect_right(beginnings, place)
            search = stretches[stretch - 1][1] if stretch else None
        counts[search] += 1
        paid = notes.get(f"{_RESTART}{search}", {}).get("runs", 0)
        start = 2 if 0 < paid < counts[search] else 1
        identity = row, search, start, 0, config, instance, seed
        outcome = schema.status_of(error, info), cost, error, seconds, cpu_seconds, info
        yield *identity, *outcome, None, None, None


def _migrate_notes(db: sqlite3.Connection, notes: dict[str, Any]) -> None:
    def put(key: str, value: Any) -> None:
        db.execute("REPLACE INTO notes VALUES (?, ?)", (key, to_json(value)))

    replaced = [key for key in notes if key == "searches" or key.startswith(_RESTART)]
    db.executemany("DELETE FROM notes WHERE key = ?", [(key,) for key in replaced])
    if stretches := notes.get("searches"):
        put(HEIR, stretches[0][1])
    if about := notes.get("about"):
        about["small_budget"] = about.pop("dear", False)
        put("about", about)
        db.execute("UPDATE job SET objectives = ?", (to_json(about["objectives"]),))
