import csv
import json
import re
import shutil
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import rankdata

import moea
from moea.indicators import hypervolume
from studies.paper import markdown, survey
from studies.paper.reproducing import ReproductionOptions, run_reproduction
from studies.paper.survey_tuning import PARAMETERS, Contestant, cut
from studies.problems.loading import as_instances
from studies.runs.experiment import Setup, fresh_seeds, open_experiment
from tuning.storage.store import Store

PAGE = Path(__file__).parents[3] / "docs" / "evidence" / "survey.md"
TINY = survey.Survey(
    name="tiny",
    runs=2,
    generations=4,
    budget=20,
    problems=(("dtlz2", 3), ("zdt1", 2)),
    methods=("cdas", "pbe", "eps-nsga2", "gde", "auto", "ibea"),
)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey")
    return folder, run_reproduction(ReproductionOptions(["survey"], TINY, Setup(out=folder)))[
        "survey"
    ]["ours"]


def _runs(folder):
    with Store.read(folder) as store:
        return list(store.runs())


def test_the_scores_are_those_of_the_tuned_settings_on_seeds_that_tuning_never_saw(made):
    folder, ours = made
    problem, seeds = moea.get_problem("dtlz2"), fresh_seeds(1, 2)
    for method in ("cdas", "pbe", "gde"):
        found = ours["problems"]["dtlz2 (3)"][method]
        assert found["tuned"].keys() == PARAMETERS[method].keys()
        runs = [moea.solve(problem, method, seed=s, generations=4, **found["tuned"]) for s in seeds]
        volumes = [hypervolume(run.F, problem.ideal, problem.nadir) for run in runs]
        assert found["hypervolume"] == pytest.approx(np.mean(volumes), rel=1e-4)
    tuning = [run for run in _runs(folder) if run.seed not in seeds]
    assert len(_runs(folder)) - len(tuning) == 2 * 2 * len(TINY.methods)
    for method in TINY.methods:
        spent = sum(run.config["algorithm"] == method for run in tuning)
        assert spent == 2 * ours["methods"][method]["tuning_runs"] == 40 * bool(PARAMETERS[method])


def test_the_ranks_follow_from_the_scores(made):
    ours = made[1]
    means = [[each["hypervolume"] for each in row.values()] for row in ours["problems"].values()]
    ranks = rankdata(-np.array(means), axis=1)
    assert list(ours["ranks"]["all"]["mean_ranks"].values()) == ranks.mean(axis=0).tolist()
    assert list(ours["ranks"]["others"]["mean_ranks"].values()) == ranks[1].tolist()


def test_the_epsilon_methods_are_ranked_apart_from_the_yardsticks(made):
    ours, methods = made[1], TINY.methods[:4]
    means = np.array(
        [[each["hypervolume"] for each in row.values()] for row in ours["problems"].values()]
    )
    expected = dict(zip(methods, rankdata(-means[:, :4], axis=1).mean(axis=0), strict=True))
    assert ours["epsilon_ranks"]["all"]["mean_ranks"] == expected
    with (made[0] / "tables/survey-yardsticks.csv").open(encoding="utf-8-sig") as file:
        rows = {row["yardstick"]: row for row in csv.DictReader(file)}
    assert list(rows) == ["ibea", "auto"]
    assert float(rows["auto"]["all"]) == rankdata(-means[:, :5], axis=1)[:, 4].mean()
    assert int(rows["auto"]["above all"]) == (means[:, 4] > means[:, :4].max(axis=1)).sum()


def test_an_archive_is_cut_to_the_size_of_the_other_answers():
    (instance,), setup = as_instances("dtlz2"), Setup(generations=20)
    with open_experiment(setup, [instance], [], "compare") as experiment:
        contestant = Contestant(experiment, instance, "eps-nsga2", 20)
        experiment.store.put(contestant._key(), {"divisions": 100})  # as if it had been tuned
        (run,) = contestant.scored_runs([1])
    whole = moea.solve(instance.problem, "eps-nsga2", absolute_epsilon=0.01, generations=20).F
    answer = cut(whole, 100, 1)
    assert run.info["size"] == len(whole) > len(set(map(tuple, answer))) == 100
    assert run.cost == hypervolume(answer, [0] * 3, [1] * 3) < hypervolume(whole, [0] * 3, [1] * 3)


def test_the_report_has_the_plot_the_caveat_and_no_conclusion_from_a_trial(made):
    page = (made[0] / "report.html").read_text(encoding="utf-8")
    assert "critical difference" in page and (made[0] / "figures/survey.svg").exists()
    assert "pbe is built from" in page and "Reduced (tiny" in page and "ranks first" not in page
    assert "Our own choices are in pbe" in (made[0] / "tables/survey.tex").read_text("ascii")


def test_the_command_resumes(made, epstune, tmp_path, monkeypatch):
    monkeypatch.setitem(survey.PRESETS, "quick", TINY)
    monkeypatch.setattr("studies.paper.reproducing.write_reproduction", lambda folder: None)
    folder = shutil.copytree(made[0], tmp_path / "copy")
    done = epstune("reproduce survey -j 1 --out copy --json")
    assert done.json["survey"]["ours"] == made[1] and "in the store already" in done.err
    assert len(_runs(folder)) == len(_runs(made[0]))


def test_the_survey_takes_no_other_item():
    with pytest.raises(moea.InputError, match="a command of its own"):
        run_reproduction(ReproductionOptions(["survey", "table1"], TINY, Setup()))


def test_the_docs_show_exactly_the_recorded_result():
    assert markdown.filled(PAGE) == PAGE.read_text(encoding="utf-8")
    summary = json.loads((PAGE.parent / "results/survey.json").read_text(encoding="utf-8"))
    recorded, full = summary["preset"], json.loads(json.dumps(asdict(survey.FULL)))
    assert set(full.pop("methods")) - set(recorded.pop("methods")) <= {"nsga2", "ibea"}
    assert recorded == full
    assert re.fullmatch("[0-9a-f]{12}", summary["commit"])
    assert len({name for name, _ in survey.FULL.problems}) == len(survey.FULL.problems)
