import pickle

import moocore
import numpy as np
import pytest
from pymoo.problems import get_problem as pymoo_problem

from moea import InputError, get_problem
from moea.problems import BENCHMARKS

SCALABLE = [*BENCHMARKS, "wfg8", "wfg9"]


def random_points(problem, count):
    unit = np.random.default_rng(problem.n_var).random((count, problem.n_var))
    return unit * problem.bounds[:, 1]


@pytest.mark.parametrize("n_obj", [2, 3, 4, 5, 6, 10])
@pytest.mark.parametrize("name", SCALABLE)
def test_values_agree_with_pymoo(name, n_obj):
    wfg = name.startswith("wfg")
    position = max(4, 2 * (n_obj - 1)) if wfg else None  # pymoo has no WFG with fewer than 4
    ours = get_problem(name, n_obj, position=position)
    theirs = pymoo_problem(name, n_var=ours.n_var, n_obj=n_obj, **({"k": position} if wfg else {}))
    X = np.vstack([random_points(ours, 101), ours.bounds.T])
    X[0, -5:] = 0.3503 * ours.bounds[-5:, 1]  # inside WFG5's narrow basin
    assert np.array_equal(ours.bounds.T, [theirs.xl, theirs.xu])
    np.testing.assert_allclose(ours.evaluate(X), theirs.evaluate(X), rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", SCALABLE)
def test_a_value_does_not_depend_on_the_batch(name):
    problem = get_problem(name, 4)
    X = random_points(problem, 70)
    assert np.array_equal(problem.evaluate(X), [problem.evaluate(x) for x in X])


def test_default_sizes_are_the_papers():
    sizes = [get_problem(name, 5).n_var for name in BENCHMARKS]
    assert sizes == [9, 14, 9, 14, 14, 9, 14] + [28] * 7
    assert get_problem("WFG4", 2).n_var == 22


@pytest.mark.parametrize("n_obj", [2, 3, 4])
@pytest.mark.parametrize("name", BENCHMARKS)
def test_ideal_and_nadir_bound_the_nominal_front(name, n_obj):
    wfg = name.startswith("wfg")
    # Two distance variables: WFG1 needs exactly 0.35, which 0.35 * 2i / 2i is not for every i.
    position = 2 * (n_obj - 1) if name == "wfg6" else 6 if wfg else None
    problem = get_problem(name, n_obj, distance=2, position=position)
    k, rng = problem.position, np.random.default_rng(1)
    levels = [0, 1, *rng.random(3)] if name != "dtlz7" else [0, 0.2, 0.7, 0.8594008566]
    unit = np.full(
        (2000, problem.n_var), 0.35 if wfg else 0.0 if name in ("dtlz6", "dtlz7") else 0.5
    )
    groups = rng.choice(levels, (2000, n_obj - 1))
    unit[:, :k] = np.repeat(groups, k // (n_obj - 1), axis=1)
    if name == "wfg4":
        unit[:, :k] = np.where(unit[:, :k] == 1, 0.35, unit[:, :k])
    elif name == "wfg5":
        unit[:, :k] = np.choose(np.sign(unit[:, :k]).astype(int), [0.35, 0.349])
    elif name == "wfg6":  # half of a group at 1 gives the largest value
        unit[:1000, :k:2] = 0
    F = moocore.filter_dominated(problem.evaluate(unit * problem.bounds[:, 1]))
    np.testing.assert_allclose(F.min(axis=0), problem.ideal, atol=1e-6)
    np.testing.assert_allclose(F.max(axis=0), problem.nadir, atol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"name": "dltz2"}, "Did you mean 'dtlz2'"),
        ({"name": "dtlz2", "n_obj": 1}, "from 2 to 100, got 1"),
        ({"name": "wfg2", "distance": 5}, "even distance, got 5"),
        ({"name": "wfg4", "position": 5}, "multiple of 2, got 5"),
        ({"name": "dtlz1", "position": 5}, "always has 2 position variables"),
    ],
)
def test_bad_sizes_and_names_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        get_problem(**arguments)


@pytest.mark.parametrize("name", SCALABLE)
def test_a_new_name_leaves_the_function_alone(name):
    problem = get_problem(name)
    X = random_points(problem, 5)
    before = problem.evaluate(X)
    for problem.name in ("trial 1", "mine"):
        assert np.array_equal(problem.evaluate(X), before)
        assert np.array_equal(pickle.loads(pickle.dumps(problem)).evaluate(X), before)


@pytest.mark.parametrize("value", [np.nan, np.inf])
@pytest.mark.parametrize("name", SCALABLE)
def test_a_variable_that_is_no_number_gives_none(name, value):
    problem = get_problem(name)
    X = random_points(problem, problem.n_var + 1)
    last = problem.evaluate(X[-1])
    np.fill_diagonal(X[:-1], value)
    F = problem.evaluate(X)
    assert np.isnan(F[:-1]).all()
    assert np.array_equal(F[-1], last)


@pytest.mark.parametrize("name", ["wfg8", "wfg9"])
def test_pymoos_optimal_solutions_lie_on_the_sphere_of_the_nominal_box(name):
    ours = get_problem(name, 3)
    theirs = pymoo_problem(name, n_var=ours.n_var, n_obj=3, k=4)
    X = theirs._positional_to_optimal(np.random.default_rng(1).random((20, 4)))
    radii = np.linalg.norm((ours.evaluate(X) - ours.ideal) / ours.nadir, axis=1)
    assert radii == pytest.approx(1, abs=1e-6)
