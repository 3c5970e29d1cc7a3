import json
import time

import numpy as np
import pytest

import moea
import studies
from moea.indicators import hypervolume
from studies.runs.experiment import UNTUNED
from tuning.storage.store import Store

SMALL = {"generations": 15, "pop_size": 20, "test_runs": 4}
TUNE = "tune dtlz2 --generations 15 --pop-size 20 --test-runs 4 --tuner evoca --repeats 2"

# Waits in the middle of a job for as long as the file "hold" exists.
HELD = """
    import pathlib, time
    import numpy as np
    import moea

    calls = 0

    def f(X):
        global calls
        calls += 1
        while calls > 400 and pathlib.Path("hold").exists():
            pathlib.Path("waiting").touch()
            time.sleep(0.02)
        return np.column_stack([X[:, 0], 1 - X[:, 0] ** 2 + X[:, 1] / 100])

    problem = moea.Problem(f, [(0, 1)] * 2, 2, vectorized=True)
"""


def _timeless(summary):
    return {key: value for key, value in summary.items() if key != "seconds"}


def _stored(folder):
    with Store.read(folder) as store:
        return list(store.runs())


def test_the_main_job_reaches_the_expected_hypervolume():
    result = studies.tune_epsilon("dtlz2", budget=250, test_runs=10)
    assert result.hypervolume["tuned"] >= 0.55
    assert result.hypervolume["gde"] >= 0.55
    assert result.hypervolume["cogde"] >= 0.54


def test_the_reported_hypervolume_comes_from_unseen_seeds(epstune, tmp_path):
    done = epstune(f"{TUNE} --budget 60 -j 1 --out job --json".replace("dtlz2", "wfg4"))
    found = done.json
    assert "Estimated time" in done.err and "Tuning" in done.err and "divisions" in done.err
    assert list(found["hypervolume"]) == ["tuned", *UNTUNED]
    assert found["epsilon"] == pytest.approx([1 / n for n in found["divisions"]])
    assert found["absolute_epsilon"] == pytest.approx(np.multiply(found["epsilon"], [2, 4, 6]))

    searched = [run for run in _stored("job") if "score" in run.config]
    assert len(searched) == found["runs"] == 60
    assert not {run.seed for run in searched} & set(found["test_seeds"])
    problem = moea.get_problem("wfg4")
    options = {"divisions": found["divisions"], "generations": 15, "pop_size": 20}
    fronts = [moea.solve(problem, "static", seed=s, **options).F for s in found["test_seeds"]]
    expected = np.mean([hypervolume(F, [0, 0, 0], [2, 4, 6]) for F in fronts])
    assert found["hypervolume"]["tuned"] == pytest.approx(expected) and expected > 0

    assert json.loads((tmp_path / "job/result.json").read_text()) == found
    assert (tmp_path / "job/report.html").exists()
    assert list(studies.load("job").divisions) == found["divisions"]


@pytest.mark.parametrize("tuner", ["evoca", "evoca-race", "optuna", "random"])
def test_the_result_is_the_same_for_any_jobs(tuner):
    options = {"tuner": tuner, "budget": 200 if "evoca" in tuner else 40, **SMALL}
    one, two = (studies.tune_epsilon("dtlz2", jobs=jobs, **options) for jobs in (1, 2))
    assert (one.divisions, one.trials) == (two.divisions, two.trials)
    assert one.hypervolume == two.hypervolume


@pytest.mark.parametrize("scale", ["log", "linear"])
@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("space", ["divisions", "epsilon"])
def test_each_search_space(space, shared, scale):
    result = studies.tune_epsilon(
        "dtlz2", tuner="random", repeats=1, budget=20, space=space, shared=shared, scale=scale,
        generations=2, pop_size=10, test_runs=1,
    )  # fmt: skip
    values = np.array([list(trial.config.values()) for trial in result.trials])
    low, high = (2, 100) if space == "divisions" else (0.01, 0.5)
    assert values.shape[1] == (1 if shared else 3) and len(result.epsilon) == 3
    assert low <= values.min() and values.max() <= high
    runs = [trial.runs for trial in result.trials]
    share = np.average((values < high / 7).mean(axis=1), weights=runs)
    assert (share > 0.3) == (scale == "log")  # about a half, against an eighth
    assert space in result.options


