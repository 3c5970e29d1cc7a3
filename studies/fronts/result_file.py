"""The MOEA Framework's result and reference files, and Borg's set and runtime files.

Comments at the top may count the variables, objectives and constraints, which stand in that order
in a row. Since the Framework's version 5 they also define each. The rest is entries, each ended
by a line that starts with #. An entry with the property `//NFE=` is a snapshot of a run, or the
end of one: `RuntimeEvaluator` and `EndOfRunEvaluator` write the same properties.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from studies.fronts.constraints import Rule, feasible_rows
from studies.fronts.encoded import with_decoded_variables
from studies.fronts.layout import find_layout
from studies.fronts.table import MAX_COLUMNS, PointTable, numbered
from tuning.errors import InputError

_KINDS = ("variable", "objective", "constraint")
_COUNT = re.compile(
    r"#+\s*(?:number ?of ?)?(?:decision )?(variable|objective|constraint)s\s*[=:]\s*(\d{1,9})\W*$",
    re.I,
)
# The sentence that scripts around Borg's Python wrapper put above a set.
_SENTENCE = re.compile(
    r"#+\s*first (\d{1,9}) [a-z ]*variables\W+last (\d{1,9}) [a-z ]*objective", re.I
)
_VERSION = re.compile(r"#\s*version\s*=\s*(\d{1,9})\W*$", re.I)
_DEFINITION = re.compile(
    r"#\s*(variable|objective|constraint)\.(\d{1,9})\.definition\s*=\s*([^(]*)(?:\((.*)\))?", re.I
)
_NAME = re.compile(r'\\*"(.*?)\\*"(?:,|$)')
_NFE = re.compile(r"(?://|#)\s*NFE\s*[=:]\s*(\d+(?:\.\d*)?(?:e\+?\d+)?)", re.I)
_TIME = re.compile(r"(?://|#)\s*Elapsed ?Time\s*[=:]\s*(\d+(?:\.\d*)?(?:e[+-]?\d+)?)", re.I)
_REMARK = re.compile(r"^[ \t]*((?:#|//).{0,1000})", re.M)
_ESCAPED_WORD = re.compile(r"(?:\\.|\S)+")


@dataclass
class _Header:
    version: int = 0
    counts: dict[str, int] = field(default_factory=dict)
    # By kind and place from 0: the class, the name, and the other arguments.
    definitions: dict[tuple[str, int], tuple[str, str, str]] = field(default_factory=dict)


@dataclass
class _Entry:
    nfe: float | None = None
    seconds: float | None = None
    lines: list[int] = field(default_factory=list)  # counted from 0
    closed: bool = False
    starts_run: bool = False


def read_result_file(
    text: str,
    has_header: bool | None,
    wanted: Sequence[str],
    feasible: Rule | None,
    entries_are: str | None = None,
) -> PointTable | None:
    """The table of a file that counts its objectives or has snapshots; None for any other.

    `entries_are` is "runs" or "snapshots", or None if the file's times are to tell.
    """
    remarks = _REMARK.findall(text) if "#" in text or "//" in text else []
    header = _header(remarks)
    counted = "objective" in header.counts
    if not counted and not any(map(_NFE.match, remarks)):
        return None
    lines = text.split("\n")
    entries, notes = _final_entries(_entries(lines), entries_are)
    if not entries:
        raise InputError("there is no row under the header")
    if counted and (table := _declared_table(lines, entries, header, feasible)):
        return replace(table, notes=(*notes, *table.notes))
    used = {i for entry in entries for i in entry.lines}
    first = next(i for i, line in enumerate(lines) if _NFE.match(line.strip()) or i in used)
    rest = "\n".join(line if i in used or i < first else "" for i, line in enumerate(lines))
    table = find_layout(rest, has_header, wanted)
    if counted and (count := header.counts["objective"]) < len(table.names):
        table = _with_roles(table, header, _widest_form({len(table.names)}, header), feasible)
    elif counted and count == len(table.names):
        table = _with_roles(table, header, (0, 0), feasible)
    return replace(table, notes=(*notes, *table.notes))


def _header(remarks: list[str]) -> _Header:
    header = _Header()

    def count(kind: str, value: str) -> None:
        if header.counts.setdefault(kind, int(value)) != int(value):
            raise InputError(f"its headers give both {header.counts[kind]} and {value} {kind}s")
        if int(value) > MAX_COLUMNS:
            raise InputError(f"its header gives {value} {kind}s; the limit is {MAX_COLUMNS}")

    for remark in remarks:
        if found := _COUNT.match(remark):
            count(found[1].lower(), found[2])
        elif found := _SENTENCE.match(remark):
            count("variable", found[1])
            count("objective", found[2])
        elif found := _VERSION.match(remark):
            header.version = int(found[1])
        elif found := _DEFINITION.match(remark):
            arguments, name = found[4] or "", ""
            if named := _NAME.match(arguments):
                arguments, name = arguments[named.end() :], _unescaped(named[1])
            place = found[1].lower(), int(found[2]) - 1
            definition = found[3].strip(" \t,;").rpartition(".")[2].lower(), name, arguments
            if header.definitions.setdefault(place, definition)[0] != definition[0]:
                raise InputError(f"its headers define {place[0]} {found[2]} in two ways")
    return header


def _unescaped(text: str) -> str:
    text = re.sub(r"\\+u([0-9a-fA-F]{4})", lambda code: chr(int(code[1], 16)), text)
    return text.replace("\\", "").encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _entries(lines: list[str]) -> list[_Entry]:
    entries = [_Entry()]
    for i, raw in enumerate(lines):
        line = raw.lstrip()
        if not line.startswith(("#", "//")):
            if line.strip(" \t,;"):
                entries[-1].lines.append(i)
            continue
        if snapshot := _NFE.match(line):
            if entries[-1].lines or entries[-1].nfe is not None:
                entries.append(_Entry())
            entries[-1].nfe = float(snapshot[1])
        elif (time := _TIME.match(line)) and not (line[0] == "#" and entries[-1].lines):
            entries[-1].seconds = float(time[1])
        elif line[0] == "#" and entries[-1].lines:
            entries[-1].closed = True
            entries.append(_Entry())
        if _COUNT.match(line):
            entries[-1].starts_run = True
    return entries


def _final_entries(
    entries: list[_Entry], entries_are: str | None
) -> tuple[list[_Entry], list[str]]:
    """The last snapshot of each run, and every entry that is no snapshot."""
    runs: list[list[_Entry]] = []
    last = None
    are_ends = entries_are == "runs" if entries_are else _time_runs_backwards(entries)
    for entry in entries:
        if are_ends or entry.nfe is None or last is None or entry.nfe <= last or entry.starts_run:
            runs.append([])
        last = entry.nfe
        if entry.lines:
            runs[-1].append(entry)
    runs = [run for run in runs if run]
    notes = []
    for run in runs:
        if len(run) > 1 and run[-2].closed and not run[-1].closed:
            cut = run.pop()
            notes.append(
                f"Left out the snapshot at NFE={cut.nfe:.0f}: no # ends it, so it may be cut short."
            )
    series = [run for run in runs if run[0].nfe is not None]
    if are_ends:
        reason = "" if entries_are else ": time runs backwards where NFE rises"
        notes.append(f"Took each entry for the end of a run{reason}.")
    elif len(series) == 1 and len(series[0]) > 1:
        notes.append(
            f"Used the last of {len(series[0])} snapshots, at NFE={series[0][-1].nfe:.0f}."
        )
    elif len(series) > 1:
        total = sum(map(len, series))
        notes.append(
            f"Used the last snapshot of each of {len(series)} runs, out of {total} in all."
        )
    if entries_are is None and any(len(run) > 1 for run in runs):
        notes.append("If each entry is the end of a run of its own, give --entries runs.")
    if len(runs) > max(1, len(series)):
        notes.append(f"Merged {len(runs)} sets.")
    return [run[-1] for run in runs], notes


def _time_runs_backwards(entries: list[_Entry]) -> bool:
    """Whether more evaluations once took less time, which the snapshots of a run never do."""
    timed = [
        (entry.nfe, entry.seconds, entry.starts_run)
        for entry in entries
        if entry.nfe is not None and entry.seconds is not None
    ]
    return any(
        next_nfe > nfe and next_seconds < seconds and not starts_run
        for (nfe, seconds, _), (next_nfe, next_seconds, starts_run) in pairwise(timed)
    )


def _declared_table(
    lines: list[str], entries: list[_Entry], header: _Header, feasible: Rule | None
) -> PointTable | None:
    """The rows as the Framework writes them; None if they are a table of another make."""
    split = [[_words(lines[i]) for i in entry.lines] for entry in entries]
    n_obj = header.counts["objective"]
    first = split[0][0]
    if len(first) < 2 or not any(re.match(r"[-+.]*\d", cell) for cell in first):
        return None
    if all(cell[-1] in ",;" for cell in first[:-1]):
        return None
    for entry, rows in zip(entries, split, strict=True):
        for i, row in zip(entry.lines, rows, strict=True):
            if len(row) != len(rows[0]) or _form(len(row), header) is None:
                said = ", ".join(f"{header.counts[k]} {k}s" for k in _KINDS if k in header.counts)
                other = f" and row {entry.lines[0] + 1} has {len(rows[0])}" * (row is not rows[0])
                raise InputError(
                    f"row {i + 1} has {len(row)} cells, but the header gives {said}{other}"
                )
    n_var, n_con = _widest_form({len(rows[0]) for rows in split}, header)
    for rows in split:
        before, after = _widest_form({len(rows[0])}, header)
        if (before, after) != (n_var, n_con):
            rows[:] = [[""] * (n_var - before) + row + [""] * (n_con - after) for row in rows]
    table = PointTable(
        header=[""] * (n_var + n_obj + n_con),
        rows=[row for rows in split for row in rows],
        lines=np.concatenate([entry.lines for entry in entries]) + 1,
        sets=np.repeat(np.arange(len(split)), list(map(len, split))),
    )
    return _with_roles(table, header, (n_var, n_con), feasible)


def _words(line: str) -> list[str]:
    return _ESCAPED_WORD.findall(line) if "\\" in line else line.split()


def _form(width: int, header: _Header) -> tuple[int, int] | None:
    """The variables and the constraints in a row of this width; None if there is no such row."""
    n_var, n_con = header.counts.get("variable"), header.counts.get("constraint")
    rest = width - header.counts["objective"]
    if rest <= 0:
        return (0, 0) if rest == 0 else None
    if n_var is None:
        return (rest - (n_con or 0), n_con or 0) if rest >= (n_con or 0) else (rest, 0)
    if n_con is None:
        return (n_var, rest - n_var) if rest >= n_var else None
    # With as many variables as constraints, the version tells which of them were left out.
    partial = [(0, n_con), (n_var, 0)] if header.version >= 5 else [(n_var, 0), (0, n_con)]
    return next((form for form in [(n_var, n_con), *partial] if sum(form) == rest), None)


def _widest_form(widths: set[int], header: _Header) -> tuple[int, int]:
    forms = [form for width in widths if (form := _form(width, header))]
    if len(forms) < len(widths):
        raise InputError(f"the rows have {max(widths)} cells, which does not fit the header")
    return max(form[0] for form in forms), max(form[1] for form in forms)


def _with_roles(
    table: PointTable, header: _Header, form: tuple[int, int], feasible: Rule | None
) -> PointTable:
    n_var, n_obj, n_con = form[0], header.counts["objective"], form[1]
    if n_var + n_obj + n_con > MAX_COLUMNS:
        raise InputError(f"row {table.lines[0]} has more than {MAX_COLUMNS} columns")

    def defined(kind: str, j: int) -> tuple[str, str, str]:
        return header.definitions.get((kind, j), ("", "", ""))

    names = [
        defined(kind, j)[1] or default
        for kind, prefix, count in zip(_KINDS, "xfc", (n_var, n_obj, n_con), strict=True)
        for j, default in enumerate(numbered(prefix, count))
    ]
    goals = [defined("objective", j)[0] for j in range(n_obj)]
    table = replace(
        table,
        header=[own or name for own, name in zip(table.names, names, strict=True)],
        variables=tuple(range(n_var)),
        objectives=tuple(range(n_var, n_var + n_obj)),
        maximize=tuple(goal == "maximize" for goal in goals) if any(goals) else None,
    )
    table = with_decoded_variables(table, [defined("variable", j)[::2] for j in range(n_var)])
    if n_var and "variable" not in header.counts:
        table = table.noted(
            f"The header counts no variables; took the first {n_var} columns for them."
        )
    if odd := [goal for goal in goals if goal not in ("", "minimize", "maximize")]:
        table = table.noted(f"Warning: an objective is defined as {odd[0]!r}, and was minimised.")
    rules = {n_var + n_obj + j: _rule(*defined("constraint", j)[::2]) for j in range(n_con)}
    return feasible_rows(table, rules, feasible)


def _rule(kind: str, arguments: str) -> Rule | None:
    """A constraint of the Framework's. Its last argument is a tolerance."""
    try:
        given = [float(word) for word in arguments.split(",")]
    except ValueError:
        return None
    ranged = kind in ("between", "outside")
    if len(given) not in (1 + ranged, 2 + ranged):
        return None
    low, high, slack = given[0], given[ranged], [*given, 1e-10][1 + ranged]
    rules: dict[str, Rule] = {
        "lessthan": lambda x: low - x > slack,
        "lessthanorequal": lambda x: x - high <= slack,
        "greaterthan": lambda x: x - high > slack,
        "greaterthanorequal": lambda x: low - x <= slack,
        "equal": lambda x: np.abs(x - low) <= slack,
        "notequal": lambda x: np.abs(x - low) > slack,
        "between": lambda x: (low - x <= slack) & (x - high <= slack),
        "outside": lambda x: (low - x > slack) | (x - high > slack),
    }
    return rules.get(kind)
