"""`epstune configure`."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from studies.cli import common
from studies.cli.common import option
from studies.json_output import write_json
from studies.terminal import DEPENDS_ON_TIMING, note, say

if TYPE_CHECKING:
    from tuning.formats.irace import Scenario

_TUNERS = "evoca-race, evoca, optuna, optuna:SAMPLER, random, or FILE.py:NAME for your own."


@dataclass(frozen=True, kw_only=True)
class ProgramOptions:
    """The program to tune, if no scenario file describes it."""

    template: Annotated[
        str | None,
        option(
            "TEMPLATE",
            "Instead of a scenario: a command with {NAME}, {params}, {instance}, {seed}, {cutoff}.",
            "--command",
        ),
    ] = None
    param: Annotated[
        list[str] | None, option("LINE", "A parameter, such as 'decay r (0.5, 1)'. Repeatable.")
    ] = None
    parameters: Annotated[
        Path | None, option("FILE", "A space: irace, PCS, or ConfigSpace's JSON or YAML.")
    ] = None
    forbid: Annotated[list[str] | None, option("RULE", "A forbidden combination. Repeatable.")] = (
        None
    )
    instances: Annotated[
        list[str] | None, option("PATH", "A folder, a file, or @LIST of them. Repeatable.")
    ] = None
    test_instances: Annotated[list[str] | None, option("PATH", "The same, for the final test.")] = (
        None
    )
    initial: Annotated[Path | None, option("FILE", "Configurations to try, the default first.")] = (
        None
    )
    cost: Annotated[
        str | None, option("REGEX", "Finds the cost in the output.", default="its last line")
    ] = None
    timed: Annotated[bool, typer.Option("--timed", help="The cost is the run's time.")] = False
    cpu_time: Annotated[
        bool, typer.Option("--cpu-time", help="--timed, but by CPU time and not by the clock.")
    ] = False
    ok_exit: Annotated[
        str | None, option("A,B,...", "Exit statuses of a good run.", default="0")
    ] = None


@dataclass(frozen=True, kw_only=True)
class ScenarioOverrides:
    """Options that replace the scenario's fields of the same names, if they are given."""

    budget: Annotated[
        int | None, option("RUNS", "Runs for the search.", default="maxExperiments, or 1000")
    ] = None
    time_budget: Annotated[
        float | None, option("SECONDS", "Time for the search's runs together.", default="maxTime")
    ] = None
    cutoff: Annotated[
        float | None,
        option("SECONDS", "The cost is a running time, with this limit.", default="boundMax"),
    ] = None
    cutoff_penalty: Annotated[
        float | None,
        option("FACTOR", "A run that times out costs so many cutoffs.", default="boundPar, or 1"),
    ] = None
    capping: Annotated[
        bool | None,
        typer.Option(help="Stop a run once it has lost to the incumbent.", show_default=False),
    ] = None
    timeout: Annotated[float | None, option("SECONDS", "Kill a run after this long.")] = None
    deterministic: Annotated[
        bool, typer.Option("--deterministic", help="The program ignores its seed.")
    ] = False
    jobs: Annotated[
        int | None,
        option("N", "Runs at a time.", "--jobs", "-j", default="the scenario's, or all cores"),
    ] = None
    seed: Annotated[
        int | None,
        option("N", "The same seed gives the same result.", default="the scenario's, or 1"),
    ] = None


