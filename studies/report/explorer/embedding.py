"""An explorer's data and scripts, in the form in which a page holds them."""

import base64
import hashlib
import json
import math
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from studies.fronts.directions import directed_name
from studies.fronts.table import INFO_PREFIX
from studies.report.csv import to_csv
from studies.report.explorer.compromise import balanced
from studies.report.explorer.designs import Explorer
from tuning.errors import InputError

MAX_DESIGNS = 10_000
_PAGE_BYTES = 5_900_000  # for up to 1,000 designs; just under 6 MB
_BYTES_PER_FURTHER_DESIGN = 3000
_LARGEST_EXACT_INTEGER = 2**53  # in a browser


@cache
def scripts() -> tuple[str, ...]:
    """BokehJS and the explorer's own scripts. Bokeh is slow to import, so it is only located."""
    bokeh = find_spec("bokeh")
    if bokeh is None or bokeh.origin is None:
        raise InputError("this report needs the package bokeh: pip install bokeh")
    library = Path(bokeh.origin).parent / "server" / "static" / "js"
    own = files("studies.report.explorer")
    sources = [
        *(library / name for name in ("bokeh.min.js", "bokeh-api.min.js")),
        *(own / name for name in ("selection.js", "charts.js", "controls.js")),
    ]
    return tuple(source.read_text(encoding="utf-8") for source in sources)


@cache
def script_policy() -> str:
    """The directive of a Content-Security-Policy under which only `scripts` run."""
    digests = (hashlib.sha256(script.encode()).digest() for script in scripts())
    return "script-src " + " ".join(f"'sha256-{base64.b64encode(d).decode()}'" for d in digests)


def page_data(explorer: Explorer, spent: float = 0) -> dict[str, Any]:
    """What the template and the scripts read. Its `notes` say what had to be left out.

    `spent` is the page's size in bytes without the explorer's `columns`, which get what is left.
    """
    F = np.reshape(np.asarray(explorer.F, float), (-1, len(explorer.objectives)))
    for column in explorer.columns:
        if len(column.values) != len(F):
            raise ValueError(f"{column.name!r} has {len(column.values)} values for {len(F)} rows")
    eligible = np.ones(len(F), bool) if explorer.eligible is None else explorer.eligible
    compromise = explorer.compromise or balanced(
        np.where(explorer.maximize, -F, F), np.asarray(eligible, bool), explorer.noun
    )
    rows = _held_rows(explorer, F, compromise)
    places = {row: place for place, row in enumerate(rows)}
    objectives = [
        _encoded(name, values.tolist())
        | {"kind": "objective", "maximize": bool(up), "axis": True}
        | {"cell": _csv_cell(directed_name(name, up))}
        for name, values, up in zip(explorer.objectives, F[rows].T, explorer.maximize, strict=True)
    ]
    room = _PAGE_BYTES + _BYTES_PER_FURTHER_DESIGN * max(len(rows) - 1000, 0) - spent
    others = _held_columns(explorer, rows, room)
    notes = []
    if len(rows) < len(F):
        notes.append(
            f"The explorer holds {len(rows):,} of the {len(F):,} {explorer.noun}s: each "
            "objective's extremes, the compromise, those that an ε keeps, and an even sample of "
            "the rest. It shows and downloads no others."
        )
    if len(others) < len(explorer.columns):
        notes.append(
            f"To keep the page small, {len(explorer.columns) - len(others):,} of the "
            f"{len(explorer.columns):,} further columns are left out, also from the download."
        )
    labels = [str(explorer.labels[row] if explorer.labels else row + 1) for row in rows]
    epsilons = [step.epsilon for step in explorer.steps]
    first = explorer.first_epsilon
    return {
        "noun": explorer.noun,
        "labels": labels,
        "labelCells": _label_cells(explorer, labels),
        "firstStep": epsilons.index(first) if first in epsilons else len(epsilons),
        "columns": objectives + others,
        "compromise": compromise and {"row": places[compromise[0]], "rule": compromise[1]},
        "steps": [
            {
                "epsilon": list(step.epsilon),
                "size": len(step.rows),
                "rows": [places[row] for row in step.rows if row in places],
                "remark": step.remark,
                "paste": step.paste,
            }
            for step in explorer.steps
        ],
        "notes": notes,
    }


