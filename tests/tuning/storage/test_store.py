import contextlib
import sqlite3
import sys
from pathlib import Path

import numpy as np
import pytest

from tuning import InputError, Integer, Outcome, Space, tune
from tuning.execution.backends import open_backend
from tuning.execution.worker import Work
from tuning.jobs.loop import Loop
from tuning.storage.records import Reply, Task, Trial
from tuning.storage.store import Store

GOOD = Reply(1.5, None, 0.25, 0.125)


def fill(folder, count=1, settings=None):
    with Store.open(folder, "test", settings or {}) as store:
        for seed in range(count):
            store.add(Trial(seed, Task({"x": 1}, "a", seed), GOOD), "search")
    return folder / "store.sqlite"


def sql(path, script):
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.executescript(script)


def test_a_run_comes_back_whole_whatever_the_order_of_its_parameters(tmp_path):
    front = np.arange(6, dtype=np.float32).reshape(2, 3).T
    text = "'); DROP TABLE trials; -- ε"

    def target(config, instance, seed):
        return Outcome(0.1 + 0.2, {"F": front}, {"note": text})

    with (
        Store.open(tmp_path, "test", {}) as store,
        Loop(open_backend(Work(target, {text: None})), store) as loop,
    ):
        [made] = loop.run([({"a": text, "b": 1 / 3}, text, 7)])
    with Store.read(tmp_path) as store:
        found = store.find({"b": 1 / 3, "a": text}, text, 7)
        assert list(store.runs()) == [found] == [made]
        assert (found.cost, found.info) == (0.1 + 0.2, {"note": text})
        assert (found.seconds, found.cpu_seconds) == (made.seconds, made.cpu_seconds)
        np.testing.assert_array_equal(store.arrays(found)["F"], front, strict=True)
        assert store.find({"b": 1 / 3, "a": text}, text, 8) is None


def test_a_finished_job_leaves_one_file(tmp_path):
    fill(tmp_path)
    assert [path.name for path in tmp_path.glob("store*")] == ["store.sqlite"]


def test_a_running_job_can_be_read_but_not_joined(tmp_path):
    with Store.open(tmp_path, "test", {}) as store:
        store.add(Trial(0, Task({}, "", 1), GOOD), "search")
        with Store.read(tmp_path) as reader:
            assert len(reader) == 1
        with pytest.raises(InputError, match="in use"):
            Store.open(tmp_path, "test", {})


def test_settings_are_free_until_a_run_is_stored(tmp_path):
    fill(tmp_path, 0, {"seed": 1})
    fill(tmp_path, 1, {"seed": 2})
    with pytest.raises(InputError, match="seed was 2, now 1"):
        Store.open(tmp_path, "test", {"seed": 1})
    with pytest.raises(InputError, match="kind of job was 'test', now 'other'"):
        Store.open(tmp_path, "other", {"seed": 2})


DAMAGE = {
    "text": lambda data: b"not a database\n" * 100,
    "cut in half": lambda data: data[: len(data) // 2],
    "header only": lambda data: data[:100],
    "overwritten": lambda data: data[:-8192] + b"\xff" * 8192,
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_store_is_named_and_left_as_it_is(tmp_path, damage):
    path = fill(tmp_path, 400)
    path.write_bytes(broken := DAMAGE[damage](path.read_bytes()))
    for opening in (lambda: Store.open(tmp_path, "test", {}), lambda: Store.read(tmp_path)):
        with pytest.raises(InputError, match=r"store\.sqlite is damaged"):
            opening()
    assert path.read_bytes() == broken


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("PRAGMA user_version = 3", r"newer version of epstune \(format 3"),
        ("PRAGMA application_id = 0", "not an epstune store"),
        ("UPDATE job SET settings = '{'", "damaged"),
        ("UPDATE job SET settings = '3'", "damaged"),
        ("DELETE FROM job", "damaged"),
        ("DROP TABLE trials", "damaged"),
    ],
)
def test_a_foreign_store_is_refused(tmp_path, script, message):
    sql(fill(tmp_path), script)
    with pytest.raises(InputError, match=message), Store.open(tmp_path, "test", {}) as store:
        len(store)


@pytest.mark.parametrize("name", ["file", "file/below"])
def test_a_folder_that_cannot_be_written(tmp_path, name):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=r"cannot write to the folder .*file"):
        Store.open(tmp_path / name, "test", {})


def test_a_full_disk_is_reported_and_loses_no_stored_run(tmp_path):
    fill(tmp_path, 3)
    large = GOOD._replace(arrays=(("F", "|u1", "[99999]", bytes(99999)),))
    with Store.open(tmp_path, "test", {}) as store:
        store._db.execute("PRAGMA max_page_count = 1")
        with pytest.raises(InputError, match=r"cannot write.*full"):
            store.add(Trial(0, Task({}, "", 1), large), "search")
    with Store.read(tmp_path) as store:
        assert len(store) == 3


def test_a_folder_without_a_store(tmp_path):
    with pytest.raises(InputError, match="holds no job"):
        Store.read(tmp_path)


def format_1_job(folder, budget):
    calls = []

    def target(config, instance, seed):
        calls.append(seed)
        return abs(config["x"] - 40) + len(instance) if config["x"] > 20 else float("nan")

    space = Space({"x": Integer(1, 100)})
    options = {"instances": ["a", "bb"], "tuner": "random", "tuner_options": {"repeats": 2}}
    return tune(target, space, budget=budget, out=folder, **options), len(calls)


def test_a_store_of_format_1_opens_and_resumes(tmp_path):
    """The fixture was written by the first release. Never make it anew."""
    sql(tmp_path / "store.sqlite", Path(__file__).with_name("store_format_1.sql").read_text())
    with Store.read(tmp_path) as store:
        stored = list(store.runs())
    assert len(stored) == 16
    resumed, calls = format_1_job(tmp_path, 24)
    assert calls == 8
    assert resumed.history[:16] == stored
    assert resumed == format_1_job(None, 24)[0]


def test_a_folder_of_any_name_holds_a_store(tmp_path):
    # This prefix makes the path look like that of a network share, \\server\share.
    folder = ("\\\\?\\" if sys.platform == "win32" else "") + str(tmp_path / "ε 100%41 #1")
    with Store.open(folder, "test", {}) as store:
        store.put("note", 1)
    with Store.read(folder) as store:
        assert store.get("note") == 1
    assert (tmp_path / "ε 100%41 #1/store.sqlite").exists()
