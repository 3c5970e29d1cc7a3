"""The frame of all commands, `solve`, and what a mistake looks like."""

import csv
import sqlite3
import subprocess
import sys

import numpy as np
import pytest

import moea
from moea.indicators import hypervolume

SMALL = "--generations 3 --pop-size 10"
TUNE = f"tune dtlz2 {SMALL} -j 1 --tuner random --budget 6 --test-runs 2"


def _imports(arguments):
    code = (
        f"import sys; from studies.cli import main; sys.argv[1:] = {arguments!r}\n"
        "try: main()\n"
        "except SystemExit as end: print(end.code, *sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    code, *modules = done.stderr.splitlines()[-1].split()
    assert code == "0"
    return {name.partition(".")[0] for name in modules}


@pytest.mark.parametrize("arguments", [["--help"], ["compare", "--help"]])
def test_help_imports_nothing_heavy(arguments):
    assert not _imports(arguments) & {"numba", "numpy", "scipy", "optuna", "matplotlib"}


def test_solve_imports_only_what_it_needs():
    unneeded = {
        "tuning",
        "optuna",
        "matplotlib",
        "joblib",
        "rich.progress",
        "sqlite3",
        "cloudpickle",
    }
    assert not _imports(["solve", "dtlz2", "--generations", "2"]) & unneeded


def test_help_names_the_real_defaults_and_choices(epstune):
    from tuning.tuners import DEFAULT_TUNER, TUNERS

    solve, tune = ("".join(epstune(name, "--help").out.split()) for name in ("solve", "tune"))
    assert f"default:({moea.DEFAULT_ALGORITHM}," in solve
    assert f"default:{DEFAULT_TUNER}]" in tune
    assert all(name in solve for name in moea.ALGORITHMS)
    assert all(name in tune for name in TUNERS)


def test_solve_reports_what_the_library_finds(epstune):
    found = epstune("solve dtlz2 -k 4 --divisions 4,5,2,3 --generations 60 --seed 7 --json").json
    problem = moea.get_problem("dtlz2", n_obj=4)
    result = moea.solve(problem, "static", divisions=(4, 5, 2, 3), generations=60, seed=7)
    assert found["hypervolume"] == hypervolume(result.F, np.zeros(4), np.ones(4)) > 0
    assert (found["evaluations"], found["size"]) == (6000, len(result.F))
    assert found["epsilon"] == pytest.approx([1 / 4, 1 / 5, 1 / 2, 1 / 3])


def test_an_option_picks_its_algorithm(epstune):
    assert epstune(f"solve dtlz2 {SMALL} --occupied-box first --json").json["algorithm"] == "gde"
    assert epstune(f"solve dtlz2 {SMALL} --json").json["algorithm"] == moea.DEFAULT_ALGORITHM


def test_solve_writes_the_front_and_a_plot(epstune, tmp_path):
    found = epstune("solve wfg4 --generations 10 --out a/b --json").json
    with (tmp_path / "a/b/solutions.csv").open() as file:
        header, *rows = csv.reader(file)
    table = np.array(rows, dtype=float)
    assert header[:4] == ["f1", "f2", "f3", "x1"] and len(rows) == found["size"]
    assert moea.get_problem("wfg4").evaluate(table[:, 3:]) == pytest.approx(table[:, :3])
    front = np.loadtxt(tmp_path / "a/b/front.csv", delimiter=",", skiprows=1)
    assert (front == table[:, :3]).all()
    assert (tmp_path / "a/b/front.png").read_bytes().startswith(b"\x89PNG")


def test_solve_names_its_page_if_it_wrote_one(epstune, tmp_path):
    for folder, budget in (("stored", "--evaluations 20"), ("cheap", "--generations 2")):
        out = epstune(f"solve zdt1 -a gde --pop-size 10 {budget} --out {folder}").out
        page = tmp_path / folder / "report.html"
        assert (f"Report: {page}" in out) == page.exists() == (folder == "stored")


def test_solve_has_no_hypervolume_beyond_31_objectives(epstune):
    found = epstune(f"solve dtlz2 -k 32 -a gde {SMALL} --json").json
    assert found["hypervolume"] is None and found["size"] > 0


@pytest.mark.parametrize("command", [f"solve dtlz2 {SMALL}", TUNE])
def test_compiling_is_announced_once(epstune, monkeypatch, command):
    import numba

    warm_up = moea.warm_up
    epstune(command)
    assert "Compiling" not in epstune(command).err

    def compiling(problem, algorithms, notify):
        def names():
            numba.njit(lambda: 1)()
            yield from algorithms

        warm_up(problem, names(), notify)

    monkeypatch.setattr(moea, "warm_up", compiling)
    assert epstune(command).err.count("Compiling") == 1


MISTAKES = {
    "solv dtlz2": ["solv", "solve"],
    "solve dltz2": ["dltz2", "mean 'dtlz2'"],
    "solve dtlz": ["one problem"],
    "solve dtlz2 -a cogd": ["cogd", "mean 'cogde'"],
    "solve dtlz2 --generation 5": ["--generations"],
    "solve dtlz2 -k 1": ["objectives", "got 1"],
    "solve dtlz2 -k three": ["-k", "integer"],
    "solve dtlz2 --divisions 9,7": ["divisions", "3"],
    "solve dtlz2 --divisions 9,x,7": ["--divisions", "9,x,7"],
    "solve dtlz2 --epsilon 0.1,0.1,0.1,0.1": ["epsilon", "3"],
    "solve dtlz2 --epsilon 0.1,0,0.1": ["epsilon", "0"],
    "solve dtlz2 --epsilon -0.1,0.1,0.1": ["epsilon", "-0.1"],
    "solve dtlz2 --epsilon 0.1,nan,0.1": ["epsilon", "nan"],
    "solve dtlz2 --absolute-epsilon inf": ["absolute_epsilon", "inf"],
    "solve dtlz2 --epsilon 0.1 --divisions 3": ["epsilon", "divisions"],
    "solve dtlz2 -a static": ["divisions"],
    "solve dtlz2 -a gde --divisions 5": ["option of static"],
    "solve dtlz2 --pop-size 0": ["pop_size", "got 0"],
    "solve dtlz2 --ideal 0,0,0": ["both"],
    "solve dtlz2 --ideal 1,1,1 --nadir 0,2,2": ["f1", "minimised"],
    "solve dtlz2 --ideal 0,0 --nadir 1,1": ["3 objectives"],
    "solve dtlz2 --on-error ignore": ["ignore", "infeasible"],
    "solve dtlz2 --out file/results": ["cannot write", "file"],
    "solve absent.py:problem": ["absent.py", "does not exist"],
    "solve reversed.py": ["reversed.py, line 2", "bounds[0] is reversed"],
    "solve shape.py": ["shape (3,)", "2 objectives"],
    "solve shape.py:problme": ["problme", "mean 'problem'"],
    "solve shape.py -k 4": ["has 2 objectives", "4"],
    "solve broken.py:problem": ["broken.py, line 1", "SyntaxError"],
    "solve bare.py:f": ["needs arguments", "moea.Problem"],
    "solve bare.py": ["bare.py:problem"],
    "tune shape.py -j 2": ["shape (3,)"],
    "tune dtlz2 --tuner evoka": ["evoka", "mean 'evoca'"],
    "tune dtlz2 --tuner evoca --budget 50 --out new": ["50", "at least 200"],
    "tune dtlz2 --budget 0": ["budget", "got 0"],
    "tune dtlz2 --budget 99999999999": ["budget", "10,000,000"],
    "tune dtlz2 --tuner evoca --repeats 0": ["repeats", "0"],
    "tune dtlz2 --tuner evoca --batch 64": ["batch"],
    "tune dtlz2 --space epsilons": ["mean 'epsilon'"],
    "tune dtlz2 --scale lin": ["mean 'linear'"],
    "tune dtlz2 --max-divisions 2": ["max_divisions", "got 2"],
    "tune dtlz2 --test-runs 0": ["test_runs"],
    "tune dtlz2 -k 32": ["at most 31 objectives"],
    "tune dtlz2 --jobs 0": ["--jobs"],
    "tune dtlz2 --out file": ["cannot write", "it is a file"],
    "tune dtlz2 shape.py": ["one number of objectives"],
    "compare dtlz2 -a gde,moaed": ["moaed", "mean 'moead'"],
    "compare dtlz2 -a gde,gde": ["twice", "seed=2"],
    "compare dtlz2 -a cogde:epsilon_populaton=5": ["mean 'epsilon_population'"],
    "compare dtlz2 -a cogde:5": ["name=value"],
    "compare dtlz2 -a gde:seed=-1": ["seed", "-1"],
    "compare dtlz2 -a gde:occupied_box=3": ["nearest"],
    "compare dtlz2 -a tuned:optuan": ["mean 'optuna'"],
    "compare dtlz2 -a tuned:tuner=3": ["tuner", "3"],
    "compare dtlz2 -a tuned:evoca:budget=10": ["at least 200"],
    "compare dtlz2 -a static:from=nowhere": ["nowhere"],
    "compare dtlz2 -k 3,4 -a static:9,7,8 --out new": ["dtlz2 (4)", "divisions"],
    "compare dtlz2 -k 3-6": ["-k", "3-6"],
    "compare dtlz2 -k 2.5": ["2.5"],
    "compare dtlz2 --runs 0": ["runs", "got 0"],
    "compare dtlz2 --runs 1000000000": ["runs", "100,000"],
    "compare dtlz2 --alpha 5": ["alpha", "5"],
    "compare dtlz2 --indicators spaceing": ["mean 'spacing'"],
    "compare dtlz2 --box fix": ["mean 'fixed'"],
    "reproduce table7": ["table7", "table6"],
    "reproduce table1 --preset full": ["full", "paper"],
}


@pytest.mark.parametrize("command", MISTAKES)
def test_a_mistake_is_named(epstune, write, tmp_path, command):
    write("file", "")
    write("broken.py", "def f(:")
    write("bare.py", "def f(x): return x")
    write("reversed.py", "import moea\nproblem = moea.Problem(abs, [(1, 0), (0, 1)], 2)")
    write("shape.py", "import moea\nproblem = moea.Problem(abs, [(0, 1)] * 3, 2)")
    done = epstune(f"{command} --json")
    assert (done.code, done.out) == (2, "")
    assert "Traceback" not in done.err
    for words in MISTAKES[command]:
        assert words in done.err
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("fault", ["damaged", "newer version"])
def test_a_store_that_cannot_be_read_is_left_alone(epstune, tmp_path, no_report, fault):
    assert epstune(f"{TUNE} --out job").code == 0
    store = tmp_path / "job" / "store.sqlite"
    if fault == "damaged":
        store.write_bytes(store.read_bytes()[:5000])
    else:
        connection = sqlite3.connect(store)
        connection.execute("PRAGMA user_version = 99")
        connection.close()
    before = store.read_bytes()
    done = epstune(f"{TUNE} --out job")
    assert done.code == 2 and fault in done.err
    assert store.read_bytes() == before
