"""eps-moea and eps-nsga2, against Platypus."""

import numpy as np
import platypus
import pytest

import moea
from moea._kernels.jit import bind
from moea.algorithms import eps_nsga2
from moea.archives.incremental import new_archive, offer_all
from moea.indicators import hypervolume


def solutions(F, violation):
    problem = platypus.Problem(1, F.shape[1], 1)
    for row, (point, excess) in enumerate(zip(F.tolist(), violation.tolist(), strict=True)):
        solution = platypus.Solution(problem)
        solution.variables[0], solution.objectives[:] = row, point
        solution.constraint_violation = excess
        yield solution


def stream(seed, count):
    """Points that near a front as they come, some on the boxes' walls and some infeasible."""
    rng = np.random.default_rng(seed)
    n_obj = int(rng.integers(2, 6))
    F = (
        rng.dirichlet(np.ones(n_obj), count)
        + rng.random((count, 1)) * np.linspace(0.3, 0, count)[:, None]
    )
    F = np.round(F - 0.4, 2 if seed % 2 else 12)
    violation = rng.integers(0, 3, count) + 2.0 * (np.arange(count) < count // 4) + (seed % 5 == 0)
    return F, violation * (seed % 3 > 0), rng.choice([0.01, 0.05, 0.1], n_obj)


@pytest.mark.parametrize("seed", range(12))
def test_the_archive_is_platypuss_after_every_point(seed):
    F, violation, epsilon = stream(seed, 250)
    X, columns = np.arange(len(F), dtype=float)[:, None].copy(), np.ascontiguousarray(F.T)
    ours, theirs = new_archive(1, epsilon), platypus.EpsilonBoxArchive(epsilon.tolist())
    for i, solution in enumerate(solutions(F, violation)):
        theirs.add(solution)
        ours = ours.with_room(1)
        bind(offer_all, ours, X, columns, violation, later=2)(i, i + 1)
        rows = ours.X[: ours.size, 0].astype(int)
        assert sorted(rows) == sorted(s.variables[0] for s in theirs)
        assert np.array_equal(ours.F, F[rows])


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_nsga2s_survivors_are_platypuss(seed):
    F, violation, _ = stream(seed, 80)
    F[70:], violation[70:] = F[60:70], violation[60:70]
    theirs = list(solutions(F, violation))
    platypus.nondominated_sort(theirs)
    kept = [s.variables[0] for s in platypus.nondominated_truncate(theirs, 30)]
    assert sorted(eps_nsga2.survivors(F, violation, 30)) == sorted(kept)


@pytest.mark.parametrize(
    ("name", "peer"), [("eps-moea", platypus.EpsMOEA), ("eps-nsga2", platypus.EpsNSGAII)]
)
def test_short_runs_get_as_far_as_platypuss(name, peer):
    problem, run = moea.get_problem("dtlz2", 2), {"pop_size": 20, "evaluations": 400}

    def volumes(algorithm, seeds, **options):
        results = (moea.solve(problem, algorithm, seed=s, **run, **options) for s in range(seeds))
        return [hypervolume(result.F, [0, 0], [1.5, 1.5]) for result in results]

    ours = volumes(name, 100, absolute_epsilon=0.05)
    theirs = volumes(peer(platypus.ZDT1(), [0.05], population_size=20), 12)
    assert abs(np.mean(ours) - np.mean(theirs)) < 3 * np.std(ours) / np.sqrt(12)


def test_a_restart_sizes_the_population_to_four_times_the_archive():
    counts = []
    problem = moea.Problem(lambda x: (x[0], 1 - x[0]), [(0, 1)] * 2, 2)
    run = {
        "pop_size": 20,
        "evaluations": 2110,
        "callback": lambda now: counts.append(now.evaluations),
    }
    result = moea.solve(problem, "eps-nsga2", absolute_epsilon=0.1, **run)
    assert len(result.F) == 10
    assert np.diff(counts).tolist() == [20] * 98 + [20 + 30, 40, 40]


@pytest.mark.parametrize("name", ["eps-moea", "eps-nsga2"])
def test_the_answer_is_a_feasible_archive_in_own_signs(name, platypus_keeps):
    def model(x):
        return (np.nan if x[1] > 0.9 else x[0], 100 * (x[0] - x[1])), [0.3 - x[0]]

    problem = moea.Problem(model, [(0, 1)] * 2, 2, maximize=[False, True], constraints=True)
    epsilon = (0.003, 0.7)
    result = moea.solve(problem, name, absolute_epsilon=epsilon, pop_size=11, evaluations=1503)
    assert result.evaluations == 1503 and result.invalid > 0 and result.X[:, 0].min() >= 0.3
    assert np.array_equal(result.F, problem.evaluate(result.X)) and len(result.F) > 50
    assert platypus_keeps(result.F, epsilon, [False, True]) == list(range(len(result.F)))
    assert tuple(result.absolute_epsilon) == epsilon
