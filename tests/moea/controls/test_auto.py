"""The automatic control's two halves against plain versions, and what it promises."""

import moocore
import numpy as np
import pytest

from moea import Control, EpsilonMoea, Problem, get_problem, solve
from moea.controls.auto import FAR_END, MAX_EXTENT, REFERENCE, AutoRanking, AutoSelection
from moea.controls.base import Selection
from moea.indicators import hypervolume
from moea.operators.contributions import spread_directions


def plain_volumes(z, size):
    """What each point leaves undominated on each of the control's rays, in double precision."""
    n_obj, z = z.shape[1], np.clip(z, 0, 1)[:, :, None]
    inner, outer = AutoSelection.count_rays(n_obj, size)
    aims, power = AutoSelection.aim(n_obj, inner, outer), min(n_obj, 8)
    near = np.minimum((z / aims[:, :inner]).max(axis=1), 1) ** power
    return np.hstack([near, -(((1 - z) / aims[:, inner:]).min(axis=1) ** power)])


@pytest.mark.parametrize("seed", range(12))
def test_the_trim_agrees_with_a_plain_version(make_pool, random_front, seed):
    rng = np.random.default_rng(seed)
    size, n_obj = int(rng.choice([3, 9, 14])), int(rng.integers(2, 6))
    pool, front = make_pool(random_front(rng, 2 * size, n_obj), size)
    control = AutoSelection(pool)
    control.select(front)
    Z, kept = pool.Z[:, :front].T, list(range(size))
    nadir = control.grid.nadir
    scores = Z / nadir + 1e-6 * (Z / nadir).sum(axis=1, keepdims=True)
    extremes = set(scores.argmin(axis=0)[: size - 1])
    reference = REFERENCE * np.clip(Z[list(extremes)].max(axis=0), nadir, MAX_EXTENT * nadir)
    reach = np.minimum(Z / nadir, FAR_END) - 1e-6 * (Z / nadir).sum(axis=1, keepdims=True)
    extremes |= set(reach.argmax(axis=0)[: len(control.far_ends)])

    def volume(rows):
        return -plain_volumes(Z[rows] / reference, size).min(axis=0).sum()

    for new in range(size, front):
        swaps = [[*kept[:k], new, *kept[k + 1 :]] for k in range(size) if kept[k] not in extremes]
        kept = max(swaps if new in extremes else [kept, *swaps], key=volume)
    assert len(set(pool.chosen)) == size
    assert extremes <= set(pool.chosen)
    assert volume(pool.chosen) == pytest.approx(volume(kept))


class Checked(Control):
    """`auto`, noting after each generation its cube and how far its shares are from plain ones."""

    def __init__(self):
        self.errors, self.cubes = [], set()

    def start(self, generation, state):
        control, size = AutoSelection(generation), generation.size

        def select(front):
            boxes, cube = control.select(front), control.cube
            assert len(set(generation.chosen)) == size and generation.chosen.max() < front
            F = generation.F[:, generation.order[generation.chosen]].T
            volumes = plain_volumes((F - cube.ideal) / (REFERENCE * cube.extent), size)
            best, second = np.partition(volumes, 1, axis=0)[:2]
            shares = np.bincount(volumes.argmin(axis=0), second - best, size)
            self.errors.append(np.abs(shares - control.rays.shares[0, :size]).max())
            self.cubes.add(cube.extent.tobytes())
            return boxes

        return Selection(control.divisions, select)


def limited(problem):
    def limit(X):
        return X[:, 0] - X[:, 1]

    return Problem(problem.evaluate, problem.bounds, 3, constraints=limit, vectorized=True)


@pytest.mark.parametrize(
    ("problem", "size"),
    [
        (get_problem("dtlz2", 2), 31),
        (get_problem("dtlz7", 3), 64),
        (get_problem("wfg4", 4), 130),
        (get_problem("dtlz2", 10), 9),
        (limited(get_problem("dtlz2", 3)), 20),
    ],
)
def test_shares_kept_over_generations_equal_plain_ones(problem, size):
    control = Checked()
    solve(problem, EpsilonMoea(control), pop_size=size, generations=90)
    assert 1 < len(control.cubes) < 0.8 * len(control.errors)
    assert max(control.errors) < 2e-4


@pytest.mark.parametrize("n_obj", [2, 3, 5])
def test_both_kinds_of_ray_measure_the_hypervolume(n_obj):
    z = np.random.default_rng(n_obj).dirichlet(np.ones(n_obj), 12)[:, :, None] ** 0.5
    aims, exact = spread_directions(n_obj, 20_000), moocore.hypervolume(z[..., 0], ref=1)
    inner = 1 - ((z / aims).max(axis=1).min(axis=0, initial=1) ** n_obj).mean()
    outer = (((1 - z) / aims).min(axis=1).max(axis=0) ** n_obj).mean()
    assert (inner, outer) == pytest.approx((exact, exact), abs=2e-3)


@pytest.mark.parametrize("seed", range(20))
def test_the_nadir_estimate_is_that_of_the_nondominated_boxes(make_pool, random_front, seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(5, 90))
    pool, front = make_pool(random_front(rng, 2 * size, rng.integers(2, 7), seed % 2), size)
    control = AutoSelection(pool)
    counted = control.select(front)
    Z = pool.Z[:, :front].T
    boxes = np.floor(Z * control.divisions)
    best = moocore.is_nondominated(boxes, keep_weakly=True)
    assert counted == len(np.unique(boxes[best], axis=0))
    assert np.array_equal(control.grid.nadir, Z[best].max(axis=0))


