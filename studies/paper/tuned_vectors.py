"""What Tables 1 and 3 share: tuned vectors, judged by what they achieve on fresh seeds."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

from studies.paper.cells import MARKS_LEGEND, Part, rounded, scores, total
from studies.paper.context import Design, Paper, algorithm, static
from studies.problems.loading import LoadedProblem
from studies.report.parts import Row, Table, number
from studies.results import Case, Comparison
from studies.results.statistics import Tally
from studies.runs.experiment import UNTUNED
from studies.vectors import vector

TUNERS = ("evoca", "optuna", "evoca-log", "default", "single")
_NOTHING = 0.01  # of hypervolume
_LEGEND = (
    "evoca and optuna search the paper's linear space with 10 runs per configuration. default is "
    "the default tuner on the log scale, and single is that tuner with one ε for all objectives. "
    "So default differs from evoca in its space as well as in its tuner."
)
_SAME_SPACE = " evoca-log is evoca with the space and the budget of default."


def design(paper: Paper, group: Sequence[LoadedProblem], published: Sequence[int]) -> Design:
    """The published vector, ours for the same group of problems, and the untuned algorithms."""
    entries: dict[str, Any] = {"published": static(published)}
    entries |= {method: paper.tuned(group, method) for method in TUNERS}
    return dict.fromkeys(group, entries | {name: algorithm(name) for name in UNTUNED})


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
        if name in UNTUNED:
            entry["against_default"] = result.wins(name, "default", cases=group)
        summary[name] = entry
    return summary


def render(name: str, groups: dict[str, dict[str, Any]], unit: str) -> list[Part]:
    """Three tables over `groups`, which maps a row's label to what `summarise` gave."""
    ours = [entry for entry in next(iter(groups.values())) if entry != "published"]
    tuners = [entry for entry in TUNERS if entry in ours]
    record = {entry: _total(groups, entry, "against_published") for entry in ours}
    volumes: list[Row] = [
        [label, *scores(group.values(), "against_published")] for label, group in groups.items()
    ]
    marks = MARKS_LEGEND if sum(record["evoca"]) == len(groups) else "wins/ties/losses"
    vectors: list[Row] = [
        [
            label,
            vector(1000 // n / 1000 for n in group["published"]["divisions"]),  # cut, as printed
            *(vector(group[entry]["divisions"]) for entry in ("published", *tuners)),
        ]
        for label, group in groups.items()
    ]
    minutes: list[Row] = [
        [label, *(number(group[entry]["minutes"], ".2g") for entry in ours)]
        for label, group in groups.items()
    ]
    runs = [number(max(group[e]["runs"] for group in groups.values()), ",.0f") for e in ours]
    return [
        _conclusion(groups, record),
        _LEGEND + _SAME_SPACE * ("evoca-log" in ours),
        Table(
            f"{name}-hypervolume",
            "Mean hypervolume in the nominal box, on the same fresh seeds. Beside it, the rank-sum "
            f"test against the published vector: {marks}.",
            [unit, "published", *ours],
            volumes,
            [["against published", "", *map(str, record.values())]],
        ),
        Table(
            f"{name}-divisions",
            "The published ε, and all vectors as divisions: ε is their inverse.",
            [unit, "published ε", "published", *tuners],
            vectors,
            labels=len(tuners) + 3,
        ),
        Table(
            f"{name}-cost",
            "CPU minutes for one front: the tuning, and one run.",
            [unit, *ours],
            [*minutes, ["tuning runs", *runs]],
        ),
    ]


def _total(groups: dict[str, dict[str, Any]], entry: str, key: str) -> Tally:
    return total(group[entry][key] for group in groups.values())


def _conclusion(groups: dict[str, dict[str, Any]], record: dict[str, Tally]) -> str:
    is_one_each = sum(record["evoca"]) == len(groups)
    counts = []
    for entry in ("evoca", "optuna", "default"):
        text = f"{entry} {record[entry]}"
        if is_one_each and (empty := [k for k, g in groups.items() if _both_miss(g, entry)]):
            text += f" (of the ties, {' and '.join(empty)} with both sides below {_NOTHING})"
        counts.append(text)
    text = f"Wins/ties/losses against the published vector: {', '.join(counts)}. "
    if not is_one_each:
        text += "Ties include the problems on which both sides score 0. "
    untuned = (f"{e} {_total(groups, e, 'against_default')}" for e in record if e in UNTUNED)
    return f"{text}Against the default tuner's vector: {', '.join(untuned)}."


def _both_miss(group: dict[str, Any], entry: str) -> bool:
    """Whether an entry ties with the published vector because neither reaches the front."""
    volume = max(group[side]["hypervolume"] for side in (entry, "published"))
    return bool(Tally(*group[entry]["against_published"]).ties and volume < _NOTHING)
