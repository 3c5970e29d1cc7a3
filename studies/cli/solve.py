"""`epstune solve`."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from studies.cli import common, options
from studies.cli.common import option
from studies.cli.options import Count, Number, Text
from studies.cli.program import ProgramOptions, as_arguments, chosen_problem
from studies.vectors import numbers_or_none

_NAMES = (
    "auto, frugal, static, gde, cogde, moead, hype-sms, nsga2, ibea, eps-moea, eps-nsga2, grea, "
    "cdas, s-cdas, eps-ranking, pa-eps, pbe or file.py:name."
)
_DEFAULT = "auto, frugal with --evaluations or --time-limit, or the one whose option is given"
_PROBLEM = "A benchmark such as dtlz2, or your own as file.py:name. Leave it out with --command."


@dataclass(frozen=True, kw_only=True)
class ModelOptions:
    """How a slow model is evaluated, and when its run starts and stops."""

    time_limit: Annotated[Number, option("SECONDS", "Stop after this long.")] = None
    patience: Annotated[Count, option("N", "Stop after N evaluations without progress.")] = None
    initial: Annotated[Text, option("FILE", "Points to start from.")] = None
    trust_initial: Annotated[
        bool | None,
        typer.Option(
            "--trust-initial/--no-trust-initial",
            help="Keep their objectives unchecked, or evaluate them all again.",
            show_default=False,
        ),
    ] = None
    timeout: Annotated[Number, option("SECONDS", "An evaluation that takes longer fails.")] = None
    noisy: Annotated[
        bool, typer.Option("--noisy", help="Results vary: frugal averages repeats.")
    ] = False
    jobs: Annotated[
        int, typer.Option("--jobs", "-j", min=1, help="Processes that evaluate a slow function.")
    ] = 1
    workdir: Annotated[
        Text, option("DIR", "Run each evaluation in a private copy of this folder.")
    ] = None
    asynchronous: common.Asynchronous = False
    scheduler: common.Scheduler = None
    force_resume: Annotated[
        bool, typer.Option("--force-resume", help="Go on although the model's code has changed.")
    ] = False


@common.with_option_groups
def command(
    problem: Annotated[
        Text, typer.Argument(metavar="PROBLEM", help=_PROBLEM, show_default=False)
    ] = None,
    *,
    n_obj: options.Objectives = None,
    algorithm: Annotated[
        Text, option("NAME", _NAMES, "--algorithm", "-a", default=_DEFAULT)
    ] = None,
    size: options.Size = 100,
    thresholds: Annotated[
        Text, option("0.5,none", "The worst value of each objective that is of interest.")
    ] = None,
    runs: Annotated[
        int, typer.Option(metavar="N", help="Run so many seeds, and merge their fronts.")
    ] = 1,
    settings: options.AlgorithmOptions,
    run: options.RunOptions,
    model: ModelOptions,
    program: ProgramOptions,
    as_json: common.Json = False,
) -> dict[str, Any]:
    """Run one optimiser, and show its front's size and hypervolume."""
    from studies.report.solve.terminal import show_answer, show_found
    from studies.solving.options import SolveOptions, make_job
    from studies.solving.study import execute

    given = SolveOptions(
        problem=chosen_problem(problem, program, n_obj, model.workdir),
        algorithm=algorithm,
        algorithm_options=settings.keywords(),
        n_obj=n_obj,
        size=size,
        thresholds=numbers_or_none(thresholds, "--thresholds"),
        pop_size=run.pop_size,
        generations=run.generations,
        evaluations=run.evaluations,
        ideal=run.ideal_point,
        nadir=run.nadir_point,
        on_error=run.on_error,
        seed=run.seed,
        runs=runs,
        out=run.out,
        time_limit=model.time_limit,
        patience=model.patience,
        initial=model.initial,
        trust_initial=model.trust_initial,
        timeout=model.timeout,
        noisy=model.noisy,
        jobs=model.jobs,
        workdir=model.workdir,
        asynchronous=model.asynchronous,
        scheduler=model.scheduler,
        force_resume=model.force_resume,
        progress=True,
        command=common.command_line() if run.out else None,
    )
    job = make_job(given)
    try:
        _, summary, written = execute(job, die_of_signals=False)
    except BaseException as error:
        if (summary := getattr(error, "summary", {})).get("feasible"):
            show_found(summary)
        raise
    arguments = [problem] if problem else as_arguments(common.given_options(program))
    arguments += [] if n_obj is None else ["-k", str(n_obj)]
    arguments += as_arguments(
        {
            "workdir": model.workdir,
            "on_error": run.on_error,
            "timeout": model.timeout,
            "jobs": model.jobs if model.jobs > 1 else None,
            "scheduler": model.scheduler,
        }
    )
    folder = job.out if written else None
    inputs = []
    if folder and not job.instance.is_benchmark:
        from studies.evaluating.binding import accepted_by

        inputs = list(accepted_by(job.instance.problem).examples)
    show_answer(summary, folder, arguments, inputs)
    return summary
