import tracemalloc

import moocore
import numpy as np
import pytest
from scipy.stats import mannwhitneyu

import moea
import studies
from moea import indicators
from moea.problems import BENCHMARKS
from studies import Entry
from studies.comparing.entries import as_entries
from tuning.storage.store import Store

SMALL = {"generations": 12, "pop_size": 16}
FLAGS = "--generations 12 --pop-size 16 -j 1"


def _count(folder):
    with Store.read(folder) as store:
        return len(store)


def _timeless(result):
    return [{k: v for k, v in row.items() if "seconds" not in k} for row in result.rows()]


def test_wins_can_be_recomputed_with_scipy(epstune):
    done = epstune(f"compare dtlz2 wfg -k 3,4 -a gde,static:2,moead --runs 8 {FLAGS} --json")
    found = done.json
    values = {
        (r["problem"], r["n_obj"], r["algorithm"]): r["hypervolume"] for r in found["results"]
    }
    assert len(values) == 8 * 2 * 3 and len(found["wins"]) == 6
    for pair, tally in found["wins"].items():
        a, b = pair.split(" vs ")
        expected = [0, 0, 0]
        for case in {key[:2] for key in values}:
            test = mannwhitneyu(values[*case, a], values[*case, b])
            expected[1 if test.pvalue >= 0.05 else 0 if test.statistic > 32 else 2] += 1
        assert tally == expected
    assert 0 < found["wins"]["gde vs moead"][1] < 16
    assert "all compared runs" in done.err


def test_indicators_are_those_of_the_runs_in_the_shared_box():
    result = studies.compare("wfg4", "gde,moead", runs=3, **SMALL)
    [case] = result.cases
    problem = moea.get_problem("wfg4")
    fronts = {
        s.algorithm: [moea.solve(problem, seed=seed, **s.options, **SMALL).F for seed in s.seeds]
        for s in result.samples
    }
    best = moocore.filter_dominated(np.vstack(fronts["gde"] + fronts["moead"]))
    low, sides = best.min(axis=0), np.ptp(best, axis=0)
    for name, each in fronts.items():
        scaled, values = [(F - low) / sides for F in each], result.sample(case, name).values
        volumes = [moocore.hypervolume(F, ref=1.1) / 1.1**3 for F in scaled]
        assert values["hypervolume"] == pytest.approx(volumes)
        assert values["igd_plus"] == pytest.approx(
            [moocore.igd_plus(F, (best - low) / sides) for F in scaled]
        )
        assert values["spacing"] == pytest.approx(list(map(indicators.spacing, scaled)))
        assert (each[np.argsort(volumes)[1]] == result.sample(case, name).median.F).all()
    shares = map(indicators.coverage, fronts["gde"], fronts["moead"])
    assert result.coverage[case, "gde", "moead"] == pytest.approx(np.mean(list(shares)))


def test_an_algorithm_ties_with_itself_on_other_seeds_95_times_in_100():
    entries = [Entry("gde", seed=seed) for seed in range(8)]
    result = studies.compare(
        ["wfg", "dtlz2", "dtlz4", "dtlz5"], entries, runs=20, generations=3, pop_size=10,
        indicators="hypervolume",
    )  # fmt: skip
    ties = sum(result.wins(a, b).ties for a, b in result.pairs)
    assert 0.9 < ties / (len(result.cases) * len(result.pairs)) < 0.99
    assert len({sample.values["hypervolume"] for sample in result.samples}) == 80


def test_holm_only_turns_verdicts_into_ties():
    options = {"runs": 6, "indicators": "hypervolume", **SMALL}
    plain, holm = (studies.compare("wfg", "gde,moead", holm=h, **options) for h in (False, True))
    raw, adjusted = (
        [r.verdict(case, "gde", "moead").p_value for case in r.cases] for r in (plain, holm)
    )
    assert min(adjusted) == pytest.approx(7 * min(raw))
    assert all(np.greater_equal(adjusted, raw))


def test_too_few_runs_give_a_warning():
    few, enough = (studies.compare("dtlz2", "gde,cogde", runs=n, **SMALL) for n in (3, 4))
    assert any("too few runs" in note and "at least 4" in note for note in few.notes)
    assert not any("too few" in note for note in enough.notes)


def test_an_approximated_hypervolume_is_said_to_be_one():
    result = studies.compare("dtlz2", "gde", n_obj=[3, 12], runs=1, generations=2, pop_size=30)
    assert any(note.endswith("approximation on dtlz2 (12).") for note in result.notes)


def test_adding_to_a_folder_runs_only_what_is_new(tmp_path, no_report):
    steps = [
        ("dtlz2", "gde,cogde", 3, 6),
        ("dtlz2", "gde,cogde,moead", 3, 9),
        ("wfg4,dtlz2", "moead,gde,cogde", 3, 18),
        ("dtlz2,wfg4", "gde,cogde,moead", 5, 30),
    ]
    for problems, algorithms, runs, stored in steps:
        result = studies.compare(problems, algorithms, runs=runs, out=tmp_path, **SMALL)
        assert _count(tmp_path) == stored
    assert result.rows() == studies.load(tmp_path).rows()
    fresh = studies.compare(problems, algorithms, runs=runs, jobs=2, **SMALL)
    assert _timeless(result) == _timeless(fresh)


def test_a_tuned_entry_bears_the_cost_of_its_tuning(tmp_path, no_report):
    entries = "gde,tuned:random:budget=12,tuned:optuna"
    result = studies.compare("dtlz2", entries, runs=3, budget=9, out=tmp_path, **SMALL)
    assert [sample.tuning_runs for sample in result.samples] == [0, 12, 9]
    with Store.read(tmp_path) as store:
        searched = [run for run in store.runs() if "score" in run.config]
    assert not {run.seed for run in searched} & set(result.samples[1].seeds)
    spent = sum(sample.total_seconds - sample.mean("seconds") for sample in result.samples)
    assert spent > sum(run.cpu_seconds for run in searched) > 0


