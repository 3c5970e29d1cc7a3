"""Figures 4 and 5: the best ε-individual's fitness over the median run. They differ in problems."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from studies.epsilon.estimate import Workload
from studies.paper import table2
from studies.paper.cells import Part, rounded
from studies.paper.context import Design, Paper
from studies.report.parts import Figure, Row, Table, number

_OBJECTIVES = (3, 6)
_CURVE_POINTS = 100
_PUBLISHED = {False: "10% is first at 0", True: "only 10% reaches 0"}  # by six objectives or not


@dataclass(frozen=True)
class Convergence:
    """One of the two figures, with the functions of an item as methods."""

    name: str
    TITLE: str
    problems: tuple[str, ...]

    def published(self) -> dict[str, Any]:
        """The figures give no numbers. This is what the paper's text says of them."""
        return {
            "10%": "mostly reaches fitness 0, and sooner than 90%",
            "90%": "does not reach it with six objectives",
        }

    def work(self, paper: Paper) -> Workload:
        """The runs needed."""
        return paper.workload(self._design(paper))

    def ours(self, paper: Paper) -> dict[str, Any]:
        """For each problem and size: the curve, thinned, and figures from all of it."""
        result = paper.compare(self._design(paper), fixed_box=False)
        return {
            case.label: {
                size: _describe(result.sample(case, size).median.fitness)
                for size in result.algorithms
            }
            for case in result.cases
        }

    def render(self, ours: dict[str, Any], published: dict[str, Any]) -> list[Part]:
        """The curves, and a table of what the paper reads from them."""
        columns = {"first_zero": "first at 0", "late_fitness": "late fitness"}
        rows: list[Row] = [
            [
                label,
                _PUBLISHED[label.endswith("(6)")],
                *(number(curve[key]) for key in columns for curve in curves.values()),
            ]
            for label, curves in ours.items()
        ]
        header = [f"{column}: {size}" for column in columns.values() for size in published]
        return [
            Table(
                self.name,
                "In the run of median hypervolume: the first generation with the best fitness, 0 "
                "(a dash if none), and the mean fitness over the last fifth of the run. The paper "
                "gives no numbers, only what it sees in most of its curves.",
                ["problem (k)", "published", *header],
                rows,
                labels=2,
            ),
            Figure(
                self.name,
                "The best ε-individual's fitness. A gap is a generation that needed no grid.",
                partial(_draw, ours),
                (8.0, 5.0),
            ),
        ]

    def _design(self, paper: Paper) -> Design:
        design = table2.design(paper)
        return {s: design[s] for s in paper.select(self.problems) if s.case.n_obj in _OBJECTIVES}


FIGURE4 = Convergence("figure4", "Figure 4: ε-fitness on DTLZ4 and DTLZ7", ("dtlz4", "dtlz7"))
FIGURE5 = Convergence("figure5", "Figure 5: ε-fitness on WFG2 and WFG6", ("wfg2", "wfg6"))


def _describe(fitness: np.ndarray) -> dict[str, Any]:
    zeros = np.flatnonzero(fitness == 0)
    late = fitness[len(fitness) * 4 // 5 :]
    step = max(1, len(fitness) // _CURVE_POINTS)
    return {
        "first_zero": int(zeros[0]) + 1 if len(zeros) else None,
        "late_fitness": None if np.isnan(late).all() else rounded(np.nanmean(late)),
        "step": step,
        "fitness": fitness[step - 1 :: step].tolist(),
    }


def _draw(ours: dict[str, Any], figure: Any) -> None:
    from studies.report.style import colour, dashes

    grid = figure.subplots(2, len(ours) // 2, sharex=True, squeeze=False).ravel()
    for axes, (label, curves) in zip(grid, ours.items(), strict=True):
        for i, (size, curve) in enumerate(curves.items()):
            fitness = np.array(curve["fitness"], dtype=float)
            generations = curve["step"] * np.arange(1, len(fitness) + 1)
            axes.plot(generations, fitness, color=colour(i), linestyle=dashes(i), label=size)
        axes.set_title(label)
    figure.supxlabel("generation", size="medium")
    figure.supylabel("fitness", size="medium")
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
