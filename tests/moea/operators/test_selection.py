"""The selection kernels against plain versions of Algorithms 1, 3 and 4."""

import itertools
from collections import Counter

import moocore
import numpy as np
import pytest
from scipy import stats

from moea._kernels import rng as kernel_rng
from moea.controls.cogde import Cogde, evolve, fitness, make_child
from moea.controls.gde import Gde
from moea.controls.static import Static
from moea.operators.boxes import new_grid
from moea.operators.dominance import nondominated_rows

SEEDS = range(40)


def normalised(F, by=None):
    by = F if by is None else by
    spread = np.ptp(by, axis=0)
    return (F - by.min(axis=0)) / np.where(spread > 0, spread, 1)


def boxes_of(Z, divisions):
    index = np.floor(Z * divisions)
    return [tuple(row) for row in index], (((Z * divisions - index) / divisions) ** 2).sum(axis=1)


def plain_winners(Z, divisions):
    box, corner = boxes_of(Z, np.asarray(divisions))
    best = {}
    for i in range(len(Z)):
        if box[i] not in best or corner[i] < corner[best[box[i]]]:
            best[box[i]] = i
    return set(best.values())


def plain_gde(Z, size, reading):
    chosen = []
    for n in range(2, max(100, 4 * size) + 1):
        box, corner = boxes_of(Z, n)
        for x in range(len(Z)):
            if len(chosen) == size or x in chosen:
                continue
            mates = [k for k, s in enumerate(chosen) if box[s] == box[x]]
            rivals = {"nearest": mates[:1], "literal": mates, "first": []}[reading]
            beaten = [k for k in rivals if corner[x] < corner[chosen[k]]]
            if beaten:
                chosen[beaten[0]] = x
            elif not mates or reading == "literal":
                chosen.append(x)
        if len(chosen) == size:
            break
    return chosen, n


def plain_distance_fill(F, size):
    keep = moocore.is_nondominated(F, keep_weakly=True)
    Z, front = normalised(F, F[keep]), np.flatnonzero(keep)
    distance = np.linalg.norm(Z[:, None] - Z[front], axis=2)
    waiting = sorted(np.flatnonzero(~keep), key=lambda b: distance[b].min())
    chosen, served = list(front), Counter()
    for allowed in itertools.count():
        for b in list(waiting):
            if len(chosen) < size and served[distance[b].argmin()] <= allowed:
                served[distance[b].argmin()] += 1
                chosen.append(b)
                waiting.remove(b)
        if len(chosen) == size:
            return set(chosen)


@pytest.mark.parametrize("seed", SEEDS)
def test_nondominance_agrees_with_moocore(seed):
    rng = np.random.default_rng(seed)
    F = rng.random((rng.integers(1, 900), rng.integers(2, 11)))
    # Ties, values that share an interval, huge and tiny ones, and a front with an outlier.
    crowded = np.vstack([[1e9] + [-1.0] * (F.shape[1] - 1), F / F.sum(axis=1, keepdims=True)])
    F = [F, np.round(4 * F), 1e9 + 1e-3 * F, (F - 0.5) * 1e200, F * 1e-200, crowded][seed % 6]
    expected = np.flatnonzero(moocore.is_nondominated(F, keep_weakly=True))
    assert nondominated_rows(F).tolist() == expected.tolist()


def test_infinite_values_are_compared_like_any_other():
    F = np.array([[np.inf, 0], [np.inf, 1], [0, np.inf], [-np.inf, np.inf], [1, 1]] * 30)
    assert set(nondominated_rows(F) % 5) == {0, 3, 4}


@pytest.mark.parametrize("seed", range(10))
def test_the_nondominated_come_first_and_nobody_is_lost(seed, make_pool, random_front):
    rng = np.random.default_rng(seed)
    parents = random_front(rng, rng.integers(2, 120), 3)
    F = np.vstack([parents, parents + rng.normal(0, 0.05, parents.shape) * np.ptp(parents, axis=0)])
    pool, front = make_pool(F, len(parents))
    assert pool.order[:front].tolist() == np.flatnonzero(moocore.is_nondominated(F)).tolist()
    assert sorted(pool.order[: len(F)]) == list(range(len(F)))


