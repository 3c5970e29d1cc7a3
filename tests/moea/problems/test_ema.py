"""EMA Workbench models, against the Workbench's own `perform_experiments`."""

import importlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import moea
from moea.errors import EvaluationError, InputError

ema = pytest.importorskip("ema_workbench")
VERSION_3 = hasattr(ema, "Sample")
Scenario = ema.Sample if VERSION_3 else ema.Scenario
Policy = ema.Sample if VERSION_3 else ema.Policy
Category = ema.em_framework.parameters.Category
MIN, MAX = ema.ScalarOutcome.MINIMIZE, ema.ScalarOutcome.MAXIMIZE


def designs(problem, count=12):
    low, high = problem.bounds.T
    X = low + np.random.default_rng(1).random((count, problem.n_var)) * (high - low)
    return problem.to_values(np.where(problem.integer, np.rint(X), X))


def experiments(model, policies, scenario=None):
    policies = [Policy(f"p{i}", **policy) for i, policy in enumerate(policies)]
    scenarios = [Scenario("reference", **scenario)] if scenario else 0
    return ema.perform_experiments(model, scenarios, policies)[1]


def objectives(problem, outcomes):
    return np.column_stack([outcomes[name] for name in problem.objective_names])


def simple(function=lambda x, u=2.0: (x * u, x), kind=ema.Model):
    model = kind("simple", function=function)
    model.levers = [ema.RealParameter("x", 0, 1)]
    model.uncertainties = [ema.RealParameter("u", 0, 9)]
    model.outcomes = [ema.ScalarOutcome("a", kind=MIN), ema.ScalarOutcome("b", kind=MAX)]
    return model


def test_the_lake_model_gives_the_workbenchs_outcomes():
    if VERSION_3:
        function = importlib.import_module("ema_workbench.examples.lake_models").lake_problem_dps
    else:
        examples = importlib.import_module("ema_workbench.examples.optimization_lake_model_dps")
        function = examples.lake_problem
    model = ema.Model("lake", function=function)
    model.uncertainties = [ema.RealParameter("b", 0.1, 0.45), ema.RealParameter("q", 2, 4.5)]
    model.levers = [
        *(ema.RealParameter(name, -2, 2) for name in ("c1", "c2")),
        *(ema.RealParameter(name, 0, 2) for name in ("r1", "r2")),
        ema.CategoricalParameter("w1", np.linspace(0, 1, 10)),
    ]
    model.outcomes = [
        ema.ScalarOutcome("max_P", kind=MIN),
        *(ema.ScalarOutcome(name, kind=MAX) for name in ("utility", "inertia", "reliability")),
    ]
    samples = "n_samples" if VERSION_3 else "nsamples"
    model.constants = [ema.Constant(samples, 3), ema.Constant("myears", 30)]
    problem = moea.as_problem(model, reference=Scenario("dry", b=0.3, q=3))
    X = designs(problem)
    policies = [dict(zip(problem.variable_names, x, strict=True)) for x in X]
    np.random.seed(1)  # noqa: NPY002 (the model draws from it)
    expected = objectives(problem, experiments(model, policies, {"b": 0.3, "q": 3}))
    np.random.seed(1)  # noqa: NPY002
    assert np.array_equal([problem.fn(x).objectives for x in X], expected)
    assert len(np.unique(expected[:, 0])) > 3
    assert problem.maximize.tolist() == [False, True, True, True]


