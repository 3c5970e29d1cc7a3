"""The files of a report."""

import base64
import csv
import re
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from studies.report import write_report
from studies.report.comparison.run_plots import epsilon_history
from studies.report.csv import to_csv
from studies.report.epsilon_tuning.page import drawn_trials
from studies.report.page import write_page
from studies.report.parts import Page, Section, Table
from studies.report.plots import save_front
from studies.results import Trial, stored
from tuning.storage.store import Store

HOSTILE = "<b>_50%&=1+1"
FORMULA = r"=$\x{ε}#~^ é水"


class Parsed(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data.strip())


def records(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


@pytest.fixture(scope="module")
def result(comparison):
    made = comparison([(HOSTILE, 2), (FORMULA, 4)], ["gde", "_$x"])
    *samples, last = made.samples
    nothing = replace(last.median, F=np.empty((0, 4)))
    return replace(made, samples=(*samples, replace(last, median=nothing)), notes=("Mind <this>.",))


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    return write_report(result, tmp_path_factory.mktemp("report")).parent


def test_the_page_is_self_contained_and_names_stay_text(folder):
    page = Parsed(folder / "report.html")
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert not page.tags & {"b", "script", "this"}
    assert {HOSTILE, FORMULA, "Mind <this>.", "epstune compare dtlz"} <= set(page.texts)
    assert re.search(r"Seed 7;.*numpy 2\.9.*101, 102", " ".join(page.texts))
    images = [link.partition(",")[2] for link in page.links if link.startswith("data:image")]
    drawn = {
        text for svg in images for text in ElementTree.fromstring(base64.b64decode(svg)).itertext()
    }
    assert {f"{HOSTILE} (2)", "_$x", "nothing feasible", "generation"} <= drawn
    assert len(images) == 6 == len(list(folder.glob("figures/*.pdf")))


def test_csv_has_a_row_a_run(folder, result):
    rows = records(folder / "runs.csv")
    expected = [value for sample in result.samples for value in sample.values["hypervolume"]]
    assert [float(row["hypervolume"]) for row in rows] == expected
    assert {row["problem"] for row in rows} == {HOSTILE, f"'{FORMULA}"}
    assert [row["outcome"] for row in records(folder / "tests.csv")] == ["win", "win"]


@pytest.mark.parametrize(
    ("value", "cell"),
    [("+A1", "'+A1"), ("a;@b", "a;'@b"), ("-1.5", "-1.5"), (-2, "-2"), (np.float64(0.1), "0.1")],
)
def test_spreadsheets_see_no_formula(value, cell):
    assert to_csv(["x"], [[value]]) == f"x\n{cell}\n"


def typeset(folder):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("needs pdflatex and pdftotext")
    options = {"cwd": folder, "capture_output": True, "text": True, "errors": "replace"}
    log = subprocess.run(["pdflatex", "-interaction=nonstopmode", "tables.tex"], **options)
    assert log.returncode == 0 and not re.search("Overfull|too large", log.stdout), log.stdout
    return subprocess.run(["pdftotext", "-layout", "tables.pdf", "-"], **options).stdout


def test_latex_compiles(folder):
    assert re.search("<b>.50%&=1\\+1", typeset(folder))  # TeX draws the underscore as a rule


def test_a_long_and_wide_table_fits_its_pages(tmp_path):
    rows = [[f"[row{i}]", *[0.123456] * 20] for i in range(100)]
    table = Table("long", "A table.", ["*", *map(str, range(20))], rows)
    write_page(Page("", "", [Section("Tables", [table])]), tmp_path)
    assert len(set(re.findall(r"\[row\d+\]", typeset(tmp_path)))) == 100


def test_a_new_report_removes_the_old_ones_files_only(tmp_path):
    def write(*names):
        tables = [Table(name, "", ["x"], [[1]]) for name in names]
        write_page(Page("", "", [Section("Tables", tables)]), tmp_path)

    write("old", "../a", "A")
    (tmp_path / "tables" / "mine.tex").touch()
    write("../a", "A")
    assert {path.stem for path in tmp_path.glob("tables/*")} == {"a", "a-2", "mine"}


@pytest.mark.parametrize("F", [np.empty((0, 3)), [[1e9, 0, -1e-9]], np.eye(12) * 1e-200])
def test_odd_fronts_are_drawn(tmp_path, F):
    names = [f"$cost {m}" for m in range(np.shape(F)[1])]
    save_front(F, names, tmp_path / "front.svg")
    assert set(names) <= set(ElementTree.parse(tmp_path / "front.svg").getroot().itertext())


@pytest.mark.parametrize(("grids", "drawn"), [(0, False), (1, False), (2, True)])
def test_one_grid_is_no_history(comparison, grids, drawn):
    result = comparison([("dtlz2", 3)], ["frugal"], generations=5 + grids)
    assert (epsilon_history(result, result.cases[0]) is not None) == drawn


def test_the_command_makes_a_tunings_report_again(epstune, monkeypatch):
    tune = "tune dtlz2 -k 2 --tuner random --budget 20 --test-runs 4 --generations 20 --pop-size 10"
    divisions = epstune(f"{tune} --jobs 1 --out tuned --json").json["divisions"]
    page = Path("tuned/report.html")
    first = page.read_bytes()
    assert f"divisions {divisions[0]:g},{divisions[1]:g};" in first.decode()
    assert re.search(r"moea\.solve\(problem, .*, pop_size=10, generations=20\)", first.decode())
    assert {"progress", "parameters"} <= {path.stem for path in page.parent.glob("figures/*.svg")}
    assert sum(int(row["runs"]) for row in records(Path("tuned/trials.csv"))) == 20
    search = records(Path("tuned/search.csv"))
    assert len(search) == 20 and all(2 <= int(row["divisions_2"]) <= 100 for row in search)
    page.unlink()
    monkeypatch.setattr("moea.solver.Run.evolve", None)
    assert Path(epstune("report tuned --json").json["report"]).read_bytes() == first


def test_the_command_refuses_other_folders(epstune):
    done = epstune("report .")
    assert done.code == 2 and "holds no job" in done.err


def test_the_command_knows_a_reproduction(epstune, tmp_path):
    with Store.open(tmp_path / "paper", stored.COMPARE, {}) as store:
        store.put(stored.RESULT, stored.REPRODUCTION)
    page = Path(epstune("report paper --json").json["report"])
    assert "The paper, reproduced" in Parsed(page).texts


def test_a_long_search_draws_a_bounded_sample_that_keeps_its_extremes():
    trials = [Trial({"n": i}, i / 5000, 40 if i == 1234 else 1) for i in range(5000)]
    drawn = [trial.config["n"] for trial in drawn_trials(trials)]
    assert len(set(drawn)) == len(drawn) == 1000
    assert {0, 1234, 4999} <= set(drawn)
    assert drawn_trials(trials[:1000]) == trials[:1000]
