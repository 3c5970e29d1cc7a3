"""The parts of a tuning job's report that give means and gains with their intervals."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from statistics import mean

from studies.report.panels import Panels
from studies.report.parts import Cell, Figure, Row, Table, number
from studies.report.tuning_job import plots
from tuning import Run, TuneResult, Verdict
from tuning.analysis.intervals import CONFIDENCE, Estimate, estimate
from tuning.analysis.verdict import cost_word, format_gain
from tuning.storage.records import Config


def grouped(runs: Sequence[Run], key: Callable[[Run], Hashable]) -> dict[Hashable, float]:
    """The mean cost of each group of the runs that worked."""
    costs = defaultdict(list)
    for run in runs:
        if run.cost is not None:
            costs[key(run)].append(run.cost)
    return {group: mean(own) for group, own in costs.items()}


def lead(
    winner: Mapping[Hashable, float], other: Mapping[Hashable, float], maximize: bool
) -> Estimate | None:
    """By how much the winner is better, where both have a value."""
    sign = 1 if maximize else -1
    return estimate([sign * (winner[key] - other[key]) for key in winner if key in other])


def estimate_cell(found: Estimate | None, spec: str = ".4g", prefix: str = "") -> Cell:
    """A mean, with its 95% interval if it has one."""
    if found is None:
        return number(None)
    detail = f"({found.low:.4g} to {found.high:.4g})" if found.confidence == CONFIDENCE else ""
    return Cell(prefix + format(found.mean, spec), found.mean, detail=detail)


def final_test_parts(result: TuneResult, entrants: Mapping[str, Config]) -> list[Table | Figure]:
    """Each tested configuration's mean, and the winner's gain over it as the verdict has it."""
    by_instance = len({run.instance for run in result.test}) > 1
    timed = bool(result.test[0].cutoff)
    what = cost_word(result.maximize)
    rows: list[Row] = []
    for name, config in entrants.items():
        if runs := result.tested(config):
            values = grouped(runs, lambda run: run.instance if by_instance else run.seed)
            failed = sum(run.cost is None for run in runs)
            timed_out = [sum(run.censored for run in runs)] * timed
            average = estimate_cell(estimate(list(values.values())))
            gain = _gain_cells(result.versus(config))
            rows.append([name, len(runs), failed, *timed_out, average, *gain])
    caption = (
        "All configurations ran on the same instances and seeds, except where a failed run was "
        f"retried. A mean's 95% interval is over the {'instances' if by_instance else 'seeds'}, "
        "and leaves failed runs out. A gain is taken pair by pair, on what was held out: the "
        "winner is ahead if a factor (×) is above 1, or a relative difference above 0."
    )
    header = ["configuration", "runs", "failed", *["timed out"] * timed, f"mean {what}"]
    header += ["the winner's gain", "its wins : losses"]
    return [Table("test", caption, header, rows), *_duel(result)]


def _gain_cells(verdict: Verdict) -> list[Cell]:
    if verdict.gain is None:
        return [number(None), number(None)]
    text = "× " * (verdict.measure == "factor") + format_gain(verdict, verdict.gain)
    ends = [format_gain(verdict, end) for end in (verdict.low, verdict.high) if end is not None]
    detail = f"({' to '.join(ends)})" if ends else ""
    return [Cell(text, verdict.gain, detail=detail), Cell(f"{verdict.wins} : {verdict.losses}")]


def _duel(result: TuneResult) -> list[Figure]:
    verdict = result.verdict
    dots = [
        (default, winner)
        for winner, default in verdict.pairs
        if winner is not None and default is not None
    ]
    if not dots:
        return []
    caption = (
        f"The winner against the default, with a dot for each {verdict.unit} on which both worked. "
        f"The winner is better {'above' if result.maximize else 'below'} the line. "
        f"It wins on {verdict.wins:,} of {len(verdict.pairs):,}."
    )
    panels = Panels(1, 2, 3.3, (0.75, 0.45, 0.15))
    draw = partial(plots.duel, dots, cost_word(result.maximize), panels)
    return [Figure("default", caption, draw, panels.size)]
