"""`epstune evaluate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from studies.cli import common, options
from studies.cli.common import option
from studies.cli.options import Number, Text
from studies.cli.program import ProgramOptions, chosen_problem
from studies.terminal import note, say

_ARGUMENTS = (
    "The model as for solve, which is left out with --command; then a folder or file of designs."
)


@common.with_option_groups
def command(
    arguments: Annotated[
        list[str], typer.Argument(metavar="PROBLEM DESIGNS", help=_ARGUMENTS, show_default=False)
    ],
    *,
    repeats: Annotated[
        int, option("N", "Evaluations of each design in each scenario.", default=True)
    ] = 1,
    scenarios: Annotated[
        Text, option("FILE", "A table: each row is a scenario, and each column sets an input.")
    ] = None,
    n_obj: options.Objectives = None,
    seed: common.Seed = 1,
    on_error: Annotated[
        Text, option("raise|infeasible", "What a failure of your problem does.", default="raise")
    ] = None,
    timeout: Annotated[Number, option("SECONDS", "An evaluation that takes longer fails.")] = None,
    jobs: Annotated[int, typer.Option("--jobs", "-j", min=1, help="Processes that evaluate.")] = 1,
    workdir: Annotated[
        Text, option("DIR", "Run each evaluation in a private copy of this folder.")
    ] = None,
    scheduler: common.Scheduler = None,
    out: common.Out = None,
    force_resume: Annotated[
        bool, typer.Option("--force-resume", help="Go on although the model's code has changed.")
    ] = False,
    program: ProgramOptions,
    as_json: common.Json = False,
) -> dict[str, Any]:
    """Evaluate designs again: with repeats, in scenarios, or with another model."""
    from moea import InputError
    from studies.evaluating.options import EvaluateOptions, make_job
    from studies.evaluating.scenarios import template_constants
    from studies.evaluating.study import execute
    from studies.report.robustness.terminal import next_step, show

    *names, designs = arguments
    if len(names) > 1 or not (names or common.given_options(program)):
        raise InputError(f"evaluate takes a PROBLEM and its DESIGNS, got {' '.join(arguments)}")
    constants = None
    if scenarios is not None and (program.template or program.answer):
        constants = template_constants(Path(scenarios).expanduser())
    given = EvaluateOptions(
        problem=chosen_problem(names[0] if names else None, program, n_obj, workdir, constants),
        designs=designs,
        repeats=repeats,
        scenarios=scenarios,
        n_obj=n_obj,
        seed=seed,
        on_error=on_error,
        jobs=jobs,
        timeout=timeout,
        scheduler=scheduler,
        workdir=workdir,
        out=out,
        force_resume=force_resume,
        progress=True,
        command=common.command_line() if out else None,
    )
    job = make_job(given)
    for remark in job.plan.notes:
        note(remark)
    result = execute(job)
    show(result)
    for remark in result.notes[len(job.plan.notes) :]:
        note(remark)
    if job.out is not None:
        say(f"Wrote designs.csv, solutions.csv, evaluations.csv and evaluate.json to {job.out}")
        say(f"Report: {job.out / 'report.html'}")
    say(next_step(job.out))
    return result.summary()
