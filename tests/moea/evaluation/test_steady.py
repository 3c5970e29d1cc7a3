"""A generation in compiled code gives what its turns give in Python."""

import numba
import numpy as np
import pytest

import moea
from moea.evaluation.steady import SteadyGeneration


@numba.njit
def smooth(x):
    return x[0], -(1 - x[0] + x[1] + x[2])


@numba.njit
def awkward(x):
    """It fails in two ways, and draws only once the search has converged."""
    if 0.5 < x[0] < 0.52:
        raise ValueError("no answer")
    noise = np.random.random() / 100 if x[1] + x[2] < 1e-4 else 0.0  # noqa: NPY002
    return np.array([np.nan if 0.7 < x[0] < 0.72 else x[0], x[0] - x[1] - x[2] + noise])


def own(function):
    return moea.Problem(function, [(0, 1)] * 3, 2, maximize=[False, True], on_error="infeasible")


@pytest.mark.parametrize(
    "problem", [moea.get_problem("dtlz2"), moea.get_problem("wfg4", 2), own(smooth), own(awkward)]
)
def test_the_result_does_not_depend_on_where_the_turns_are_taken(problem, monkeypatch):
    def solve():
        result = moea.solve(
            problem, "eps-moea", absolute_epsilon=0.01, pop_size=21, evaluations=4001, size=20
        )
        solutions = result._record.solutions()
        arrays = result.X, result.F, solutions.X, solutions.F
        return [each.tolist() for each in arrays], result.evaluations, result.failures

    compiled_turns = []
    run_compiled = SteadyGeneration._run_compiled

    def counted(*arguments):
        compiled_turns.append(run_compiled(*arguments))
        return compiled_turns[-1]

    monkeypatch.setattr("moea.evaluation.pace.SLOW", 60)
    monkeypatch.setattr(SteadyGeneration, "_run_compiled", counted)
    found = solve()
    assert sum(compiled_turns) > 100
    monkeypatch.setattr(SteadyGeneration, "_compiled_turns", lambda *_: None)
    assert found == solve()
