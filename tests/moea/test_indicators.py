import math

import moocore
import numpy as np
import pytest
from pymoo.indicators.hv import HV
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.indicators.spacing import SpacingIndicator

from moea import indicators
from moea.errors import InputError
from moea.indicators import coverage, graded_hypervolume, hypervolume, shared_box, spacing


def sphere(n, m, seed=1):
    points = np.abs(np.random.default_rng(seed).normal(size=(n, m)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def plain_nondominated(points):
    return np.array([not any((q <= p).all() and (q < p).any() for q in points) for p in points])


def test_hypervolume_of_a_staircase_in_its_own_units():
    # Scaled: (0, 1), (0.5, 0.5), (1, 0), one dominated point and one outside.
    front = [[10, 0], [15, -100], [20, -200], [16, -50], [5, 500]]
    area = 0.5 * 0.1 + 0.5 * 0.6 + 0.1 * 1.1
    assert hypervolume(front, [10, -200], [20, 0]) == pytest.approx(area / 1.21)


@pytest.mark.parametrize("m", [2, 3, 4, 5])
def test_hypervolume_equals_a_count_of_grid_cells(m):
    front = np.random.default_rng(m).integers(0, 11, size=(12, m))
    dominated = np.zeros((11,) * m, dtype=bool)
    for point in front:
        dominated[tuple(slice(value, None) for value in point)] = True
    assert hypervolume(front, [0] * m, [10] * m) == pytest.approx(dominated.mean())


@pytest.mark.parametrize("m", [3, 4, 5, 6])
def test_indicators_agree_with_pymoo(m):
    front, reference = sphere(100, m) * 1.05, sphere(60, m, seed=2)
    assert indicators.is_exact(100, m)
    theirs = HV(ref_point=np.full(m, 1.1))(front) / 1.1**m
    assert hypervolume(front, [0] * m, [1] * m) == pytest.approx(theirs, rel=1e-12)
    assert indicators.igd_plus(front, reference) == pytest.approx(IGDPlus(reference)(front))
    # pymoo divides by n where Schott divides by n - 1.
    assert spacing(front) == pytest.approx(SpacingIndicator()(front) * math.sqrt(100 / 99))


def test_the_approximation_is_close_and_repeatable():
    front, box = sphere(520, 6), ([0] * 6, [1] * 6)
    assert not indicators.is_exact(*front.shape)
    value = hypervolume(front, *box)
    assert value == hypervolume(front, *box)
    assert value == pytest.approx(moocore.hypervolume(front, ref=1.1) / 1.1**6, rel=2e-3)


def test_empty_fronts_and_flat_boxes():
    empty = np.empty((0, 2))
    assert hypervolume(empty, [0, 0], [1, 1]) == hypervolume([], [0, 0], [1, 1]) == 0
    assert hypervolume([[3, 0]], [3, 0], [3, 0]) == pytest.approx(1)
    assert hypervolume([[0.5, 7]], [0, 7], [1, 7]) == pytest.approx(0.6 / 1.1)
    assert coverage(empty, [[1, 1]]) == 0
    assert math.isnan(coverage([[1, 1]], empty))
    assert math.isnan(spacing([[1, 1]]))
    assert indicators.igd_plus(empty, [[1, 1]]) == math.inf
    assert indicators.nondominated(empty).shape == (0,)


def test_graded_hypervolume_falls_with_the_distance_to_the_box():
    box = [0, 0], [1, 1]
    assert graded_hypervolume([[0.5, 0.5]], *box) == hypervolume([[0.5, 0.5]], *box)
    assert graded_hypervolume([[4.1, 5.1], [0, 90]], *box) == pytest.approx(-5 / 6)
    scores = [graded_hypervolume([[x, 0.5]], *box) for x in (1, 1.1, 1.2, 10, 1e6)]
    scores.append(graded_hypervolume([], *box))
    assert (np.diff(scores) < 0).all()


@pytest.mark.parametrize("m", [2, 3, 6])
def test_shared_box_and_coverage_equal_their_definitions(m):
    fronts = list(np.random.default_rng(m).integers(0, 9, size=(4, 25, m)))
    union = np.concatenate(fronts)
    best = union[plain_nondominated(union)]
    ideal, nadir = shared_box(iter([*fronts, np.empty((0, m))]))
    assert (ideal == best.min(axis=0)).all()
    assert (nadir == best.max(axis=0)).all()
    assert (
        sorted(union[indicators.nondominated(union)].tolist()) == np.unique(best, axis=0).tolist()
    )
    a, b = fronts[:2]
    assert coverage(a, b) == np.mean([any((p <= q).all() for p in a) for q in b])
    assert coverage(a, a) == 1


def test_worked_spacing_and_igd_plus():
    assert spacing([[0, 2], [1, 1], [2, 0]]) == 0
    assert spacing([[0, 4], [1, 3], [4, 0]]) == pytest.approx(math.sqrt(16 / 3))  # 2, 2 and 6
    assert indicators.igd_plus([[3, 4]], [[0, 0], [5, 3]]) == pytest.approx((5 + 1) / 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hypervolume([[0, math.nan]], [0, 0], [1, 1]), r"F\[0, 1\] must be finite"),
        (lambda: hypervolume([[0, 0]], [0], [1]), "each of the 2 objectives"),
        (lambda: hypervolume([[0, 0]], [1, 0], [0, 1]), "ideal at most nadir"),
        (lambda: hypervolume([0, 0], [0, 0], [1, 1]), "a row a point"),
        (lambda: hypervolume([[0] * 32], [0] * 32, [1] * 32), "at most 31"),
        (lambda: coverage([[0, 0]], [[0, 0, 0]]), "B has 3"),
        (lambda: shared_box([[]]), "no point"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
