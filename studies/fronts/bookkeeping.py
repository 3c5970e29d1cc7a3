"""The columns in which an optimiser keeps its records, and the rows that they mark as failed."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from studies.fronts import numbers
from studies.fronts.table import NO, YES, PointTable, folded, listed
from tuning.errors import InputError

# All patterns are for `folded` names. These are no one's name for an objective.
_RECORD = re.compile(
    r"(xopt|user attrs|system attrs|datetime|intermediate values)( .*)?|.+ since restore"
    r"|%?(trial|eval|evaluation) (index|id|number)|arm name|generation (node|method)"
    r"|crowding distance|(pareto|nondomination) rank|timestamp|time (this iter|total) s"
    r"|training iteration|(time|episode)s(teps)? total|node ip|hostname|logdir"
)
# These may be: a dam has its generation, and a journey its duration.
_COUNTER = re.compile(
    r"number|trial|rank|front|gen(eration)?|iter(ation)?|eval(uation)?|n (gen|evals?)|nfe|counter"
    r"|interface|pid"
)
_CLOCK = re.compile(
    r"((run|wall|cpu|elapsed|eval|evaluation|start|end) ?)?(time|seconds)( ?\(?s\)?)?"
    r"|duration|elapsed"
)
_TOOLS_CLOCK = re.compile(r"xopt runtime|datetime start|time total s")
_STATE = re.compile(r"(.* )?(state|status)")
_ERROR = re.compile(r"(.*[ :])?(error|failed|failure)( (flag|str|message))?")
_SUCCESS = re.compile(r"success(ful)?|succeeded")
_FINISHED = re.compile(r"completed?|ok|success(ful)?|succeeded|done|finished|terminated")
_FAILED = re.compile(
    r"fail(ed|ure)?|error(ed)?|crashed|time(d )?out|pruned|early stopped|abandoned|aborted"
    r"|cancell?ed|killed|stale"
)
# These alone show no state of a trial: a pump is running too, and a design is a candidate.
_UNFINISHED = re.compile(
    r"stopped|running|waiting|pending|paused|queued|candidate|staged|dispatched"
)


def finished_rows(table: PointTable, wanted: Collection[str]) -> PointTable:
    """The rows that no state or error flag marks. No `wanted` column or model's output does."""
    own = set(map(folded, wanted))
    declared = {*(table.objectives or ()), *(table.variables or ()), *table.details}
    for j, name in enumerate(table.names):
        if folded(name) in own or j in declared:
            continue
        if (words := _unfinished_words(table, j)) is None:
            continue
        kept = np.array([row[j] not in words for row in table.rows])
        said = f"column {name!r} says {listed([repr(word) for word in sorted(words)])}"
        if not kept.any():
            raise InputError(f"every row is failed or unfinished: {said}")
        table = table.without(~kept, f"as failed or unfinished: {said}")
    return table


def answered_rows(table: PointTable, objectives: Sequence[int]) -> PointTable:
    """The rows with a value for each objective, if the table is a log of evaluations.

    In any other table a missing value may be a slip, and stays to be reported.
    """
    if not _is_log(table, objectives):
        return table
    gaps = np.array([[numbers.is_missing(row[j]) for j in objectives] for row in table.rows])
    failed = np.asarray(gaps.any(axis=1))
    names = [repr(table.names[objectives[k]]) for k in np.flatnonzero(gaps.any(axis=0)).tolist()]
    if failed.all():
        raise InputError(f"every row lacks a finite number in column {listed(names)}")
    return table.without(failed, f"as failed, with no finite number in column {listed(names)}")


def record_columns(table: PointTable) -> list[int]:
    """The columns that are bookkeeping beyond doubt."""
    names = [folded(name) for name in table.names]
    return [
        j
        for j, name in enumerate(names)
        if _RECORD.fullmatch(name)
        or (name == "crowding" and "rank" in names)  # without a rank, it may be that of a train
        or _unfinished_words(table, j) is not None
    ]


def without_counters_and_clocks(
    table: PointTable, columns: list[int], notes: list[str]
) -> list[int]:
    """The `columns` without those such as `rank` and `time`, if they seem to be bookkeeping.

    A counter holds whole numbers. A time is bookkeeping only in a log that has no other clock,
    and only if two objectives remain.
    """
    names = [folded(name) for name in table.names]
    counters = [j for j in columns if _COUNTER.fullmatch(names[j]) and _is_whole(table, j)]
    clocks = [j for j in columns if _CLOCK.fullmatch(names[j])]
    is_log = bool(table.variables) or _is_log(table, columns)
    left_out = counters if is_log or len(columns) - len(counters) >= 2 else []
    has_other_clock = any(map(_TOOLS_CLOCK.fullmatch, names))
    if (is_log or left_out) and not has_other_clock and len(columns) - len(left_out + clocks) >= 2:
        left_out = sorted(left_out + clocks)
    if left_out:
        columns = [j for j in columns if j not in left_out]
        notes.append(
            f"Warning: column {_names(table, left_out)} was taken for bookkeeping, and left out. "
            "If it is an objective, choose the objectives with --columns."
        )
    if len(columns) > 2 and (kept := [j for j in clocks if j in columns]):
        notes.append(
            f"Column {_names(table, kept)} was taken for an objective. If it only times the "
            "evaluations, choose the objectives with --columns."
        )
    return columns


def _is_log(table: PointTable, objectives: Sequence[int]) -> bool:
    """Whether the table has a tool's records, or a column for the causes of failures."""
    return bool(record_columns(table)) or any(
        j not in objectives and not any(numbers.is_number(row[j]) for row in table.rows)
        for j, name in enumerate(table.names)
        if _ERROR.fullmatch(folded(name))
    )


def _unfinished_words(table: PointTable, column: int) -> set[str] | None:
    """The cells that mark a failed or unfinished row; None if the column is no state or flag."""
    name = folded(table.header[column]) if table.header else ""
    if not any(kind.fullmatch(name) for kind in (_STATE, _ERROR, _SUCCESS)):
        return None
    cells = {row[column] for row in table.rows}
    if _STATE.fullmatch(name):
        words = {cell: folded(cell.rpartition(".")[2]) for cell in cells}  # as in TrialState.FAIL
        unfinished = {cell for cell in cells if _UNFINISHED.fullmatch(words[cell])}
        failed = {cell for cell in cells if _FAILED.fullmatch(words[cell])}
        if any(map(_FINISHED.fullmatch, words.values())):
            return failed | unfinished | (cells & {""})
        return failed | unfinished if failed or name.startswith("trial") else None
    flags = {cell.lower() for cell in cells} - {""}
    if not flags or not flags <= YES | NO:
        return None
    # An error of 0 or 1 may well be a measured one.
    may_be_measured = name.endswith("error") and not _RECORD.fullmatch(name)
    if may_be_measured and any(map(numbers.is_number, flags)):
        return None
    return {cell for cell in cells if cell.lower() in (NO if _SUCCESS.fullmatch(name) else YES)}


def _is_whole(table: PointTable, column: int) -> bool:
    return all(re.fullmatch(r"(\d+([.,]0)?)?", row[column]) for row in table.rows)


def _names(table: PointTable, columns: Sequence[int]) -> str:
    return listed([repr(table.names[j]) for j in columns])
