"""What the terminal and the page both say of a run's summary, so that they cannot differ."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from moea.indicators import is_exact
from studies.vectors import vector

Summary = Mapping[str, Any]

_GRID_ONLY_DESCRIBES = ("frugal",)  # its grid is laid over the answer afterwards
_GRID_IN_OWN_UNITS = ("eps-moea", "eps-nsga2")


def hypervolume_text(summary: Summary) -> str:
    """The front's hypervolume, and the box that it is measured in."""
    source = summary["box"]["source"]
    remark = "" if is_exact(summary["size"], summary["n_obj"]) else "approximated, "
    remark += f"{source} box"
    if source == "own" and len(summary.get("runs") or ()) > 1:
        remark += ", the same for all seeds"
    elif source == "own":
        remark += "; give --ideal and --nadir to compare runs"
    return f"{summary['hypervolume']:.4f} ({remark})"


def thresholds_text(summary: Summary) -> str:
    """The thresholds as conditions, and whether the front meets them."""
    columns = summary["objectives"], summary["maximize"], summary["thresholds"]
    conditions = ", ".join(
        f"{name} {'>=' if maximize else '<='} {value:z.6g}"
        for name, maximize, value in zip(*columns, strict=True)
        if value is not None
    )
    if not summary["meets_thresholds"]:
        return f"{conditions}: NOT met"
    if summary["noise"]:
        return f"{conditions}: met by the observed means; a design's true mean may miss them"
    return f"{conditions}: met"


def all_failures(failures: Mapping[str, int], invalid: int) -> dict[str, int]:
    """The counts by cause. Those of the `invalid` evaluations that have none were not finite."""
    not_finite = Counter({"NaN or infinite": max(invalid - sum(failures.values()), 0)})
    return dict(Counter(failures) + not_finite)


def failure_counts(summary: Summary) -> list[tuple[str, int]]:
    """Each cause of a failed evaluation with its count, the commonest first."""
    return Counter(all_failures(summary["failures"], summary["invalid"])).most_common()


def own_grid(summary: Summary) -> str | None:
    """A sentence on the algorithm's last grid, if that steered the search."""
    algorithm = summary["algorithm"]
    if summary.get("divisions") is None or algorithm in _GRID_ONLY_DESCRIBES:
        return None
    if algorithm in _GRID_IN_OWN_UNITS:
        return f"{algorithm} itself last searched with ε {vector(summary['absolute_epsilon'])}."
    return f"{algorithm} itself last searched with divisions {vector(summary['divisions'])}."


def next_steps(
    summary: Summary,
    folder: Path | None,
    model: Sequence[str] = ("PROBLEM",),
    inputs: Sequence[str] = (),
) -> list[str]:
    """A line for each question that a front leaves open. `folder` holds its designs.

    `model` is the arguments that name the model, and `inputs` are what a scenario can set in it.
    """
    steps = []
    if folder is None:
        steps.append("To keep the designs, add: --out DIR")
    if len(summary.get("runs") or ()) < 2:
        steps.append("To see whether other seeds agree, add: --runs 5")
    if folder is not None:
        from tuning.quoting import join_command  # a run without a folder need not load `tuning`

        command = join_command(["epstune", "evaluate", *model, str(folder), "--repeats", "30"])
        doubt = "" if summary.get("noise") else ", if the model's results vary"
        steps.append(f"To see whether the designs hold up{doubt}, run: {command}")
        if inputs:
            steps.append(
                "To try them in scenarios, replace --repeats 30 by --scenarios FILE, a table with "
                f"columns among: {', '.join(inputs)}"
            )
    return steps
