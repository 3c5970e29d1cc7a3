"""The tuner benchmark's statistics and Markdown tables."""

from statistics import fmean

from scipy.stats import mannwhitneyu, rankdata
from tuners_tasks import DEVELOPMENT, HELD_OUT

OURS = "evoca-race"
LEVEL = 0.05

Scores = dict[str, dict[str, list[float]]]  # task, contestant, a test cost a repeat


def markdown(header: list[str], rows: list[list[str]]) -> str:
    """A table."""
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def verdict(costs: list[float], others: list[float]) -> str:
    """How the first sample compares, by a two-sided rank-sum test."""
    test = mannwhitneyu(costs, others)
    if not test.pvalue < LEVEL:
        return "level"
    return "better" if test.statistic < len(costs) * len(others) / 2 else "worse"


def best_variants(results: dict[str, list[float]]) -> tuple[dict[str, list[float]], dict[str, str]]:
    """One task's results at each tuner's best number of runs a configuration, and those numbers."""
    costs: dict[str, list[float]] = {}
    numbers = {}
    for contestant, own in results.items():
        name, _, number = contestant.partition(":")
        if name not in costs or fmean(own) < fmean(costs[name]):
            costs[name], numbers[name] = own, number
    return costs, numbers


def quality_report(scores: Scores) -> str:
    """Mean ranks in each half, then mean test costs with significant differences marked."""
    chosen = {task: best_variants(results) for task, results in scores.items()}
    columns = list(dict.fromkeys(name for results, _ in chosen.values() for name in results))
    repeats = max((len(own) for each in scores.values() for own in each.values()), default=0)
    rows = []
    for task, (results, numbers) in chosen.items():
        cells = [_cell(results, name, repeats) for name in columns]
        half = "development" if task in DEVELOPMENT else "held out"
        runs = ", ".join(numbers.get(name, "-") for name in ("evoca", "optuna"))
        rows.append([task, half, *cells, runs])
    costs = markdown(["task", "half", *columns, "R of evoca, optuna"], rows)
    complete = {task: each for task, (each, _) in chosen.items() if len(each) == len(columns)}
    return f"{_summary(complete, columns)}\n\n{costs}"


def _cell(results: dict[str, list[float]], name: str, repeats: int) -> str:
    if name not in results:
        return "not run"
    costs = results[name]
    text = f"{fmean(costs):#.4g}"
    if fmean(costs) == min(map(fmean, results.values())):
        text = f"**{text}**"
    if OURS in results:
        text += {"better": " ▲", "worse": " ▽", "level": ""}[verdict(costs, results[OURS])]
    return text if len(costs) == repeats else f"{text} ({len(costs)} repeats)"


def _summary(scores: Scores, columns: list[str]) -> str:
    rows = []
    for label, half in (("development", DEVELOPMENT), ("held out", HELD_OUT), ("all", scores)):
        tasks = [results for task, results in scores.items() if task in half]
        if tasks:
            ranks = rankdata([[fmean(each[name]) for name in columns] for each in tasks], axis=1)
            means = [f"{rank:.2f}" for rank in ranks.mean(axis=0)]
            rows.append([f"mean rank, {label} ({len(tasks)} tasks)", *means])
    if OURS in columns:
        for word in ("better", "worse"):
            counts = [
                str(sum(verdict(each[name], each[OURS]) == word for each in scores.values()))
                if name != OURS
                else ""
                for name in columns
            ]
            rows.append([f"tasks significantly {word} than {OURS}", *counts])
    return markdown(["", *columns], rows)
