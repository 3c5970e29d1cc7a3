"""Stopping, starting points, failures, noise and repeats, in one process."""

# ruff: noqa: NPY002 (the models under test draw from the global generator)

import random
import time

import moocore
import numpy as np
import pytest

from moea import Algorithm, EvaluationError, InputError, Problem, get_problem, solve

SMALL = {"pop_size": 10, "generations": 6}


def line(x):
    return x[0], 1 - x[0] + x[1]


def counted(fn=line, bounds=((0, 1), (0, 1)), pause=0.0, **options):
    calls = []

    def model(x):
        calls.append(tuple(x))
        if pause:
            time.sleep(pause)
        return fn(x)

    return Problem(model, bounds, 2, **options), calls


def test_a_callback_sees_each_front_and_stops_the_run():
    (problem, calls), seen = counted(maximize=[False, True]), []
    result = solve(problem, pop_size=10, callback=lambda now: seen.append(now) or len(seen) == 3)
    assert (result.stopped, result.evaluations) == ("callback", 30) and len(calls) <= 30
    for count, progress in enumerate(seen, 1):
        shorter = solve(problem, pop_size=10, generations=count)
        assert (shorter.stopped, progress.evaluations) == ("generations", 10 * count)
        assert np.array_equal(progress.F, shorter.F) and np.array_equal(progress.X, shorter.X)


def test_the_time_limit_ends_a_generation_part_way(monkeypatch):
    problem, calls = counted(pause=0.002)
    monkeypatch.setattr(
        "moea.algorithms.stopping.time", type("Clock", (), {"perf_counter": lambda: len(calls)})
    )
    result = solve(problem, "gde", pop_size=10, time_limit=7)
    assert (result.stopped, result.evaluations, len(calls), result.invalid) == (
        "time_limit",
        7,
        7,
        0,
    )
    F = np.array([line(x) for x in calls])
    assert sorted(result.F.tolist()) == sorted(F[moocore.is_nondominated(F)].tolist())


def test_patience_ends_a_run_that_has_converged():
    problem = get_problem("dtlz2", 2)
    result = solve(problem, patience=2000, generations=5000)
    assert result.stopped == "patience" and 2000 < result.evaluations < 50_000
    assert np.median(np.linalg.norm(result.F, axis=1)) < 1.01


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_an_exception_carries_the_front_so_far(error):
    def fragile(x):
        if len(calls) == 8:
            raise error
        return line(x)

    problem, calls = counted(fragile)
    with pytest.raises((KeyboardInterrupt, EvaluationError)) as caught:
        solve(problem, **SMALL)
    result = caught.value.result
    assert result.stopped == ("interrupted" if error is KeyboardInterrupt else "error")
    assert result.evaluations == 7 and {*map(tuple, result.X)} <= {*calls[:7]} and result.feasible


def test_only_points_without_objectives_are_evaluated():
    X = np.column_stack([np.linspace(0, 1, 30), np.zeros(30)])
    F = np.array([line(x) for x in X])
    F[:3] = np.nan
    problem, calls = counted(constraints=lambda x: x[0] - 0.9)
    result = solve(problem, "gde", initial=(X, F), pop_size=10, evaluations=3)
    assert calls == list(map(tuple, X[:3])) and result.evaluations == 3
    assert len(result.F) == 10 and result.X[:, 0].min() == 0 and result.X[:, 0].max() == X[26, 0]


def test_an_algorithm_that_ignores_initial_points_does_not_lose_them():
    class Blind(Algorithm):
        def evolve(self, context):
            while True:
                yield context.evaluate(context.sample(5))

    result = solve(counted()[0], Blind(), initial=[[0.5, 0]], evaluations=21)
    assert [0.5, 0] in result.X.tolist() and result.evaluations == 21


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"initial": [[0.5, 2]]}, "point 1 of initial has x2 = 2.0"),
        ({"initial": [[0.5]]}, "rows of 2 variables"),
        ({"initial": ([[0, 0]], [[1, 2, 3]])}, r"shape \(1, 2\)"),
        ({"time_limit": 0}, "time_limit"),
        ({"patience": 0}, "patience"),
        ({"callback": 3}, "callback"),
    ],
)
def test_bad_controls_are_named(options, message):
    with pytest.raises(InputError, match=message):
        solve(counted()[0], **options)


