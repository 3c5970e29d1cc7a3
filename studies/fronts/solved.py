"""All that a finished `solve` knows of its front: its answer and its other evaluations."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from studies.fronts.layout import own_layout
from studies.fronts.table import MAX_BYTES, PointTable
from tuning.text import decode, read_bytes

_BOOKKEEPING = ["constraint violation", "seconds", "failure"]  # behind the variables


def read_own(path: Path, objectives: list[str]) -> PointTable | None:
    """The table of a CSV file of `solve`; None if it is gone, too large, or was saved anew."""
    if not path.is_file() or path.stat().st_size > MAX_BYTES:
        return None
    return own_layout(decode(read_bytes(path, max_bytes=MAX_BYTES), str(path)), objectives)


def with_evaluations(answer: PointTable, folder: Path, summary: dict[str, Any]) -> PointTable:
    """The answer, and below it each other evaluation that is feasible and meets the thresholds.

    The answer may hold starting points that the run never evaluated, so both are needed.
    """
    if summary.get("noise"):
        return answer.noted(
            "Used only the run's answer: it holds means, and single evaluations of a noisy model "
            "would favour the lucky ones."
        )
    made = read_own(folder / "evaluations.csv", summary["objectives"])
    names = made.names if made else []
    starts = [j for j in range(len(names)) if names[j : j + len(_BOOKKEEPING)] == _BOOKKEEPING]
    if made is None or not starts:
        return answer.noted("Used only the run's answer: evaluations.csv is not as solve wrote it.")
    width = starts[-1]  # of the objectives and the variables
    F = np.column_stack([made.floats(j) for j in range(len(summary["objectives"]))])
    usable = np.isfinite(F).all(axis=1) & (made.floats(width) == 0)
    for j, limit in enumerate(summary.get("thresholds") or ()):
        if limit is not None:
            usable &= F[:, j] >= limit if summary["maximize"][j] else F[:, j] <= limit
    places = {name: j for j, name in enumerate(names) if j >= width + len(_BOOKKEEPING)}
    further = [places.get(name) for name in answer.names[width:]]
    rows = list(answer.rows)
    known = {tuple(row[:width]) for row in rows}
    for i in np.flatnonzero(usable).tolist():
        row = made.rows[i]
        if tuple(row[:width]) not in known:
            rows.append([*row[:width], *("" if j is None else row[j] for j in further)])
    note = f"Used the run's answer and all its {len(F):,} stored evaluations"
    if unusable := int((~usable).sum()):
        note += f", but for {unusable:,} that failed, were infeasible or missed a threshold"
    places_in_table = np.arange(len(rows))
    return replace(
        answer.noted(f"{note}. For the answer alone, give {folder / 'solutions.csv'}."),
        rows=rows,
        lines=places_in_table + 2,
        sets=(places_in_table >= len(answer.rows)).astype(np.intp),
    )
