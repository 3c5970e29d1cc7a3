"""Attainment plots: what the runs on a problem with two objectives reach, and how often."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from studies.report.panels import Panels
from studies.report.parts import Figure
from studies.report.plots import frame_front, front_limits
from studies.report.style import GREY, colour
from studies.report.text import counted, shorten
from studies.results import Case, Comparison, Sample


def attainment(result: Comparison, case: Case) -> Figure | None:
    """A panel an algorithm, all on one scale."""
    samples = [result.sample(case, name) for name in result.algorithms]
    if not any(len(surface) for sample in samples for surface in sample.attainment):
        return None
    panels = Panels(len(samples), 3, 2.3, (0.75, 0.45, 0.3))
    caption = (
        f"{case.label}: attainment surfaces of {counted(result.runs, 'run')}. The line bounds what "
        "at least half of the runs dominate. The band reaches from what any run dominates to what "
        "all do."
    )
    if len(samples) > 1:
        caption += " The other algorithms' lines are grey."
    return Figure(f"attainment {case.label}", caption, partial(_draw, samples, panels), panels.size)


def _draw(samples: Sequence[Sample], panels: Panels, figure: Any) -> None:
    case = samples[0].case
    limits = front_limits([surface for sample in samples for surface in sample.attainment])
    for i, (sample, axes) in enumerate(zip(samples, panels.axes(figure), strict=True)):
        axes.set_title(shorten(sample.algorithm, panels.characters), y=1)
        frame_front(axes, case.objective_names, limits, small=True, maximize=case.maximize)
        edges = axes.get_xlim(), axes.get_ylim()
        axes.set(xlim=edges[0], ylim=edges[1])
        worst = [
            min(edge) if up else max(edge) for edge, up in zip(edges, case.maximize, strict=True)
        ]
        by_any, by_half, by_all = (_stairs(surface, worst) for surface in sample.attainment)
        band = np.vstack([by_any, by_all[::-1] if len(by_all) else [worst]])
        axes.fill(*band.T, color=colour(i), alpha=0.3, linewidth=0)
        for other in samples:
            if other is not sample:
                axes.plot(*_stairs(other.attainment[1], worst).T, color=GREY, linewidth=0.7)
        axes.plot(*by_half.T, color=colour(i), linewidth=1.2)


def _stairs(corners: np.ndarray, worst: Sequence[float]) -> np.ndarray:
    """The boundary of what the corners dominate, as far as the plot's `worst` corner."""
    if not len(corners):
        return corners
    x = [*np.repeat(corners[:, 0], 2), worst[0]]
    y = [worst[1], *np.repeat(corners[:, 1], 2)]
    return np.column_stack([x, y])
