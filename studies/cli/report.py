"""`epstune report`: a folder's report, from its store."""

import tempfile
from pathlib import Path
from typing import Annotated, Any

import typer

from studies.cli import common


def command(
    folder: Annotated[
        Path,
        typer.Argument(metavar="DIR", help="The --out folder of a command, or of tuning.tune."),
    ],
    out: Annotated[
        Path | None, common.option("OTHER", "Write here, and leave DIR as it is.", "--out")
    ] = None,
    as_json: common.Json = False,
) -> dict[str, Any]:
    """Write a folder's report from its stored runs, also while solve or configure goes on."""
    from studies.results import stored
    from tuning.search.reuse import KIND
    from tuning.storage.store import Store

    with Store.read(folder) as store:
        reproduction = store.get(stored.RESULT) == stored.REPRODUCTION
    out = _destination(folder.expanduser(), out)
    if store.kind == KIND:
        from studies.report.tuning_job.page import write_job_report

        page = write_job_report(folder, out=out)
    elif store.kind == "solve":
        from studies.report.solve.page import write_solve_report

        page = write_solve_report(folder, out)
    elif store.kind == "evaluate":
        from studies.report.robustness.page import write_robustness_report
        from studies.results.robustness import Robustness

        with Store.read(folder) as evaluations:
            page = write_robustness_report(Robustness.from_store(evaluations), out)
    elif reproduction:
        from studies.paper.page import write_reproduction

        page = write_reproduction(folder, out)
    else:
        from studies.report.study import write_study_report

        page = write_study_report(stored.load(folder), folder.expanduser(), out)
    common.say(f"Report: {page}")
    return {"report": str(page)}


def _destination(folder: Path, out: Path | None) -> Path:
    """`out` if given; else the job's folder, or a temporary one if that is read-only."""
    from tuning.errors import InputError
    from tuning.storage.lock import check_writable
    from tuning.storage.store import FILE_NAME

    if out is not None:
        out = out.expanduser()
        check_writable(out)
        if (out / FILE_NAME).exists() and not out.samefile(folder):
            raise InputError(f"{out} holds another job, whose report would be replaced")
        out.mkdir(parents=True, exist_ok=True)
        return out
    try:
        check_writable(folder)
    except InputError as error:
        common.note(f"The report goes to a temporary folder ({error}). Choose one with --out.")
        return Path(tempfile.mkdtemp(prefix="epstune-report-"))
    return folder
