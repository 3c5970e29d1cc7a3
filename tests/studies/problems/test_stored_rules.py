"""Rules in studies: checks of a problem obey them too, and a store notices a changed one."""

import numpy as np
import pytest

import studies
from moea import Problem
from studies.problems.fingerprint import describe
from studies.problems.loading import as_instances

FILE = """
from moea import Problem

def model(x):
    assert x[0] <= x[1] and abs(x.sum() - 1) < 3e-15
    return x[1] + x[2] ** 2, 1 - x[0] - x[2]

problem = Problem(
    model,
    [(0, 1)] * 3,
    2,
    input_constraints=lambda x: [x[0] - x[1]],
    linear_equalities=([[1, 1, 1]], [1]),
)
"""


def limited(limit=0.5, total=1):
    """The limits are data, so the code is the same for all."""
    return Problem(
        lambda x: (x[0], 1 - x[0] + x[1]),
        [(0, 1)] * 3,
        2,
        input_constraints=lambda x: [x[0] - limit],
        linear_equalities=total and ([[1, 1, 1]], [total]),
    )


@pytest.mark.parametrize("asynchronous", [False, True])
def test_a_problem_file_is_solved_and_resumed(tmp_path, asynchronous):
    (tmp_path / "mix.py").write_text(FILE)
    options = {"out": tmp_path / "run", "asynchronous": asynchronous, "isolate": False}
    studies.solve(f"{tmp_path}/mix.py", evaluations=20, **options)
    resumed = studies.solve(f"{tmp_path}/mix.py", evaluations=40, **options)
    assert (resumed.evaluations, resumed.invalid) == (40, 0)
    if not asynchronous:
        straight = studies.solve(f"{tmp_path}/mix.py", evaluations=40, isolate=False)
        assert np.array_equal(resumed.X, straight.X)


@pytest.mark.parametrize(
    ("change", "part"),
    [
        ({"limit": 0.6}, "input constraints"),
        ({"total": 1.1}, "linear equalities"),
        ({"total": None}, "linear equalities"),
    ],
)
def test_a_changed_rule_is_noticed(tmp_path, change, part):
    solving = {"evaluations": 12, "out": tmp_path / "solve", "isolate": False}
    studies.solve(limited(), **solving)
    with pytest.raises(ValueError, match=part):
        studies.solve(limited(**change), **solving)
    comparing = {"runs": 2, "pop_size": 8, "generations": 2, "jobs": 1, "out": tmp_path / "compare"}
    if change == {"limit": 0.6}:
        studies.compare(limited(), "gde,nsga2", **comparing)
        with pytest.raises(ValueError, match=part):
            studies.compare(limited(**change), "gde,nsga2", **comparing)


def test_fingerprints_and_estimates_use_allowed_designs_only():
    calls = []

    def model(x):
        calls.append(x)
        return x[0], 1 - x[0] + x[1]

    problem = Problem(model, [(0, 1)] * 2, 2, input_constraints=lambda x: x[0] - 0.01)
    describe(as_instances(problem)[0])
    assert len(calls) == 6
    assert max(x[0] for x in calls) <= 0.01
