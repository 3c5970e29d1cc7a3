"""A new report leaves no file of an earlier one, and removes none of the user's."""

import json
import shutil
from pathlib import Path

import pytest

import studies
from studies.report import write_report
from studies.report.page import write_page
from studies.report.parts import Page, Section, Table
from studies.report.tuning_job.page import write_job_report
from tuning import Command, Real, Space, tune

SPACE = Space({"x": Real(0, 1)})
SMALL = {"pop_size": 6, "generations": 3, "jobs": 1}


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    def save_nothing(figure, file, **options):
        file.write(b"<svg></svg>")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", save_nothing)


def files(folder):
    return {str(path.relative_to(folder)) for path in Path(folder).rglob("*") if path.is_file()}


def cost(config, instance, seed):
    return config["x"]


def test_a_page_without_tables_leaves_no_latex(tmp_path):
    table = Table("sizes", "Sizes.", ["name", "size"], [["a", "1"]])
    write_page(Page("Title", "Conclusion.", [Section("Tables", [table])], []), tmp_path)
    assert "tables.tex" in files(tmp_path)
    write_page(Page("Title", "Conclusion.", [], []), tmp_path)
    assert files(tmp_path) == {"report.html"}


def test_a_comparison_replaces_the_whole_report_of_a_tuning(tmp_path):
    comparison = studies.compare("dtlz2", ["gde"], runs=2, **SMALL)
    write_report(studies.tune_epsilon("dtlz2", budget=24, test_runs=2, **SMALL), tmp_path / "old")
    assert "trials.csv" in files(tmp_path / "old")
    write_report(comparison, tmp_path / "old")
    write_report(comparison, tmp_path / "new")
    assert files(tmp_path / "old") == files(tmp_path / "new")

    (tmp_path / "new" / "trials.csv").write_text("the user's own")
    write_report(comparison, tmp_path / "new")
    assert (tmp_path / "new" / "trials.csv").read_text() == "the user's own"


@pytest.mark.skipif(not shutil.which("echo"), reason="needs a program")
def test_a_function_in_place_of_a_program_leaves_no_table_for_irace(tmp_path):
    tune(Command("echo {x}"), SPACE, tuner="random", budget=8, out=tmp_path)
    write_job_report(tmp_path)
    assert "best.txt" in files(tmp_path)
    tune(cost, SPACE, tuner="random", budget=16, out=tmp_path, force_resume=True)
    write_job_report(tmp_path)
    assert "best.txt" not in files(tmp_path)
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 1 + 16


@pytest.mark.parametrize(("runs", "stays"), [(7, False), (8, True)])
def test_a_summary_of_fewer_runs_is_removed(tmp_path, runs, stays):
    result = tune(cost, SPACE, tuner="random", budget=8, out=tmp_path)
    summary = {"command": "solver", "best": result.best, "runs": runs}
    (tmp_path / "result.json").write_text(json.dumps(summary))
    write_job_report(tmp_path)
    assert ("result.json" in files(tmp_path)) == stays


def test_a_report_may_go_to_another_folder_but_not_to_another_job(epstune):
    for name in "job", "other":
        tune(cost, SPACE, tuner="random", budget=8, out=name)
    before = files("job")
    assert epstune("report job --out elsewhere").code == 0
    assert files("elsewhere") >= {"report.html", "runs.csv"}
    assert files("job") == before
    refused = epstune("report job --out other")
    assert refused.code == 2
    assert "holds another job" in " ".join(refused.err.split())
