"""The methods of the paper's Section III, against plain versions of their definitions."""

import moocore
import numpy as np
import pytest
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance

from moea import InputError, Problem, as_algorithm, get_problem, solve
from moea._kernels.jit import bind
from moea._kernels.rng import new_state
from moea._kernels.simd import buffer
from moea.algorithms.cdas import Cdas
from moea.algorithms.eps_ranking import EpsilonRanking, adapt, rerank
from moea.algorithms.grea import Grea
from moea.algorithms.ibea import Ibea
from moea.algorithms.nsga2 import Nsga2
from moea.algorithms.s_cdas import SelfCdas
from moea.controls.pa_eps import ParetoAdaptive, straighten
from moea.controls.pbe import PriorityBased, priorities
from moea.operators.ranking import new_fronts, sort_fronts
from moea.operators.survival import Generation

METHODS = [Cdas(), SelfCdas(), EpsilonRanking(), Grea(), ParetoAdaptive(), PriorityBased()]
METHODS += [Nsga2(), Ibea()]
each_method = pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
seeds = pytest.mark.parametrize("seed", range(4))


def cloud(seed, thickness=0.3):
    """Points near a surface, in several fronts, of 2 to 5 objectives."""
    rng = np.random.default_rng(seed)
    F = rng.dirichlet(np.ones(2 + seed % 4), 70 + 2 * seed) ** rng.uniform(0.6, 1.6)
    return F * (1 + thickness * rng.random((len(F), 1)))


