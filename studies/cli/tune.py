"""`epstune tune`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from studies.cli import common, options
from studies.cli.common import option
from studies.terminal import console, duration, note, say
from studies.vectors import vector

if TYPE_CHECKING:
    from studies.results import EpsilonTuning

_TUNERS = "evoca-race, evoca, optuna, optuna:SAMPLER, random or file.py:name."


@dataclass(frozen=True, kw_only=True)
class TunerOptions:
    """Whose ε is searched for, by which tuner, and how it is tested."""

    optimiser: Annotated[
        str, option("NAME", "Whose ε it is: static, eps-moea or eps-nsga2.", "--for", default=True)
    ] = "static"
    size: options.Size = 100
    tuner: Annotated[str, option("NAME", _TUNERS, default=True)] = "evoca-race"
    budget: Annotated[
        int | None, option("RUNS", "Runs for the search.", default="1000 for static, else 200")
    ] = None
    repeats: Annotated[int | None, option("RUNS", "Runs per configuration (the paper's R).")] = None
    batch: Annotated[int | None, option("RUNS", "Asked for at a time, for many workers.")] = None
    space: Annotated[
        str, option("divisions|epsilon", "Search whole divisions or real ε.", default=True)
    ] = "divisions"
    scale: Annotated[str, option("log|linear", "The paper's is linear.", default=True)] = "log"
    shared: Annotated[bool, typer.Option("--shared", help="One value for all objectives.")] = False
    max_divisions: Annotated[int, typer.Option(help="The finest grid to try.")] = 100
    test_runs: Annotated[int, typer.Option(help="Fresh seeds for the final test.")] = 30


@common.with_option_groups
def command(
    problems: options.Problems,
    *,
    n_obj: options.Objectives = None,
    tuning: TunerOptions,
    run: options.RunOptions,
    workers: options.WorkerOptions,
    as_json: common.Json = False,
) -> dict[str, Any]:
    """Tune ε for one problem, or for several together, and try it on fresh seeds."""
    from studies.epsilon.options import EpsilonTuningOptions
    from studies.epsilon.space import SearchOptions
    from studies.epsilon.tune import run_epsilon_tuning

    setup = options.study_setup(run, workers)
    search = SearchOptions(
        optimiser=tuning.optimiser,
        size=tuning.size,
        tuner=tuning.tuner,
        budget=tuning.budget,
        repeats=tuning.repeats,
        batch=tuning.batch,
        space=tuning.space,
        scale=tuning.scale,
        shared=tuning.shared,
        max_divisions=tuning.max_divisions,
        seed=run.seed,
    )
    study = EpsilonTuningOptions(
        setup=setup,
        search=search,
        problems=problems,
        n_obj=n_obj,
        test_runs=tuning.test_runs,
        ideal=run.ideal_point,
        nadir=run.nadir_point,
        on_error=run.on_error,
    )
    result = run_epsilon_tuning(study)
    _show(result)
    return common.save_summary(run.out, _summary(result))


def _summary(result: "EpsilonTuning") -> dict[str, Any]:
    test = result.test
    return {
        "divisions": result.divisions,
        "epsilon": result.epsilon,
        "absolute_epsilon": result.absolute_epsilon,
        "archive_epsilon": result.archive_epsilon,
        "optimiser": result.optimiser,
        "size": result.size,
        "sizes": result.sizes,
        "tuner": result.tuner,
        "runs": result.runs,
        "seconds": result.seconds,
        "hypervolume": result.hypervolume,
        "wins": {f"tuned vs {name}": test.wins("tuned", name) for name in test.algorithms[1:]},
        "test_seeds": test.samples[0].seeds,
        "problems": [
            {
                "problem": case.name,
                "n_obj": case.n_obj,
                "objectives": case.objective_names,
                "box": vars(test.boxes[case]),
                "absolute_epsilon": result.absolute_epsilon
                or test.boxes[case].sides * result.epsilon,
                "hypervolume": {name: test.sample(case, name).mean() for name in test.algorithms},
            }
            for case in test.cases
        ],
        "notes": test.notes,
    }


def _show(result: "EpsilonTuning") -> None:
    from rich.box import SIMPLE_HEAD
    from rich.table import Table

    from studies.report.epsilon_tuning.advice import epsilon_advice

    test = result.test
    case = test.cases[0]
    alone = len(test.cases) == 1
    say(
        f"{result.tuner} on {case.name if alone else f'{len(test.cases)} problems'}, {case.n_obj} "
        f"objectives: {result.runs:,} runs, {duration(result.seconds)} of one core"
    )
    say(f"For {result.optimiser}:")
    if result.optimiser == "static":
        say(f"divisions   {vector(result.divisions)}")
        say(f"ε           {vector(result.epsilon)}")
    if result.absolute_epsilon is not None:
        box = test.boxes[case]
        say(f"absolute ε  {vector(result.absolute_epsilon)}  ({', '.join(case.objective_names)})")
        say(f"box         {vector(box.ideal)} to {vector(box.nadir)}  ({box.source})")

    table = Table(
        "algorithm",
        "median size",
        "hypervolume",
        "tuned against it",
        box=SIMPLE_HEAD,
        pad_edge=False,
    )
    for name, mean in result.hypervolume.items():
        if name == "tuned":
            verdict = ""
        elif alone:
            rank_sum = test.verdict(case, "tuned", name)
            verdict = f"{rank_sum.outcome} (p = {rank_sum.p_value:.2g})"
        else:
            verdict = "{} won, {} tied, {} lost".format(*test.wins("tuned", name))
        table.add_row(name, f"{result.sizes[name]:g}", f"{mean:.4f}", verdict)
    say(f"\nOn {test.runs} seeds that tuning never saw:")
    console().print(table)
    if advice := epsilon_advice(result):
        say("\n".join(advice))
    for remark in test.notes:
        note(remark)
