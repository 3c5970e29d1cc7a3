"""Reports of stored results: terminal tables, plots, an HTML page, LaTeX and CSV."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from studies.results import Comparison, EpsilonTuning

__all__ = ["write_report"]


def write_report(result: "Comparison | EpsilonTuning", folder: str | os.PathLike[str]) -> Path:
    """Write the report of a comparison or a tuning into `folder`, and return the page's path."""
    from studies.report.study import write_study_report

    path = Path(folder).expanduser()
    return write_study_report(result, path, out=path)
