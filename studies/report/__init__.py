"""Reports of stored results: terminal tables, plots, an HTML page, LaTeX and CSV."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from studies.results import Comparison, EpsilonTuning

__all__ = ["write_report"]


def write_report(result: "Comparison | EpsilonTuning", folder: str | os.PathLike[str]) -> Path:
    """Write the report of a comparison or a tuning into `folder`, and return the page's path."""
    from studies.report.comparison.page import comparison_page, coverage_rows, verdict_rows
    from studies.report.csv import write_records
    from studies.report.epsilon_tuning.page import search_rows, trial_rows, tuning_page
    from studies.report.page import write_page
    from studies.results import Comparison

    path = Path(folder).expanduser()
    path.mkdir(parents=True, exist_ok=True)
    test = result if isinstance(result, Comparison) else result.test
    write_records(path / "runs.csv", test.rows())
    write_records(path / "tests.csv", verdict_rows(test))
    write_records(path / "coverage.csv", coverage_rows(test))
    if isinstance(result, Comparison):
        return write_page(comparison_page(result), path)
    write_records(path / "trials.csv", trial_rows(result))
    write_records(path / "search.csv", search_rows(path))
    return write_page(tuning_page(result), path)
