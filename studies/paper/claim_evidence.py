"""The numbers behind claims 1 and 3, which no table of the paper shows."""

from typing import Any

from studies.paper.cells import MARKS_LEGEND, scores
from studies.report.parts import Row, Table
from studies.vectors import vector


def tables(ours: dict[str, Any]) -> list[Table]:
    """The tables for a summary of the claims. Some stored summaries lack the first one's data."""
    transfer = ours["1"].get("transfer")
    repeats = _repeats(ours["3a"]["divisions"], ours["3b"]["divisions"])
    return [_transfer(transfer), repeats] if transfer else [repeats]


def _transfer(transfer: dict[str, dict[str, Any]]) -> Table:
    rows: list[Row] = [
        [label, *scores(sources.values(), "against_own")] for label, sources in transfer.items()
    ]
    header = ["run on", *(f"ε of {name}" for name in next(iter(transfer.values())))]
    caption = (
        "Claim 1: mean hypervolume with the ε that the default tuner found for each problem. "
        f"Beside it, the rank-sum test against the problem's own ε: {MARKS_LEGEND}."
    )
    return Table("claims-transfer", caption, header, rows)


def _repeats(evoca: dict[str, list[list[int]]], default: dict[str, list[list[int]]]) -> Table:
    rows: list[Row] = [
        [label, *("; ".join(map(vector, found[label])) for found in (evoca, default))]
        for label in evoca
    ]
    caption = "Claim 3: the divisions found by tunings that differ only in their seed."
    return Table("claims-repeats", caption, ["problem (k)", "evoca", "default"], rows, labels=3)
