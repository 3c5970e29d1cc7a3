"""`epstune solve`."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from studies.cli import common, options
from studies.cli.common import option
from studies.cli.options import Count, Number, Text
from studies.vectors import numbers_or_none

_NAMES = (
    "auto, frugal, static, gde, cogde, moead, hype-sms, nsga2, ibea, eps-moea, eps-nsga2, grea, "
    "cdas, s-cdas, eps-ranking, pa-eps, pbe or file.py:name."
)
_DEFAULT = "auto, frugal with --evaluations or --time-limit, or the one whose option is given"
_PROBLEM = "A benchmark such as dtlz2, or your own as file.py:name. Leave it out with --command."
_BOUNDS = (
    "Its variables: 0:1, 1:9:int, binary, bits:5, a|b|c or 4|6|8:ordered. NAME= names one, and *N "
    "repeats one."
)


@dataclass(frozen=True, kw_only=True)
class ProgramOptions:
    """A model that is an external program."""

    command: Annotated[Text, option("'PROGRAM ARGS'", "A model that is a program.")] = None
    bounds: Annotated[Text, option("0:1,0:5,...", _BOUNDS)] = None
    constraints: Annotated[
        Text, option("N|A,B,...", "The number of its constraints, or their names.", default="0")
    ] = None
    maximize: Annotated[Text, option("2,3", "Its objectives in which more is better.")] = None
    feasible: Annotated[
        Text,
        option(
            "'<=0'", "When its constraints hold: =0, <=0 or >=0, for all or for each.", default="=0"
        ),
    ] = None
    empty_line: Annotated[
        bool | None,
        typer.Option(
            "--empty-line/--no-empty-line",
            help="End its input with an empty line, as Borg does.",
            show_default=False,
        ),
    ] = None
    template: Annotated[
        Text, option("FILE", "Run it once per design, on this file with its {name} fields filled.")
    ] = None
    input: Annotated[
        Text, option("FILE", "What it calls that file.", default="the template, less .tmpl")
    ] = None
    answer: Annotated[
        Text, option("FILE", "Run it once per design, and read this file; - is its output.")
    ] = None
    pattern: Annotated[
        list[str] | None,
        option("REGEX", "Its groups pick the answer's numbers. Repeatable."),
    ] = None
    ok_exit: Annotated[Text, option("A,B,...", "Exit statuses of such a run.", default="0")] = None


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
    settings: options.AlgorithmOptions,
    run: options.RunOptions,
    model: ModelOptions,
    program: ProgramOptions,
    as_json: common.Json = False,
) -> dict[str, Any]:
    """Run one optimiser once, and show its front's size and hypervolume."""
    from studies.report.solve.terminal import show_answer, show_found
    from studies.solving.options import SolveOptions, make_job
    from studies.solving.study import execute

    given = SolveOptions(
        problem=_problem(problem, program, n_obj, model.workdir),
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
    show_answer(summary, job.out if written else None)
    return summary


def _problem(
    name: str | None, program: ProgramOptions, n_obj: int | None, workdir: Text = None
) -> Any:
    from moea import InputError

    given = list(common.given_options(program))
    if name is not None:
        if given:
            raise InputError(
                f"{common.flag(given[0])} is for a program, and does not go with {name}"
            )
        return name
    if not given:
        raise InputError("name a PROBLEM, or give a program with --command, --bounds and -k")
    if program.command is None or program.bounds is None or n_obj is None:
        raise InputError("a program needs all of --command, --bounds and -k")
    from studies.problems.program import program_problem

    return program_problem(
        program.command,
        program.bounds,
        n_obj,
        constraints=program.constraints or 0,
        maximize=program.maximize or "",
        feasible=program.feasible,
        workdir=workdir,
        **_protocol(program),
    )


def _protocol(program: ProgramOptions) -> dict[str, Any]:
    """The options of a program that stays running, or of one that runs once per design."""
    from moea import InputError

    if program.template is None and program.answer is None:
        for name in common.given_options(program).keys() & {"input", "pattern", "ok_exit"}:
            raise InputError(
                f"{common.flag(name)} is for a program that runs once per design: "
                "give --template or --answer too"
            )
        return {"empty_line": program.empty_line}
    if program.empty_line is not None:
        raise InputError("--empty-line is for a program that stays running, and reads lines")
    try:
        statuses = [int(word) for word in (program.ok_exit or "0").split(",")]
    except ValueError:
        raise InputError(f"--ok-exit takes whole numbers, got {program.ok_exit!r}") from None
    return {
        "once_per_design": True,
        "template": program.template,
        "input_file": program.input,
        "answer": None if program.answer == "-" else program.answer,
        "patterns": program.pattern,
        "ok_exit": statuses,
    }
