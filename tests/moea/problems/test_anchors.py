"""Finding designs that the rules allow."""

import numpy as np
import pytest

import moea


def ends(x):
    return x[0], -x[-1]


@pytest.mark.parametrize("bounds", [[moea.Ordinal([4, 6, 8, 12, 16, 24])] * 30, [(0, 1)] * 50])
def test_rules_that_order_many_variables_are_met(bounds):
    result = moea.solve(moea.Problem(ends, bounds, 2, input_constraints=np.diff), evaluations=20)
    assert result.evaluations == 20
    assert (np.diff(result.X) <= 0).all()


def test_equalities_that_leave_one_design_are_refused():
    with pytest.raises(moea.InputError, match="leave nothing to search"):
        moea.solve(moea.Problem(ends, [(0, 1)] * 2, 2, linear_equalities=([[1, 1]], [2])))