def test_several_problems_get_one_vector(no_report, tmp_path):
    result = studies.tune_epsilon(
        ["dtlz2", "wfg4"], n_obj=4, tuner="random", budget=12, out=tmp_path, **SMALL
    )
    assert len(result.divisions) == 4 and result.absolute_epsilon is None
    searched = {run.instance for run in _stored(tmp_path) if "score" in run.config}
    assert searched == {"dtlz2 (4)", "wfg4 (4)"}


def test_a_larger_budget_extends_a_job(epstune, no_report):
    epstune(f"{TUNE} -j 1 --budget 50 --out job")
    before = _stored("job")
    extended = epstune(f"{TUNE} -j 1 --budget 90 --out job --json").json
    assert [run.seconds for run in _stored("job")[: len(before)]] == [r.seconds for r in before]
    assert sum("score" in run.config for run in _stored("job")) == 90
    assert _timeless(extended) == _timeless(epstune(f"{TUNE} -j 1 --budget 90 --json").json)
    again = epstune(f"{TUNE} -j 1 --budget 90 --out job --json")
    assert again.json == extended and "in the store already" in again.err


def test_any_other_change_is_refused_by_name(epstune, no_report):
    command = f"{TUNE} -j 1 --budget 50 --out job"
    epstune(command)
    changes = {
        "--seed 2": "seed was 1, now 2",
        "--budget 45": "budget was 50",
        "--tuner random": "tuner was 'evoca'",
        "--scale linear": "scale was 'log'",
        "--generations 9": "generations was 15",
        "-k 4": "objectives was 3",
        "wfg4": "problems was",
        "--ideal 0,0,0 --nadir 2,2,2": "nadir was not set",
    }
    for change, message in changes.items():
        done = epstune(f"{command} {change}")
        assert done.code == 2 and message in done.err
    assert "kind of job" in epstune("compare dtlz2 --out job").err
    assert epstune(command).code == 0


def test_warnings_of_a_job_that_shows_nothing():
    result = studies.tune_epsilon("dtlz3", tuner="random", budget=5, generations=2, test_runs=1)
    notes = " ".join(result.test.notes)
    assert "hypervolume is 0" in notes and "never used ε" in notes
    assert -1 < result.trials[0].score < 0


@pytest.mark.parametrize(("how", "jobs"), [("SIGINT", 2), ("SIGKILL", 1)])
def test_a_stopped_job_ends_as_an_unbroken_one(
    epstune, start_epstune, write, tmp_path, no_report, how, jobs
):
    write("held.py", HELD)
    hold = write("hold", "")
    command = "tune held.py --generations 6 --pop-size 10 --test-runs 3 --tuner evoca --budget 220"
    process = start_epstune(f"{command} -j {jobs} --out job")
    while not (tmp_path / "waiting").exists():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.02)
    second = epstune(f"{command} --out job")
    assert second.code == 2 and "in use" in second.err

    process.stop(how)
    _, errors = process.communicate()
    if how == "SIGINT":
        assert process.returncode == 130 and "The same command goes on" in errors
    assert "Traceback" not in errors
    kept = _stored("job")
    assert 10 < len(kept) < 220

    hold.unlink()
    resumed = epstune(f"{command} -j 1 --out job --json").json
    assert [run.seconds for run in _stored("job")[: len(kept)]] == [run.seconds for run in kept]
    assert _timeless(resumed) == _timeless(epstune(f"{command} -j 1 --json").json)


def test_the_key_of_a_stored_search_never_changes(tmp_path, no_report):
    studies.tune_epsilon("dtlz2", tuner="random", repeats=2, budget=2, out=tmp_path, **SMALL)
    key = (
        'search [["dtlz2 (3)"],{"budget":2,"max_divisions":100,"repeats":2,"scale":"log",'
        '"seed":1,"shared":false,"space":"divisions","tuner":"random"}]'
    )
    with Store.read(tmp_path) as store:
        assert store.get(key)["runs"] == 2
