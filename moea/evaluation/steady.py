"""The evaluations of a steady-state algorithm, with a whole generation in one compiled call.

Such an algorithm takes turns: it evaluates a few children, and makes a step. From Python, a turn
costs more than a cheap problem does. The result is the same either way.
"""

from collections.abc import Callable
from time import perf_counter

import numpy as np

from moea._kernels.calling import Callee, call, callee
from moea._kernels.jit import bind, kernel
from moea._kernels.rows import into_columns
from moea._kernels.simd import copy
from moea.evaluation.buffers import LARGEST, Evaluation
from moea.problems.benchmark import Benchmark


@kernel
def _take_turns(
    evaluate: Callee,
    step: Callee,
    X: np.ndarray,
    F: np.ndarray,
    start: int,
    log_X: np.ndarray,
    log_F: np.ndarray,
    turns: int,
) -> int:
    """Return the number of turns before an evaluation raised. The logs, if not empty, get all."""
    children = X.shape[0]
    for turn in range(turns):
        if not call(evaluate):
            return turn
        if log_X.shape[0]:
            copy(log_X, turn * X.size, X, 0, X.size)
            for child in range(children):
                for m in range(F.shape[0]):
                    log_F[turn * children + child, m] = F[m, start + child]
        call(step)
    return turns


class SteadyGeneration:
    """So many `turns`, each of which evaluates ``X`` into the columns of ``F`` from ``start``.

    They run in compiled code for a benchmark, and for a cheap `numba.njit` function of real
    variables with no constraints. A turn in which that fails or draws is left to Python.
    """

    def __init__(
        self,
        evaluation: Evaluation,
        X: np.ndarray,
        F: np.ndarray,
        violation: np.ndarray,
        start: int,
        turns: int,
    ) -> None:
        self._evaluation = evaluation
        self._buffers = X, F, start
        self._turns = turns
        self._evaluate = evaluation.bind(X, F, violation, start)
        self._size = turns * len(X)
        rows = self._size if evaluation.observer else 0
        self._log_X = np.empty((rows, X.shape[1]))
        self._log_F = np.empty((rows, evaluation.n_obj))
        self._step: Callable[[], object] | None = None
        self._compiled: Callable[[int], int] | None = None

    def run(self, step: Callable[[], object]) -> None:
        """Take the turns. ``step`` is a bound kernel, which sets the children's violations to 0."""
        turns = self._turns
        if compiled := self._compiled_turns(step):
            turns -= self._run_compiled(compiled)
        for _ in range(turns):
            self._evaluate()
            step()

    def _run_compiled(self, compiled: Callable[[int], int]) -> int:
        evaluation = self._evaluation
        children = len(self._buffers[0])
        affordable = max(evaluation.budget - evaluation.count, 0) // children
        started = perf_counter()
        turns = compiled(min(self._turns, affordable))
        if made := turns * children:
            evaluation.model.pace.count(made, perf_counter() - started)
            evaluation.count += made
            if evaluation.observer:
                evaluation.observer(self._log_X[:made], self._log_F[:made], np.zeros(made))
        return turns

    def _compiled_turns(self, step: Callable[[], object]) -> Callable[[int], int] | None:
        evaluation = self._evaluation
        if not isinstance(evaluation.problem, Benchmark):
            model = evaluation.model
            # A run that stores its slow evaluations must time each one.
            if model.keep or not model.needs_no_care(evaluation.count, self._size):
                return None
        if step is not self._step:
            self._step = step
            self._compiled = None
            if evaluate := self._compiled_evaluation():
                callees = callee(evaluate), callee(step)
                logs = self._log_X, self._log_F
                self._compiled = bind(_take_turns, *callees, *self._buffers, *logs, later=1)
        return self._compiled

    def _compiled_evaluation(self) -> Callable[[], object] | None:
        problem = self._evaluation.problem
        X, F, start = self._buffers
        if isinstance(problem, Benchmark):
            return problem.bind(X, F, start)
        if problem.vectorized or problem.constraints or problem.equalities or problem.integer.any():
            return None
        if problem.rules:
            return None
        return into_columns(problem.fn, X, problem.signs, LARGEST, F, start)
