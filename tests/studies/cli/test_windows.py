"""Whole commands, in the ways that differ between Windows and other systems."""

import json
import os
import subprocess
import sys

SOLVER = "import sys; print(len(sys.argv[1]))"


def run(folder, *arguments):
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONIOENCODING"}
    command = [sys.executable, "-m", "studies", *arguments]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode("utf-8")


def test_output_into_a_pipe_is_readable(tmp_path):
    assert "Find ε for" in run(tmp_path, "--help")


def test_the_line_that_configure_prints_can_be_pasted(tmp_path):
    (tmp_path / "My Models").mkdir()
    (tmp_path / "My Models/solver.py").write_text(SOLVER)
    command = f'"{sys.executable}" "My Models/solver.py" {{way}}'
    way = 'way c ("a & b", "a longer way")'
    options = "--budget 20 -j 1 --deterministic --tuner random --json"
    arguments = "configure", "--command", command, "--param", way, *options.split()
    line = json.loads(run(tmp_path, *arguments))["command"]
    assert subprocess.check_output(line, shell=True, cwd=tmp_path).strip() == b"5"
