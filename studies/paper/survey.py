"""The survey: every way of setting ε, tuned alike and run for equal evaluations.

The ε methods are ranked among themselves. Other optimisers run beside them as yardsticks.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict, dataclass, replace
from statistics import fmean, median
from typing import Any

import moea
from moea.problems import BENCHMARKS
from studies.epsilon.estimate import Workload
from studies.paper.cells import Part, rounded, scores
from studies.paper.survey_tuning import PARAMETERS, YARDSTICKS, Contestant
from studies.problems.loading import LoadedProblem, as_instances
from studies.report.comparison.score_plots import rank_diagram
from studies.report.parts import Cell, Row, Table, number
from studies.results import Case
from studies.results.statistics import ALPHA, Ranking, Tally, friedman, rank_sum, tally
from studies.runs.experiment import Experiment, fresh_seeds
from tuning.storage.records import Run

TITLE = "The survey: which way of setting ε to use"
_Runs = dict[Case, dict[str, list[Run]]]
_BASELINE = "auto"
#: Whether a problem, given by its name and number of objectives, is in each group.
_GROUPS: dict[str, Callable[[str, int], bool]] = {
    "all": lambda name, k: True,
    "DTLZ, WFG": lambda name, k: name in BENCHMARKS,
    "others": lambda name, k: name not in BENCHMARKS,
    "k = 2": lambda name, k: k == 2,
    "k = 3": lambda name, k: k == 3,
    "k ≥ 4": lambda name, k: k >= 4,
}


@dataclass(frozen=True, kw_only=True)
class Survey:
    """A size of the survey. `budget` is the runs that tune one method on one problem.

    No function is among `problems` twice, since Friedman's test takes them to be independent.
    """

    name: str
    runs: int
    generations: int
    budget: int
    problems: tuple[tuple[str, int], ...]
    methods: tuple[str, ...] = tuple(PARAMETERS)

    @property
    def instances(self) -> list[LoadedProblem]:
        """The problems."""
        return [each for name, n_obj in self.problems for each in as_instances(name, n_obj)]

    def work(self, experiment: Experiment, instances: Sequence[LoadedProblem]) -> Workload:
        """The runs that `ours` asks for."""
        seeds = fresh_seeds(experiment.setup.seed, self.runs)
        contestants = (
            Contestant(experiment, instance, method, self.budget)
            for instance in instances
            for method in self.methods
        )
        return Workload([(each.instance, each.draft(seeds)) for each in contestants])

    def ours(self, experiment: Experiment, instances: Sequence[LoadedProblem]) -> dict[str, Any]:
        """Tune, score on fresh seeds, and return plain numbers."""
        seeds = fresh_seeds(experiment.setup.seed, self.runs)
        runs: _Runs = {}
        for instance in instances:
            for method in self.methods:
                contestant = Contestant(experiment, instance, method, self.budget)
                runs.setdefault(instance.case, {})[method] = contestant.scored_runs(seeds)
        problems = {
            case.label: {
                method: {
                    "hypervolume": rounded(fmean(_volumes(own))),
                    "size": rounded(fmean(run.info["size"] for run in own)),
                    "tuned": own[0].config,
                }
                for method, own in row.items()
            }
            for case, row in runs.items()
        }
        return {
            "ranks": _ranks(problems, self.methods),
            "epsilon_ranks": _ranks(problems, _split(self.methods)[0]),
            "methods": {method: self._overall(runs, method) for method in self.methods},
            "problems": problems,
        }

    def _overall(self, runs: _Runs, method: str) -> dict[str, Any]:
        pairs = [(row[method], row[_BASELINE]) for row in runs.values()]
        times = [[sum(run.seconds for run in side) for side in pair] for pair in pairs]
        record = tally(rank_sum(*map(_volumes, pair)) for pair in pairs)
        return {
            "tuning_runs": self.budget if PARAMETERS[method] else 0,
            "against_auto": None if method == _BASELINE else record,
            "relative_time": rounded(median(own / max(other, 1e-9) for own, other in times)),
            "caveat": moea.as_algorithm(method).caveat,
        }


# fmt: off
FULL = Survey(
    name="full", runs=5, generations=100, budget=30,
    problems=(
        ("dtlz1", 3), ("dtlz2", 5), ("dtlz4", 4), ("dtlz5", 3), ("dtlz7", 4),
        ("wfg1", 3), ("wfg2", 4), ("wfg4", 5), ("wfg5", 4), ("wfg6", 3), ("wfg7", 6),
        ("zdt2", 2), ("zdt3", 2), ("zdt6", 2), ("uf2", 2), ("uf7", 2), ("uf9", 3),
        ("re22", 2), ("re24", 2), ("re33", 3), ("re37", 3), ("re41", 4), ("cre24", 2), ("cre51", 5),
    ),
)
QUICK = Survey(
    name="quick", runs=4, generations=10, budget=20,
    problems=(("dtlz2", 3), ("wfg4", 4), ("zdt1", 2), ("re37", 3)),
)
# fmt: on
#: The paper has no survey, so its preset stands for the recorded size.
PRESETS = {"quick": QUICK, "full": FULL, "paper": FULL}


def render(ours: dict[str, Any], published: dict[str, Any]) -> list[Part]:
    """The ε methods' ranks, the yardsticks, and each problem's scores and settings.

    Ranks are found again from the scores, since a release's summary has only those of all entries.
    """
    problems = ours["problems"]
    methods, yardsticks = _split(ours["methods"])
    ranks = _ranks(problems, methods)
    overall = dict(ranks["all"])
    count, ranking = overall.pop("problems"), Ranking(**overall)
    methods.sort(key=ranking.mean_ranks.__getitem__)
    order = methods + yardsticks
    volumes: list[Row] = [
        [label, *scores([entries[method] for method in order], "")]
        for label, entries in problems.items()
    ]
    tuned = [method for method in order if ours["methods"][method]["tuning_runs"]]
    settings: list[Row] = [
        [label, *(_setting(entries[method]["tuned"]) for method in tuned)]
        for label, entries in problems.items()
    ]
    return [
        replace(rank_diagram(ranking, count, ALPHA), name="survey"),
        _ranks_table(ours, ranks, methods),
        _yardsticks_table(ours, methods, yardsticks),
        Table(
            "survey-hypervolume",
            f"Mean hypervolume in the nominal box. {_own_choices(ours)}",
            ["problem (k)", *order],
            volumes,
        ),
        Table(
            "survey-settings",
            "The tuned settings: S for cdas (n if normalised), α for eps-ranking, and otherwise "
            f"divisions. {_own_choices(ours)}",
            ["problem (k)", *tuned],
            settings,
        ),
        *caveats(ours),
    ]


def conclusion(ours: dict[str, Any]) -> str:
    """The first ε method, and those that the test does not tell from it."""
    found = _ranks(ours["problems"], _split(ours["methods"])[0])["all"]
    ranks = found["mean_ranks"]
    first, *others = sorted(ranks, key=ranks.get)
    text = f"{first} ranks first of {len(ranks)} ε methods on {found['problems']} problems"
    if found["p_value"] >= ALPHA:
        return f"{text}, but Friedman's test finds no difference."
    level = [name for name in others if ranks[name] - ranks[first] < found["critical_difference"]]
    return text + (f". Within the critical difference: {', '.join(level)}." if level else ".")


def caveats(ours: dict[str, Any]) -> list[str]:
    """What is ours in the methods that are not wholly their authors'."""
    return [found["caveat"] for found in ours["methods"].values() if found["caveat"]]


