"""Real Platypus runs on our problems, each made once, and models to make them on."""

import hashlib
import random
from pathlib import Path

import numpy as np
import platypus

from moea import Problem

PEERS = {"eps-moea": platypus.EpsMOEA, "eps-nsga2": platypus.EpsNSGAII}


def for_platypus(problem: Problem) -> platypus.Problem:
    """The problem with real variables, and its violation as one constraint."""

    def model(x: list[float]) -> tuple[list[float], list[float]]:
        F, violation = problem.assess(np.array([x]))
        return F[0].tolist(), violation.tolist()

    theirs = platypus.Problem(problem.n_var, problem.n_obj, 1, model)
    theirs.types[:] = [platypus.Real(*pair) for pair in problem.bounds.tolist()]
    theirs.directions[:] = ["maximize" if up else "minimize" for up in problem.maximize]
    theirs.constraints[:] = "<=0"
    return theirs


def platypus_front(
    problem: Problem,
    name: str,
    epsilon: list[float],
    evaluations: int,
    seed: int,
    folder: Path,
    **options: int,
) -> np.ndarray:
    """The feasible archive of a run of Platypus, minimised. `folder` remembers it."""
    run = [
        problem.name,
        problem.n_obj,
        name,
        list(map(float, epsilon)),
        evaluations,
        seed,
        *options.items(),
    ]
    path = folder / f"{hashlib.sha256(repr(run).encode()).hexdigest()[:16]}.npy"
    if not path.exists():
        random.seed(seed)
        algorithm = PEERS[name](for_platypus(problem), list(epsilon), **options)
        algorithm.run(evaluations)
        rows = [solution.objectives[:] for solution in algorithm.result if solution.feasible]
        folder.mkdir(parents=True, exist_ok=True)
        np.save(path, np.reshape(rows, (-1, problem.n_obj)) * problem.signs)
    return np.load(path)


def rescaled(problem: Problem, factors: list[float], shift: float = 0.0) -> Problem:
    """The objectives in other units. A negative factor makes one to maximise."""
    return Problem(
        lambda X: (problem.evaluate(X) + shift) * factors,
        problem.bounds,
        problem.n_obj,
        maximize=[factor < 0 for factor in factors],
        vectorized=True,
        name=f"{problem.name}, rescaled",
    )


def tanaka() -> Problem:
    """Two objectives, and a front that lies on a wavy constraint."""

    def limits(X: np.ndarray) -> np.ndarray:
        x, y = X.T
        wave = 1 + 0.1 * np.cos(16 * np.arctan2(x, y)) - x**2 - y**2
        return np.column_stack([wave, (x - 0.5) ** 2 + (y - 0.5) ** 2 - 0.5])

    return Problem(np.copy, [(0, np.pi)] * 2, 2, constraints=limits, vectorized=True, name="tanaka")