@pytest.mark.parametrize("seed", SEEDS)
def test_distance_selection_agrees_with_the_pseudo_code(seed, make_pool):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(20, 90))
    F = rng.random((2 * size, rng.integers(2, 4))) + rng.random((2 * size, 1)) * (seed % 3)
    pool, front = make_pool(F, size)
    assert front < size
    pool.fill(front, len(F))
    pool.keep()
    kept = pool.X[:size, 0].astype(int)
    assert set(kept) == plain_distance_fill(F, size) and len(set(kept)) == size
    assert np.array_equal(pool.F[:, :size].T, F[kept])


@pytest.mark.parametrize("reading", ["nearest", "literal", "first"])
@pytest.mark.parametrize("seed", range(20))
def test_gde_agrees_with_the_pseudo_code(seed, reading, make_pool, random_front):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 40))
    F = random_front(rng, rng.integers(size + 1, 2 * size + 1), rng.integers(2, 7), seed % 4 == 0)
    pool, front = make_pool(F, size)
    control = Gde(occupied_box=reading).start(pool, kernel_rng.new_state(seed))
    boxes = control.select(front)
    expected, n = plain_gde(normalised(F), size, reading)
    assert pool.chosen[: len(expected)].tolist() == expected
    assert len(set(pool.chosen)) == size and pool.chosen.max() < front
    assert set(control.divisions) == {n}
    assert boxes == len(plain_winners(normalised(F), n))


@pytest.mark.parametrize("reading", ["nearest", "literal", "first"])
@pytest.mark.parametrize("seed", range(12))
def test_cogde_agrees_with_the_pseudo_code(seed, reading, make_pool, random_front):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(10, 90))
    F = random_front(rng, rng.integers(size + 1, size + 15), 2 + seed % 2, seed % 4 == 0)
    pool, front = make_pool(F, size)
    control = Cogde(occupied_box=reading).start(pool, kernel_rng.new_state(seed))
    control.select(front)
    box, corner = boxes_of(normalised(F), control.divisions)
    admitted = []
    for x in range(front):
        mates = [y for y in admitted if box[y] == box[x]]
        if reading != "first" and (farther := [y for y in mates if corner[x] < corner[y]]):
            admitted[admitted.index(farther[0])] = x
        elif reading == "literal" or not mates:
            admitted.append(x)
    chosen = set(pool.chosen)
    assert len(chosen) == size and max(chosen) < front
    assert chosen <= set(admitted) if len(admitted) >= size else set(admitted) <= chosen


@pytest.mark.parametrize("seed", SEEDS)
def test_static_keeps_one_a_box_and_returns_exactly_n(seed, make_pool, random_front):
    rng = np.random.default_rng(seed)
    size, n_obj = int(rng.integers(3, 80)), int(rng.integers(2, 11))
    F = random_front(rng, rng.integers(size + 1, 2 * size + 1), n_obj, seed % 3 == 0)
    divisions = rng.integers(1, [4, 12, 100, 10**9][seed % 4], n_obj)
    pool, front = make_pool(F, size)
    boxes = Static(divisions=divisions).start(pool, kernel_rng.new_state(seed)).select(front)
    winners, chosen = plain_winners(normalised(F), divisions), set(pool.chosen)
    assert boxes == len(winners) and len(chosen) == size and max(chosen) < front
    assert chosen <= winners if boxes >= size else winners <= chosen


def test_keys_beyond_64_bits_still_tell_neighbouring_boxes_apart(make_pool):
    F = np.full((2 + 10, 10), 0.5)
    F[0], F[1] = np.arange(10) % 2, 1 - np.arange(10) % 2
    F[2:] += 4e-9 * (np.eye(10) - np.roll(np.eye(10), 1, axis=1))
    pool, front = make_pool(np.vstack([F, F]), 12)
    assert Static(divisions=10**9).start(pool, kernel_rng.new_state(1)).select(front) == 12


