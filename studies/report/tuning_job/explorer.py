"""The explorer of a front of configurations."""

import math
from collections.abc import Mapping

from studies.report.explorer import Column, Explorer, size_steps
from studies.report.parts import Section
from studies.report.tuning_job.front_text import remarks, shown_means, trade_off_of
from tuning import TuneResult
from tuning.analysis.front import Member

_RULE = (
    "Each cost, as the search estimates it, is scaled from 0, its best value on the front, to 1, "
    "its worst. This one's largest scaled cost is the smallest. That weighs all costs alike, "
    "which you may not."
)


def explorer_section(result: TuneResult, members: Mapping[str, Member]) -> Section:
    """The members by their means in the final test, or else by those in the search."""
    trade_off = trade_off_of(result)
    listed = list(members.values())
    means = [shown_means(result, member)[0] for member in listed]
    names = [cost.name for cost in trade_off.objectives]
    maximize = [cost.maximize for cost in trade_off.objectives]
    F = [[each.get(name, math.nan) for name in names] for each in means]
    columns = [
        Column(name, [member.config.get(name) for member in listed]) for name in result.space.names
    ]
    for name in trade_off.names:
        if name not in names:
            columns.append(Column(name, [each.get(name) for each in means], "constraint"))
        if result.test:
            estimates = [member.costs.get(name) for member in listed]
            columns.append(Column(f"{name} in the search", estimates, "output"))
    notes = [remarks(result, member) or None for member in listed]
    columns.append(Column("remarks", notes, "output"))
    within_limits = [not member.broken_limits for member in listed]
    steps = size_steps(F, maximize, eligible=within_limits, paste=False)
    row = [member.config for member in listed].index(trade_off.balanced.config)
    rule = _RULE + (f" Remarks: {notes[row]}." if notes[row] not in (None, "balanced") else "")
    explorer = Explorer(
        names,
        maximize,
        F,
        columns,
        steps,
        compromise=(row, rule),
        labels=list(members),
        noun="configuration",
    )
    source = "the final test" if result.test else "the search, which flatter"
    return Section("Pick a configuration", [f"The costs are the means in {source}.", explorer])
