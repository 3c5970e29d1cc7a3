import json
import pickle

import numpy as np
import pytest

from tuning import Categorical, InputError, Integer, Ordinal, Real, Space


def test_the_default_respects_conditions_and_may_lie_outside():
    space = Space(
        {
            "degree": Integer(2, 5, when="kernel == 'poly'", default=3),
            "gamma": Real(0.1, 1, when="kernel == 'rbf'", default="scale"),
            "kernel": Categorical(["rbf", "poly"], default="rbf"),
            "coefficient": Real(0, 1, when="degree > 2"),
            "depth": Integer(1, 9, default=None),
            "level": Ordinal([1, 2], default=0),
            "fixed": Categorical(["on"]),
        }
    )
    expected = {"gamma": "scale", "kernel": "rbf", "depth": None, "level": 0, "fixed": "on"}
    stored = Space.from_description(json.loads(json.dumps(space.describe())))
    for each in (space, stored, pickle.loads(pickle.dumps(space))):
        assert each.default() == expected


def test_a_default_gets_the_type_of_its_parameter():
    assert repr(Real(0, 1, default=1).default) == "1.0"
    assert repr(Integer(0, 9, default=np.float64(3)).default) == "3"
    assert repr(Integer(0, 9, default=0.5).default) == "0.5"
    assert repr(Ordinal([1, 2], default=2.0).default) == "2"


def test_a_space_without_defaults_is_described_without_them():
    space = Space({"x": Real(0, 1), "c": Categorical(["a"])})
    assert space.default() is None
    assert space.describe()["parameters"] == {
        "x": {"type": "real", "low": 0, "high": 1, "log": False, "when": None, "digits": None},
        "c": {"type": "categorical", "values": ["a"], "when": None},
    }
    assert "default" not in repr(space)


def test_bad_defaults_are_refused():
    with pytest.raises(InputError, match="but not 'y'"):
        Space({"x": Real(0, 1, default=0), "y": Real(0, 1)}).default()
    for bad in ([1], float("nan")):
        with pytest.raises(InputError, match="default must be"):
            Real(0, 1, default=bad)
