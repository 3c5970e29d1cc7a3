"""The results of several seeds as one."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import moocore
import numpy as np

from moea import Problem, Result
from moea.epsilon.record import Record
from moea.problems.thresholds import are_met, of_interest
from moea.result import History


@dataclass(frozen=True, eq=False, kw_only=True)
class MergedResult(Result):
    """The outcome of `solve` with several `runs`: the solutions that no run's front dominates.

    Its counts are sums over the runs. A grid and a history belong to one run, so it has none.

    Attributes:
        seeds: For each row of ``X``, the first seed that found it.
        runs: Each run's own result, by its seed.
    """

    seeds: np.ndarray
    runs: dict[int, Result] = field(repr=False)

    @property
    def _run_length(self) -> int:
        """The ε comes from the evaluations of all runs, but is for a run as long as one of them."""
        return max(run.evaluations for run in self.runs.values())


def merge(runs: Mapping[int, Result], problem: Problem, seconds: float) -> MergedResult:
    """Merge the fronts by the rules that give one run its front."""
    results = list(runs.values())
    first = results[0]
    feasible = {seed: run for seed, run in runs.items() if run.feasible}
    parts = list(feasible.values()) or [first]
    X = np.concatenate([run.X for run in parts])
    F = np.concatenate([run.F for run in parts])
    rows = _front_rows(X, F, problem)
    names = max((run.constraint_names for run in results), key=len)

    def joined(name: str, width: int) -> np.ndarray:
        """A run that began from points without constraint values may have no such columns."""
        blocks = [getattr(run, name) for run in parts]
        filled = [b if b.shape[1] == width else np.full((len(b), width), np.nan) for b in blocks]
        return np.concatenate(filled)[rows]

    of_means: dict[str, Any] = {}
    if all(run.samples is not None for run in parts):
        of_means = {
            "samples": np.concatenate([np.asarray(run.samples) for run in parts])[rows],
            "standard_errors": joined("standard_errors", problem.n_obj),
            "constraint_errors": joined("constraint_errors", len(names)),
        }
    info = [each for run in parts for each in run.info]
    closest = [run.closest for run in results if run.closest and not feasible]
    return MergedResult(
        X=X[rows],
        F=F[rows],
        seeds=np.array([seed for seed, run in feasible.items() for _ in run.F], int)[rows],
        runs=dict(runs),
        evaluations=sum(run.evaluations for run in results),
        invalid=sum(run.invalid for run in results),
        repeats=sum(run.repeats for run in results),
        seconds=seconds,
        history=History(np.empty((0, problem.n_obj)), np.empty(0), np.empty(0)),
        divisions=None,
        absolute_epsilon=None,
        size=first.size,
        stopped=min((run.stopped for run in results), key=_urgency),
        failures=dict(sum((Counter(run.failures) for run in results), Counter())),
        first_failure=next((run.first_failure for run in results if run.first_failure), None),
        _record=Record.merged(problem, [run._record for run in results if run._record]),
        _categorical=first._categorical,
        constraint_names=names,
        constraints=joined("constraints", len(names)),
        info=tuple(info[row] for row in rows),
        closest=min(closest, key=lambda each: each.violation, default=None),
        meets_thresholds=are_met(F[rows], problem),
        **of_means,
    )


def _front_rows(X: np.ndarray, F: np.ndarray, problem: Problem) -> np.ndarray:
    if not len(F):
        return np.zeros(0, int)
    minimised = F * problem.signs
    rows = np.flatnonzero(moocore.is_nondominated(minimised, keep_weakly=True))
    rows = rows[of_interest(minimised[rows], problem)]
    _, first = np.unique(problem.to_indices(X[rows]), axis=0, return_index=True)
    return rows[np.sort(first)]


def _urgency(stopped: str) -> int:
    """The runs together have ended for the least ordinary of their reasons."""
    return {"error": 0, "interrupted": 1, "evaluations": 3, "generations": 3}.get(stopped, 2)
