"""Input constraints and linear equalities: no model is called for a design that breaks one."""

import itertools
import pickle

import numpy as np
import pytest

import moea
from moea import Binary, Categorical, InputError, Optimiser, Ordinal, Problem
from moea.errors import EvaluationError
from moea.indicators import hypervolume

SUM_IS_ONE = [[1, 1, 1, 1]], [1]
MIXED = [(0, 1), (0, 1), (0, 1), (1, 6), Categorical(["fir", "oak", "steel"])]
MIXED_RULES = {
    "integer": [False, False, False, True, False],
    "linear_equalities": ([[1, 1, 1, 0, 0]], [1]),
}


def blend(x):
    return x[0] + x[2] + x[3], (1 - x[0]) ** 2


def mixed_rule(x):
    return [x[0] - x[1], x[3] - (3 if x[4] == "steel" else 5)]


def mixed_model(x):
    """It raises for a design that breaks a rule."""
    assert max(mixed_rule(x)) <= 0
    assert abs(x[0] + x[1] + x[2] - 1) < 3e-15
    assert min(x[:3]) >= 0
    return x[1] + 0.1 * x[2] + len(x[4]) / x[3], (1 - x[0]) ** 2 + x[3] / len(x[4])


def peer(name):
    if name == "pymoo":
        return pytest.importorskip("pymoo.algorithms.moo.nsga2").NSGA2(pop_size=12)
    return pytest.importorskip("platypus").NSGAII


@pytest.mark.parametrize("name", [*moea.ALGORITHMS, "pymoo", "platypus"])
def test_every_algorithm_spends_its_whole_budget_on_allowed_designs(name):
    calls = []

    def model(x):
        calls.append(tuple(x))
        return mixed_model(x)

    problem = Problem(model, MIXED, 2, input_constraints=mixed_rule, **MIXED_RULES)
    algorithm = name if name in moea.ALGORITHMS else peer(name)
    options = {"divisions": 5} if name == "static" else {}
    result = moea.solve(problem, algorithm, pop_size=12, evaluations=132, **options)
    assert result.evaluations == 132 == len(calls) + result.repeats
    assert len(result.X) > 1
    assert set(map(tuple, result.X)) <= set(calls)
    assert result.F.tolist() == [list(mixed_model(x)) for x in result.X]


@pytest.mark.parametrize("seed", range(12))
def test_repair_meets_random_rules_and_depends_on_the_row_alone(seed):
    rng = np.random.default_rng(seed)
    n_var = rng.integers(4, 12)
    scale = 10.0 ** rng.integers(-4, 5, n_var)
    low = rng.normal(size=n_var) * scale
    inside = low + rng.uniform(0.2, 0.8, n_var) * scale
    A = rng.normal(size=(rng.integers(1, 4), n_var)) / scale
    A = np.vstack([A, 2 * A[:1]])  # an equality may repeat another
    problem = Problem(
        np.array,
        np.column_stack([low, low + scale]),
        2,
        input_constraints=lambda x: [np.linalg.norm((x - inside) / scale) - 0.5],
        linear_equalities=(A, A @ inside),
    )
    X = low + rng.random((20, n_var)) * scale
    repaired = problem.rules.repair(X)
    assert np.abs(repaired @ A.T - A @ inside).max() < 1e-13
    assert ((low <= repaired) & (repaired <= low + scale)).all()
    assert (np.linalg.norm((repaired - inside) / scale, axis=1) <= 0.5 + 1e-15).all()
    assert len(np.unique(repaired, axis=0)) > 10
    assert np.array_equal(problem.rules.repair(repaired), repaired)
    assert np.array_equal([problem.rules.repair(x[None])[0] for x in X], repaired)


def test_shares_are_projected_as_by_the_closed_form():
    X = np.random.default_rng(1).random((200, 4))
    sums = np.sort(X)[:, ::-1].cumsum(axis=1)
    shifts = ((sums - 1) / np.arange(1, 5)).max(axis=1, keepdims=True)
    rules = Problem(blend, [(0, 1)] * 4, 2, linear_equalities=SUM_IS_ONE).rules
    assert rules.repair(X) == pytest.approx(np.maximum(X - shifts, 0), abs=1e-12)