def _label_cells(explorer: Explorer, labels: list[str]) -> list[str] | None:
    """The download's last column, from its heading down, unless another one has its name."""
    heading = INFO_PREFIX + explorer.noun
    if any(column.name == heading for column in explorer.columns):
        return None
    return [_csv_cell(text) for text in (heading, *labels)]


def _held_rows(explorer: Explorer, F: np.ndarray, compromise: tuple[int, str] | None) -> list[int]:
    if len(F) <= MAX_DESIGNS:
        return list(range(len(F)))
    held = {row for step in explorer.steps for row in step.rows}
    held.update(np.where(np.isfinite(F), F, np.inf).argmin(axis=0).tolist())
    held.update(np.where(np.isfinite(F), F, -np.inf).argmax(axis=0).tolist())
    if compromise:
        held.add(compromise[0])
    rest = [row for row in np.argsort(F[:, 0], kind="stable").tolist() if row not in held]
    sample = np.linspace(0, len(rest) - 1, max(MAX_DESIGNS - len(held), 0), dtype=int)
    return sorted(held.union(rest[place] for place in sample))


def _held_columns(explorer: Explorer, rows: list[int], room: float) -> list[dict[str, Any]]:
    """The columns that fit. Variables come last in line, as a model may have thousands."""
    columns = explorer.columns
    taken = {*explorer.objectives, *(column.name for column in columns)}
    held = {}
    for place, column in sorted(enumerate(columns), key=lambda each: each[1].kind == "variable"):
        encoded = _encoded(column.name, [column.values[row] for row in rows])
        encoded |= {"kind": column.kind, "axis": column.is_axis}
        if column.kind == "output":
            encoded["name"] = _plain_name(column.name, taken)
        if column.maximize is not None:
            encoded["maximize"] = bool(column.maximize)
        if column.at_least in encoded.get("categories", ())[1:]:
            encoded |= {"atLeast": encoded["categories"].index(column.at_least), "axis": True}
        size = len(as_json(encoded)) + 1
        if size <= room:
            held[place] = encoded
            room -= size
        elif column.kind == "variable" or room <= 0:
            break
    return [held[place] for place in sorted(held)]


def _plain_name(name: str, taken: set[str]) -> str:
    """An output's name without its prefix, unless that is another column's."""
    plain = name.removeprefix(INFO_PREFIX)
    return name if plain in taken else plain


def as_json(data: object) -> str:
    """JSON that cannot end the script element in which it stands."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _encoded(name: str, values: Sequence[Any]) -> dict[str, Any]:
    """A column of numbers, or of places in its `categories`. Text comes with its cell for CSV."""
    values = [None if isinstance(v, float | np.floating) and math.isnan(v) else v for v in values]
    column = {"name": name, "cell": _csv_cell(name)}
    kinds = {type(value) for value in values if value is not None}
    if all(issubclass(kind, Real) and kind is not bool for kind in kinds):
        return column | {"values": [_number(value) for value in values]}
    categories = sorted({str(value) for value in values if value is not None}, key=_text_order)
    places = {text: place for place, text in enumerate(categories)}
    return column | {
        "values": [None if value is None else places[str(value)] for value in values],
        "categories": categories,
        "cells": [_csv_cell(text) for text in categories],
    }


def _number(value: Any) -> float | str | None:
    """A number for JSON, or its text where a browser would not keep it."""
    if value is None:
        return None
    if not isinstance(value, float) and isinstance(value, Integral):
        return int(value) if abs(int(value)) <= _LARGEST_EXACT_INTEGER else str(value)
    return float(value) if math.isfinite(value) else str(value)


def _text_order(text: str) -> tuple[float, str]:
    """Categories such as "4" and "12" come first, in the order of their values."""
    try:
        value = float(text)
    except ValueError:
        return math.inf, text
    return value if math.isfinite(value) else math.inf, text


def _csv_cell(text: str) -> str:
    return to_csv([text], []).removesuffix("\n")
