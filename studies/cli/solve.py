"""`epstune solve`."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from studies.cli import common, options
from studies.cli.common import option
from studies.cli.options import Count, Number, Text
from studies.terminal import duration, note, say
from studies.vectors import numbers_or_none, vector

_NAMES = (
    "auto, frugal, static, gde, cogde, moead, hype-sms, nsga2, ibea, eps-moea, eps-nsga2, grea, "
    "cdas, s-cdas, eps-ranking, pa-eps, pbe or file.py:name."
)
_DEFAULT = "auto, frugal with --evaluations or --time-limit, or the one whose option is given"
_PROBLEM = "A benchmark such as dtlz2, or your own as file.py:name. Leave it out with --command."
_MOST_LINES = 40  # on the closest design
_BOUNDS = (
    "Its variables: 0:1, 1:9:int, binary, bits:5, a|b|c or 4|6|8:ordered. NAME= names one, and *N "
    "repeats one."
)
_EARLY = {
    "time_limit": "at the time limit",
    "patience": "because the front no longer improved",
    "exhausted": "because nothing was left to try",
    "interrupted": "by a signal",
    "error": "by an error",
}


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
            _show(summary | {"divisions": None, "archive_epsilon": None, "notes": ()})
        raise
    _show(summary)
    if job.out is not None and written:
        say(f"Wrote front.csv, solutions.csv, front.png and solve.json to {job.out}")
        if (job.out / "evaluations.csv").is_file():  # only a run that is stored gets a page
            say(f"Report: {job.out / 'report.html'}")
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


def _show_closest(closest: dict[str, Any]) -> None:
    from studies.report.solve.details import closest_rows, closest_verdict

    say(closest_verdict(closest))
    rows = closest_rows(closest)
    width = max(len(name) for _, name, _ in rows[:_MOST_LINES])
    for kind, name, value in rows[:_MOST_LINES]:
        say(f"  {kind:10} {name:{width}}  {value}")
    if len(rows) > _MOST_LINES:
        say(f"  and {len(rows) - _MOST_LINES:,} more, which --json shows")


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
    from moea.indicators import is_exact
    from studies.report.epsilon_formats import epsilon_for_optimisers
    from studies.report.solve.noise import error_remarks, means_verdict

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
