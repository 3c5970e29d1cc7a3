"""The paper's open question: does its co-evolved ε also serve other ε-dominance optimisers?"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

import moea
from studies.epsilon.estimate import Workload
from studies.epsilon.search import search_epsilon, stored_search
from studies.epsilon.space import ARCHIVING, TUNED, SearchOptions
from studies.paper import borg
from studies.paper.cells import MARKS_LEGEND, Part, rounded, scores, total
from studies.paper.context import POP_SIZE
from studies.problems.loading import LoadedProblem, as_instances
from studies.report.parts import Row, Table, number
from studies.results.statistics import Tally
from studies.runs.experiment import Experiment, Plan, fresh_seeds
from studies.runs.scores import measure

TITLE = "The transfer: co-evolved ε in other optimisers"
CONTROLS = ("cogde", "sized")
_NAMES = {TUNED: "tuned fixed ε", "cogde": "co-evolved ε (cogde)", "sized": "searched ε (sized)"}
#: GenerationalBorg is too slow to tune. It takes the ε of the optimiser that it is built on.
_TUNED_WITH = {borg.NAME: "eps-nsga2"}


@dataclass(frozen=True, kw_only=True)
class Transfer:
    """A size of the study. `budget` is the runs that tune one optimiser's ε on one problem.

    `generations` must be above 100: until its first restart, ε does not steer `eps-nsga2`.
    GenerationalBorg, which is written in Python, runs on the first `borg_problems` only.
    """

    name: str
    runs: int
    generations: int
    budget: int
    problems: tuple[tuple[str, int], ...]
    borg_problems: int
    borg_runs: int

    @property
    def instances(self) -> list[LoadedProblem]:
        """The problems."""
        return [each for name, n_obj in self.problems for each in as_instances(name, n_obj)]

    @property
    def methods(self) -> tuple[str | moea.Algorithm, ...]:
        """The optimisers."""
        return (*ARCHIVING, borg.Borg())

    def work(self, experiment: Experiment, instances: Sequence[LoadedProblem]) -> Workload:
        """The runs that `ours` asks for."""
        workload = Workload()
        for optimiser, instance in self._pairs(instances):
            search = self._search(experiment, optimiser)
            found = stored_search(experiment, [instance], search)
            epsilon = found.config["absolute_epsilon"] if found else [0.1] * instance.case.n_obj
            plans = self._plans(experiment, optimiser, epsilon)
            workload.plans += [(instance, plan) for plan in plans.values()]
            workload.searches.append(([instance], search, 0))
        return workload

    def ours(self, experiment: Experiment, instances: Sequence[LoadedProblem]) -> dict[str, Any]:
        """By optimiser, problem and way of setting ε: the hypervolume, the size and the tests."""
        summary: dict[str, Any] = {}
        for optimiser, instance in self._pairs(instances):
            found = search_epsilon(experiment, [instance], self._search(experiment, optimiser))
            epsilon = found.config["absolute_epsilon"]
            plans = self._plans(experiment, optimiser, epsilon)
            result = measure(experiment, {instance: plans}, fixed_box=True)
            entries: dict[str, dict[str, Any]] = {
                sample.algorithm: {
                    "hypervolume": rounded(sample.mean()),
                    "size": median(sample.sizes),
                    "runs": len(sample.seeds),
                }
                for sample in result.samples
            }
            entries[TUNED]["absolute_epsilon"] = epsilon
            for control in CONTROLS:
                entries[control]["against_tuned"] = result.wins(control, TUNED)
            entries["cogde"]["against_sized"] = result.wins("cogde", "sized")
            summary.setdefault(optimiser, {})[instance.case.label] = entries
        return summary

    def _pairs(self, instances: Sequence[LoadedProblem]) -> list[tuple[str, LoadedProblem]]:
        pairs = [(optimiser, instance) for optimiser in ARCHIVING for instance in instances]
        if borg.is_installed():
            pairs += [(borg.NAME, instance) for instance in instances[: self.borg_problems]]
        return pairs

    def _search(self, experiment: Experiment, optimiser: str) -> SearchOptions:
        return SearchOptions(
            optimiser=_TUNED_WITH.get(optimiser, optimiser),
            size=POP_SIZE,
            budget=self.budget,
            seed=experiment.setup.seed,
        )

    def _plans(
        self, experiment: Experiment, optimiser: str, epsilon: list[float]
    ) -> dict[str, Plan]:
        own = borg.Borg() if optimiser == borg.NAME else None
        seeds = fresh_seeds(experiment.setup.seed, self.borg_runs if own else self.runs)
        options: dict[str, dict[str, Any]] = {TUNED: {"absolute_epsilon": epsilon}}
        options |= {control: {"control": control} for control in CONTROLS}
        return {
            entry: Plan({"algorithm": optimiser, **given}, seeds, own=own)
            for entry, given in options.items()
        }


# fmt: off
FULL = Transfer(
    name="full", runs=30, generations=500, budget=200, borg_problems=10, borg_runs=10,
    problems=(
        ("dtlz2", 3), ("zdt3", 2), ("wfg4", 4), ("wfg6", 5), ("re37", 3),
        ("dtlz7", 3), ("uf2", 2), ("dtlz1", 4), ("wfg2", 3), ("wfg7", 6),
    ),
)
QUICK = Transfer(
    name="quick", runs=10, generations=150, budget=200, borg_problems=1, borg_runs=4,
    problems=FULL.problems[:4],
)
# It leaves out two problems that are not compiled, and so are slow to tune.
MEDIUM = Transfer(
    name="medium", runs=30, generations=150, budget=200, borg_problems=1, borg_runs=4,
    problems=tuple(problem for problem in FULL.problems if problem[0] not in ("re37", "uf2")),
)
# fmt: on
PRESETS = {"quick": QUICK, "medium": MEDIUM, "full": FULL, "paper": FULL}


def render(ours: dict[str, Any], published: dict[str, Any]) -> list[Part]:
    """The tallies with a verdict, and then each problem's hypervolumes and sizes."""
    tests = [("cogde", "against_tuned"), ("sized", "against_tuned"), ("cogde", "against_sized")]
    tallies: list[Row] = [
        [optimiser, *(str(_total(problems.values(), *test)) for test in tests)]
        for optimiser, problems in ours.items()
    ]
    rows: list[Row] = [
        [
            optimiser,
            label,
            entries[TUNED]["runs"],
            *scores(entries.values(), "against_tuned"),
            *(number(entry["size"], ".0f") for entry in entries.values()),
        ]
        for optimiser, problems in ours.items()
        for label, entries in problems.items()
    ]
    return [
        Table(
            "transfer",
            "Wins/ties/losses in hypervolume, with a rank-sum test on each problem. Co-evolved ε "
            f"is the paper's scheme, and searched ε is SizedArchive's. All aim at "
            f"{POP_SIZE} points.",
            [
                "optimiser",
                "co-evolved against tuned",
                "searched against tuned",
                "co-evolved against searched",
            ],
            tallies,
            note=conclusion(ours),
        ),
        Table(
            "transfer-problems",
            "Mean hypervolume in the nominal box, with the test against the tuned ε "
            f"({MARKS_LEGEND}), and the archive's median size. More points give more hypervolume, "
            "so read the two together.",
            [
                "optimiser",
                "problem (k)",
                "runs",
                *_NAMES.values(),
                *(f"size, {name.split()[0]}" for name in _NAMES.values()),
            ],
            rows,
            labels=2,
            note=f"{borg.NAME} is too slow to tune, and takes the ε tuned for eps-nsga2."
            if borg.NAME in ours
            else f"{borg.NAME} is left out, since ema_workbench was not installed.",
        ),
    ]


def conclusion(ours: dict[str, Any]) -> str:
    """How the paper's scheme fares against a tuned ε."""
    pairs = [entries for problems in ours.values() for entries in problems.values()]
    record = _total(pairs, "cogde", "against_tuned")
    return (
        f"The paper's co-evolved ε is better than a tuned fixed ε on {record.wins} of {len(pairs)} "
        f"pairs of an optimiser and a problem, worse on {record.losses}, and not significantly "
        f"different on {record.ties}."
    )


def _total(pairs: Iterable[dict[str, Any]], entry: str, test: str) -> Tally:
    return total(entries[entry][test] for entries in pairs)
