"""pymoo's algorithms as an `Algorithm`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from moea.algorithms.base import Context, Population
from moea.algorithms.peers.base import FAILED, Peer, as_row
from moea.errors import InputError
from moea.problems.adapters import pymoo_variables


class PymooPeer(Peer):
    """Runs a generation of pymoo's for each of ours."""

    def check(self, n_obj: int, pop_size: int) -> None:
        """Refuse an instance that holds the population of another run."""
        if getattr(self.algorithm, "is_initialized", False):
            raise InputError(f"this {self.name} has been run already; give a new one")

    def evolve(self, context: Context) -> Iterator[Population]:
        """Yield the population together with `opt`."""
        try:
            algorithm = self._set_up(context, constraints=1)
        except AssertionError:  # MOEA/D takes no constraints: an infeasible solution is the worst
            algorithm = self._set_up(context, constraints=0)
        while not algorithm.termination.force_termination:  # as when no offspring is new
            algorithm.next()
            # Not `opt` alone, in which some algorithms keep one solution a direction.
            solutions = algorithm.pop.merge(algorithm.pop, algorithm.opt)
            X, F, violation = solutions.get("X", "F", "violation")
            yield Population(_rows(X, context), F, violation)

    def _set_up(self, context: Context, constraints: int) -> Any:
        from pymoo.core.population import Population as PymooPopulation
        from pymoo.core.problem import Problem

        class Adapted(Problem):
            def _evaluate(self, X: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
                solutions = context.evaluate(_rows(X, context))
                out["F"] = solutions.F
                out["violation"] = solutions.violation
                if constraints:
                    out["G"] = np.minimum(solutions.violation, FAILED)[:, None]
                else:
                    out["F"] = np.where(solutions.violation[:, None] > 0, FAILED, solutions.F)

        algorithm = self.fresh()
        sampling = getattr(getattr(algorithm, "initialization", None), "sampling", None)
        if isinstance(sampling, PymooPopulation):
            # Its objectives may be another problem's, so they are evaluated again.
            algorithm.initialization.sampling = PymooPopulation.new(X=sampling.get("X"))
        variables = self._variables(algorithm, sampling, context)
        problem = Adapted(n_obj=context.n_obj, n_ieq_constr=constraints, **variables)
        # RVEA plans by the budget, and needs two generations for that.
        budget = max(context.evaluation.budget, 2 * (getattr(algorithm, "pop_size", 0) or 0))
        return algorithm.setup(problem, termination=("n_eval", budget), seed=context.seed % 2**32)

    def _variables(self, algorithm: Any, sampling: Any, context: Context) -> dict[str, Any]:
        """The variables, as arguments of pymoo's `Problem`, in the form that its operators take."""
        from pymoo.core.mixed import MixedVariableMating
        from pymoo.operators.sampling.rnd import IntegerRandomSampling

        problem = context.problem
        if isinstance(getattr(algorithm, "mating", None), MixedVariableMating):
            if not (variables := pymoo_variables(problem)):
                raise InputError(
                    f"this {self.name} has operators for mixed variables, which need a pymoo "
                    f"problem with vars; {problem.name} is not one"
                )
            return {"vars": variables}
        # `context.bounds` reach half a step past an integer's, for operators that do not round.
        bounds = problem.bounds if isinstance(sampling, IntegerRandomSampling) else context.bounds
        return {"n_var": problem.n_var, "xl": bounds[:, 0], "xu": bounds[:, 1]}


def _rows(X: np.ndarray, context: Context) -> np.ndarray:
    """pymoo's solutions as rows of numbers within the bounds. Mixed variables come as dicts."""
    problem = context.problem
    if len(X) and isinstance(X[0], dict):
        names = pymoo_variables(problem)
        X = np.array([as_row(problem, (x[name] for name in names)) for x in X])
    return context.clipped(X, f"{problem.name} takes")
