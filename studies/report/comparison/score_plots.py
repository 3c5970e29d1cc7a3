"""Plots of a comparison's scores: box plots, and the critical-difference diagram."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from studies.report.panels import WIDTH, Panels, room_for
from studies.report.parts import Figure
from studies.report.style import colour
from studies.report.text import counted, shorten
from studies.results import Case, Comparison
from studies.results.statistics import Ranking

_MOST_PANELS = 16
_NAME_WIDTH = 28


def box_plots(result: Comparison) -> Iterator[Figure]:
    """A panel a problem. Many problems are split by their number of objectives."""
    groups: dict[str, list[Case]] = {}
    for case in result.cases:
        key = f"{case.n_obj} objectives" if len(result.cases) > _MOST_PANELS else ""
        groups.setdefault(key, []).append(case)
    labels = [shorten(name, _NAME_WIDTH) for name in result.algorithms]
    for key, group in groups.items():
        for start in range(0, len(group), _MOST_PANELS):
            cases = group[start : start + _MOST_PANELS]
            panels = Panels(
                len(cases),
                columns=4 if room_for(labels) < 1.4 else 3,
                height=0.75 + max(0.6, 0.17 * len(labels)),
                padding=(0.1, 0.45, 0.3),
                left=room_for(labels),
            )
            caption = (
                f"Hypervolume of {counted(result.runs, 'run')}{f' with {key}' * bool(key)}. A box "
                "spans the quartiles around the median; whiskers reach the last run within 1.5 "
                "box lengths. Each panel has its own scale."
            )
            draw = partial(_draw_boxes, result, cases, labels, panels)
            yield Figure(f"box plots {key}", caption, draw, panels.size)


def critical_difference(result: Comparison) -> Figure:
    """Demšar's diagram of a comparison's mean ranks."""
    return rank_diagram(result.ranking(), len(result.cases), result.alpha)


def rank_diagram(ranking: Ranking, problems: int, alpha: float) -> Figure:
    """Demšar's diagram of mean ranks on so many problems."""
    caption = (
        f"Mean ranks by hypervolume on {counted(problems, 'problem')} (Friedman's test: "
        f"p = {ranking.p_value:.2g}). A thick bar joins algorithms that Nemenyi's test at "
        f"{100 * alpha:g}% does not tell apart; its critical difference is "
        f"{ranking.critical_difference:.2f}."
    )
    if ranking.critical_difference >= len(ranking.mean_ranks) - 1:
        caption += " No ranks can differ that much: this test needs more problems."
    bars = tied_groups(ranking, alpha)
    rows = math.ceil(len(ranking.mean_ranks) / 2)
    size = WIDTH, 0.22 * (4.6 + 0.5 * len(bars) + rows)
    return Figure("critical difference", caption, partial(_draw_ranks, ranking, bars), size)


def tied_groups(ranking: Ranking, alpha: float) -> list[tuple[float, float]]:
    """The first and last mean rank of each longest run of algorithms that do not differ."""
    ranks = sorted(ranking.mean_ranks.values())
    if ranking.p_value >= alpha:  # Nemenyi's test applies only once Friedman's has rejected
        return [(ranks[0], ranks[-1])]
    bars, reached = [], 0
    for i, rank in enumerate(ranks):
        last = max(j for j, other in enumerate(ranks) if other - rank < ranking.critical_difference)
        if last > max(i, reached):
            bars.append((rank, ranks[last]))
            reached = last
    return bars


def _draw_boxes(
    result: Comparison, cases: Sequence[Case], labels: list[str], panels: Panels, figure: Any
) -> None:
    for i, (case, axes) in enumerate(zip(cases, panels.axes(figure), strict=True)):
        drawn = axes.boxplot(
            [result.sample(case, name).values["hypervolume"] for name in result.algorithms],
            orientation="horizontal",
            widths=0.65,
            patch_artist=True,
            showcaps=False,
            manage_ticks=False,
            medianprops={"color": "black"},
            whiskerprops={"linewidth": 0.7},
            flierprops={"markersize": 2.5, "markeredgewidth": 0.5},
        )
        for j, box in enumerate(drawn["boxes"]):
            box.set(facecolor=(colour(j), 0.6), edgecolor=colour(j))
        axes.set_ylim(len(labels) + 0.6, 0.4)
        if i % panels.across:
            axes.set_yticks([])
        else:
            axes.set_yticks(range(1, len(labels) + 1), labels)
        if i + panels.across >= len(cases):
            axes.set_xlabel("hypervolume")
        axes.locator_params(axis="x", nbins=2 if panels.across > 2 else 4, min_n_ticks=2)
        axes.set_title(shorten(case.label, panels.characters), y=1)


def _draw_ranks(ranking: Ranking, bars: Sequence[tuple[float, float]], figure: Any) -> None:
    order = sorted(ranking.mean_ranks.items(), key=lambda item: item[1])
    count, rows = len(order), math.ceil(len(order) / 2)
    labels = [f"{shorten(name, _NAME_WIDTH)} ({rank:.2f})" for name, rank in order]
    side = min(room_for(labels) / WIDTH, 0.36)
    figure.set_layout_engine("none")
    axes = figure.add_axes((side, 0, 1 - 2 * side, 1))
    axes.set_axis_off()
    overhang, top = 0.04 * (count - 1), 1 + 0.5 * len(bars)
    axes.set(xlim=(1 - overhang, count + overhang), ylim=(top + rows, -3.6))
    thin = {"color": "black", "linewidth": 0.8, "clip_on": False}
    axes.plot([1, count], [0, 0], **thin)
    axes.vlines(range(1, count + 1), -0.3, 0, **thin)
    for tick in range(1, count + 1, math.ceil(count / 12)):
        axes.text(tick, -0.45, str(tick), ha="center", va="bottom")
    if ranking.critical_difference < count - 1:
        axes.plot([1, 1 + ranking.critical_difference], [-2, -2], marker="|", **thin)
        axes.text(1, -2.35, f"critical difference {ranking.critical_difference:.2f}", va="bottom")
    for i, ((_, rank), label) in enumerate(zip(order, labels, strict=True)):
        left = i < rows
        x, y = (1 - overhang, top + i) if left else (count + overhang, top + count - 1 - i)
        axes.plot([rank, rank, x], [0, y, y], **thin)
        axes.text(x, y, f"\u00a0{label}\u00a0", ha="right" if left else "left", va="center")
    for i, bar in enumerate(bars):
        axes.plot(bar, [0.5 + 0.5 * i] * 2, color=colour(0), linewidth=3.5)
