"""What `evaluate` was asked for, and what its stored evaluations say of each design."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import Any, NamedTuple, Self

import moocore
import numpy as np

from moea.evaluation.batch import Evaluated
from moea.problems.outcome import constraint_labels
from studies.results.evaluations import MIXED, as_evaluated
from tuning.errors import InputError
from tuning.jobs.seeds import SEED_LIMIT
from tuning.storage.records import Task, config_key
from tuning.storage.store import Store

EVALUATE = "evaluate"  # the kind of job
PLAN = "plan"  # its note


class Round(NamedTuple):
    """One repeat of one scenario, both counted from 0. Every design gets its seed."""

    scenario: int
    repeat: int
    seed: int


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The evaluations that are wanted, and what a report needs to know. It is plain JSON.

    Attributes:
        designs: A row each, with a category as its index.
        shown: The same rows as the user knows them.
        scenarios: The values of each. Without scenarios there is one, which is empty.
        labels: A name for each scenario.
        numbers: Those that an earlier `evaluate` gave the designs, if it did.
    """

    problem: str
    objectives: list[str]
    maximize: list[bool]
    variables: list[str]
    constraints: list[str] | None
    designs: list[list[float]]
    shown: list[list[Any]]
    scenarios: list[dict[str, Any]]
    labels: list[str]
    repeats: int
    seed: int
    notes: list[str]
    command: str | None
    numbers: list[int] | None = None

    def rounds(self) -> Iterator[Round]:
        """A seed follows from the scenario's values, so that rows may be added or reordered."""
        seen: Counter[str] = Counter()
        first_seeds = []
        for scenario in self.scenarios:
            key = config_key(scenario)
            seen[key] += 1
            digest = sha256(f"{self.seed} {seen[key]} {key}".encode()).digest()
            first_seeds.append(int.from_bytes(digest[:8]))
        for repeat in range(self.repeats):
            for place, first in enumerate(first_seeds):
                yield Round(place, repeat, (first + repeat) % SEED_LIMIT)

    def tasks(self, turn: Round) -> list[Task]:
        """The evaluation of each design in a round."""
        scenario = self.scenarios[turn.scenario]
        return [Task({"x": x, "scenario": scenario}, "", turn.seed) for x in self.designs]


