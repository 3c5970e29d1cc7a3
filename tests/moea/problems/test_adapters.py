"""Other libraries' problems, judged by those libraries."""

import pickle

import numpy as np
import pytest

from moea import EvaluationError, InputError, get_problem, solve
from moea.problems.adapters import as_problem

SMALL = {"pop_size": 20, "generations": 15}


@pytest.fixture
def platypus():
    return pytest.importorskip("platypus")


@pytest.fixture
def pygmo():
    return pytest.importorskip("pygmo")


@pytest.fixture
def pymoo():
    pytest.importorskip("pymoo.problems.functional")
    return pytest.importorskip("pymoo")


def sample(problem, count=200):
    X = np.random.default_rng(0).uniform(*problem.bounds.T, (count, problem.n_var))
    return np.where(problem.integer, np.rint(X), X)


@pytest.mark.parametrize("name", ["zdt1", "tnk", "osy", "welded_beam", "c1dtlz1"])
def test_pymoo_benchmarks(pymoo, name):
    from pymoo.core.evaluator import Evaluator
    from pymoo.core.population import Population

    theirs = pymoo.problems.get_problem(name)
    ours = pickle.loads(pickle.dumps(as_problem(theirs)))
    X = sample(ours)
    judged = Evaluator().eval(theirs, Population.new(X=X))
    F, violation = ours.assess(X)
    assert ours.name == theirs.name()
    np.testing.assert_array_equal(F, judged.get("F"))
    np.testing.assert_allclose(violation, judged.get("CV")[:, 0])


def test_pymoo_constraints_as_an_objective(pymoo):
    from pymoo.constraints.as_obj import ConstraintsAsObjective
    from pymoo.core.evaluator import Evaluator
    from pymoo.core.population import Population

    theirs = ConstraintsAsObjective(pymoo.problems.get_problem("g1"))
    result = solve(theirs, **SMALL)
    judged = Evaluator().eval(theirs, Population.new(X=result.X))
    np.testing.assert_allclose(result.F, judged.get("F"))


def test_pymoo_equality_holds_within_its_tolerance(pymoo):
    theirs = pymoo.problems.functional.FunctionalProblem(
        2, [lambda x: x[0], lambda x: x[1]], constr_eq=[lambda x: x[0] + x[1] - 1], xl=0, xu=1
    )
    X = np.array([[0.5, 0.5], [0.5, 0.50009], [0.5, 0.49991], [0.5, 0.5002], [0.5, 0.4998]])
    assert (as_problem(theirs).assess(X)[1] == 0).tolist() == [True, True, True, False, False]


def test_pymoo_integers_arrive_as_integers(pymoo):
    objectives = [lambda x: [5, 3, 0][x[0]], lambda x: x[0]]
    theirs = pymoo.problems.functional.FunctionalProblem(1, objectives, xl=0, xu=2, vtype=int)
    assert sorted(solve(theirs, **SMALL).F.tolist()) == [[0, 2], [3, 1], [5, 0]]


