"""What the items share: the problems, the entries, and the published numbers."""

import json
import zlib
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

from moea.problems import PAPER_SUITES
from studies.epsilon.estimate import Workload
from studies.epsilon.search import search_epsilon
from studies.epsilon.space import SearchOptions
from studies.paper.presets import Preset
from studies.paper.selection import Selection
from studies.problems.loading import LoadedProblem
from studies.results import Comparison
from studies.results.statistics import Tally
from studies.runs.experiment import Experiment, Plan, fresh_seeds
from studies.runs.scores import measure

POP_SIZE = 100
_REPEATS = 10  # the paper's R


@dataclass(frozen=True)
class Tuned:
    """`static` with the ε that `search` finds for `instances`."""

    instances: tuple[LoadedProblem, ...]
    search: SearchOptions


Config = dict[str, Any]
#: For each problem, its labelled entries.
Design = Mapping[LoadedProblem, Mapping[str, Config | Tuned]]
#: Wins, ties and losses by suite and number of objectives, as the paper groups them.
Grouped = dict[str, dict[str, Tally]]


def published_numbers(table: str) -> dict[str, Any]:
    """A table of the paper. Keys "3" to "6" are numbers of objectives."""
    text = files("studies.paper").joinpath("published.json").read_text(encoding="utf-8")
    return dict(json.loads(text)[table])


def algorithm(name: str) -> Config:
    """An algorithm with its defaults."""
    return {"algorithm": name}


def static(divisions: Sequence[int]) -> Config:
    """`static` with given divisions."""
    return {"algorithm": "static", "divisions": list(divisions)}


def cogde(percent: int) -> Config:
    """`cogde` with an ε-population of this share of the population. The default is 10%."""
    size = {} if percent == 10 else {"epsilon_population": POP_SIZE * percent // 100}
    return algorithm("cogde") | size


def grouped_wins(result: Comparison, a: str, b: str) -> Grouped:
    """Wins, ties and losses of `a` against `b`."""
    return {
        suite: {
            str(k): result.wins(
                a,
                b,
                cases=[case for case in result.cases if case.name in names and case.n_obj == k],
            )
            for k in sorted({case.n_obj for case in result.cases})
        }
        for suite, names in PAPER_SUITES.items()
    }


@dataclass(frozen=True)
class Paper:
    """An open experiment with the paper's problems.

    `earlier` has our numbers for each item that the folder already holds at this preset. A table
    that is made in parts keeps those, and adds the `selection`.
    """

    experiment: Experiment
    preset: Preset
    instances: Sequence[LoadedProblem]
    selection: Selection = field(default_factory=Selection)
    earlier: Mapping[str, Any] = field(default_factory=dict)

    def select(self, names: Sequence[str], n_obj: int | None = None) -> tuple[LoadedProblem, ...]:
        """The instances of these names, with any number of objectives or the given one."""
        chosen = (instance for instance in self.instances if instance.case.name in names)
        return tuple(instance for instance in chosen if n_obj in (None, instance.case.n_obj))

    def tuned(self, instances: Sequence[LoadedProblem], method: str, repeat: int = 0) -> Tuned:
        """An entry tuned by one of the methods below. Each `repeat` has a seed of its own."""
        preset = self.preset
        as_published = {"budget": preset.paper_budget, "repeats": _REPEATS, "scale": "linear"}
        methods: dict[str, dict[str, Any]] = {
            "evoca": {"tuner": "evoca", **as_published},
            "evoca-domain": {"tuner": "evoca", "hill_climbing": "domain", **as_published},
            "optuna": {"tuner": "optuna", **as_published},
            "evoca-log": {"tuner": "evoca", "budget": preset.default_budget, "repeats": _REPEATS},
            "default": {"budget": preset.default_budget},
            "single": {"budget": preset.default_budget, "shared": True},
            "short evoca": {"tuner": "evoca", **as_published, "budget": preset.default_budget},
            "short default": {"budget": preset.small_budget},
        }
        # With one seed, all searches would start from the same vectors, and so seem related.
        place = [
            self.experiment.setup.seed,
            repeat,
            *(instance.case.label for instance in instances),
        ]
        seed = zlib.crc32(json.dumps(place).encode())
        return Tuned(tuple(instances), SearchOptions(seed=seed, **methods[method]))

    def plan(self, entry: Config | Tuned) -> Plan:
        """The entry's runs on the fresh seeds that all entries share. It is tuned if need be."""
        seeds = fresh_seeds(self.experiment.setup.seed, self.preset.runs)
        if isinstance(entry, Tuned):
            return search_epsilon(self.experiment, entry.instances, entry.search).plan(seeds)
        return Plan(entry, seeds)

    def compare(self, design: Design, *, fixed_box: bool, spacing: bool = False) -> Comparison:
        """Make the design's runs that are missing, and measure them."""
        tuned = {entry: self.plan(entry) for entry in _searches(design)}
        plans = {
            instance: {
                label: tuned[entry] if isinstance(entry, Tuned) else self.plan(entry)
                for label, entry in entries.items()
            }
            for instance, entries in design.items()
        }
        wanted = ("hypervolume", "spacing") if spacing else ("hypervolume",)
        return measure(self.experiment, plans, fixed_box=fixed_box, wanted=wanted)

    def workload(self, *designs: Design) -> Workload:
        """What `compare` would run for these designs."""
        workload = Workload()
        for design in designs:
            workload.plans += [
                (instance, self.plan(entry))
                for instance, entries in design.items()
                for entry in entries.values()
                if not isinstance(entry, Tuned)
            ]
            workload.searches += [
                (entry.instances, entry.search, uses * self.preset.runs)
                for entry, uses in _searches(design).items()
            ]
        return workload

    def everywhere(
        self, entries: Callable[[LoadedProblem], Mapping[str, Config | Tuned]]
    ) -> Design:
        """A design over all problems."""
        return {instance: entries(instance) for instance in self.instances}


def _searches(design: Design) -> Counter[Tuned]:
    return Counter(
        e for entries in design.values() for e in entries.values() if isinstance(e, Tuned)
    )
