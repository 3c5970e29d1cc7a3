"""Table 6: two-set coverage and spacing on the WFG problems."""

from typing import Any

import numpy as np

from moea.indicators import coverage
from moea.problems import SUITES
from studies.epsilon.estimate import Workload
from studies.paper import table4
from studies.paper.cells import Part
from studies.paper.context import Design, Paper, published_numbers
from studies.report.parts import Row, Table, number

TITLE = "Table 6: coverage and spacing"


def published() -> dict[str, Any]:
    """By problem, number of objectives and peer: both coverages, and who is spaced better."""
    return published_numbers("table6")


def work(paper: Paper) -> Workload:
    """The runs needed."""
    return paper.workload(_design(paper))


def ours(paper: Paper) -> dict[str, Any]:
    """The same. As in the paper, coverage is between the points of all runs of each algorithm."""
    design = _design(paper)
    result = paper.compare(design, fixed_box=False, spacing=True)
    summary: dict[str, Any] = {name: {} for name in SUITES["wfg"]}
    for instance, entries in design.items():
        case = instance.case
        pooled = {
            name: np.concatenate(paper.experiment.fronts(instance, paper.plan(entry)))
            for name, entry in entries.items()
        }
        summary[case.name][str(case.n_obj)] = {
            peer: {
                "cogde_covers": round(coverage(pooled["cogde"], pooled[peer]), 4),
                "covers_cogde": round(coverage(pooled[peer], pooled["cogde"]), 4),
                "spacing_winner": {"win": "cogde", "tie": "tie", "loss": peer}[
                    result.verdict(case, "cogde", peer, "spacing").outcome
                ],
            }
            for peer in table4.PEERS
        }
    return summary


def render(ours: dict[str, Any], published: dict[str, Any]) -> list[Part]:
    """A table for each peer."""
    parts: list[Part] = []
    columns = ("cogde covers", "covers cogde", "spacing")
    header = [f"{column}: {side}" for column in columns for side in ("published", "ours")]
    for peer in table4.PEERS:
        rows: list[Row] = []
        agreed = 0
        for name, by_k in ours.items():
            for k in by_k:
                sides = (published[name][k][peer], by_k[k][peer])
                shares = [s[key] for key in ("cogde_covers", "covers_cogde") for s in sides]
                winners = [side["spacing_winner"] for side in sides]
                agreed += winners[0] == winners[1]
                rows.append([f"{name} ({k})", *(number(x, ".3f") for x in shares), *winners])
        caption = (
            f"cogde and {peer}: the share of the other's points that each dominates, and which "
            f"is spaced more evenly. That verdict is the paper's on {agreed} of {len(rows)}."
        )
        parts.append(Table(f"table6-{peer}", caption, ["problem (k)", *header], rows))
    return parts


def _design(paper: Paper) -> Design:
    design = table4.with_peers(paper)
    return {instance: design[instance] for instance in paper.select(SUITES["wfg"])}
