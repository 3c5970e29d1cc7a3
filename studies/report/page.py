"""Write a page as one HTML file, with each table and figure as files beside it."""

import base64
import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from pathlib import Path

import jinja2
import matplotlib.figure

from studies.files import write_file
from studies.report import style, tables, text
from studies.report.csv import write_csv
from studies.report.explorer import Explorer, embedding
from studies.report.parts import Figure, Page, Section, Table
from tuning.storage.derived import PAGE, files_of_page


def write_page(page: Page, folder: Path | str, data_files: Sequence[str] = ()) -> Path:
    """Write `report.html`, `tables.tex`, `tables/` and `figures/`, and return the page's path.

    `data_files` names the report's other files in the folder, such as `runs.csv`. Whatever
    belonged to the folder's earlier page, and does not to this one, is removed.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    parts = [part for part in _leaves(page.sections) if isinstance(part, Table | Figure)]
    stems = _stems(parts)
    earlier = files_of_page(folder)
    images = {}
    for part in parts:
        if isinstance(part, Table):
            _write_table(part, folder / "tables" / stems[id(part)])
        else:
            images[id(part)] = _write_figure(part, folder / "figures" / stems[id(part)])
    _write_latex([stems[id(part)] for part in parts if isinstance(part, Table)], folder)

    has_explorer = any(isinstance(part, Explorer) for part in _leaves(page.sections))
    render = partial(
        _template().render,
        page=page,
        data_files=data_files,
        kind=lambda part: type(part).__name__,
        stem=lambda part: stems[id(part)],
        image=lambda part: images[id(part)],
        slug=text.slug,
        scripts=embedding.scripts() if has_explorer else (),
        script_policy=embedding.script_policy,
        page_data=embedding.page_data,
        as_json=embedding.as_json,
    )
    html = render(spent=math.inf)
    if has_explorer:  # its columns get the room that the rest of the page has left
        html = render(spent=len(html.encode(errors="replace")))
    write_file(folder / PAGE, html)
    # A table of an earlier result must not pass for one of this. Only now, as the disk may fill.
    for path in earlier - files_of_page(folder):
        path.unlink(missing_ok=True)
    return folder / PAGE


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("studies.report", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html")


def _leaves(parts: Sequence[object]) -> Iterator[object]:
    for part in parts:
        if isinstance(part, Section):
            yield from _leaves(part.parts)
        else:
            yield part


def _stems(parts: Sequence[Table | Figure]) -> dict[int, str]:
    """A file name for each part. Names that differ only in case or signs get a number."""
    stems: dict[int, str] = {}
    taken = set()
    for part in parts:
        stem, count = text.slug(part.name), 1
        while (type(part), stem) in taken:
            count += 1
            stem = f"{text.slug(part.name)}-{count}"
        taken.add((type(part), stem))
        stems[id(part)] = stem
    return stems


def _write_table(table: Table, stem: Path) -> None:
    stem.parent.mkdir(exist_ok=True)
    write_csv(stem.with_suffix(".csv"), table.header, tables.to_rows(table))
    write_file(stem.with_suffix(".tex"), tables.to_latex(table))
    write_file(stem.with_suffix(".md"), tables.to_markdown(table))


def _write_figure(figure: Figure, stem: Path) -> str:
    """Save the figure as PDF and SVG, and return the SVG in base 64."""
    stem.parent.mkdir(exist_ok=True)
    with style.style():
        canvas = matplotlib.figure.Figure(figsize=figure.size, layout="constrained")
        figure.draw(canvas)
        style.save(canvas, stem.with_suffix(".svg"))
        canvas.set_layout_engine(None)  # the first drawing has placed everything
        style.save(canvas, stem.with_suffix(".pdf"))
    return base64.b64encode(stem.with_suffix(".svg").read_bytes()).decode()


def _write_latex(stems: Sequence[str], folder: Path) -> None:
    if not stems:
        return
    lines = [
        r"\documentclass{article}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{booktabs,graphicx}",
        r"\begin{document}",
        *(f"\\input{{tables/{stem}}}\\clearpage" for stem in stems),
        r"\end{document}",
    ]
    write_file(folder / "tables.tex", "\n".join(lines) + "\n")
