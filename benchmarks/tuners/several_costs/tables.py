"""The statistics and Markdown tables of the benchmark of several costs."""

import csv
from pathlib import Path
from statistics import fmean

import numpy as np
from scipy.stats import friedmanchisquare, mannwhitneyu, rankdata

from benchmarks.tuners.tables import LEVEL, OURS, Results, Scores, markdown

BUDGETS = (300, 1000)


def budget_labels(budget: int) -> tuple[str, str]:
    """What the table of scores has in its first column, for the capped and the whole front."""
    return str(budget), f"{budget} uncapped"


def report(path: Path) -> str:
    """A table for each budget, from all the scores in the file."""
    stored: dict[str, Scores] = {}
    for row in csv.DictReader(path.read_text().splitlines()):
        results = stored.setdefault(row["budget"], {}).setdefault(row["task"], {})
        results.setdefault(row["contestant"], []).append(float(row["score"]))
    parts = []
    for budget in BUDGETS:
        if str(budget) not in stored:
            continue
        capped, whole = (_best_settings(stored[label]) for label in budget_labels(budget))
        parts += [f"### {budget:,} runs", _table(capped, whole)]
    return "\n\n".join(parts)


def _best_settings(scores: Scores) -> Scores:
    """On each task, each tuner's best setting, among those with the most repeats."""
    best: Scores = {task: {} for task in scores}
    for task, results in scores.items():
        for contestant, own in results.items():
            name = contestant.partition(":")[0]
            rival = best[task].get(name, own)
            best[task][name] = max(rival, own, key=lambda each: (len(each), fmean(each)))
    return best


def _table(capped: Scores, whole: Scores) -> str:
    everywhere = set.intersection(*(set(results) for results in capped.values()))
    names = sorted(everywhere, key=lambda name: (name != OURS, name))
    rows = [
        [task, *(_cell(results, whole[task], name) for name in names)]
        for task, results in capped.items()
    ]
    ranks, whole_ranks = _ranks(capped, names), _ranks(whole, names)
    pairs = zip(ranks.mean(axis=0), whole_ranks.mean(axis=0), strict=True)
    rows.append(["mean rank", *(f"{rank:.2f} ({uncapped:.2f})" for rank, uncapped in pairs)])
    counts = [sorted({len(results[name]) for results in capped.values()}) for name in names]
    rows.append(["repeats", *(" or ".join(map(str, own)) for own in counts)])
    table = markdown(["task", *names], rows)
    if len(names) < 3:  # the fewest that Friedman's test takes
        return table
    p_value = friedmanchisquare(*ranks.T).pvalue
    return f"{table}\n\nFriedman's test on the capped fronts gives p = {p_value:.2g}."


def _ranks(scores: Scores, names: list[str]) -> np.ndarray:
    return rankdata([[-fmean(each[name]) for name in names] for each in scores.values()], axis=1)


def _cell(capped: Results, whole: Results, name: str) -> str:
    mean = fmean(capped[name])
    text = f"**{mean:.3f}**" if mean == max(map(fmean, capped.values())) else f"{mean:.3f}"
    text += f" ({fmean(whole[name]):.3f})"
    if name == OURS or OURS not in capped:
        return text
    test = mannwhitneyu(capped[name], capped[OURS])
    ahead = test.statistic > len(capped[name]) * len(capped[OURS]) / 2
    mark = (" ▲" if ahead else " ▽") if test.pvalue < LEVEL else ""
    return f"{text}, p = {test.pvalue:.2g}{mark}"
