import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import studies
from moea import EvaluationError, Problem
from tuning.execution.files import FolderWatch
from tuning.storage.store import Store

SMALL = {"algorithm": "nsga2", "pop_size": 8, "evaluations": 32}
DISTURBED = "parallel evaluations disturb each other"
GUIDE = Path(__file__).parents[3] / "docs/guide/simulators.md"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    monkeypatch.setattr("studies.solving.study._write_rest", lambda *args, **more: None)  # plots


def problem_of(model):
    return Problem(model, [(0, 1)] * 2, n_obj=2)


def log(path="calls.log"):
    with open(path, "a") as file:
        file.write("call\n")


def calls(path="calls.log"):
    return len(Path(path).read_text().splitlines())


def sharing(path="model.in", pause=0.01):
    def model(x):
        part = f"{path}.{os.getpid()}"
        Path(part).write_text(f"{x[0]} {x[1]}")
        os.replace(part, path)
        time.sleep(pause)
        a, b = map(float, Path(path).read_text().split())
        return a, 1 - a + b

    return model


def side_by_side(folder):
    """Its first worker waits for the second, or its short runs might all end undisturbed."""
    folder.mkdir()
    job = os.getpid()
    shared = sharing(pause=0.002)

    def model(x):
        mark = folder / str(os.getpid())
        if os.getpid() != job and not mark.exists():
            mark.touch()
            deadline = time.monotonic() + 20
            while len(os.listdir(folder)) < 2 and time.monotonic() < deadline:
                time.sleep(0.001)
        return shared(x)

    return problem_of(model)


def through_a_program(x):
    script = f"echo {x[0]} {x[1]} > $$ && mv $$ model.in && sleep 0.01 && cat model.in"
    a, b = map(float, subprocess.check_output(["sh", "-c", script]).split())
    return a, 1 - a + b


def last_line_of_a_log(x):
    with open("results.txt", "a") as file:
        file.write(f"{x[0]} {x[1]}\n")
    time.sleep(0.01)
    a, b = map(float, Path("results.txt").read_text().splitlines()[-1].split())
    return a, 1 - a + b


def assert_right(result):
    a, b = result.X.T
    np.testing.assert_allclose(result.F, np.c_[a, 1 - a + b])


@pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be replaced there")
@pytest.mark.parametrize(
    "model", [sharing(), sharing("../elsewhere.in"), through_a_program, last_line_of_a_log]
)
def test_disturbed_evaluations_stop_the_run_and_are_not_used(model):
    with pytest.raises(ValueError, match=f"{DISTURBED}.*--workdir"):
        studies.solve(problem_of(model), jobs=2, out="run", **SMALL)
    assert not Path("run/front.csv").exists()
    with Store.read(Path("run")) as store:
        assert len(store) == 0
    assert_right(studies.solve(problem_of(model), jobs=1, out="run", **SMALL))


def test_a_log_and_files_with_new_names_cost_no_evaluation():
    def model(x):
        log()
        Path(f"{x[0]}-{x[1]}.out").write_text("done")
        return x[0], 1 - x[0] + x[1]

    result = studies.solve(problem_of(model), jobs=2, out="run", **SMALL)
    assert calls() == result.evaluations - result.repeats


def test_a_harmless_file_costs_some_repeats_and_changes_nothing():
    def model(x):
        log()
        Path("latest.txt").write_text("running")
        return x[0], 1 - x[0] + x[1] + np.random.random()  # noqa: NPY002

    result = studies.solve(problem_of(model), jobs=2, **SMALL)
    repeated = calls() - (result.evaluations - result.repeats)
    assert len(result.F) < repeated <= len(result.F) + 10
    np.testing.assert_array_equal(result.F, studies.solve(problem_of(model), **SMALL).F)


def test_one_disturbed_design_is_found_in_the_front_also_after_a_stop():
    def model(x):
        Path("model.in").write_text("input")
        if os.path.exists("../disturb"):
            os.rename("../disturb", f"../{os.getpid()}")
            return -1, -1
        return x[0], 1 - x[0] + x[1]

    def disturb_once(progress):
        if progress.evaluations == 72:
            Path("../disturb").touch()
        if progress.evaluations == 80:
            raise KeyboardInterrupt

    def forgiving(x):
        try:
            return model(x)
        except FileNotFoundError:  # the other worker was first
            return model(x)

    job = SMALL | {"evaluations": 88, "out": "run"}
    with pytest.raises((KeyboardInterrupt, ValueError)) as first:
        studies.solve(problem_of(forgiving), jobs=2, callback=disturb_once, **job)
    if first.type is KeyboardInterrupt:  # unless a sample has happened to hit it
        with pytest.raises(ValueError, match=DISTURBED):
            studies.solve(problem_of(forgiving), jobs=1, **job)
    assert not Path("run/front.csv").exists()
    assert_right(studies.solve(problem_of(forgiving), jobs=1, **job))


def with_a_harmless_file(x):
    Path("status.txt").write_text("done")
    return x[0], 1 - x[0] + x[1]


def test_rounded_starting_points_are_not_taken_for_disturbed():
    a = np.linspace(0, 1, 6)
    points = np.c_[a, 0 * a], np.c_[a, 1 - a + 4e-6]
    result = studies.solve(problem_of(with_a_harmless_file), initial=points, jobs=2, **SMALL)
    assert result.evaluations == 32 and (result.X[:, 1] == 0).sum() > 2


