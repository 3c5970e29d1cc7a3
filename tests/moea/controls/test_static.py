"""`absolute_epsilon` against Platypus's boxes, floor(value / ε)."""

import numpy as np
import pytest

from moea import Problem, solve
from moea._kernels.rng import new_state
from moea.controls.static import Static


@pytest.mark.parametrize("shift", [0, -77, 10**9])
@pytest.mark.parametrize(("step", "epsilon"), [(1, 1), (1, 3), (0.1, 0.1), (0.01, 0.07), (7, 14)])
def test_values_on_walls_fall_in_platypuss_boxes(make_pool, step, epsilon, shift):
    k = np.arange(200)
    F = (np.column_stack([k, 199 - k, 0 * k]) + shift) * step
    pool, front = make_pool(F, 100)
    counted = Static(absolute_epsilon=epsilon).start(pool, new_state(1)).select(front)
    boxes = np.floor(F / epsilon)
    assert counted == len(np.unique(boxes, axis=0))
    assert len(np.unique(boxes[pool.order[pool.chosen]], axis=0)) == min(counted, 100)


def test_a_box_goes_to_the_solution_nearest_its_corner_however_large_it_is(make_pool):
    pool, front = make_pool([[0, 1], [0.9, 0.1], [0.5, 0.5], [1, 0]], 2)
    assert Static(absolute_epsilon=1e100).start(pool, new_state(1)).select(front) == 1
    assert pool.order[pool.chosen[0]] == 2


def test_only_absolute_epsilon_has_a_second_revision():
    forms = "divisions", "epsilon", "absolute_epsilon"
    assert [Static(**{form: 1}).revision for form in forms] == [1, 1, 2]


def test_an_epsilon_far_beyond_the_range_is_one_box():
    def survivors(scale):
        problem = Problem(lambda x: (x[0], -x[0], scale * x[0]), [(0, 1)], 3)
        return solve(problem, "static", absolute_epsilon=(0.1, 0.1, 1e30), generations=9).X

    assert np.array_equal(survivors(1e-300), survivors(0))