@pytest.mark.parametrize("divisions", [2, 1000], ids=["fill", "trim"])
def test_trim_and_fill_are_uniform(divisions, make_pool):
    x = np.linspace(0, 1, 20) ** 1.1
    F = np.column_stack([x, 1 - x])
    pool, front = make_pool(F, 10)
    control, counts = Static(divisions=divisions).start(pool, kernel_rng.new_state(1)), Counter()
    for _ in range(2000):
        control.select(front)
        counts.update(pool.chosen.tolist())
    by_lot = set(range(20)) - (plain_winners(F, 2) if divisions == 2 else set())
    assert stats.chisquare([counts[i] for i in by_lot]).pvalue > 0.01


def test_absolute_boxes_have_a_corner_at_zero(make_pool):
    rng = np.random.default_rng(3)
    F = rng.dirichlet(np.ones(3), 100) * [1, 50, 1e-3] + [0.37, -20.2, 5]
    widths = np.array([0.2, 7, 3e-4])
    pool, front = make_pool(F, 50)
    boxes = Static(absolute_epsilon=widths).start(pool, kernel_rng.new_state(1)).select(front)
    assert boxes == len(np.unique(np.floor(F / widths), axis=0))


def test_figure_2(make_pool):
    """Wanting 10, a grid that selects 15 scores -5, and one that selects 5 scores -5.5."""
    x = np.array([0, 9, 17, 26, 30, 34, 36, 42, 51, 59, 67, 76, 84, 92, 100]) / 100
    y = np.array([100, 72, 66, 60, 52, 49, 42, 36, 30, 26, 24, 18, 12, 6, 0]) / 100
    pool, front = make_pool(np.column_stack([x, y]), 10)
    state = kernel_rng.new_state(1)
    selected = [Static(divisions=d).start(pool, state).select(front) for d in [(12, 16), (3, 4)]]
    assert selected == [15, 5]
    assert [fitness(boxes, 10) for boxes in selected] == [-5, -5.5]


def children(first, second, enough):
    state, child = kernel_rng.new_state(enough), np.zeros(2)
    parents = np.array([first, second], dtype=float)
    return np.array(
        [(make_child(*parents, enough, child, state), child.copy())[1] for _ in range(2000)]
    )


def test_parents_on_both_sides_of_n_give_their_mean():
    assert np.unique(children((10, 3), (20, 8), 1), axis=0).tolist() == [[15, 5]]


def test_parents_with_enough_boxes_give_coarser_children():
    made = children((10, 3), (20, 9), 2)
    assert set(made[:, 0]) == {*range(5, 11), 15} and set(made[:, 1]) == {2, 3, 6}
    assert np.mean(made[:, 0] == 15) == pytest.approx(0.5, abs=0.04)


def test_parents_with_too_few_boxes_give_finer_children():
    made = children((10, 2), (20, 2), 0)
    assert set(made[:, 0]) == {15, *range(20, 31)} and set(made[:, 1]) == {2, 3}


@pytest.mark.parametrize("seed", range(10))
def test_a_step_of_the_strategy_replaces_only_the_worst(seed, make_pool, random_front):
    rng = np.random.default_rng(seed)
    F = random_front(rng, 80, 3)
    pool, front = make_pool(F, 40)

    def score(divisions):
        boxes = len(plain_winners(normalised(F), divisions))
        return -(abs(boxes - 40) + (0.5 if boxes < 40 else 0))

    members, best = rng.integers(2, 30, (6, 3)).astype(float), np.zeros(3)
    state, grid = kernel_rng.new_state(seed), new_grid(3, 80)
    for _ in range(25):
        before = sorted(map(score, members[:5]))
        evolve(pool.Z, members, np.zeros(5, np.int64), best, grid, state, 40, front)
        expected = sorted([*before[1:], max(before[0], score(members[5]))])
        assert sorted(map(score, members[:5])) == expected
        assert score(best) == expected[-1]


def test_the_epsilon_population_starts_between_2_and_100(make_pool):
    pool, _ = make_pool(np.eye(3), 100)
    assert len(Cogde().first_members(pool, kernel_rng.new_state(1))[:-1]) == 10
    members = Cogde(epsilon_population=900).first_members(pool, kernel_rng.new_state(1))[:-1]
    assert members.shape == (900, 3) and set(members.flat) == set(range(2, 101))
