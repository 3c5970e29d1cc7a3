"""The survey's entries: each method's parameters, their tuning, and a run's score."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from moea.indicators import graded_hypervolume
from studies.epsilon.space import ARCHIVING
from studies.problems.loading import LoadedProblem
from studies.runs.experiment import Experiment, Plan
from studies.runs.ownership import search_name
from tuning import Categorical, Integer, Real, Space
from tuning.search import search
from tuning.search.tuner_search import Scoring
from tuning.storage.records import Config, Run, config_key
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
    "nsga2": {},
    "ibea": {},
}
#: These are no ways of setting ε: crowding or an indicator decides which solutions they keep.
YARDSTICKS = ("nsga2", "ibea", "auto", "frugal")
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

    def plan(self, point: dict[str, Any], seeds: Iterable[int]) -> Plan:
        """The runs of a point of its space."""
        options, problem = dict(point), self.instance.problem
        if self.method in ARCHIVING:
            sides = np.ptp(np.array([problem.ideal, problem.nadir]), axis=0)
            options = {"absolute_epsilon": (sides / point["divisions"]).tolist()}
        config = {"algorithm": self.method, **options}
        return Plan(config, tuple(seeds))

    def draft(self, seeds: Iterable[int]) -> Plan:
        """The runs that are still ahead, or as many like them."""
        if (found := self._stored()) is not None:
            return self.plan(found, seeds)
        return self.plan(self._typical(), [*seeds, *range(self.budget)])

    def tuned(self) -> dict[str, Any]:
        """The point that the default tuner finds, on seeds that no scored run has."""
        if (found := self._stored()) is None:
            label = self.instance.case.label
            scoring = _CutScoring(self)
            found = search(
                self.experiment.loop,
                scoring.space,
                [label],
                budget=self.budget,
                seed=zlib.crc32(f"{self.experiment.setup.seed} {label}".encode()),
                maximize=True,
                name=search_name(self.experiment.store, self._key()),
                scoring=scoring,
            ).best
            self.experiment.store.put(self._key(), found)
        return dict(found)

    def scored_runs(self, seeds: Iterable[int]) -> list[Run]:
        """The tuned method's runs, with their scores as costs."""
        point = self.tuned()
        runs = self.experiment.loop.run(self.plan(point, seeds).tasks(self.instance))
        scoring = _CutScoring(self)
        return [scoring.scored(run, point) for run in runs]

    def _typical(self) -> dict[str, Any]:
        return _TYPICAL if PARAMETERS[self.method] is _GRID else {}

    def _stored(self) -> dict[str, Any] | None:
        return self.experiment.store.get(self._key()) if PARAMETERS[self.method] else {}

    def _key(self) -> str:
        revision = self.plan(self._typical(), ()).revision
        what = [self.instance.case.label, self.method, revision, DEFAULT_TUNER, self.budget]
        return "survey search " + config_key(what)


class _CutScoring(Scoring):
    """A point's cost is the graded hypervolume of the answer, cut to the population's size."""

    def __init__(self, contestant: Contestant) -> None:
        parameters = PARAMETERS[contestant.method]
        super().__init__(Space(parameters or _GRID))  # a method with none is never searched
        self._contestant = contestant
        self._problem = problem = contestant.instance.problem
        self._ideal, self._nadir = np.array([problem.ideal, problem.nadir]) * problem.signs

    def config(self, point: Config, instance: str) -> Config:
        return self._contestant.plan(point, ()).key

    def scored(self, run: Run, point: Config) -> Run:
        experiment = self._contestant.experiment
        run = experiment.checked(run)
        front = experiment.store.arrays(run)["F"] * self._problem.signs
        answer = cut(front, experiment.setup.pop_size, run.seed)
        volume = graded_hypervolume(answer, self._ideal, self._nadir)
        return replace(run, config=point, cost=volume, info={"size": len(front)})

    def point(self, run: Run) -> Config | None:
        options = run.config
        if "score" in options:  # a run of a search for ε
            return None
        if self._contestant.method in ARCHIVING:
            side = (self._nadir - self._ideal)[0]
            options = {"divisions": round(side / options["absolute_epsilon"][0])}
        return {name: options[name] for name in self.space.names}