@dataclass(frozen=True, kw_only=True)
class TunerOptions:
    """The tuner, its final test, and where the runs are made."""

    maximize: Annotated[bool, typer.Option("--maximize", help="Larger costs are better.")] = False
    costs: Annotated[
        str | None,
        option(
            "A,B=max,...",
            "Costs to trade off. The program prints A=NUMBER; the cost seconds is measured.",
        ),
    ] = None
    limits: Annotated[
        str | None, option("'A<=X,...'", "Bounds on the means of named costs, with <= or >=.")
    ] = None
    tuner: Annotated[str, option("NAME", _TUNERS, default=True)] = "evoca-race"
    batch: Annotated[int | None, option("RUNS", "Runs proposed at once.")] = None
    lag: Annotated[
        int | None,
        option("RUNS", "Propose while so many runs are under way; it keeps many workers busy."),
    ] = None
    default: Annotated[
        str | None,
        option("'A=1 B=X'", "What to compare the best with, in the space or not; '' is no flags."),
    ] = None
    test_repeats: Annotated[
        int | None, option("RUNS", "Runs on each test instance.", default="1")
    ] = None
    scheduler: common.Scheduler = None
    asynchronous: common.Asynchronous = False

    @property
    def tuner_options(self) -> dict[str, int]:
        """Those of the tuner's own options that were given."""
        options = {"batch": self.batch, "lag": self.lag}
        return {name: value for name, value in options.items() if value is not None}


@common.with_option_groups
def command(
    scenario_file: Annotated[
        Path | None,
        typer.Argument(metavar="[SCENARIO]", help="An irace scenario file.", show_default=False),
    ] = None,
    *,
    program: ProgramOptions,
    overrides: ScenarioOverrides,
    search: TunerOptions,
    warm_start: Annotated[
        list[Path] | None,
        option("PATH", "Start from an earlier job's folder, or a CSV of runs. Repeatable."),
    ] = None,
    ablation: Annotated[
        bool, typer.Option("--ablation", help="Then go from the default to the best, step by step.")
    ] = False,
    check: Annotated[
        bool, typer.Option("--check", help="Check everything, make one run, and store nothing.")
    ] = False,
    force_resume: Annotated[
        bool,
        typer.Option(
            "--force-resume", help="Keep stored runs though program or instances changed."
        ),
    ] = False,
    out: common.Out = None,
    as_json: common.Json = False,
) -> dict[str, Any]:
    """Tune any program, from an irace scenario or a command template."""
    from studies.problems.file import load_tuner
    from studies.report.tuning_job import terminal as configuring
    from tuning import InputError, tune
    from tuning.analysis.variance import shares
    from tuning.configure import trial_run
    from tuning.default import checked_default, parse_default, within
    from tuning.execution.failures import Outage
    from tuning.search.final_test import unsolved_instances
    from tuning.search.named_costs import read_flag
    from tuning.search.result import summary as summary_of
    from tuning.search.reuse import check_sources
    from tuning.storage.lock import check_writable

    tuner = load_tuner(search.tuner)
    costs = read_flag(search.costs, "--costs", default="min")
    limits = read_flag(search.limits, "--limits")
    scenario = _scenario(scenario_file, program, overrides)
    given = None if search.default is None else parse_default(search.default, scenario.space)
    default = checked_default(given, scenario.space)
    start = next(iter(scenario.initial), None) if default is None else default
    if ablation and within(scenario.space, start) is None:
        raise InputError(
            "--ablation needs a default that lies in the space: "
            "give --default, --initial, or a configurationsFile"
        )
    note(configuring.outline(scenario))
    if check:
        if out is not None:
            check_writable(out)
        check_sources(warm_start, scenario.space, list((costs or {}) | (limits or {})))
        run, arguments = trial_run(
            scenario,
            tuner=tuner,
            tuner_options=search.tuner_options,
            test_repeats=search.test_repeats,
            scheduler=search.scheduler,
            maximize=search.maximize,
            costs=costs,
            limits=limits,
        )
        return configuring.show_trial(run, arguments)

    if search.asynchronous:
        note(DEPENDS_ON_TIMING)
    try:
        result = tune(
            scenario.target,
            scenario.space,
            instances=scenario.instances,
            test_instances=scenario.test_instances,
            default=default,
            initial=scenario.initial,
            budget=scenario.budget,
            min_budget=scenario.min_budget,
            time_budget=scenario.time_budget,
            deterministic=scenario.deterministic,
            seed=scenario.seed,
            jobs=scenario.jobs,
            asynchronous=search.asynchronous,
            timeout=scenario.timeout,
            cutoff=scenario.cutoff,
            cutoff_penalty=scenario.cutoff_penalty,
            cutoff_digits=scenario.cutoff_digits,
            capping=scenario.capping,
            test_elites=scenario.test_elites,
            tuner=tuner,
            tuner_options=search.tuner_options,
            test_repeats=search.test_repeats,
            scheduler=search.scheduler,
            maximize=search.maximize,
            costs=costs,
            limits=limits,
            out=out,
            force_resume=force_resume,
            warm_start=warm_start,
            progress=True,
        )
    except (KeyboardInterrupt, Outage) as stop:
        so_far = getattr(stop, "result", None)
        configuring.show_stop(scenario, so_far, out)
        if so_far is not None:
            vars(stop)["summary"] = summary_of(so_far)  # for --json
        raise
    found = shares(result.space, result.history, maximize=result.maximize)
    summary = configuring.show_result(scenario, result, found)
    if ablation:
        note(f"Making the ablation's runs{f', for {next(iter(costs))}' if costs else ''}.")
        summary["ablation"] = configuring.show_ablation(result.ablation())
    if out is not None:
        from studies.report.tuning_job.page import write_job_report

        write_json(out.expanduser() / "result.json", summary)
        write_job_report(out, found)
        say(f"Stored in {out}: report.html, result.json, runs.csv, best.txt")
    if result.test and all(run.cost is None for run in result.test):
        again = " Repeat the command to make them again." * bool(out and unsolved_instances(result))
        raise InputError(f"every run of the best configuration failed in the final test.{again}")
    return summary


