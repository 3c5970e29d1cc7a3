"""Programs as targets, with no need of a POSIX shell."""

import sys
import time

import psutil
import pytest

from tuning import Categorical, Command, Space, tune
from tuning.execution.failures import attempt


def python(script, *words, **options):
    return Command([sys.executable, "-c", script, *words], **options)


def test_the_cost_is_found_whatever_ends_the_lines():
    assert python("print('best: 4'); print('bye')", cost=r"^best: (\d)$")({}, None, 1) == 4
    assert "exit status 10" in attempt(python("print(1); exit(10)"), {}, None, 1).error


def test_a_hanging_program_times_out_and_is_not_the_best():
    command = python("import time; time.sleep({pause}); print(-{pause})")
    space = Space({"pause": Categorical([0, 600])})
    result = tune(command, space, tuner="random", budget=10, deterministic=True, timeout=3)
    assert result.best == {"pause": 0}
    assert {run.error for run in result.history} == {None, "timeout: the run took more than 3 s"}


def test_a_timed_program_is_killed_at_its_cutoff_with_its_child(tmp_path):
    script = """
import pathlib, subprocess, sys
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
pathlib.Path(sys.argv[1]).write_text(str(child.pid))
child.wait()
"""
    assert python(script, tmp_path / "pid", timed=True)({}, None, 1, 3.0) == 3
    deadline = time.monotonic() + 30
    with pytest.raises(psutil.NoSuchProcess):
        child = psutil.Process(int((tmp_path / "pid").read_text()))
        while child.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.02)
        raise psutil.ZombieProcess(child.pid)


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has batch files")
@pytest.mark.parametrize("value", ["R&D", "x>y", "a b"])
def test_a_batch_file_gets_each_value_as_one_word(value, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "length.py").write_text("import sys; print(len(sys.argv[1]))")
    (tmp_path / "runner.bat").write_text(f'@"{sys.executable}" length.py %*\n')
    assert Command("./runner.bat {value}")({"value": value}, None, 1) == 3