def test_static_takes_an_earlier_tuning(epstune, no_report):
    tuned = epstune(f"tune dtlz2 --tuner random --budget 9 {FLAGS} --out t --json").json
    found = epstune(f"compare dtlz2 -a static:from=t:label=mine --runs 2 {FLAGS} --json").json
    [row] = found["results"]
    assert (row["algorithm"], row["options"]["divisions"]) == ("mine", tuned["divisions"])
    assert (row["tuning_runs"], row["tuning_seconds"]) == (9, tuned["seconds"])


def test_a_search_is_not_reused_in_another_box(tmp_path, no_report):
    options = {"runs": 1, "budget": 6, "out": tmp_path, "ideal": [0, 0, 0], **SMALL}
    for nadir, stored in ((2, 6), (2, 6), (3, 12)):
        result = studies.compare("dtlz2", "tuned:random", nadir=[nadir] * 3, **options)
        with Store.read(tmp_path) as store:
            assert sum("score" in run.config for run in store.runs()) == stored
        assert result.boxes[result.cases[0]].nadir == (nadir,) * 3


def test_entries_as_text():
    text = "static:divisions=9,7,8, cogde:epsilon-population=90:label=a:b,tuned:optuna:qmc,GDE"
    assert [(e.algorithm, e.options, e.label) for e in as_entries(text)] == [
        ("static", {"divisions": [9, 7, 8]}, "static:divisions=9,7,8"),
        ("cogde", {"epsilon_population": 90}, "a:b"),
        ("tuned", {"tuner": "optuna:qmc"}, "tuned:optuna:qmc"),
        ("gde", {}, "GDE"),
    ]


def test_results_load_into_a_data_frame():
    pandas = pytest.importorskip("pandas")
    result = studies.compare("dtlz2", ["gde", "cogde"], n_obj=[2, 3], runs=3, **SMALL)
    means = pandas.DataFrame(result.rows()).groupby(["n_obj", "algorithm"]).hypervolume.mean()
    assert means[2, "gde"] == pytest.approx(result.sample(result.cases[0], "gde").mean())
    with pytest.raises(ValueError, match="mean 'cogde'"):
        result.wins("gde", "cogd")


def test_memory_holds_the_fronts_of_one_problem_at_a_time(tmp_path, no_report):
    options = {"runs": 12, "generations": 3, "pop_size": 400, "n_obj": 4, "out": tmp_path}

    def peak(problems):
        tracemalloc.start()
        try:
            result = studies.compare(problems, "gde", indicators="hypervolume", **options)
            return tracemalloc.get_traced_memory()[1], sum(sum(s.sizes) for s in result.samples)
        finally:
            tracemalloc.stop()

    studies.compare(BENCHMARKS, "gde", indicators="hypervolume", **options)
    (few, _), (many, points) = peak(BENCHMARKS[-3:]), peak(BENCHMARKS)
    assert many - few < points * 4 * 8 / 2  # half of what all the fronts take


def test_the_report_is_written(epstune, tmp_path):
    done = epstune(f"compare dtlz2 -a gde,cogde --runs 4 {FLAGS} --out results")
    assert done.code == 0 and "report.html" in done.out
    assert "--runs 4" in (tmp_path / "results/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("algorithms", "options", "message"),
    [
        ("static:epsilon=.1,nan,.1", {}, "epsilon must be positive"),
        ("static:from=", {}, "from needs"),
        (None, {}, "unknown algorithm None"),
        (Entry("static", (9, 7, 8)), {}, "must be a dict"),
        (Entry("gde", label=3), {}, "label must be a text"),
        ("gde", {"box": "shared", "ideal": [0] * 3, "nadir": [1] * 3}, "would go unused"),
    ],
)
def test_slips_in_entries_and_boxes_are_named(algorithms, options, message):
    with pytest.raises(ValueError, match=message):
        studies.compare("dtlz2", algorithms, runs=1, **options, **SMALL)


def test_slips_in_reading_a_result_are_named():
    entries = [Entry("static", {"divisions": range(2, 5)}, label="a"), "tuned:Random"]
    result = studies.compare(iter(["dtlz2"]), entries, runs=1, budget=5, **SMALL)
    assert result.wins("a", "a") == (0, 1, 0)
    with pytest.raises(ValueError, match="`cases`, got 'dtlz2'"):
        result.sample("dtlz2", "a")
    for read in (result.ranking, result.samples[0].mean):
        with pytest.raises(ValueError, match="unknown indicator 'r2'"):
            read("r2")


@pytest.mark.parametrize(
    ("scale", "algorithms", "warned"),
    [(1e6, "gde,moead", True), (1, "gde,moead", False), (1e6, "gde", False)],
)
def test_moead_on_mixed_units_is_called_unfair(scale, algorithms, warned):
    problem = moea.Problem(lambda x: (scale * x[0], 1 - x[0]), [(0, 1)], 2)
    notes = studies.compare(problem, algorithms, runs=1, **SMALL).notes
    assert any("moead does not normalise" in note for note in notes) == warned


def test_a_box_that_stray_solutions_stretch_does_not_count_as_mixed_units():
    def strays(x):
        return 1e6 * x[0], 1 - x[0]

    problem = moea.Problem(strays, [(0, 1)], 2, ideal=(0, 0), nadir=(1, 1))
    notes = studies.compare(problem, "gde,moead", runs=1, **SMALL).notes
    assert not any("moead does not normalise" in note for note in notes)
