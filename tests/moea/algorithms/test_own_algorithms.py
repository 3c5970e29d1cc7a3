"""Users' algorithms and controls, those of pymoo and Platypus, and the options of all."""

import functools
import random
from dataclasses import dataclass

import numpy as np
import platypus
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize
from scipy import stats

import moea
from moea import InputError, get_problem, solve
from moea.indicators import nondominated

DIRECTIONS = np.array([[k / 9, 1 - k / 9] for k in range(10)])


def counting(**options):
    calls = []

    def model(x):
        calls.append(x)
        return x[0], 1 - x[0] + x[1]

    return moea.Problem(model, [(0, 1)] * 2, 2, **options), calls


@dataclass
class Sampling(moea.Algorithm):
    batch: int = 7

    def evolve(self, context):
        seen = context.evaluate(context.sample(self.batch))
        while True:
            yield seen
            seen += context.evaluate(context.sample(self.batch))


def test_an_own_algorithm_gives_the_front_of_its_last_population_in_own_signs():
    problem, calls = counting(maximize=[False, True], constraints=lambda x: x[1] - 0.5)
    result = solve(problem, Sampling, evaluations=100, batch=9)
    assert len(calls) == result.evaluations == 100 and len(result.history) == 12
    F = problem.evaluate([x for x in calls if x[1] <= 0.5])
    assert np.array_equal(result.F, F[nondominated(F * [1, -1])])


@pytest.mark.parametrize("budget", [1, 19, 20, 75])
@pytest.mark.parametrize(
    "algorithm",
    [
        "gde",
        "auto",
        "moead",
        "hype-sms",
        NSGA2(pop_size=12),
        MOEAD(DIRECTIONS, n_neighbors=4),
        RVEA(DIRECTIONS),
        platypus.NSGAII,
        functools.partial(platypus.EpsMOEA, epsilons=[0.1], population_size=10),
        platypus.SPEA2(platypus.ZDT1(), population_size=10),
    ],
)
def test_every_algorithm_spends_exactly_its_budget(algorithm, budget):
    problem, calls = counting()
    result = solve(problem, algorithm, pop_size=20, evaluations=budget)
    assert len(calls) == result.evaluations == budget and result.invalid == 0
    assert {tuple(x) for x in result.X} <= {tuple(x) for x in calls}
    assert len(result.F) and np.array_equal(result.F, problem.evaluate(result.X))


def test_pymoo_runs_as_it_does_by_itself():
    ours = get_problem("dtlz2")

    class Theirs(PymooProblem):
        def _evaluate(self, X, out):
            out["F"] = ours.evaluate(X)

    alone = minimize(Theirs(12, 3, xl=0, xu=1), NSGA2(pop_size=20), ("n_eval", 200), seed=4)
    result = solve(ours, NSGA2(pop_size=20), evaluations=200, seed=4)
    assert sorted(result.F.tolist()) == sorted(alone.F.tolist())


def test_platypus_runs_as_it_does_by_itself_and_leaves_the_global_generator():
    ours, theirs = get_problem("dtlz2"), platypus.Problem(12, 3)
    theirs.types[:], theirs.function = platypus.Real(0, 1), lambda x: ours.evaluate(x).tolist()
    random.seed(4)
    alone = platypus.EpsNSGAII(theirs, [0.1], population_size=20)
    before = random.getstate()
    result = solve(ours, alone, evaluations=200, seed=4)
    assert random.getstate() == before
    alone.run(200)
    assert sorted(result.F.tolist()) == sorted(s.objectives[:] for s in alone.result)
    with pytest.raises(InputError, match="has been run already"):
        solve(ours, alone)


def test_offspring_of_a_population_are_those_of_its_rows():
    X = np.random.default_rng(0).random((7, 3))
    parents = moea.Population(X, X[:, :2], np.zeros(7))
    bounds = np.array([(0.0, 1.0)] * 3)
    breed = moea.Variation().offspring
    children = breed(parents, bounds, np.random.default_rng(1))
    assert np.array_equal(children, breed(X, bounds, np.random.default_rng(1)))
    assert children.shape == X.shape and not np.array_equal(children, X)
    with pytest.raises(InputError, match=r"rows of 2 variables, got shape \(7, 3\)"):
        breed(parents, bounds[:2], np.random.default_rng(1))


