"""Folders of release 6417d95, in store format 1, report and resume to that release's results.

The tests use only commands, public functions, and the columns that docs/reference/store.md names.
"""

import os
import runpy
import shutil
import sqlite3
import subprocess
import sys
from collections import Counter
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

import moea

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the targets are shell scripts")

make = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("make.py"))))
RELEASE = make.Release("6417d95")
FOLDERS = [name + state for name in RELEASE.jobs for state in ("", "-half")]
DOCUMENTED_QUERY = "SELECT config, avg(cost) FROM runs GROUP BY 1 ORDER BY 2 LIMIT 1"
OLD_AUTO = '{"algorithm":"auto","revision":3}'
NEW_AUTO = f'{{"algorithm":"auto","revision":{moea.Auto.revision}}}'
#: How often a tiny run calls the model, and the estimate of time that precedes any new runs.
CALLS_OF_A_RUN, CALLS_OF_AN_ESTIMATE = 12, 30
#: The release gives no report of these: no result was stored yet.
UNFINISHED_STUDIES = ["tune-half", "tune-for-half", "compare-half", "reproduce-half"]
REPORTABLE = [name for name in FOLDERS if name not in UNFINISHED_STUDIES]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with the inputs that the release had."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    RELEASE.write_files(tmp_path)


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes most of a report's time."""

    def save_nothing(figure, file, **options):
        file.write(b"<svg></svg>")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", save_nothing)


def query(out, sql):
    with closing(sqlite3.connect(f"file:{out}/store.sqlite?mode=ro", uri=True)) as db:
        return db.execute(sql).fetchall()


def stored_runs(out, name):
    """The rows. Their times tell a run from one that was made again."""
    columns = "config, error, seconds"
    if not name.startswith("solve"):  # there, format 1 uses these columns for other things
        columns += ", instance, seed, cost"
    return Counter(query(out, f"SELECT {columns} FROM runs"))


def count(runs, config):
    return sum(times for run, times in runs.items() if run[0] == config)


def test_the_docs_show_the_query():
    page = Path(__file__).parents[2] / "docs" / "reference" / "store.md"
    assert DOCUMENTED_QUERY in page.read_text(encoding="utf-8")


@pytest.mark.parametrize("name", REPORTABLE)
def test_a_folder_reports(folder, no_figures, name):
    RELEASE.restore(name, "out")
    old = stored_runs("out", name)
    page = Path(make.run("report out")["report"])
    assert "<h1" in page.read_text(encoding="utf-8")
    assert stored_runs("out", name) == old
    assert not Path("calls").exists()


#: Reports on the folders that are its arguments. It is a process of its own, to have fewer rights.
REPORTS = """
import os, runpy, sys
import matplotlib.figure

matplotlib.figure.Figure.savefig = lambda figure, file, **options: file.write(b"<svg></svg>")
run = runpy.run_path(sys.argv[1])["run"]
for name in sys.argv[2:]:
    assert not os.access(name, os.W_OK)
    print(run(f"report {name}")["report"])
"""


def contents(names):
    return {path: path.read_bytes() for name in names for path in Path(name).iterdir()}


def test_read_only_folders_report_and_stay_as_they_are(folder, tmp_path):
    command = [sys.executable, "-c", REPORTS, str(make.HERE / "make.py"), *REPORTABLE]
    if os.geteuid() == 0:
        if not shutil.which("setpriv"):
            pytest.skip("root may write anywhere")
        command = ["setpriv", "--bounding-set", "-dac_override", *command]
    for name in REPORTABLE:
        RELEASE.restore(name, name)
        Path(name, "store.sqlite").chmod(0o444)
        Path(name).chmod(0o555)
    before = contents(REPORTABLE)
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    pages = subprocess.check_output(command, env=environment, text=True).splitlines()
    assert len(pages) == len(REPORTABLE)
    assert all("<h1" in Path(page).read_text(encoding="utf-8") for page in pages)
    assert contents(REPORTABLE) == before


@pytest.mark.parametrize("name", UNFINISHED_STUDIES)
def test_an_unfinished_study_says_how_to_go_on(folder, capfd, name):
    RELEASE.restore(name, "out")
    with pytest.raises(AssertionError, match="exited with 2"):
        make.run("report out")
    assert "repeat the command" in " ".join(capfd.readouterr().err.split())


@pytest.mark.parametrize("name", FOLDERS)
def test_a_folder_resumes_to_the_result_of_the_release(folder, no_figures, name):
    job_name = name.removesuffix("-half")
    job = RELEASE.jobs[job_name]
    RELEASE.restore(job_name, "unbroken")
    RELEASE.restore(name, "out")
    old = stored_runs("out", name)
    calls = Path("calls")
    calls.touch()

    answer = job.run("out")

    assert make.keys(answer) >= set(RELEASE.record["keys"][job_name])
    result, expected = (
        make.plain(RELEASE.inputs.result(answer)),
        RELEASE.record["results"][job_name],
    )
    result = {key: result[key] for key in expected}  # later versions may add keys
    if job_name == "tune":  # its test runs `auto`, which has been revised
        revised = {"auto": result["hypervolume"]["auto"]}
        expected = expected | {"hypervolume": expected["hypervolume"] | revised}
    if job_name == "solve-failures":  # the release left this cause out of its count
        expected = expected | {"failures": expected["failures"] | {"NaN or infinite": 1}}
    if name == "solve-frugal-half":  # `frugal` has been revised, so the second half is another
        assert result["hypervolume"] > 0.9 * expected["hypervolume"]
    else:
        assert result == expected
    if job_name == "solve-cheap":  # its evaluations are not kept
        return
    now = stored_runs("out", name)
    assert now >= old
    unbroken = stored_runs("unbroken", name)
    assert count(now, OLD_AUTO) == count(old, OLD_AUTO)
    assert count(now, NEW_AUTO) == count(unbroken, OLD_AUTO)  # made again, and never mixed
    assert now.total() - count(now, OLD_AUTO) == unbroken.total()
    allowed = RELEASE.record["calls"][name]
    if remade := count(old, OLD_AUTO):
        allowed += CALLS_OF_AN_ESTIMATE + remade * CALLS_OF_A_RUN
    assert len(calls.read_text()) <= allowed
    assert query("out", DOCUMENTED_QUERY) == query("unbroken", DOCUMENTED_QUERY)


def test_a_finished_folder_takes_more_test_instances(folder, no_figures):
    RELEASE.restore("configure", "out")
    old = stored_runs("out", "configure")
    for name in "defgh":
        Path("test", name).write_text(str(ord(name) * 2))

    answer = RELEASE.jobs["configure"].run("out")

    assert answer["best"] == RELEASE.record["results"]["configure"]["best"]
    assert len(answer["test"]) == len(answer["held_out"]) == 6
    now = stored_runs("out", "configure")
    assert now >= old
    assert now.total() - old.total() == len(Path("calls").read_text()) == 5
