"""Programs, pickles and folders from version 0.1.0 keep working. make.py made the record."""

import dataclasses
import json
import os
import pickle
import runpy
import sqlite3
import sys
from contextlib import closing
from importlib import import_module
from io import BytesIO
from pathlib import Path
from types import SimpleNamespace

import pytest

import moea
import studies

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the targets are shell scripts")

HERE = Path(__file__).parent
make = SimpleNamespace(**runpy.run_path(str(HERE / "make.py")))
RECORD = json.loads((HERE / "record.json").read_text(encoding="utf-8"))
PICKLES = pickle.loads((HERE / "objects.pickle").read_bytes())


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with the inputs that the release had."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    make.write_files(tmp_path)


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr("studies.report.write_report", lambda *_, **__: None)


def restore(name):
    """Rebuild a folder of the release as `out`, and return its runs."""
    os.mkdir("out")
    dump = (HERE / f"{name}.sql").read_text(encoding="utf-8")
    with closing(sqlite3.connect("out/store.sqlite")) as db:
        db.executescript(dump.replace(make.FOLDER, os.getcwd()))
    return stored_runs()


def stored_runs():
    """The rows, each with its front. Their times tell a run from one that was made again."""
    query = """SELECT config, instance, seed, cost, error, seconds, cpu_seconds, data
               FROM runs LEFT JOIN arrays ON run = id AND name = 'F'"""
    with closing(sqlite3.connect("out/store.sqlite")) as db:
        return set(db.execute(query))


def resume(job, more=""):
    return make.run(f"{make.JOBS[job][0]} -j 1 --out out {more}")


def reused(comparison, old):
    """By algorithm, for each case, how many of the sample's runs are among `old`."""
    times = {time for run in old for time in run[5:7]}
    return {
        name: [
            len(times.intersection(comparison.sample(case, name).values["seconds"]))
            for case in comparison.cases
        ]
        for name in comparison.algorithms
    }


@pytest.mark.parametrize("module", RECORD["homes"])
def test_names_are_where_they_were(module):
    found = import_module(module)
    assert [name for name in RECORD["homes"][module] if not hasattr(found, name)] == []


def faults(name, old):
    """Why a call that the release took might fail now, or mean something else."""
    module, _, path = name.partition(":")
    owner, _, member = path.partition(".")
    value = getattr(import_module(module), owner)
    if member and member not in {*dir(value), *make.members(value)}:
        yield "is gone"
    elif old is not None:
        new = make.parameters(getattr(value, member) if member else value)
        now = {p[0]: (place, *p[1:]) for place, p in enumerate(new)}
        takes_more = any(kind == "VAR_KEYWORD" for _, kind, _ in new)
        for place, (parameter, kind, default) in enumerate(old):
            if kind.startswith("VAR"):
                if kind not in [p[1] for p in new]:
                    yield f"lost *{parameter}"
            elif parameter not in now:
                if not (takes_more and kind == "KEYWORD_ONLY"):
                    yield f"lost {parameter}"
            elif kind != "KEYWORD_ONLY" and now[parameter][:2] != (place, kind):
                yield f"moved {parameter}"
            elif default is not None and now[parameter][2] not in (default, "None"):
                yield f"changed the default of {parameter}"  # None may stand for the old one
        for parameter, kind, default in new:
            if default is None and kind[:3] != "VAR" and parameter not in [p[0] for p in old]:
                yield f"now needs {parameter}"


def test_released_calls_bind():
    signatures = RECORD["signatures"].items()
    assert [f"{name} {fault}" for name, old in signatures for fault in faults(name, old)] == []


def test_solve_takes_its_released_options_and_their_defaults():
    problem = moea.get_problem("dtlz2")
    unset = {p[0]: None for p in RECORD["signatures"]["moea.solver:solve"] if p[2] == "None"}
    assert len(unset) == 5
    assert moea.solve(problem, "gde", **unset).evaluations == 100 * 500
    for algorithm, options in [*make.SEEDED, ("static", {"absolute_epsilon": 0.1})]:
        assert set(options) <= set(moea.ALGORITHMS[algorithm])
        moea.check_options(problem, algorithm, **options)
        assert moea.solve(problem, algorithm, generations=2, **unset | options).feasible


