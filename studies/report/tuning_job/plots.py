"""The plots of a tuning job's search, final test and ablation."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from studies.report.importance import drawable, log_scale
from studies.report.panels import Panels
from studies.report.style import GREY, colour
from studies.report.text import shorten

_DOTS = 2000


def progress(
    spent: Sequence[float],
    costs: Sequence[float],
    end: float,
    labels: tuple[str, str],
    panels: Panels,
    figure: Any,
) -> None:
    """The incumbent's cost against the budget spent."""
    [axes] = panels.axes(figure)
    drawn = drawable([*costs, costs[-1]])
    axes.step([*spent, end], drawn, where="post", color=colour(0))
    axes.plot(spent, drawn[:-1], ".", color=colour(0))
    axes.set(xlabel=labels[0], ylabel=labels[1], xlim=(0, end * 1.02 or 1))
    log_scale(axes, "y", drawn)


def duel(pairs: Sequence[tuple[float, float]], what: str, panels: Panels, figure: Any) -> None:
    """The winner's costs against the default's."""
    [axes] = panels.axes(figure)
    costs = drawable(pairs[:: -(-len(pairs) // _DOTS)])
    axes.plot(*[[costs.min(), costs.max()]] * 2, color=GREY, linewidth=1)
    axes.plot(*costs.T, "o", color=colour(0), alpha=0.6, markersize=4, markeredgewidth=0)
    axes.set(xlabel=f"the default's {what}", ylabel=f"the winner's {what}")
    for side in "xy":
        log_scale(axes, side, costs)


def ablation(
    labels: Sequence[str], costs: Sequence[float | None], what: str, panels: Panels, figure: Any
) -> None:
    """The cost after each step. One with a failed run has no dot."""
    [axes] = panels.axes(figure)
    axes.plot(drawable(np.array(costs, dtype=float)), "o-", color=colour(0))
    names = [shorten(label, 16) for label in labels]
    axes.set_xticks(range(len(names)), names, rotation=40, ha="right", rotation_mode="anchor")
    axes.set(ylabel=f"mean {what}")
