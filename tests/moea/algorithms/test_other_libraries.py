"""Algorithms of Platypus, the EMA Workbench and pymoo find here what they find by themselves."""

import random
from functools import partial

import platypus
import pytest

from moea import solve

pytestmark = pytest.mark.filterwarnings("ignore:.*is being deprecated:DeprecationWarning")


def front(solutions):
    feasible = [solution for solution in solutions if solution.feasible]
    return {tuple(solution.objectives) for solution in platypus.nondominated(feasible)}


def assert_same_front(problem, given, alone, evaluations=200, seed=4):
    """Run ``alone`` in Platypus, and ``given`` here for as many evaluations as that made."""
    calls = []
    evaluate = problem.evaluate
    vars(problem)["evaluate"] = lambda solution: calls.append(evaluate(solution))
    random.seed(seed)
    alone.run(evaluations)
    del problem.evaluate
    result = solve(problem, given, evaluations=len(calls), seed=seed)
    assert result.evaluations == len(calls)
    assert set(map(tuple, result.F.tolist())) == front(alone.result)
    assert len(result.F) > 1


@pytest.mark.parametrize("as_instance", [False, True])
def test_generational_borg(as_instance):
    optimization = pytest.importorskip("ema_workbench.em_framework.optimization")
    problem = platypus.DTLZ2(2, 4)
    make = partial(optimization.GenerationalBorg, epsilons=[0.05, 0.05], population_size=12)
    random.seed(4)  # it draws its first operator when it is made
    alone = make(problem)
    state = random.getstate()
    random.seed(4)
    given = make(problem) if as_instance else make
    calls = []
    evaluate = problem.evaluate
    vars(problem)["evaluate"] = lambda solution: calls.append(evaluate(solution))
    random.seed(4) if as_instance else random.setstate(state)
    alone.run(1500)
    del problem.evaluate
    assert alone.last_restart
    result = solve(problem, given, evaluations=len(calls), seed=4)
    assert set(map(tuple, result.F.tolist())) == front(alone.result)
