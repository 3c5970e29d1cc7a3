"""Options of the commands that run an optimiser. A function here is a group of them."""

from typing import Annotated, Any

import typer

from studies.cli import common
from studies.cli.common import option
from studies.vectors import numbers

Problems = Annotated[
    list[str],
    typer.Argument(
        metavar="PROBLEM",
        help="A benchmark such as dtlz2, a suite (dtlz, wfg), or your own as file.py:name.",
        show_default=False,
    ),
]
Objectives = Annotated[
    int | None,
    typer.Option("-k", "--objectives", help="Number of objectives.", show_default="3, or its own"),
]
Text = str | None
Count = int | None
Number = float | None
Size = Annotated[int, option("N", "The size of archive that the ε to paste is for.", default=True)]


def run(
    pop_size: Annotated[int, typer.Option(help="Size of the population.")] = 100,
    generations: Annotated[Count, option("N", "Generations per run.", default="500")] = None,
    evaluations: Annotated[Count, option("N", "Evaluations per run, instead.")] = None,
    ideal: Annotated[
        Text, option("A,B,...", "Best corner for the hypervolume, in own units.")
    ] = None,
    nadir: Annotated[Text, option("A,B,...", "Worst corner for it.")] = None,
    on_error: Annotated[
        Text, option("raise|infeasible", "What a failure of your problem does.", default="raise")
    ] = None,
    seed: common.Seed = 1,
    out: common.Out = None,
) -> dict[str, Any]:
    """The runs' size and scoring, as the functions of `studies` take them."""
    ideal, nadir = numbers(ideal, "--ideal"), numbers(nadir, "--nadir")
    return locals() | {"out": common.anchored(out)}


def workers(jobs: common.Jobs = None, scheduler: common.Scheduler = None) -> dict[str, Any]:
    """Where a study's runs are made, and that it shows them."""
    return locals() | {"progress": True, "command": common.command_line()}


def algorithm(
    divisions: Annotated[Text, option("A,B,...", "Boxes along each objective.")] = None,
    epsilon: Annotated[Text, option("A,B,...", "For static: ε as a share of each range.")] = None,
    absolute_epsilon: Annotated[Text, option("A,B,...", "ε in the objectives' own units.")] = None,
    epsilon_population: Annotated[
        Count, option("N", "For cogde: ε-individuals.", default="10% of the population")
    ] = None,
    occupied_box: Annotated[
        Text, option("nearest|literal|first", "For gde: its occupied-box rule.", default="nearest")
    ] = None,
    dominance_area: Annotated[Number, option("S", "For cdas.", default="0.45")] = None,
    normalise: Annotated[
        bool | None, typer.Option("--normalise/--no-normalise", help="For cdas.")
    ] = None,
    first_rank: Annotated[Number, option("α", "For eps-ranking.", default="0.5")] = None,
    shape: Annotated[Number, option("P", "For pa-eps: the front's exponent.")] = None,
    updates: Annotated[Count, option("N", "For pbe: how often it adapts ε.")] = None,
    batch: Annotated[Count, option("N", "For frugal: solutions at a time.", default="4")] = None,
    crossover_rate: Annotated[Number, option("P", "Share of pairs that SBX crosses.")] = None,
    crossover_index: Annotated[Number, option("η", "SBX's index.", default="15")] = None,
    mutation_rate: Annotated[Number, option("P", "Per variable.", default="1/variables")] = None,
    mutation_index: Annotated[Number, option("η", "The mutation's index.", default="20")] = None,
) -> dict[str, Any]:
    """The algorithm's options that were given."""
    given = {name: value for name, value in locals().items() if value is not None}
    for name in given.keys() & {"divisions", "epsilon", "absolute_epsilon"}:
        given[name] = numbers(given[name], "--" + name.replace("_", "-"))
    return given
