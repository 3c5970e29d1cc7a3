"""Runs that are driven from outside."""

# ruff: noqa: NPY002 (the global generators are under test)

import gc
import random
from functools import partial

import numpy as np
import pytest

from moea import ALGORITHMS, Algorithm, InputError, Problem, as_algorithm, get_problem, solve
from moea.algorithms.frugal import Frugal
from moea.evaluation.model import Model
from moea.indicators import hypervolume
from moea.solver import Arguments
from moea.stepwise import Stepwise


def bowls(X):
    return np.column_stack([(X**2).sum(axis=1), -((X - 1) ** 2).sum(axis=1)])


PROBLEM = Problem(bowls, [(-2, 2)] * 3, 2, vectorized=True, maximize=[False, True])
LATTICE = Problem(bowls, [(0, 3)] * 2, 2, vectorized=True, maximize=[False, True], integer=True)
NEEDS = {"divisions": 9, "absolute_epsilon": 0.05}
OVERLAPPING = ["frugal", "eps-moea"]


def built_in(name):
    needed = [option for option in ALGORITHMS[name] if option in NEEDS][:1]
    return as_algorithm(name, **{option: NEEDS[option] for option in needed})


def start(algorithm, problem=PROBLEM, *, asynchronous=False, spent=0, **given):
    algorithm = built_in(algorithm) if isinstance(algorithm, str) else as_algorithm(algorithm)
    unset = dict.fromkeys(["generations", "time_limit", "patience", "callback", "initial", "size"])
    given = unset | {"seed": 3, "pop_size": 20, "evaluations": 110} | given
    args = Arguments.checked(problem, algorithm, **given)
    model = Model(problem, args.seed, args.budget)
    return Stepwise(args, model, spent=spent, asynchronous=asynchronous), model


def evaluate(batch, rows=slice(None)):
    batch.F[rows] = bowls(batch.X[rows])
    batch.violation[rows] = 0
    batch.done[rows] = True
    return batch


def drive(run, workers=16):
    """Tell batches in a random order, and return them as they were asked."""
    rng = np.random.default_rng(1)
    asked, running = [], []
    while (new := run.ask(workers - len(running))) or running:
        asked += new
        running += new
        run.tell(evaluate(running.pop(rng.integers(len(running)))))
    return asked


def assert_same(ours, solved):
    np.testing.assert_array_equal(ours.X, solved.X)
    np.testing.assert_array_equal(ours.F, solved.F)
    np.testing.assert_array_equal(ours.history.divisions, solved.history.divisions)
    assert (ours.evaluations, ours.stopped) == (solved.evaluations, solved.stopped)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_algorithm_gives_the_result_of_solve(name):
    run, _ = start(name)
    asked = drive(run)
    result, error = run.finish()
    assert (error, run.overlaps) == (None, False)
    assert [batch.position for batch in asked[1:]] == [batch.reached for batch in asked[:-1]]
    assert_same(result, solve(PROBLEM, built_in(name), seed=3, pop_size=20, evaluations=110))


class DrawsGlobally(Algorithm):
    def evolve(self, context):
        np.random.seed(context.seed)
        population = context.evaluate(context.sample(10))
        while True:
            yield population
            population += context.evaluate(np.random.uniform(-1, 1, (10, 3)))


def drawing(library):
    if library == "platypus":
        return partial(pytest.importorskip("platypus").NSGAII, population_size=20)
    if library == "pymoo":
        return pytest.importorskip("pymoo.algorithms.moo.nsga2").NSGA2(pop_size=20)
    return DrawsGlobally()


@pytest.mark.parametrize("library", ["platypus", "pymoo", "own"])
def test_the_caller_and_the_algorithm_do_not_notice_each_others_draws(library):
    run, model = start(drawing(library))
    random.seed(5)
    np.random.seed(5)
    twins = random.Random(5), np.random.RandomState(5)
    while batches := run.ask(1):
        assert (random.random(), np.random.rand()) == (twins[0].random(), twins[1].rand())
        model.fill(batches[0])
        run.tell(batches[0])
    result, _ = run.finish()
    assert (random.random(), np.random.rand()) == (twins[0].random(), twins[1].rand())
    assert_same(result, solve(PROBLEM, drawing(library), seed=3, pop_size=20, evaluations=110))


def test_a_cheap_function_and_a_benchmark_keep_their_fast_paths():
    run, model = start("auto")
    model.at_once = lambda X, position: (bowls(X), np.zeros(len(X)))
    compiled, _ = start("eps-moea", get_problem("dtlz2"), asynchronous=True)
    for each in run, compiled:
        assert each.ask(1) == []
        assert each.finish()[0].evaluations == 110


def test_it_waits_for_its_batch_and_keeps_the_rows_that_are_done():
    run, _ = start("auto", asynchronous=True)
    run.tell(evaluate(*run.ask(9)))
    [batch] = run.ask(9)
    assert (run.ask(9), run.overlaps, run.must_stop()) == ([], False, False)
    batch.X[3] = 0.5
    evaluate(batch, [3, 7])
    run.fail(stop := KeyboardInterrupt())
    assert run.must_stop()
    result, error = run.finish()
    assert (result.evaluations, result.invalid, result.stopped) == (22, 0, "interrupted")
    assert error is stop
    assert [0.75, -0.75] in result.F.tolist()


