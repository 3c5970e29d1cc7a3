"""Binary and categorical variables, and equality constraints."""

import numpy as np
import pytest

from moea import InputError, Problem, Variation, solve
from moea.evaluation.buffers import Evaluation
from moea.problems.variables import Binary, Categorical


def test_the_function_sees_values_and_the_algorithms_indices():
    seen = []
    bounds = [(0, 1), Categorical(["oak", "fir", None]), Binary(), Categorical([8, 2.5])]
    problem = Problem(lambda x: seen.append(x.tolist()) or (0, 0), bounds, 2)
    problem.assess(np.array([[0.5, 1, 1, 0], [0.25, 2, 0, 1]]))
    assert seen == [[0.5, "fir", 1, 8], [0.25, None, 0, 2.5]]
    assert problem.to_indices(seen).tolist() == [[0.5, 1, 1, 0], [0.25, 2, 0, 1]]
    assert problem.bounds.tolist() == [[0, 1], [0, 2], [0, 1], [0, 1]]
    assert problem.categorical.tolist() == [False, True, False, True]
    assert problem.integer.tolist() == [False, True, True, True]
    assert problem.to_indices([0, "FIR", 1, "2.5"]).tolist() == [0, 1, 1, 1]
    with pytest.raises(InputError, match="x2 in X: 'ash' is not among"):
        problem.evaluate([0, "ash", 1, 8])


def test_numeric_categories_come_as_floats():
    problem = Problem(np.sqrt, [Categorical([9, 4]), Binary], 2, vectorized=True)
    assert problem.evaluate([[4, 1], [9, 0]]).tolist() == [[2, 1], [3, 0]]


@pytest.mark.parametrize("values", ["ab", [], ["a", "a"], {"a", "b"}, 3])
def test_bad_categories(values):
    with pytest.raises(InputError, match="ategor"):
        Categorical(values)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("inside", ["", "g", "h", "gh"])
def test_equalities_hold_within_their_tolerances(inside, vectorized):
    parts = {"g": lambda x: x[..., 0] - 0.55, "h": lambda x: x - [0.5, 0]}
    problem = Problem(
        lambda x: (x, *(parts[key](x) for key in inside)) if inside else x,
        [(0, 1)] * 2,
        2,
        constraints="g" in inside or parts["g"],
        equalities="h" in inside or parts["h"],
        tolerance=[0.1, 0.5],
        vectorized=vectorized,
    )
    X = np.array([[0.3, 0], [0.42, 0.5], [0.58, 0], [0.7, 0.75]])
    np.testing.assert_allclose(problem.assess(X)[1], [0.1, 0, 0.03, 0.15 + 0.1 + 0.25])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"equalities": lambda x: x[0] == 1}, "not True or False"),
        ({"equalities": lambda x: x, "tolerance": [1, 1, 1]}, "2 equalities, but 3 tolerances"),
        ({"equalities": True, "constraints": True}, "must return the triple"),
        ({"tolerance": -1}, "0 or more"),
    ],
)
def test_bad_equalities(options, message):
    with pytest.raises(InputError, match=message):
        Problem(lambda x: x, [(0, 1)] * 2, 2, **options).evaluate([1, 1])


def test_variation_knows_no_order_among_categories():
    problem = Problem(np.array, [Categorical(range(6)), Binary()], 2)
    bounds, rng = Evaluation(problem, 1).bounds, np.random.default_rng(1)
    parents = np.repeat([[0.4, 1.5], [5.5, -0.5]], 5000, axis=0)
    crossed = Variation(crossover_rate=1, mutation_rate=0).offspring(parents, bounds, rng)
    pairs, counts = np.unique(crossed[:5000], axis=0, return_counts=True)
    assert pairs.tolist() == [[0, 0], [0, 1], [5, 0], [5, 1]]
    np.testing.assert_allclose(counts, 1250, rtol=0.1)
    mutated = Variation(crossover_rate=0, mutation_rate=0.5).offspring(parents, bounds, rng)[:5000]
    np.testing.assert_allclose(
        np.bincount(mutated[:, 0].astype(int)), [2500] + [500] * 5, rtol=0.15
    )
    assert mutated[:, 1].mean() == pytest.approx(0.5, abs=0.03)


def test_a_front_holds_the_values():
    price = {"oak": 5, "fir": 1, "ash": 9, "elm": 7}
    problem = Problem(
        lambda x: (price[x[0]] + x[1] + x[2], 1 - x[1] - x[2] - 10 * (x[0] == "oak")),
        [Categorical(price), Binary(), Binary()],
        2,
    )
    result = solve(problem, pop_size=20, generations=10)
    assert set(map(tuple, result.F.tolist())) == {
        (1, 1),
        (2, 0),
        (3, -1),
        (5, -9),
        (6, -10),
        (7, -11),
    }
    assert set(result.X[:, 0]) == {"oak", "fir"}
    np.testing.assert_array_equal(problem.evaluate(result.X), result.F)
