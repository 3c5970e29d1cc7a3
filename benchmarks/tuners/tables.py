"""The tuner benchmark's statistics and Markdown tables."""

from statistics import fmean

from scipy.stats import mannwhitneyu, rankdata

OURS = "evoca-race"
LEVEL = 0.05

Results = dict[str, list[float]]  # each contestant's test cost in each repeat
Scores = dict[str, Results]  # by task


def markdown(header: list[str], rows: list[list[str]]) -> str:
    """A table."""
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def verdict(costs: list[float], others: list[float]) -> str:
    """How the first sample compares, by a two-sided rank-sum test."""
    test = mannwhitneyu(costs, others)
    if not test.pvalue < LEVEL:
        return "level"
    return "better" if test.statistic < len(costs) * len(others) / 2 else "worse"


def best_variants(results: Results) -> Results:
    """One task's results at each tuner's best setting, among those with the most repeats."""
    costs: Results = {}
    for contestant, own in results.items():
        name = contestant.partition(":")[0]
        if name not in costs or (-len(own), fmean(own)) < (-len(costs[name]), fmean(costs[name])):
            costs[name] = own
    return costs


def quality_report(scores: Scores) -> str:
    """Mean test costs with significant differences marked, and then mean ranks."""
    scores = {task: best_variants(results) for task, results in scores.items()}
    columns = list(dict.fromkeys(name for results in scores.values() for name in results))
    rows = [[task, *(_cell(each, name) for name in columns)] for task, each in scores.items()]
    everywhere = [name for name in columns if all(name in each for each in scores.values())]
    complete = [each for each in scores.values() if len(each) == len(columns)]
    for tasks, names in [(list(scores.values()), everywhere), (complete, columns)]:
        if tasks and (names is everywhere or names != everywhere):
            ranks = rankdata([[fmean(each[name]) for name in names] for each in tasks], axis=1)
            means = {name: f"{rank:.2f}" for name, rank in zip(names, ranks.mean(0), strict=True)}
            label = f"mean rank on {len(tasks)} tasks"
            rows.append([label, *(means.get(name, "") for name in columns)])
    return markdown(["task", *columns], [*rows, _repeats(scores, columns)])


def timed_report(scores: Scores) -> str:
    """Penalised mean times, with ours as ratios to irace's and the tests' p-values."""
    columns = list(dict.fromkeys(name for results in scores.values() for name in results))

    def cell(results: Results, name: str) -> str:
        if name not in results:
            return "not run"
        own, peer = results[name], results.get("irace")
        if name == "irace" or peer is None:
            return f"{fmean(own):#.3g}"
        ratio, p = fmean(own) / fmean(peer), mannwhitneyu(own, peer).pvalue
        return f"{fmean(own):#.3g} (× {ratio:.2f}, p = {p:.2g})"

    rows = [[task, *(cell(each, name) for name in columns)] for task, each in scores.items()]
    return markdown(["task", *columns], [*rows, _repeats(scores, columns)])


def _cell(results: Results, name: str) -> str:
    if name not in results:
        return "not run"
    costs = results[name]
    text = f"{fmean(costs):#.4g}"
    if fmean(costs) == min(map(fmean, results.values())):
        text = f"**{text}**"
    if OURS in results:
        text += {"better": " ▲", "worse": " ▽", "level": ""}[verdict(costs, results[OURS])]
    return text


def _repeats(scores: Scores, columns: list[str]) -> list[str]:
    counts = ([len(each[name]) for each in scores.values() if name in each] for name in columns)
    spans = (sorted({min(own), max(own)}) for own in counts)
    return ["repeats", *(" to ".join(map(str, span)) for span in spans)]