def holding(F):
    both = Generation(len(F) // 2, 1, F.shape[1])
    both.F[:] = 0.3  # what lies past the solutions must not count
    both.F[:, : len(F)] = F.T
    return both


def survivors(algorithm, F):
    return algorithm.ranking(holding(F), new_state(1))(len(F))[: len(F) // 2].tolist()


def pareto_rank(F):
    return np.unique(moocore.pareto_rank(F), return_inverse=True)[1]


def nsga2_survivors(F, rank):
    distance = np.full(len(F), np.inf)
    for level in set(rank):
        if (rank == level).sum() > 2:
            distance[rank == level] = calc_crowding_distance(F[rank == level])
    return np.lexsort((-distance, rank))[: len(F) // 2].tolist()


def stretched(F, angle):
    """The authors' r sin(ω + φ) / sin φ."""
    r = np.linalg.norm(F, axis=1, keepdims=True)
    return r * np.sin(np.arccos(F / r) + angle) / np.sin(angle)


def unit(F):
    return (F - F.min(axis=0)) / np.ptp(F, axis=0)


def dominates(a, b):
    return (a <= b).all() and (a < b).any()


@seeds
def test_fronts_are_moocores_with_ties_and_copies(seed):
    F = np.random.default_rng(seed).integers(0, 4, (90, 2 + seed)).astype(float)
    fronts = new_fronts(90)
    found = bind(sort_fronts, holding(F).F, fronts, later=2)(90, 90)
    assert fronts.rank[:90].tolist() == pareto_rank(F).tolist()
    assert np.diff(fronts.ends[: found + 1]).tolist() == np.bincount(pareto_rank(F)).tolist()


@seeds
def test_cdas_at_one_half_is_nsga2(seed):
    F = cloud(seed)
    assert survivors(Cdas(dominance_area=0.5), F) == nsga2_survivors(F, pareto_rank(F))


@seeds
@pytest.mark.parametrize("area", [0.3, 0.45, 0.6])
def test_cdas_ranks_by_the_authors_formula(seed, area):
    F = cloud(seed)
    expected = nsga2_survivors(F, pareto_rank(stretched(F - F.min(axis=0), area * np.pi)))
    for same in (F, F - 7, F * 1e200):
        assert survivors(Cdas(dominance_area=area), same) == expected
    expected = nsga2_survivors(F, pareto_rank(stretched(unit(F), area * np.pi)))
    units = 10.0 ** np.arange(F.shape[1])
    assert survivors(Cdas(dominance_area=area, normalise=True), F * units) == expected


@seeds
def test_s_cdas_ranks_by_the_authors_angles(seed):
    F = cloud(seed, 0.1)
    rank = pareto_rank(F) * len(F)
    for level in set(rank):
        if len(rows := np.flatnonzero(rank == level)) > 2:
            Z = unit(F[rows]) + 1e-7  # off the axes, where the formula is 0 / 0
            for x in Z:
                r = np.linalg.norm(x)
                to_landmarks = np.linalg.norm(x - 1.01 * np.eye(len(x)), axis=1)
                angle = np.arcsin(r * np.sin(np.arccos(x / r)) / to_landmarks)
                rank[rows] += (stretched(x[None], angle) < stretched(Z, angle)).all(axis=1)
    assert (rank % len(F)).any()
    assert survivors(SelfCdas(), F) == nsga2_survivors(F, rank)


@seeds
@pytest.mark.parametrize("epsilon", [0.0, 0.03, 0.2])
def test_each_epsilon_rank_is_a_sample_that_covers_the_demoted(seed, epsilon):
    F = cloud(seed)
    count, pareto = len(F), pareto_rank(F)
    both, fronts = holding(F), new_fronts(count)
    found = bind(sort_fronts, both.F, fronts, later=2)(count, count)
    buffers = np.array([epsilon]), np.zeros(F.shape[1]), buffer(both.F.shape), new_state(seed)
    first = bind(rerank, both.F, fronts, *buffers, count, later=1)(found)
    rank, sides = fronts.rank[:count], epsilon * np.ptp(F[pareto == 0], axis=0)
    assert first == (rank == 0).sum() and (rank >= pareto).all()
    assert (rank == pareto).all() == (epsilon == 0)
    covers = (F[:, None] - sides <= F[None]).all(axis=2) & ~np.eye(count, dtype=bool)
    for level in range(rank.max() + 1):
        pool = np.flatnonzero((pareto <= level) & (rank >= level))
        extremes = pool[F[pool].argmin(axis=0)]
        drawn = np.setdiff1d(np.flatnonzero(rank == level), extremes)
        assert (rank[extremes] == level).all()
        assert covers[np.ix_(drawn, pool[rank[pool] > level])].any(axis=0).all()
        assert not (covers & covers.T)[np.ix_(drawn, drawn)].any()


def test_epsilon_adapts_as_the_paper_describes():
    assert adapt(0.1, 0.005, too_many=True) == pytest.approx((0.11, 0.01))
    assert adapt(0.1, 0.04, too_many=True) == pytest.approx((0.15, 0.05))
    assert adapt(0.1, 0.005, too_many=False) == pytest.approx((0.0975, 0.0025))
    assert adapt(0.1, 0.0001, too_many=False) == pytest.approx((0.0999, 0.0001))
    assert adapt(0.001, 0.05, too_many=False)[0] > 0


def plain_grea(F, divisions):
    M, pareto = F.shape[1], pareto_rank(F)
    last = np.sort(pareto)[len(F) // 2 - 1]
    kept, rows = list(np.flatnonzero(pareto < last)), np.flatnonzero(pareto == last)
    margin = np.ptp(F[rows], axis=0) / (2 * divisions)
    low, high = F[rows].min(axis=0) - margin, F[rows].max(axis=0) + margin
    G, inside = np.divmod((F - low) / ((high - low) / divisions), 1)
    GR, GCD, GCPD, left = G.sum(axis=1), np.zeros(len(F)), np.hypot.reduce(inside, axis=1), [*rows]
    while len(kept) < len(F) // 2:
        kept.append(q := min(left, key=lambda i: (GR[i], GCD[i], GCPD[i])))
        left.remove(q)
        near = np.maximum(M - np.abs(G - G[q]).sum(axis=1), 0)
        GCD += near
        others = [p for p in left if not (G[q] <= G[p]).all()]
        for p in left:
            if p in others:
                GR[p] += max(near[r] for r in others if r == p or dominates(G[r], G[p]))
            else:
                GR[p] += M + 2 * (near[p] == M)
    return kept


@seeds
@pytest.mark.parametrize(("divisions", "thickness"), [(4, 0.0), (9, 0.1), (6, 3.0)])
def test_grea_chooses_as_a_plain_version_does(seed, divisions, thickness):
    F = cloud(seed, thickness)
    assert set(survivors(Grea(divisions=divisions), F)) == set(plain_grea(F, divisions))


@pytest.mark.parametrize(
    ("F", "loser"),
    [
        ([[0, 1], [1, 0], [0.5, 0.5], [0.51, 0.49], [0.49, 0.9]], 4),  # its box is dominated
        ([[0, 1], [0.3, 0.5], [0.5, 0.3], [1, 0], [1, 0.01]], 4),  # it is dominated in its box
    ],
)
def test_grea_mates_the_dominated_least(F, loser):
    F = np.tile(F, (40, 1))
    both, grea = holding(np.vstack([F, F])), Grea(divisions=5)
    offspring = grea.variation.buffers(both.X[200:], np.array([[0.0, 1.0]]))
    mate, wins = grea.mating(both, offspring, new_state(1)), np.zeros(5)
    for _ in range(20):
        mate(200)
        wins += np.bincount(offspring.parents % 5, minlength=5)
    assert wins.argmin() == loser


@pytest.mark.parametrize("shape", [0.5, 1, 2, 4])
@pytest.mark.parametrize("n_obj", [2, 4])
def test_pa_eps_fits_the_shape_and_straightens_its_curve(shape, n_obj):
    F = np.random.default_rng(1).dirichlet(np.ones(n_obj), 80) ** (1 / shape)
    Z = holding(F).F
    fitted = bind(straighten, Z, buffer((n_obj + 1, Z.shape[1])), 0.0, later=1)(80)
    assert fitted == pytest.approx(shape, rel=0.01)
    if n_obj == 2:
        assert Z[0, :80] == pytest.approx((F[:, 0] + 1 - F[:, 1]) / 2, abs=0.01)
        assert Z[:, :80].sum(axis=0) == pytest.approx(1, abs=0.02)


def test_pa_eps_for_a_flat_front_is_static():
    problem, size = get_problem("dtlz2"), {"generations": 30, "divisions": 6}
    expected = solve(problem, "static", **size).F
    assert np.array_equal(solve(problem, ParetoAdaptive(shape=1), **size).F, expected)
    assert not np.array_equal(solve(problem, ParetoAdaptive(), **size).F, expected)


def test_pbe_gives_the_conflicting_objective_the_finest_boxes():
    Z = np.random.default_rng(1).random((4, 30))
    assert priorities(Z) == pytest.approx(1 - (np.corrcoef(Z).sum(axis=1) - 1) / 3)
    line = Problem(lambda x: (x[0], 2 * x[0], -x[0]), [(0, 1)], 3)  # correlations 0, 0 and -1
    result = solve(line, PriorityBased(divisions=8), generations=3)
    assert result.divisions == pytest.approx([6, 6, 12])
    grids = solve(get_problem("dtlz2"), PriorityBased(updates=3), generations=30).history.divisions
    assert len(np.unique(grids[np.isfinite(grids[:, 0])], axis=0)) == 3


@each_method
def test_a_run_converges_and_follows_its_seed(method):
    problem = get_problem("dtlz1", distance=1)
    first, again = (solve(problem, method, evaluations=6050) for _ in range(2))
    assert first.evaluations == 6050 and np.array_equal(first.X, again.X)
    assert np.array_equal(problem.evaluate(first.X), first.F)
    assert np.median(first.F.sum(axis=1)) == pytest.approx(0.5, abs=0.01)  # the front's plane


@each_method
@pytest.mark.parametrize("pop_size", [2, 15])
def test_constraints_failures_and_a_constant_objective(method, pop_size):
    def objectives(X):
        failed = np.where(X[:, 0] > 0.8, np.nan, 0)
        return np.column_stack([X[:, 0] + failed, X[:, 0] - X[:, 1], np.ones(len(X))])

    problem = Problem(
        objectives,
        [(0, 1)] * 2,
        3,
        constraints=lambda X: X[:, 1:] - 0.02,
        maximize=[False, True, False],
        vectorized=True,
    )
    result = solve(problem, method, pop_size=pop_size, generations=150, mutation_index=2)
    assert result.feasible and (result.X <= [0.8, 0.02]).all()
    assert np.array_equal(objectives(result.X), result.F)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        (Cdas, {"dominance_area": 1}),
        (Cdas, {"normalise": "no"}),
        (EpsilonRanking, {"first_rank": -1}),
        (Grea, {"divisions": 2.5}),
        (ParetoAdaptive, {"shape": 0}),
        (ParetoAdaptive, {"divisions": (3, 3)}),
        (PriorityBased, {"updates": 0}),
    ],
)
def test_a_wrong_option_is_named(method, options):
    with pytest.raises(InputError, match=next(iter(options))):
        solve(get_problem("dtlz2"), as_algorithm(method, **options))
