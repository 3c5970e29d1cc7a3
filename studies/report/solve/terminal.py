"""The answer of `solve` in the terminal."""

from pathlib import Path
from typing import Any

from moea.indicators import is_exact
from studies.report.epsilon_formats import epsilon_for_optimisers
from studies.report.solve.details import closest_rows, closest_verdict
from studies.report.solve.noise import error_remarks, means_verdict
from studies.terminal import duration, note, say
from studies.vectors import vector

_MOST_LINES = 40  # on the closest design
_EARLY = {
    "time_limit": "at the time limit",
    "patience": "because the front no longer improved",
    "exhausted": "because nothing was left to try",
    "interrupted": "by a signal",
    "error": "by an error",
}


def show_answer(summary: dict[str, Any], folder: Path | None = None) -> None:
    """Print a run's summary. `folder` is where its files were written."""
    _show(summary)
    if folder is not None:
        say(f"Wrote front.csv, solutions.csv, front.png and solve.json to {folder}")
        if (folder / "evaluations.csv").is_file():  # only a run that is stored gets a page
            say(f"Report: {folder / 'report.html'}")


def _thresholds(summary: dict[str, Any]) -> str:
    """The thresholds as conditions, and whether the front meets them."""
    columns = summary["objectives"], summary["maximize"], summary["thresholds"]
    conditions = ", ".join(
        f"{name} {'>=' if maximize else '<='} {value:.6g}"
        for name, maximize, value in zip(*columns, strict=True)
        if value is not None
    )
    if not summary["meets_thresholds"]:
        return f"{conditions}: NOT met"
    if summary["noise"]:
        return f"{conditions}: met by the observed means; a design's true mean may miss them"
    return f"{conditions}: met"


def _show(summary: dict[str, Any]) -> None:
    say(
        f"{summary['algorithm']} on {summary['problem']}, {summary['n_obj']} objectives: "
        f"{summary['evaluations']:,} evaluations in {duration(summary['seconds'])}"
    )
    if summary["stopped"] in _EARLY:
        say(f"Stopped {_EARLY[summary['stopped']]}.")
    if summary["repeats"]:
        say(f"{summary['repeats']:,} of them were repeats, and needed no call of the model.")
    if summary["invalid"]:
        note(f"{summary['invalid']:,} of the evaluations failed, and counted as infeasible:")
        rest = summary["invalid"] - sum(summary["failures"].values())
        causes = summary["failures"] | {"NaN or infinite": rest}
        for cause, count in sorted(causes.items(), key=lambda item: -item[1]):
            if count > 0:
                note(f"{count:8,}  {cause}")
    if not summary["feasible"]:
        say("No feasible point was found, so there is no front.")
        if summary["closest"]:
            _show_closest(summary["closest"])
        return
    say(f"front        {summary['size']} point{'s' * (summary['size'] > 1)}")
    if summary["thresholds"]:
        say(f"thresholds   {_thresholds(summary)}")
    ranges = [summary[key] for key in ("objectives", "lowest", "highest")]
    width = max(10, *map(len, summary["objectives"]))
    remarks = error_remarks(noise) if (noise := summary["noise"]) else [""] * summary["n_obj"]
    for name, low, high, error in zip(*ranges, remarks, strict=True):
        say(f"  {name:{width}} {low:.6g} to {high:.6g}{error}")
    if noise:
        say(means_verdict(noise))
    if summary["hypervolume"] is not None:
        source = summary["box"]["source"]
        remark = "" if is_exact(summary["size"], summary["n_obj"]) else "approximated, "
        remark += f"{source} box" + "; give --ideal and --nadir to compare runs" * (source == "own")
        say(f"hypervolume  {summary['hypervolume']:.4f} ({remark})")
    if summary["divisions"] is not None:
        say(f"\nThe last grid of {summary['algorithm']} itself:")
        for key, label in (
            ("divisions",) * 2,
            ("epsilon", "ε"),
            ("absolute_epsilon", "absolute ε"),
        ):
            say(f"{label:13}{vector(summary[key])}")
    if summary["archive_epsilon"] is not None:
        say(f"\nThe ε to paste, for an archive of about {summary['archive_size']} points.")
        say("\n".join(epsilon_for_optimisers(summary["archive_epsilon"])))
    for remark in summary["notes"]:
        note(remark)


def _show_closest(closest: dict[str, Any]) -> None:
    say(closest_verdict(closest))
    rows = closest_rows(closest)
    width = max(len(name) for _, name, _ in rows[:_MOST_LINES])
    for kind, name, value in rows[:_MOST_LINES]:
        say(f"  {kind:10} {name:{width}}  {value}")
    if len(rows) > _MOST_LINES:
        say(f"  and {len(rows) - _MOST_LINES:,} more, which --json shows")
