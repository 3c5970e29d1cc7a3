"""Table 1: ε tuned for each of DTLZ1, 2, 5 and 7 alone."""

from collections.abc import Mapping
from typing import Any

from studies.epsilon.estimate import Workload
from studies.paper import relation, tuned_vectors
from studies.paper.cells import MARKS_LEGEND, Part
from studies.paper.context import Design, Paper, published_numbers
from studies.paper.selection import NAMES, TABLE1_PROBLEMS
from studies.paper.tuned_vectors import Group
from studies.report.parts import Row, Table

TITLE = "Table 1: ε tuned for one problem"


def published() -> dict[str, Any]:
    """The vectors by problem and number of objectives, as ε and as divisions."""
    return published_numbers("table1")


def work(paper: Paper) -> Workload:
    """The runs needed."""
    return paper.workload(*_designs(paper))


def ours(paper: Paper) -> dict[str, Any]:
    """Each entry's result, by problem and number of objectives."""
    summary: dict[str, Any] = {}
    for design in _designs(paper):
        result = paper.compare(design, fixed_box=True)
        (case,) = result.cases
        summary.setdefault(case.name, {})[str(case.n_obj)] = tuned_vectors.summarise(result, [case])
    return summary


def render(ours: dict[str, Any], published: dict[str, Any]) -> list[Part]:
    """The paper's grid of ε, the same grid of hypervolumes, and then the other entries."""
    groups = {
        f"{name.upper()} (k = {k})": group
        for name, by_k in ours.items()
        for k, group in by_k.items()
    }
    leading = tuned_vectors.leading(groups.values())
    counts = sorted({k for by_k in ours.values() for k in by_k})
    vectors: list[Row] = []
    volumes: list[Row] = []
    for name, by_k in ours.items():
        cells = [by_k.get(k, {}) for k in counts]
        scored = [tuned_vectors.hypervolume_cells(cell, leading) for cell in cells]
        for place, (entry, shown) in enumerate(leading.items()):
            labels = [name.upper(), shown]
            vectors.append([*labels, *(tuned_vectors.epsilon_cell(cell, entry) for cell in cells)])
            volumes.append([*labels, *(column[place] for column in scored)])
    header = ["problem", "ε", *(f"k = {k}" for k in counts)]
    return [
        Table(
            "table1",
            f"Best values found by EVOCA for ε, with k objectives. {tuned_vectors.EPSILON_CAPTION}",
            header,
            vectors,
            labels=len(header),
        ),
        Table(
            "table1-verdict",
            f"{tuned_vectors.HYPERVOLUME_CAPTION}: {MARKS_LEGEND}.",
            header,
            volumes,
            labels=2,
            note=tuned_vectors.verdict(groups),
        ),
        *tuned_vectors.details("table1", groups, "problem"),
        *(_relations(groups) if len(groups) == len(ours) * len(counts) else []),
    ]


def _relations(groups: Mapping[str, Group]) -> list[Part]:
    """The test needs an entry's vector in every cell of a grid."""
    rows: list[Row] = []
    for entry in ("published", "evoca", "optuna", "default"):
        if all(entry in group for group in groups.values()):
            found = {label: [group[entry]["divisions"]] for label, group in groups.items()}
            if tests := relation.relation(found):
                rows.append([NAMES[entry], *map(relation.described, tests.values())])
    caption = f"Does one problem's vector predict another's? {relation.LEGEND}"
    header = ["vectors", "across k", "across functions"]
    return [Table("table1-relation", caption, header, rows, labels=3)] if rows else []


def _designs(paper: Paper) -> list[Design]:
    """One for each cell that is wanted."""
    divisions = published()["divisions"]
    designs = []
    for instance in paper.select(TABLE1_PROBLEMS):
        name = instance.case.name
        k = instance.case.n_obj
        made = paper.earlier.get("table1", {}).get(name, {}).get(str(k), {})
        if entries := paper.selection.entries_of(name, k, made):
            vector = divisions[name][str(k)]
            designs.append(tuned_vectors.design(paper, [instance], vector, entries))
    return designs
