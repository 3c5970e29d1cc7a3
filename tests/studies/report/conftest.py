import numpy as np
import pytest

from studies.results import Box, Case, Comparison, MedianRun, Provenance, Sample


def synthetic(problems, algorithms, runs=12, generations=40, points=12, gap=0.02):
    """A comparison in which each algorithm is `gap` worse than the one before it."""
    rng = np.random.default_rng(0)
    cases = tuple(
        Case(name, m, tuple(f"f{j + 1}" for j in range(m)), (False,) * m) for name, m in problems
    )
    samples = []
    for case in cases:
        for place, name in enumerate(algorithms):
            F = np.abs(rng.normal(size=(points, case.n_obj)))
            F /= np.linalg.norm(F, axis=1, keepdims=True)
            steps = rng.integers(-1, 2, (generations, case.n_obj)).cumsum(axis=0)
            divisions = 2.0 + np.abs(8 + steps)
            divisions[: 5 if place < 4 else None] = np.nan
            values = {
                "hypervolume": tuple(rng.normal(0.6 - gap * place, 0.005, runs).tolist()),
                "seconds": (0.03 * (place + 1),) * runs,
            }
            median = MedianRun(1, F, divisions, divisions[:, 0], divisions[:, 0])
            seeds, counts = tuple(range(101, 101 + runs)), ((points,) * runs, (0,) * runs)
            samples.append(Sample(case, name, {"algorithm": "gde"}, seeds, values, *counts, median))
    boxes = {case: Box((0.0,) * case.n_obj, (1.0,) * case.n_obj, "shared") for case in cases}
    origin = Provenance("epstune compare dtlz", 7, points, generations, {"numpy": "2.9"})
    return Comparison(cases, tuple(algorithms), tuple(samples), boxes, {}, 0.05, False, (), origin)


@pytest.fixture(scope="session")
def comparison():
    return synthetic
