"""Answer sizes, reference fronts, attainment, and what is kept of each run."""

import csv

import numpy as np
import pytest
from pymoo.indicators.gd import GD
from pymoo.indicators.igd import IGD

import moea
import studies
from moea.errors import InputError
from moea.indicators import hypervolume
from moea.problems.true_fronts import true_front
from studies.report.comparison.exports import missing
from studies.results.answers import attainment, cut
from tuning.storage.store import Store

SMALL = {"pop_size": 12, "generations": 8}


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    def save_nothing(figure, file, **options):
        file.write(b"<svg></svg>")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", save_nothing)


def trade(x):
    return x[0] + x[1], 10 * x[0] ** 0.5


def trade_problem():
    names = {"objective_names": ["cost", "gain"], "ideal": [0, 10], "nadir": [1, 0]}
    return moea.Problem(trade, [(0, 1)] * 2, 2, maximize=[False, True], **names)


def fronts(problem, sample):
    return [moea.solve(problem, seed=seed, **sample.options, **SMALL).F for seed in sample.seeds]


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def assert_distances(sample, answers, reference):
    assert sample.values["igd"] == pytest.approx([IGD(reference)(F) for F in answers])
    assert sample.values["gd"] == pytest.approx([GD(reference)(F) for F in answers])
    shifts = [(F[:, None] - reference).max(axis=2).min(axis=0).max() for F in answers]
    assert sample.values["epsilon_additive"] == pytest.approx(shifts)


def test_a_benchmark_is_measured_against_its_true_front():
    result = studies.compare(["wfg4", "re21"], "gde", n_obj=2, runs=2, box="fixed", **SMALL)
    assert result.references == ("true", "runs")
    problem, sample = moea.get_problem("wfg4", 2), result.samples[0]
    answers = [F / [2, 4] for F in fronts(problem, sample)]
    assert_distances(sample, answers, true_front(problem) / [2, 4])


@pytest.mark.parametrize(
    "text",
    ["0 0\n0.25 5\n1 10\n", "x;Gain;cost\n7;0;0\n8;5;0,25\n9;10;1\n", "0,0\n0.25,5\n1,10\n1,9\n"],
)
def test_a_reference_file_has_the_problems_own_signs(tmp_path, text):
    (path := tmp_path / "front.csv").write_text(text)
    result = studies.compare(trade_problem(), "gde", runs=4, box="fixed", reference=path, **SMALL)
    [sample] = result.samples
    answers = [F / [1, -10] for F in fronts(trade_problem(), sample)]
    assert_distances(sample, answers, np.array([[0, 0], [0.25, -0.5], [1, -1]]))
    assert not any("Warning" in note for note in result.notes)


def test_a_reference_that_crosses_zero_gives_no_warning():
    crossing = [[-0.3, -3], [-0.2, -2], [-0.1, -1], [1, 10]]
    result = studies.compare(trade_problem(), "gde", runs=1, reference=crossing, **SMALL)
    assert np.median(result.samples[0].median.F[:, 1]) > 0
    assert not any("gain is maximised" in note for note in result.notes)


@pytest.mark.parametrize("factor", [1, 1000])
def test_a_reference_in_other_units_gives_a_warning(factor):
    reference = np.array([[0.01, 1], [0.25, 5], [1, 10]]) * [factor, 1]
    result = studies.compare(trade_problem(), "gde", runs=1, reference=reference, **SMALL)
    assert any("reference's units" in note for note in result.notes) == (factor != 1)


def test_a_negated_reference_gives_a_warning():
    negated = [[0.01, -1], [0.25, -5], [1, -10]]
    result = studies.compare(trade_problem(), "gde", runs=1, reference=negated, **SMALL)
    assert any("gain is maximised" in note for note in result.notes)


