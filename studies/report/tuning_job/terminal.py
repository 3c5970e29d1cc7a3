"""What `epstune configure` shows and writes."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import mean
from typing import Any

from studies.files import write_file
from studies.report.csv import write_csv
from studies.report.text import counted
from studies.report.tuning_job.front_text import has_front, listed, show_front, winner_lines
from studies.terminal import duration, note, say
from tuning import InputError, Run, TuneResult
from tuning.analysis import Step
from tuning.analysis.variance import Shares
from tuning.analysis.verdict import cost_word
from tuning.execution.programs import spell
from tuning.formats.irace import Scenario
from tuning.formats.irace.configurations import format_configurations
from tuning.formats.irace.runner import REJECTED
from tuning.quoting import join_command
from tuning.search import explain_failures
from tuning.search.result import summary
from tuning.search.table import run_table
from tuning.storage.records import to_json

_SHOWN_SHARES = 5


def outline(scenario: Scenario) -> str:
    """What was read, in a line."""
    counts = {
        "parameter": len(scenario.space),
        "training instance": len(scenario.instances or ()),
        "test instance": len(scenario.test_instances or ()),
        "initial configuration": len(scenario.initial),
    }
    read = ", ".join(counted(count, name) for name, count in counts.items() if count)
    runs = max(scenario.budget or 0, scenario.min_budget or 0)
    limits = [counted(runs, "run")] if runs else []
    limits += [f"{scenario.time_budget:,.10g} s of running time"] if scenario.time_budget else []
    text = f"{read}; a budget of {' and '.join(limits)}"
    if scenario.cutoff is not None:
        text += f"; a cutoff of {scenario.cutoff:g} s{', with capping' * scenario.capping}"
    return text


def coverage(result: TuneResult) -> str:
    """Words for a mean of the search that leaves training instances out; else nothing."""
    met = result.instances_met
    return f", on {met:,} of {result.instances:,} instances" if 0 < met < result.instances else ""


def show_trial(run: Run, arguments: list[str]) -> dict[str, Any]:
    """Print the run that `--check` made, and return it as JSON data. A failed one is an error."""
    command = join_command(arguments)
    if run.error not in (None, REJECTED):
        raise InputError(f"the trial run failed: {command}\n{run.error}")
    say(f"Trial run: {command}")
    if run.costs:
        say(f"Costs: {listed(run.costs)}")
    else:
        say(REJECTED if run.cost is None else f"Cost {run.cost:.10g} in {run.seconds:.2g} s")
    if run.censored:
        say(f"It reached the cutoff of {run.cutoff:g} s.")
    say("The check passed.")
    trial = {"config": run.config, "cost": run.cost, "seconds": run.seconds, "command": command}
    return {"best": None, "runs": 1, **trial} | ({"costs": run.costs} if run.costs else {})


def show_result(scenario: Scenario, result: TuneResult, found: Shares) -> dict[str, Any]:
    """Print a result, and return it as JSON data."""
    command = scenario.target.command_line(result.best)
    if has_front(result):
        show_front(result, scenario.target.command_line)
    else:
        _show_winner(scenario, result, found)
    _show_failures(result.history, "the search")
    _show_failures(result.test, "the final test, which so has no mean")
    for line in time_lines(result, scenario.cutoff_penalty):
        note(line)
    if result.stopped == "exhausted":
        of = f" of {scenario.budget}" if scenario.budget else ""
        note(f"Stopped after {result.runs}{of} runs: nothing new was left to try.")
    return summary(result) | {"command": command, "importance": found.importance}


def _show_winner(scenario: Scenario, result: TuneResult, found: Shares) -> None:
    spent = f" and {duration(result.seconds)} of running time" * bool(scenario.time_budget)
    role = "Best" if result.feasible else "Closest"
    say(f"{role} configuration after {counted(result.runs, 'run')}{spent}:")
    width = max(map(len, result.best), default=0)
    for name, value in result.best.items():
        say(f"  {name:<{width}}  {spell(value)}")
    what = cost_word(result.maximize)
    own = [r.cost for r in result.history if r.config == result.best and r.cost is not None]
    if any(run.capped for run in result.history if run.config == result.best):
        what_in_search = f"{what} at least"  # a capped run's cost is a lower bound
    else:
        what_in_search = what
    if result.trade_off:
        for line in winner_lines(result):
            say(line)
    elif own and math.isclose(mean(own), result.cost):
        chosen = f"{counted(len(own), 'run')} that chose it{coverage(result)}"
        say(f"Mean {what_in_search} {result.cost:.6g} in the {chosen}")
    else:
        say(f"Mean {what} {result.cost:.6g} in the runs that chose it, the warm start's among them")
    if result.test_cost is not None and not result.trade_off:
        size = counted(len(result.test), "run")
        say(f"Mean {what} {result.test_cost:.6g} in a final test of {size}")
    for place, config in enumerate(result.elites[1 : scenario.test_elites], 2):
        if runs := result.tested(config):
            costs = [run.cost / len(runs) for run in runs if run.cost is not None]
            cost = f"{sum(costs):.6g}" if len(costs) == len(runs) else "failed runs"
            name = f"No. {place}" + ", the default," * (config == result.default)
            say(f"  {name} has {cost} in the test: {scenario.target.command_line(config)}")
    say(result.verdict.text)
    if len(set(found.importance.values())) > 1:
        title = "Importance" + " (only a hint: the runs are noisy or few)" * found.weak
        largest = list(found.importance.items())[:_SHOWN_SHARES]
        say(f"{title}: " + ", ".join(f"{name} {share:.0%}" for name, share in largest))
    say(f"As a command line:\n{scenario.target.command_line(result.best)}")


def show_ablation(steps: Sequence[Step]) -> list[dict[str, Any]]:
    """Print the way from the default to the winner, and return it as JSON data."""
    say(f"Ablation, with the mean cost of {counted(len(steps[0].runs), 'run')} after each step:")
    for step in steps:
        values = (f"{n} = {spell(step.config[n])}" for n in step.parameters if n in step.config)
        cost = "failed" if step.cost is None else f"{step.cost:.6g}"
        say(f"  {cost:>10}  {', '.join(values) or 'the default'}")
    return [step.describe() for step in steps]


def show_stop(scenario: Scenario, result: TuneResult | None, folder: Path | None) -> None:
    """Say what is left of a job that was interrupted, or whose program stopped working."""
    if result is not None:
        cost = listed(result.costs or {"cost": result.cost})
        role = (
            "Closest to the limits"
            if not result.feasible
            else "Balanced member of the front"
            if has_front(result)
            else "Best"
        )
        runs = counted(result.runs, "run") + (" stored" if folder else "")
        note(f"{role} of the {runs}, with {cost}:")
        note(f"  {scenario.target.command_line(result.best)}")
    if folder is None:
        note("Nothing was stored. With --out DIR a job can be resumed.")
    elif result is not None:
        note(f"For a report: {join_command(['epstune', 'report', str(folder)])}")


def save_runs(folder: Path, result: TuneResult, *, table: bool) -> None:
    """Write every run as CSV and, if `table`, the best configuration as irace's table."""
    if table:
        write_file(folder / "best.txt", format_configurations([result.best], result.space))
    header, rows = run_table(result)
    write_csv(folder / "runs.csv", header, (list(map(_cell, row)) for row in rows))


