"""The verdict of a job with named costs, where that on the first cost alone could mislead."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from tuning.analysis.front import TradeOff, mean_costs
from tuning.analysis.verdict import Verdict
from tuning.storage.records import Run


def with_all_costs(
    verdict: Verdict,
    trade_off: TradeOff,
    runs_of: Callable[[Mapping[str, Any]], Sequence[Run]],
    default: Mapping[str, Any] | None,
) -> Verdict:
    """Qualify the verdict on the first cost. `runs_of` gives a configuration's final test."""
    theirs = [] if default is None else runs_of(default)
    if not trade_off.feasible:
        return Verdict(None, "No verdict: no configuration was found that meets the limits.")
    if len(trade_off.objectives) > 1:
        text = "No verdict: with several costs there is no single winner."
        if means := mean_costs(theirs):
            tested = [m.test_costs for m in trade_off.tested(runs_of) if not m.broken_limits]
            count = sum(trade_off.dominates(ours, means) for ours in tested if ours)
            text += (
                f" By the means of the final test, the default is dominated by {count} of the "
                f"front's {len(trade_off.members)}."
            )
        return Verdict(None, text)
    if verdict.speaks_for is None:
        return verdict
    text = f"By {trade_off.names[0]} alone: {verdict.text}"
    better = verdict.better
    ours = runs_of(trade_off.balanced.config)
    for name, runs, favoured in (("winner", ours, True), ("default", theirs, False)):
        means = mean_costs([run for run in runs if run.cost is not None])
        if means and (broken := trade_off.broken(means)):
            bounds = " and ".join(cost.bound for cost in broken)
            fact = f"The {name} breaks {bounds} in the final test"
            if better is favoured and default != trade_off.balanced.config:
                better = None
                fact += ", so its lead does not make it the better one"
            text = f"{fact}. {text}"
    return replace(verdict, better=better, text=text)
