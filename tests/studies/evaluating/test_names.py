"""`evaluate` calls a design and a scenario the same everywhere, and keeps its tables readable."""

import csv
from pathlib import Path

import pytest

import studies
from studies.report.robustness import page

MODEL = """
    import moea

    def lake(x, b=1.0):
        return x[0] * b, x[0] - x[1], b - x[1]

    names = ["phosphorus", "utility", "reliability"]
    problem = moea.Problem(
        lake, [(0, 1)] * 2, 3, maximize=[False, True, True], objective_names=names,
        variable_names=["h", "w"], constraints=lambda x, b=1.0: [b - 5],
    )
"""
EVALUATE = "evaluate lake.py:problem {} --scenarios futures.csv --out {}"


@pytest.fixture
def pages(write, monkeypatch):
    """The sections of each report, by title."""
    write("lake.py", MODEL)
    write("designs.csv", "h,w\n0.2,0.5\n0.2,0\n0.8,0.5\n0.8,0\n")
    write("futures.csv", "index,b\n0,1\n1,3\n2,2\n")
    written = []

    def keep(report, *_):
        written.append({section.title: section for section in report.sections})

    monkeypatch.setattr(page, "write_page", keep)
    return written


def column(path, name):
    return [row[name] for row in csv.DictReader(Path(path).read_text("utf-8-sig").splitlines())]


def test_a_design_keeps_its_number(epstune, pages):
    assert epstune(EVALUATE.format("designs.csv", "first") + " --json").json
    again = epstune(EVALUATE.format("first", "again") + " --json").json
    assert [design["design"] for design in again["designs"]] == [2, 4]
    assert column("again/designs.csv", "info:design") == ["2", "4"]
    assert column("again/evaluations.csv", "info:design") == ["2"] * 3 + ["4"] * 3
    assert [row[0] for row in pages[-1]["The designs"].parts[-1].rows] == ["2", "4"]
    assert pages[-1]["Choose a design"].parts[-1].labels == ["2", "4"]
    result = studies.evaluate("lake.py:problem", "again", isolate=False)
    assert studies.evaluate("lake.py:problem", result, isolate=False).numbers == [2, 4]


@pytest.mark.parametrize(("last", "numbers"), [("3", [7, 3]), ("7", [1, 2]), ("", [1, 2])])
def test_numbers_follow_their_rows_unless_they_are_unfit(epstune, write, pages, last, numbers):
    write("some.csv", f"h,w,info:design\n9,0,5\n0.1,0,7\n0.2,0,{last}\n")
    found = epstune("evaluate lake.py:problem some.csv --json").json
    assert [design["design"] for design in found["designs"]] == numbers
    assert any("numbered anew" in note for note in found["notes"]) == (last != "3")


def test_a_scenario_has_one_name(epstune, pages):
    found = epstune(EVALUATE.format("designs.csv", "held") + " --json").json
    assert found["designs"][0]["worst_scenario"] == ["1", "0", "0"]
    assert column("held/designs.csv", "info:scenario of worst phosphorus") == ["1"] * 4
    assert column("held/evaluations.csv", "info:scenario")[:3] == ["0", "1", "2"]
    assert [row[0] for row in pages[0]["The scenarios"].parts[0].rows] == ["0", "1", "2"]
    assert pages[0]["The designs"].parts[-1].body_cells[0][-3].text == "1"


def test_tables_are_narrow_and_long_ones_folded(epstune, write, pages):
    lines = epstune(EVALUATE.format("designs.csv", "few")).out.splitlines()
    assert max(len(line) for line in lines if "few" not in line) <= 100
    assert any("reliability mean" in line for line in lines)
    assert lines[-1].startswith("Next:")
    write("designs.csv", "h,w\n" + "".join(f"{i / 30},0\n" for i in range(21)))
    write("futures.csv", "b\n1\n9\n")
    epstune(EVALUATE.format("designs.csv", "many"))
    short, long = (each["The designs"].parts[-1] for each in pages)
    assert len(short.rows) == 4
    assert (long.title, long.folded) == ("A table of 21 designs", True)
    captions = [each["The scenarios"].parts[0].caption for each in pages]
    assert ["hardest" in caption for caption in captions] == [False, True]
