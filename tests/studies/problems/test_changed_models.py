"""One store never holds the evaluations of two versions of a model."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import moea
import studies
from studies.problems.fingerprint import describe
from studies.problems.loading import as_instances

PROGRAM = '#!/bin/sh\nwhile read a; do echo "$a {}"; done\n'
posix = pytest.mark.skipif(os.name == "nt", reason="needs sh")


@pytest.fixture(autouse=True)
def in_a_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("studies.report.solve.page.write_solve_report", lambda folder: None)
    monkeypatch.setattr("studies.report.plots.save_front", lambda *_, **__: None)


@posix
@pytest.mark.parametrize(
    "command",
    ["nice ./m", "env A=1 nice -n 5 ./m log", "sh -c './m 2>log'", "sh run.sh", "env run.py"],
)
def test_a_program_behind_a_wrapper_is_part_of_the_problem(command):
    def described():
        [instance] = as_instances(moea.Problem.from_command(command, [(0, 1)], 2))
        return describe(instance, values=False)

    Path("run.sh").write_text('exec "$(dirname "$0")/m" 2>log\n')
    Path("run.py").write_text("import launcher\n")
    Path("launcher.py").write_text("import os\nos.execv('./m', ['m'])\n")
    Path("m").write_bytes(b"\x7fELF one")
    before = described()
    Path("log").write_text("output")
    Path("log").chmod(0o755)
    assert described() == before
    Path("m").write_bytes(b"\x7fELF two")
    assert described() != before


@posix
def test_a_rebuilt_program_is_refused_unless_forced():
    def run(**options):
        problem = moea.Problem.from_command("nice ./m", [(0, 1)], 2)
        return studies.solve(problem, "gde", pop_size=4, out="out", **options)

    Path("m").write_text(PROGRAM.format(1))
    Path("m").chmod(0o755)
    run(evaluations=8)
    Path("m").write_text(PROGRAM.format(2))
    with pytest.raises(ValueError, match=r"called program has changed.*force_resume"):
        run(evaluations=12)
    assert run(evaluations=12, force_resume=True).evaluations == 12


def test_a_new_worker_gets_the_modules_as_they_were_at_the_start():
    Path("early_part.py").write_text("LEVEL = 1\n")
    Path("late_part.py").write_text("LEVEL = 10\n")
    Path("model.py").write_text(
        "import moea, early_part\n"
        "def f(x):\n    import late_part\n    return early_part.LEVEL, late_part.LEVEL\n"
        "problem = moea.Problem(f, [(0, 1)], 2)\n"
    )
    [instance] = as_instances("model.py")
    digest = instance.origin.digest()
    Path("early_part.py").write_text("LEVEL = 2\n")
    Path("late_part.py").write_text("LEVEL = 20\n")
    worker = "import pickle, sys; print(*pickle.load(sys.stdin.buffer).problem.evaluate([0]))"
    environment = os.environ | {"PYTHONPATH": str(Path(moea.__file__).parents[1])}
    printed = subprocess.check_output(
        [sys.executable, "-c", worker], input=pickle.dumps(instance), env=environment
    )
    assert printed.split() == [b"1.0", b"10.0"] and instance.origin.digest() == digest
    assert np.array_equal(instance.problem.evaluate([0]), [1, 10])
    [later] = as_instances("model.py")  # the next job in this process has the edits
    assert np.array_equal(later.problem.evaluate([0]), [2, 20])
    assert later.origin.digest() != digest
