"""The tables of a comparison."""

import json
import math

import numpy as np

from studies.report.comparison.conclusion import best_first, cost, overall_mean
from studies.report.parts import MISSING, Cell, Row, Table, number
from studies.report.text import counted
from studies.results import LARGER_IS_BETTER, Case, Comparison, Sample
from studies.terminal import duration

TITLES = {
    "hypervolume": "Hypervolume",
    "igd_plus": "IGD+",
    "epsilon_additive": "Additive ε",
    "igd": "IGD",
    "gd": "GD",
    "spacing": "Spacing",
    "seconds": "Seconds a run",
}
_MARKS = {"win": "+", "tie": "≈", "loss": "−"}
_REFERENCES = {
    "true": "the true front",
    "given": "the given reference front",
    "runs": "the nondominated points of all runs",
}
_CASE = ("problem", "M")


def overview(result: Comparison) -> Table:
    """A row an algorithm, best first: its quality beside its cost."""
    ranks = result.ranking().mean_ranks
    points = result.sizes
    tuned = any(sample.tuning_runs for sample in result.samples)
    rows: list[Row] = []
    for name in best_first(result):
        samples = [result.sample(case, name) for case in result.cases]
        row = [Cell(name), number(ranks[name], ".2f"), number(overall_mean(result, name), ".4f")]
        row.append(number(points[name], ",.0f"))
        row.append(_time(overall_mean(result, name, "seconds")))
        if tuned:
            row.append(number(float(np.mean([s.tuning_runs for s in samples])), ",.0f"))
            row.append(_time(cost(result, name)))
        rows.append(row)
    header = ["algorithm", "mean rank", "hypervolume", "points", "time a run"]
    caption = (
        "Mean rank by hypervolume (1 is best), hypervolume and cost, averaged over problems, and "
        "the median number of points in an answer."
    )
    return Table("overview", caption, header + ["tuning runs", "time with tuning"] * tuned, rows)


def wins(result: Comparison, indicator: str = "hypervolume") -> Table:
    """Each algorithm's record against each other one."""
    names = result.algorithms
    rows: list[Row] = [
        [a, *(MISSING if a == b else str(result.wins(a, b, indicator)) for b in names)]
        for a in names
    ]
    caption = (
        f"{TITLES[indicator]}: wins/ties/losses of the row against the column on "
        f"{counted(len(result.cases), 'problem')} ({_test(result)})."
    )
    return Table(f"wins-{indicator}", caption, ["algorithm", *names], rows)


def by_problem(result: Comparison, indicator: str = "hypervolume", *, spread: bool = True) -> Table:
    """A row a problem and a column an algorithm, tested against the first algorithm."""
    first, *others = result.algorithms
    tested = bool(others) and indicator != "seconds"
    larger = LARGER_IS_BETTER[indicator]
    spec = ".4f" if indicator == "hypervolume" else "#.3g"
    rows: list[Row] = []
    for case in result.cases:
        samples = [result.sample(case, name) for name in result.algorithms]
        means = [number(sample.mean(indicator), spec) for sample in samples]
        known = [cell.value for cell in means if cell.value is not None and cell.text != MISSING]
        best = format((max if larger else min)(known, default=math.nan), spec)
        level = len({cell.text for cell in means}) == 1
        cells = []
        for sample, mean in zip(samples, means, strict=True):
            mark = ""
            if tested and sample.algorithm != first:
                mark = _MARKS[result.verdict(case, sample.algorithm, first, indicator).outcome]
            detail = _deviation(sample, indicator) if spread else ""
            cells.append(Cell(mean.text, mean.value, mean.text == best and not level, detail, mark))
        rows.append([*_case(case), *cells])
    caption = (
        f"{TITLES[indicator]} ({'larger' if larger else 'smaller'} is better): mean"
        f"{' (standard deviation)' * (spread and result.runs > 1)} of "
        f"{counted(result.runs, 'run')}, with M objectives."
    )
    caption += _measured_against(result, indicator)
    footer = []
    if others:
        caption += " The best mean is bold."
    if tested:
        caption += f" +, ≈ and − mark better than, tied with and worse than {first}"
        caption += f" ({_test(result)})."
        footer = [["+/≈/−", "", "", *(str(result.wins(b, first, indicator)) for b in others)]]
    return Table(indicator, caption, [*_CASE, *result.algorithms], rows, footer)


