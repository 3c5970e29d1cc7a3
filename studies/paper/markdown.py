"""Refresh a Markdown page's tables: `python -m studies.paper.markdown PAGE [FOLDER]`.

What stands between `<!-- table1 -->` and `<!-- end -->` is made from `results/table1.json` beside
the page. The summaries and figures of FOLDER, which `reproduce` wrote, are copied there first.
`<!-- claims first -->` takes only an item's first part, and `<!-- claims rest -->` the others.
"""

import json
import re
import sys
from pathlib import Path

from studies.files import write_file
from studies.paper.items import SHOWN, Summary, commands, parts, reduction
from studies.report.parts import Table
from studies.report.tables import to_markdown
from studies.report.text import markdown

RESULTS = "results"
BLOCK = re.compile(rf"(<!-- ({'|'.join(SHOWN)})( first| rest)? -->\n).*?(<!-- end -->)", re.DOTALL)
_PORTIONS = {" first": slice(1), " rest": slice(1, None), None: slice(None)}


def render(name: str, summary: Summary, portion: slice = slice(None)) -> str:
    """A summary's text, tables and figures, with the command that made it."""
    blocks = [f"**{warning}**"] if (warning := reduction(summary)) else []
    for part in parts(name, summary)[portion]:
        if isinstance(part, str):
            blocks.append(markdown(part))
        elif isinstance(part, Table):
            blocks += [to_markdown(part).rstrip(), markdown(part.caption)]
            blocks += [markdown(part.note)] if part.note else []
        else:
            blocks += [f"![{part.name}]({RESULTS}/{part.name}.svg)", markdown(part.caption)]
    if portion.stop is not None:  # the origin follows the rest
        return "\n\n".join(blocks) + "\n"
    origin = [f"`{command}`" for command in commands(summary)]
    origin += [f"{key} {summary[key]}" for key in ("seed", "commit") if summary[key] is not None]
    return "\n\n".join([*blocks, f"From {', '.join(origin)}."]) + "\n"


def filled(page: Path) -> str:
    """The page's text with each of its blocks made afresh."""

    def block(match: re.Match[str]) -> str:
        name = match[2]
        path = page.parent / RESULTS / f"{name}.json"
        if path.exists():
            text = render(name, json.loads(path.read_text(encoding="utf-8")), _PORTIONS[match[3]])
        else:
            text = f"No result is recorded. `epstune reproduce {name} --preset paper` makes it.\n"
        return f"{match[1]}\n{text}\n{match[4]}"

    return BLOCK.sub(block, page.read_text(encoding="utf-8"))


def refresh(page: Path, folder: Path | None = None) -> None:
    """Take over the results in `folder`, if one is given, and rewrite the page."""
    if folder is not None:
        summaries = sorted((folder / "summaries").glob("*.json"))
        if not summaries:
            raise FileNotFoundError(f"{folder} holds no summaries from `epstune reproduce`")
        (page.parent / RESULTS).mkdir(exist_ok=True)
        figures = [folder / "figures" / f"{summary.stem}.svg" for summary in summaries]
        for path in filter(Path.exists, summaries + figures):
            write_file(page.parent / RESULTS / path.name, path.read_bytes())
    write_file(page, filled(page))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    refresh(*map(Path, sys.argv[1:]))
