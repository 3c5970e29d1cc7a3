"""A reproduction's summaries: kept in the store and as files, and shown as one report."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from studies.files import write_file
from studies.paper import claims, survey, transfer
from studies.paper.cells import Part
from studies.paper.items import BEYOND, SHOWN, SURVEY, TRANSFER, Summary, commands, parts, reduction
from studies.report.parts import Code, Page, Section, Table
from studies.results.stored import REPRODUCTION, RESULT
from tuning.storage.store import Store

_LINE = 100


def keep(store: Store, name: str, summary: Summary) -> None:
    """Store a summary, and write it to `summaries/NAME.json`."""
    store.put(f"summary {name}", summary)
    store.put(RESULT, REPRODUCTION)
    if store.folder is not None:
        path = store.folder / "summaries" / f"{name}.json"
        path.parent.mkdir(exist_ok=True)
        write_file(path, _compact(summary) + "\n")


def kept(store: Store, name: str) -> Summary | None:
    """The summary that `keep` stored, if any."""
    summary: Summary | None = store.get(f"summary {name}")
    return summary


def write_reproduction(folder: str | os.PathLike[str], out: Path | None = None) -> Path:
    """Write the report of all the items that have been finished in `folder`. Runs nothing."""
    from studies.report.page import write_page

    with Store.read(folder) as store:
        found = {name: summary for name in SHOWN if (summary := kept(store, name))}
    sections = [
        Section(SHOWN[name].TITLE, [*_labelled(name, summary), _origin(summary)])
        for name, summary in found.items()
    ]
    notes = dict.fromkeys(filter(None, map(reduction, found.values())))
    is_beyond = bool(found) and found.keys() <= BEYOND.keys()
    title = "Ways of setting ε, compared" if is_beyond else "The paper, reproduced"
    page = Page(title, _conclusion(found), sections, list(notes))
    return write_page(page, out or Path(folder).expanduser())


def _labelled(name: str, summary: Summary) -> list[Part]:
    """Captions say what is reproduced, and if reduced: a LaTeX table is read without its page."""
    item = _short_title(name)
    whose = "The" if name in BEYOND else "The paper's"
    label = f"{whose} {item}{' (reduced run)' if reduction(summary) else ''}."
    return [
        replace(part, caption=f"{label} {part.caption}") if isinstance(part, Table) else part
        for part in parts(name, summary)
    ]


def _short_title(name: str) -> str:
    return SHOWN[name].TITLE.partition(":")[0].removeprefix("The ")


def _conclusion(found: dict[str, Summary]) -> str:
    if list(found) == [SURVEY]:
        summary = found[SURVEY]
        return (
            "A trial of the survey." if reduction(summary) else survey.conclusion(summary["ours"])
        )
    if list(found) == [TRANSFER]:
        return transfer.conclusion(found[TRANSFER]["ours"])
    if "claims" not in found or reduction(found["claims"]):
        return f"Our results beside the published ones, for {', '.join(map(_short_title, found))}."
    verdicts: dict[str, list[str]] = {}
    for key, claim in claims.judged(found["claims"]["ours"]).items():
        verdicts.setdefault(claims.verdict(claim), []).append(key)
    return " ".join(
        f"{verdict.capitalize()}: claim{'s' * (len(keys) > 1)} {', '.join(keys)}."
        for verdict, keys in verdicts.items()
    )


def _origin(summary: Summary) -> Section:
    versions = ", ".join(f"{name} {number}" for name, number in summary["versions"].items())
    commit = f", commit {summary['commit']}" if summary["commit"] else ""
    command = [Code(text) for text in commands(summary)]
    facts = f"Seed {summary['seed']}{commit}; default tuner {summary['default_tuner']}; {versions}."
    return Section("How to repeat it", [*command, facts], folded=True)


def _compact(value: Any, indent: str = "") -> str:
    """JSON with a line for each small object, so that it reads and diffs well."""
    flat = json.dumps(value, ensure_ascii=False)
    nested = isinstance(value, dict) and any(isinstance(item, dict) for item in value.values())
    if not nested or len(flat) <= _LINE:
        return flat
    inner = indent + " "
    lines = (f"{inner}{json.dumps(key)}: {_compact(item, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