def test_evaluations_from_before_a_forced_change_are_not_taken_for_disturbed():
    def changed(x):
        return np.add(with_a_harmless_file(x), 0.01)

    options = SMALL | {"jobs": 2, "out": "out"}
    studies.solve(problem_of(with_a_harmless_file), **options)
    studies.solve(problem_of(changed), force_resume=True, **options | {"evaluations": 40})
    assert studies.solve(problem_of(changed), **options | {"evaluations": 48}).evaluations == 48


def test_a_noisy_model_cannot_be_checked_and_is_told_so():
    def model(x):
        Path("model.in").write_text("input")
        return x[0], 1 - x[0] + np.random.default_rng().random()

    with pytest.warns(UserWarning, match="cannot be checked"):
        assert studies.solve(problem_of(model), jobs=2, **SMALL).evaluations == 32


def test_a_failure_names_the_files_that_may_have_caused_it():
    def model(x):
        Path("model.in").write_text("input")
        raise ValueError("bad input")

    with pytest.raises(EvaluationError) as caught:
        studies.solve(problem_of(model), jobs=2, **SMALL)
    assert re.search(r"model\.in.*--workdir", caught.value.__notes__[-1])


@pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be replaced there")
def test_compare_and_tune_stop_too(tmp_path):
    size = {"pop_size": 8, "generations": 4, "jobs": 2}
    with pytest.raises(ValueError, match=f"{DISTURBED}.*--jobs 1"):
        studies.compare(side_by_side(tmp_path / "a"), ["nsga2", "auto"], runs=3, **size)
    with pytest.raises(ValueError, match=f"{DISTURBED}.*--jobs 1"):
        studies.tune_epsilon(side_by_side(tmp_path / "b"), budget=20, **size)


def test_the_watch_tells_logs_from_files_that_are_used_again():
    for name in "log", "input", "removed":
        Path(name).write_text("first")
        os.utime(name, (0, 0))
    Path("scratch").mkdir()
    os.utime("scratch", (0, 0))
    watch = FolderWatch([os.getcwd()])
    log("log")
    Path("input").write_text("again")
    Path("removed").unlink()
    for name in "new", "newer", "scratch/passing":
        Path(name).touch()
    Path("scratch/passing").unlink()
    watch.look()
    assert {Path(path).name for path in watch.reused} == {"input", "removed", "scratch"}


POOL = """
import multiprocessing
from moea import Problem

def simulate(a, b):
    return a, 1 - a + b

pool = multiprocessing.get_context({!r}).Pool(1)
problem = Problem(lambda x: pool.apply(simulate, x), [(0, 1)] * 2, n_obj=2)
"""


def command(*words):
    return [sys.executable, "-m", "studies", "solve", *words]


@pytest.mark.parametrize("method", [None, "spawn"])
def test_a_model_with_its_own_pool_runs_or_is_refused(method):
    Path("model.py").write_text(POOL.format(method))
    words = command("model.py", "-a", "nsga2", "--pop-size", "8", "--evaluations", "8")
    done = subprocess.run(words, capture_output=True, encoding="utf-8", timeout=300)
    if method is None and sys.platform == "linux" and sys.version_info < (3, 14):
        assert done.returncode == 0, done.stderr
    else:
        assert done.returncode == 2
        assert "Remove the pool" in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="the pool must be forked")
def test_a_signal_to_the_whole_group_ends_a_model_with_its_own_pool():
    Path("model.py").write_text(POOL.format("fork"))
    words = command("model.py", "-a", "nsga2", "--time-limit", "300", "--out", "run")
    with subprocess.Popen(words, stderr=subprocess.DEVNULL, start_new_session=True) as job:
        try:
            while not stored() and job.poll() is None:
                time.sleep(0.02)
            os.killpg(job.pid, signal.SIGTERM)
            assert job.wait(60) == 128 + signal.SIGTERM
        finally:
            job.kill()


def test_the_guides_network_survives_two_jobs_a_kill_and_a_resume():
    wntr = pytest.importorskip("wntr")
    source = re.search(r'title="network.py"\n(.*?)```', GUIDE.read_text("utf-8"), re.DOTALL)[1]
    Path("network.py").write_text(source)
    Path("case").mkdir()
    shutil.copy(Path(wntr.__file__).parent / "library/networks/Net1.inp", "case/network.inp")
    flags = "network.py --workdir case --jobs 2 -a nsga2 --pop-size 8 --evaluations 48 --out run"
    with subprocess.Popen(command(*flags.split()), stderr=subprocess.DEVNULL) as job:
        while stored() < 10 and job.poll() is None:
            time.sleep(0.02)
        job.kill()
    assert 10 <= stored() < 40
    result = studies.solve(
        "network.py", "nsga2", workdir="case", jobs=2, pop_size=8, evaluations=48, out="run"
    )
    assert stored() == 48 - result.repeats
    assert os.listdir("case") == ["network.inp"]
    assert not list(Path("run").glob(".copies*"))
    os.chdir("case")
    names = {}
    exec(source, names)
    assert len(result.X) > 2
    assert [list(names["network"](x)) for x in result.X] == result.F.tolist()


def stored():
    try:
        with Store.read(Path("run")) as store:
            return len(store)
    except ValueError:  # it has not been made yet
        return 0
