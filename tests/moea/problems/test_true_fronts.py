"""The benchmarks' true fronts, against pymoo's and against the problems themselves."""

import moocore
import numpy as np
import pytest
from pymoo.problems import get_problem as pymoo_problem
from pymoo.util.ref_dirs import get_reference_directions

import moea
from moea.indicators import epsilon_additive, igd
from moea.problems import SUITES
from moea.problems.true_fronts import POINTS, true_front


def front_of(name, n_obj=None):
    return true_front(moea.get_problem(name, n_obj))


def assert_close(ours, theirs, tolerance):
    """Each covers the other, in units of the front's ranges."""
    ours, theirs = (front / np.ptp(ours, axis=0) for front in (ours, theirs))
    assert igd(ours, theirs) < tolerance
    assert igd(theirs, ours) < tolerance


@pytest.mark.parametrize("name", SUITES["zdt"])
def test_zdt_is_pymoos(name):
    assert_close(front_of(name), pymoo_problem(name).pareto_front(2000), 1e-3)


@pytest.mark.parametrize("name", ["dtlz1", "dtlz2", "dtlz3", "dtlz4"])
def test_dtlz_is_pymoos(name):
    directions = get_reference_directions("das-dennis", 3, n_partitions=98)
    assert_close(front_of(name), pymoo_problem(name, n_obj=3).pareto_front(directions), 1e-9)


@pytest.mark.parametrize(
    ("name", "n_obj"),
    [("dtlz5", 2), ("dtlz5", 3), ("dtlz6", 3), ("dtlz7", 2), ("dtlz7", 3), ("wfg3", 2)]
    + [(name, n_obj) for name in ("wfg1", "wfg2", "wfg4", "wfg6") for n_obj in (2, 3)],
)
def test_the_front_is_what_pymoo_makes_of_optimal_designs(name, n_obj):
    """pymoo downloads or searches for these fronts, so its problems evaluate the optimal sets."""
    side = np.linspace(0, 1, 3000 if n_obj == 2 else 100)
    position = np.column_stack([axis.ravel() for axis in np.meshgrid(*[side] * (n_obj - 1))])
    if name.startswith("dtlz"):
        best = np.full((len(position), 4), 0.5 if name == "dtlz5" else 0.0)
        peer = pymoo_problem(name, n_var=n_obj + 3, n_obj=n_obj)
        F = peer.evaluate(np.hstack([position, best]))
    else:
        if name == "wfg1":  # undo its bias
            position = position**50
        elif name == "wfg4":
            position = 0.35 * position
        position = np.repeat(position, 4, axis=1)
        if name == "wfg6":  # its reduction reaches 1 only where a group's values differ
            position[:, ::2] = 0
        k = position.shape[1]
        peer = pymoo_problem(name, n_var=k + 4, n_obj=n_obj, k=k)
        F = peer.evaluate(np.hstack([position, np.full((len(position), 4), 0.35)]) * peer.xu)
        if name == "wfg1":  # the same bias magnifies the rounding of 0.35 into a constant offset
            F -= F.min(axis=0)
    assert_close(front_of(name, n_obj), moocore.filter_dominated(F), 0.002 if n_obj == 2 else 0.02)


@pytest.mark.parametrize("n_obj", [2, 3])
@pytest.mark.parametrize("name", ["wfg8", "wfg9"])
def test_pymoos_optimal_designs_of_the_biased_wfg_problems_lie_on_the_front(name, n_obj):
    problem = moea.get_problem(name, n_obj, position=4)
    peer = pymoo_problem(name, n_var=problem.n_var, n_obj=n_obj, k=4)
    F = peer.evaluate(peer._positional_to_optimal(np.random.default_rng(1).random((200, 4))))
    distance = igd(true_front(problem) / problem.nadir, F / problem.nadir)
    assert distance < (0.001 if n_obj == 2 else 0.01)


@pytest.mark.parametrize("number", range(1, 11))
def test_uf_is_what_its_optimal_designs_give(number):
    if number < 8:
        x, j = np.linspace(0, 1, 4001)[:, None] ** (5 if number == 7 else 1), np.arange(2, 31)
        angle = 6 * np.pi * x + j * np.pi / 30
        rest = x ** (0.5 + 1.5 * (j - 2) / 28) if number == 3 else np.sin(angle)
        if number == 2:
            radius = 0.3 * x**2 * np.cos(4 * angle) + 0.6 * x
            rest = radius * np.where(j % 2, np.cos(angle), np.sin(angle))
    else:
        x = np.column_stack([axis.ravel() for axis in np.meshgrid(*[np.linspace(0, 1, 81)] * 2)])
        rest = 2 * x[:, 1:] * np.sin(2 * np.pi * x[:, :1] + np.arange(3, 31) * np.pi / 30)
    problem = moea.get_problem(f"uf{number}")
    F = moocore.filter_dominated(problem.evaluate(np.hstack([x, rest])).round(12))
    assert_close(true_front(problem), F, 0.002 if number < 8 else 0.02)


@pytest.mark.parametrize("name", ["dtlz1", "dtlz2", "dtlz7", "wfg1", "wfg2", "wfg5"])
@pytest.mark.parametrize("n_obj", [4, 8])
def test_with_many_objectives_no_point_dominates_one_of_the_front(name, n_obj):
    problem = moea.get_problem(name, n_obj)
    front = true_front(problem)
    assert 1000 < len(front) <= POINTS
    assert (front >= problem.ideal - 1e-4).all() and (front <= problem.nadir + 1e-4).all()
    some = front[:: len(front) // 100]
    assert min(epsilon_additive(front, [point]) for point in some) > -1e-12


def test_a_front_without_a_closed_form_is_not_claimed():
    own = moea.Problem(lambda x: (x[0], 1 - x[0]), [(0, 1)], 2, name="zdt1")
    assert true_front(own) is None
    assert [front_of("dtlz5", 4), front_of("wfg3", 3), front_of("re21")] == [None] * 3


@pytest.mark.parametrize("name", ["zdt1", "uf1"])
def test_a_benchmarks_function_in_another_problem_has_another_front(name):
    benchmark = moea.get_problem(name)

    def variant(bounds=benchmark.bounds, **changes):
        return moea.Problem(benchmark.fn, bounds, 2, vectorized=True, **changes)

    assert np.array_equal(true_front(variant()), true_front(benchmark))
    for changes in (
        {"constraints": lambda X: 0.5 - X[:, :1]},
        {"equalities": lambda X: 0.5 - X[:, :1]},
        {"bounds": benchmark.bounds / 2},
        {"maximize": [True, False]},
        {"integer": True},
    ):
        assert true_front(variant(**changes)) is None
