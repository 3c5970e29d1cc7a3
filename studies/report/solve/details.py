"""Constraint values, further outputs and the closest design, for the files and the page."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from studies.fronts.table import CONSTRAINT_PREFIX, INFO_PREFIX


def detail_columns(
    names: Sequence[str], constraints: Iterable[Sequence[float]], info: Sequence[Mapping[str, Any]]
) -> tuple[list[str], list[list[Any]]]:
    """A header, and a row for each solution. The prefixes tell them from objectives."""
    outputs = list(dict.fromkeys(name for each in info for name in each))
    header = [CONSTRAINT_PREFIX + name for name in names] + [INFO_PREFIX + name for name in outputs]
    rows = []
    for values, each in zip(constraints, info, strict=True):
        unknown = [None] * (len(names) - len(values))
        rows.append([*values, *unknown, *(_cell(each.get(name)) for name in outputs)])
    return header, rows


def _cell(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def closest_verdict(closest: Mapping[str, Any]) -> str:
    """A sentence on the `closest` design of a run's summary."""
    text = f"The closest design has a total violation of {closest['violation']:.6g}"
    broken, count = len(closest["broken"]), len(closest["constraints"])
    if not broken:
        return f"{text}."
    if count == 1:
        return f"{text}, and breaks the constraint."
    return f"{text}, and breaks {broken} of the {count} constraints."


def closest_rows(closest: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """The kind, name and value of what it breaks, of its objectives and of its variables."""
    parts = {
        "broken": {name: closest["constraints"][name] for name in closest["broken"]},
        "objective": closest["objectives"],
        "variable": closest["variables"],
    }
    return [
        (kind, name, f"{value:z.6g}" if isinstance(value, float) else str(value))
        for kind, values in parts.items()
        for name, value in values.items()
    ]
