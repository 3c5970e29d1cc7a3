"""The survey's entries: each method's parameters, their tuning, and a run's score."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from moea.indicators import graded_hypervolume
from studies.epsilon.space import ARCHIVING
from studies.problems.loading import LoadedProblem
from studies.runs.experiment import Experiment, Plan
from studies.runs.ownership import claim
from tuning import Categorical, Integer, Real, Space
from tuning.execution.evaluator import Evaluator
from tuning.search import search
from tuning.storage.records import Run, Task, config_key
from tuning.tuners import DEFAULT_TUNER

_GRID = {"divisions": Integer(2, 200, log=True)}
#: Each method's parameters. An archive's ε is the problem's nominal box over `divisions`.
PARAMETERS: dict[str, dict[str, Any]] = {
    "cdas": {"dominance_area": Real(0.3, 0.5, digits=3), "normalise": Categorical([False, True])},
    "s-cdas": {},
    "eps-ranking": {"first_rank": Real(0.1, 1.5, digits=2)},
    "pa-eps": _GRID,
    "pbe": _GRID,
    "grea": _GRID,
    "eps-moea": _GRID,
    "eps-nsga2": _GRID,
    "static": _GRID,
    "gde": {},
    "cogde": {},
    "auto": {},
    "frugal": {},
}
#: A point that stands for a search's, to estimate its time.
_TYPICAL = {"divisions": 10}


def cut(front: np.ndarray, size: int, seed: int) -> np.ndarray:
    """At most `size` rows, drawn at random, as Algorithm 4 cuts surplus boxes.

    Hypervolume grows with the number of points, so answers must be of one size. A cut that chose
    well would be scored in place of ε.
    """
    return front[np.random.default_rng(seed).permutation(len(front))[:size]]


@dataclass(frozen=True)
class Contestant:
    """A method on a problem, with `budget` runs to tune its parameters if it has any."""

    experiment: Experiment
    instance: LoadedProblem
    method: str
    budget: int

    def _plan(self, point: dict[str, Any], seeds: Iterable[int]) -> Plan:
        options, problem = dict(point), self.instance.problem
        if self.method in ARCHIVING:
            sides = np.ptp(np.array([problem.ideal, problem.nadir]), axis=0)
            options = {"absolute_epsilon": (sides / point["divisions"]).tolist()}
        config = {"algorithm": self.method, **options}
        return Plan(config, tuple(seeds))

    def draft(self, seeds: Iterable[int]) -> Plan:
        """The runs that are still ahead, or as many like them."""
        if (found := self._stored()) is not None:
            return self._plan(found, seeds)
        return self._plan(self._typical(), [*seeds, *range(self.budget)])

    def tuned(self) -> dict[str, Any]:
        """The point that the default tuner finds, on seeds that no scored run has."""
        if (found := self._stored()) is None:
            label = self.instance.case.label
            own = claim(self.experiment, self._key(), self.method, [self.instance])
            found = search(
                cast(Evaluator, self),
                Space(PARAMETERS[self.method]),
                [label],
                budget=self.budget,
                seed=zlib.crc32(f"{self.experiment.setup.seed} {label}".encode()),
                maximize=True,
                stored=[self._scored(run) for run in own.runs if "score" not in run.config],
                name=own.name,
            ).best
            self.store.put(self._key(), found)
        return dict(found)

    @property
    def store(self) -> Any:
        """With `run`, what a search needs of an evaluator."""
        return self.experiment.store

    def run(self, tasks: Iterable[Task]) -> list[Run]:
        """Run points of the space."""
        return list(map(self._scored, self.experiment.run(list(map(self._task, tasks)))))

    def has(self, task: Task) -> bool:
        """Whether the store holds this run of a point."""
        return self.experiment.evaluator.has(self._task(task))

    def _task(self, task: Task) -> Task:
        point, label, seed = task
        return self._plan(point, ()).key, label, seed

    def _scored(self, run: Run) -> Run:
        """A run with its point, and as cost the graded hypervolume of the answer, cut to N."""
        problem, options = self.instance.problem, run.config
        ideal, nadir = np.array([problem.ideal, problem.nadir]) * problem.signs
        if self.method in ARCHIVING:
            options = {"divisions": round((nadir - ideal)[0] / options["absolute_epsilon"][0])}
        front = self.store.arrays(run)["F"] * problem.signs
        answer = cut(front, self.experiment.setup.pop_size, run.seed)
        point = {name: options[name] for name in PARAMETERS[self.method]}
        volume = graded_hypervolume(answer, ideal, nadir)
        return replace(run, config=point, cost=volume, info={"size": len(front)})

    def _typical(self) -> dict[str, Any]:
        return _TYPICAL if PARAMETERS[self.method] is _GRID else {}

    def _stored(self) -> dict[str, Any] | None:
        return self.store.get(self._key()) if PARAMETERS[self.method] else {}

    def _key(self) -> str:
        revision = self._plan(self._typical(), ()).revision
        what = [self.instance.case.label, self.method, revision, DEFAULT_TUNER, self.budget]
        return "survey search " + config_key(what)
