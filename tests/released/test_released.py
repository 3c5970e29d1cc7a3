"""Programs and pickles from each release keep working. make.py made the records."""

import dataclasses
import os
import pickle
import re
import runpy
import sys
from importlib import import_module
from io import BytesIO
from pathlib import Path
from types import SimpleNamespace

import pytest

import moea

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the targets are shell scripts")

make = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("make.py"))))
RELEASES = [make.Release(commit) for commit in make.COMMITS]

#: The checksums of each algorithm and revision that is newer than the releases, by `batch`.
REVISED = {
    ("auto", 4): {None: "97c6b1502eee42ea"},
    ("frugal", 2): {None: "2a9d9b4c0b1db50c", 7: "f98d468dc9561410"},
}


def keeps_default(name, old, new):
    """None may stand for the old default, and further indicators may join the old ones."""
    if name.lstrip("-") == "indicators" and new != "None":
        return set(re.findall(r"\w+", old)) <= set(re.findall(r"\w+", new))
    return new in (old, "None")


def each(names):
    """Run a test for every release, with each of `names(release)`."""
    cases = [
        pytest.param(release, name, id=f"{release.commit}-{name}")
        for release in RELEASES
        for name in names(release)
    ]
    return pytest.mark.parametrize(("release", "name"), cases)


@pytest.fixture
def folder(release, tmp_path, monkeypatch):
    """The working folder, with the inputs that the release had."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    release.write_files(tmp_path)


@each(lambda release: release.record["homes"])
def test_names_are_where_they_were(release, name):
    found = import_module(name)
    assert [item for item in release.record["homes"][name] if not hasattr(found, item)] == []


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
            elif default is not None and not keeps_default(parameter, default, now[parameter][2]):
                yield f"changed the default of {parameter}"
        for parameter, kind, default in new:
            if default is None and kind[:3] != "VAR" and parameter not in [p[0] for p in old]:
                yield f"now needs {parameter}"


@pytest.mark.parametrize("release", RELEASES, ids=make.COMMITS)
def test_released_calls_bind(release):
    signatures = release.record["signatures"].items()
    assert [f"{name} {fault}" for name, old in signatures for fault in faults(name, old)] == []


def test_solve_takes_its_released_options_and_their_defaults():
    release = RELEASES[0]
    problem = moea.get_problem("dtlz2")
    unset = {
        p[0]: None for p in release.record["signatures"]["moea.solver:solve"] if p[2] == "None"
    }
    assert len(unset) == 5
    assert moea.solve(problem, "gde", **unset).evaluations == 100 * 500
    for algorithm, options in [*release.inputs.SEEDED, ("static", {"absolute_epsilon": 0.1})]:
        assert set(options) <= set(moea.ALGORITHMS[algorithm])
        moea.check_options(problem, algorithm, **options)
        assert moea.solve(problem, algorithm, generations=2, **unset | options).feasible


@each(lambda release: release.record["flags"])
def test_flags_stay_with_their_defaults(release, name):
    now, old = make.flags()[name], release.record["flags"][name]
    assert old.keys() - now.keys() == set()
    with_default = [flag for flag in old if old[flag] != "None"]
    assert [flag for flag in with_default if not keeps_default(flag, old[flag], now[flag])] == []


@each(lambda release: release.inputs.QUICK)
def test_json_keys_stay(folder, release, name):
    assert (
        set(release.record["keys"][name]) - make.keys(make.run(release.inputs.QUICK[name])) == set()
    )


@each(lambda release: release.inputs.SEEDED_TUNERS)
def test_a_seed_gives_a_tuner_the_same_runs(release, name):
    tuner, options = name
    assert make.seeded_tuner(tuner, options) == release.record["seeded"][f"{tuner} {options}"]


@each(lambda release: release.inputs.SEEDED)
def test_a_seed_gives_the_same_bits(release, name):
    algorithm, options = name
    released = release.record["seeded"][f"{algorithm} {options}"]
    revision = moea.as_algorithm(algorithm).revision
    revised = REVISED.get((algorithm, revision))
    expected = revised[options.get("batch")] if revised else released
    assert make.seeded(algorithm, options) == expected


@each(lambda release: release.pickles)
def test_pickles_load_and_work(folder, release, name):
    value = make.Unpickler(BytesIO(release.pickles[name])).load()
    if dataclasses.is_dataclass(value):
        assert [f.name for f in dataclasses.fields(value) if not hasattr(value, f.name)] == []
    again = pickle.loads(pickle.dumps(value))
    use, expected = release.inputs.USES[name], release.record["uses"][name]
    if name == "algorithms":  # one that has been revised since runs as its name does today
        today = {each: make.plain(use([moea.as_algorithm(each)]))[0] for each, _ in REVISED}
        expected = [today.get(row[0], row) for row in expected]
    for loaded in value, again:
        assert repr(loaded)
        assert make.plain(use(loaded)) == expected