class Constant(moea.Control):
    generations = 0

    def choose_divisions(self, front, size, rng):
        self.generations += 1
        assert len(front) > size == 30 and front.min() == 0 and front.max() == 1
        return [4, 5, 6]


def test_an_own_control_selects_as_static_does_on_the_same_grid():
    run, control = {"pop_size": 30, "generations": 40}, Constant()
    own = solve(get_problem("dtlz2"), moea.EpsilonMoea(control), **run)
    static = solve(get_problem("dtlz2"), "static", divisions=(4, 5, 6), **run)
    assert np.array_equal(own.F, static.F) and own.divisions.tolist() == [4, 5, 6]
    assert control.generations == 0  # the run had a copy


def test_an_object_and_a_name_with_the_same_options_agree():
    problem, variation = get_problem("dtlz2"), moea.Variation(crossover_rate=0.5)
    named = solve(problem, "cogde", epsilon_population=5, crossover_rate=0.5, generations=20)
    built = moea.EpsilonMoea(moea.Cogde(epsilon_population=5), variation)
    assert np.array_equal(named.F, solve(problem, built, generations=20).F)
    assert not np.array_equal(named.F, solve(problem, "cogde", generations=20).F)


@pytest.mark.parametrize("index", [2, 30.5])
def test_other_indices_and_rates_follow_the_formulas(index):
    rng, wide, power = np.random.default_rng(1), np.array([(-1e9, 1e9)] * 50), index + 1
    variation = moea.Variation(
        crossover_rate=1, crossover_index=index, mutation_rate=0, mutation_index=index
    )
    children = variation.offspring(np.repeat([[-1.0] * 50, [1.0] * 50], 100, axis=0), wide, rng)
    spread = np.abs(children[:100][np.abs(children[:100]) != 1])
    assert len(spread) == pytest.approx(2500, rel=0.05)
    fit = stats.kstest(spread, lambda b: np.where(b <= 1, b**power / 2, 1 - b**-power / 2))
    assert fit.pvalue > 0.01

    variation = variation.with_options(crossover_rate=0, mutation_rate=0.3)
    steps = variation.offspring(np.zeros((201, 50)), wide, rng) / 2e9
    assert (steps != 0).mean() == pytest.approx(0.3, abs=0.02)
    fit = stats.kstest(
        np.abs(steps[steps != 0]), lambda d: (1 - (1 - d) ** power) / (1 - 0.5**power)
    )
    assert fit.pvalue > 0.01


def test_ranks_put_feasible_fronts_before_violations():
    F = np.array([[0, 0], [1, 3], [3, 1], [4, 4], [0, 0], [0, 0.0]])
    population = moea.Population(F, F, np.array([2, 0, 0, 0, np.inf, 1]))
    assert population.ranks().tolist() == [3, 0, 0, 1, 4, 2]
    assert population[[0, 4, 5]].ranks().tolist() == [1, 2, 0]


class Returns(moea.Algorithm):
    def evolve(self, context):
        return context.evaluate(context.sample(3))


class NeverYields(moea.Algorithm):
    def evolve(self, context):
        while context.evaluate(context.sample(1)):
            pass
        yield


@pytest.mark.parametrize(
    ("algorithm", "options", "message"),
    [
        (moea.Algorithm(), {}, "must define evolve"),
        (Returns(), {}, "must yield a Population"),
        (NeverYields(), {}, "went on past the budget"),
        (Sampling(), {"bacth": 3}, "Did you mean 'batch'"),
        (platypus.EpsMOEA, {}, "give an instance of EpsMOEA"),
        ("gde", {"crossover_rate": 2}, "crossover_rate must be a number from 0 to 1, got 2"),
        ("gde", {"generations": 5}, "not both"),
    ],
)
def test_mistakes_are_named(algorithm, options, message, monkeypatch):
    monkeypatch.setattr("moea.evaluation.buffers._MOST_REFUSED", 10)
    with pytest.raises(InputError, match=message):
        solve(counting()[0], algorithm, evaluations=10, **options)
