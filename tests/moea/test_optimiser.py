"""Ask and tell."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from moea import ALGORITHMS, Algorithm, InputError, Problem, solve
from moea.algorithms.frugal import Frugal
from moea.indicators import hypervolume
from moea.optimiser import Optimiser
from moea.problems.variables import Categorical

BOUNDS = [(-2, 2)] * 3


def bowls(X):
    return np.column_stack([(X**2).sum(axis=1), ((X - 1) ** 2).sum(axis=1)])


def test_it_is_solves_search_however_often_it_is_pickled_or_read():
    optimiser = Optimiser(BOUNDS, 2, evaluations=70, seed=3, size=20, maximize=[False, True])
    while len(X := optimiser.ask()):
        for x, f in zip(X, bowls(X) * [1, -1], strict=True):
            optimiser.tell(x, f)
        optimiser.result()
        optimiser = pickle.loads(pickle.dumps(optimiser))
    problem = Problem(
        lambda X: bowls(X) * [1, -1], BOUNDS, 2, vectorized=True, maximize=[False, True]
    )
    ours, solved = optimiser.result(), solve(problem, Frugal(), evaluations=70, seed=3, size=20)
    np.testing.assert_array_equal(ours.F, solved.F)
    assert (ours.evaluations, ours.archive_epsilon) == (70, solved.archive_epsilon)
    optimiser.evaluations = 73
    assert len(optimiser.ask(5)) == 3


def test_results_come_late_in_any_order_or_never():
    optimiser, rng = Optimiser(BOUNDS, 2, evaluations=200), np.random.default_rng(1)
    asked, running = [], list(optimiser.ask(16))
    while running:
        asked.append(x := running.pop(rng.integers(len(running))))
        if rng.random() < 0.7:
            optimiser.tell(x, bowls(x[None])[0])
        running += list(optimiser.ask(1))
    assert len(np.unique(asked, axis=0)) == 200
    assert hypervolume(optimiser.result().F, [0, 0], [3, 3]) > 0.84  # the true front has 0.862


def test_it_starts_from_points_that_it_never_asked_for():
    optimiser = Optimiser([(0, 3)] * 2, 2, integer=True)
    assert not optimiser.result().feasible
    first = optimiser.ask(1)
    known = np.array([[a, b] for a in range(3) for b in range(4)])
    optimiser.tell(known, bowls(known))
    assert optimiser.result().F.tolist() == [[0, 2], [1, 1], [2, 0]]
    rest = {(3, b) for b in range(4)} - {tuple(first[0])}
    assert sorted(map(tuple, optimiser.ask(99))) == sorted(rest)
    assert optimiser.ask().shape == (0, 2)


def test_constraints_failures_and_categories():
    optimiser = Optimiser([(0, 1), Categorical(["a", "b", "c"])], 2)
    X = optimiser.ask(4)
    optimiser.tell(X, [[1, 1], [0, 0], None, [np.nan, 0]], constraints=[-1, 0.5, None, 0])
    optimiser.tell(optimiser.ask(1), None)
    result = optimiser.result()
    assert (result.X.tolist(), result.evaluations, result.invalid) == (X[:1].tolist(), 5, 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 0], [1, 2]), "rows of 3 variables"),
        (([0, 0, 2.1], [1, 2]), r"X\[0, 2\] must be a number from -2 to 2, got 2.1"),
        (([0, np.nan, 0], [1, 2]), "got nan"),
        (([0, 0, 0], [1, 2, 3]), "a row of 2 objectives for each of 1 solutions"),
        (([[0, 0, 0]] * 2, [1, 2]), "a row of 2 objectives for each of 2 solutions"),
        (([0, 0, 0], ["a", 2]), "F must be rows of numbers"),
        (([0, 0, 0], [1, 2], [True]), "not True or False"),
        (([[0, 0, 0]] * 2, [[1, 2]] * 2, [1, 2, 3]), "constraints needs a row"),
    ],
)
def test_a_bad_result_is_refused_whole(arguments, message):
    optimiser = Optimiser(BOUNDS, 2)
    with pytest.raises(InputError, match=message):
        optimiser.tell(*arguments)
    assert optimiser.result().evaluations == 0


def test_it_goes_on_from_the_state_that_a_release_pickled():
    optimiser = Optimiser(BOUNDS, 2, evaluations=40, size=20)
    optimiser.tell(X := optimiser.ask(5), bowls(X))
    state = vars(pickle.loads(pickle.dumps(optimiser)))
    driver = state.pop("_driver")
    state |= {name: vars(driver)[name] for name in ("_context", "_record", "_told")}
    state |= {"_search": driver._proposals.proposer._search, "_ready": driver._proposals._waiting}
    loaded = Optimiser.__new__(Optimiser)
    loaded.__setstate__(state)
    for each in optimiser, loaded:
        run_to_end(each)
    np.testing.assert_array_equal(loaded.result().X, optimiser.result().X)
    assert loaded.result().evaluations == 40


def options_of(name):
    needs = {"divisions": 9, "absolute_epsilon": 0.05}
    return dict([(option, needs[option]) for option in ALGORITHMS[name] if option in needs][:1])


def assert_is_solves(optimiser, algorithm, integer=None, **given):
    problem = Problem(bowls, BOUNDS, 2, vectorized=True, integer=integer)
    ours, solved = optimiser.result(), solve(problem, algorithm, pop_size=20, size=20, **given)
    np.testing.assert_array_equal(ours.X, solved.X)
    np.testing.assert_array_equal(ours.F, solved.F)
    assert ours.stopped == solved.stopped


def run_to_end(optimiser):
    while len(X := optimiser.ask()):
        optimiser.tell(X, bowls(X))


@pytest.mark.parametrize("name", [*ALGORITHMS, "pymoo", "platypus"])
def test_every_algorithm_gives_the_result_of_solve_though_pickled_and_read(name):
    algorithm, options = name, options_of(name) if name in ALGORITHMS else {}
    if name == "pymoo":
        algorithm = pytest.importorskip("pymoo.algorithms.moo.nsga2").NSGA2(pop_size=20)
    if name == "platypus":
        algorithm = partial(pytest.importorskip("platypus").NSGAII, population_size=20)
    given = {"seed": 4, "evaluations": 67, "integer": [True, False, False]} | options
    optimiser = Optimiser(BOUNDS, 2, algorithm=algorithm, size=20, **given)
    told = 0
    while len(X := optimiser.ask()):
        optimiser.tell(X[:1], bowls(X[:1]))
        assert optimiser.result().evaluations == told + 1
        optimiser = pickle.loads(pickle.dumps(optimiser))
        optimiser.tell(X[1:], bowls(X[1:]))
        told += len(X)
    assert optimiser.result().evaluations == told == 67
    assert_is_solves(optimiser, algorithm, **given)


def test_a_generation_is_handed_out_in_parts_and_then_waits():
    optimiser = Optimiser(BOUNDS, 2, algorithm="auto", size=20)
    X = np.vstack([optimiser.ask(15), optimiser.ask(15)])
    optimiser.tell(X[:0:-1].round(6), bowls(X[:0:-1]))  # backwards, and as read from a file
    assert (len(X), len(optimiser.ask())) == (20, 0)
    for stranger in [0, 0, 0], X[1]:
        with pytest.raises(InputError, match=r"auto does not wait for the result of X\[1\]"):
            optimiser.tell([X[0], stranger], np.zeros((2, 2)))
    optimiser.tell(X[0], None)
    assert len(optimiser.ask()) == 20
    assert (optimiser.result().evaluations, optimiser.result().invalid) == (20, 1)


def test_a_generational_run_starts_from_told_points_and_can_be_extended_in_any_thread():
    known = np.random.default_rng(1).random((5, 3))
    optimiser = Optimiser(BOUNDS, 2, algorithm="cogde", size=20, evaluations=50)
    optimiser.tell(known, bowls(known))
    run_to_end(optimiser)
    optimiser.evaluations = 90
    optimiser.tell(X := optimiser.ask(), bowls(X))
    with ThreadPoolExecutor(1) as pool:
        pool.submit(run_to_end, optimiser).result()
    assert optimiser.result().evaluations == 95
    assert_is_solves(optimiser, "cogde", evaluations=90, initial=(known, bowls(known)))


class Unseeded(Algorithm):
    def evolve(self, context):
        while True:
            yield context.evaluate(np.random.default_rng().uniform(-2, -1, (10, 3)))


def test_an_algorithm_that_does_not_repeat_itself_loses_no_result():
    optimiser = Optimiser(BOUNDS, 2, algorithm=Unseeded, evaluations=35)
    X = optimiser.ask()
    optimiser.tell(X[:4], [[-1, -2], *bowls(X[1:4])])
    optimiser = pickle.loads(pickle.dumps(optimiser))
    with pytest.warns(UserWarning, match="did not repeat its earlier solutions"):
        assert not len(optimiser.ask())
    optimiser.tell(X[4:], [[-2, -1], *bowls(X[5:])])
    run_to_end(optimiser)
    result = optimiser.result()
    assert (result.evaluations, result.F.tolist()) == (35, [[-1, -2], [-2, -1]])


def test_an_algorithms_exception_is_raised_and_the_results_stay():
    class Breaks(Algorithm):
        def evolve(self, context):
            yield context.evaluate(context.sample(5))
            raise ZeroDivisionError

    optimiser = Optimiser(BOUNDS, 2, algorithm=Breaks)
    with pytest.raises(ZeroDivisionError):
        run_to_end(optimiser)
    assert (optimiser.result().evaluations, optimiser.result().stopped) == (5, "error")


def test_eps_moea_never_waits():
    optimiser = Optimiser(BOUNDS, 2, algorithm="eps-moea", absolute_epsilon=0.1, pop_size=10)
    X = optimiser.ask(25)
    optimiser.tell(np.vstack([X[:3], [0.5] * 3]), np.vstack([bowls(X[:3]), [0.75, 0.75]]))
    assert (len(X), len(optimiser.ask(25))) == (25, 25)
    assert [0.5] * 3 in optimiser.result().X.tolist()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"algorithm": "eps-nsga2", "control": "gde"}, "control"),
        ({"algorithm": "nsga9"}, "nsga9"),
        ({"divisions": 4}, "not of frugal"),
        ({"algorithm": "auto", "pop_size": 1}, "pop_size"),
    ],
)
def test_a_wrong_algorithm_or_option_is_refused_at_once(given, message):
    with pytest.raises(InputError, match=message):
        Optimiser(BOUNDS, 2, **given)


@pytest.mark.parametrize("algorithm", ["frugal", "gde"])
def test_points_outside_the_bounds_are_left_out(algorithm):
    optimiser = Optimiser([(0, 1)], 2, algorithm=algorithm)
    with pytest.warns(UserWarning, match="Left out 1 of 3 points"):
        optimiser.tell([[0.25], [2], [0.5]], [[1, 2], [0, 0], [2, 1]])
    assert sorted(optimiser.result().X.tolist()) == [[0.25], [0.5]]
