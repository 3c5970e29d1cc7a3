import os
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import studies
from moea import EvaluationError, InputError, Problem
from studies.problems import inputs
from studies.solving.workdir import MAX_KEPT

SMALL = {"algorithm": "nsga2", "pop_size": 8, "evaluations": 24}


@pytest.fixture
def case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("studies.solving.study._write_rest", lambda *args, **more: None)  # plots
    (tmp_path / "case/data").mkdir(parents=True)
    (tmp_path / "case/data/offset.txt").write_text("3")
    (tmp_path / "case/model.in").write_text("empty")
    return tmp_path / "case"


def through_files(x):
    assert sorted(os.listdir()) == ["data", "model.in"]
    assert Path("model.in").read_text() == "empty"
    offset = float(Path("data/offset.txt").read_text())
    Path("model.in").write_text(f"{x[0]} {x[1]}")
    Path("results").mkdir()
    Path("results/model.out").write_text("done")
    Path("data/offset.txt").unlink()
    time.sleep(0.002)
    a, b = map(float, Path("model.in").read_text().split())
    return a + offset, 1 - a + b


def problem_of(model, **more):
    return Problem(model, [(0, 1)] * 2, n_obj=2, **more)


def assert_right(result, offset=3):
    a, b = result.X.T
    np.testing.assert_allclose(result.F, np.c_[a + offset, 1 - a + b])


@pytest.mark.parametrize("how", [{"jobs": 2}, {"jobs": 1}, {"isolate": False}])
def test_every_evaluation_finds_the_folder_as_it_was_given(case, how):
    result = studies.solve(problem_of(through_files), workdir="case", out="run", **SMALL, **how)
    assert_right(result)
    assert Path.cwd() == case.parent
    assert (case / "model.in").read_text() == "empty"
    assert not list(Path("run").glob(".copies*"))


def test_a_quick_model_with_a_large_budget_never_leaves_its_copy(case, monkeypatch):
    monkeypatch.setattr("studies.solving.running.PROBATION", 10)

    def quick(x):
        assert os.path.exists("model.in")
        os.remove("model.in")
        return x[0] + 3, 1 - x[0] + x[1]

    result = studies.solve(problem_of(quick), "nsga2", workdir=case, pop_size=20, generations=5)
    assert_right(result)


def test_a_program_runs_in_the_copy(case):
    (case / "sim.py").write_text(
        "import os, sys\n"
        "log = open('sim.log', 'x')\n"
        "for line in sys.stdin:\n"
        "    a, b = map(float, line.split())\n"
        "    assert os.path.exists('sim.log')\n"
        "    print(a + float(open('data/offset.txt').read()), 1 - a + b, flush=True)\n"
    )
    problem = Problem.from_command([sys.executable, "-S", "sim.py"], [(0, 1)] * 2, 2)
    assert_right(studies.solve(problem, workdir=case, jobs=2, **SMALL))
    assert not (case / "sim.log").exists()


@pytest.mark.parametrize("fault", ["exception", "crash", "timeout"])
def test_the_error_names_the_kept_folder(case, fault):
    def failing(x):
        Path("model.log").write_text("diverged")
        if fault == "crash":
            os._exit(3)
        if fault == "timeout":
            time.sleep(60)
        raise ValueError("no convergence")

    timeout = 0.5 if fault == "timeout" else None
    with pytest.raises(EvaluationError, match=r"Its folder is kept as .*failed.1"):
        studies.solve(problem_of(failing), workdir=case, out="run", timeout=timeout, **SMALL)
    assert Path("run/failed/1/model.log").read_text() == "diverged"


def test_only_so_many_folders_are_kept(case):
    def mostly_failing(x):
        Path("design").write_text(str(x[1]))
        if x[1] > 0.1:
            raise ValueError("no convergence")
        return x[0], 1 - x[0]

    problem = problem_of(mostly_failing, on_error="infeasible")
    result = studies.solve(problem, "nsga2", workdir=case, out="run", jobs=2, evaluations=100)
    assert result.invalid > MAX_KEPT
    assert "Its folder is kept as" in result.first_failure
    designs = [float(path.read_text()) for path in Path("run/failed").glob("*/design")]
    assert len(set(designs)) == MAX_KEPT
    assert min(designs) > 0.1


def test_resuming_needs_the_same_inputs(case):
    def run(evaluations, **more):
        budget = SMALL | {"evaluations": evaluations}
        return studies.solve(problem_of(in_case), workdir=case, out=case / "a/b", **budget, **more)

    def in_case(x):
        assert not os.path.exists("a/b")
        return x[0] + float(Path("data/offset.txt").read_text()), 1 - x[0] + x[1]

    run(16)
    os.utime(case / "model.in", (0, 0))
    assert_right(run(24))
    (case / "data/offset.txt").write_text("4")
    with pytest.raises(ValueError, match="the workdir has changed"):
        run(32)
    assert run(32, force_resume=True).evaluations == 32


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
def test_links_point_into_the_copy_or_to_the_shared_data(case, tmp_path):
    (tmp_path / "mesh").write_text("large")
    (case / "mesh").symlink_to("../mesh")
    (case / "alias").symlink_to(case / "model.in")
    before = inputs.Inputs.read(case, None)
    copy = inputs.PrivateCopy(before, tmp_path / "elsewhere/copy")
    copy.restore()
    (copy.path / "alias").write_text("changed")
    assert (case / "model.in").read_text() == "empty"
    assert (copy.path / "mesh").read_text() == "large"
    (tmp_path / "mesh").write_text("larger")
    assert inputs.Inputs.read(case, None).digest != before.digest


def test_a_bad_workdir_is_refused(case, monkeypatch):
    problem = problem_of(through_files)
    for arguments, cause in [
        ({"workdir": "nowhere"}, "nowhere does not exist"),
        ({"workdir": "case/model.in"}, "is not a folder"),
        ({"workdir": 3}, "must be the path of a folder"),
        ({"workdir": "case", "out": "case"}, "cannot go into the workdir"),
    ]:
        with pytest.raises(InputError, match=cause):
            studies.solve(problem, **arguments)
    monkeypatch.setattr(inputs, "MAX_BYTES", 3)
    with pytest.raises(InputError, match="holds more than"):
        studies.solve(problem, workdir=case)


def test_a_clusters_workers_get_copies_and_are_checked_without_them(case):
    distributed = pytest.importorskip("distributed")

    def model(x):
        Path(f"{os.getpid()}.part").write_text(f"{x[0]} {x[1]}")
        os.replace(f"{os.getpid()}.part", "model.in")
        time.sleep(0.1)
        a, b = map(float, Path("model.in").read_text().split())
        return a + 3, 1 - a + b

    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
    ) as cluster:
        job = SMALL | {"scheduler": cluster.scheduler_address}
        assert_right(studies.solve(problem_of(model), workdir=case, out="run", **job))
        assert not list(Path("run").glob(".copies*"))
        with pytest.raises(ValueError, match="disturb each other"):
            studies.solve(problem_of(model), **job | {"evaluations": 80})
