"""`solve` with several seeds, against single runs of those seeds."""

import csv
import json
import sqlite3
from contextlib import closing

import moocore
import numpy as np
import pytest

import moea
import studies
from studies.report.solve.page import write_solve_report
from studies.results import evaluations as kept
from studies.results.agreement import judge, measure_runs
from studies.solving.options import SolveOptions, make_job
from tuning.errors import InputError
from tuning.storage.store import Store

SMALL = {"evaluations": 60, "pop_size": 12, "size": 8}
CALLS = []


def model(x):
    CALLS.append(tuple(x))
    far = 1 + x[1] + x[2]
    objectives = [x[0], -far * (1 - np.sqrt(x[0] / far))]
    return moea.Outcome(objectives, constraints=[0.1 - x[0]], info={"twice": 2 * x[0]})


def noisy_model(x):
    return np.array([x[0], 1 - x[0] + x[1]]) + np.random.normal(0, 0.02, 2)  # noqa: NPY002


def problem():
    return moea.Problem(model, [(0, 1)] * 3, n_obj=2, maximize=[False, True], constraints=True)


def solve(**options):
    return studies.solve(problem(), "gde", **{"isolate": False} | SMALL | options)


def stored(folder):
    with closing(sqlite3.connect(folder / "store.sqlite")) as db:
        return db.execute("SELECT count(*) FROM trials").fetchone()[0]


@pytest.fixture(autouse=True)
def _no_plots(monkeypatch):
    monkeypatch.setattr("studies.report.plots.save_front", lambda *args, **options: None)
    monkeypatch.setattr("studies.report.page._write_figure", lambda *args: "")


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("thresholds", [None, [0.5, None], [-1, None]])
@pytest.mark.filterwarnings("ignore:No design")
def test_the_answer_is_the_merged_front_of_single_runs(jobs, thresholds):
    merged = solve(runs=3, seed=4, jobs=jobs, thresholds=thresholds)
    singles = {seed: solve(seed=seed, thresholds=thresholds) for seed in (4, 5, 6)}
    for seed, single in singles.items():
        np.testing.assert_array_equal(merged.runs[seed].X, single.X)
    points = [(seed, tuple(f)) for seed, single in singles.items() for f in single.F]
    best = [
        (seed, f)
        for seed, f in points
        if not any(g != f and g[0] <= f[0] and g[1] >= f[1] for _, g in points)
    ]
    if thresholds == [-1, None]:
        best = [min(best, key=lambda each: each[1][0])]
    assert list(zip(merged.seeds, map(tuple, merged.F), strict=True)) == best
    assert merged.evaluations == 180
    np.testing.assert_array_equal(merged.constraints[:, 0], 0.1 - merged.X[:, 0])
    assert [each["twice"] for each in merged.info] == list(2 * merged.X[:, 0])


def test_seeds_are_added_to_a_single_run_without_repeating_an_evaluation(tmp_path):
    grown, direct = tmp_path / "grown", tmp_path / "direct"
    CALLS.clear()
    for runs in 1, 2, 3, 3:
        solve(runs=runs, out=grown)
    calls = list(CALLS)
    CALLS.clear()
    solve(runs=3, out=direct)
    assert calls == CALLS
    for name in "solutions.csv", "tables/seeds.csv":
        assert (grown / name).read_text() == (direct / name).read_text()
    summaries = [json.loads((each / "solve.json").read_text()) for each in (grown, direct)]
    assert summaries[0]["archive_epsilon"] == summaries[1]["archive_epsilon"] is not None
    with pytest.raises(InputError, match="holds 3 runs, not 2"):
        solve(runs=2, out=grown)
    before = (grown / "solutions.csv").read_text()
    solve(runs=3, out=grown, evaluations=24)
    assert (grown / "solutions.csv").read_text() == before


