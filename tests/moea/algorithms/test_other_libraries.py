"""Algorithms of Platypus, the EMA Workbench and pymoo find here what they find by themselves."""

import random
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import platypus
import pytest
from platypus import HUX, NSGAII, PM, SBX, SSX, BitFlip, CompoundOperator, GAOperator, Replace
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core import mixed, variable
from pymoo.core.problem import ElementwiseProblem
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.crossover.sbx import SBX as PymooSBX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.pm import PM as PymooPM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import BinaryRandomSampling, IntegerRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem as pymoo_problem

from moea import InputError, as_problem, get_problem, solve

pytestmark = pytest.mark.filterwarnings("ignore:.*is being deprecated:DeprecationWarning")

SEED = 4
REALS = [platypus.Real(0, 1)] * 3
INTEGERS = [platypus.Integer(1, 21)] * 3
CHOICE = platypus.Subset(["a", "bb", "cccc"], 1)
MIXED = [platypus.Real(0, 9), platypus.Integer(-2, 8), platypus.Binary(3), CHOICE]


class Tradeoff(platypus.Problem):
    """A cost, a benefit that is maximised, and two constraints, for any types of variable."""

    def __init__(self, types, offset=0):
        super().__init__(len(types), 2, 2)
        self.types[:] = types
        self.directions[1] = platypus.Direction.MAXIMIZE
        self.constraints[:] = [">=0.1", "<=20"]
        self.offset = offset
        self.calls = 0

    def evaluate(self, solution):
        self.calls += 1
        x = [number(value) for value in solution.variables]
        solution.objectives[:] = [sum(x), 3 * x[0] + x[-1] ** 0.5 - x[1] ** 2 / 9 + self.offset]
        solution.constraints[:] = [x[0], x[1]]


def number(value):
    if not isinstance(value, list):
        return value
    return len(value[0]) if isinstance(value[0], str) else sum(value)


def evaluated(problem, count):
    random.seed(0)
    solutions = [platypus.RandomGenerator().generate(problem) for _ in range(count)]
    for solution in solutions:
        solution.evaluate()
    return solutions


def assert_as_in_platypus(problem, make, as_instance, evaluations=240, given=0):
    """The same front, from as many evaluations as Platypus makes and the ``given`` solutions."""
    ours = make(problem) if as_instance else make
    problem.calls = 0
    random.seed(SEED)
    alone = make(problem)
    alone.run(evaluations)
    front = platypus.nondominated([each for each in alone.result if each.feasible])
    result = solve(problem, ours, evaluations=problem.calls + given, seed=SEED)
    assert set(map(tuple, result.F.tolist())) == {tuple(each.objectives) for each in front}
    assert_true_front(problem, result)
    return alone


def assert_true_front(problem, result):
    assert len(result.F) > 1
    np.testing.assert_array_equal(as_problem(problem).evaluate(result.X), result.F)


@pytest.mark.parametrize("as_instance", [False, True])
def test_generational_borg_through_a_restart(as_instance):
    optimization = pytest.importorskip("ema_workbench.em_framework.optimization")
    make = partial(optimization.GenerationalBorg, epsilons=[0.1, 0.1], population_size=12)
    assert assert_as_in_platypus(Tradeoff(REALS), make, as_instance, 1400).last_restart


@pytest.mark.parametrize("types", [REALS, INTEGERS])
@pytest.mark.parametrize("count", [5, 12])
def test_an_injected_population_with_a_maximised_objective(types, count):
    problem = Tradeoff(types)
    start = evaluated(problem, count)

    def make(problem):
        return NSGAII(problem, 12, generator=platypus.InjectedPopulation(start))

    assert_as_in_platypus(problem, make, as_instance=True, given=count)


@pytest.mark.parametrize("part", ["generator", "archive"])
@pytest.mark.parametrize("types", [REALS, MIXED])
def test_solutions_of_another_model_are_evaluated_again(part, types):
    start = evaluated(Tradeoff(types, offset=1000), 8)
    archive = platypus.Archive()
    archive.extend(start)
    given = archive if part == "archive" else platypus.InjectedPopulation(start)
    algorithm = partial(NSGAII, population_size=8, **{part: given})
    problem = Tradeoff(types)
    result = solve(problem, algorithm, evaluations=len(archive) if part == "archive" else 8)
    np.testing.assert_array_equal(as_problem(problem).evaluate(result.X), result.F)
    best = platypus.nondominated(start)
    assert sorted(result.F[:, 0]) == sorted(each.objectives[0] for each in best)


def combined_variator():
    return pytest.importorskip("ema_workbench.em_framework.optimization").CombinedVariator()


@pytest.mark.parametrize("as_instance", [False, True])
@pytest.mark.parametrize(
    ("types", "variator"),
    [
        (INTEGERS, lambda: GAOperator(HUX(), BitFlip(0.1))),
        (INTEGERS, lambda: None),
        ([platypus.Binary(4)] * 3, lambda: GAOperator(HUX(), BitFlip(0.1))),
        ([CHOICE] * 3, lambda: GAOperator(SSX(), Replace())),
        (MIXED, lambda: CompoundOperator(SBX(), HUX(), SSX(), PM(), BitFlip(), Replace())),
        ([*MIXED[:2], CHOICE], combined_variator),
    ],
)
def test_operators_get_the_types_that_they_are_for(types, variator, as_instance):
    make = partial(NSGAII, population_size=12, variator=variator())
    assert_as_in_platypus(Tradeoff(types), make, as_instance)