def _split(entries: Collection[str]) -> tuple[list[str], list[str]]:
    """The ε methods, and the yardsticks."""
    methods = [name for name in entries if name not in YARDSTICKS]
    return methods, [name for name in YARDSTICKS if name in entries]


def _ranks(problems: dict[str, Any], entries: Sequence[str]) -> dict[str, Any]:
    """Friedman's test of these entries alone, on each group that has a problem."""
    means: dict[str, list[list[float]]] = {group: [] for group in _GROUPS}
    for label, row in problems.items():
        name, n_obj = label.removesuffix(")").rsplit(" (", 1)
        for group, belongs in _GROUPS.items():
            if belongs(name, int(n_obj)):
                means[group].append([row[entry]["hypervolume"] for entry in entries])
    return {
        group: {"problems": len(rows), **asdict(friedman(rows, entries))}
        for group, rows in means.items()
        if rows
    }


def _own_choices(ours: dict[str, Any]) -> str:
    names = [name for name, found in ours["methods"].items() if found["caveat"]]
    return f"Our own choices are in {', '.join(names)}." if names else ""


def _volumes(runs: Sequence[Run]) -> list[float]:
    """The true hypervolumes: only tuning grades those of 0."""
    return [max(run.cost or 0.0, 0.0) for run in runs]


def _ranks_table(ours: dict[str, Any], ranks: dict[str, Any], order: Sequence[str]) -> Table:
    groups = ranks.values()
    rows: list[Row] = []
    for method in order:
        found, means = ours["methods"][method], [group["mean_ranks"] for group in groups]
        cells = [number(m[method], ".1f", bold=m[method] == min(m.values())) for m in means]
        rows.append([method, *cells, _record(found), found["tuning_runs"], _time(found)])
    blank = [""] * 3
    return Table(
        "survey",
        "Mean rank among the ε methods by mean hypervolume (1 is best), on all problems and on "
        "groups of them with k objectives; "
        "wins/ties/losses in rank-sum tests against auto; the runs that tuned the "
        "method on each problem; and the median over the problems of a run's CPU time, with "
        f"auto's as 1. {_own_choices(ours)}",
        ["method", *ranks, "against auto", "tuning runs", "time"],
        rows,
        [
            ["problems", *(group["problems"] for group in groups), *blank],
            [
                "critical difference",
                *(number(group["critical_difference"], ".1f") for group in groups),
                *blank,
            ],
        ],
    )


def _yardsticks_table(
    ours: dict[str, Any], methods: Sequence[str], yardsticks: Sequence[str]
) -> Table:
    problems = ours["problems"]
    best = {
        label: max(row[method]["hypervolume"] for method in methods)
        for label, row in problems.items()
    }
    rows: list[Row] = []
    groups: list[str] = []
    for name in yardsticks:
        found, ranks = ours["methods"][name], _ranks(problems, [name, *methods])
        groups = list(ranks)
        cells = [number(group["mean_ranks"][name], ".1f") for group in ranks.values()]
        ahead = sum(row[name]["hypervolume"] > best[label] for label, row in problems.items())
        rows.append([name, *cells, ahead, _record(found), _time(found)])
    return Table(
        "survey-yardsticks",
        "The yardsticks, which are no ways of setting ε and are not tuned: the mean rank that each "
        f"would have if it alone joined the {len(methods)} ε methods; on how many of the "
        f"{len(problems)} problems its mean is above all of theirs; and its tests and time against "
        "auto.",
        ["yardstick", *groups, "above all", "against auto", "time"],
        rows,
    )


def _record(found: dict[str, Any]) -> str:
    return str(Tally(*found["against_auto"])) if found["against_auto"] else ""


def _time(found: dict[str, Any]) -> Cell:
    return number(float(f"{found['relative_time']:.2g}"), "g")


def _setting(point: dict[str, Any]) -> str:
    (value,) = (value for name, value in point.items() if name != "normalise")
    return f"{value:g}{' n' * point.get('normalise', False)}"
