"""What a run keeps of its evaluations for `Result.archive_epsilon`, in bounded memory."""

from collections.abc import Sequence

import numpy as np

from moea.algorithms.base import Population
from moea.archives.evaluated import EvaluatedFront
from moea.problems import Problem
from moea.problems.thresholds import upper_limits

# Past any of these no surrogate is fitted, so only the front is kept.
MOST_EVALUATIONS = 25_000  # bounds the memory that a result holds
_MAX_VARIABLES = 50  # a few hundred centres cannot describe a function of more
_MAX_OBJECTIVES = 10  # trial runs with more are slow


class Record:
    """The front of all evaluations, and every one of them while a surrogate may need them.

    Where the problem has thresholds, only the front within them is kept.
    """

    limits: np.ndarray | None = None  # a record that an earlier version pickled has none
    _maximize: tuple[bool, ...] = ()  # nor this

    def __init__(self, problem: Problem, expected: int = 0) -> None:
        """``expected`` is the number of evaluations to come, if that is known."""
        self.front = EvaluatedFront(problem.n_obj, expected)
        self.bounds = problem.bounds
        self.integer = problem.integer
        self.n_obj = problem.n_obj
        self.limits = upper_limits(problem)
        self._names = tuple(problem.objective_names)
        self._maximize = tuple(map(bool, problem.maximize))
        small = problem.n_var <= _MAX_VARIABLES and problem.n_obj <= _MAX_OBJECTIVES
        keeps_solutions = small and not problem.noisy and expected <= MOST_EVALUATIONS
        keeps_solutions &= not problem.rules  # a surrogate knows nothing of what they rule out
        self._room = MOST_EVALUATIONS if keeps_solutions else 0  # for so many more solutions
        self._batches: list[tuple[bytes, bytes, bytes]] = []

    @classmethod
    def merged(cls, problem: Problem, records: list["Record"]) -> "Record":
        """The front of several runs, and the solutions of as many of them as there is room for."""
        merged = cls(problem)
        for record in records:
            points = record.front.points
            merged.front.add(points, np.zeros(len(points)))
            count = sum(len(np.frombuffer(violation)) for *_, violation in record._batches)
            if count <= merged._room:
                merged._room -= count
                merged._batches += record._batches
        return merged

    def add(self, X: np.ndarray, F: np.ndarray, violation: np.ndarray) -> None:
        """Take solutions, a row each, in arrays of floats. The objectives are minimised."""
        if self.limits is not None:
            inside = (self.limits >= F).all(axis=1)
            self.front.add(F[inside], violation[inside])
            return
        self.front.add(F, violation)
        self._room -= len(X)
        if self._room >= 0:
            self._batches.append((X.tobytes(), F.tobytes(), violation.tobytes()))
        else:
            self._batches.clear()

    def scale_notes(self, epsilon: Sequence[float] | None) -> tuple[str, ...]:
        """Which points were set aside in finding `epsilon`, and whether it overflows an index."""
        from moea.epsilon.scale_notes import scale_notes  # it loads moocore

        if epsilon is None or not self._maximize:
            return ()
        points = self.front.points
        F = np.where(self._maximize, -points, points)
        return scale_notes(F, self._maximize, self._names, epsilon)

    def why_no_solutions(self, evaluations: int) -> str:
        """Why `solutions` gives None after a run of so many evaluations."""
        if evaluations > MOST_EVALUATIONS:
            return f"no surrogate is fitted after more than {MOST_EVALUATIONS:,} evaluations"
        if len(self.bounds) > _MAX_VARIABLES:
            return f"no surrogate is fitted to more than {_MAX_VARIABLES} variables"
        if self.n_obj > _MAX_OBJECTIVES:
            return f"no surrogate is fitted to more than {_MAX_OBJECTIVES} objectives"
        return "no surrogate is fitted to a noisy model, or one with input or linear constraints"

    def solutions(self) -> Population | None:
        """The distinct solutions that have values, in their order; None if they were not kept."""
        if not self._batches:
            return None
        X, F, violation = (np.frombuffer(b"".join(p)) for p in zip(*self._batches, strict=True))
        X = X.reshape(len(violation), len(self.bounds))
        X = np.where(self.integer, np.clip(np.rint(X), *self.bounds.T), X)
        valid = Population(X, F.reshape(len(X), self.n_obj), violation)[np.isfinite(violation)]
        return valid[np.sort(np.unique(valid.X, axis=0, return_index=True)[1])]