def test_a_slow_model_is_called_once_for_a_point_unless_it_is_noisy():
    grid = {"bounds": [(0, 3)] * 2, "integer": True}
    (slow, calls), (noisy, again) = (counted(pause=0.002, noisy=n, **grid) for n in (False, True))
    result = solve(slow, **SMALL)
    assert len(calls) == len(set(calls)) == 60 - result.repeats <= 16
    assert np.array_equal(solve(noisy, **SMALL).X, result.X) and len(again) == 60


def test_failures_are_counted_by_cause():
    def flaky(x):
        if x[1] > 0.7:
            raise ValueError(f"diverged at {x[1]}")
        return None if x[0] > 0.7 else line(x)

    problem, calls = counted(flaky, on_error="infeasible", noisy=True)
    result = solve(problem, **SMALL)
    raised = [x for x in calls if x[1] > 0.7]
    silent = [x for x in calls if x[1] <= 0.7 < x[0]]
    counts = {f"ValueError: diverged at {raised[0][1]}": len(raised), "returned None": len(silent)}
    assert result.failures == counts and result.invalid == len(raised + silent)
    assert str(list(map(float, min(raised + silent, key=calls.index)))) in result.first_failure


def test_a_model_that_never_works_is_given_up():
    problem, calls = counted(lambda x: flow, on_error="infeasible")  # noqa: F821
    with pytest.raises(EvaluationError, match=r"(?s)NameError.*Traceback"):
        solve(problem)
    assert len(calls) <= 1000


def noisy_rows(X):
    return np.column_stack(line(X.T)) + np.random.normal(0, 0.05, (len(X), 2))


@pytest.mark.parametrize(
    ("fn", "options"),
    [
        (lambda x: np.add(line(x), [np.random.normal(0, 0.05), random.random() / 9]), {}),
        (lambda x: np.add(line(x), random.random() / 9), {"noisy": True}),
        (lambda x: np.subtract(line(x), x[1] < 0.01 and np.random.random()), {}),  # only late
        (noisy_rows, {"vectorized": True}),
    ],
)
def test_noise_follows_from_the_seed_alone(fn, options, monkeypatch):
    problem, size = Problem(fn, [(0, 1)] * 2, 2, **options), {"pop_size": 10, "generations": 15}
    state = random.getstate(), np.random.get_state()[1].tolist()
    first = solve(problem, **size)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == state
    noise = first.F[:, 0] - first.X[:, 0]
    assert len(set(noise)) > 1
    np.random.random()
    assert np.array_equal(solve(problem, jobs=2, **size).F, first.F)
    monkeypatch.setattr("moea.evaluation.pace.SLOW", 0)
    assert np.array_equal(solve(problem, **size).F, first.F)


def test_a_cheap_model_that_draws_nothing_is_not_seeded(monkeypatch):
    seeds = []
    monkeypatch.setattr("moea.evaluation.pace.SLOW", 60)
    monkeypatch.setattr("numpy.random.seed", seeds.append)
    solve(counted()[0], pop_size=20, generations=20)
    assert len(seeds) < 10


def test_a_budget_in_evaluations_asks_for_frugal():
    problem = counted()[0]
    default = solve(problem, evaluations=30)
    assert np.array_equal(default.X, solve(problem, "frugal", evaluations=30).X)
    named = solve(problem, evaluations=30, crossover_index=15)
    assert np.array_equal(named.X, solve(problem, "auto", evaluations=30).X)
