"""Worker processes, and jobs that are stopped from outside."""

import contextlib
import json
import multiprocessing
import os
import subprocess
import sys
import threading
import time

import psutil
import pytest

from tuning import InputError, Real, Space, tune
from tuning.execution.backends import open_backend
from tuning.execution.pool import _readable
from tuning.execution.worker import Work
from tuning.jobs.loop import Loop
from tuning.storage.store import Store

SPACE = Space({"x": Real(0, 1)})

# Like a notebook or a quick script: no main guard, and a target that no worker could import.
SCRIPT = """
import json, os, sys, time
from tuning import Real, Space, tune

def target(config, instance, seed):
    with open(f"calls-{os.getpid()}", "a") as file:  # on Windows, appending is not atomic
        calls = file.tell() + file.write(".")
    while os.path.exists("hold") and calls > 20:
        open(f"held-{os.getpid()}", "w").close()
        time.sleep(0.02)
    return (config["x"] - 0.3) ** 2 + seed % 97 / 1000

result = tune(target, Space({"x": Real(0, 1)}), budget=300, jobs=2, out="out")
print(json.dumps([result.best, [run.cost for run in result.history]]))
"""


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_job_leaves_no_worker_and_resumes_to_the_same_result(name, tmp_path, start_job):
    (tmp_path / "job.py").write_text(SCRIPT)
    (tmp_path / "hold").touch()
    command = [sys.executable, "job.py"]
    with start_job(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as first:
        try:
            wait_for(lambda: any(tmp_path.glob("held-*")))
            with pytest.raises(InputError, match="in use by another running job"):
                tune(lambda *_: 0, SPACE, out=tmp_path / "out")
            first.stop(name)
            assert first.wait(60) != 0
        finally:
            first.kill()
    workers = {int(path.name.removeprefix("calls-")) for path in tmp_path.glob("calls-*")}
    wait_for(lambda: all(map(gone, workers)))
    with Store.read(tmp_path / "out") as store:
        stored = len(store)
    assert 0 < stored < 300

    (tmp_path / "hold").unlink()
    for path in tmp_path.glob("calls-*"):
        path.unlink()
    resumed = json.loads(subprocess.check_output(command, cwd=tmp_path))
    whole = tune(lambda c, _, seed: (c["x"] - 0.3) ** 2 + seed % 97 / 1000, SPACE, budget=300)
    assert resumed == [whole.best, [run.cost for run in whole.history]]
    assert sum(path.stat().st_size for path in tmp_path.glob("calls-*")) == 300 - stored


@contextlib.contextmanager
def another_thread():
    """As in a notebook, where forking is unsafe and workers are fresh interpreters."""
    done = threading.Event()
    thread = threading.Thread(target=done.wait)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def distance(config, instance, seed):
    return abs(config["x"] - 0.3)


@pytest.mark.parametrize("kind", ["closure", "function of a module that is not on the path"])
def test_fresh_workers_take_any_function(kind):
    centre = 0.3
    target = (lambda config, *_: abs(config["x"] - centre)) if kind == "closure" else distance
    with another_thread():
        result = tune(target, SPACE, tuner="random", budget=20, jobs=2)
    assert result == tune(distance, SPACE, tuner="random", budget=20)


def test_a_fresh_worker_warms_up_before_its_first_run():
    def target(config, instance, seed):
        return float(os.environ["WARM"])

    work = Work(target, {"": None}, warm_up=lambda: os.environ.update(WARM="3"))
    with (
        another_thread(),
        Store.open(None, "test", {}) as store,
        Loop(open_backend(work, isolate=True), store) as loop,
    ):
        assert loop.run([({}, "", 1)])[0].cost == 3


def test_a_target_that_cannot_be_sent_is_explained():
    lock = threading.Lock()
    with another_thread(), pytest.raises(InputError, match=r"cannot be sent.*lock"):
        tune(lambda *_: lock.locked(), SPACE, jobs=2)


THREADS = """
import sys, threading, time
import numpy as np, psutil
from tuning import Real, Space, tune

def threads(config, instance, seed):
    np.ones((300, 300)) @ np.ones((300, 300))
    return psutil.Process().num_threads()

for _ in range(2):
    result = tune(threads, Space({"x": Real(0, 1)}), tuner="random", budget=10, jobs=2)
    print(max(run.cost for run in result.history))
    threading.Thread(target=time.sleep, args=(600,), daemon=True).start()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems add threads of their own")
def test_forked_and_fresh_workers_start_no_thread_pools():
    environment = {k: v for k, v in os.environ.items() if not k.endswith("_THREADS")}
    done = subprocess.run(
        [sys.executable, "-c", THREADS], env=environment, capture_output=True, text=True
    )
    assert (done.stdout.split(), done.stderr) == (["1.0", "1.0"], "")


def test_two_jobs_run_at_the_same_time(tmp_path):
    def meet(config, instance, seed):
        (tmp_path / str(os.getpid())).touch()
        wait_for(lambda: len(os.listdir(tmp_path)) == 2)
        return os.getpid()

    result = tune(meet, SPACE, tuner="random", budget=10, jobs=2)
    pids = {int(run.cost) for run in result.history}
    assert len(pids) == 2
    assert all(map(gone, pids))


def test_more_workers_are_heard_than_windows_can_wait_for_at_once():
    ours, theirs = zip(*(multiprocessing.Pipe() for _ in range(130)), strict=True)
    assert _readable(list(ours), 0.01) == []
    theirs[3].send("done")
    theirs[129].send("done")
    assert _readable(list(ours), 60) == [ours[3], ours[129]]


# The coordinator outlasts Ctrl-C here, so that a run which got it too has the time to fail.
PATIENT = """
import os, signal, subprocess, sys
from tuning import Real, Space, tune

WAIT = '''
import os, time
open("waiting", "w").close()
while not os.path.exists("pressed"):
    time.sleep(0.02)
time.sleep(0.3)
'''
signal.signal(signal.SIGINT, lambda *_: open("pressed", "w").close())
target = lambda *_: subprocess.call([sys.executable, "-c", WAIT])
print(tune(target, Space({"x": Real(0, 1)}), tuner="random", budget=5, timeout=60).history[0].cost)
"""


def test_ctrl_c_reaches_neither_a_worker_nor_its_program(tmp_path, start_job):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with start_job([sys.executable, "-c", PATIENT], cwd=tmp_path, **pipes) as job:
        try:
            wait_for((tmp_path / "waiting").exists)
            job.stop("SIGINT")
            printed, errors = job.communicate(timeout=60)
        finally:
            job.kill()
    assert (printed.strip(), errors) == (b"0.0", b"")
