"""The front of a search with several costs, and the race that keeps luck off it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from tuning.tuners.estimates import mean_costs
from tuning.tuners.goal import Costs
from tuning.tuners.request import Key, Pair

if TYPE_CHECKING:
    from tuning.tuners.base import Tuner

# After n runs, a member needs so many times √n of its own. A single winner needs twice that.
_TRUSTED_RUNS = 0.2
_FEWEST_RUNS = 3
_FEW_INSTANCES = 10  # that a member of a deterministic job must finish; twice that for a winner
_HEAD_START = 1.2  # members race to this multiple of what they need, since the need grows


@dataclass(frozen=True)
class Standings:
    """A row for each configuration with a run that worked, and a column for each cost."""

    keys: list[Key]
    runs: np.ndarray
    means: np.ndarray
    errors: np.ndarray


class FrontRace:
    """Keeps every cost of the runs that worked, and says who is on the front and who must race."""

    def __init__(self, tuner: Tuner) -> None:
        self._tuner = tuner
        self._rows: dict[Key, int] = {}
        self._new_runs: list[tuple[float, ...]] = []
        self._runs = np.zeros((0, 2 + tuner.goal.n_costs))  # row, instance, costs
        self._standings: Standings | None = None
        self._pairs: dict[int, list[Pair]] = {}  # that racers share, by instance

    def add(self, key: Key, instance: int, costs: Costs) -> None:
        """Note a run that worked."""
        self._new_runs.append((self._rows.setdefault(key, len(self._rows)), instance, *costs))

    @property
    def standings(self) -> Standings:
        """The estimates from all runs so far."""
        if self._new_runs:
            self._runs = np.vstack([self._runs, self._new_runs])
            self._new_runs = []
            rows = self._runs[:, 0].astype(int)
            _, instances = np.unique(self._runs[:, 1], return_inverse=True)
            columns = [mean_costs(rows, instances, costs) for costs in self._runs[:, 2:].T]
            means, errors = np.transpose(columns, (1, 2, 0))
            runs = np.bincount(rows)
            errors[runs >= self._tuner.most_pairs] = 0
            self._standings = Standings(list(self._rows), runs, means, errors)
        return self._standings or Standings([], np.zeros(0), self._runs[:, 2:], self._runs[:, 2:])

    @property
    def must_finish(self) -> bool:
        """Whether a configuration can have so few runs that it needs all to be recommended."""
        few = _FEW_INSTANCES * (2 if self._tuner.goal.n_objectives == 1 else 1)
        return self._tuner.most_pairs <= few

    @property
    def runs_needed(self) -> int:
        """How many runs a configuration must have to count as raced."""
        factor = _TRUSTED_RUNS * (2 if self._tuner.goal.n_objectives == 1 else 1)
        needed = round(factor * math.sqrt(len(self._runs) + len(self._new_runs)))
        return int(min(max(needed, _FEWEST_RUNS), self._tuner.most_pairs))

    @property
    def runs_wanted(self) -> int:
        """How many runs a configuration gets for as long as it stays on the front."""
        if self.must_finish:
            return self._tuner.n_instances
        return int(min(math.ceil(_HEAD_START * self.runs_needed), self._tuner.most_pairs))

    def cost_range(self, column: int) -> tuple[float, float]:
        """The lowest and highest value of a cost, in the runs behind the standings."""
        costs = self._runs[:, 2 + column]
        return costs.min(), costs.max()

    def rows_of(self, keys: Iterable[Key]) -> np.ndarray:
        """The rows in the standings of those that have one."""
        return np.array([self._rows[key] for key in keys if key in self._rows], dtype=int)

    def members(self, keys: Iterable[Key], standings: Standings) -> list[tuple[Key, Costs]]:
        """The front to recommend: of those that have finished, if they must and one is feasible."""
        rows = self.rows_of(keys)
        finished = rows[standings.runs[rows] >= self._tuner.most_pairs]
        if self.must_finish and self._tuner.goal.within(standings.means[finished]).any():
            rows = finished
        rows = self.raced_front(rows, standings)
        return [(standings.keys[row], tuple(standings.means[row].tolist())) for row in rows]

    def raced_front(self, rows: np.ndarray, standings: Standings) -> np.ndarray:
        """The front of the rows that have the runs needed or, failing that, the most runs."""
        runs = standings.runs[rows]
        return self._front_of(rows[runs >= min(self.runs_needed, runs.max(initial=0))], standings)

    def _front_of(self, rows: np.ndarray, standings: Standings) -> np.ndarray:
        return rows[self._tuner.goal.front(standings.means[rows], standings.errors[rows])]

    def contenders(self) -> list[Key]:
        """Those that seem to be on the front and have no run under way, the most raced first."""
        standings = self.standings
        tuner = self._tuner
        rows = self.rows_of(key for key in self._rows if key not in tuner.failed)
        rows = self._front_of(rows, standings)
        rows = rows[np.argsort(-standings.runs[rows], kind="stable")]
        keys = [standings.keys[row] for row in rows]
        return [key for key in keys if len(tuner.asked[key]) == len(tuner.costs[key])]

    def next_pairs(self, key: Key, wanted: int) -> list[Pair]:
        """New pairs for a racer, on the instances that it has met least. Racers share them."""
        tuner = self._tuner
        asked = tuner.asked.get(key, set())
        visits = Counter(instance for instance, _ in asked)
        while len(self._pairs) < min(tuner.n_instances, len(visits) + wanted):
            self._pairs.setdefault(tuner.new_pair()[0], [])
        pairs: list[Pair] = []
        for _ in range(int(min(wanted, tuner.most_pairs - len(asked)))):
            instance = min(self._pairs, key=visits.__getitem__)
            visits[instance] += 1
            shared = self._pairs[instance]
            for turn in count():
                if turn == len(shared):
                    shared.append((instance, tuner.random_pairs(1)[0][1]))
                if shared[turn] not in asked and shared[turn] not in pairs:
                    pairs.append(shared[turn])
                    break
        return pairs
