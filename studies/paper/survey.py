"""The survey: every way of setting ε, tuned alike and run for equal evaluations."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from statistics import fmean, median
from typing import Any

import moea
from moea.problems import BENCHMARKS
from studies.epsilon.estimate import Workload
from studies.paper.cells import Part, rounded, scores
from studies.paper.survey_tuning import PARAMETERS, Contestant
from studies.problems.loading import LoadedProblem, as_instances
from studies.report.comparison.score_plots import rank_diagram
from studies.report.parts import Row, Table, number
from studies.results import Case
from studies.results.statistics import ALPHA, Ranking, Tally, friedman, rank_sum, tally
from studies.runs.experiment import Experiment, fresh_seeds
from tuning.storage.records import Run

TITLE = "The survey: which way of setting ε to use"
_Runs = dict[Case, dict[str, list[Run]]]
_BASELINE = "auto"
_GROUPS: dict[str, Callable[[Case], bool]] = {
    "all": lambda case: True,
    "DTLZ, WFG": lambda case: case.name in BENCHMARKS,
    "others": lambda case: case.name not in BENCHMARKS,
    "k = 2": lambda case: case.n_obj == 2,
    "k = 3": lambda case: case.n_obj == 3,
    "k ≥ 4": lambda case: case.n_obj >= 4,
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
        return {
            "ranks": {
                group: self._ranks(rows)
                for group, belongs in _GROUPS.items()
                if (rows := [row for case, row in runs.items() if belongs(case)])
            },
            "methods": {method: self._overall(runs, method) for method in self.methods},
            "problems": {
                case.label: {
                    method: {
                        "hypervolume": rounded(fmean(_volumes(own))),
                        "size": rounded(fmean(run.info["size"] for run in own)),
                        "tuned": own[0].config,
                    }
                    for method, own in row.items()
                }
                for case, row in runs.items()
            },
        }

    def _ranks(self, rows: Sequence[dict[str, list[Run]]]) -> dict[str, Any]:
        means = [[fmean(_volumes(own)) for own in row.values()] for row in rows]
        return {"problems": len(rows), **asdict(friedman(means, self.methods))}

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
    """The rank plot, the ranks by group of problems, and each problem's scores and settings."""
    ranks, problems = ours["ranks"], ours["problems"]
    overall = dict(ranks["all"])
    count, ranking = overall.pop("problems"), Ranking(**overall)
    order = sorted(ranking.mean_ranks, key=ranking.mean_ranks.__getitem__)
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
        _ranks_table(ours, order),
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
    """The first method, and those that the test does not tell from it."""
    found = ours["ranks"]["all"]
    ranks = found["mean_ranks"]
    first, *others = sorted(ranks, key=ranks.get)
    text = f"{first} ranks first of {len(ranks)} on {found['problems']} problems"
    if found["p_value"] >= ALPHA:
        return f"{text}, but Friedman's test finds no difference."
    level = [name for name in others if ranks[name] - ranks[first] < found["critical_difference"]]
    return text + (f". Within the critical difference: {', '.join(level)}." if level else ".")


def caveats(ours: dict[str, Any]) -> list[str]:
    """What is ours in the methods that are not wholly their authors'."""
    return [found["caveat"] for found in ours["methods"].values() if found["caveat"]]


def _own_choices(ours: dict[str, Any]) -> str:
    names = [name for name, found in ours["methods"].items() if found["caveat"]]
    return f"Our own choices are in {', '.join(names)}." if names else ""


def _volumes(runs: Sequence[Run]) -> list[float]:
    """The true hypervolumes: only tuning grades those of 0."""
    return [max(run.cost or 0.0, 0.0) for run in runs]


def _ranks_table(ours: dict[str, Any], order: Sequence[str]) -> Table:
    groups = ours["ranks"].values()
    rows: list[Row] = []
    for method in order:
        found, means = ours["methods"][method], [group["mean_ranks"] for group in groups]
        cells = [number(m[method], ".1f", bold=m[method] == min(m.values())) for m in means]
        record = str(Tally(*found["against_auto"])) if found["against_auto"] else ""
        time = number(float(f"{found['relative_time']:.2g}"), "g")
        rows.append([method, *cells, record, found["tuning_runs"], time])
    blank = [""] * 3
    return Table(
        "survey",
        "Mean rank by mean hypervolume (1 is best), on all problems and on groups of them with k "
        "objectives; wins/ties/losses in rank-sum tests against auto; the runs that tuned the "
        "method on each problem; and the median over the problems of a run's CPU time, with "
        f"auto's as 1. {_own_choices(ours)}",
        ["method", *ours["ranks"], "against auto", "tuning runs", "time"],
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


def _setting(point: dict[str, Any]) -> str:
    (value,) = (value for name, value in point.items() if name != "normalise")
    return f"{value:g}{' n' * point.get('normalise', False)}"
