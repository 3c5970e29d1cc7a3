"""The files that are made from a store, and so go stale when it gets new trials."""

import contextlib
import re
from collections.abc import Iterable
from pathlib import Path

PAGE = "report.html"
_SUFFIXES = {"tables": (".csv", ".tex", ".md"), "figures": (".pdf", ".svg")}


def files_of_page(folder: Path) -> set[Path]:
    """The files that the folder's page names as its own. Users' own files are not among them."""
    try:
        page = (folder / PAGE).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return set()
    listed = {
        folder / kind / f"{stem}{suffix}"
        for kind, stem in re.findall(r'class="file">(tables|figures)/([a-z0-9-]+)\.', page)
        for suffix in _SUFFIXES[kind]
    }
    if any(path.suffix == ".tex" for path in listed):
        listed.add(folder / "tables.tex")
    if data_files := re.search(r'<meta name="data-files" content="([a-z. ]*)">', page):
        listed.update(folder / name for name in re.findall(r"[a-z]+\.[a-z]+", data_files[1]))
    return listed


def remove_derived(folder: Path, names: Iterable[str]) -> None:
    """Remove the report and the files with these names."""
    named = [folder / name for name in (*names, PAGE)]
    for path in [*files_of_page(folder), *named]:
        with contextlib.suppress(OSError):  # it is not there, or a spreadsheet holds it open
            path.unlink()