def test_a_solution_that_resists_dominance_loses_its_place_and_its_say(make_pool):
    line = np.linspace(0, 1, 39)
    pool, front = make_pool(np.vstack([[500, -1e-9], np.column_stack([line, 1 - line])]), 20)
    control = AutoSelection(pool)
    control.select(front)
    assert control.grid.nadir * pool.extent[1] == pytest.approx([1, 1], abs=0.1)
    assert 0 not in pool.chosen


@pytest.mark.parametrize("n_obj", [3, 6])
@pytest.mark.parametrize(("name", "least"), [("dtlz1", 0.5), ("dtlz3", 0.5), ("dtlz6", 0.0)])
def test_it_does_not_collapse(name, least, n_obj):
    problem = get_problem(name, n_obj)
    fronts = [solve(problem, "auto", seed=seed).F for seed in range(3)]
    assert np.median([hypervolume(F, problem.ideal, problem.nadir) for F in fronts]) > least


def test_each_objective_gets_an_epsilon_that_keeps_about_n():
    sphere, scale = get_problem("dtlz2", 3), np.array([1e-3, 1, 1e6])
    problem = Problem(lambda X: sphere.evaluate(X) * scale, sphere.bounds, 3, vectorized=True)
    result = solve(problem, "auto", generations=200)
    assert np.median(result.history.boxes[-50:]) == pytest.approx(100, rel=0.05)
    relative = result.absolute_epsilon / scale
    assert relative == pytest.approx(relative.mean(), rel=0.2)


@pytest.mark.parametrize(("n_obj", "pop_size"), [(2, 300), (12, 20), (100, 4)])
def test_extreme_sizes_run_and_improve(n_obj, pop_size):
    problem = get_problem("dtlz2", n_obj)
    first, last = (solve(problem, "auto", pop_size=pop_size, generations=g) for g in (1, 150))
    assert np.linalg.norm(last.F, axis=1).mean() < np.linalg.norm(first.F, axis=1).mean() - 0.1


def test_a_convex_front_keeps_its_ends_and_their_neighbourhood():
    problem = Problem(lambda X: (X - [0, 2]) ** 2, [(-5, 5)], 2, vectorized=True)
    for seed in range(5):
        x = np.sort(solve(problem, pop_size=40, generations=100, seed=seed).X[:, 0])
        assert (x[0], x[-1]) == pytest.approx((0, 2), abs=0.01)
        assert np.diff(x).max() < 0.15
    problem = Problem(lambda X: np.hstack([X, 1 / X]), [(0.01, 100)], 2, vectorized=True)
    assert solve(problem).F.max(axis=0) == pytest.approx([100, 100], rel=0.01)


@pytest.mark.parametrize("n_obj", [2, 3, 5])
def test_each_objectives_best_value_of_the_whole_run_is_kept(n_obj):
    seen = []

    def distances(X):
        seen.append(((X[:, None] - np.eye(n_obj)) ** 2).sum(axis=2))
        return seen[-1]

    problem = Problem(distances, [(-2, 2)] * n_obj, n_obj, vectorized=True)
    F = solve(problem, pop_size=20, generations=60).F
    assert F.min(axis=0) == pytest.approx(np.vstack(seen).min(axis=0), abs=1e-5)


@pytest.mark.parametrize("steps", [1, 4, 10, 50, 95])
def test_points_that_tie_give_an_epsilon_near_their_spacing(steps):
    def rounded(X):
        return np.hstack([np.rint(X * steps), steps - np.rint(X * steps)])

    result = solve(Problem(rounded, [(0, 1)], 2, vectorized=True), generations=30)
    assert len(np.unique(result.F, axis=0)) == steps + 1
    assert result.absolute_epsilon == pytest.approx([1, 1], rel=0.3)


def test_a_grid_far_too_fine_recovers_in_one_generation(make_pool):
    line = np.linspace(0, 1, 200)
    pool, front = make_pool(np.column_stack([line, 1 - line]), 100)
    control = AutoSelection(pool)
    control.grid.parts[:] = 1e6
    assert 100 <= control.select(front) <= 125


@pytest.mark.parametrize(
    ("name", "n_obj", "generations", "least"),
    [
        ("zdt2", 2, 100, 0.33),
        ("zdt6", 2, 100, 0.15),
        ("dtlz4", 3, 100, 0.5),
        ("wfg4", 6, 200, 0.74),
    ],
)
def test_it_finds_the_whole_front(name, n_obj, generations, least):
    """A run that loses a part of the front scores below ``least``. A rare one may."""
    problem = get_problem(name, n_obj)
    fronts = [solve(problem, "auto", generations=generations, seed=seed).F for seed in range(20)]
    volumes = np.array([hypervolume(F, problem.ideal, problem.nadir) for F in fronts])
    assert (volumes < least).sum() <= 2


@pytest.mark.parametrize("seed", range(8))
def test_a_small_front_survives_whole_behind_each_objectives_greatest_value(make_pool, seed):
    pool, front = make_pool(np.random.default_rng(seed).random((60, 3)), 30)
    pool.normalise(60, 60)
    survivors = AutoRanking(pool)(front, 60).tolist()
    greatest = set(pool.Z[:, :60].argmax(axis=1))
    assert len(set(survivors)) == 30
    assert set(survivors) >= set(range(front))
    assert set(survivors[: len(greatest)]) == greatest
