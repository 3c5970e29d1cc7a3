"""Table 3: one ε for all 14 problems of one number of objectives."""

from typing import Any

from moea.problems import BENCHMARKS
from studies.epsilon.estimate import Workload
from studies.paper import tuned_vectors
from studies.paper.cells import Part
from studies.paper.context import Design, Paper, published_numbers
from studies.report.parts import Row, Table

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
    """The paper's rows of ε, their hypervolumes, and then the other entries."""
    leading = tuned_vectors.leading(ours.values())
    vectors: list[Row] = [
        [k, *(tuned_vectors.epsilon_cell(group, entry) for entry in leading)]
        for k, group in ours.items()
    ]
    volumes: list[Row] = [
        [k, *tuned_vectors.hypervolume_cells(group, leading)] for k, group in ours.items()
    ]
    header = ["k", *leading.values()]
    return [
        Table(
            "table3",
            "ε values found by EVOCA for the DTLZ and WFG problems together, with k objectives. "
            f"{tuned_vectors.EPSILON_CAPTION}",
            header,
            vectors,
            labels=len(header),
        ),
        Table(
            "table3-verdict",
            f"{tuned_vectors.HYPERVOLUME_CAPTION}: wins/ties/losses on the 14 problems. Those on "
            "which both score 0 are ties.",
            header,
            volumes,
            note=tuned_vectors.verdict(ours),
        ),
        *tuned_vectors.details("table3", ours, "k"),
    ]


def _designs(paper: Paper) -> dict[str, Design]:
    """One for each row that is wanted."""
    divisions = published()["divisions"]
    designs = {}
    for k in paper.preset.objectives:
        made = paper.earlier.get("table3", {}).get(str(k), {})
        if entries := paper.selection.entries_of(None, k, made):
            problems = paper.select(BENCHMARKS, k)
            designs[str(k)] = tuned_vectors.design(paper, problems, divisions[str(k)], entries)
    return designs
