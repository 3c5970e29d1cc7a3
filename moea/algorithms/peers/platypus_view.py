"""A run's problem as a Platypus algorithm sees it."""

from typing import Any

import numpy as np

from moea.algorithms.base import Context, Population
from moea.algorithms.peers.base import FAILED, as_row
from moea.problems.adapters import platypus_values, platypus_variables


class View:
    """The algorithm's problem and evaluator. It translates between solutions and our rows.

    Args:
        types: Those of the user's Platypus problem, or None to show every variable as a real one.
        directed: Whether to show a maximised objective as it is, rather than negated.
    """

    def __init__(self, context: Context, types: list[Any] | None, directed: bool) -> None:
        import platypus

        self._context = context
        self._types = types
        self._signs = context.problem.signs if directed else np.ones(context.n_obj)
        shown = types or [platypus.Real(*pair) for pair in context.bounds.tolist()]
        self.problem = platypus.Problem(len(shown), context.n_obj, 1)
        self.problem.types[:] = shown
        for m in np.flatnonzero(self._signs < 0):
            self.problem.directions[m] = platypus.Direction.MAXIMIZE

    def evaluate_all(self, jobs: list[Any]) -> list[Any]:
        """What Platypus asks of an evaluator."""
        self.evaluate([job.solution for job in jobs])
        return jobs

    def evaluate(self, solutions: list[Any]) -> None:
        """Evaluate solutions in place, out of the run's budget."""
        found = self._context.evaluate(self._rows(solutions))
        objectives = (found.F * self._signs).tolist()
        violations = np.minimum(found.violation, FAILED).tolist()
        for i, solution in enumerate(solutions):
            # As in Platypus, an integer with two codes gets its usual one.
            solution.variables[:] = self._variables(found.X[i])
            solution.objectives[:] = objectives[i]
            solution.constraints[0] = solution.constraint_violation = violations[i]
            solution.feasible = not violations[i]
            solution.evaluated = True

    def adopt(self, solution: Any) -> Any:
        """A solution of any problem as one of this, to be evaluated anew."""
        import platypus

        if solution.problem is self.problem:
            return solution
        values = platypus_values(solution.problem.types[:], solution.variables[:])
        row = self._context.clipped(as_row(self._context.problem, values), "a solution needs")[0]
        adopted = platypus.Solution(self.problem)
        adopted.variables[:] = self._variables(row)
        return adopted

    def population(self, solutions: list[Any]) -> Population:
        """Evaluated solutions as a `Population`."""
        F = np.reshape([each.objectives[:] for each in solutions], (-1, self._context.n_obj))
        violation = np.array([each.constraint_violation for each in solutions])
        return Population(self._rows(solutions), F * self._signs, violation)

    def _rows(self, solutions: list[Any]) -> np.ndarray:
        problem = self._context.problem
        rows = [each.variables[:] for each in solutions]
        if self._types:
            rows = [as_row(problem, platypus_values(self._types, row)) for row in rows]
        return np.reshape(rows, (-1, problem.n_var))

    def _variables(self, row: np.ndarray) -> list[Any]:
        if not self._types:
            return list(row.tolist())
        values = self._context.problem.to_values(self._context.decode(row[None]))[0]
        return platypus_variables(self._types, values.tolist())
