"""The answer of `solve` in the terminal: what was found, then what to do with it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from studies.report.epsilon_formats import epsilon_for_optimisers
from studies.report.solve import answer
from studies.terminal import duration, note, say

_MOST_LINES = 40  # on the closest design
_EARLY = {
    "time_limit": "at the time limit",
    "patience": "because the front no longer improved",
    "exhausted": "because nothing was left to try",
    "interrupted": "by a signal",
    "error": "by an error",
}


def show_answer(
    summary: dict[str, Any], folder: Path | None, model: Sequence[str], inputs: Sequence[str]
) -> None:
    """Print a run's summary. `folder` has its files, and the rest is for `answer.next_steps`."""
    show_found(summary)
    if folder is not None:
        say(f"\nWrote front.csv, solutions.csv, front.png and solve.json to {folder}")
        if _has_page(summary, folder):
            say(f"Report: {folder / 'report.html'}")
    if not summary["feasible"]:
        return
    if summary["archive_epsilon"] is not None:
        say(f"\nThe ε to paste, for an archive of about {summary['archive_size']} points.")
        say("\n".join(epsilon_for_optimisers(summary["archive_epsilon"], summary["objectives"])))
    for remark in summary["notes"]:
        note(remark)
    say()
    say("\n".join(answer.next_steps(summary, folder, model, inputs)))
    if grid := answer.own_grid(summary):
        say(grid)


def show_found(summary: dict[str, Any]) -> None:
    """Print how the run went and what it found, without advice."""
    say(
        f"{summary['algorithm']} on {summary['problem']}, {summary['n_obj']} objectives: "
        + (f"{runs} runs, " if (runs := len(summary["runs"])) > 1 else "")
        + f"{summary['evaluations']:,} evaluations in {duration(summary['seconds'])}"
    )
    if summary["stopped"] in _EARLY:
        say(f"Stopped {_EARLY[summary['stopped']]}.")
    if summary["repeats"]:
        say(f"{summary['repeats']:,} of them were repeats, and needed no call of the model.")
    if summary["invalid"]:
        note(f"{summary['invalid']:,} of the evaluations failed, and counted as infeasible:")
        for cause, count in answer.failure_counts(summary):
            note(f"{count:8,}  {cause}")
    if summary["feasible"]:
        _show_front(summary)
        return
    say("No feasible point was found, so there is no front.")
    if summary["closest"]:
        _show_closest(summary["closest"])


def _has_page(summary: dict[str, Any], folder: Path) -> bool:
    """A single run that is not stored has none, and another kind of job keeps its own."""
    from studies.results.evaluations import SOLVE
    from tuning.storage.store import Store

    is_due = (folder / "evaluations.csv").is_file() or len(summary["runs"]) > 1
    if not (is_due and (folder / "report.html").is_file()):
        return False
    with Store.read(folder) as store:
        return store.kind == SOLVE


def _show_front(summary: dict[str, Any]) -> None:
    say(f"front        {summary['size']:,} point{'s' * (summary['size'] > 1)}")
    ranges = [summary[key] for key in ("objectives", "lowest", "highest")]
    width = max(10, *map(len, summary["objectives"]))
    remarks = [""] * summary["n_obj"]
    if noise := summary["noise"]:
        # Imported here, as it loads `tuning`, which a short run should not wait for.
        from studies.report.solve.noise import error_remarks, means_verdict

        remarks = error_remarks(noise)
    for name, low, high, error in zip(*ranges, remarks, strict=True):
        say(f"  {name:{width}} {low:z.6g} to {high:z.6g}{error}")
    if noise:
        say(means_verdict(noise))
    if summary["thresholds"]:
        say(f"thresholds   {answer.thresholds_text(summary)}")
    if summary["hypervolume"] is not None:
        say(f"hypervolume  {answer.hypervolume_text(summary)}")
    if summary.get("agreement"):
        _show_seeds(summary)


def _show_seeds(summary: dict[str, Any]) -> None:
    from studies.results.agreement import RULE, shares_note

    say("\nseed  hypervolume  share of the merged front")
    for run in summary["runs"]:
        volume = "none" if run["hypervolume"] is None else f"{run['hypervolume']:.4f}"
        say(f"{run['seed']:4}  {volume:>11}  {run['share']:4.0%}")
    if remark := shares_note(summary["runs"]):
        say(remark)
    say(summary["agreement"]["sentence"])
    if summary["agreement"]["agree"] is not None:
        say(RULE)


def _show_closest(closest: dict[str, Any]) -> None:
    from studies.report.solve.details import closest_rows, closest_verdict

    say(closest_verdict(closest))
    rows = closest_rows(closest)
    width = max(len(name) for _, name, _ in rows[:_MOST_LINES])
    for kind, name, value in rows[:_MOST_LINES]:
        say(f"  {kind:10} {name:{width}}  {value}")
    if len(rows) > _MOST_LINES:
        say(f"  and {len(rows) - _MOST_LINES:,} more, which --json shows")