@pytest.mark.parametrize(
    "make",
    [
        partial(platypus.EpsMOEA, epsilons=[0.1], population_size=12),
        partial(platypus.GDE3, population_size=12),
        partial(platypus.SPEA2, population_size=12),
        partial(platypus.PESA2, population_size=12),
        partial(platypus.SMPSO, swarm_size=12),
        partial(platypus.OMOPSO, epsilons=[0.1], swarm_size=12),
        platypus.PAES,
    ],
)
def test_each_family_with_a_maximised_objective(make):
    assert_as_in_platypus(Tradeoff(REALS), make, as_instance=False, evaluations=120)


@pytest.mark.parametrize(
    "algorithm",
    [
        partial(NSGAII, population_size=12),
        partial(NSGAII, population_size=12, variator=GAOperator(SBX(), PM())),
        partial(platypus.SMPSO, swarm_size=12),
        partial(platypus.NSGAIII, divisions_outer=11),
        partial(platypus.MOEAD, population_size=12),
    ],
)
def test_what_platypus_itself_cannot_run_gets_real_minimised_values(algorithm):
    problem = Tradeoff(MIXED)
    assert_true_front(problem, solve(problem, algorithm, evaluations=120))


def test_operators_that_change_nothing_end_the_run(monkeypatch):
    monkeypatch.setattr("moea.algorithms.peers.platypus.MAX_UNCHANGED", 100)
    idle = partial(NSGAII, population_size=10, variator=GAOperator(SBX(0.0), PM(0.0)))
    result = solve(Tradeoff(REALS), idle, evaluations=100)
    assert (result.evaluations, result.stopped) == (10, "exhausted")


def test_an_evaluator_with_a_pool_is_left_aside():
    problem = Tradeoff(REALS)
    with ThreadPoolExecutor(1) as pool:
        make = partial(NSGAII, population_size=12, evaluator=platypus.SubmitEvaluator(pool.submit))
        for as_instance in False, True:
            assert_as_in_platypus(problem, make, as_instance, evaluations=48)


class Bolts(ElementwiseProblem):
    def __init__(self, **variables):
        super().__init__(n_obj=2, n_ieq_constr=1, **variables)

    def _evaluate(self, x, out):
        if isinstance(x, dict):
            x = [x["width"], x["bolts"], x["glued"], len(x["wood"])]
        x = np.array(x, dtype=float)
        out["F"] = [x.sum(), -x @ np.arange(1, len(x) + 1) ** 0.5]
        out["G"] = [x[0] - 7]


def mixed_nsga2():
    duplicates = mixed.MixedVariableDuplicateElimination()
    mating = mixed.MixedVariableMating(eliminate_duplicates=duplicates)
    sampling = mixed.MixedVariableSampling()
    return NSGA2(12, sampling=sampling, mating=mating, eliminate_duplicates=duplicates)


def integer_nsga2():
    rounding = {"vtype": float, "repair": RoundingRepair()}
    crossover = PymooSBX(**rounding)
    return NSGA2(12, IntegerRandomSampling(), crossover=crossover, mutation=PymooPM(**rounding))


def binary_nsga2():
    crossover = TwoPointCrossover()
    return NSGA2(12, BinaryRandomSampling(), crossover=crossover, mutation=BitflipMutation())


VARS = {
    "width": variable.Real(bounds=(0, 9)),
    "bolts": variable.Integer(bounds=(1, 9)),
    "glued": variable.Binary(),
    "wood": variable.Choice(options=["oak", "beech"]),
}


@pytest.mark.parametrize(
    ("problem", "make"),
    [
        (Bolts(vars=VARS), mixed_nsga2),
        (Bolts(n_var=4, xl=1, xu=9, vtype=int), integer_nsga2),
        (Bolts(n_var=20, xl=0, xu=1, vtype=bool), binary_nsga2),
    ],
)
def test_pymoos_operators_get_the_types_that_they_are_for(problem, make):
    alone = minimize(problem, make(), ("n_eval", 120), seed=SEED)
    result = solve(problem, make(), evaluations=120, seed=SEED)
    assert set(map(tuple, result.F.tolist())) == set(map(tuple, alone.F.tolist()))
    assert_true_front(problem, result)


def test_a_pymoo_population_of_another_model_is_evaluated_again():
    earlier = minimize(pymoo_problem("zdt2", n_var=4), NSGA2(12), ("n_eval", 24), seed=1)
    problem = pymoo_problem("zdt1", n_var=4)
    alone = minimize(problem, NSGA2(12, earlier.pop.get("X")), ("n_eval", 60), seed=SEED)
    result = solve(problem, NSGA2(12, earlier.pop), evaluations=60, seed=SEED)
    assert sorted(result.F.tolist()) == sorted(alone.F.tolist())
    with pytest.raises(InputError, match="has been run already"):
        solve(problem, earlier.algorithm)


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        (partial(NSGAII, variator=GAOperator(HUX(), BitFlip())), "only variables of type Binary"),
        (partial(NSGAII, variator=platypus.PMX()), "only variables of type Permutation"),
        (platypus.GeneticAlgorithm, "GeneticAlgorithm: .* 3 objectives"),
        (
            partial(NSGAII, generator=platypus.InjectedPopulation(evaluated(Tradeoff(REALS), 1))),
            "a solution with 3 variables, but .* has 12",
        ),
        (mixed_nsga2(), "need a pymoo problem with vars"),
    ],
)
def test_what_does_not_fit_the_problem_is_refused(algorithm, message):
    with pytest.raises(InputError, match=message):
        solve(get_problem("dtlz2"), algorithm, evaluations=200)
