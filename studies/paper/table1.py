"""Table 1: ε tuned for each of DTLZ1, 2, 5 and 7 alone."""

from typing import Any

from studies.epsilon.estimate import Workload
from studies.paper import relation, tuned_vectors
from studies.paper.cells import Part
from studies.paper.context import TABLE1_PROBLEMS, Design, Paper, published_numbers
from studies.report.parts import Row, Table

TITLE = "Table 1: ε tuned for one problem"


def published() -> dict[str, Any]:
    """The vectors by problem and number of objectives, as ε and as divisions."""
    return published_numbers("table1")


def work(paper: Paper) -> Workload:
    """The runs needed."""
    return paper.workload(_design(paper))


def ours(paper: Paper) -> dict[str, Any]:
    """Each entry's result, by problem and number of objectives."""
    result = paper.compare(_design(paper), fixed_box=True)
    summary: dict[str, Any] = {name: {} for name in TABLE1_PROBLEMS}
    for case in result.cases:
        summary[case.name][str(case.n_obj)] = tuned_vectors.summarise(result, [case])
    return summary


def render(ours: dict[str, Any], published: dict[str, Any]) -> list[Part]:
    """The published vectors are among the entries."""
    groups = {f"{name} ({k})": group for name, by_k in ours.items() for k, group in by_k.items()}
    return [*tuned_vectors.render("table1", groups, "problem (k)"), *_relations(groups)]


def _relations(groups: dict[str, Any]) -> list[Part]:
    rows: list[Row] = []
    for entry in ("published", "evoca", "optuna", "default"):
        found = {label: [group[entry]["divisions"]] for label, group in groups.items()}
        if tests := relation.relation(found):
            rows.append([entry, *map(relation.described, tests.values())])
    caption = f"Claim 3 on these vectors: does one predict another? {relation.LEGEND}"
    header = ["vectors", "across k", "across functions"]
    return [Table("table1-relation", caption, header, rows, labels=3)] if rows else []


def _design(paper: Paper) -> Design:
    divisions = published()["divisions"]
    design: dict[Any, Any] = {}
    for instance in paper.select(TABLE1_PROBLEMS):
        case = instance.case
        design.update(
            tuned_vectors.design(paper, [instance], divisions[case.name][str(case.n_obj)])
        )
    return design
