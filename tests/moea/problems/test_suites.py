"""ZDT, UF, RE and CRE, against other libraries' values."""

import pickle

import numpy as np
import platypus
import pytest
from pymoo.problems import get_problem as pymoo_problem

from moea import InputError, get_problem
from moea.problems import BENCHMARKS, PROBLEMS, SUITES

# jMetalPy's values at two points each. It departs from the suite's own programs in RE22, RE23,
# RE33, RE41, RE42 and RE61 (a table, rounding, 3.14 and a sign); there it was set right first.
RE_VALUES = {
    "re21": [
        (1348.46604, 0.0355695518),
        (2121.82735, 0.0248309398),
    ],
    "re22": [
        (20.82, 180.245778),
        (375.45312, 6.67751017),
    ],
    "re23": [
        (770.90582, 1125881.47),
        (185354.672, 0.1433604),
    ],
    "re24": [
        (417.005, 2.21491006),
        (1464.503, 0),
    ],
    "re25": [
        (0.132173742, 1174292.97),
        (25.339685, 8.79098404),
    ],
    "re31": [
        (21.7917449, 23.5616167, 21.6917449),
        (366.649006, 0.577272117, 366.549006),
    ],
    "re32": [
        (0.5538107, 3.1768359, 956346.512),
        (42.9101544, 0.0014453871, 0.71175),
    ],
    "re33": [
        (1.53990978, 6.85514896, 0),
        (1.37467881, 2.0581749, 7.22799359),
    ],
    "re34": [
        (1666.14021, 8.62822224, 0.07952352),
        (1681.61215, 9.13760129, 0.144002547),
    ],
    "re35": [
        (2624.31618, 1414.84533, 116.190958),
        (4860.58838, 877.72284, 0.742091598),
    ],
    "re36": [
        (5.45407692, 18, 0.286910536),
        (5.01071014, 53, 0.222941876),
    ],
    "re37": [
        (0.650713466, 0.20967084, 0.491049847),
        (0.679618992, 0.442194742, 0.598555316),
    ],
    "re41": [
        (18.1184754, 4.3535016, 12.9126865, 7.76253177),
        (28.8668917, 4.06359098, 12.4032795, 2.94227382),
    ],
    "re42": [
        (-762.961494, 4450.57198, 3935.94563, 1.8517928),
        (-969.122654, 10779.3803, 4845.00341, 6.9628269),
    ],
    "re61": [
        (65281.8124, 69.6, 439434.221, 5748050.07, 97498.0011, 2.89992005),
        (74315.4317, 845.76, 891423.705, 6049312.81, 12672.854, 0),
    ],
}
TWINS = {"cre21": "re31", "cre22": "re32", "cre23": "re33", "cre24": "re35", "cre25": "re36"}
TWINS |= {"cre31": "re41", "cre32": "re42", "cre51": "re61"}


def sample(problem, count=40):
    return np.random.default_rng(1).uniform(*problem.bounds.T, (count, problem.n_var))


@pytest.mark.parametrize("name", SUITES["zdt"])
def test_zdt_is_pymoos(name):
    ours, theirs = get_problem(name), pymoo_problem(name)
    np.testing.assert_array_equal(ours.bounds.T, theirs.bounds())
    np.testing.assert_allclose(ours.evaluate(sample(ours)), theirs.evaluate(sample(ours)))
    front = theirs.pareto_front()
    np.testing.assert_allclose([ours.ideal, ours.nadir], [front.min(0), front.max(0)], atol=1e-4)


@pytest.mark.parametrize("name", SUITES["uf"])
def test_uf_is_platypuss(name):
    ours, theirs = get_problem(name), getattr(platypus, name.upper())()
    assert ours.bounds.tolist() == [[kind.min_value, kind.max_value] for kind in theirs.types]
    for x in sample(ours, 10):
        solution = platypus.Solution(theirs)
        solution.variables[:] = x.tolist()
        solution.evaluate()
        np.testing.assert_allclose(ours.evaluate(x), solution.objectives[:])


def test_re91_has_the_known_values_for_known_draws(monkeypatch):
    """The values are those of the suite's own program at the upper bounds, after seed 0."""
    monkeypatch.setattr(np.random, "normal", np.random.RandomState(0).normal)
    problem = get_problem("re91")
    known = [42.689262, 0.300893145, 70.894119, 0.608973756, 0.695717329, 0.776473599]
    known += [0.902893583, 0.870585278, 0.787237987]
    np.testing.assert_allclose(problem.evaluate(problem.bounds[:, 1]), known, rtol=1e-8)
    assert problem.noisy


@pytest.mark.parametrize("name", sorted(set(SUITES["re"]) - {"re91"}))
def test_re_has_the_known_values(name):
    problem = get_problem(name)
    low, high = problem.bounds.T
    X = low + (high - low) * (np.outer([0.03, 0.618], np.arange(1, problem.n_var + 1)) % 1)
    np.testing.assert_allclose(problem.evaluate(X), RE_VALUES[name], rtol=1e-8)


@pytest.mark.parametrize("name", SUITES["cre"])
def test_a_constrained_problems_violation_is_its_twins_last_objective(name):
    problem = get_problem(name)
    F, violation = problem.assess(sample(problem))
    twin = get_problem(TWINS[name]).evaluate(sample(problem))
    np.testing.assert_allclose(np.column_stack([F, violation]), twin)
    assert violation.any()


@pytest.mark.parametrize("name", sorted(set(PROBLEMS) - {*BENCHMARKS, "wfg8", "wfg9"}))
def test_a_problem_has_its_own_size_and_reaches_a_worker(name):
    problem = pickle.loads(pickle.dumps(get_problem(name.upper())))
    assert get_problem(name, problem.n_obj).name == name
    with pytest.raises(InputError, match=f"always has {problem.n_obj} objectives, got 7"):
        get_problem(name, 7)
    with pytest.raises(InputError, match="fixed size"):
        get_problem(name, distance=5)


def test_the_papers_problems_are_still_the_benchmarks():
    assert SUITES["dtlz"] + SUITES["wfg"] == BENCHMARKS
    assert get_problem("wfg1").n_obj == 3
