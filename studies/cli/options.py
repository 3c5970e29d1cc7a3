"""Options of the commands that run an optimiser on a problem."""

from typing import Annotated

import typer

_PROBLEM = "A benchmark (dtlz1-7, wfg1-7), {}or your own as file.py:name."

OneProblem = Annotated[
    str, typer.Argument(metavar="PROBLEM", help=_PROBLEM.format(""), show_default=False)
]
Problems = Annotated[
    list[str],
    typer.Argument(
        metavar="PROBLEM", help=_PROBLEM.format("a suite (dtlz, wfg), "), show_default=False
    ),
]
Objectives = Annotated[
    int | None,
    typer.Option("-k", "--objectives", help="Number of objectives.", show_default="3, or its own"),
]
PopSize = Annotated[int, typer.Option("--pop-size", help="Size of the population.")]
Generations = Annotated[int, typer.Option("--generations", help="Generations a run.")]
OnError = Annotated[
    str | None,
    typer.Option(
        "--on-error",
        metavar="raise|infeasible",
        help="What an exception in your problem does.",
        show_default="raise",
    ),
]
Ideal = Annotated[
    str | None,
    typer.Option(
        "--ideal",
        metavar="A,B,...",
        help="Best corner of the hypervolume's box, in own units.",
        show_default=False,
    ),
]
Nadir = Annotated[
    str | None,
    typer.Option(
        "--nadir", metavar="A,B,...", help="Worst corner of that box.", show_default=False
    ),
]