def _cell(value: object) -> object:
    """A list or a dict from a run's `info` is written as JSON."""
    return to_json(value) if isinstance(value, list | dict) else value


def failure_lines(runs: Sequence[Run], where: str) -> list[str]:
    """How many runs failed, and then the commonest causes."""
    causes = Counter(run.error.partition("\n")[0] for run in runs if run.error is not None)
    head = [f"{causes.total()} of {len(runs)} runs failed in {where}:"] if causes else []
    return head + [f"  {count} × {cause}" for cause, count in causes.most_common(3)]


def time_lines(result: TuneResult, penalty: float) -> list[str]:
    """What the cutoff did to the search."""
    runs = result.history
    if not (censored := [run for run in runs if run.censored]):
        return []
    capped = sum(run.capped for run in censored)
    lines = [f"Runs capped: {capped:,} of {len(runs):,}; timed out: {len(censored) - capped:,}."]
    if len(censored) + result.failures == len(runs):
        lines.append(
            "No run finished, so the winner is arbitrary. Raise the cutoff; or, if the cost is no "
            "running time, tune without a cutoff and without capping."
        )
    elif penalty == 1 and any(
        r.info.get("printed", 0) >= 2 * r.seconds for r in censored if not r.capped
    ):
        lines.append(
            "The runner printed costs far above boundMax, and they count as boundMax. To penalise "
            "a run that times out, set boundPar."
        )
    return lines


def _show_failures(runs: list[Run], where: str) -> None:
    for line in failure_lines(runs, where):
        note(line)
    if faults := [run for run in runs if run.error not in (None, REJECTED)]:
        note(explain_failures(faults[:1]))
