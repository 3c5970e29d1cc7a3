"""The ε that a run advises, and its trial on a surrogate."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import moea
from moea.algorithms.base import Context, Population
from moea.archives.epsilon_box import BoxGrid
from moea.epsilon import advice, record
from moea.epsilon.advice import advise
from moea.epsilon.surrogate import SurrogateEvaluation, fit


def recorded(problem, X):
    kept = record.Record(problem)
    F, violation = problem.assess(X)
    kept.add(X, F * problem.signs, violation)
    return kept


def test_the_surrogate_gives_a_smooth_models_values_and_the_edge_of_its_constraint():
    def model(X):
        x, y, whole = X.T
        return np.column_stack([1e4 * np.exp(x) + whole, y * y - x]), x + y - 1

    bounds = [(0, 1), (0, 1), (1, 4)]
    problem = moea.Problem(
        model, bounds, 2, constraints=True, vectorized=True, integer=[False, False, True]
    )
    evaluation = SurrogateEvaluation(problem, 1000, None)
    known, fresh = (Context(evaluation, 2, seed).sample(300) for seed in (1, 2))
    made = recorded(problem, evaluation.decode(known)).solutions()
    evaluation = SurrogateEvaluation(problem, 1000, fit(made, problem.bounds, problem.integer))
    guess = Context(evaluation, 2, 0).evaluate(fresh)
    F, violation = problem.assess(evaluation.decode(fresh))
    assert (np.quantile(np.abs(guess.F - F), 0.9, axis=0) < 1e-3 * np.ptp(F, axis=0)).all()
    assert np.mean((guess.violation == 0) == (violation == 0)) > 0.97


def test_the_trial_makes_up_for_an_optimiser_that_covers_less_of_the_front():
    calls = []

    def model(X):
        """Its front lies on a constraint, which random variation seldom meets exactly."""
        calls.append(len(X))
        return X * [1e3, -1e-2], 1 - X.sum(axis=1)

    problem = moea.Problem(
        model, [(0, 1)] * 2, 2, maximize=[False, True], constraints=True, vectorized=True
    )
    along = np.linspace(0, 1, 1025)
    X = np.vstack([np.random.default_rng(0).random((300, 2)), np.column_stack([along, 1 - along])])
    kept = recorded(problem, X)
    epsilon, [note, *_], expectation = advise(kept, 80, 5000)
    assert calls == [len(X)] and "Tried on a surrogate" in note and "5,000" in note

    def size(epsilon):
        """The median of many runs, since one may be 30% off."""
        run = {"absolute_epsilon": epsilon, "evaluations": 5000}
        seeds = range(50, 65)
        return np.median([len(moea.solve(problem, "eps-moea", seed=s, **run).F) for s in seeds])

    plain = moea.find_epsilon(kept.front.points, 80, digits=2, quick=True).archive_epsilon
    corrected = size(epsilon)
    assert size(plain) < 60 and corrected == pytest.approx(80, rel=0.2)
    assert expectation.tried and expectation.low < corrected < expectation.high


def test_the_surrogate_has_the_same_bits_with_any_number_of_threads(monkeypatch):
    problem = moea.get_problem("dtlz2", 2)
    kept = recorded(problem, np.random.default_rng(0).random((600, problem.n_var)))
    weights = []

    def fit_without_trials(*arguments):
        weights.append(fit(*arguments).weights)

    monkeypatch.setattr(advice, "fit", fit_without_trials)
    for threads in 1, 4:
        with threadpool_limits(threads):
            advise(kept, 10, 600)
    np.testing.assert_array_equal(*weights)


def test_a_surrogate_that_misleads_is_not_followed():
    result = moea.solve(moea.get_problem("wfg4", 2), "auto", evaluations=5000, size=30)
    points = result._record.front.points
    assert "not tried: no surrogate of the problem was faithful" in " ".join(result.notes)
    plain = moea.find_epsilon(points, 30, digits=2, quick=True)
    assert result.archive_epsilon == pytest.approx(plain.archive_epsilon, rel=0.1)


def test_the_record_ignores_batches_repeats_and_failures_and_has_a_bound(monkeypatch):
    monkeypatch.setattr(record, "MOST_EVALUATIONS", 6)
    kept = record.Record(moea.Problem(np.array, [(0, 9)], 2, integer=[True]))
    X, violation = np.array([[5.2], [2.0], [4.9], [7.0], [1.0]]), np.array([0, 1, 0, np.inf, 0])
    made = Population(X, np.hstack([X, -X]).round(), violation)
    for part in made[:2], made[2:]:
        kept.add(part.X, np.asfortranarray(part.F), part.violation)
    solutions = pickle.loads(pickle.dumps(kept)).solutions()
    assert solutions.X.tolist() == [[5], [2], [1]] and solutions.violation.tolist() == [0, 1, 0]
    assert solutions.F.tolist() == [[5, -5], [2, -2], [1, -1]]
    kept.add(made.X, made.F, made.violation)
    assert kept.solutions() is None and len(kept.front.points) == 2


@pytest.mark.parametrize("count", [20, 60, 120])
def test_a_few_points_of_a_line_give_an_epsilon_that_cuts_it_into_the_size(count):
    problem = moea.Problem(lambda x: (1e3 * x[0], 1 - x[0]), [(0, 1)], 2)
    samples = np.random.default_rng(count).random((5, count, 1))
    advised = [advise(recorded(problem, X), 100, count) for X in samples]
    boxes = [1 / max(np.divide(each.epsilon, [1e3, 1])) for each in advised]
    assert 100 / 1.7 < np.median(boxes) < 170  # the ε that keeps most of them gives 300 or more
    assert all(f"{count} " in each.notes[0] for each in advised)


def predicted(problem, known, X, categorical=()):
    solutions = recorded(problem, known).solutions()
    surrogate = fit(solutions, problem.bounds, problem.integer, categorical)
    return Context(SurrogateEvaluation(problem, 1000, surrogate), 2, 0).evaluate(X).F


def test_the_surrogate_rounds_the_ends_of_an_integers_range_into_its_bounds():
    problem = moea.Problem(
        lambda x: (x[0] + x[1], 1 - x[0] + (4 - x[1]) ** 2),
        [(0, 1), (0, 4)],
        2,
        integer=[False, True],
    )
    rng = np.random.default_rng(0)
    known = np.column_stack([rng.random(200), rng.integers(5, size=200)])
    F = predicted(problem, known, np.array([[0.3, 4.5], [0.3, 4], [0.3, -0.5], [0.3, 0]]))
    np.testing.assert_array_equal(F[::2], F[1::2])
    np.testing.assert_allclose(F[::2], [[4.3, 0.7], [0.3, 16.7]], atol=0.01)


def test_the_surrogate_does_not_depend_on_the_order_of_categories():
    rng = np.random.default_rng(0)
    x, label = rng.random(90), rng.integers(5, size=90)
    guesses = []
    for order in [0, 1, 2, 3, 4], [3, 0, 4, 2, 1]:
        problem = moea.Problem(
            lambda x: (np.sin(7 * x[0] + x[1]), x[0] * x[1]), [(0, 1), moea.Categorical(order)], 2
        )
        X = np.column_stack([x, np.argsort(order)[label]])
        guesses.append(predicted(problem, X[:60], X[60:], categorical=[1]))
    np.testing.assert_allclose(*guesses, atol=1e-4)


def test_a_result_tells_the_surrogate_which_variables_are_categories(monkeypatch):
    told = []
    monkeypatch.setattr(advice, "fit", lambda *arguments: told.append(arguments[-1]))
    bounds = [(0, 1), moea.Ordinal([1, 2, 3]), moea.Categorical([5, 6, 7])]
    problem = moea.Problem(lambda x: (x[0], x[1] + x[2] - x[0]), bounds, 2)
    assert moea.solve(problem, "gde", evaluations=400, size=10).archive_epsilon
    assert told == [(2,)]


def test_errors_on_both_sides_of_the_front_do_not_cancel(monkeypatch):
    problem = moea.Problem(lambda x: (x[0], 1 - x[0]), [(0, 1)], 2)
    trials = advice._Trials(recorded(problem, np.linspace(0, 1, 201)[:, None]), None, 100, ())
    for offset, misses in (0.001, False), (0.1, True):
        F = 0.5 + np.array([[offset, offset], [-offset, -offset]])
        monkeypatch.setattr(trials, "_archive", lambda *_, F=F: F)
        assert trials._misses_front(np.array([0.01, 0.01])) == misses


@pytest.mark.parametrize(
    ("n_var", "options", "evaluations", "why"),
    [
        (1, {}, 26_000, "more than 25,000 evaluations"),
        (1, {"noisy": True}, 300, "noisy"),
        (100, {}, 300, "more than 50 variables"),
        (1, {"thresholds": [0.9, None]}, 300, "thresholds"),
        (1, {}, 100, "needs 200 distinct solutions"),
        (1, {"integer": True}, 300, "no ε keeps 10"),
    ],
)
def test_an_untried_epsilon_has_a_range_and_the_reason(n_var, options, evaluations, why):
    problem = moea.Problem(
        lambda X: X[:, :1] * [1, -1], [(0, 1)] * n_var, 2, vectorized=True, **options
    )
    result = moea.solve(problem, "gde", evaluations=evaluations, size=10)
    low, high = result.expected_size
    [note] = [each for each in result.notes if each.startswith(f"Expect {low} to {high} points")]
    assert not result.epsilon_tried and why in note.partition("not tried: ")[2]
    assert ("SizedArchive" in result.notes[-1]) == (high > 2 * low)
    assert replace(result, _record=None).expected_size is None


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_sparse_front_in_five_objectives_gets_an_epsilon_for_the_whole_front(seed):
    problem = moea.Problem(
        lambda X: X / np.linalg.norm(X, axis=1)[:, None], [(0, 1)] * 5, 5, vectorized=True
    )
    X = np.abs(np.random.default_rng(seed).normal(size=(20_000, 5))) / 10
    epsilon, _, expectation = advise(recorded(problem, X[:190]), 60, 190)
    dense = BoxGrid(problem.evaluate(X)).fill(np.array(epsilon)).size
    assert expectation.low <= dense <= expectation.high
    assert dense == pytest.approx(60, rel=0.5)