def sizes(result: Comparison) -> Table:
    """How many points each algorithm answers with."""

    def cell(sample: Sample) -> Cell:
        median = float(np.median(sample.sizes))
        detail = f"({np.median(sample.uncut_sizes):,.0f})" if sample.uncut_sizes else ""
        return Cell(f"{median:,.0f}", median, False, detail)

    rows: list[Row] = [
        [*_case(case), *(cell(result.sample(case, name)) for name in result.algorithms)]
        for case in result.cases
    ]
    caption = "Answer size: the median number of points"
    caption += f", cut to {result.size:,} (and before the cut)." if result.size else "."
    return Table("sizes", caption, [*_CASE, *result.algorithms], rows)


def effects(result: Comparison) -> Table:
    """How large each difference from the first algorithm is."""
    first, *others = result.algorithms
    rows: list[Row] = []
    for case in result.cases:
        tests = [result.verdict(case, name, first) for name in others]
        cells = [
            Cell(f"{t.effect:.2f}", t.effect, t.outcome != "tie", f"({t.p_value:.1e})")
            for t in tests
        ]
        rows.append([*_case(case), *cells])
    caption = (
        "Effect size (p-value): Vargha and Delaney's A12, the chance that a run has more "
        f"hypervolume than a run of {first}. Bold is significant ({_test(result)})."
    )
    return Table("effect-sizes", caption, [*_CASE, *others], rows)


def coverage(result: Comparison) -> Table:
    """Two-set coverage of each pair, over all problems."""

    def share(a: str, b: str) -> Cell:
        shares = np.array([result.coverage.get((case, a, b), math.nan) for case in result.cases])
        shares = shares[~np.isnan(shares)]
        return number(float(shares.mean()) if len(shares) else None, ".3f")

    names = result.algorithms
    caption = (
        "Two-set coverage: the share of the column's points that a point of the row dominates or "
        "equals, averaged over runs and problems."
    )
    rows: list[Row] = [[a, *(share(a, b) for b in names)] for a in names]
    return Table("coverage", caption, ["algorithm", *names], rows)


def boxes(result: Comparison) -> Table:
    """Where each problem's hypervolume is measured."""
    rows: list[Row] = [
        [*_case(case), box.source, *(", ".join(f"{v:.5g}" for v in c) for c in corners)]
        for case, box in result.boxes.items()
        for corners in [(box.ideal, box.nadir)]
    ]
    caption = "The box that normalises each problem's objectives, in its own signs and units."
    return Table("boxes", caption, [*_CASE, "source", "ideal", "nadir"], rows, labels=5)


def options(result: Comparison) -> Table:
    """What each entry ran. One whose options depend on the problem gets a row a problem."""
    rows: list[Row] = []
    for name in result.algorithms:
        texts = {
            case.label: ", ".join(
                f"{key}={json.dumps(value, ensure_ascii=False)}"
                for key, value in result.sample(case, name).options.items()
            )
            for case in result.cases
        }
        if len(set(texts.values())) == 1:
            texts = {"all": texts.popitem()[1]}
        rows += [[name, label, text] for label, text in texts.items()]
    caption = "The arguments of moea.solve for each entry."
    return Table("options", caption, ["entry", "problem", "arguments"], rows, labels=3)


def _measured_against(result: Comparison, indicator: str) -> str:
    """A sentence that names an indicator's reference front, if it has one."""
    if indicator not in ("igd_plus", "epsilon_additive", "igd", "gd"):
        return ""
    labels: dict[str, list[str]] = {}
    for case, source in zip(result.cases, result.references, strict=False):
        used = "runs" if indicator == "igd_plus" and source == "true" else source
        labels.setdefault(used, []).append(case.label)
    if len(labels) > 1:
        return (
            f" Measured in the box, against the true front; on {', '.join(labels['runs'])}, "
            f"against {_REFERENCES['runs']}."
        )
    return f" Measured in the box, against {_REFERENCES[next(iter(labels), 'runs')]}."


def _case(case: Case) -> tuple[str, int]:
    return case.name, case.n_obj


def _time(seconds: float) -> Cell:
    return Cell(duration(seconds), seconds)


def _deviation(sample: Sample, indicator: str) -> str:
    values = np.array(sample.values[indicator])
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return ""
    return f"({values.std(ddof=1):{'.4f' if indicator == 'hypervolume' else '#.2g'}})"


def _test(result: Comparison) -> str:
    level = f"{100 * result.alpha:g}%"
    return f"two-sided rank-sum test at {level}" + ", with Holm's correction" * result.holm