def mixed_pymoo(**variables):
    from pymoo.core.problem import ElementwiseProblem

    class Beam(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = [[1, 2, 4, 8][x["bolts"]] + x["width"], 1 / x["width"] - x["bolts"]]
            out["G"] = [x["width"] - 1.5]

    return Beam(vars=variables, n_obj=2, n_ieq_constr=1)


def test_pymoo_mixed_variables_keep_their_names_and_types(pymoo):
    from pymoo.core.variable import Integer, Real

    theirs = mixed_pymoo(bolts=Integer(bounds=(0, 3)), width=Real(bounds=(0.5, 2)))
    assert as_problem(theirs).variable_names == ("bolts", "width")
    result = solve(theirs, **SMALL)
    bolts, width = result.X.T
    assert set(bolts) <= {0, 1, 2, 3} and len(set(bolts)) > 1 and (width <= 1.5).all()
    np.testing.assert_allclose(result.F[:, 0], 2**bolts + width)


def test_pymoo_refusals(pymoo):
    from pymoo.core.problem import Problem
    from pymoo.core.variable import Real

    for theirs, message in [
        (mixed_pymoo(width=Real()), "Beam: bounds.* must be finite"),
        (Problem(n_var=2, n_obj=2, xl=0, xu=1, vtype=str), "of type str"),
        (Problem(n_var=2, n_obj=2), "xl and xu"),
        (pymoo.problems.get_problem("sphere"), "Sphere: two objectives or more"),
    ]:
        with pytest.raises(InputError, match=message):
            as_problem(theirs)


def reservoir(x):
    gates = [0, 10, 30, 70][x[0] + 1]  # fails unless x[0] is an int
    return [gates + x[1], 1e6 * (gates + x[1] ** 0.5)], [x[1], x[0]]


def reservoir_problem(platypus, relations=(">=0.25", "!=1")):
    problem = platypus.Problem(2, 2, 2, reservoir)
    problem.types[:] = [platypus.Integer(-1, 2), platypus.Real(0, 1)]
    problem.directions[1] = platypus.Direction.MAXIMIZE
    problem.constraints[:] = list(relations)
    return problem


@pytest.mark.parametrize("relation", ["==0", "<=1", ">=1", "<1", ">1", "!=1"])
def test_platypus_relations(platypus, relation):
    theirs = reservoir_problem(platypus, (">=0.25", relation))
    ours = pickle.loads(pickle.dumps(as_problem(theirs)))
    X = sample(ours, 60)
    holds = {"==": np.equal, "<=": np.less_equal, ">=": np.greater_equal, "<": np.less}
    holds |= {">": np.greater, "!=": np.not_equal}
    expected = (X[:, 1] >= 0.25) & holds[relation[:-1]](X[:, 0], int(relation[-1]))
    np.testing.assert_array_equal(ours.assess(X)[1] == 0, expected)


def test_platypus_front_is_in_its_own_signs(platypus):
    theirs = reservoir_problem(platypus)
    result = solve(theirs, **SMALL)
    solutions = [platypus.Solution(theirs) for _ in result.X]
    for solution, (gates, level) in zip(solutions, result.X, strict=True):
        solution.variables[:] = [theirs.types[0].encode(int(gates)), level]
        solution.evaluate()
    assert as_problem(theirs).name == "reservoir"
    assert [s.objectives[:] for s in solutions] == result.F.tolist()
    assert all(s.feasible for s in solutions)
    assert len(platypus.nondominated(solutions)) == len(solutions) > 10


def test_platypus_subclass(platypus):
    ours, same = as_problem(platypus.DTLZ2(3)), get_problem("dtlz2", 3)
    assert ours.name == "DTLZ2"
    np.testing.assert_allclose(ours.evaluate(sample(ours)), same.evaluate(sample(ours)))


def test_platypus_infinite_constraint_is_invalid(platypus):
    theirs = platypus.Problem(1, 2, 1, lambda x: ([x[0], -x[0]], [np.inf]))
    theirs.types[:], theirs.constraints[:] = platypus.Real(0, 1), ">=0"
    result = solve(theirs, **SMALL)
    assert not result.feasible and result.invalid == result.evaluations


def test_platypus_refusals(platypus):
    theirs = reservoir_problem(platypus)
    for kind in platypus.Permutation("abc"), platypus.Subset("abc", 2):
        theirs.types[1] = kind
        with pytest.raises(InputError, match=f"2 of reservoir is of type {type(kind).__name__}"):
            as_problem(theirs)
    with pytest.raises(InputError, match=r"variable 1 .* has no type"):
        as_problem(platypus.Problem(2, 2))


class Truss:
    def fitness(self, x):
        if x[0] > 1:
            raise ZeroDivisionError("too long")
        return [x[0] + x[1], 1 - x[0], x[1] - 2, 0.3 - x[0]]

    def get_bounds(self):
        return [0, 1], [1, 3]

    def get_nobj(self):
        return 2

    def get_nec(self):
        return 1

    get_nic = get_nix = get_nec


@pytest.mark.parametrize("tolerance", [[0, 0], [1, 0.1]])
def test_pygmo_constraints(pygmo, tolerance):
    theirs = pygmo.problem(Truss())
    theirs.c_tol = tolerance
    ours = as_problem(theirs)
    X = sample(ours)
    assert (ours.name, ours.integer.tolist()) == ("Truss", [False, True])
    assert (ours.assess(X)[1] == 0).tolist() == [theirs.feasibility_x(x) for x in X]


def test_pygmo_takes_bare_problems(pygmo):
    result = solve(Truss(), **SMALL)
    assert (result.X[:, 1] == 2).all() and (result.X[:, 0] >= 0.3).all() and result.feasible
    ours = pickle.loads(pickle.dumps(as_problem(pygmo.zdt(1))))
    X = sample(ours, 5)
    assert ours.name == "ZDT1"
    np.testing.assert_array_equal(
        ours.evaluate(X), [pygmo.problem(pygmo.zdt(1)).fitness(x) for x in X]
    )


def test_pygmo_errors(pygmo):
    with pytest.raises(EvaluationError, match=r"too long.*\[2.0, 1.0\]") as caught:
        as_problem(Truss()).evaluate([2, 1])
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    with pytest.raises(InputError, match="pygmo does not take nsga2"):
        as_problem(pygmo.nsga2())


@pytest.mark.parametrize(
    ("thing", "hint"), [("dtlz2", "get_problem"), (reservoir, "bounds="), (Truss, "Truss\\(\\)")]
)
def test_other_things_get_a_hint(thing, hint):
    with pytest.raises(InputError, match=hint):
        solve(thing)


def test_pymoo_choices_and_bits_arrive_as_pymoo_gives_them(pymoo):
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.core.variable import Binary, Choice

    class Roof(ElementwiseProblem):
        def _evaluate(self, x, out):
            assert type(x["tied"]) is bool and type(x["beams"]) is int
            out["F"] = [{"oak": 5, "fir": 1}[x["wood"]] * x["beams"], x["tied"]]

    wood, beams = Choice(options=["oak", "fir"]), Choice(options=[8, 2])
    ours = as_problem(Roof(vars={"wood": wood, "beams": beams, "tied": Binary()}, n_obj=2))
    assert ours.categorical.tolist() == [True, True, False]
    assert ours.evaluate([["oak", 2, 1], ["fir", 8, 0]]).tolist() == [[10, 1], [8, 0]]
    bits = pymoo.problems.functional.FunctionalProblem(3, [sum, lambda x: sum(~x)], vtype=bool)
    assert as_problem(bits).evaluate([1, 0, 1]).tolist() == [2, 1]


def test_platypus_bit_strings_and_choices(platypus):
    seen = []
    theirs = platypus.Problem(3, 2, 0, lambda x: seen.append(list(x)) or [sum(x[0]), x[2]])
    theirs.types[:] = [platypus.Binary(3), platypus.Subset("abc", 1), platypus.Integer(0, 5)]
    ours = as_problem(theirs)
    assert ours.variable_names == ("x1_1", "x1_2", "x1_3", "x2", "x3")
    assert ours.evaluate([1, 0, 1, "c", 4]).tolist() == [2, 4]
    assert seen == [[[True, False, True], ["c"], 4]]


def test_a_tolerance_replaces_each_librarys_own(pymoo, platypus, pygmo):
    class Level:
        def fitness(self, x):
            return [x[0], -x[0], x[0] - 0.5, x[0] - 0.55]

        def get_bounds(self):
            return [0], [1]

        get_nobj, get_nec, get_nic = Truss.get_nobj, Truss.get_nec, Truss.get_nic

    first = pymoo.problems.functional.FunctionalProblem(
        1, [sum, sum], [lambda x: x[0] - 0.55], [lambda x: x[0] - 0.5], xl=0, xu=1
    )
    second = platypus.Problem(1, 2, 2, lambda x: ([x[0], -x[0]], [x[0], x[0]]))
    second.types[:], second.constraints[:] = platypus.Real(0, 1), ["==0.5", "<=0.55"]
    for theirs in first, second, Level():
        violation = as_problem(theirs, tolerance=0.1).assess(np.c_[[0.3, 0.42, 0.54, 0.58]])[1]
        np.testing.assert_allclose(violation, [0.1, 0, 0, 0.03])


def test_a_tolerance_leaves_a_callable_platypus_constraint_as_it_is(platypus):
    theirs = platypus.Problem(1, 2, 2, lambda x: ([x[0], -x[0]], [x[0], x[0]]))
    theirs.types[:] = platypus.Real(0, 1)
    theirs.constraints[:] = ["==0.5", platypus.Constraint(lambda value: max(value - 0.55, 0))]
    violation = as_problem(theirs, tolerance=0.1).assess(np.c_[[0.3, 0.42, 0.54, 0.58]])[1]
    np.testing.assert_allclose(violation, [0.1, 0, 0, 0.03])
