"""Fill a Markdown page from summaries: `python -m studies.paper.markdown PAGE FOLDER`.

What stands between `<!-- table1 -->` and `<!-- end -->` is made from `FOLDER/table1.json`.
"""

import json
import re
import sys
from pathlib import Path

from studies.paper.items import ITEMS, Summary, parts, reduction
from studies.report.parts import Table
from studies.report.tables import to_markdown
from studies.report.text import markdown

_BLOCK = re.compile(rf"(<!-- ({'|'.join(ITEMS)}) -->\n).*?(<!-- end -->)", re.DOTALL)


def render(name: str, summary: Summary) -> str:
    """A summary's text and tables, with the command that made it. Figures are left out."""
    blocks = []
    for part in parts(name, summary):
        if isinstance(part, Table):
            blocks += [to_markdown(part).rstrip(), markdown(part.caption)]
        elif isinstance(part, str):
            blocks.append(markdown(part))
    if warning := reduction(summary):
        blocks.append(f"**{warning}**")
    origin = [f"`{summary['command']}`"] if summary["command"] else []
    origin += [f"{key} {summary[key]}" for key in ("seed", "commit") if summary[key] is not None]
    return "\n\n".join([*blocks, f"From {', '.join(origin)}."]) + "\n"


def filled(page: str, folder: Path) -> str:
    """The page with each of its blocks made afresh."""

    def block(match: re.Match[str]) -> str:
        summary = json.loads((folder / f"{match[2]}.json").read_text(encoding="utf-8"))
        return f"{match[1]}\n{render(match[2], summary)}\n{match[3]}"

    return _BLOCK.sub(block, page)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    path = Path(sys.argv[1])
    path.write_text(filled(path.read_text(encoding="utf-8"), Path(sys.argv[2])), encoding="utf-8")
