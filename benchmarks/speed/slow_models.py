"""The speed of `solve` on users' models. It fills the table in docs/guide/slow-models.md.

python -m benchmarks.speed.slow_models [CHECKOUT]

With the path of another checkout, cheap runs are timed against that version too.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CHEAP = """
import json, time
import numpy as np
from moea import Problem, get_problem, solve

bounds = [(0, 1)] * 10
plain = Problem(lambda x: (x[0], 1 - x[0] + x[1]), bounds, 2)
rows = Problem(lambda X: np.stack([X[:, 0], 1 - X[:, 0] + X[:, 1]], 1), bounds, 2, vectorized=True)
cases = {
    "dtlz2, gde": (get_problem("dtlz2"), "gde", 500),
    "a function of a microsecond, gde": (plain, "gde", 200),
    "the same, vectorized": (rows, "gde", 500),
    "the same, moead": (plain, "moead", 40),
}
seconds = {}
for name, (problem, algorithm, generations) in cases.items():
    times = []
    for _ in range(7):
        started = time.process_time()
        solve(problem, algorithm, generations=generations)
        times.append(time.process_time() - started)
    seconds[name] = min(times)
print(json.dumps(seconds))
"""


def cheap(checkout):
    environment = os.environ | {"PYTHONPATH": str(Path(checkout).resolve())}
    command = [sys.executable, "-P", "-c", CHEAP]
    return json.loads(subprocess.check_output(command, env=environment))


def sleepy(x):
    time.sleep(0.1)
    return x[0], 1 - x[0] ** 0.5 + x[1]


def slow(algorithm, jobs):
    import moea
    import studies

    problem = moea.Problem(sleepy, [(0, 1)] * 2, 2)
    with tempfile.TemporaryDirectory() as out:
        return studies.solve(problem, algorithm, pop_size=20, evaluations=100, jobs=jobs, out=out)


if __name__ == "__main__":
    if sys.argv[1:]:
        ours, theirs = cheap(Path(__file__).parents[2]), cheap(sys.argv[1])
        for name, seconds in ours.items():
            print(
                f"| {name} | {seconds:.3f} s | {seconds / theirs[name]:.2f} of the other's time |"
            )
    for algorithm in "auto", "frugal":
        one, two = slow(algorithm, 1).seconds, slow(algorithm, 2).seconds
        print(f"| {algorithm} | {one:.1f} s | {two:.1f} s | {one / two:.2f} |")
