"""What the terminal and the page both say of evaluated designs."""

import numpy as np

from studies.report.parts import Cell, Row, Table, number
from studies.results.robustness import Robustness

RULE = (
    "A design is nondominated if it is feasible at least once, and no other is as good in every "
    "mean and in the feasible share, and better in one of them. Means that differ by less than "
    "their noise may rank otherwise with more repeats."
)


def conclusion(result: Robustness) -> str:
    """What was evaluated, and how many designs hold up."""
    plan = result.plan
    count = len(plan.designs)
    how = "once" if plan.repeats == 1 else f"{plan.repeats:,} times"
    if plan.scenarios[0]:
        how += f" in {len(plan.scenarios):,} scenario{'s' * (len(plan.scenarios) > 1)}"
    always = result.feasible == 1
    return (
        f"{count:,} design{'s' * (count > 1)} of {plan.problem}, each evaluated {how}. "
        f"Still nondominated: {result.nondominated.sum():,}. Always feasible: {always.sum():,}. "
        f"Both: {(always & result.nondominated).sum():,}."
    )


def design_table(result: Robustness, most: int) -> Table:
    """At most so many designs: the nondominated first, and of those the most often feasible."""
    header = ["design", "nondominated", "feasible", "failures"]
    for name in result.plan.objectives:
        header += [f"{name} mean", f"{name} std", f"{name} worst"]
    if in_scenarios := bool(result.plan.scenarios[0]):
        header += [f"scenario of worst {name}" for name in result.plan.objectives]
    order = np.lexsort((-result.feasible, ~result.nondominated)).tolist()
    rows: list[Row] = []
    for i in order[:most]:
        statistics = np.column_stack([result.mean[i], result.std[i], result.worst[i]]).ravel()
        cells = list(map(number, statistics))
        if in_scenarios:
            cells += [Cell(label or "") for label in result.worst_scenarios(i)]
        mark = "yes" if result.nondominated[i] else "no"
        share = _share(result.feasible[i].item())
        rows.append([str(result.numbers[i]), mark, share, int(result.failures[i]), *cells])
    rest = len(order) - len(rows)
    note = f"{rest:,} more are in designs.csv and in the JSON." if rest else ""
    caption = "The designs, numbered as in designs.csv."
    return Table("designs", caption, header, rows, labels=2, note=note)


def _share(share: float) -> Cell:
    """Rounding must not turn "nearly always" into "always", or "hardly ever" into "never"."""
    if 0.99 < share < 1:
        return Cell(">99%", share)
    return Cell("<1%" if 0 < share < 0.01 else f"{share:.0%}", share)
