"""What Tables 1 and 3 share: tuned vectors, judged by what they achieve on fresh seeds."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import Any

from studies.paper.cells import MARKS_LEGEND, Part, rounded, scores, total
from studies.paper.context import Config, Design, Paper, Tuned, algorithm, static
from studies.paper.selection import NAMES
from studies.problems.loading import LoadedProblem
from studies.report.parts import MISSING, Cell, Row, Table, number
from studies.results import Case, Comparison
from studies.results.statistics import Tally
from studies.runs.experiment import UNTUNED
from studies.vectors import vector

#: One cell of Table 1 or row of Table 3: what `summarise` gives for each of its entries.
Group = Mapping[str, Mapping[str, Any]]

#: The entries that stand in the paper's layout, and their names there.
_LEADING = {
    "published": "published",
    "evoca": "our EVOCA",
    "evoca-domain": "our EVOCA, paper's hill climbing",
}
_NOTHING = 0.01  # of hypervolume
EPSILON_CAPTION = "Each ε is a share of its objective's range, cut to three decimals."
HYPERVOLUME_CAPTION = (
    "Mean hypervolume of GDE-MOEA with those ε, in the nominal box and on the same fresh seeds. "
    "Beside it, the rank-sum test against the published ε"
)
_SET_UPS = {
    "optuna": "Optuna has EVOCA's budget, and like it searches on the paper's linear scale.",
    "evoca-log": "On the log scale, EVOCA has the budget of epstune's tuner.",
    "default": "epstune's tuner searches on a log scale, so it differs from EVOCA in that too.",
}


def design(
    paper: Paper, group: Sequence[LoadedProblem], published: Sequence[int], entries: Sequence[str]
) -> Design:
    """The entries on a group of problems, for which each tuner finds one vector."""

    def entry(name: str) -> Config | Tuned:
        if name == "published":
            return static(published)
        return algorithm(name) if name in UNTUNED else paper.tuned(group, name)

    return {instance: {name: entry(name) for name in entries} for instance in group}


def summarise(result: Comparison, group: Sequence[Case]) -> dict[str, Any]:
    """Each entry's vector, cost, mean hypervolume, and record against the published vector."""
    summary = {}
    for name in result.algorithms:
        samples = [result.sample(case, name) for case in group]
        first = samples[0]
        seconds = first.tuning_seconds + fmean(sample.mean("seconds") for sample in samples)
        entry: dict[str, Any] = {
            "hypervolume": rounded(fmean(sample.mean() for sample in samples)),
            "runs": first.tuning_runs,
            "minutes": rounded(seconds / 60),
        }
        if "divisions" in first.options:
            entry["divisions"] = first.options["divisions"]
            entry["epsilon"] = [round(1 / n, 4) for n in entry["divisions"]]
        if name != "published":
            entry["against_published"] = result.wins(name, "published", cases=group)
        if name in UNTUNED and "default" in result.algorithms:
            entry["against_default"] = result.wins(name, "default", cases=group)
        summary[name] = entry
    return summary


def leading(groups: Iterable[Group]) -> dict[str, str]:
    """The published ε and whichever EVOCA has been run, with their names."""
    return {entry: _LEADING[entry] for entry in _present(groups) if entry in _LEADING}


def epsilon_cell(group: Group, entry: str) -> str:
    """An entry's ε as the paper prints it, which cuts 1/6 to 0.166."""
    if entry not in group:
        return MISSING
    return f"[{', '.join(f'{1000 // n / 1000:.3f}' for n in group[entry]['divisions'])}]"


def hypervolume_cells(group: Group, entries: Iterable[str]) -> list[Cell | str]:
    """The entries' mean hypervolumes with their tests, and the best of them in bold."""
    made = {entry: group[entry] for entry in entries if entry in group}
    cells = scores(made.values(), "against_published") if made else []
    by_entry = dict(zip(made, cells, strict=True))
    return [by_entry.get(entry, MISSING) for entry in entries]


