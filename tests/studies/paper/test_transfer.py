from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import moea
import studies
from studies.paper import borg, markdown, transfer

TINY = transfer.Transfer(
    name="tiny",
    runs=4,
    generations=4,
    budget=10,
    problems=(("dtlz2", 3), ("zdt1", 2)),
    borg_problems=1,
    borg_runs=1,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*is being deprecated:DeprecationWarning")


def test_the_numbers_are_those_of_compare(epstune, monkeypatch, tmp_path):
    monkeypatch.setitem(transfer.PRESETS, "tiny", TINY)
    monkeypatch.setattr(borg, "is_installed", lambda: False)
    done = epstune("reproduce transfer --preset tiny -j 1 --out transfer --json")
    ours = done.json["transfer"]["ours"]
    assert list(ours) == ["eps-moea", "eps-nsga2"]
    assert "ema_workbench was not installed" in done.err and "Reduced" in done.err
    assert transfer.conclusion(ours).partition("'s")[2] in (
        tmp_path / "transfer/report.html"
    ).read_text("utf-8")
    for optimiser, problems in ours.items():
        found = problems["dtlz2 (3)"]
        options = {"tuned": {"absolute_epsilon": found["tuned"]["absolute_epsilon"]}}
        options |= {control: {"control": control} for control in transfer.CONTROLS}
        entries = [studies.Entry(optimiser, given, label=name) for name, given in options.items()]
        result = studies.compare("dtlz2", entries, runs=4, generations=4, box="fixed")
        for sample in result.samples:
            assert found[sample.algorithm]["hypervolume"] == pytest.approx(sample.mean(), rel=1e-4)
            assert found[sample.algorithm]["size"] == np.median(sample.sizes)
        assert found["cogde"]["against_tuned"] == list(result.wins("cogde", "tuned"))


def test_borg_takes_the_epsilon_of_eps_nsga2(monkeypatch):
    pytest.importorskip("ema_workbench")
    monkeypatch.setitem(transfer.PRESETS, "tiny", replace(TINY, runs=1))
    ours = studies.reproduce("transfer", preset="tiny")["transfer"]["ours"]
    assert list(ours[borg.NAME]) == ["dtlz2 (3)"]
    own, lender = (ours[name]["dtlz2 (3)"]["tuned"] for name in (borg.NAME, "eps-nsga2"))
    assert own["absolute_epsilon"] == lender["absolute_epsilon"]
    assert own["hypervolume"] != lender["hypervolume"]


@pytest.mark.parametrize("control", transfer.CONTROLS)
def test_a_control_sizes_borgs_archive(control):
    pytest.importorskip("ema_workbench")
    problem = moea.get_problem("dtlz2")
    options = {"pop_size": 20, "evaluations": 600, "seed": 1}
    assert len(moea.solve(problem, borg.Borg([1e-6] * 3), **options).F) > 30
    assert 14 <= len(moea.solve(problem, borg.Borg(control=control), **options).F) <= 26


@pytest.mark.parametrize(
    ("generations", "steers"), [(100, False), (transfer.QUICK.generations, True)]
)
def test_the_runs_are_long_enough_for_epsilon_to_steer_eps_nsga2(generations, steers):
    def last_evaluated(epsilon):
        seen = []

        def model(X):
            seen.append(X[-1].copy())
            return np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1]])

        problem = moea.Problem(model, [(0, 1)] * 2, 2, vectorized=True)
        moea.solve(problem, "eps-nsga2", absolute_epsilon=epsilon, generations=generations, seed=1)
        return seen[-1].tolist()

    assert (last_evaluated(0.01) != last_evaluated(0.012)) == steers


def test_it_needs_a_command_of_its_own(epstune):
    done = epstune("reproduce transfer table1")
    assert done.code == 2 and "a command of its own" in done.err


def test_the_docs_show_exactly_the_recorded_result():
    page = Path(__file__).parents[3] / "docs" / "evidence" / "controls.md"
    assert "| GenerationalBorg |" in page.read_text(encoding="utf-8")
    assert markdown.filled(page) == page.read_text(encoding="utf-8")
