"""What a report claims."""

import io
from dataclasses import replace

import pytest
from rich.console import Console

from studies.report.comparison.conclusion import comparison_conclusion
from studies.report.comparison.score_plots import box_plots, tied_groups
from studies.report.comparison.tables import by_problem
from studies.report.comparison.terminal import print_comparison
from studies.results.statistics import Ranking

ONE, TWO = [("p", 2)], [("p", 2), ("q", 3)]


@pytest.mark.parametrize(
    ("problems", "algorithms", "options", "claim"),
    [
        (ONE, "a", {}, "On p with 2 objectives, a reaches a mean hypervolume of 0.60"),
        (ONE, "abc", {}, "which is significantly better than b and c; a front costs 0.03 s"),
        (ONE, "abc", {"gap": -0.02}, "c has the highest mean hypervolume, 0.64"),
        (TWO, "ab", {}, "a ranks first by hypervolume (mean rank 1.00 of 2), with 2 wins, 0 ties"),
        (TWO, "ab", {"runs": 2}, "2 runs each, no algorithm's hypervolume differs significantly"),
    ],
)
def test_conclusion(comparison, problems, algorithms, options, claim):
    assert claim in comparison_conclusion(comparison(problems, algorithms, **options))


def test_nothing_feasible_is_no_result(comparison):
    result = comparison(TWO, "ab")
    samples = tuple(replace(sample, sizes=(0,) * 12) for sample in result.samples)
    assert comparison_conclusion(replace(result, samples=samples)).startswith("No run found")


def test_marks_and_bold_follow_the_direction(comparison):
    result = comparison(ONE, "ab")
    for sample in result.samples:
        sample.values["igd_plus"] = sample.values["hypervolume"]
    for indicator, mark, record in ("hypervolume", "−", "0/0/1"), ("igd_plus", "+", "1/0/0"):
        table = by_problem(result, indicator)
        *_, a, b = table.body_cells[0]
        assert (a.mark, b.mark, table.footer[0][-1]) == ("", mark, record)
        assert (a.bold, b.bold) == (mark == "−", mark == "+")


def test_bars_join_ranks_within_the_critical_difference():
    ranks = dict(zip("abcde", [1.2, 1.9, 2.1, 2.8, 5.0], strict=True))
    assert tied_groups(Ranking(ranks, 0.001, 1.0), 0.05) == [(1.2, 2.1), (1.9, 2.8)]
    assert tied_groups(Ranking(ranks, 0.2, 1.0), 0.05) == [(1.2, 5.0)]


def test_box_plots_of_many_problems_fit_on_pages(comparison):
    problems = [(f"p{i}", m) for m in (3, 4, 5, 6) for i in range(14)]
    figures = list(box_plots(comparison(problems, "abcdef", runs=2)))
    assert len(figures) == 4 and all(w <= 7.2 and h <= 9 for w, h in (f.size for f in figures))


def test_the_terminal_gets_text_only(comparison):
    result = replace(comparison([("[red]\x1b[2J", 2)], "ab"), notes=("Mind [/this].",))
    stream = io.StringIO()
    print_comparison(result, Console(file=stream, width=100))
    shown = stream.getvalue()
    assert "[red]" in shown and "\x1b" not in shown and "Mind [/this]." in shown
    assert "1/0/0" in shown