@dataclass(frozen=True, eq=False)
class Robustness:
    """How designs hold up. Each array has a row for each design, in the order given.

    `mean`, `std` and `worst` have a column for each objective, in its own sign. They cover all
    scenarios and repeats, the infeasible ones too, but no evaluation that failed.
    """

    plan: Plan
    rounds: list[Round]
    evaluations: list[list[Evaluated]]  # by design, then by round
    mixed_versions: bool = False

    @classmethod
    def from_store(cls, store: Store) -> Self:
        """The rounds that every design has finished, so that all are judged on the same ones."""
        stored_plan = store.get(PLAN)
        trials = {(config_key(t.task.config), t.task.seed): t for t in store.trials("")}
        rounds, columns = [], []
        if stored_plan:
            plan = Plan(**stored_plan)
            for turn in plan.rounds():
                keys = [(config_key(task.config), task.seed) for task in plan.tasks(turn)]
                if all(key in trials for key in keys):
                    rounds.append(turn)
                    columns.append([as_evaluated(trials[k], len(plan.objectives)) for k in keys])
        if not rounds:
            raise InputError(f"{store.folder} does not yet hold an evaluation of every design")
        by_design = [list(row) for row in zip(*columns, strict=True)]
        return cls(plan, rounds, by_design, bool(store.get(MIXED)))

    @property
    def X(self) -> np.ndarray:
        """The designs. If a variable takes words, this is an array of objects."""
        has_words = any(isinstance(value, str) for x in self.plan.shown for value in x)
        return np.array(self.plan.shown, object if has_words else float)

    @cached_property
    def numbers(self) -> list[int]:
        """Each design's number: the one that it came with, or else its place from 1."""
        return self.plan.numbers or list(range(1, len(self.plan.designs) + 1))

    @cached_property
    def values(self) -> np.ndarray:
        """The objectives by design, evaluation and objective. A failed evaluation is NaN."""
        values = np.array([[each.f for each in row] for row in self.evaluations])
        values[[[bool(failure_of(each)) for each in row] for row in self.evaluations]] = np.nan
        return values

    @cached_property
    def mean(self) -> np.ndarray:
        """The mean, or NaN if every evaluation failed."""
        # Measured from the worst value, so that equal values have exactly that mean.
        return self.worst + self._average(self.values - self.worst[:, None])

    @cached_property
    def std(self) -> np.ndarray:
        """The sample standard deviation, or NaN with fewer than two values."""
        return np.sqrt(self._average((self.values - self.mean[:, None]) ** 2, lost=1))

    @cached_property
    def worst(self) -> np.ndarray:
        """The worst single value. Each objective's may come from another scenario."""
        return np.fmax.reduce(self.values * self._signs, axis=1) * self._signs

    @cached_property
    def failures(self) -> np.ndarray:
        """The number of evaluations that failed, or gave no finite numbers."""
        return np.isnan(self.values[:, :, 0]).sum(axis=1)

    @cached_property
    def feasible(self) -> np.ndarray:
        """The share of evaluations that met all constraints. One that failed did not."""
        return np.array([np.mean(list(map(is_feasible, row))) for row in self.evaluations])

    @cached_property
    def nondominated(self) -> np.ndarray:
        """Whether it is ever feasible, and no design dominates it in the means and that share."""
        marks = np.zeros(len(self.feasible), bool)
        if (candidates := self.feasible > 0).any():
            costs = np.column_stack([self.mean * self._signs, -self.feasible])
            marks[candidates] = moocore.is_nondominated(costs[candidates], keep_weakly=True)
        return marks

    @property
    def constraint_names(self) -> tuple[str, ...]:
        """Unless the problem names its constraints, only the evaluations show their number."""
        details = [each.details for row in self.evaluations for each in row if each.details]
        count = max((len(each.constraints) for each in details), default=0)
        return constraint_labels(self.plan.constraints, count)

    @cached_property
    def notes(self) -> list[str]:
        """What a reader of the numbers must know."""
        plan = self.plan
        notes = list(plan.notes)
        if len(self.rounds) < (wanted := len(plan.scenarios) * plan.repeats):
            notes.append(
                f"The job is unfinished: each design has {len(self.rounds):,} of its {wanted:,} "
                "evaluations."
            )
        if self.mixed_versions:
            notes.append("The evaluations come from several versions of the model or its files.")
        if causes := self.causes():
            notes.append(
                f"{causes.total():,} of the evaluations failed, most often with: "
                f"{causes.most_common(1)[0][0].rstrip('.')}. They count as infeasible. The means "
                "and worst cases leave them out, and so may flatter those designs."
            )
        elif len(self.rounds) > 1 and not self.std.any():
            notes.append("No design's objectives changed from one evaluation to the next.")
        return notes

    def causes(self) -> Counter[str]:
        """How many evaluations failed for each cause."""
        return Counter(filter(None, (failure_of(e) for row in self.evaluations for e in row)))

    def worst_scenarios(self, design: int) -> list[str | None]:
        """For each objective, the label of the scenario in which the design did worst."""
        if not self.plan.scenarios[0] or self.failures[design] == len(self.rounds):
            return [None] * len(self.plan.objectives)
        places = np.nanargmax(self.values[design] * self._signs, axis=0)
        return [self.plan.labels[self.rounds[place].scenario] for place in places]

    def summary(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        plan = self.plan
        designs = [
            {
                "design": self.numbers[i],
                "x": x,
                "mean": self.mean[i],
                "std": self.std[i],
                "worst": self.worst[i],
                "worst_scenario": self.worst_scenarios(i),
                "feasible": self.feasible[i],
                "failures": self.failures[i],
                "nondominated": self.nondominated[i],
            }
            for i, x in enumerate(plan.shown)
        ]
        return {
            "problem": plan.problem,
            "objectives": plan.objectives,
            "maximize": plan.maximize,
            "variables": plan.variables,
            "scenarios": len(plan.scenarios) if plan.scenarios[0] else 0,
            "repeats": plan.repeats,
            "seed": plan.seed,
            "evaluations": len(designs) * len(self.rounds),
            "failures": self.causes(),
            "designs": designs,
            "notes": self.notes,
        }

    @property
    def _signs(self) -> np.ndarray:
        return np.where(self.plan.maximize, -1.0, 1.0)

    def _average(self, terms: np.ndarray, lost: int = 0) -> np.ndarray:
        """Over the evaluations that worked, less the degrees of freedom that are `lost`."""
        count = len(self.rounds) - self.failures[:, None] - lost
        return np.nansum(terms, axis=1) / np.where(count > 0, count, np.nan)


def failure_of(made: Evaluated) -> str | None:
    """Why an evaluation has no result, if it has none."""
    if made.failure:
        return made.failure.cause
    return None if all(map(math.isfinite, made.f)) else "NaN or infinite"


def is_feasible(made: Evaluated) -> bool:
    """Whether an evaluation worked and met all constraints."""
    return made.violation == 0 and not failure_of(made)
