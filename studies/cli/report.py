"""`epstune report`: a folder's report, from its store."""

from pathlib import Path
from typing import Annotated, Any

import typer

from studies.cli import common


def command(
    folder: Annotated[
        Path,
        typer.Argument(metavar="DIR", help="The --out folder of a command, or of tuning.tune."),
    ],
    as_json: common.Json = False,
) -> dict[str, Any]:
    """Write a folder's report from its stored runs, also while solve or configure goes on."""
    from studies.results import stored
    from tuning.search.reuse import KIND
    from tuning.storage.store import Store

    with Store.read(folder) as store:
        reproduction = store.get(stored.RESULT) == stored.REPRODUCTION
    if store.kind == KIND:
        from studies.report.tuning_job.page import write_job_report

        page = write_job_report(folder)
    elif store.kind == "solve":
        from studies.report.solve.page import write_solve_report

        page = write_solve_report(folder)
    elif reproduction:
        from studies.paper.page import write_reproduction

        page = write_reproduction(folder)
    else:
        from studies.report import write_report

        page = write_report(stored.load(folder), folder)
    common.say(f"Report: {page}")
    return {"report": str(page)}
