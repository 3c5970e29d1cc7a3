"""Plots of the runs on one problem: each algorithm's median front, ε and progress."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from studies.report.panels import Panels
from studies.report.parts import Figure
from studies.report.plots import draw_front, frame_front, front_limits, thinned
from studies.report.style import colour, dashes
from studies.report.text import shorten
from studies.results import BoundingBox, Case, Comparison, Sample

_MOST_POINTS = 1000
_MOST_IN_LEGEND = 12
_NEAR = 4  # a front that extends this many times as far as another would flatten it


def fronts(result: Comparison, case: Case) -> Figure:
    """A panel an algorithm."""
    samples = [result.sample(case, name) for name in result.algorithms]
    wordy = max(map(len, case.objective_names)) > 4
    if case.n_obj == 2:
        panels = Panels(len(samples), 3, 2.3, (0.75, 0.45, 0.3))
    elif case.n_obj == 3 and wordy:
        panels = Panels(len(samples), 2, 3.0, (0.5, 0.35, 0.25))
    elif case.n_obj == 3:
        panels = Panels(len(samples), 3, 2.35, (0.3, 0.2, 0.25))
    else:
        columns = 3 if case.n_obj <= 6 else 2 if case.n_obj <= 9 else 1
        under, left = (0.65, 0.5) if wordy else (0.3, 0.0)
        panels = Panels(len(samples), columns, 1.6 + under, (0.15, under, 0.3), left=left)
    caption = f"{case.label}: the front of each algorithm's run of median hypervolume."
    if larger := [name for name, up in zip(case.objective_names, case.maximize, strict=True) if up]:
        caption += f" Maximised: {', '.join(larger)}."
    if any(len(sample.median.F) > _MOST_POINTS for sample in samples):
        caption += f" At most {_MOST_POINTS:,} points of each are drawn."
    draw = partial(_draw_fronts, samples, result.boxes.get(case), panels)
    return Figure(f"front {case.label}", caption, draw, panels.size)


def epsilon_history(result: Comparison, case: Case) -> Figure | None:
    """A panel for each algorithm that used a grid more than once, with a line an objective."""
    samples = [result.sample(case, name) for name in result.algorithms]
    samples = [each for each in samples if np.isfinite(each.median.divisions).sum() > case.n_obj]
    if not samples:
        return None
    legend_rows = math.ceil(case.n_obj / _legend_columns(samples)) * (case.n_obj <= _MOST_IN_LEGEND)
    panels = Panels(len(samples), 3, 1.9, (0.7, 0.45, 0.3), top=0.22 * legend_rows)
    caption = (
        f"{case.label}: ε, as a fraction of each objective's range, in the median runs. A gap is a "
        "generation that needed no grid."
    )
    return Figure(
        f"epsilon {case.label}", caption, partial(_draw_history, samples, panels), panels.size
    )


def progress(result: Comparison, case: Case) -> Figure | None:
    """A line an algorithm, if the runs have checkpoints."""
    samples = [result.sample(case, name) for name in result.algorithms]
    if not any(sample.progress for sample in samples):
        return None
    caption = (
        f"{case.label}: the median hypervolume of the front that a run gives if it stops there."
    )
    return Figure(f"progress {case.label}", caption, partial(_draw_progress, samples), (6.4, 3.2))


def _draw_progress(samples: Sequence[Sample], figure: Any) -> None:
    axes = figure.subplots()
    for i, sample in enumerate(samples):
        if not sample.progress:
            continue
        style = {"color": colour(i), "linestyle": dashes(i), "marker": "."}
        axes.plot(
            *np.transpose(sample.progress), label=f" {shorten(sample.algorithm, 24)}", **style
        )
    axes.set(xlabel="evaluations", ylabel="hypervolume", xscale="log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1.0, 3.0)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
    axes.xaxis.set_minor_locator(NullLocator())
    figure.legend(loc="outside right upper")


def _draw_fronts(
    samples: Sequence[Sample], box: BoundingBox | None, panels: Panels, figure: Any
) -> None:
    case = samples[0].case
    points = [sample.median.F.reshape(-1, case.n_obj) for sample in samples]
    extents = [_extent(front, box) for front in points]
    least = min(filter(None, extents), default=0)
    near = [extent <= _NEAR * least for extent in extents]
    shared = front_limits([front for front, close in zip(points, near, strict=True) if close])
    for i, axes in enumerate(panels.axes(figure, projection="3d" if case.n_obj == 3 else None)):
        own = "" if near[i] else " (own scale)"
        axes.set_title(shorten(samples[i].algorithm, panels.characters - len(own)) + own, y=1)
        if not len(points[i]):
            axes.set_axis_off()
            axes.annotate("nothing feasible", (0.5, 0.5), xycoords="axes fraction", ha="center")
            continue
        limits = shared if near[i] else front_limits([points[i]])
        frame_front(axes, case.objective_names, limits, small=True, maximize=case.maximize)
        draw_front(axes, thinned(points[i], _MOST_POINTS), limits, colour(i))


def _extent(front: np.ndarray, box: BoundingBox | None) -> float:
    """How many box lengths the front extends from the ideal."""
    if box is None:
        return 0.0
    sides = np.abs(np.subtract(box.nadir, box.ideal))
    return float((np.abs(front - box.ideal) / np.where(sides > 0, sides, np.inf)).max(initial=0))


def _draw_history(samples: Sequence[Sample], panels: Panels, figure: Any) -> None:
    case = samples[0].case
    with np.errstate(divide="ignore"):
        histories = [1 / sample.median.divisions for sample in samples]
    used = np.concatenate([epsilon[np.isfinite(epsilon) & (epsilon > 0)] for epsilon in histories])
    low, high = used.min(initial=1) / 1.6, used.max(initial=used.min(initial=1)) * 1.6
    steps = (1.0,) if high > 300 * low else (1.0, 2.0, 5.0)
    for sample, epsilon, axes in zip(samples, histories, panels.axes(figure), strict=True):
        generations = thinned(np.arange(len(epsilon)), _MOST_POINTS)
        lines = axes.plot(generations + 1, epsilon[generations], linewidth=0.9)
        known = np.pad(np.isfinite(epsilon[generations, 0]), 1)
        alone = known[1:-1] & ~known[:-2] & ~known[2:]  # a line through one point is invisible
        for m, line in enumerate(lines):
            line.set(color=colour(m), linestyle=dashes(m), marker=".", ms=2, markevery=alone)
        axes.set(xlabel="generation", ylabel="ε", yscale="log", ylim=(low, high))
        axes.set_xlim(0, len(epsilon) * 1.02)
        axes.locator_params(axis="x", nbins=3, integer=True)
        axes.yaxis.set_major_locator(LogLocator(subs=steps, numticks=6))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_minor_locator(NullLocator())
        axes.set_title(shorten(sample.algorithm, panels.characters), y=1)
    if case.n_obj <= _MOST_IN_LEGEND:
        # The space keeps matplotlib from hiding a name that starts with an underscore.
        names = [f" {shorten(name, 18)}" for name in case.objective_names]
        across = _legend_columns(samples)
        figure.legend(lines, names, loc="upper center", ncols=across, borderaxespad=0)


def _legend_columns(samples: Sequence[Sample]) -> int:
    short = max(map(len, samples[0].case.objective_names)) <= 4
    return (3 if short else 2) * min(len(samples), 2)