def test_shares_do_as_well_as_with_a_variable_eliminated_by_hand():
    def eliminated(x):
        return blend([*x, 1 - x.sum()])

    def score(problem):
        runs = (moea.solve(problem, evaluations=100, seed=seed) for seed in range(3))
        return np.mean([hypervolume(run.F, [0, 0], [1, 1]) for run in runs])

    by_hand = Problem(eliminated, [(0, 1)] * 3, 2, constraints=lambda x: [x.sum() - 1])
    assert score(Problem(blend, [(0, 1)] * 4, 2, linear_equalities=SUM_IS_ONE)) >= score(by_hand)


def test_frugal_tries_each_allowed_design_in_whole_numbers_once():
    calls = []

    def model(x):
        calls.append(tuple(x))
        return x[0], x[1]

    problem = Problem(
        model,
        [(0, 6), (0, 6), (0, 6), Binary()],
        2,
        integer=True,
        input_constraints=lambda x: x[0] - x[2],
        linear_equalities=([2, 3, 1, 1], 12),
    )
    every = itertools.product(range(7), range(7), range(7), range(2))
    allowed = [x for x in every if x[0] <= x[2] and np.dot(x, [2, 3, 1, 1]) == 12]
    assert moea.solve(problem, evaluations=100).stopped == "exhausted"
    assert sorted(calls) == allowed


def test_a_region_that_chance_never_hits_is_found():
    def model(X):
        assert (np.diff(X) >= 0).all()
        return np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, -1] - X[:, 1]])

    ordered = {"input_constraints": lambda X: -np.diff(X), "vectorized": True}
    result = moea.solve(Problem(model, [(0, 1)] * 15, 2, **ordered), evaluations=60)
    assert result.evaluations == 60
    assert len(result.F) > 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"input_constraints": lambda x: [1 + x[0]]}, r"no design was found.*gives \[1.0\]"),
        ({"input_constraints": lambda x: [np.nan]}, "no design was found"),
        ({"input_constraints": lambda x: [x[0] < x[1], x[2]]}, "not True or False"),
        ({"input_constraints": lambda x: None}, "equally many numbers"),
        ({"input_constraints": lambda x: [0] * int(3 * x[0])}, "equally many numbers"),
        ({"input_constraints": [len]}, "one function"),
        ({"linear_equalities": ([[1, 1, 1, 1]], [5])}, "no design within the bounds"),
        ({"linear_equalities": ([[1, 1, 0, 0]] * 2, [1, 1.001])}, "no design within the bounds"),
        ({"linear_equalities": ([[2, 2, 2, 2]], [3]), "integer": True}, "whole numbers"),
        ({"linear_equalities": ([[1, 1]], [1])}, "rows of 4 coefficients"),
        ({"linear_equalities": ([[1, 1, 1, np.nan]], [1])}, "finite"),
        ({"linear_equalities": np.sum}, r"a pair \(A, b\)"),
        (
            {"linear_equalities": SUM_IS_ONE, "input_constraints": lambda x: 1.5 - x.sum()},
            "together with its linear_equalities",
        ),
    ],
)
def test_bad_rules_are_refused_before_the_model_runs(options, message):
    with pytest.raises(InputError, match=message):
        moea.solve(Problem(pytest.fail, [(0, 1)] * 4, 2, **options), evaluations=20)


@pytest.mark.parametrize("kind", [Categorical, Ordinal])
def test_an_equality_cannot_take_a_list_of_values(kind):
    with pytest.raises(InputError, match=f"cannot take x2, which is {kind.__name__}"):
        Problem(blend, [(0, 1), kind([1, 5])], 2, linear_equalities=([[1, 1]], [2]))


@pytest.mark.parametrize("algorithm", ["frugal", "nsga2"])
def test_a_rule_sees_the_values_of_ordinal_variables(algorithm):
    def model(x):
        assert x[0] + x[1] <= 350
        return x[0] + x[1], 1 / (x[0] * x[1])

    pipes = [Ordinal([100, 150, 200, 300])] * 2
    problem = Problem(model, pipes, 2, input_constraints=lambda x: x[0] + x[1] - 350)
    result = moea.solve(problem, algorithm, pop_size=20, evaluations=100)
    assert set(result.F[:, 0]) == {200, 250, 300, 350}


