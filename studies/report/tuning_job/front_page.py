"""The parts of a report that show a front of configurations."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

from studies.report.importance import drawable
from studies.report.panels import Panels
from studies.report.parts import MISSING, Cell, Figure, Row, Section, Table, number
from studies.report.style import GREY, colour
from studies.report.text import counted, shorten
from studies.report.tuning_job.explorer import explorer_section
from studies.report.tuning_job.front_text import entries, remarks, shown_means, trade_off_of
from tuning import TuneResult
from tuning.analysis.front import Cost, Member
from tuning.analysis.variance import shares


def front_sections(result: TuneResult) -> list[Section]:
    """The front's costs and configurations, and what matters for each cost."""
    members = entries(result)
    title = "The front" if result.feasible else "The closest configuration"
    verdict = [result.verdict.text] if "default" in members else []
    return [
        Section(title, [_figure(result, members), _means(result, members), *verdict]),
        *([explorer_section(result, members)] if result.feasible else []),
        Section("Configurations", [_configurations(result, members)]),
        Section("Importance", [_importance(result)]),
    ]


def _means(result: TuneResult, members: Mapping[str, Member]) -> Table:
    """Each member's means in the final test, and then those in the search."""
    names = trade_off_of(result).names
    rows: list[Row] = []
    for label, member in members.items():
        means = shown_means(result, member)
        cells = [number(each.get(name), ".5g") for each in means for name in names]
        runs = sum(run.config == member.config for run in result.history)
        rows.append([label, remarks(result, member), runs, *cells])
    stages = ["test", "search"] if result.test else ["search"]
    columns = [f"{name} in the {stage}" for stage in stages for name in names]
    caption = (
        "The search's means over all training instances are estimated from the runs that chose "
        "each configuration, and so flatter it."
    )
    if result.test:
        caption = (
            f"The final test gave each configuration {counted(len(result.test), 'run')} on unseen "
            f"seeds. The remarks compare its means, and are no tests of significance. {caption}"
        )
    return Table("front", caption, ["no.", "remarks", "runs", *columns], rows, labels=2)


def _configurations(result: TuneResult, members: Mapping[str, Member]) -> Table:
    def cell(config: Mapping[str, Any], name: str) -> Cell:
        value = config.get(name, MISSING)
        return number(value, ".6g") if isinstance(value, float) else Cell(str(value))

    names = result.space.names
    rows: list[Row] = [
        [label, *(cell(member.config, name) for name in names)] for label, member in members.items()
    ]
    return Table("configurations", "A dash means inactive.", ["no.", *names], rows)


def _importance(result: TuneResult) -> Table:
    found = {}
    for cost in trade_off_of(result).costs:
        runs = [replace(run, cost=run.costs.get(cost.name)) for run in result.history]
        found[cost.name] = shares(result.space, runs, maximize=cost.maximize)
    rows: list[Row] = [
        [name, *(number(each.importance[name], ".0%") for each in found.values())]
        for name in result.space.names
    ]
    caption = "Each parameter's share of the variance in each cost."
    if weak := [name for name, each in found.items() if each.weak]:
        caption += f" For {', '.join(weak)} that is only a hint: the runs are noisy or few."
    return Table("importance", caption, ["parameter", *found], rows)


def _figure(result: TuneResult, members: Mapping[str, Member]) -> Figure:
    pairs = list(combinations(trade_off_of(result).objectives, 2))
    height = 4.0 if len(pairs) == 1 else 2.9
    panels = Panels(len(pairs), min(len(pairs), 2), height, (0.8, 0.5, 0.15), top=0.3)
    caption = "The mean costs, with the numbers of the table below."
    if result.test:
        caption += " A line joins a configuration's estimate to its mean in the final test."
    else:
        caption += " They are the search's, which flatter: the job has no final test."
    if any(cost.limit is not None for pair in pairs for cost in pair):
        caption += " A dashed line is a limit."
    return Figure("front", caption, partial(_draw, pairs, members, panels), panels.size)


def _draw(
    pairs: Sequence[tuple[Cost, Cost]], members: Mapping[str, Member], panels: Panels, figure: Any
) -> None:
    panes = panels.axes(figure)
    for axes, pair in zip(panes, pairs, strict=True):
        for label, member in members.items():
            _draw_member(axes, pair, label, member)
        for side, cost, line in zip("xy", pair, (axes.axvline, axes.axhline), strict=True):
            if cost.limit is not None:
                line(drawable(cost.limit), color="black", linestyle="--", linewidth=0.8)
            better = "higher" if cost.maximize else "lower"
            axes.set(**{f"{side}label": f"{shorten(cost.name, 20)} ({better} is better)"})
    handles, labels = panes[0].get_legend_handles_labels()
    legend = dict(zip(labels, handles, strict=True))
    figure.legend(legend.values(), legend, loc="upper center", ncols=len(legend))


def _draw_member(axes: Any, pair: tuple[Cost, Cost], label: str, member: Member) -> None:
    means = [each for each in (member.costs, member.test_costs) if each]
    if not means:
        return
    points = drawable([[each[cost.name] for cost in pair] for each in means])
    axes.plot(*points.T, color=GREY, linewidth=1)
    if member.costs:
        axes.plot(*points[0], "o", color=colour(0), markersize=5, label="search")
    if member.test_costs and (member.dominated or member.broken_limits):
        axes.plot(*points[-1], "x", color=colour(5), label="test: dominated, or beyond a limit")
    elif member.test_costs:
        axes.plot(*points[-1], "o", color=colour(2), markerfacecolor="none", label="test")
    axes.annotate(label, points[-1], xytext=(5, 4), textcoords="offset points", fontsize=8)
