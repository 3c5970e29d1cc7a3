"""Controls in eps-moea, eps-nsga2 and SizedArchive."""

import pickle

import moocore
import numpy as np
import platypus
import pytest

import moea
import studies
from moea.archives.epsilon_box import BoxGrid
from moea.archives.quick_search import QuickSearch

OPTIMISERS = ["eps-moea", "eps-nsga2"]
CONTROLS = ["sized", "cogde"]
DTLZ2 = moea.get_problem("dtlz2", 3)
RUN = {"pop_size": 40, "evaluations": 3000}


class Fifths(moea.Control):
    def choose_divisions(self, front, size, rng):
        assert np.allclose(front.min(axis=0), 0) and np.allclose(front.max(axis=0), 1)
        return 5


def sphere(count, n_obj, seed):
    points = np.abs(np.random.default_rng(seed).normal(size=(count, n_obj)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize("control", CONTROLS)
@pytest.mark.parametrize("name", OPTIMISERS)
def test_the_answer_has_the_size_and_is_an_archive_of_its_epsilon(name, control, platypus_keeps):
    results = [
        moea.solve(DTLZ2, moea.as_algorithm(name, control=control, size=50), seed=seed, **RUN)
        for seed in range(5)
    ]
    assert 45 <= np.median([len(result.F) for result in results]) <= 55
    F, epsilon = results[0].F, results[0].absolute_epsilon
    assert np.array_equal(F, DTLZ2.evaluate(results[0].X))
    assert platypus_keeps(F, epsilon, [False] * 3) == list(range(len(F)))


@pytest.mark.parametrize("name", OPTIMISERS)
def test_the_default_is_sized_at_the_size_of_solve(name):
    default = moea.solve(DTLZ2, name, size=30, **RUN)
    assert np.array_equal(default.F, moea.solve(DTLZ2, name, control="sized", size=30, **RUN).F)
    assert 27 <= len(default.F) <= 33


@pytest.mark.parametrize("name", OPTIMISERS)
def test_a_front_smaller_than_the_size_stays_whole_and_has_no_grid(name):
    problem = moea.Problem(lambda x: (round(x[0]), -round(x[0])), [(0, 6)], 2)
    result = moea.solve(problem, name, pop_size=20, evaluations=400)
    assert sorted(result.F[:, 0]) == list(range(7)) and result.absolute_epsilon is None


@pytest.mark.parametrize("control", CONTROLS)
@pytest.mark.parametrize("name", OPTIMISERS)
def test_constraints_failures_and_units_do_not_disturb_the_size(name, control):
    def model(x):
        return (np.nan if x[1] > 0.9 else 1e-9 * x[0], 1e9 * (x[0] - x[1]), 7.0), [0.3 - x[0]]

    problem = moea.Problem(model, [(0, 1)] * 2, 3, maximize=[False, True, False], constraints=True)
    result = moea.solve(problem, name, control=control, size=20, pop_size=20, evaluations=1000)
    assert 18 <= len(result.F) <= 22 and result.X[:, 0].min() >= 0.3


@pytest.mark.parametrize("name", OPTIMISERS)
def test_a_users_control_sets_the_grid(name):
    result = moea.solve(DTLZ2, name, control=Fifths(), size=10, **RUN)
    assert ((result.absolute_epsilon > 0.15) & (result.absolute_epsilon < 0.4)).all()


@pytest.mark.parametrize("control", CONTROLS)
def test_the_proposer_regrids_and_survives_a_pickle(control):
    def advance(optimiser, turns):
        for _ in range(turns):
            X = optimiser.ask(10)
            optimiser.tell(X, np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1]]))
        return optimiser.result().F

    first = moea.Optimiser([(0, 1)] * 2, 2, algorithm="eps-moea", control=control, size=20)
    advance(first, 40)
    second = pickle.loads(pickle.dumps(first))
    F = advance(first, 40)
    assert 18 <= len(F) <= 22 and np.array_equal(F, advance(second, 40))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"control": "cogde", "absolute_epsilon": 0.1}, "absolute_epsilon or control, not both"),
        ({"control": "sised"}, "Did you mean 'sized'"),
        ({"control": 3}, "control must be sized, cogde or a moea.Control, got 3"),
        ({"control": moea.Gde()}, "gde cannot control an archive"),
        ({"control": moea.Cogde(epsilon_population=-1)}, "epsilon_population"),
        ({"size": 0}, "size"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(moea.InputError, match=message):
        moea.check_options(DTLZ2, "eps-moea", **options)


def test_a_sized_archive_takes_the_same_controls(platypus_keeps):
    archive = moea.SizedArchive(30, control="cogde")
    archive.extend(sphere(400, 3, seed=1))
    assert 27 <= len(archive) <= 33
    kept = platypus_keeps(archive.F, archive.absolute_epsilon, [False] * 3)
    assert kept == list(range(len(archive)))

    own = moea.SizedArchive(5, control=Fifths)
    own.extend([x, 1000 - x] for x in [0, 1000, *range(1, 1000, 10)])
    assert own.absolute_epsilon == (200, 200)


def test_cogde_in_platypus():
    archive = moea.SizedArchive(20, control="cogde")
    algorithm = archive.install(platypus.EpsMOEA(platypus.DTLZ2(3), 1, population_size=20))
    algorithm.run(400)
    assert list(algorithm.result) == list(archive) and 10 <= len(archive) <= 30


@pytest.mark.parametrize("n_obj", [2, 3, 5])
def test_the_compiled_search_agrees_with_the_exact_one(n_obj):
    points = sphere(300, n_obj, seed=n_obj)
    search = QuickSearch.around(points, 50, 5, seed=0)
    ratios = []
    for width in (0.03, 0.1, 0.3):
        rows = search.kept(np.full(n_obj, width))
        assert sorted(rows) == BoxGrid(points).fill(np.full(n_obj, width)).kept().tolist()
        ratios.append(search._volume(rows) / moocore.hypervolume(search.scaled[rows], ref=1.1))
    assert ratios == pytest.approx([1024] * 3, rel=0.05)


@pytest.mark.parametrize("parent", [moea.Cogde, moea.Gde, moea.Auto])
def test_an_override_of_choose_divisions_is_used(parent):
    class Mine(parent):
        def choose_divisions(self, front, size, rng):
            return 7

    assert moea.solve(DTLZ2, Mine(), **RUN).divisions.tolist() == [7, 7, 7]
    archive = moea.SizedArchive(5, control=Mine())
    archive.extend([x, 700 - x] for x in [0, 700, *range(1, 700, 10)])
    assert archive.absolute_epsilon == (100, 100)


def test_an_override_can_build_on_cogdes_step():
    class Capped(moea.Cogde):
        def choose_divisions(self, front, size, rng):
            return np.minimum(super().choose_divisions(front, size, rng), 50)

    result = moea.solve(DTLZ2, Capped(), **RUN)
    assert np.nanmax(result.history.divisions) <= 50
    assert abs(np.nanmedian(result.history.boxes[-20:]) - 40) <= 8


def test_in_a_comparison_the_size_is_the_populations_unless_given():
    entries = ["eps-moea:control=cogde", "eps-moea:size=60"]
    result = studies.compare("dtlz2", entries, runs=3, pop_size=30, evaluations=3000, jobs=1)
    for entry, size in zip(entries, (30, 60), strict=True):
        sizes = result.sample(result.cases[0], entry).sizes
        assert np.median(sizes) == pytest.approx(size, rel=0.15)


def test_a_stored_run_is_not_continued_for_another_size(tmp_path):
    problem = moea.Problem(lambda x: (x[0], 1 - x[0]), [(0, 1)], 2)
    run = {"algorithm": "eps-moea", "pop_size": 10, "evaluations": 60, "out": tmp_path}
    studies.solve(problem, size=10, **run)
    with pytest.raises(ValueError, match="size was 10, now 20"):
        studies.solve(problem, size=20, **run)