def test_every_kind_of_lever_and_outcome_gives_the_workbenchs_values():
    def works(height, pumps, lined, soil, rule, width, depth, price, rain):
        assert (type(pumps), type(lined)) == (int, bool)
        flow = [rule(height * rain * step) for step in range(pumps + 1)]
        return {"c": price * width * depth + lined + len(soil), "flow": flow, "h": height}

    model = ema.Model("works", function=works)
    sizes = [Category("small", (1, 2)), Category("large", (3, 5))]
    model.levers = [
        ema.RealParameter("H", 1, 2, variable_name="height"),
        ema.IntegerParameter("pumps", 1, 4),
        ema.BooleanParameter("lined"),
        ema.CategoricalParameter("soil", ["clay", "gravel"]),
        ema.CategoricalParameter("rule", [Category("sin", np.sin), lambda v: v / 2]),
        ema.CategoricalParameter("size", sizes, variable_name=["width", "depth"], multivalue=True),
    ]
    model.uncertainties = [ema.RealParameter("R", 0, 9, variable_name="rain")]
    model.constants = [ema.Constant("price", 1.5)]
    model.outcomes = [
        ema.ScalarOutcome("peak", variable_name="flow", function=max),
        ema.ScalarOutcome("cost", kind=MIN, variable_name="c"),
        ema.ArrayOutcome("ends", variable_name="flow", function=lambda f: np.array(f[-2:])),
        ema.ScalarOutcome("use", MAX, ["flow", "h"], function=lambda f, h: sum(f) / h),
    ]
    limit = ema.Constraint(
        "limit",
        parameter_names=["H", "R"],
        outcome_names="ends",
        function=lambda height, rain, ends: max(0, height + rain + ends.sum() - 5),
    )
    problem = moea.as_problem(model, reference={"R": 3}, constraints=[limit])
    assert problem.objective_names == ("cost", "use")
    assert problem.constraint_names == ("limit",)
    X = designs(problem)
    rules = {"sin": np.sin, "<lambda>": lambda v: v / 2}
    policies = [
        {"H": H, "pumps": pumps, "lined": bool(lined), "soil": soil, "rule": rules[rule]}
        | {"size": {"small": (1, 2), "large": (3, 5)}[size]}
        for H, pumps, lined, soil, rule, size in X
    ]
    expected = experiments(model, policies, {"R": 3})
    F, violation = problem.assess(problem.to_indices(X))
    assert np.array_equal(F, objectives(problem, expected))
    assert np.allclose(violation, np.maximum(0, X[:, 0] - 2 + expected["ends"].sum(1)).tolist())
    assert 0 < np.count_nonzero(violation) < len(X)
    assert [problem.fn(x).info for x in X] == [{"peak": peak} for peak in expected["peak"]]


def test_replications_are_summarised_by_the_outcomes_functions():
    model = simple(lambda x, u, k: {"a": x * u * k, "b": x + k}, ema.ReplicatorModel)
    model.replications = [{"k": 1}, {"k": 2}, {"k": 6}]
    model.outcomes["a"].function, model.outcomes["b"].function = np.mean, np.max
    problem = moea.as_problem(model, reference={"u": 2})
    expected = objectives(problem, experiments(model, [{"x": 0.5}], {"u": 2}))
    assert problem.evaluate([[0.5]]).tolist() == expected.tolist() == [[3, 6.5]]


@pytest.mark.skipif(not VERSION_3, reason="shapes are new in version 3")
def test_a_lever_with_a_shape_is_a_variable_for_each_element():
    model = simple(lambda x, n, u: (x @ [1, 2, 3] * u, n[0] - n[1] + 0.5))
    model.levers = [
        ema.RealParameter("x", 0, 1, shape=(3,)),
        ema.IntegerParameter("n", 0, 9, shape=(2,)),
    ]
    problem = moea.as_problem(model, reference={"u": 2})
    assert problem.variable_names == tuple(p.name for p in model.levers.latent_parameters)
    X = designs(problem)
    policies = [{"x": x[:3], "n": x[3:].astype(int)} for x in X]
    expected = objectives(problem, experiments(model, policies, {"u": 2}))
    assert np.array_equal(problem.evaluate(X), expected)