@pytest.mark.parametrize("asynchronous", [False, True])
def test_it_can_be_finished_at_any_point(asynchronous):
    for steps in range(6):
        run, _ = start("frugal", asynchronous=asynchronous, evaluations=20)
        done = 0
        for _ in range(steps):
            for batch in run.ask(5):
                run.tell(evaluate(batch))
                done += len(batch.X)
        result, error = run.finish()
        assert (result.evaluations, result.feasible, error) == (done, done > 0, None)
        assert result.stopped == ("evaluations" if done == 20 else "interrupted")
        assert run.ask(1) == []


def test_an_abandoned_algorithm_cleans_up():
    ended = []

    class Tidy(DrawsGlobally):
        def evolve(self, context):
            try:
                yield from super().evolve(context)
            finally:
                random.seed(0)
                ended.append(True)

    closed, dropped = start(Tidy())[0], start(Tidy())[0]
    assert len(closed.ask(1) + dropped.ask(1)) == 2
    before = random.getstate()
    closed.close()
    del dropped
    gc.collect()
    assert (ended, random.getstate()) == ([True, True], before)


@pytest.mark.parametrize("name", OVERLAPPING)
@pytest.mark.parametrize("workers", [1, 16, 50])
def test_an_asynchronous_run_always_has_work_until_its_budget_is_out(name, workers):
    seen = []
    run, _ = start(name, asynchronous=True, evaluations=300, callback=seen.append)
    running, rng = run.ask(workers), np.random.default_rng(1)
    assert run.overlaps
    for position in range(workers, 300):
        run.tell(evaluate(running.pop(rng.integers(workers))))
        running += run.ask(1)
        assert (len(running), running[-1].position, len(running[-1].X)) == (workers, position, 1)
    assert (run.ask(1), run.must_stop()) == ([], False)
    for batch in running:
        evaluate(batch)
    result, error = run.finish()
    assert (result.evaluations, result.stopped, error) == (300, "evaluations", None)
    assert (len(result.history), seen[-1].evaluations) == (len(seen), 300)
    assert len(result._record.front.points) >= len(result.F)
    np.testing.assert_array_equal(result.F, bowls(result.X))
    assert hypervolume(result.F * [1, -1], [0, 0], [3, 3]) > 0.6  # the true front has 0.83


@pytest.mark.parametrize("name", OVERLAPPING)
def test_an_asynchronous_run_starts_from_known_and_pending_points(name):
    X = np.array([[0.5] * 3, [0.0] * 3, [1.0] * 3])
    F = np.vstack([bowls(X[:1]), np.full((2, 2), np.nan)])
    run, _ = start(name, asynchronous=True, initial=(X, F), spent=1, evaluations=20)
    asked = drive(run)
    assert [batch.position for batch in asked] == list(range(1, 20))
    np.testing.assert_array_equal([batch.X[0] for batch in asked[:2]], X[1:])
    result, _ = run.finish()
    assert result.evaluations == 20
    assert all(x in result.X.tolist() for x in X.tolist())


def test_asynchronous_frugal_tries_each_solution_once():
    run, _ = start("frugal", LATTICE, asynchronous=True, initial=[[1, 1], [3, 0]])
    asked = drive(run)
    assert len(asked) == len({tuple(batch.X[0]) for batch in asked}) == 16
    assert run.finish()[0].stopped == "exhausted"


@pytest.mark.parametrize("name", OVERLAPPING)
@pytest.mark.parametrize(
    "rule",
    [{"callback": lambda seen: seen.evaluations >= 40}, {"patience": 20}, {"time_limit": 1e-6}],
    ids=lambda rule: next(iter(rule)),
)
def test_a_rule_stops_an_asynchronous_run_and_late_results_still_count(name, rule):
    run, _ = start(name, asynchronous=True, evaluations=5000, **rule)
    asked = drive(run)
    assert run.must_stop()
    result, _ = run.finish()
    assert (result.stopped, result.evaluations) == (*rule, len(asked))
    assert len(asked) < 5000


def test_a_failing_callback_leaves_the_front_so_far():
    run, _ = start("frugal", asynchronous=True, callback=lambda seen: 1 / 0)
    asked = drive(run)
    result, error = run.finish()
    assert isinstance(error, ZeroDivisionError)
    assert (result.stopped, result.evaluations, result.feasible) == ("error", len(asked), True)


def test_a_users_proposer_is_checked_and_an_inherited_one_is_not_used():
    class Wrong(Algorithm):
        generation_size = 1

        def proposer(self, context):
            return self

        def ask(self, count):
            return [[0, 0]]

    class Changed(Frugal):
        evolve = DrawsGlobally.evolve

    run, _ = start(Wrong(), asynchronous=True)
    assert run.ask(1) == []
    with pytest.raises(InputError, match="ask must return rows of 3 numbers"):
        raise run.finish()[1]
    assert not start(Changed(), asynchronous=True)[0].overlaps
