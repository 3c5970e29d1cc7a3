"""A recommended front, how it is cut to one size, and its score."""

from typing import NamedTuple

from benchmarks.tuners.several_costs.tasks import Task
from benchmarks.tuners.tasks import Config

MAX_MEMBERS = 20


class Member(NamedTuple):
    """A configuration, with the mean costs that its tuner saw."""

    config: Config
    costs: list[float]


def capped(front: list[Member], task: Task) -> list[Member]:
    """At most `MAX_MEMBERS`, taken greedily for the hypervolume of the costs that the tuner saw."""
    chosen: list[Member] = []
    others = list(front)
    while others and len(chosen) < MAX_MEMBERS:
        costs = [member.costs for member in chosen]
        volumes = [task.hypervolume([*costs, member.costs]) for member in others]
        chosen.append(others.pop(volumes.index(max(volumes))))
    return chosen


class Scorer:
    """The true hypervolume of fronts. It pays for each configuration's true costs once."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._known: dict[frozenset, list[float]] = {}

    def __call__(self, front: list[Member]) -> float:
        return self._task.hypervolume([self._true_costs(member.config) for member in front])

    def _true_costs(self, config: Config) -> list[float]:
        key = frozenset(config.items())
        if key not in self._known:
            self._known[key] = self._task.true_costs(config).tolist()
        return self._known[key]
