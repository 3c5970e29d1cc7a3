"""Folders of release 56fb51d open and resume, though some algorithms have changed since."""

import os
import runpy
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

import studies
import tuning

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the targets are shell scripts")

make = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("make.py"))))
RELEASE = make.Release("56fb51d")
RECORD = RELEASE.record


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with the inputs that the release had."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    RELEASE.write_files(tmp_path)


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr("studies.report.write_report", lambda *_, **__: None)


def restore(name):
    """Rebuild a folder of the release as `out`, and return its runs."""
    RELEASE.restore(name, "out")
    return stored_runs()


def stored_runs():
    """The rows, each with its front. Their times tell a run from one that was made again."""
    query = """SELECT config, instance, seed, cost, error, seconds, cpu_seconds, data
               FROM runs LEFT JOIN arrays ON run = id AND name = 'F'"""
    with closing(sqlite3.connect("out/store.sqlite")) as db:
        return set(db.execute(query))


def resume(job, more=""):
    return RELEASE.jobs[job].run("out", more)


def reused(comparison, old):
    """By algorithm, for each case, how many of the sample's runs are among `old`."""
    times = {time for run in old for time in run[5:7]}
    return {
        name: [
            len(times.intersection(comparison.sample(case, name).values["seconds"]))
            for case in comparison.cases
        ]
        for name in comparison.algorithms
    }


@pytest.mark.parametrize(("job", "kind"), [("compare", "comparison"), ("tune", "epsilon_tuning")])
def test_a_finished_study_opens_and_reports(folder, job, kind):
    old = restore(job)
    assert make.plain(RELEASE.inputs.USES[kind](studies.load("out"))) == RECORD["uses"][kind]
    printed = make.run("report out")
    assert make.keys(printed) >= set(RECORD["keys"]["report"])
    assert RELEASE.jobs[job].command.split()[1] in Path(printed["report"]).read_text(
        encoding="utf-8"
    )
    assert stored_runs() == old


@pytest.mark.parametrize(("name", "runs"), [("compare", 4), ("compare", 5), ("compare-half", 4)])
def test_a_comparison_resumes_and_never_mixes_revisions(folder, no_report, name, runs):
    old = restore(name)
    assert make.keys(resume("compare", f"--runs {runs}")) >= set(RECORD["keys"]["compare"])
    assert stored_runs() >= old
    counts = reused(studies.load("out"), old)
    assert sum(counts.pop("gde")) == sum('"gde"' in run[0] for run in old) > 0
    assert {count for each in counts.values() for count in each} <= {0, runs}


@pytest.mark.parametrize(("name", "new"), [("compare-tuned", 0), ("compare-tuned-half", 15)])
def test_a_comparison_pays_only_for_the_rest_of_its_searches(folder, no_report, name, new):
    old = restore(name)
    resume("compare-tuned")
    assert stored_runs() >= old
    assert sum('"score"' in run[0] for run in stored_runs() - old) == new
    result = studies.load("out")
    assert [result.sample(case, "tuned").tuning_runs for case in result.cases] == [30, 30]


@pytest.mark.parametrize("name", ["tune", "tune-half"])
def test_a_tuning_of_epsilon_resumes(folder, no_report, name):
    old = restore(name)
    printed = resume("tune")
    assert make.keys(printed) >= set(RECORD["keys"]["tune"])
    assert stored_runs() >= old
    result = studies.load("out")
    assert reused(result.test, old)["auto"][0] in (0, result.test.runs)
    searched = {run for run in stored_runs() if run[2] not in result.test.samples[0].seeds}
    assert len(searched) <= 40
    if name == "tune":
        assert printed["divisions"] == RECORD["best"]["tune"]
        assert searched <= old


@pytest.mark.parametrize("name", ["configure", "configure-half"])
def test_a_configuration_resumes(folder, name):
    old, calls = restore(name), Path("calls")
    calls.touch()
    printed = resume("configure")
    assert make.keys(printed) >= set(RECORD["keys"]["configure"])
    assert stored_runs() >= old
    assert len(calls.read_text()) == len(stored_runs() - old)
    assert sum(not run[1].startswith("test:") for run in stored_runs()) == printed["runs"] <= 60
    if name == "configure":
        assert (printed["best"], stored_runs()) == (RECORD["best"]["configure"], old)


@pytest.mark.parametrize("name", ["configure", "configure-half"])
def test_a_configuration_loads_as_a_table(folder, name):
    old = restore(name)
    frame = tuning.load("out").to_dataframe()
    assert sorted(zip(frame.seed, frame.cpu_seconds, strict=True)) == sorted(
        (run[2], run[6]) for run in old
    )


def test_a_comparison_says_what_its_old_runs_lack(folder):
    restore("compare")
    page = Path(make.run("report out")["report"]).read_text(encoding="utf-8")
    assert "without their designs" in page
    printed = resume("compare", "--runs 5")
    assert any("without their hypervolume over time" in note for note in printed["notes"])
    sample = studies.load("out").samples[0]
    assert sample.runs_with_designs == 1
    assert [bool(steps) for steps in sample.run_progress] == [False] * 4 + [True]
