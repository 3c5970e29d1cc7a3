"""Searches for ε that share a store, are stopped, and go on after an upgrade."""

import shutil
import sqlite3
from contextlib import closing, contextmanager

import pytest

import moea
import studies
from studies.paper.survey_tuning import Contestant
from studies.problems.loading import as_instances
from studies.runs.experiment import Setup, open_experiment
from tuning.storage.store import Store
from tuning.tuners import base

pytestmark = [
    pytest.mark.usefixtures("no_report"),
    pytest.mark.filterwarnings("error:the .*another course"),
]

SMALL = {"pop_size": 8, "evaluations": 80}
ARCHIVE = {"optimiser": "eps-moea", "size": 10, "pop_size": 10, "evaluations": 100, "test_runs": 3}
LINE = moea.Problem(
    lambda X: X * [1, -30] + [0, 30], [(0, 1)], 2, vectorized=True, ideal=(0, 0), nadir=(1, 30)
)


@pytest.fixture
def upgrade(monkeypatch):
    """From its call on, every tuner takes another path."""
    new_pair = base.Tuner.new_pair
    return lambda: monkeypatch.setattr(
        base.Tuner, "new_pair", lambda self: (new_pair(self), new_pair(self))[1]
    )


@contextmanager
def stopped_after(runs):
    add, left = Store.add, iter(range(runs))

    def add_or_stop(self, *trial, **options):
        if next(left, None) is None:
            raise KeyboardInterrupt
        add(self, *trial, **options)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Store, "add", add_or_stop)
        yield


def diverges(runs):
    return pytest.warns(UserWarning, match=f"another course than its {runs} stored runs")


def tuning_runs(folder):
    with Store.read(folder) as store:
        return [run for run in store.runs() if run.seed < base.SEED_LIMIT]


def compare(entries, out=None):
    result = studies.compare("dtlz2", entries, runs=2, budget=40, out=out, **SMALL)
    return [(sample.options, sample.tuning_runs) for sample in result.samples]


def test_each_search_of_a_comparison_counts_its_own_runs(tmp_path, upgrade):
    first, second, folder = "tuned:seed=1", "tuned:seed=2", tmp_path / "job"
    for entry, runs in (first, 10), (second, 25), (first, 20):
        with stopped_after(runs):
            compare(entry, folder)
    old, copy = tuning_runs(folder), shutil.copytree(folder, tmp_path / "copy")
    upgrade()
    with diverges(30), diverges(25):
        whole = compare([first, second], folder)
    assert [runs for _, runs in whole] == [40, 40]
    assert len(tuning_runs(folder)) == 80 and tuning_runs(folder)[:55] == old

    with diverges(30), stopped_after(4):
        compare([first, second], copy)
    with diverges(25):
        assert compare([first, second], copy) == whole


def test_a_search_that_used_another_ones_runs_resumes_as_if_unbroken(tmp_path):
    compare("tuned:budget=28", tmp_path)
    with stopped_after(6):
        compare("tuned", tmp_path)
    assert compare("tuned", tmp_path) == compare("tuned")
    assert len(tuning_runs(tmp_path)) == 40


def test_a_new_search_takes_no_runs_of_a_stopped_one(tmp_path):
    with stopped_after(30):
        compare("tuned:random", tmp_path)
    assert compare("tuned", tmp_path) == compare("tuned")


def test_a_folder_that_names_no_owners_resumes_as_if_unbroken(tmp_path):
    with stopped_after(30):
        compare("tuned:seed=1", tmp_path)
    compare("tuned:seed=2", tmp_path)
    with closing(sqlite3.connect(tmp_path / "store.sqlite")) as db, db:
        db.execute("UPDATE trials SET search = NULL, position = 0 WHERE search != ''")
    assert compare("tuned:seed=1", tmp_path) == compare("tuned:seed=1")
    assert len(tuning_runs(tmp_path)) == 80


def test_a_failed_run_of_a_stopped_search_moves_no_run_to_another(tmp_path):
    with stopped_after(20):
        compare("tuned:seed=1", tmp_path)
    with closing(sqlite3.connect(tmp_path / "store.sqlite")) as db, db:
        db.execute("UPDATE trials SET cost = NULL, error = 'killed' WHERE id = 19")
    with stopped_after(10):
        compare("tuned:seed=2", tmp_path)
    assert compare("tuned:seed=1", tmp_path) == compare("tuned:seed=1")


def tune_archive(out, budget=120):
    return studies.tune_epsilon(LINE, budget=budget, out=out, **ARCHIVE)


def check_archive(result, folder, old):
    assert tuning_runs(folder)[: len(old)] == old
    assert len(tuning_runs(folder)) == result.runs <= result.budget
    assert sum(trial.runs for trial in result.trials) == result.runs
    assert result.sizes["tuned"] == pytest.approx(10, abs=2)
    first, second = result.test.sample(result.test.cases[0], "shared").options["absolute_epsilon"]
    assert second / first == pytest.approx(30, rel=0.02)


def test_a_search_for_an_archive_resumes_and_extends(tmp_path):
    with stopped_after(40):
        tune_archive(tmp_path)
    assert tune_archive(tmp_path).trials == tune_archive(None).trials
    old = tuning_runs(tmp_path)
    with diverges(len(old)):
        result = tune_archive(tmp_path, 150)
    assert result.runs > 140
    check_archive(result, tmp_path, old)


@pytest.mark.parametrize("stop", [50, 110])
def test_a_search_for_an_archive_counts_its_runs(tmp_path, upgrade, stop):
    with stopped_after(stop):
        tune_archive(tmp_path)
    old = tuning_runs(tmp_path)
    upgrade()
    with diverges(stop):
        check_archive(tune_archive(tmp_path), tmp_path, old)


def test_a_few_more_runs_keep_an_erratic_archives_size(tmp_path):
    options = {"size": 30, "pop_size": 20, "evaluations": 600, "test_runs": 40, "seed": 2}
    options |= {"optimiser": "eps-moea", "out": tmp_path}
    old = studies.tune_epsilon("dtlz2", budget=200, **options)
    with diverges(old.runs):
        result = studies.tune_epsilon("dtlz2", budget=210, **options)
    assert result.runs == 210 and result.sizes["tuned"] == pytest.approx(30, rel=0.15)


@pytest.mark.parametrize("method", ["cdas", "eps-nsga2"])
def test_a_search_of_the_survey_counts_its_runs(tmp_path, upgrade, method):
    def tuned():
        (instance,), setup = as_instances("wfg4"), Setup(out=tmp_path, **SMALL)
        with open_experiment(setup, [instance], [], "compare") as experiment:
            return Contestant(experiment, instance, method, 40).tuned()

    with stopped_after(15):
        tuned()
    with stopped_after(15):
        tuned()
    upgrade()
    with diverges(30):
        tuned()
    assert len(tuning_runs(tmp_path)) == 40
