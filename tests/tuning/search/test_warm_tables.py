import warnings

import optuna
import pandas
import pytest

from studies.report.tuning_job.terminal import save_runs
from tuning import Categorical, InputError, Integer, Real, Space, as_space, tune
from tuning.formats.runs import read_runs
from tuning.search.reuse import earlier_runs
from tuning.storage.store import Store

pytestmark = pytest.mark.filterwarnings("ignore:the best configuration comes from")

SPACE = Space(
    {
        "x": Real(0, 1),
        "flag": Categorical(["-O3", None, True, 2]),
        "seed": Integer(1, 9, when="flag == '-O3'"),
    }
)
LINE = Space({"x": Real(0, 1)})


def target(config, instance, seed):
    if config["x"] > 0.7:
        raise ValueError("too far")
    return (config["x"] - 0.3) ** 2 + (instance or 0)


def taken_over(source, out, space=SPACE, function=target, **options):
    tune(function, space, tuner="random", budget=10, warm_start=source, out=out, **options)
    with Store.read(out) as store:
        return earlier_runs(store.get("warm start"))


@pytest.mark.filterwarnings("ignore:.*failed", "ignore:.*float_precision")
def test_our_runs_csv_gives_the_runs_that_its_folder_gives(tmp_path):
    options = {"instances": [1, 2], "test_repeats": 2}
    old = tune(target, SPACE, tuner="random", budget=120, out=tmp_path / "old", **options)
    save_runs(tmp_path, old, table=False)
    expected = taken_over(tmp_path / "old", tmp_path / "folder", **options)
    assert len(expected) > 100 and any(run.cost is None for run in expected)
    frame = pandas.read_csv(tmp_path / "runs.csv", float_precision="round_trip")
    frame.to_csv(tmp_path / "excel.csv", sep=";", decimal=",", encoding="utf-16")
    sources = [tmp_path / "runs.csv", tmp_path / "excel.csv", frame, frame.to_dict("records")]
    for number, source in enumerate(sources):
        assert taken_over(source, tmp_path / str(number), **options) == expected


def objective(trial):
    x = trial.suggest_float("x", 0, 1)
    trial.suggest_float("drop", 0, 0.7, step=0.1)
    trial.suggest_categorical("loss", ["l1", None])
    if trial.number % 5 == 4:
        trial.report(-1, 0)  # a pruned trial keeps this as its value
        raise optuna.TrialPruned
    return (x - 0.3) ** 2


def new_study(**options):
    return optuna.create_study(sampler=optuna.samplers.RandomSampler(1), **options)


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
@pytest.mark.parametrize("named", [False, True])
def test_a_study_and_its_dataframe_give_the_complete_trials(tmp_path, named):
    study = new_study()
    if named:
        study.set_metric_names(["loss"])
    study.optimize(objective, n_trials=20)
    space = as_space(study.trials[0].distributions)
    complete = [trial for trial in study.trials if trial.state.name == "COMPLETE"]
    study.trials_dataframe().to_csv(tmp_path / "trials.csv")
    frames = study.trials_dataframe(), study.trials_dataframe(multi_index=True)
    for number, source in enumerate([study, *frames, tmp_path / "trials.csv"]):
        with warnings.catch_warnings():
            warnings.filterwarnings("error", "warm_start")
            runs = taken_over(source, tmp_path / str(number), space)
        assert [run.cost for run in runs] == [trial.value for trial in complete]
        assert [run.config for run in runs] == [pytest.approx(each.params) for each in complete]
    with pytest.raises(InputError, match="study is to minimize 'cost', but this job is not"):
        tune(target, space, warm_start=study, maximize=True)


def test_a_study_with_two_objectives_starts_a_job_with_named_costs():
    study = new_study(directions=["minimize", "maximize"])
    study.optimize(lambda trial: [trial.suggest_float("x", 0, 1)] * 2, n_trials=5)
    options = {"warm_start": study, "budget": 5, "tuner": "random", "deterministic": True}

    def worse(config, *_):
        return {"a": 2, "b": -1}

    result = tune(worse, LINE, costs={"a": "min", "b": "max"}, **options)
    assert result.front and all(
        member.costs == dict.fromkeys("ab", member.config["x"]) for member in result.front
    )
    with pytest.raises(InputError, match="maximize 'b'"):
        tune(worse, LINE, costs={"a": "min", "b": "min"}, **options)
    with pytest.raises(InputError, match="2 objectives"):
        tune(target, LINE, **options)


def test_runs_without_their_instances_only_suggest_configurations():
    rows = [{"x": 0.5, "cost": -5}, {"x": 0.25, "cost": -9}]
    with pytest.warns(UserWarning, match="0 of the 2 runs.*does not name their instances"):
        result = tune(target, LINE, tuner="random", budget=20, instances=[1, 2], warm_start=rows)
    assert result.history[0].config == {"x": 0.25} and result.cost >= 1


def test_what_is_ignored_or_unchecked_is_said():
    rows = [{"x": 0.5, "cost": -5, "y": 1}, {"x": 0.25, "cost": -9, "params_gone": 1}]
    with pytest.warns(UserWarning) as caught:
        tune(target, LINE, tuner="random", budget=5, deterministic=True, warm_start=rows)
    text = "\n".join(str(each.message) for each in caught)
    assert "no parameters: 'y'" in text and "1 of the 2 runs" in text
    assert "was not run in this job" in text


def test_runs_hold_under_the_same_cutoff_only(tmp_path):
    rows = [
        {"x": 0.1, "cost": 4, "cutoff": 4, "censored": "timeout"},
        {"x": 0.2, "cost": 2, "cutoff": 2, "censored": "capped"},
    ]
    options = {"space": LINE, "function": lambda *_: 1, "cutoff_penalty": 10}
    runs = taken_over(rows, tmp_path / "same", cutoff=4, **options)
    assert [(run.cost, run.capped) for run in runs] == [(40, False), (2, True)]
    with pytest.warns(UserWarning, match="0 of the 2 runs.*cutoff"):
        assert not taken_over(rows, tmp_path / "other", cutoff=5, **options)


def test_a_job_resumes_without_its_table(tmp_path):
    file = tmp_path / "old.csv"
    file.write_text("My runs\n\n X ;Cost\n0,3;0\n;\n")
    options = {"tuner": "random", "budget": 5, "warm_start": file, "out": tmp_path / "job"}
    first = tune(target, LINE, **options)
    file.unlink()
    assert tune(target, LINE, **options).history == first.history
    assert first.best == {"x": 0.3}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("x,cost\n", "no runs"),
        ("x,loss\n0.1,2\n", "no column 'cost'; its columns are x, loss"),
        ("y,cost\n0.1,2\n", "none of these parameters"),
        ("x,cost,cost\n0.1,2,3\n", "'cost' comes twice"),
        ("x,cost\n0.1,2\n0.2,much\n", "line 3: the cost must be a number, not 'much'"),
        ("x,cost\n0,1,2\n", "line 2: expected 2 cells, found 3"),
        ("x;cost\n0,1;1,234\n", "ambiguous"),
    ],
)
def test_mistakes_are_named(tmp_path, text, cause):
    (tmp_path / "runs.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_runs(tmp_path / "runs.csv", LINE)
