"""genoxide's algorithms with our variation, and its compiled copies of our benchmarks."""

from typing import Any

import genoxide
import numpy as np

from moea import Problem


def compiled_problem(problem: Problem) -> Any:
    """The same DTLZ or WFG problem, evaluated in Rust."""
    kind = getattr(genoxide.problems, problem.name.title())
    if "wfg" in problem.name:
        return kind(problem.n_obj, problem.position, problem.n_var - problem.position)
    return kind(problem.n_obj, problem.n_var)


def genoxide_front(
    kind: str, problem: Problem, fitness: Any, seed: int, size: int = 100, evaluations: int = 50_000
) -> np.ndarray:
    """One run of `fitness`, which stands for `problem`."""
    algorithm = getattr(genoxide, kind)(
        genoxide.Real([tuple(pair) for pair in problem.bounds.tolist()]),
        objectives=["minimize"] * problem.n_obj,
        population_size=size,
        crossover=genoxide.SimulatedBinaryCrossover(15),
        mutation=genoxide.PolynomialMutation(20, rate=1 / problem.n_var),
        eliminate_duplicates=False,  # as in ours; the search for them costs time
        seed=seed,
    )
    batch = problem.vectorized and fitness is problem.fn
    return np.asarray(algorithm.run(fitness, evaluations=evaluations, batch=batch).front_objectives)
