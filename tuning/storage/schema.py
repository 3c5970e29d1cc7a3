"""The tables of the store, and a trial as a row of them."""

import json
import math
import sqlite3
from collections.abc import Sequence
from typing import Any

from tuning.storage.records import Reply, Task, Trial, config_key, to_json

FORMAT_VERSION = 2
APPLICATION_ID = int.from_bytes(b"epst")

#: The condition for a trial that counts. A void one is kept, but is no result.
LIVE = "status != 'void'"

TRIAL_COLUMNS = """
    id INTEGER PRIMARY KEY,
    search TEXT, start INTEGER NOT NULL, position INTEGER NOT NULL,
    config TEXT NOT NULL, instance TEXT NOT NULL, seed INTEGER,
    status TEXT NOT NULL,
    cost REAL, error TEXT, seconds REAL NOT NULL, cpu_seconds REAL NOT NULL, info TEXT NOT NULL,
    objectives TEXT, constraints TEXT, violation REAL
"""
INDEX = f"""
CREATE UNIQUE INDEX one_result ON trials (config, instance, seed)
WHERE seed IS NOT NULL AND {LIVE}
"""
# Format 1's table, for users' queries. It kept an evaluation of `solve` in a run's columns.
RUNS_VIEW = f"""
CREATE VIEW runs AS SELECT
    id,
    config,
    CASE WHEN seed IS NULL THEN CAST(start AS TEXT) ELSE instance END AS instance,
    coalesce(seed, position) AS seed,
    CASE WHEN seed IS NULL THEN violation ELSE cost END AS cost,
    error,
    seconds,
    cpu_seconds,
    CASE WHEN seed IS NULL THEN '{{"f":' || coalesce(objectives, 'null') || '}}'
        ELSE info END AS info
FROM trials WHERE {LIVE}
"""
_TABLES = f"""
BEGIN;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE job (
    kind TEXT NOT NULL, settings TEXT NOT NULL,
    objectives TEXT NOT NULL DEFAULT '[]', constraints TEXT NOT NULL DEFAULT '[]'
);
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE trials ({TRIAL_COLUMNS});
{INDEX};
{RUNS_VIEW};
CREATE TABLE arrays (
    run INTEGER NOT NULL REFERENCES trials ON DELETE CASCADE,
    name TEXT NOT NULL, dtype TEXT NOT NULL, shape TEXT NOT NULL, data BLOB NOT NULL,
    PRIMARY KEY (run, name)
);
INSERT INTO job (kind, settings) VALUES ('', '{{}}');
COMMIT;
"""

INSERT = f"INSERT INTO trials VALUES (NULL{', ?' * 15})"  # takes `row_of`
REPLY = "cost, error, seconds, cpu_seconds, info, objectives, constraints, violation"
TRIAL = f"id, start, position, config, instance, seed, {REPLY}"


def create(db: sqlite3.Connection) -> None:
    """Make the tables of a new store."""
    db.executescript(_TABLES)


def status_of(error: str | None, info: str) -> str:
    """How a trial ended: "done", "failed", or at its cutoff, "timeout" or "capped"."""
    if error is not None:
        return "failed"
    if '"censored"' in info and (censored := json.loads(info).get("censored")):
        return censored if censored in ("timeout", "capped") else "done"
    return "done"


def row_of(trial: Trial, search: str, void: bool) -> tuple[Any, ...]:
    """A finished trial's values for `INSERT`."""
    task, reply = trial.task, trial.result
    return (
        search,
        trial.start,
        trial.id,
        config_key(task.config),
        task.instance,
        None if task.seed is None else int(task.seed),
        "void" if void else status_of(reply.error, reply.info),
        reply.cost,
        reply.error,
        reply.seconds,
        reply.cpu_seconds,
        reply.info,
        _as_json(reply.objectives),
        _as_json(reply.constraints),
        reply.violation,
    )


def reply_of(row: Sequence[Any]) -> Reply:
    """The reply in the columns `REPLY`."""
    cost, error, seconds, cpu_seconds, info, objectives, constraints, violation = row
    return Reply(
        cost,
        error,
        seconds,
        cpu_seconds,
        info,
        objectives=_from_json(objectives),
        constraints=_from_json(constraints),
        violation=violation,
    )


def trial_of(row: Sequence[Any]) -> Trial:
    """The trial in the columns `TRIAL`."""
    row_id, start, position, config, instance, seed = row[:6]
    task = Task(json.loads(config), instance, seed)
    return Trial(position, task, reply_of(row[6:]), start=start, row=row_id, recalled=True)


def _as_json(values: Sequence[float] | None) -> str | None:
    """JSON has no NaN or infinity, so those become null."""
    if values is None:
        return None
    return to_json([value if math.isfinite(value) else None for value in values])


def _from_json(text: str | None) -> list[float] | None:
    if text is None:
        return None
    return [math.nan if value is None else value for value in json.loads(text)]
