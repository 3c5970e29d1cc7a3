"""Models that are compiled programs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from joblib.externals.loky import get_reusable_executor

import moea
import studies
from moea import Categorical, EvaluationError, InputError, Problem

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")

# Its constraint is negative where violated, as the MOEA Framework's often are.
SOURCE = r"""
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
int main(int argc, char **argv) {
    double x; int n; char word[9];
    FILE *log = fopen(argv[1], "a");
    fprintf(log, "%d\n", getpid());
    fclose(log);
    while (scanf("%lf %d %8s", &x, &n, word) == 3) {
        if (n == 7) abort();
        if (n == 8) puts("did not converge");
        if (n == 9) sleep(600);
        printf("%.17g %.17g %g\n", x, n - x + (word[0] == 'o'), x < 0.25 ? x - 0.25 : 0);
        fflush(stdout);
        if (n == 6) break;
    }
}
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a folder")
    (folder / "toy.c").write_text(SOURCE)
    for source in folder / "toy.c", Path(__file__).parents[3] / "examples" / "lake.c":
        subprocess.run(["cc", "-o", folder / source.stem, source, "-lm"], check=True)
    return folder


@pytest.fixture(autouse=True)
def forkable():
    """The idle threads of joblib would make each worker a fresh interpreter, which is slow."""
    get_reusable_executor(max_workers=1, reuse=True).shutdown()


def toy(built, log, most, **options):
    bounds = [(0, 1), (0, most), Categorical(["oak", "fir"])]
    options["integer"] = [False, True, False]
    return Problem.from_command([built / "toy", log], bounds, 2, 1, **options)


def test_the_protocol_and_restarts(built, tmp_path):
    problem = toy(built, tmp_path / "log; echo", 8, on_error="infeasible")
    X = np.array([[1 / 3, 2, 0], [0.125, 6, 1], [0.5, 7, 1], [0.5, 8, 1], [0.75, 1, 1]])
    F, violation = problem.assess(X, errors := {})
    problem.program.close()
    assert F[[0, 1, 4]].tolist() == [[1 / 3, 2 - 1 / 3 + 1], [0.125, 5.875], [0.75, 0.25]]
    assert violation[[0, 1, 4]].tolist() == [0, 0.125, 0] and list(errors) == [2, 3]
    assert "SIGABRT" in str(errors[2]) and "did not converge" in str(errors[3])
    assert len((tmp_path / "log; echo").read_text().split()) == 4
    with pytest.raises(EvaluationError, match=r"SIGABRT, at x = \[0.5, 7, 'oak'\]"):
        toy(built, tmp_path / "log", 8).evaluate([0.5, 7, "oak"])


READS_NUMBERS = """
import sys, time
numbers = []
for line in sys.stdin:
    numbers += line.split()
    while len(numbers) >= 2:
        time.sleep(float(sys.argv[1]))
        print(numbers.pop(0), numbers.pop(0), flush=True)
"""


@pytest.mark.parametrize("solve", [moea.solve, studies.solve])
@pytest.mark.parametrize("seconds", [0, 0.01])
def test_a_program_that_falls_out_of_step_stops_the_run(solve, seconds):
    command = [sys.executable, "-c", READS_NUMBERS, str(seconds)]
    problem = Problem.from_command(command, [(0, 1)] * 3, 2, on_error="infeasible")
    with pytest.raises(EvaluationError, match="more lines than it is sent"):
        solve(problem, "cogde", pop_size=20, generations=3)


@pytest.mark.parametrize("solve", [moea.solve, studies.solve])
def test_one_process_per_worker(built, tmp_path, solve):
    problem = toy(built, tmp_path / "log", 5)
    one, two = (solve(problem, pop_size=10, generations=4, jobs=jobs) for jobs in (1, 2))
    assert np.array_equal(one.F, two.F) and one.F[:, 0].min() >= 0.25
    first, *others = map(int, (tmp_path / "log").read_text().split())
    assert 1 <= len(others) <= 2
    with pytest.raises(ProcessLookupError):
        os.kill(first, 0)


def test_the_command_line(epstune, built, write):
    write("start.csv", "x1,x2,x3\n0.5,9,oak\n0.5,7,oak\n0.5,1,fir\n")
    program = "--command", f"'{built / 'toy'}' log", "--bounds", "0:1, 0:9:int, oak|fir"
    flags = "-k 2 --constraints 1 -a gde --evaluations 3 --initial start.csv --timeout 1 --json"
    found = epstune("solve", *program, *flags.split(), "--on-error", "infeasible").json
    assert found["lowest"] == [0.5, 0.5] and list(found["failures"].values()) == [1, 1]
    for words, message in [
        (("-k", 2), "name a PROBLEM"),
        (program, "--bounds and -k"),
        (("dtlz2", *program), "does not go with dtlz2"),
        ((*program[:3], "0-1", "-k", 2), "got '0-1'"),
        ((*program, "-k", 2, "--maximize", 3), "from 1 to 2"),
    ]:
        done = epstune("solve", *words)
        assert done.code == 2 and message in done.err


def test_a_program_that_cannot_run_is_named(built):
    for command, message in [
        ("./none", "no such"),
        ("toy", "write ./toy"),
        ("./toy.c", "not exec"),
    ]:
        with pytest.raises(InputError, match=message):
            Problem.from_command(command, [(0, 1)], 2, cwd=built)


def test_the_lake_follows_its_equations(built):
    problem = Problem.from_command([built / "lake", 3, 0], [(0, 1)] * 6, 4, 1)
    critical = min(np.roots([0.42, -1, 0.42]))
    for x in [0.55, 0.3, 1, 0.6, 0.4, 0.5], [0.1, 0.1, 0.3, 0.9, 0.9, 0.2], [0.6, 0.5, 1, 0, 1, 0]:
        (centre, radius, weight), levels, releases = np.reshape(x, (2, 3)).T, [0.0], []
        for _ in range(100):
            X = levels[-1]
            rule = np.average((abs(X - 4 * centre + 2) / (2 * radius)) ** 3, weights=weight)
            releases.append(np.clip(rule, 0.01, 0.1))
            levels.append(0.58 * X + releases[-1] + 0.03 + X**2 / (1 + X**2))
        benefit = 0.4 * np.dot(releases, 0.98 ** np.arange(100))
        safe = np.mean(np.array(levels[1:]) < critical)
        [F], [violation] = problem.assess(np.array([x]))
        np.testing.assert_allclose(
            F, [max(levels), benefit, np.mean(np.diff(releases) > -0.01), safe]
        )
        assert violation == pytest.approx(max(0.85 - safe, 0))
    problem.program.close()
