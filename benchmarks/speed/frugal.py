"""`frugal`'s own processor time per evaluation, early and late in a run, beside pymoo's NSGA-II.

python -m benchmarks.speed.frugal
"""

import time

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from benchmarks.common import ForPymoo, machine, print_table
from moea import Problem, get_problem, solve

STAGES = (0, 100, 1000, 4000, 8000)
PROBLEMS = (
    get_problem("zdt1"),
    get_problem("cre31"),
    get_problem("dtlz2", 5),
    get_problem("dtlz2", 10, distance=191),
)


def ours(problem: Problem) -> np.ndarray:
    """Milliseconds per evaluation in each stage: the time between the model's calls."""
    counts, seconds, left = [0], [0.0], [0.0]

    def timed(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        seconds.append(seconds[-1] + time.process_time() - left[0])
        counts.append(counts[-1] + len(X))
        answer = problem.assess(X)
        left[0] = time.process_time()
        return answer

    left[0] = time.process_time()
    watched = Problem(timed, problem.bounds, problem.n_obj, constraints=True, vectorized=True)
    solve(watched, "frugal", evaluations=STAGES[-1])
    return 1000 * np.diff(np.interp(STAGES, counts, seconds)) / np.diff(STAGES)


def row(problem: Problem) -> list[str]:
    solve(problem, "frugal", evaluations=40)  # loads the libraries and kernels
    started = time.process_time()
    minimize(ForPymoo(problem), NSGA2(), ("n_eval", 1000), seed=1)
    peer, stages = time.process_time() - started, ours(problem)
    size = f"{problem.name}, {problem.n_var} variables, {problem.n_obj} objectives"
    return [size, *(f"{ms:.2f}" for ms in stages), f"{stages[-1] / peer:.1f}"]


if __name__ == "__main__":
    print(machine())
    header = [f"to {end:,}" for end in STAGES[1:]]
    print_table(["ms per evaluation", *header, "the last, over pymoo's"], map(row, PROBLEMS))
