"""The terminal, the JSON, the files and the page give one answer."""

import html
import re
from pathlib import Path

import numpy as np
import pytest

import moea
import studies
from moea.indicators import hypervolume, nondominated
from studies.report.solve.page import write_solve_report

MODEL = """
    import moea

    def model(x):
        if x[1] > 0.9:
            return float("nan"), 0.0
        cost = max(x[0] - 0.2, 0.0)
        return -cost, 1 - cost + 0.05 * x[1]

    problem = moea.Problem(model, [(0, 1)] * 2, 2, maximize=[True, False])
"""
LINE = """
    import moea

    problem = moea.Problem(lambda x: (x[0], x[0]), [(0, 1)], 2, maximize=[False, True])
"""
RUN = "solve model.py -a nsga2 --pop-size 10 --evaluations 80 --size 200 --out out"


@pytest.fixture(autouse=True)
def no_drawing(monkeypatch):
    monkeypatch.setattr("studies.report.plots.save_front", lambda *args, **options: None)
    monkeypatch.setattr("studies.report.page._write_figure", lambda *args: "")


def page_text(path="out/report.html"):
    page = Path(path).read_text(encoding="utf-8")
    return html.unescape(re.sub(r"<script.*?</script>", "", page, flags=re.DOTALL))


@pytest.mark.parametrize("options", ["", " --thresholds=-0.5,none", " --ideal 0,0 --nadir=-1,2"])
def test_a_number_has_one_value(epstune, write, options):
    write("model.py", MODEL)
    done = epstune(RUN + options)
    page = page_text()
    summary = epstune(RUN + options + " --json").json
    front = np.loadtxt("out/front.csv", delimiter=",", skiprows=1) * [-1, 1]
    box = [np.multiply(summary["box"][corner], [-1, 1]) for corner in ("ideal", "nadir")]
    assert summary["hypervolume"] == hypervolume(front, *box)
    for text in done.out, page:
        stated = re.findall(r"hypervolume[^.<]*?(\d\.\d{4})|ends at (\d\.\d{4})", text)
        assert {"".join(each) for each in stated} == {f"{summary['hypervolume']:.4f}"}
        assert f" {len(front)} points" in text
        assert f"epsilons = {summary['archive_epsilon']}" in text
        assert ("f1 >= -0.5: met" in text) == ("thresholds" in options)
    assert "It ends higher" in page  # ten points are less than all that were evaluated
    assert summary["invalid"] > 0
    assert f"{summary['invalid']}  NaN or infinite" in done.err
    assert summary["failures"] == {"NaN or infinite": summary["invalid"]}
    assert f"NaN or infinite,{summary['invalid']}" in Path("out/tables/failures.csv").read_text()


def test_the_answer_leads_and_has_no_warning_or_negative_zero(epstune, write):
    write("model.py", MODEL)
    out, page = epstune(RUN).out, page_text()
    steps = ["solutions.csv", "For Platypus", "--runs 5", "epstune evaluate"]
    for text, order in (out, ["hypervolume", *steps]), (page, [*steps, "<figure"]):
        places = [text.index(each) for each in order]
        assert places == sorted(places)
    assert 'class="note"' not in page
    assert "The ε " in page.split("For Platypus")[1]  # its remarks stand beside it
    assert " to 0\n" in out
    files = [Path("out", name).read_text() for name in ("solve.json", "front.csv")]
    for text in out, page, *files:
        assert not re.search(r"(?<![\we])-0(\.0)?(?![\w.])", text)


@pytest.mark.parametrize(
    ("options", "shown"),
    [
        ("-a frugal", None),
        ("--divisions 4,5", "divisions 4,5."),
        ("-a eps-moea --absolute-epsilon 0.1,0.2", "ε 0.1,0.2."),
    ],
)
def test_the_grid_shows_only_where_it_steered(epstune, write, options, shown):
    write("line.py", LINE)
    command = f"solve line.py {options} --pop-size 10 --evaluations 40 --size 5"
    assert epstune(f"{command} --json").json["divisions"] is not None
    grids = re.findall(r"itself last searched with (.*)", epstune(command).out)
    assert grids == ([shown] if shown else [])


@pytest.mark.parametrize(("limit", "verdict"), [(0.5, "met"), (-1, "NOT met")])
def test_the_page_of_an_unfinished_run_keeps_to_the_thresholds(tmp_path, limit, verdict):
    def report(progress):
        if progress.evaluations == 30:
            write_solve_report(tmp_path / "run", tmp_path)

    problem = moea.Problem(lambda x: (x[0], x[0]), [(0, 1)], 2, maximize=[False, True])
    options = {"pop_size": 10, "evaluations": 40, "isolate": False, "callback": report}
    with pytest.warns(match="thresholds") if limit < 0 else np.errstate():
        studies.solve(problem, "nsga2", thresholds=[limit, None], out=tmp_path / "run", **options)
    made = np.loadtxt(tmp_path / "evaluations.csv", delimiter=",", skiprows=1, usecols=0)
    shown = np.loadtxt(tmp_path / "tables/solutions.csv", delimiter=",", skiprows=1, ndmin=2)
    assert made.max() > limit
    assert shown[:, 0].tolist() == (sorted(set(made[made <= limit])) or [made.min()])
    assert (shown[:, 0] == shown[:, 2]).all()  # each point still has its design
    page = page_text(tmp_path / "report.html")
    assert "under way" in page
    assert f"f1 <= {limit}: {verdict}." in page
    assert ('class="note"' in page) == (limit < 0)


def test_the_page_of_an_unfinished_run_counts_repeats_as_the_terminal_does(tmp_path):
    calls = []

    def line(x):
        calls.append(x[0])
        return x[0], -x[0]

    def report(progress):
        if progress.evaluations == 90:
            write_solve_report(tmp_path / "run", tmp_path)

    problem = moea.Problem(line, [(0, 1)], 2)
    options = {"pop_size": 10, "evaluations": 100, "isolate": False, "callback": report}
    result = studies.solve(problem, "nsga2", mutation_rate=0.3, out=tmp_path / "run", **options)
    assert result.repeats > 20
    [count] = re.findall(r"after (\d+) of 100", page_text(tmp_path / "report.html"))
    assert len(calls) < int(count) <= 90  # repeats after the last stored evaluation leave no trace


def test_a_note_says_why_it_counts_more_points_than_the_front_has():
    seen = []

    def line(x):
        seen.append((x[0], 1 - x[0]))
        return seen[-1]

    result = moea.solve(moea.Problem(line, [(0, 1)], 2), "nsga2", pop_size=10, evaluations=60)
    count = nondominated(np.array(seen)).sum()
    assert count > len(result.F)
    assert f"{count} " in result.notes[0]
    assert (
        f"all evaluations, of which the run's front keeps only {len(result.F)}" in result.notes[1]
    )
