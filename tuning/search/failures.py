"""Warnings about the failed runs of a search that has found something all the same."""

import warnings
from collections import Counter

from tuning.jobs.outages import explain_failures
from tuning.storage.records import Run


def warn_of_failures(own: list[Run], history: list[Run]) -> None:
    """Say what the best configuration's cost leaves out: whole instances, or its failed runs."""
    solved = {run.instance for run in history if run.cost is not None}
    failures = [run for run in own if run.error is not None]
    tries = Counter(run.instance for run in history if run.instance not in solved)
    unsolved = {key for key, count in tries.items() if count > 2}
    unsolved |= {run.instance for run in failures} - solved
    if unsolved:
        names = ", ".join(map(repr, sorted(unsolved)[:5]))
        message = f"no configuration worked on the instances {names}, so costs leave them out"
        failures = [run for run in history if run.instance in unsolved]
    elif failures:
        others = sum(run.error is not None for run in history) - len(failures)
        message = (
            f"{len(failures)} of the best configuration's {len(own)} runs failed, and its cost "
            "leaves them out"
        )
        if others:
            message += f"; the others failed too, in {others} of {len(history) - len(own)} runs"
    else:
        return
    warnings.warn(f"{message}. {explain_failures(failures)}", stacklevel=5)
