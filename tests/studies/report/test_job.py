"""The report of a tuning job."""

import csv
import sys

import numpy as np
import pytest
from scipy import stats

from studies.report.tuning_job.estimates import against_default, estimate
from studies.report.tuning_job.page import job_page, write_job_report
from tuning import Categorical, InputError, Real, Space, tune

NAME = "<b>$x$"
SPACE = Space({NAME: Real(0, 1), "mode": Categorical(["=1+1", None])})


def test_a_report_while_the_job_runs(tmp_path):
    calls = []

    def target(config, instance, seed):
        calls.append(seed)
        if len(calls) == 1:
            with pytest.raises(InputError, match="nothing to report"):
                write_job_report(tmp_path)
        if len(calls) == 41:
            write_job_report(tmp_path, out=tmp_path / "early")
        return sys.float_info.max if config[NAME] > 0.8 else config[NAME] * instance

    assert tune(target, SPACE, budget=48, instances=[1, 50], out=tmp_path).failures == 0
    page = (tmp_path / "early/report.html").read_text()
    assert "The search has not ended" in page
    assert "&lt;b&gt;$x$" in page
    assert NAME not in page
    with open(tmp_path / "early/runs.csv", newline="") as file:
        assert len(list(csv.DictReader(file))) == 40


@pytest.mark.parametrize("maximize", [False, True])
def test_the_winner_against_the_default(maximize):
    result = tune(
        lambda config, instance, seed: (1 + config[NAME]) * instance,
        SPACE,
        budget=40,
        instances=[1],
        test_instances=range(2, 14),
        initial=[{NAME: 0.5, "mode": None}],
        maximize=maximize,
    )
    assert "the default's 11.25. The winner is better" in against_default(result)
    [test] = [each for each in job_page(result, {}).sections if each.title == "The final test"]
    winner, default = test.parts[0].body_cells
    assert winner[3].value == pytest.approx(7.5 * (1 + result.best[NAME]))
    assert default[4].value == pytest.approx(7.5 * (0.5 - result.best[NAME]))
    assert "on 12 of 12" in test.parts[1].caption


@pytest.mark.parametrize("count", [4, 30])
def test_on_normal_values_an_interval_is_student_s(count):
    values = np.random.default_rng(1).normal(size=count)
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert estimate(values.tolist())[1:3] == pytest.approx(tuple(expected), abs=0.03)


def test_one_huge_gain_does_not_hide_the_others():
    assert estimate([1.0, 2.0] * 6 + [1000.0]).low > 1
