"""The report of a tuning job."""

import csv
import sys

import pytest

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
    page = job_page(result, {})
    assert result.verdict.better
    assert result.verdict.text in page.conclusion
    assert ("larger is better" in page.conclusion) == maximize
    [test] = [each for each in page.sections if each.title == "The final test"]
    winner, default = test.parts[0].body_cells
    assert winner[3].value == pytest.approx(7.5 * (1 + result.best[NAME]))
    ratio = (1 + result.best[NAME]) / 1.5
    assert default[4].value == pytest.approx(ratio if maximize else 1 / ratio)
    assert "on 12 of 12" in test.parts[1].caption