def test_the_folder_has_each_seeds_hypervolume_in_one_box_and_is_read_again(tmp_path):
    merged = solve(runs=3, out=tmp_path)
    summary = json.loads((tmp_path / "solve.json").read_text())
    best = merged.F * [1, -1]
    page = (tmp_path / "report.html").read_text()
    for run, (seed, single) in zip(summary["runs"], merged.runs.items(), strict=True):
        scaled = (single.F * [1, -1] - best.min(axis=0)) / np.ptp(best, axis=0)
        volume = moocore.hypervolume(scaled, ref=[1.1, 1.1]) / 1.21
        assert (run["seed"], run["hypervolume"]) == (seed, pytest.approx(volume))
        assert run["share"] == np.mean(merged.seeds == seed)
        assert f"{volume:.4f}" in page
    assert summary["agreement"]["sentence"] in page
    with open(tmp_path / "solutions.csv", newline="") as file:
        assert [int(row["seed"]) for row in csv.DictReader(file)] == merged.seeds.tolist()
    start = make_job(SolveOptions(problem=problem(), initial=tmp_path)).start
    np.testing.assert_array_equal(start.points.X, merged.X)
    assert len(start.details) >= stored(tmp_path)  # it found them among the evaluations


@pytest.mark.parametrize("jobs", [1, 2])
def test_interrupted_runs_end_as_unbroken_ones_do(tmp_path, jobs):
    seen = []

    def interrupt(progress):
        seen.append(progress.evaluations)
        if len(seen) == 8:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        solve(runs=3, out=tmp_path / "broken", jobs=jobs, callback=interrupt)
    assert caught.value.result.stopped == "interrupted"
    assert caught.value.summary["agreement"]["agree"] is None
    # Side by side, no seed has ended by then. In turn, the first has.
    assert (len(caught.value.result.runs), 60 in seen) == ((3, False) if jobs > 1 else (2, True))
    with closing(sqlite3.connect(tmp_path / "broken" / "store.sqlite")) as db, db:
        db.execute("DELETE FROM notes WHERE key = ?", (kept.MERGED,))  # as after a kill
    assert "under way" in write_solve_report(tmp_path / "broken").read_text()
    resumed = solve(runs=3, out=tmp_path / "broken", jobs=jobs)
    np.testing.assert_array_equal(resumed.X, solve(runs=3, out=tmp_path / "whole").X)
    assert stored(tmp_path / "broken") == stored(tmp_path / "whole")


def test_a_run_without_a_stored_course_gets_one_that_leads_to_its_answer(tmp_path):
    solve(out=tmp_path)
    with closing(sqlite3.connect(tmp_path / "store.sqlite")) as db, db:
        db.execute("DELETE FROM notes WHERE key = ?", (kept.COURSE,))  # a release kept none
    solve(runs=2, out=tmp_path)
    with Store.read(tmp_path) as store:
        first = store.get(kept.MERGED)["summary"]["runs"][0]
    volumes = [volume for _, volume in first["curve"]]
    assert len(volumes) > 10
    assert (np.diff(volumes) >= -1e-12).all()
    assert volumes[-1] == first["hypervolume"]


def test_noisy_means_keep_their_samples_and_errors():
    noisy = moea.Problem(noisy_model, [(0, 1)] * 2, n_obj=2, noisy=True)
    merged = studies.solve(noisy, "frugal", evaluations=80, runs=2, jobs=2)
    singles = {s: moea.solve(noisy, "frugal", evaluations=80, seed=s) for s in (1, 2)}
    for row, seed in enumerate(merged.seeds):
        [[own]] = np.nonzero((merged.X[row] == singles[seed].X).all(axis=1))
        for name in "F", "samples", "standard_errors":
            np.testing.assert_array_equal(
                getattr(merged, name)[row], getattr(singles[seed], name)[own]
            )


@pytest.mark.parametrize(
    ("middle", "last", "verdict"),
    [(0.1, 0.1, (True, True)), (0.5, 0.1, (True, False)), (0.3, 0.3, (False, True))],
)
def test_the_rule(middle, last, verdict):
    steady = [(50, np.array([[0.1, 0.1]])), (100, np.array([[0.1, 0.1]]))]
    other = [(50, np.array([[middle, 0.1]])), (100, np.array([[last, 0.1]]))]
    box = {"ideal": (0, 0), "nadir": (1, 1)}
    found = judge(measure_runs({1: steady, 2: other}, steady[0][1], np.ones(2), box))
    assert (found["agree"], found["levelled_off"]) == verdict


@pytest.mark.parametrize("runs", [0, -1, 2.5, True, "3", 10**6])
def test_a_bad_number_of_runs_is_refused(runs):
    with pytest.raises(moea.InputError, match="runs must be a whole number"):
        solve(runs=runs)
