"""Programs that stay running: what they are sent, and how they end."""

import pickle
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import moea
import studies
from moea import BitString, EvaluationError, InputError, Problem
from studies.problems.program import program_problem

LOOP = "import sys\nfor line in sys.stdin:\n    "
SLEEPER = """
import os, subprocess, sys
child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(120)"])
open("pid.tmp", "w").write(str(child.pid))
os.rename("pid.tmp", "pid")
"""


def script(folder, source):
    (folder / "my model.py").write_text(source)
    return f'"{sys.executable}" -S "{folder / "my model.py"}"'


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("feasible", "violations"),
    [(None, [5, 5]), ("=0", [5, 5]), ("<=0", [3, 2]), (">=0", [2, 3]), ("<=0, >=0", [0, 5])],
)
def test_when_constraints_hold(tmp_path, capsys, feasible, violations):
    command = script(tmp_path, LOOP + "print(0, 0, 2 * int(line), -3 * int(line))")
    made = Problem.from_command(command, [(-1, 1)], 2, 2, integer=True, feasible=feasible)
    problem = pickle.loads(pickle.dumps(made))
    assert problem.assess(np.array([[-1.0], [1.0]]))[1].tolist() == violations
    problem.program.close()
    assert ("constraint 2 takes both signs" in capsys.readouterr().err) == (feasible is None)


def test_bit_strings_are_one_word(tmp_path):
    command = script(tmp_path, LOOP + "a, b, c = line.split(); print(int(b, 2), int(c, 2))")
    in_python = Problem.from_command(command, [(0, 1), BitString(5), BitString(2)], 2)
    in_words = program_problem(command, "0:1,pipe=bits:5,bits:2", 2)
    assert in_words.variable_names[:3] == ("x1", "pipe1", "pipe2")
    for problem in pickle.loads(pickle.dumps(in_python)), in_words:
        assert problem.evaluate([0.5, 0, 0, 1, 1, 1, 1, 0]).tolist() == [7, 2]
        problem.program.close()
    for bounds, name in ("permutation:5", "permutations"), ("0:1,subset:2:5", "subsets"):
        with pytest.raises(InputError, match=f"{name} are not supported"):
            program_problem(command, bounds, 2)


def test_categories_keep_their_equals_signs(tmp_path):
    problem = program_problem(script(tmp_path, ""), "0:1,mode=a|mode=b", 2)
    assert problem.kinds[1].values == ("mode=a", "mode=b")


@pytest.mark.parametrize(
    ("head", "jobs", "empty_line"),
    [
        ("while line := input():", 1, None),
        ("for line in sys.stdin:", 2, None),
        ("while (line := sys.stdin.readline()) != '\\n':", 1, True),
    ],
)
def test_a_program_may_save_its_state_at_the_end(tmp_path, head, jobs, empty_line):
    source = f"import sys, time\n{head}\n    x = float(line); print(x, 1 - x)\n"
    source += "print('bye' * 50000); time.sleep(1.2); open('saved', 'w').close()"
    command = script(tmp_path, source)
    problem = Problem.from_command(command, [(0, 1)], 2, cwd=tmp_path, empty_line=empty_line)
    studies.solve(problem, "gde", pop_size=8, generations=1, jobs=jobs)
    assert (tmp_path / "saved").exists()


def test_a_crash_shows_although_a_child_holds_the_pipe(tmp_path):
    command = script(tmp_path, SLEEPER + "os._exit(3)")
    problem = Problem.from_command(command, [(0, 1)], 2, cwd=tmp_path)
    started = time.monotonic()
    with pytest.raises(EvaluationError, match="exit status 3"):
        problem.evaluate([0.5])
    assert time.monotonic() - started < 100  # the child sleeps for longer
    eventually(lambda: is_gone(int((tmp_path / "pid").read_text())))


def test_nothing_outlives_a_killed_job(tmp_path):
    command = script(tmp_path, SLEEPER + "child.wait()")
    code = "import moea, sys; moea.Problem.from_command(sys.argv[1], [(0, 1)], 2, cwd=sys.argv[2])"
    root = Path(moea.__file__).parents[1]
    job = subprocess.Popen(
        [sys.executable, "-c", code + ".evaluate([0])", command, tmp_path], cwd=root
    )
    try:
        eventually((tmp_path / "pid").exists)
    finally:
        job.kill()
        job.wait()
    eventually(lambda: is_gone(int((tmp_path / "pid").read_text())))


def test_two_lines_for_each_stop_the_run(tmp_path):
    command = script(tmp_path, LOOP + "print(1, 2, flush=True); print(3, 4, flush=True)")
    problem = Problem.from_command(command, [(0, 1)], 2, on_error="infeasible")
    with pytest.raises(EvaluationError, match="more lines than it is sent"):
        moea.solve(problem, "gde", pop_size=20, generations=3)
