"""Figure 3: how often each size of ε-population takes each place."""

from functools import partial
from typing import Any

import numpy as np

from moea.problems import PAPER_SUITES
from studies.epsilon.estimate import Workload
from studies.paper.cells import Part, rounded
from studies.paper.context import Design, Paper, cogde
from studies.report.parts import Figure, Row, Table, number
from studies.results.statistics import friedman

TITLE = "Figure 3: the size of the ε-population"
_SIZES = {f"{percent}%": percent for percent in range(10, 100, 10)}


def published() -> dict[str, Any]:
    """The figure gives no numbers. These are the sizes that the paper's text calls the best."""
    return {"best": {"dtlz": ["10%", "20%", "80%", "90%"], "wfg": ["10%"]}}


def work(paper: Paper) -> Workload:
    """The runs needed."""
    return paper.workload(_design(paper))


def ours(paper: Paper) -> dict[str, Any]:
    """By suite: each size's count of first to ninth places by mean hypervolume, and its rank."""
    result = paper.compare(_design(paper), fixed_box=False)
    summary = {}
    for suite, names in PAPER_SUITES.items():
        cases = [case for case in result.cases if case.name in names]
        means = np.array([[result.sample(case, size).mean() for size in _SIZES] for case in cases])
        beaten_by = (means[:, None, :] > means[:, :, None]).sum(axis=2)
        ranking = friedman(means, list(_SIZES))
        summary[suite] = {
            "places": {
                size: np.bincount(column, minlength=len(_SIZES)).tolist()
                for size, column in zip(_SIZES, beaten_by.T, strict=True)
            },
            "mean_rank": {size: rounded(rank) for size, rank in ranking.mean_ranks.items()},
            "friedman_p": rounded(ranking.p_value),
        }
    return summary


def render(ours: dict[str, Any], published: dict[str, Any]) -> list[Part]:
    """The mean ranks beside the paper's best sizes, and the counts as a grid."""
    rows: list[Row] = []
    for suite, found in ours.items():
        ranks = found["mean_rank"].values()
        cells = [number(rank, ".1f", bold=rank == min(ranks)) for rank in ranks]
        best = ", ".join(published["best"][suite])
        rows.append([suite.upper(), best, *cells, number(found["friedman_p"], ".2g")])
    caption = "Mean rank of each size of ε-population by hypervolume (1 is best)."
    return [
        Table(
            "figure3", caption, ["suite", "published best", *_SIZES, "Friedman p"], rows, labels=2
        ),
        Figure(
            "figure3",
            "On how many problems each size took each place. Equal means share the better place.",
            partial(_draw, ours),
            (8.0, 3.8),
        ),
    ]


def _draw(ours: dict[str, Any], figure: Any) -> None:
    most = max(np.max(list(found["places"].values())) for found in ours.values())
    for axes, (suite, found) in zip(figure.subplots(1, len(ours)), ours.items(), strict=True):
        counts = np.array(list(found["places"].values()))
        axes.pcolormesh(counts, cmap="Blues", vmin=0, vmax=most)
        for (row, place), count in np.ndenumerate(counts):
            ink = "white" if count > 0.6 * most else "black"
            axes.text(place + 0.5, row + 0.5, count, ha="center", va="center", color=ink)
        middles = np.arange(len(_SIZES)) + 0.5
        axes.set_xticks(middles, range(1, len(_SIZES) + 1))
        axes.set_yticks(middles, _SIZES)
        axes.invert_yaxis()
        axes.set(title=suite.upper(), xlabel="place", ylabel="ε-population")


def _design(paper: Paper) -> Design:
    return paper.everywhere(lambda _: {size: cogde(percent) for size, percent in _SIZES.items()})
