"""pymoo's and Platypus's algorithms as an `Algorithm`. They keep their own population size."""

import copy
import functools
import inspect
import random
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np

from moea.algorithms.base import Algorithm, Context, Population
from moea.errors import InputError

_FAILED = 1e30  # stands for an infinite violation, which their arithmetic does not survive


def as_peer(algorithm: Any) -> Algorithm | None:
    """Wrap an instance, class or `functools.partial` of either library; None for anything else."""
    maker = algorithm.func if isinstance(algorithm, functools.partial) else algorithm
    kind = maker if inspect.isclass(maker) else type(maker)
    bases = {(base.__module__.partition(".")[0], base.__name__) for base in kind.__mro__}
    for library, wrapper in ("pymoo", _Pymoo), ("platypus", _Platypus):
        if (library, "Algorithm") in bases:
            return wrapper(algorithm, kind.__name__)
    return None


class _Peer(Algorithm):
    def __init__(self, algorithm: Any, name: str) -> None:
        self.algorithm, self.name = algorithm, name

    def _fresh(self, *problem: Any) -> Any:
        """An instance for one run. One that was made for another problem gets this one."""
        if not callable(self.algorithm):
            swap = {id(self.algorithm.problem): problem[0]} if problem else {}
            return copy.deepcopy(self.algorithm, swap)
        try:
            return copy.deepcopy(self.algorithm)(*problem)
        except TypeError as error:
            raise InputError(f"give an instance of {self.name}: {error}") from None


class _Pymoo(_Peer):
    def evolve(self, context: Context) -> Iterator[Population]:
        from pymoo.core.problem import Problem

        class Adapted(Problem):
            def _evaluate(self, X: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
                solutions = context.evaluate(X)
                out["F"], out["violation"] = solutions.F, solutions.violation
                if self.n_ieq_constr:
                    out["G"] = np.minimum(solutions.violation, _FAILED)[:, None]
                else:
                    out["F"] = np.where(solutions.violation[:, None] > 0, _FAILED, solutions.F)

        def set_up(constraints: int) -> Any:
            low, high = context.bounds.T
            problem = Adapted(len(low), context.n_obj, constraints, xl=low, xu=high)
            fresh = self._fresh()  # RVEA plans by the budget, and needs two generations for that
            budget = max(context.evaluation.budget, 2 * (getattr(fresh, "pop_size", 0) or 0))
            return fresh.setup(problem, termination=("n_eval", budget), seed=context.seed % 2**32)

        try:
            algorithm = set_up(1)
        except AssertionError:  # MOEA/D takes no constraints: an infeasible solution is the worst
            algorithm = set_up(0)
        while not algorithm.termination.force_termination:  # as when no offspring is new
            algorithm.next()
            # Not `opt` alone, in which some algorithms keep one solution a direction.
            solutions = algorithm.pop.merge(algorithm.pop, algorithm.opt)
            X, F, violation = solutions.get("X", "F", "violation")
            yield Population(X.astype(float).clip(*context.bounds.T), F, violation)


class _Platypus(_Peer):
    def check(self, n_obj: int, pop_size: int) -> None:
        if getattr(self.algorithm, "nfe", 0):
            raise InputError(f"this {self.name} has been run already; give a new one")

    def evolve(self, context: Context) -> Iterator[Population]:
        import platypus

        def evaluate_all(jobs: list[Any]) -> list[Any]:
            X = np.reshape([job.solution.variables[:] for job in jobs], (-1, problem.nvars))
            solutions = context.evaluate(X)
            for job, f, excess in zip(jobs, solutions.F.tolist(), solutions.violation, strict=True):
                own = job.solution
                own.objectives[:], own.feasible, own.evaluated = f, not excess, True
                own.constraints[0] = own.constraint_violation = min(float(excess), _FAILED)
            return jobs

        problem = platypus.Problem(len(context.bounds), context.n_obj, 1)
        problem.types[:] = [platypus.Real(*pair) for pair in context.bounds.tolist()]
        users = random.getstate()  # Platypus draws from the global generator
        random.seed(context.seed)
        try:
            algorithm = self._fresh(problem)
            for layer in _layers(algorithm):
                layer.evaluator = SimpleNamespace(evaluate_all=evaluate_all)
            extensions = algorithm._extensions  # `run` cannot pause, so its loop is here
            for extension in extensions:
                extension.start_run(algorithm)
            while True:
                stop = context.evaluation.count + context.pop_size
                while context.evaluation.count < min(stop, context.evaluation.budget):
                    for extension in extensions:
                        extension.pre_step(algorithm)
                    algorithm.step()
                    for extension in extensions:
                        extension.post_step(algorithm)
                found = list(algorithm.result)
                yield Population(
                    np.reshape([s.variables[:] for s in found], (-1, problem.nvars)),
                    np.reshape([s.objectives[:] for s in found], (-1, problem.nobjs)),
                    np.array([s.constraint_violation for s in found]),
                )
        finally:
            random.setstate(users)


def _layers(algorithm: Any) -> list[Any]:
    """A Platypus algorithm and those that it wraps, as `GenerationalBorg` wraps an `NSGAII`."""
    layers = [algorithm]
    while (inner := vars(layers[-1]).get("algorithm")) is not None and inner not in layers:
        layers.append(inner)
    return layers
