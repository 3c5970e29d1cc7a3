"""The report of a comparison or of a tuning of ε: its CSV files and its page."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from studies.report.comparison.exports import progress_rows, write_designs
from studies.report.comparison.page import comparison_page, coverage_rows, verdict_rows
from studies.report.csv import write_records
from studies.report.epsilon_tuning.page import search_rows, trial_rows, tuning_page
from studies.report.page import write_page
from studies.results import Comparison, EpsilonTuning


def write_study_report(result: Comparison | EpsilonTuning, folder: Path, out: Path) -> Path:
    """Write the report into `out`. Designs and searches come from the store in `folder`, if any."""
    out.mkdir(parents=True, exist_ok=True)
    test = result if isinstance(result, Comparison) else result.test
    records: dict[str, Iterable[Mapping[str, object]]] = {
        "runs.csv": test.rows(),
        "tests.csv": verdict_rows(test),
        "coverage.csv": coverage_rows(test),
    }
    if isinstance(result, EpsilonTuning):
        records["trials.csv"] = trial_rows(result)
        records["search.csv"] = search_rows(folder)
    else:
        records["progress.csv"] = progress_rows(result)
    for name, rows in records.items():
        write_records(out / name, rows)
    files = [name for name in records if (out / name).exists()]
    if isinstance(result, Comparison) and write_designs(result, folder, out / "designs.csv"):
        files.append("designs.csv")
    page = comparison_page(result) if isinstance(result, Comparison) else tuning_page(result)
    return write_page(page, out, files)