@pytest.mark.parametrize("command", RECORD["flags"])
def test_flags_stay_with_their_defaults(command):
    now, old = make.flags()[command], RECORD["flags"][command]
    assert old.keys() - now.keys() == set()
    assert [flag for flag in old if len({old[flag], now[flag]} - {"None"}) > 1] == []


@pytest.mark.parametrize("name", make.QUICK)
def test_json_keys_stay(folder, name):
    assert set(RECORD["keys"][name]) - make.keys(make.run(make.QUICK[name])) == set()


@pytest.mark.parametrize(("algorithm", "options"), make.SEEDED, ids=str)
def test_a_seed_gives_the_same_bits(algorithm, options):
    assert make.seeded(algorithm, options) == RECORD["seeded"][f"{algorithm} {options}"]


@pytest.mark.parametrize("name", PICKLES)
def test_pickles_load_and_work(folder, name):
    value = make.Unpickler(BytesIO(PICKLES[name])).load()
    if dataclasses.is_dataclass(value):
        assert [f.name for f in dataclasses.fields(value) if not hasattr(value, f.name)] == []
    again = pickle.loads(pickle.dumps(value))
    for loaded in value, again:
        assert repr(loaded)
        assert make.plain(make.USES[name](loaded)) == RECORD["uses"][name]


@pytest.mark.parametrize(("job", "kind"), [("compare", "comparison"), ("tune", "epsilon_tuning")])
def test_a_finished_study_opens_and_reports(folder, job, kind):
    old = restore(job)
    assert make.plain(make.USES[kind](studies.load("out"))) == RECORD["uses"][kind]
    printed = make.run("report out")
    assert make.keys(printed) >= set(RECORD["keys"]["report"])
    assert make.JOBS[job][0].split()[1] in Path(printed["report"]).read_text(encoding="utf-8")
    assert stored_runs() == old


@pytest.mark.parametrize(("name", "runs"), [("compare", 4), ("compare", 5), ("compare-half", 4)])
def test_a_comparison_resumes_and_never_mixes_revisions(folder, no_report, name, runs):
    old = restore(name)
    assert make.keys(resume("compare", f"--runs {runs}")) >= set(RECORD["keys"]["compare"])
    assert stored_runs() >= old
    counts = reused(studies.load("out"), old)
    assert sum(counts.pop("gde")) == sum('"gde"' in run[0] for run in old) > 0
    assert {count for each in counts.values() for count in each} <= {0, runs}


@pytest.mark.parametrize(("name", "new"), [("compare-tuned", 0), ("compare-tuned-half", 15)])
def test_a_comparison_pays_only_for_the_rest_of_its_searches(folder, no_report, name, new):
    old = restore(name)
    resume("compare-tuned")
    assert stored_runs() >= old
    assert sum('"score"' in run[0] for run in stored_runs() - old) == new
    result = studies.load("out")
    assert [result.sample(case, "tuned").tuning_runs for case in result.cases] == [30, 30]


@pytest.mark.parametrize("name", ["tune", "tune-half"])
def test_a_tuning_of_epsilon_resumes(folder, no_report, name):
    old = restore(name)
    printed = resume("tune")
    assert make.keys(printed) >= set(RECORD["keys"]["tune"])
    assert stored_runs() >= old
    result = studies.load("out")
    assert reused(result.test, old)["auto"][0] in (0, result.test.runs)
    searched = {run for run in stored_runs() if run[2] not in result.test.samples[0].seeds}
    assert len(searched) <= 40
    if name == "tune":
        assert printed["divisions"] == RECORD["best"]["tune"]
        assert searched <= old


@pytest.mark.parametrize("name", ["configure", "configure-half"])
def test_a_configuration_resumes(folder, name):
    old, calls = restore(name), Path("calls")
    calls.touch()
    printed = resume("configure")
    assert make.keys(printed) >= set(RECORD["keys"]["configure"])
    assert stored_runs() >= old
    assert len(calls.read_text()) == len(stored_runs() - old)
    assert sum(not run[1].startswith("test:") for run in stored_runs()) == printed["runs"] <= 60
    if name == "configure":
        assert (printed["best"], stored_runs()) == (RECORD["best"]["configure"], old)