def _scenario(
    file: Path | None, program: ProgramOptions, overrides: ScenarioOverrides
) -> "Scenario":
    """The scenario of the file or of `--command`, with the overrides and a budget."""
    from tuning import InputError
    from tuning.checks import time_limit
    from tuning.options import DEFAULT_BUDGET

    time_limit(overrides.time_budget, "--time-budget")
    time_limit(overrides.cutoff, "--cutoff")
    if file is None:
        scenario = _scenario_of_command(program)
    else:
        scenario = _scenario_of_file(file, program, overrides)
    scenario = replace(scenario, **common.given_options(overrides))
    if scenario.cutoff is None and (overrides.capping or overrides.cutoff_penalty):
        flag = "--capping" if overrides.capping else "--cutoff-penalty"
        raise InputError(f"{flag} needs --cutoff, the longest time of a run")
    if (scenario.budget, scenario.min_budget, scenario.time_budget) != (None, None, None):
        return scenario
    if file is not None:
        raise InputError(
            f"{file} sets no budget; set maxExperiments, or give --budget; "
            "for one of time, set maxTime or give --time-budget"
        )
    return replace(scenario, budget=DEFAULT_BUDGET)


def _scenario_of_file(
    file: Path, program: ProgramOptions, overrides: ScenarioOverrides
) -> "Scenario":
    from tuning import InputError
    from tuning.formats.irace import read_scenario

    if program.template is not None:
        raise InputError(
            f"--command cannot go with a scenario file ({file}); "
            "if that is an instance, give its folder, or repeat --instances"
        )
    if extra := [name for name, value in common.given_options(program).items() if value]:
        raise InputError(f"{common.flag(extra[0])} cannot go with a scenario file ({file})")
    return read_scenario(file, cutoff=overrides.cutoff, capping=overrides.capping)


def _scenario_of_command(program: ProgramOptions) -> "Scenario":
    from tuning import InputError
    from tuning.configure import command_scenario

    if program.template is None:
        raise InputError("give an irace scenario file, or a program with --command")
    return command_scenario(
        program.template,
        param=program.param,
        parameters=program.parameters,
        forbid=program.forbid,
        instances=program.instances,
        test_instances=program.test_instances,
        initial=program.initial,
        cost=program.cost,
        timed="cpu" if program.cpu_time else program.timed,
        ok_exit=program.ok_exit,
    )
