"""The ε that a run advises, and its trial on a surrogate."""

import pickle

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import moea
from moea.algorithms.base import Context, Population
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
    epsilon, [note] = advise(kept, 80, 5000)
    assert calls == [len(X)] and "Tried on a surrogate" in note and "5,000" in note

    def size(epsilon):
        run = {"absolute_epsilon": epsilon, "evaluations": 5000, "seed": 50}
        return len(moea.solve(problem, "eps-moea", **run).F)

    plain = moea.find_epsilon(kept.front.points, 80, digits=2, quick=True).archive_epsilon
    assert size(plain) < 60 and size(epsilon) == pytest.approx(80, rel=0.15)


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
    assert "No surrogate" in result.notes[-1]
    plain = moea.find_epsilon(points, 30, digits=2, quick=True)
    assert result.archive_epsilon == plain.archive_epsilon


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