def verdict(groups: Mapping[str, Group]) -> str:
    """One sentence on how EVOCA's ε fares against the published one."""
    entries = [entry for entry in leading(groups.values()) if entry != "published"]
    if not entries:
        return "EVOCA is not among the entries that have been run."
    entry = entries[0]
    made = {label: group for label, group in groups.items() if entry in group}
    record = _total(made, entry, "against_published")
    rule = ", with the paper's hill climbing," * (entry == "evoca-domain")
    subject = f"The ε that our EVOCA finds{rule} is"
    if sum(record) == 1:
        outcomes = ("better than", "not significantly different from", "worse than")
        return f"{subject} {outcomes[record.index(1)]} the published one on {next(iter(made))}."
    empty = [label for label, group in made.items() if _both_miss(group, entry)]
    ties = f" (on {' and '.join(empty)}, both score below {_NOTHING})" if empty else ""
    return (
        f"{subject} better than the published one on {record.wins} of {sum(record)} problems, "
        f"worse on {record.losses}, and not significantly different on {record.ties}{ties}."
    )


def details(name: str, groups: Mapping[str, Group], unit: str) -> list[Part]:
    """What follows the paper's layout: the other entries, all vectors, and what they cost."""
    entries = _present(groups.values())
    ours = entries[1:]
    if not ours:
        return []
    has_others = any(entry not in _LEADING for entry in ours)
    others = [_all_hypervolumes(name, groups, unit)] if has_others else []
    return [*others, _divisions(name, groups, unit), _costs(name, groups, unit)]


def _present(groups: Iterable[Group]) -> list[str]:
    made = {entry for group in groups for entry in group}
    return [entry for entry in NAMES if entry in made]


def _all_hypervolumes(name: str, groups: Mapping[str, Group], unit: str) -> Table:
    entries = _present(groups.values())
    rows: list[Row] = [
        [label, *hypervolume_cells(group, entries)] for label, group in groups.items()
    ]
    records = [_total(groups, entry, "against_published") for entry in entries[1:]]
    is_one_problem_each = all(sum(record) <= len(groups) for record in records)
    footer: list[Row] = [["wins/ties/losses", "", *map(str, records)]]
    against_tuner = [_total(groups, entry, "against_default") for entry in entries]
    if any(map(sum, against_tuner)):
        cells = [str(record) if sum(record) else "" for record in against_tuner]
        footer.append([f"against {NAMES['default']}", *cells])
    return Table(
        f"{name}-hypervolume",
        "Other tuners, and algorithms that set ε as they run: mean hypervolume. Beside it, the "
        "rank-sum test against the published ε: "
        f"{MARKS_LEGEND if is_one_problem_each else 'wins/ties/losses'}.",
        [unit, *(NAMES[entry] for entry in entries)],
        rows,
        footer,
        note=" ".join(_SET_UPS[entry] for entry in entries if entry in _SET_UPS),
    )


def _divisions(name: str, groups: Mapping[str, Group], unit: str) -> Table:
    entries = [entry for entry in _present(groups.values()) if entry not in UNTUNED]
    rows: list[Row] = [
        [label, *(vector(group[e]["divisions"]) if e in group else MISSING for e in entries)]
        for label, group in groups.items()
    ]
    header = [unit, *(NAMES[entry] for entry in entries)]
    caption = "Each vector as the number of boxes along each objective, which is 1/ε."
    return Table(f"{name}-divisions", caption, header, rows, labels=len(header))


def _costs(name: str, groups: Mapping[str, Group], unit: str) -> Table:
    entries = _present(groups.values())[1:]
    rows: list[Row] = [
        [label, *(number(group.get(entry, {}).get("minutes"), ".2g") for entry in entries)]
        for label, group in groups.items()
    ]
    runs = [max(group[e]["runs"] for group in groups.values() if e in group) for e in entries]
    return Table(
        f"{name}-cost",
        "CPU minutes for one front: the tuning, and one run.",
        [unit, *(NAMES[entry] for entry in entries)],
        [*rows, ["tuning runs", *(number(count, ",.0f") for count in runs)]],
    )


def _total(groups: Mapping[str, Group], entry: str, key: str) -> Tally:
    return total(group.get(entry, {}).get(key, (0, 0, 0)) for group in groups.values())


def _both_miss(group: Group, entry: str) -> bool:
    """Whether an entry ties on a single problem because neither side reaches the front."""
    volume = max(group[side]["hypervolume"] for side in (entry, "published"))
    return bool(tuple(group[entry]["against_published"]) == (0, 1, 0) and volume < _NOTHING)
