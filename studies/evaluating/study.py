"""Designs evaluated again, to see whether they hold up."""

import os
import warnings
from typing import Any

from studies.evaluating.options import EvaluateOptions, Job, make_job
from studies.evaluating.running import open_store, run_job
from studies.results.robustness import Robustness


def evaluate(
    problem: Any,
    designs: Any,
    *,
    repeats: int = 1,
    scenarios: Any = None,
    n_obj: int | None = None,
    seed: int = 1,
    on_error: str | None = None,
    jobs: int | None = 1,
    timeout: float | None = None,
    scheduler: str | None = None,
    isolate: bool = True,
    workdir: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    force_resume: bool = False,
    progress: bool = False,
) -> Robustness:
    """Evaluate designs again: several times, in several scenarios, or with another model.

    The arguments that are not listed are those of `studies.solve`.

    Args:
        designs: A file or folder that `initial` takes, a result, or an array with a row each.
        repeats: How often each design is evaluated in each scenario. In one repeat of one
            scenario, all designs get the same seed for the global random generators.
        scenarios: A file with a row each, a data frame, or a list of dicts. Their values reach a
            function as keyword arguments, a template as fields, an EMA model as uncertainties.
        out: A folder for the results. With more designs, scenarios or repeats, a later call makes
            only the evaluations that it lacks.
    """
    options = EvaluateOptions(
        problem=problem,
        designs=designs,
        repeats=repeats,
        scenarios=scenarios,
        n_obj=n_obj,
        seed=seed,
        on_error=on_error,
        jobs=jobs,
        timeout=timeout,
        scheduler=scheduler,
        isolate=isolate,
        workdir=workdir,
        out=out,
        force_resume=force_resume,
        progress=progress,
    )
    job = make_job(options)
    for remark in job.plan.notes:
        if remark.startswith(("Left out", "Warning")):
            warnings.warn(remark, stacklevel=2)
    return execute(job)


def execute(job: Job) -> Robustness:
    """Run a job, and write its files."""
    with open_store(job) as store:
        result = run_job(job, store)
        if job.out is not None:
            from studies.report.robustness.page import write_robustness_report

            write_robustness_report(result, job.out)
    return result
