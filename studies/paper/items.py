"""The items that can be reproduced, and how their summaries are shown."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

from moea.errors import InputError, unknown
from studies.epsilon.estimate import Workload
from studies.paper import (
    claims,
    figure3,
    survey,
    table1,
    table2,
    table3,
    table4,
    table5,
    table6,
    transfer,
)
from studies.paper.cells import Part
from studies.paper.context import Paper
from studies.paper.convergence import FIGURE4, FIGURE5
from studies.paper.presets import PAPER

#: An item's numbers (`ours`, `published`), and the `preset`, `command`, `seed`, `commit` and
#: `versions` that gave them.
Summary = Mapping[str, Any]


class Shown(Protocol):
    """What a summary is of."""

    @property
    def TITLE(self) -> str:
        """The heading."""

    def render(self, ours: dict[str, Any], published: dict[str, Any]) -> list[Part]:
        """Ours beside the paper's."""


class Item(Shown, Protocol):
    """A table or a figure of the paper, or its claims."""

    def published(self) -> dict[str, Any]:
        """What the paper reports."""

    def work(self, paper: Paper) -> Workload:
        """The runs that `ours` asks for."""

    def ours(self, paper: Paper) -> dict[str, Any]:
        """Make the runs, and return plain numbers."""


ITEMS: dict[str, Item] = {
    "claims": claims,
    "table1": table1,
    "table2": table2,
    "table3": table3,
    "table4": table4,
    "table5": table5,
    "table6": table6,
    "figure3": figure3,
    "figure4": FIGURE4,
    "figure5": FIGURE5,
}
SURVEY = "survey"
TRANSFER = "transfer"
#: The studies that go beyond the paper. Each has presets of its own, and its own length of run.
BEYOND = {SURVEY: survey, TRANSFER: transfer}
SHOWN: dict[str, Shown] = {**ITEMS, **BEYOND}


def item_names(asked: Iterable[str]) -> list[str]:
    """Checked names, with "all" spelt out as the paper's items."""
    names = [name.strip().lower() for text in asked for name in text.split(",")]
    for name in names or [""]:
        if name != "all" and name not in SHOWN:
            raise unknown("table or figure", name, [*SHOWN, "all"])
        if name in BEYOND and len(set(names)) > 1:
            raise InputError(
                f"the {name}'s runs are of another length: give it a command of its own"
            )
    return list(ITEMS) if "all" in names else list(dict.fromkeys(names))


def parts(name: str, summary: Summary) -> list[Part]:
    """The text, tables and figures of a summary."""
    return SHOWN[name].render(summary["ours"], summary["published"])


def commands(summary: Summary) -> list[str]:
    """The commands that made a summary: several, if it was made in parts."""
    given = [*summary.get("earlier_commands", ()), summary["command"]]
    return list(dict.fromkeys(filter(None, given)))


def reduction(summary: Summary) -> str | None:
    """The warning for a summary that was not made at full size."""
    preset = summary["preset"]
    if preset["name"] in (PAPER.name, survey.FULL.name, transfer.FULL.name):
        return None
    if "borg_runs" in preset:
        return (
            f"Reduced ({preset['name']} preset): {preset['runs']} runs of {preset['generations']} "
            f"generations on {len(preset['problems'])} problems, where the full study has "
            f"{transfer.FULL.runs}, {transfer.FULL.generations} and {len(transfer.FULL.problems)}. "
            "Take it as a first look."
        )
    if "problems" in preset:
        return (
            f"Reduced ({preset['name']} preset): {preset['runs']} runs of {preset['generations']} "
            f"generations on {len(preset['problems'])} problems. Draw no conclusion from it."
        )
    return (
        f"Reduced ({preset['name']} preset): {preset['runs']} runs of {preset['generations']} "
        f"generations and {preset['paper_budget']:,} runs a tuning, where the paper has "
        f"{PAPER.runs}, {PAPER.generations} and {PAPER.paper_budget:,}. Draw no conclusion from it."
    )
