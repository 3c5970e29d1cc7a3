"""Options of the commands that run an optimiser. A dataclass here is a group of them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from studies.cli import common
from studies.cli.common import option
from studies.vectors import numbers

if TYPE_CHECKING:
    from studies.runs.experiment import Setup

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


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """The size of the runs, how they are scored, and where they are kept."""

    pop_size: Annotated[int, typer.Option(help="Size of the population.")] = 100
    generations: Annotated[Count, option("N", "Generations per run.", default="500")] = None
    evaluations: Annotated[Count, option("N", "Evaluations per run, instead.")] = None
    ideal: Annotated[Text, option("A,B,...", "Best corner for the hypervolume, in own units.")] = (
        None
    )
    nadir: Annotated[Text, option("A,B,...", "Worst corner for it.")] = None
    on_error: Annotated[
        Text, option("raise|infeasible", "What a failure of your problem does.", default="raise")
    ] = None
    seed: common.Seed = 1
    out: common.Out = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "out", common.anchored(self.out))

    @property
    def ideal_point(self) -> Any:
        """The numbers of `--ideal`, or None."""
        return numbers(self.ideal, "--ideal")

    @property
    def nadir_point(self) -> Any:
        """The numbers of `--nadir`, or None."""
        return numbers(self.nadir, "--nadir")


@dataclass(frozen=True, kw_only=True)
class WorkerOptions:
    """Where a study's runs are made."""

    jobs: common.Jobs = None
    scheduler: common.Scheduler = None


@dataclass(frozen=True, kw_only=True)
class AlgorithmOptions:
    """The options of all built-in algorithms. Each algorithm takes only some."""

    divisions: Annotated[Text, option("A,B,...", "Boxes along each objective.")] = None
    epsilon: Annotated[Text, option("A,B,...", "For static: ε as a share of each range.")] = None
    absolute_epsilon: Annotated[Text, option("A,B,...", "ε in the objectives' own units.")] = None
    control: Annotated[
        Text,
        option(
            "sized|cogde|FILE.py:NAME",
            "For eps-moea and eps-nsga2: what sets ε during the run.",
            default="sized",
        ),
    ] = None
    epsilon_population: Annotated[
        Count, option("N", "For cogde: ε-individuals.", default="10% of the population")
    ] = None
    occupied_box: Annotated[
        Text, option("nearest|literal|first", "For gde: its occupied-box rule.", default="nearest")
    ] = None
    dominance_area: Annotated[Number, option("S", "For cdas.", default="0.45")] = None
    normalise: Annotated[
        bool | None, typer.Option("--normalise/--no-normalise", help="For cdas.")
    ] = None
    first_rank: Annotated[Number, option("α", "For eps-ranking.", default="0.5")] = None
    shape: Annotated[Number, option("P", "For pa-eps: the front's exponent.")] = None
    updates: Annotated[Count, option("N", "For pbe: how often it adapts ε.")] = None
    batch: Annotated[Count, option("N", "For frugal: solutions at a time.", default="4")] = None
    crossover_rate: Annotated[Number, option("P", "Share of pairs that SBX crosses.")] = None
    crossover_index: Annotated[Number, option("η", "SBX's index.", default="15")] = None
    mutation_rate: Annotated[Number, option("P", "Per variable.", default="1/variables")] = None
    mutation_index: Annotated[Number, option("η", "The mutation's index.", default="20")] = None

    def keywords(self) -> dict[str, Any]:
        """Those that were given, as `moea.as_algorithm` takes them."""
        given = common.given_options(self)
        for name in ("divisions", "epsilon", "absolute_epsilon"):
            if name in given:
                given[name] = numbers(given[name], common.flag(name))
        if "control" in given:
            from studies.problems.file import load_object, names_a_file

            if names_a_file(given["control"]):
                given["control"] = load_object(given["control"], "control")
        return given


def study_setup(run: RunOptions, workers: WorkerOptions) -> "Setup":
    """What the runs of a study share, for a study that the command line starts."""
    from studies.runs.experiment import Setup

    return Setup(
        seed=run.seed,
        pop_size=run.pop_size,
        generations=run.generations,
        evaluations=run.evaluations,
        out=run.out,
        jobs=workers.jobs,
        scheduler=workers.scheduler,
        progress=True,
        command=common.command_line(),
    )
