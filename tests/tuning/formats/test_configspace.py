"""ConfigSpace is the oracle for its objects, its files and both dialects of PCS."""

import importlib
import itertools
import random

import numpy as np
import pytest

from tuning import InputError, as_space

CS = pytest.importorskip("ConfigSpace")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

ODD_VALUES = [None, True, "it's", "a\\b", 'x"|', -2.5, 7, "NA"]


def values_of(parameter):
    if isinstance(parameter, CS.UniformIntegerHyperparameter):
        return list(range(parameter.lower, parameter.upper + 1))
    return list(getattr(parameter, "choices", None) or parameter.sequence)


def random_space(seed, dialect=None):
    """A small space with what the dialect of PCS can hold; without one, with anything."""
    rng = random.Random(seed)
    parameters = []
    for name in ("a-1", "b:c", "NA", "d"):
        kind = rng.choice(["integer", "categorical", "ordinal"][: 2 if dialect == "pcs" else 3])
        if kind == "integer" and (dialect != "pcs" or name == "d"):
            each = CS.Integer(name, (1, 3), default=rng.randint(1, 3), log=rng.random() < 0.5)
        elif kind == "ordinal":
            each = CS.OrdinalHyperparameter(name, ["low", "mid", "high"], default_value="mid")
        else:
            values = rng.sample(["on", "off", "1", "2.5"] if dialect else ODD_VALUES, 3)
            each = CS.CategoricalHyperparameter(name, values, default_value=rng.choice(values))
        parameters.append(each)

    def comparison(child, parent):
        values = values_of(parent)
        kinds = [CS.EqualsCondition, CS.InCondition]
        if dialect != "pcs":
            kinds += [CS.NotEqualsCondition]
            kinds += [CS.LessThanCondition, CS.GreaterThanCondition] * parent.ORDERABLE
        kind = rng.choice(kinds)
        return kind(child, parent, rng.sample(values, 2) if kind is CS.InCondition else values[1])

    space = CS.ConfigurationSpace(seed=seed)
    space.add(parameters)
    for place, child in enumerate(parameters):
        parents = rng.sample(parameters[:place], min(place, rng.randint(0, 3)))
        parts = [comparison(child, parent) for parent in parents]
        while len(parts) > 1:
            join = CS.AndConjunction if dialect == "pcs" else rng.choice(JOINS)
            count = len(parts) if dialect else 2
            parts = [join(*parts[:count]), *parts[count:]]
        try:
            space.add(parts)
        except CS.exceptions.ActiveHyperparameterNotSetError:  # it rejects its own default
            return random_space(seed + 1000, dialect)
    first, second = rng.sample(parameters, 2)
    others = [each for each in values_of(first) if each != first.default_value]
    clauses = [
        CS.ForbiddenInClause(first, others[: rng.randint(1, 2)]),
        CS.ForbiddenEqualsClause(second, rng.choice(values_of(second))),
    ]
    space.add(CS.ForbiddenAndConjunction(*clauses))
    return space


JOINS = (CS.AndConjunction, CS.OrConjunction)


def allowed_by(oracle):
    """Every configuration, by the oracle's own conditions and forbidden clauses."""
    found = set()
    for values in itertools.product(*map(values_of, oracle.values())):
        config = dict(zip(oracle, values, strict=True))
        vector = np.array([oracle[name].to_vector(config[name]) for name in oracle], dtype=float)
        for place, name in enumerate(oracle):  # parents come first
            if not all(c.satisfied_by_vector(vector) for c in oracle.parent_conditions_of[name]):
                vector[place] = np.nan
                del config[name]
        if not any(clause.is_forbidden_value(config) for clause in oracle.forbidden_clauses):
            found.add(frozenset(config.items()))
    return found


def assert_same(space, oracle):
    grid = [[space[n].to_unit(value) for value in values_of(oracle[n])] for n in space]
    configs = filter(None, map(space.decode, itertools.product(*grid)))
    assert {frozenset(config.items()) for config in configs} == allowed_by(oracle)
    for name in oracle:
        assert space[name].size == oracle[name].size
        assert space[name].default == oracle[name].default_value
        assert getattr(space[name], "log", None) == getattr(oracle[name], "log", None)


@pytest.mark.parametrize("seed", range(40))
def test_objects_and_their_files_allow_what_the_oracle_allows(seed, tmp_path):
    oracle = random_space(seed)
    space = as_space(oracle)
    assert_same(space, oracle)
    oracle.to_json(tmp_path / "space.json")
    oracle.to_yaml(tmp_path / "space.yaml")
    for file in tmp_path.iterdir():
        assert as_space(file).describe() == space.describe()


@pytest.mark.parametrize("dialect", ["pcs", "pcs_new"])
@pytest.mark.parametrize("seed", range(15))
def test_pcs_files_allow_what_the_oracle_allows(dialect, seed, tmp_path):
    writer = importlib.import_module(f"ConfigSpace.read_and_write.{dialect}")
    oracle = random_space(seed, dialect)
    (tmp_path / "params.txt").write_text(writer.write(oracle))
    assert_same(as_space(tmp_path / "params.txt"), oracle)


@pytest.mark.parametrize("seed", range(15))
def test_the_default_and_the_samples_are_the_oracles(seed):
    oracle = random_space(seed, "pcs_new")
    space = as_space(oracle)
    assert space.default() == dict(oracle.get_default_configuration())
    for config in map(dict, oracle.sample_configuration(30)):
        assert space.validate(config) == config
    for config in space.sample(30):
        CS.Configuration(oracle, config).check_valid_configuration()


@pytest.mark.parametrize("kind", ["LessThan", "LessThanEquals", "GreaterThan", "GreaterThanEquals"])
def test_forbidden_orders(kind):
    level = CS.OrdinalHyperparameter("level", ["low", "mid", "high"], default_value="mid")
    pair = (1, 3) if "Greater" in kind else (3, 1)
    a, b = (CS.Integer(name, (1, 4), default=each) for name, each in zip("ab", pair, strict=True))
    oracle = CS.ConfigurationSpace()
    oracle.add(level, a, b)
    clause = getattr(CS.forbidden, f"Forbidden{kind}Clause")
    oracle.add(getattr(CS.forbidden, f"Forbidden{kind}Relation")(a, b))
    oracle.add(CS.ForbiddenAndConjunction(clause(level, "mid"), clause(a, 2)))
    assert_same(as_space(oracle), oracle)


@pytest.mark.parametrize(
    ("parameter", "cause"),
    [
        (CS.Float("x", (0, 1), distribution=CS.Normal(0.5, 1)), "normal_float"),
        (CS.Integer("x", (0, 9), distribution=CS.Beta(2, 3)), "beta_int"),
        (CS.Categorical("x", ["a", "b"], weights=[1, 2]), "weights"),
        (CS.Categorical("x", [(1, 2), (3, 4)]), r"\(1, 2\)"),
    ],
)
def test_what_a_space_cannot_hold_is_refused_by_name(parameter, cause):
    with pytest.raises(InputError, match=f"parameter 'x'.*{cause}"):
        as_space(CS.ConfigurationSpace({"x": parameter}))