def test_an_uncertainty_comes_from_the_call_the_reference_its_default_or_the_function():
    model = simple()
    with pytest.warns(UserWarning, match=r"own values: u=2\.0"):
        assert moea.as_problem(model).evaluate([1])[0] == 2
    model.uncertainties["u"].default = 3
    assert moea.as_problem(model).evaluate([1])[0] == 3
    problem = moea.as_problem(model, reference={"u": 4})
    assert problem.fn(np.ones(1), {"u": 5}).objectives[0] == 5
    assert problem.evaluate([1])[0] == 4
    with pytest.raises(InputError, match="have no value: u"):
        moea.as_problem(simple(lambda x, u: (x, u)))


def constraint(function=abs, **names):
    return ema.Constraint("limit", function=function, **names)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reference": {"uu": 1}}, "unknown uncertainty 'uu'"),
        ({"reference": {"x": 1}}, "unknown uncertainty 'x'"),
        ({"reference": 5}, "one scenario"),
        ({"constraints": [abs]}, "must be the Workbench's Constraints"),
        ({"constraints": constraint(outcome_names="c")}, "unknown outcome 'c'"),
        ({"constraints": constraint(parameter_names="y")}, "unknown parameter 'y'"),
        ({"constraints": constraint(parameter_names="u")}, "needs the uncertainty u"),
    ],
)
def test_a_wrong_reference_or_constraint_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        moea.as_problem(simple(), **options)


def test_what_is_no_search_over_levers_is_refused():
    with pytest.raises(InputError, match="only for an EMA Workbench model"):
        moea.as_problem(moea.get_problem("zdt1"), reference={"u": 1})
    model = simple()
    model.outcomes["a"].kind = "min"
    with pytest.raises(InputError, match="the kind of the outcome a"):
        moea.as_problem(model)
    model.outcomes["a"].kind = ema.ScalarOutcome.INFO
    with pytest.raises(InputError, match="two objectives or more"):
        moea.as_problem(model)
    model.levers.clear()
    with pytest.raises(InputError, match="no levers"):
        moea.as_problem(model)


def test_a_negative_distance_is_an_error_as_in_the_workbench():
    limit = constraint(lambda x: x - 0.5, parameter_names="x")
    problem = moea.as_problem(simple(), reference={"u": 1}, constraints=limit)
    with pytest.raises(EvaluationError, match=r"'limit' returned -0\.25"):
        problem.evaluate([0.25])


def test_a_failed_experiment_does_not_repeat_the_one_before():
    def fails(x, u):
        if x > 0.5:
            errors = ema.util.ema_exceptions
            raise (errors.ExperimentError if VERSION_3 else errors.CaseError)("diverged", {})
        return x, u

    problem = moea.as_problem(simple(fails), reference={"u": 1})
    with pytest.raises(EvaluationError, match="diverged"):
        problem.evaluate([[0.25], [0.75]])


def test_a_lever_may_set_an_attribute_and_the_model_is_left_as_it_was():
    model = simple(lambda u: (model.x * u, model.x))
    model.x = 0.0
    problem = moea.as_problem(model, reference={"u": 2})
    assert problem.evaluate([[0.25], [0.5]]).tolist() == [[0.5, 0.25], [1, 0.5]]
    assert (model.x, model.policy) == (0, None)


def test_each_evaluation_has_its_own_working_directory(tmp_path):
    class OnFiles(ema.em_framework.model.FileModel, ema.em_framework.model.SingleReplication):
        def run_experiment(self, experiment):
            path = Path(self.working_directory, self.model_file)
            path.write_text(f"{path.read_text()} {experiment['x']}")
            return {"a": sum(map(float, path.read_text().split())), "b": experiment["x"]}

    (tmp_path / "input").write_text("10")
    model = OnFiles("files", wd=tmp_path, model_file="input")
    model.levers, model.outcomes = simple().levers, simple().outcomes
    problem = moea.as_problem(model)
    X = designs(problem)
    with ThreadPoolExecutor(4) as threads:
        F = np.array(list(threads.map(problem.evaluate, X)))
    assert np.array_equal(F, np.hstack([10 + X, X]))
    assert (tmp_path / "input").read_text() == "10"