@pytest.mark.parametrize(
    ("problems", "text", "message"),
    [
        ("zdt1,zdt2", "0 1\n1 0\n", "one problem, but 2"),
        ("dtlz2", "0.5 1\n1 0.5\n", "2 columns of numbers, but dtlz2 has 3"),
        ("zdt1", "n/a,1\n0.5,0.5\n1,0\n", "'n/a' is not a finite number$"),
        ("zdt1", "f2,other\n0.5,1\n1,0.5\n", "give the columns these names"),
    ],
)
def test_a_reference_that_does_not_fit_is_refused_before_any_run(tmp_path, problems, text, message):
    (path := tmp_path / "front.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        studies.compare(problems, "gde", reference=path, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_large_answer_is_flagged_and_cut_without_new_runs(tmp_path):
    problem, entries = trade_problem(), "gde,eps-moea:absolute_epsilon=0.0001"
    options = {"runs": 4, "pop_size": 8, "generations": 40, "out": tmp_path}
    whole = studies.compare(problem, entries, box="fixed", **options)
    small, large = whole.algorithms
    assert whole.sizes[large] > 2 * whole.sizes[small]
    assert any("sizes differ widely" in note for note in whole.notes)

    even = studies.compare(problem, entries, box="fixed", size=5, **options)
    assert even.sizes == {small: 5, large: 5}
    assert not any("differ widely" in note for note in even.notes)
    before, after = whole.samples[1], even.samples[1]
    assert (after.uncut_sizes, after.values["seconds"]) == (before.sizes, before.values["seconds"])
    points = [[float(r["cost"]), -float(r["gain"])] for r in rows(tmp_path / "designs.csv")]
    assert len(points) == 2 * 4 * 5
    volume = hypervolume(points[-5:], [0, -10], [1, 0])
    assert after.values["hypervolume"][-1] == pytest.approx(volume)
    assert volume < before.values["hypervolume"][-1]
    loaded = studies.load(tmp_path).samples[1]
    assert np.array_equal(loaded.median.F, after.median.F) and len(loaded.median.F) == 5
    assert all(map(np.array_equal, loaded.attainment, after.attainment))
    assert studies.compare(problem, entries, box="fixed", **options).rows() == whole.rows()


def test_the_cut_keeps_the_ends_and_spreads_the_rest():
    line = np.column_stack([np.arange(101.0), 1000 * np.arange(101.0)])
    assert cut(line, [False, True], 5)[:, 0].tolist() == [0, 25, 50, 75, 100]
    assert cut(line, [False, True], 1)[:, 0].tolist() == [0]


@pytest.mark.parametrize(("runs", "empty"), [(1, 0), (2, 0), (5, 0), (6, 1), (7, 5), (30, 0)])
def test_attainment_counts_the_runs_that_dominate_a_point(runs, empty):
    rng, signs = np.random.default_rng(runs), np.array([1, -1])
    answers = [rng.random((0 if i < empty else 6, 2)) for i in range(runs)]
    probes = rng.random((2000, 1, 2))

    def attained(front):
        return (front * signs <= probes * signs).all(axis=2).any(axis=1)

    counts = sum(map(attained, answers))
    surfaces = attainment(answers, [False, True])
    for surface, least in zip(surfaces, (1, runs / 2, runs), strict=True):
        assert np.array_equal(attained(surface), counts >= least)


def mixed(x):
    return x[0] + x[1], (2 if x[2] == "béton" else 3) - x[0]


def test_each_runs_designs_and_progress_are_exported(tmp_path):
    variables = [(0, 1), (0, 3), moea.Categorical(["béton", "steel"])]
    problem = moea.Problem(
        mixed, variables, 2, integer=[False, True, False], variable_names=["seed", "count", "kind"]
    )
    result = studies.compare([problem, "dtlz2"], "gde", runs=2, out=tmp_path, **SMALL)
    assert not missing(result)
    designs = rows(tmp_path / "designs.csv")
    assert len(designs) == sum(sum(sample.sizes) for sample in result.samples)
    for row in designs[: sum(result.samples[0].sizes)]:
        x = float(row["variable seed"]), int(row["count"]), row["kind"]
        assert mixed(x) == (float(row["f1"]), float(row["f2"]))
    last = [float(designs[-1][f"x{i}"]) for i in range(1, 13)]
    F = [float(designs[-1][f"f{i}"]) for i in (1, 2, 3)]
    assert moea.get_problem("dtlz2").evaluate([last])[0] == pytest.approx(F)

    steps = [r for r in rows(tmp_path / "progress.csv") if r["problem"] == "dtlz2"]
    assert [int(r["evaluations"]) for r in steps] == [12, 24, 36, 60, 96] * 2
    box, seed = result.boxes[result.cases[1]], int(steps[-2]["seed"])
    early = moea.solve(moea.get_problem("dtlz2"), "gde", pop_size=12, generations=5, seed=seed)
    assert float(steps[-2]["hypervolume"]) == hypervolume(early.F, box.ideal, box.nadir)


class Shuffling(moea.Algorithm):
    def evolve(self, context):
        while True:
            yield context.evaluate(context.rng.random((context.pop_size, 2)))

    def finish(self, population, context):
        return population[context.rng.permutation(len(population))]


def test_checkpoints_leave_a_run_as_it_is():
    [sample] = studies.compare(trade_problem(), Shuffling(), runs=1, **SMALL).samples
    alone = moea.solve(trade_problem(), Shuffling(), seed=sample.seeds[0], **SMALL)
    assert np.array_equal(sample.median.F, alone.F)


def test_a_tuning_run_keeps_no_arrays(tmp_path, no_report):
    studies.compare("dtlz2", "tuned:random", runs=1, budget=5, out=tmp_path, **SMALL)
    with Store.read(tmp_path) as store:
        kept = [set(store.arrays(run)) for run in store.runs()]
    assert kept == [set()] * 5 + [{"F", "X", "history", "checkpoints"}]
