"""The report of `evaluate`."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from studies.fronts.table import FEASIBLE_SHARE, INFO_PREFIX
from studies.report.explorer import Column, Explorer, size_steps
from studies.report.explorer.compromise import balanced
from studies.report.page import write_page
from studies.report.parts import Code, Figure, Page, Section, Table
from studies.report.plots import directed
from studies.report.robustness.files import FILES, write_files
from studies.report.robustness.text import RULE, conclusion, design_table
from studies.report.style import GREY, colour
from studies.report.text import shorten
from studies.results.robustness import Robustness, is_feasible

_MOST_ROWS = 200
_MOST_UNFOLDED = 20  # rows of a table
_MOST_PANELS = 12
_STATISTICS = (
    "The mean, the standard deviation and the worst value cover all scenarios and repeats with "
    "equal weights, the infeasible ones too. The feasible share counts a failure as infeasible."
)
_EXPLORER = (
    "The objectives here are means. Dominated designs start deselected, and the slider thins the "
    "nondominated ones."
)


def write_robustness_report(result: Robustness, folder: Path) -> Path:
    """Write the data files and then the page, and return its path."""
    write_files(result, folder)
    plan = result.plan
    sections = [
        Section("Choose a design", [_EXPLORER, _explorer(result)]),
        Section("How each design varies", [_ranges(result), _STATISTICS]),
        Section("The designs", [RULE, _folded_if_long(design_table(result, _MOST_ROWS))]),
    ]
    if plan.scenarios[0]:
        sections.append(Section("The scenarios", [_folded_if_long(_scenarios(result))]))
    if causes := result.causes().most_common(_MOST_ROWS):
        table = Table("failures", "Why evaluations failed.", ["cause", "evaluations"], causes)
        sections.append(Section("Failures", [table]))
    if plan.command:
        sections.append(Section("The command", [Code(plan.command)]))
    page = Page(f"Designs of {plan.problem}, evaluated", conclusion(result), sections, result.notes)
    return write_page(page, folder, FILES)


def _folded_if_long(table: Table) -> Table | Section:
    if len(table.rows) <= _MOST_UNFOLDED:
        return table
    return Section(f"A table of {len(table.rows)} {table.name}", [table], folded=True)


def _explorer(result: Robustness) -> Explorer:
    plan = result.plan
    marks = result.nondominated
    columns = [Column(name, [x[v] for x in plan.shown]) for v, name in enumerate(plan.variables)]
    varies = bool(np.ptp(result.feasible))
    verdicts = np.where(marks, "yes", "no").tolist()
    columns += [
        Column(FEASIBLE_SHARE, result.feasible.tolist(), "output", is_axis=varies, maximize=True),
        Column(f"{INFO_PREFIX}nondominated", verdicts, "output", maximize=True, at_least="yes"),
        Column(f"{INFO_PREFIX}failures", result.failures.tolist(), "output", maximize=False),
    ]
    for name, worst, up in zip(plan.objectives, result.worst.T, plan.maximize, strict=True):
        columns.append(Column(f"{INFO_PREFIX}worst {name}", worst.tolist(), "output", maximize=up))
    for name, std in zip(plan.objectives, result.std.T, strict=True):
        columns.append(Column(f"{INFO_PREFIX}std {name}", std.tolist(), "output"))
    return Explorer(
        plan.objectives,
        plan.maximize,
        result.mean,
        columns,
        size_steps(
            result.mean,
            plan.maximize,
            names=plan.objectives,
            eligible=marks.tolist(),
            thorough=True,
        ),
        eligible=marks.tolist(),
        compromise=_compromise(result),
        labels=[str(number) for number in result.numbers],
    )


def _compromise(result: Robustness) -> tuple[int, str] | None:
    """The explorer's own choice, but only among the designs that are most often feasible."""
    if not np.ptp(result.feasible):
        return None
    safest = result.nondominated & (result.feasible == result.feasible.max())
    costs = np.where(result.plan.maximize, -result.mean, result.mean)
    choice = balanced(costs, safest, "design")
    assert choice  # some design is feasible at times, and so has means
    row, rule = choice
    if safest.sum() == 1:
        return row, "Of the nondominated designs, it is the one that is most often feasible."
    return row, f"Only the designs that are most often feasible were considered. {rule}"


def _ranges(result: Robustness) -> Figure:
    count = min(len(result.plan.objectives), _MOST_PANELS)
    caption = (
        "Each design's mean (dot) and worst value (cross), ordered by the first objective's mean. "
        "The nondominated designs are in colour, and the others grey."
    )
    if count < len(result.plan.objectives):
        caption += f" Only the first {count} objectives are shown."
    return Figure("ranges", caption, partial(_draw_ranges, result, count), (6.4, 0.6 + 1.7 * count))


def _draw_ranges(result: Robustness, count: int, figure: Any) -> None:
    plan = result.plan
    order = np.argsort(result.mean[:, 0], kind="stable")
    places = np.arange(len(order))
    colours = [colour(0) if mark else GREY for mark in result.nondominated[order]]
    many = len(order) > _MOST_ROWS
    panels = figure.subplots(count, sharex=True)
    for m, axes in enumerate(panels):
        mean, worst = result.mean[order, m], result.worst[order, m]
        axes.vlines(places, mean, worst, colors=colours, linewidth=0.6, rasterized=many)
        axes.scatter(places, mean, s=14, c=colours, linewidths=0, rasterized=many)
        axes.scatter(places, worst, s=12, c=colours, marker="x", linewidths=0.7, rasterized=many)
        axes.set_ylabel(directed(shorten(plan.objectives[m], 18), plan.maximize[m]))
    ticks = places[:: 1 + len(places) // 21]
    panels[-1].set_xticks(ticks, [str(result.numbers[design]) for design in order[ticks]])
    panels[-1].set_xlabel("design")


def _scenarios(result: Robustness) -> Table:
    """The scenarios in which the fewest evaluations are feasible come first."""
    plan = result.plan
    by_round = np.mean([list(map(is_feasible, row)) for row in result.evaluations], axis=0)
    shares: dict[int, list[float]] = {}
    for turn, share in zip(result.rounds, by_round, strict=True):
        shares.setdefault(turn.scenario, []).append(share)
    hardest = sorted(
        (round(float(np.mean(each)), 12), scenario) for scenario, each in shares.items()
    )
    names = list(dict.fromkeys(name for scenario in plan.scenarios for name in scenario))
    rows = [
        [plan.labels[scenario], share, *map(plan.scenarios[scenario].get, names)]
        for share, scenario in hardest[:_MOST_ROWS]
    ]
    rest = len(hardest) - len(rows)
    order = ", the hardest scenario first" if hardest[0][0] < hardest[-1][0] else ""
    return Table(
        "scenarios",
        f"The share of each scenario's evaluations that are feasible{order}.",
        ["scenario", "feasible share", *names],
        rows,
        note=f"{rest:,} more are in evaluations.csv." if rest else "",
    )
