"""One table in each format. The page's template renders the HTML."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from studies.report import text
from studies.report.parts import Cell, Table

if TYPE_CHECKING:
    import rich.table

_LATEX_ROWS_A_PAGE = 44
_LATEX_LABEL_WIDTH = 120


def to_rows(table: Table) -> list[list[object]]:
    """The rows for a CSV file, with unrounded values and without the footer."""
    return [[c.text if c.value is None else c.value for c in row] for row in table.body_cells]


def to_markdown(table: Table) -> str:
    """A pipe table."""
    rule = ["---" if i < table.labels else "---:" for i in range(len(table.header))]
    rows = [
        [_joined(cell, text.markdown, "**{}**") for cell in row]
        for row in table.body_cells + table.footer_cells
    ]
    header = [text.markdown(name) for name in table.header]
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *rows])


def to_latex(table: Table) -> str:
    """Floats that need booktabs and graphicx. A wide table shrinks, and a long one continues."""
    rows = table.body_cells
    count = max(len(rows), 1)
    length = math.ceil(count / math.ceil(count / _LATEX_ROWS_A_PAGE))
    starts = range(0, count, length)
    columns = "l" * table.labels + "r" * (len(table.header) - table.labels)
    lines = []
    for start in starts:
        footer = table.footer_cells if start == starts[-1] else []
        note = table.note if start == starts[-1] else ""
        caption = f"{text.latex(table.caption)}}}\\label{{tab:{text.slug(table.name)}"
        lines += [
            r"\begin{table}[htbp]",
            r"\centering\small" + (r"\addtocounter{table}{-1}" if start else ""),
            f"\\caption{{{'Continued.' if start else caption}}}\\smallskip",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            f"\\begin{{tabular}}{{{columns}}}",
            r"\toprule",
            *_latex_rows([[Cell(name) for name in table.header]]),
            r"\midrule",
            *_latex_rows(rows[start : start + length]),
            *([r"\midrule", *_latex_rows(footer)] if footer else []),
            r"\bottomrule",
            r"\end{tabular}}",
            *([rf"\par\medskip {text.latex(note)}"] if note else []),
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def to_terminal(table: Table) -> "rich.table.Table":
    """A table for a rich console, without the caption. Narrow windows fold cells, never cut."""
    import rich.box
    import rich.table
    from rich.text import Text

    shown = rich.table.Table(box=rich.box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for i, name in enumerate(table.header):
        justify: rich.console.JustifyMethod = "left" if i < table.labels else "right"
        shown.add_column(Text(text.plain(name)), justify=justify, overflow="fold")
    for rows in (table.body_cells, table.footer_cells):
        for row in rows:
            shown.add_row(*(Text(_joined(c, text.plain), "bold" * c.bold) for c in row))
        shown.add_section()
    return shown


def _latex_rows(rows: Sequence[Sequence[Cell]]) -> list[str]:
    def escape(content: str) -> str:
        return text.latex(text.shorten(content, _LATEX_LABEL_WIDTH))

    return [" & ".join(_joined(c, escape, r"\textbf{{{}}}") for c in row) + r" \\" for row in rows]


def _joined(cell: Cell, escape: Callable[[str], str], bold: str = "{}") -> str:
    main = bold.format(escape(cell.text)) if cell.bold else escape(cell.text)
    return " ".join([main, *(escape(part) for part in (cell.detail, cell.mark) if part)])
