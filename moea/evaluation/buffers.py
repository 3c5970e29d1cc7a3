"""A problem as the algorithms see it: minimised, real-valued, and written into their buffers."""

import pickle
import random
from collections.abc import Callable

import numpy as np

from moea._kernels.jit import bind, kernel
from moea.errors import InputError
from moea.evaluation.batch import Batch
from moea.evaluation.model import Model
from moea.problems.benchmark import Benchmark
from moea.problems.problem import Problem
from moea.problems.variables import Bounds, Ordinal

LARGEST = 1e300  # beyond it a range could overflow, so such a value counts as infinite
_MOST_REFUSED = 200_000  # calls past the budget; a generation has fewer


@kernel
def take_answers(
    answers: np.ndarray, signs: np.ndarray, F: np.ndarray, violation: np.ndarray, start: int
) -> int:
    """Minimise rows of objectives into the columns of ``F`` from ``start``; count the invalid ones.

    ``violation`` has those of the same columns. An invalid answer's becomes infinite.
    """
    invalid = 0
    for i in range(answers.shape[0]):
        valid = abs(violation[start + i]) < np.inf
        for m in range(signs.size):
            valid &= abs(answers[i, m]) <= LARGEST
        for m in range(signs.size):
            F[m, start + i] = answers[i, m] * signs[m] if valid else 0.0
        if not valid:
            violation[start + i] = np.inf
            invalid += 1
    return invalid


def _generator_states() -> bytes:
    """Python's and NumPy's global generators, in a form that can be compared."""
    return pickle.dumps((random.getstate(), np.random.get_state(legacy=False)))  # noqa: NPY002


class Evaluation:
    """One run's evaluations, which ``model`` makes unless the problem is a compiled benchmark.

    An integer variable is searched as a real one, reaching half a step past its bounds, and is
    rounded for the problem. So small mutations add up, and each value has an equal share.
    """

    def __init__(self, problem: Problem, budget: int, model: Model | None = None) -> None:
        self.problem, self.n_obj = problem, problem.n_obj
        self.model = model or Model(problem, 0, budget)
        #: Evaluates the rows of a batch that are not done. It leaves some if the run stops.
        self.fill: Callable[[Batch], None] = self.model.fill
        self.stopped: str | None = None
        self.error: BaseException | None = None
        self.bounds = problem.bounds + np.outer(problem.integer, (-0.5, 0.5))
        if unordered := [i for i, kind in problem.kinds.items() if not isinstance(kind, Ordinal)]:
            self.bounds = self.bounds.view(Bounds)
            self.bounds.unordered = np.array(sorted(unordered), np.uint32)
        self.can_fail = not isinstance(problem, Benchmark)
        self.budget, self.count, self.invalid, self._refused = budget, 0, 0, 0
        #: Is shown each batch's solutions, a row each, their minimised objectives and violations.
        self.observer: Callable[[np.ndarray, np.ndarray, np.ndarray], None] | None = None
        self._rounds = bool(problem.integer.any())
        self._watched_generators: bytes | None = None
        self._algorithm_draws = False

    def watch_generators(self) -> None:
        """Notice if the algorithm seeds or draws from a global generator before its first batch.

        Platypus's do. They must do without the fast path, which takes numbers from the generators.
        """
        self._watched_generators = _generator_states()

    def stop(self, reason: str) -> None:
        """Take away what is left of the budget, so that the run ends with this generation."""
        self.stopped, self.budget = self.stopped or reason, 0

    def fail(self, error: BaseException) -> None:
        """Stop, and keep an exception to be raised once the front so far has been taken."""
        self.error, self.stopped = self.error or error, None
        self.stop("interrupted" if isinstance(self.error, KeyboardInterrupt) else "error")

    def decode(self, X: np.ndarray) -> np.ndarray:
        """The solutions as the problem takes them: rounded, and repaired if they break a rule."""
        if self.problem.rules:
            return self.problem.rules.repair(X)
        if not self._rounds:
            return X
        rounded = np.clip(np.rint(X), *self.problem.bounds.T) + 0.0  # the sum turns -0 into 0
        return np.where(self.problem.integer, rounded, X)

    def take(
        self, X: np.ndarray, answers: np.ndarray, violation: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Note outcomes that were found elsewhere, without charging them to the budget.

        ``answers`` are in the problem's own signs. Returns them minimised, and the violations.
        """
        columns = np.zeros((self.n_obj, len(X)))
        answers, violation = np.ascontiguousarray(answers), violation.copy()
        self.invalid += bind(take_answers, answers, self.problem.signs, columns, violation, 0)()
        self.can_fail |= bool(violation.any())
        if self.observer:
            self.observer(X, columns.T, violation)
        return columns.T, violation

    def bind(
        self, X: np.ndarray, F: np.ndarray, violation: np.ndarray, start: int
    ) -> Callable[[], None]:
        """A call that evaluates what ``X`` then holds, into the columns of ``F`` from ``start``.

        Solutions past the budget get an infinite violation, so any generation can run to its end.
        """
        size, run = len(X), self._bind(X, F, violation, start)
        observer, made = (
            self.observer,
            (X, F[:, start : start + size].T, violation[start : start + size]),
        )

        def evaluate() -> None:
            if self.count + size <= self.budget:
                run()
                self.count += size
                if observer:
                    observer(*made)
                return
            if (room := max(self.budget - self.count, 0)) > 0:
                self.bind(X[:room], F, violation, start)()
            violation[start + room : start + size], self.can_fail = np.inf, True
            self._refused += not room
            if self._refused > _MOST_REFUSED:
                raise InputError("the algorithm went on past the budget: evolve must yield")

        return evaluate

    def _bind(
        self, X: np.ndarray, F: np.ndarray, violation: np.ndarray, start: int
    ) -> Callable[[], None]:
        if isinstance(self.problem, Benchmark):
            return self.problem.bind(X, F, start)
        values = np.zeros((len(X), self.n_obj))
        violations = violation[start : start + len(X)]
        take = bind(take_answers, values, self.problem.signs, F, violation, start)

        def evaluate() -> None:
            points = self.decode(X)
            if self.problem.rules:  # the algorithm goes on from the repaired solutions
                np.copyto(X, points, where=~self.problem.integer | (np.abs(points - X) >= 0.5))
            missing = 0
            answers = self._first_answers(points)
            if answers is None or len(answers[1]) < len(points):
                batch = self._batch(points, answers)
                answers = batch.F, batch.violation
                missing = int((~batch.done).sum())
            values[:], violations[:] = answers
            self.invalid += take() - missing
            self.count -= missing

        return evaluate

    def _first_answers(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """The fast path: a cheap function's outcomes, usually of all the points."""
        if self._watched_generators:
            self._algorithm_draws = self._watched_generators != _generator_states()
            self._watched_generators = None
        if self._algorithm_draws:
            return None
        try:
            return self.model.at_once(points, self.count)
        except (Exception, KeyboardInterrupt) as error:
            self.fail(error)
            return None

    def _batch(self, points: np.ndarray, first: tuple[np.ndarray, np.ndarray] | None) -> Batch:
        """The points as a batch, evaluated as far as the run gets."""
        batch = Batch(points.copy(), self.count, self.n_obj)
        if first is not None:
            known = len(first[1])
            batch.F[:known], batch.violation[:known] = first
            batch.done[:known] = True
        if self.error is None:
            try:
                self.fill(batch)
            except (Exception, KeyboardInterrupt) as error:
                self.fail(error)
        return batch
