"""`frugal` on noisy problems: its answer against a plain record of the model's calls."""

import pickle
from collections import defaultdict

import numpy as np
import pytest
from scipy.stats import sem

import moea
from moea.evaluation import details

BOUNDS = [(0, 1)] * 3


class Noisy:
    """Cost, a yield to maximise, and a constraint. It records its calls."""

    def __init__(self, seed=0, deviations=(0.05, 0.05, 0.2), limit=0.5, failing=0.0):
        self.rng = np.random.default_rng(seed)
        self.deviations, self.limit, self.failing = deviations, limit, failing
        self.calls = defaultdict(list)
        self.order = []

    def truth(self, x):
        return np.array([x[0] + (x[1] - 0.3) ** 2, x[0] ** 0.5, self.limit - x[2]])

    def __call__(self, x):
        self.order.append(tuple(x))
        if self.rng.random() < self.failing:
            raise RuntimeError("no licence")
        values = self.rng.normal(self.truth(x), self.deviations)
        self.calls[tuple(x)].append(values)
        return moea.Outcome(values[:2], [values[2]], info={"twice": 2 * values[0], "kind": "a"})

    def solve(self, evaluations=200, **options):
        problem = moea.Problem(
            self, BOUNDS, 2, maximize=[False, True], constraints=True, noisy=True,
            on_error="infeasible",
        )  # fmt: skip
        return moea.solve(problem, "frugal", evaluations=evaluations, **options)

    def check(self, result):
        made = [np.array(self.calls[tuple(x)]) for x in result.X]
        assert len(made) > 3
        assert result.samples.tolist() == [len(each) for each in made]
        assert result.samples.min() >= 3
        means = np.hstack([result.F, result.constraints])
        errors = np.hstack([result.standard_errors, result.constraint_errors])
        np.testing.assert_allclose(means, [each.mean(axis=0) for each in made], atol=1e-12)
        np.testing.assert_allclose(errors, [sem(each - each[0]) for each in made], atol=1e-12)
        np.testing.assert_allclose([each["twice"] for each in result.info], 2 * result.F[:, 0])
        assert (result.constraints + result.constraint_errors <= 0).all()
        return made


@pytest.mark.parametrize("options", [{}, {"failing": 0.15}, {"deviations": (0, 0, 0.2)}])
def test_the_answer_is_the_means_of_all_calls(options, monkeypatch):
    monkeypatch.setattr(details, "RECENT_ROWS", 20)
    model = Noisy(**options)
    model.check(model.solve(203))
    assert len(model.order) == 203


def test_a_constraint_is_judged_by_its_mean():
    model = Noisy(deviations=(0.05, 0.05, 0.6))
    made = model.check(model.solve(300))
    assert any((each[:, 2] > 0).any() for each in made)


def test_an_exact_objective_stays_exact():
    model = Noisy(deviations=(0, 0.05, 0))
    result = model.solve(100)
    assert result.F[:, 0].tolist() == [model.truth(x)[0] for x in result.X]
    assert not result.standard_errors[:, 0].any()


def test_a_larger_budget_extends_the_run():
    short, long = Noisy(), Noisy()
    short.solve(70)
    long.solve(120)
    assert long.order[:70] == short.order


def test_with_nothing_feasible_the_budget_goes_on_the_search():
    model = Noisy(limit=5)
    result = model.solve(80)
    assert len(set(model.order)) == 80
    assert result.samples.shape == (0,) and result.standard_errors.shape == (0, 2)
    mean = np.mean(model.calls[tuple(result.closest.x)], axis=0)
    assert result.closest.violation == pytest.approx(mean[2])


def test_a_budget_without_repeats_gives_no_standard_error():
    result = Noisy().solve(8)
    assert set(result.samples) == {1} and np.isnan(result.standard_errors).all()


def test_the_optimiser_takes_repeats_late_and_survives_pickling():
    model = Noisy()
    optimiser = moea.Optimiser(BOUNDS, 2, maximize=[False, True], evaluations=200, noisy=True)
    waiting = []
    while waiting := [*waiting, *optimiser.ask(3)]:
        for x in [waiting.pop(model.rng.integers(len(waiting))) for _ in waiting[:2]]:
            outcome = model(x)
            optimiser.tell(x, outcome.objectives, outcome.constraints, outcome.info)
        if len(model.order) == 100:
            optimiser = pickle.loads(pickle.dumps(optimiser))
    model.check(optimiser.result())


def test_the_answer_is_less_lucky_than_the_best_evaluations():
    model = Noisy(deviations=(0.1, 0.1, 0), limit=0)
    result = model.solve(400)
    X = np.array([x for x, made in model.calls.items() for _ in made])
    F = np.vstack(list(model.calls.values()))[:, :2]
    best = moea.indicators.nondominated(F * [1, -1])

    def luck(X, F):
        return np.mean(([model.truth(x)[:2] for x in X] - F) * [1, -1])

    assert luck(result.X, result.F) < 0.6 * luck(X[best], F[best])


def test_other_runs_have_no_means():
    assert moea.solve(moea.get_problem("re21"), evaluations=30).samples is None
    assert moea.solve(moea.get_problem("re91"), "nsga2", evaluations=30).standard_errors is None


def test_repeats_find_their_solution_under_rules_and_listed_values():
    rng = np.random.default_rng(0)
    calls = defaultdict(list)

    def model(x):
        f = rng.normal([x[0] + x[3] / 50, x[1] + (x[4] == "b") + (x[2] - 0.2) ** 2], 0.02)
        calls[tuple(x)].append(f)
        return f

    problem = moea.Problem(
        model,
        [*BOUNDS, moea.Ordinal([4, 6, 8]), moea.Categorical(["a", "b"])],
        2,
        input_constraints=lambda x: [x[2] - 0.5],
        linear_equalities=([[1, 1, 1, 0, 0]], [1]),
        noisy=True,
    )
    result = moea.solve(problem, evaluations=120)
    assert result.samples.min() >= 3
    np.testing.assert_allclose(result.F, [np.mean(calls[tuple(x)], axis=0) for x in result.X])


def test_the_repeats_go_to_the_region_within_the_thresholds():
    model = Noisy(deviations=(0.01, 0.01, 0), limit=0)
    model.check(model.solve(300, thresholds=[0.3, None]))
    repeats = [x for x, made in model.calls.items() for _ in made[1:]]
    assert np.mean([model.truth(x)[0] < 0.33 for x in repeats]) > 0.75


def test_a_noisy_run_starts_with_a_whole_latin_hypercube_and_no_opening():
    model = Noisy()
    model.solve(60)
    slices = np.sort(np.floor(24 * np.array(model.order[:24])), axis=0)
    assert slices.T.tolist() == [list(range(24))] * len(BOUNDS)
