"""The page of a comparison."""

from typing import Any

from studies.report.comparison import run_plots, score_plots, tables
from studies.report.comparison.attainment import attainment
from studies.report.comparison.conclusion import comparison_conclusion, scope
from studies.report.comparison.exports import missing
from studies.report.parts import Code, Figure, Page, Section, Table
from studies.report.text import counted
from studies.results import Comparison

_MOST_UNFOLDED = 4  # problems whose fronts are shown without a click

Parts = list[str | Table | Figure | Code | Section]


def comparison_page(result: Comparison) -> Page:
    """The conclusion, the evidence for it, and how to repeat the study."""
    title = f"{counted(len(result.algorithms), 'algorithm')} on {scope(result)}"
    sections = [*evidence(result), repetition(result)]
    return Page(title, comparison_conclusion(result), sections, (*result.notes, *missing(result)))


def evidence(result: Comparison) -> list[Section]:
    """The tables and plots. A section with nothing to show is left out."""
    fronts = {case.label: run_plots.fronts(result, case) for case in result.cases}
    histories = {case.label: run_plots.epsilon_history(result, case) for case in result.cases}
    progress = {case.label: run_plots.progress(result, case) for case in result.cases}
    attained = {case.label: attainment(result, case) for case in result.cases}
    ranks = [score_plots.critical_difference(result)] if result.pairs else []
    sections = [
        Section("Tables", _tables(result)),
        Section("Box plots", list(score_plots.box_plots(result))),
        Section(
            "Hypervolume against evaluations", _gallery({k: v for k, v in progress.items() if v})
        ),
        Section("Fronts", _gallery(fronts)),
        Section("Attainment", _gallery({k: v for k, v in attained.items() if v})),
        Section("ε over the generations", _gallery({k: v for k, v in histories.items() if v})),
        Section("Critical difference", ranks),
    ]
    return [section for section in sections if section.parts]


def repetition(result: Comparison) -> Section:
    """The command, seeds, settings and versions."""
    origin = result.provenance
    seeds = dict.fromkeys(sample.seeds for sample in result.samples)
    parts: Parts = [Code(origin.command) if origin.command else "The study was run from Python."]
    length = origin.evaluations or origin.generations
    length_text = counted(length, "evaluation" if origin.evaluations else "generation")
    parts += [
        f"Seed {origin.seed}; a population of {origin.pop_size} for "
        f"{length_text}; {counted(result.runs, 'run')} of each "
        "algorithm on each problem. runs.csv has a row for each of these runs, with its seed.",
        "Hypervolume is measured after scaling each problem's box to the unit cube, up to the "
        "reference point 1.1, and is divided by 1.1^M.",
        f"Versions: {', '.join(f'{name} {number}' for name, number in origin.versions.items())}.",
    ]
    details: Parts = [tables.options(result), tables.boxes(result)]
    if len(seeds) == 1:
        details.insert(0, f"The runs' seeds: {', '.join(map(str, *seeds))}.")
    return Section("How to repeat it", [*parts, Section("Seeds, options and boxes", details, True)])


def verdict_rows(result: Comparison) -> list[dict[str, Any]]:
    """A row for each indicator, problem and pair of algorithms."""
    return [
        {"indicator": indicator, "problem": case.name, "n_obj": case.n_obj}
        | {"algorithm": a, "against": b, "outcome": test.outcome}
        | {"p_value": test.p_value, "a12": test.effect}
        for indicator in result.indicators
        if indicator != "seconds"
        for case in result.cases
        for a, b in result.pairs
        for test in [result.verdict(case, a, b, indicator)]
    ]


def coverage_rows(result: Comparison) -> list[dict[str, Any]]:
    """A row for each problem and ordered pair of algorithms."""
    return [
        {"problem": case.name, "n_obj": case.n_obj, "by": a, "of": b, "share": share}
        for (case, a, b), share in result.coverage.items()
    ]


def _tables(result: Comparison) -> Parts:
    parts: Parts = [tables.overview(result)]
    if result.pairs:
        parts.append(tables.wins(result))
    parts.append(tables.by_problem(result))
    if result.pairs:
        parts.append(Section("Effect sizes", [tables.effects(result)], folded=True))
    parts.append(Section("Answer sizes", [tables.sizes(result)], folded=True))
    for indicator in result.indicators:
        if indicator != "hypervolume":
            more = [tables.by_problem(result, indicator)]
            if result.pairs and indicator != "seconds":
                more.insert(0, tables.wins(result, indicator))
            parts.append(Section(tables.TITLES[indicator], more, folded=True))
    if result.coverage:
        parts.append(Section("Coverage", [tables.coverage(result)], folded=True))
    return parts


def _gallery(figures: dict[str, Figure]) -> Parts:
    if len(figures) <= _MOST_UNFOLDED:
        return list(figures.values())
    (_, first), *others = figures.items()
    return [first, Section("", [Section(label, [each], folded=True) for label, each in others])]
