"""Constraint values and further outputs, from the model to the result."""

import pickle

import numba
import numpy as np
import pytest

import moea
from moea import Outcome, Problem
from moea.evaluation import details

UNIT = [(0, 1)] * 3


def objectives(x):
    return [x[0], 1 - x[0] + x[1]]


def limits(x):
    return [0.2 - x[0], x[2] - 0.7]


def model(x):
    return Outcome(objectives(x), limits(x), {"mass": 3 * x[2], "shape": [x[0], "round"]})


def check(result):
    assert len(result.X) > 1
    assert result.closest is None
    np.testing.assert_array_equal(result.constraints, [limits(x) for x in result.X])
    assert list(result.info) == [model(x).info for x in result.X]


@pytest.mark.parametrize("algorithm", ["auto", "eps-moea", "eps-nsga2", "nsga2", "moead"])
def test_each_solution_has_its_own_details_although_old_ones_are_forgotten(algorithm, monkeypatch):
    monkeypatch.setattr(details, "RECENT_ROWS", 40)
    problem = Problem(model, UNIT, 2, constraint_names=["low", "high"], maximize=[False, False])
    result = moea.solve(problem, algorithm, pop_size=20, evaluations=1500)
    assert result.constraint_names == ("low", "high")
    check(result)
    check(pickle.loads(pickle.dumps(result)))


def test_vectorized_compiled_and_separate_functions():
    def rows(X):
        info = {"mass": 3 * X[:, 2], "shape": [[x[0], "round"] for x in X]}
        return Outcome(np.transpose(objectives(X.T)), np.transpose(limits(X.T)), info)

    run = {"algorithm": "nsga2", "pop_size": 20, "evaluations": 600}
    check(moea.solve(Problem(rows, UNIT, 2, constraints=True, vectorized=True), **run))
    compiled = Problem(numba.njit(objectives), UNIT, 2, constraints=numba.njit(limits))
    result = moea.solve(compiled, **run)
    np.testing.assert_array_equal(result.constraints, [limits(x) for x in result.X])
    both = Problem(
        objectives, UNIT, 2, constraints=limits, equalities=lambda x: x[1], tolerance=0.5
    )
    result = moea.solve(both, **run)
    assert result.constraint_names == ("c1", "c2", "c3")
    np.testing.assert_array_equal(result.constraints, [[*limits(x), x[1]] for x in result.X])


def test_a_noisy_solution_has_the_outputs_of_the_evaluation_in_the_front():
    reused = {}

    def noisy(x):
        reused["noise"] = noise = np.random.random()  # noqa: NPY002
        return Outcome([x[0] + noise, noise - x[0]], info=reused)

    problem = Problem(noisy, [(0, 4)], 2, integer=True, noisy=True, maximize=[True, True])
    result = moea.solve(problem, "nsga2", pop_size=10, evaluations=300)
    noise = [each["noise"] for each in result.info]
    np.testing.assert_array_equal(result.F[:, 0], result.X[:, 0] + noise)


def test_the_closest_is_the_best_of_all_evaluations(monkeypatch):
    monkeypatch.setattr(details, "RECENT_ROWS", 20)
    seen = []

    def impossible(x):
        seen.append(x)
        return Outcome(objectives(x), [-1, 2 + x[2]], {"x": x[0]})

    problem = Problem(impossible, UNIT, 2, constraint_names=["easy", "hard"])
    result = moea.solve(problem, "nsga2", pop_size=10, evaluations=300)
    closest = result.closest
    assert closest.violation == min(2 + x[2] for x in seen)
    assert closest.constraints == {"easy": -1, "hard": 2 + closest.x[2]}
    assert (closest.broken, closest.info) == (("hard",), {"x": closest.x[0]})
    assert result.constraints.shape == (0, 2)


@pytest.mark.parametrize("algorithm", ["eps-moea", "nsga2"])
def test_ask_and_tell(algorithm):
    optimiser = moea.Optimiser(
        UNIT, 2, algorithm=algorithm, evaluations=100, size=10, constraint_names=["low", "high"]
    )
    while len(X := optimiser.ask(10)):
        told = [model(x) for x in X]
        F, G, info = ([vars(o)[key] for o in told] for key in ("objectives", "constraints", "info"))
        optimiser.tell(X, F, G, info)
    check(pickle.loads(pickle.dumps(optimiser)).result())


@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize("answer", [[False], float("nan"), "no", [], ("a", "b"), Outcome(None)])
def test_giving_up_is_a_failure_where_those_are_allowed(answer, constrained):
    def gives_up(x):
        if x[1] > 0.5:
            return answer
        return (objectives(x), limits(x)) if constrained else objectives(x)

    problem = Problem(gives_up, UNIT, 2, constraints=constrained, on_error="infeasible")
    result = moea.solve(problem, "nsga2", pop_size=10, evaluations=100)
    assert result.invalid == sum(result.failures.values()) > 0
    assert result.feasible
    assert (result.X[:, 1] <= 0.5).all()
    with pytest.raises(moea.InputError):
        Problem(gives_up, UNIT, 2, constraints=constrained).evaluate([1, 1, 1])


def test_a_model_that_never_has_the_right_shape_ends_the_run():
    problem = Problem(lambda x: x, UNIT, 2, on_error="infeasible")
    with pytest.raises(moea.EvaluationError, match=r"shape \(3,\) where \(2,\)"):
        moea.solve(problem, "nsga2", pop_size=10, evaluations=500)


@pytest.mark.parametrize(
    ("answer", "options", "message"),
    [
        (Outcome([1, 2], [3]), {}, "needs constraints=True"),
        (Outcome([1, 2], [3]), {"constraint_names": ["a", "b"]}, "2 constraint_names, but"),
        (Outcome([1, 2], info={"file": object()}), {}, "'file' in the info"),
        (Outcome([1, 2], info=[1]), {}, "must be a dict"),
        (None, {"constraint_names": "ab"}, "a list of names"),
        (None, {"constraint_names": ["a", "a"]}, "different names"),
    ],
)
def test_mistakes(answer, options, message):
    with pytest.raises(moea.InputError, match=message):
        Problem(lambda x: answer, UNIT, 2, **options).evaluate([0, 0, 0])


@pytest.mark.parametrize("elementwise", [False, True])
def test_pymoos_values_and_further_keys(elementwise):
    from pymoo.core.problem import Problem as Theirs

    class Beam(Theirs):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = np.transpose(objectives(x.T))
            out["G"] = np.transpose(limits(x.T))
            out["mass"] = 3 * x[..., 2]
            out["solver"] = object()

    theirs = Beam(n_var=3, n_obj=2, n_ieq_constr=2, xl=0, xu=1, elementwise=elementwise)
    result = moea.solve(theirs, "nsga2", pop_size=10, evaluations=100)
    np.testing.assert_array_equal(result.constraints, theirs.evaluate(result.X)[1])
    assert list(result.info) == [{"mass": 3 * x[2]} for x in result.X]


def test_platypus_keeps_its_own_values_and_relations():
    import platypus

    theirs = platypus.Problem(3, 2, 2, lambda x: (objectives(x), [x[0] + 1, x[2]]))
    theirs.types[:] = platypus.Real(0, 1)
    theirs.constraints[:] = [">=0", ">=5"]
    closest = moea.solve(theirs, "nsga2", pop_size=10, evaluations=100).closest
    assert closest.constraints == {"c1": closest.x[0] + 1, "c2": closest.x[2]}
    assert closest.broken == ("c2",)
