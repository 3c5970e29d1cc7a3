"""Table 3: one ε for all 14 problems of one number of objectives."""

from typing import Any

from moea.problems import BENCHMARKS
from studies.epsilon.estimate import Workload
from studies.paper import tuned_vectors
from studies.paper.cells import Part
from studies.paper.context import Design, Paper, published_numbers

TITLE = "Table 3: ε tuned for both suites together"


def published() -> dict[str, Any]:
    """The vectors by number of objectives, as ε and as divisions."""
    return published_numbers("table3")


def work(paper: Paper) -> Workload:
    """The runs needed."""
    return paper.workload(*_designs(paper).values())


def ours(paper: Paper) -> dict[str, Any]:
    """Each entry's result, by number of objectives."""
    results = {k: paper.compare(design, fixed_box=True) for k, design in _designs(paper).items()}
    return {k: tuned_vectors.summarise(result, result.cases) for k, result in results.items()}


def render(ours: dict[str, Any], published: dict[str, Any]) -> list[Part]:
    """The published vectors are among the entries."""
    return tuned_vectors.render("table3", ours, "k")


def _designs(paper: Paper) -> dict[str, Design]:
    divisions = published()["divisions"]
    return {
        str(k): tuned_vectors.design(paper, paper.select(BENCHMARKS, k), divisions[str(k)])
        for k in paper.preset.objectives
    }
