"""A function under `numba.njit` is called from compiled code, and gives the same results."""

import numba
import numpy as np
import pytest

from moea import EvaluationError, InputError, Problem, solve

BOUNDS = [(0, 1)] * 3
X = np.random.default_rng(1).random((20, 3))


def scribbles(x):
    x[0] += 1
    return x[:2]


def limited(x):
    return (x[0], 1), [x[1] - 0.5, x[2] - 0.9]


def level(x):
    return x[0] - x[2]


def fussy(x):
    if x[1] > 0.8:
        raise ValueError("too deep")
    return x[0], 1 - x[0] + x[1]


@pytest.mark.parametrize(
    ("fn", "options"), [(scribbles, {}), (limited, {"constraints": True, "equalities": level})]
)
def test_each_form_gives_pythons_values_without_a_call_from_python(fn, options, monkeypatch):
    expected = Problem(fn, BOUNDS, 2, **options).assess(X)
    compiled = {key: numba.njit(f) if callable(f) else f for key, f in options.items()}
    problem = Problem(numba.njit(fn), BOUNDS, 2, **compiled)
    monkeypatch.setattr("moea.problems.calling._call", None)
    monkeypatch.setattr("moea.problems.calling._unconstrained", None)
    before = X.copy()
    for ours, theirs in zip(problem.assess(X), expected, strict=True):
        assert np.array_equal(ours, theirs)
    assert np.array_equal(X, before)


def test_an_exception_costs_one_solution_and_names_it():
    compiled, run = numba.njit(fussy), {"pop_size": 10, "generations": 20}
    ours, theirs = (
        solve(Problem(f, BOUNDS, 2, on_error="infeasible"), "cogde", **run)
        for f in (compiled, fussy)
    )
    assert np.array_equal(ours.X, theirs.X) and ours.invalid == theirs.invalid > 0
    with pytest.raises(EvaluationError, match=r"too deep, at x = \[0.5, 0.9, 0.5\]"):
        Problem(compiled, BOUNDS, 2).evaluate([[0.5] * 3, [0.5, 0.9, 0.5]])


def test_a_plain_function_may_reuse_its_answer_but_not_nest_it():
    answer = [0.0, 0.0]

    def reuses(x):
        answer[:] = x[:2]
        return answer

    assert np.array_equal(Problem(reuses, BOUNDS, 2).evaluate(X), X[:, :2])
    with pytest.raises(InputError, match=r"shape \(2, 1\)"):
        Problem(lambda x: (x[:1], x[1:2]), BOUNDS, 2).evaluate(X)


def noisy(x):
    return x[0] + 0.01 * np.random.random(), 1 - x[0] + x[1]  # noqa: NPY002


def test_a_compiled_function_draws_the_numbers_that_the_plain_one_would():
    compiled, run = numba.njit(noisy), {"pop_size": 10, "generations": 10, "seed": 3}
    plain, first, again = (
        solve(Problem(f, BOUNDS, 2), "cogde", **run).F for f in (noisy, compiled, compiled)
    )
    assert np.array_equal(first, plain) and np.array_equal(again, plain)