def test_a_rule_that_raises_is_named_with_the_design():
    with pytest.raises(EvaluationError, match=r"input_constraints of blend raised IndexError.*x ="):
        moea.solve(Problem(blend, [(0, 1)] * 4, 2, input_constraints=lambda x: x[9]))


def test_starting_points_that_break_a_rule_are_left_out():
    problem = Problem(mixed_model, MIXED, 2, input_constraints=mixed_rule, **MIXED_RULES)
    rounded = [0.333333, 0.333333, 0.333333, 2, "oak"]
    broken = [[0.5, 0.25, 0.25, 2, "oak"], [0.2, 0.2, 0.2, 2, "oak"]]
    with pytest.warns(UserWarning, match="Left out 2 of 3 points.*break the input_constraints"):
        result = moea.solve(problem, evaluations=1, initial=[rounded, *broken])
    assert result.X[0, :3].tolist() == pytest.approx([1 / 3] * 3, abs=1e-15)
    with pytest.raises(InputError, match="every point of initial breaks"):
        moea.solve(problem, evaluations=1, initial=broken)
    with pytest.raises(InputError, match="breaks the input_constraints"):
        problem.evaluate(broken[0])


@pytest.mark.parametrize("algorithm", ["frugal", "eps-moea", "nsga2"])
def test_an_optimiser_takes_its_designs_back_from_a_file_with_six_digits(algorithm):
    rules = {"input_constraints": mixed_rule, **MIXED_RULES}
    optimiser = Optimiser(MIXED, 2, algorithm=algorithm, evaluations=80, size=10, **rules)
    while len(X := optimiser.ask(10)):
        F = [mixed_model(x) for x in X]
        X[:, :3] = X[:, :3].astype(float).round(6)
        optimiser = pickle.loads(pickle.dumps(optimiser))
        optimiser.tell(X, F)
    with pytest.raises(InputError, match="takes no solution that breaks"):
        optimiser.tell([0.5, 0.25, 0.25, 2, "oak"], [0, 0])
    result = optimiser.result()
    assert result.evaluations == 80
    assert result.F.tolist() == [list(mixed_model(x)) for x in result.X]


@pytest.mark.parametrize("algorithm", ["frugal", "nsga2"])
def test_a_run_starved_by_an_equality_points_to_linear_equalities(recwarn, algorithm):
    loose = Problem(blend, [(0, 1)] * 4, 2, equalities=lambda x: [x.sum() - 1], tolerance=1)
    moea.solve(loose, algorithm, evaluations=60)
    assert not recwarn.list
    tight = Problem(blend, [(0, 1)] * 4, 2, equalities=lambda x: [x.sum() - 1])
    with pytest.warns(UserWarning, match=r"linear_equalities=\(A, b\)"):
        moea.solve(tight, algorithm, pop_size=20, evaluations=300)


def test_the_neighbours_of_one_lucky_design_do_not_hide_starvation():
    met = []

    def equality(x):
        met.append(not met or len(met) >= 8)  # the first, and all that frugal's models choose
        return [0.0 if met[-1] else 1.0]

    with pytest.warns(UserWarning, match="linear_equalities"):
        moea.solve(Problem(blend, [(0, 1)] * 4, 2, equalities=equality), evaluations=20)


def test_evaluate_gives_the_model_no_design_that_breaks_a_rule():
    shares = Problem(lambda x: [x.sum(), 0], [(0, 1)] * 3, 2, linear_equalities=([1, 1, 1], 1))
    assert shares.evaluate([0.333333] * 3)[0] == pytest.approx(1, abs=1e-14)
    capped = Problem(
        blend, [(0, 2)] * 4, 2, integer=[True, False] * 2, input_constraints=lambda x: x[:2] - 2
    )
    assert capped.evaluate([2, 2, 0, 0]).tolist() == [2, 1]
    for broken in [2.4, 0, 0, 0], [0, 3, 0, 0]:  # allowed only once rounded, or clipped
        with pytest.raises(InputError, match="breaks the input_constraints"):
            capped.evaluate(broken)
