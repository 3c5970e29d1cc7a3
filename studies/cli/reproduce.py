"""`epstune reproduce`."""

from collections.abc import Mapping
from typing import Annotated, Any

import typer

from studies.cli import common, options
from studies.cli.common import option
from studies.terminal import console, say

_ENTRIES = (
    "Only these entries of table1 or table3: evoca, evoca-domain (with the paper's hill climbing), "
    "optuna, evoca-log, default (epstune's tuner), single (one ε for all), gde, cogde, auto."
)


@common.with_option_groups
def command(
    items: Annotated[
        list[str],
        typer.Argument(
            metavar="ITEM",
            help="table1 to table6, figure3 to figure5, claims, or all of those; survey; transfer.",
            show_default=False,
        ),
    ],
    preset: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="quick is reduced; paper is the paper's budget; full is for survey and transfer, "
            "and medium for transfer.",
        ),
    ] = "quick",
    *,
    entries: Annotated[
        list[str] | None, option("A,B,...", _ENTRIES, default="all but evoca-domain")
    ] = None,
    problems: Annotated[
        list[str] | None, option("A,B,...", "Only these rows of table1.", default="all")
    ] = None,
    n_obj: Annotated[
        list[str] | None,
        option("3,4,...", "Only these numbers of objectives.", "-k", "--objectives", default="all"),
    ] = None,
    workers: options.WorkerOptions,
    seed: common.Seed = 1,
    out: common.Out = None,
    as_json: common.Json = False,
) -> dict[str, Any]:
    """Make the paper's tables again, test its claims, or rank the ways of setting ε."""
    from studies.paper.reproducing import ReproductionOptions, preset_for, run_reproduction
    from studies.paper.selection import Selection
    from studies.runs.experiment import Setup

    size = preset_for(items, preset)
    selection = Selection.of(entries, problems, n_obj)
    if out is None:
        common.note("Without --out, no run is kept and no figure is drawn.")
    setup = Setup(
        seed=seed,
        out=out,
        jobs=workers.jobs,
        scheduler=workers.scheduler,
        progress=True,
        command=common.command_line(),
    )
    summaries = run_reproduction(ReproductionOptions(items, size, setup, selection), _show)
    if out is not None:
        say(f"Report: {out / 'report.html'}")
    return summaries


def _show(name: str, summary: Mapping[str, Any]) -> None:
    from studies.paper.items import SHOWN, parts, reduction
    from studies.report.parts import Table
    from studies.report.tables import to_terminal

    screen = console()
    screen.print(f"\n{SHOWN[name].TITLE}", style="bold")
    for part in [reduction(summary), *parts(name, summary)]:
        if isinstance(part, Table):
            screen.print(part.caption, to_terminal(part), "", sep="\n")
            if part.note:
                screen.print(part.note, end="\n\n")
        elif isinstance(part, str):
            screen.print(part, end="\n\n")
