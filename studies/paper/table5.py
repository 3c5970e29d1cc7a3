"""Table 5: run times. The machines differ, so ratios are compared."""

from statistics import fmean
from typing import Any

from moea.problems import PAPER_SUITES
from studies.epsilon.estimate import Workload
from studies.paper.cells import Part, rounded
from studies.paper.context import Design, Paper, algorithm, published_numbers
from studies.report.parts import Row, Table, number

TITLE = "Table 5: run time"
_ALGORITHMS = ("gde", "cogde", "moead", "hype-sms")


def published() -> dict[str, Any]:
    """Seconds by suite, number of objectives and algorithm."""
    return published_numbers("table5")


def work(paper: Paper) -> Workload:
    """The runs needed."""
    return paper.workload(_design(paper))


def ours(paper: Paper) -> dict[str, Any]:
    """As in the paper: the mean time on the slowest problem of each group."""

    def slowest(suite: str, k: int, name: str) -> float:
        plan = paper.plan(algorithm(name))
        instances = paper.select(PAPER_SUITES[suite], k)
        samples = (paper.experiment.run(plan.tasks(instance)) for instance in instances)
        return rounded(max(fmean(run.seconds for run in runs) for runs in samples))

    return {
        suite: {
            str(k): {name: slowest(suite, k, name) for name in _ALGORITHMS}
            for k in paper.preset.objectives
        }
        for suite in PAPER_SUITES
    }


def render(ours: dict[str, Any], published: dict[str, Any]) -> list[Part]:
    """One table."""
    rows: list[Row] = []
    for suite, by_k in ours.items():
        for k in by_k:
            sides = (published[suite][k], by_k[k])
            seconds = [number(side["gde"], ".3g") for side in sides]
            ratios = [number(s[name] / s["gde"], ".1f") for name in _ALGORITHMS[1:] for s in sides]
            rows.append([suite.upper(), k, *seconds, *ratios])
    names = ["gde, seconds", *_ALGORITHMS[1:]]
    header = ["suite", "k", *(f"{n}: {side}" for n in names for side in ("published", "ours"))]
    caption = "The mean CPU time on each group's slowest problem, as a multiple of gde's."
    return [Table("table5", caption, header, rows, labels=2)]


def _design(paper: Paper) -> Design:
    return paper.everywhere(lambda _: {name: algorithm(name) for name in _ALGORITHMS})
