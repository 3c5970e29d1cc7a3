"""NSGA-II against pymoo's, and IBEA against Platypus's with the additive ε indicator."""

import numpy as np
import platypus
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.core.problem import Problem as PymooProblem

from moea import Ibea, Nsga2, get_problem, solve
from moea._kernels.rng import new_state
from moea.indicators import hypervolume
from moea.operators.survival import Generation

SIZE = 30


def cloud(seed):
    """Parents and children in several fronts, with objectives of unlike scales."""
    rng = np.random.default_rng(seed)
    F = rng.dirichlet(np.ones(2 + seed), 2 * SIZE) * (1 + 0.5 * rng.random((2 * SIZE, 1)))
    return F * 10.0 ** np.arange(F.shape[1]) - 3


def survivors(algorithm, F):
    both = Generation(SIZE, 1, F.shape[1])
    both.F[:, : len(F)] = F.T
    return algorithm.ranking(both, new_state(1))(len(F))[:SIZE].tolist()


class AdditiveEpsilon(platypus.core.FitnessEvaluator):
    def calculate_indicator(self, one, other):
        return max(np.subtract(one.normalized_objectives, other.normalized_objectives))


@pytest.mark.parametrize("seed", range(4))
def test_nsga2_keeps_what_pymoo_keeps(seed):
    F = cloud(seed)
    problem, population = PymooProblem(n_var=1, n_obj=F.shape[1]), Population.new(F=F)
    theirs = NSGA2().survival.do(problem, population, n_survive=SIZE).get("F")
    assert sorted(F[survivors(Nsga2(), F)].tolist()) == sorted(theirs.tolist())


@pytest.mark.parametrize("count", [SIZE - 7, SIZE + 5, 2 * SIZE])
@pytest.mark.parametrize("seed", range(4))
def test_ibea_keeps_what_platypus_keeps_and_in_its_order(seed, count):
    F = cloud(seed)[:count]
    problem = platypus.Problem(1, F.shape[1])
    left = [platypus.Solution(problem) for _ in F]
    for solution, values in zip(left, F, strict=True):
        solution.objectives[:] = values.tolist()
    evaluator = AdditiveEpsilon(kappa=0.05)
    evaluator.evaluate(left)
    while len(left) > SIZE:
        evaluator.remove(left, np.argmax([solution.fitness for solution in left]))
    left.sort(key=lambda solution: solution.fitness)
    assert F[survivors(Ibea(), F)].tolist() == [list(solution.objectives) for solution in left]


@pytest.mark.parametrize("name", ["nsga2", "ibea"])
def test_a_run_is_about_as_good_as_one_of_pymoos_nsga2(name):
    problem = get_problem("dtlz2", 2)
    fronts = [solve(problem, each, generations=50).F for each in (name, NSGA2())]
    ours, theirs = (hypervolume(F, problem.ideal, problem.nadir) for F in fronts)
    assert ours == pytest.approx(theirs, rel=0.02)
