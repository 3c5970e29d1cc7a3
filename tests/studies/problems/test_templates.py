"""Programs that run once for each design, on a filled template."""

import csv
import pickle
import sys
from pathlib import Path

import numpy as np
import pytest

import studies
from moea import Categorical, EvaluationError, InputError
from moea.problems.problem import NoAnswer
from studies.problems.answer import AnswerReader
from studies.problems.fields import Template, read_text

# It passes its input through a scratch file, which parallel runs in one folder would share.
SIMULATOR = """
import shutil, time
shutil.copy("beam.inp", "scratch")
time.sleep(0.005)
width, bars = open("scratch").read().split()[1::2]
width, bars, load = float(width), int(bars), float(open("load.txt").read())
if bars < 9:
    text = f"mass = 0\\nmass = {width + bars:.17E}\\nsag = {load / width:.17E}\\nroom = {bars - 2}"
    open("beam.out", "w").write(text.replace("E", "D"))
"""
PATTERNS = [r"mass = (\S+)", r"sag = (\S+)\s+room = (\S+)"]
PYTHON = [sys.executable, "-S", "beam.py"]


@pytest.fixture
def case(tmp_path):
    folder = tmp_path / "my case"
    folder.mkdir()
    (folder / "beam.py").write_text(SIMULATOR)
    (folder / "beam.inp.tmpl").write_text("width {width}\nbars {bars}\n")
    (folder / "load.txt").write_text("3")
    (folder / "scratch").write_text("of a run by hand")
    (folder / "beam.out").write_text("mass = -1 sag = -1 room = 1")
    return folder


def beam(case, command=PYTHON, **options):
    given = {
        "template": "beam.inp.tmpl",
        "answer": "beam.out",
        "patterns": PATTERNS,
        "feasible": ">=0",
        "variable_names": ["width", "bars"],
        "integer": [False, True],
    }
    return studies.template_problem(command, [(1, 2), (0, 9)], 2, 1, cwd=case, **given | options)


def solve_words(flags):
    patterns = [word for pattern in PATTERNS for word in ("--pattern", pattern)]
    return [
        *("solve", "--command", f'"{sys.executable}" -S beam.py', *patterns),
        *["--bounds", "width=1:2,bars=0:8:int", "-k", "2", "--constraints", "room"],
        *f"--template beam.inp.tmpl --answer beam.out -a gde --pop-size 8 {flags}".split(),
    ]


def test_an_old_answer_is_never_read_and_the_folder_is_left_alone(case):
    before = {path.name: path.read_bytes() for path in case.iterdir()}
    problem = beam(case, on_error="infeasible")
    errors = {}
    F, violation = problem.assess(np.array([[1.5, 9], [1.5, 1], [1.5, 9], [2, 4]]), errors)[:2]
    assert F[[1, 3]].tolist() == [[2.5, 2], [6, 1.5]] and violation[[1, 3]].tolist() == [1, 0]
    assert [str(errors[row]) for row in (0, 2)] == ["the program did not write beam.out"] * 2
    assert pickle.loads(pickle.dumps(problem)).evaluate([2, 4]).tolist() == [6, 1.5]
    assert before == {path.name: path.read_bytes() for path in case.iterdir()}


@pytest.mark.parametrize("with_workdir", [False, True])
def test_parallel_runs_do_not_share_files(epstune, case, tmp_path, monkeypatch, with_workdir):
    monkeypatch.chdir(tmp_path if with_workdir else case)
    words = solve_words("--evaluations 16 --jobs 2 --feasible >=0 --out out")
    done = epstune(*words, *["--workdir", case] * with_workdir)
    assert done.code == 0, done.err
    rows = list(csv.DictReader(Path("out/evaluations.csv").read_text().splitlines()))
    assert len(rows) > 8
    for row in rows:
        width, bars = float(row["width"]), float(row["bars"])
        assert [float(row["f1"]), float(row["f2"])] == pytest.approx([width + bars, 3 / width])
        assert float(row["constraint:room"]) == bars - 2


def test_other_settings_are_another_model(epstune, case, monkeypatch):
    monkeypatch.chdir(case)
    words = solve_words("--evaluations 8 --out out --feasible")
    assert epstune(*words, ">=0").code == 0
    assert epstune(*words, ">=0").code == 0
    assert epstune(*words, "<=0").code == 2
    (case / "beam.inp.tmpl").write_text("width {width:.1f}\nbars {bars}\n")
    done = epstune(*words, ">=0")
    assert done.code == 2 and "program" in done.err


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("{width}\n{bras}", {}, "line 2: 'bras'. Did you mean 'bars'"),
        ("{width}", {}, "never gets 'bars'"),
        ("{width:5d} {bars}", {}, "cannot show a value such as 2.0"),
        ("{width} {bars}", {"command": [*PYTHON, "{imput}"]}, "Did you mean 'input'"),
        ("{width} {bars}", {"answer": "../beam.out"}, "so that each evaluation has its own"),
        ("{width} {bars}", {"answer": "beam.inp"}, "both the input file and the answer"),
        ("{width} {bars}", {"patterns": "(a)(b)"}, "pick 2 numbers.*there are 3"),
        ("{width} {bars}", {"patterns": "("}, "not a regular expression"),
        ("{width} {bars}", {"template": "none"}, "cannot read the template none"),
        ("{width} {bars}", {"feasible": "<=0,>=0"}, "each of the 1 constraints"),
    ],
)
def test_mistakes_are_refused_before_any_run(case, text, options, message):
    (case / "beam.inp.tmpl").write_text(text)
    with pytest.raises(InputError, match=message):
        beam(case, **options)


def test_fields_in_the_command_and_constants(tmp_path):
    code = "import sys; print('log'); print(sys.argv[1], len(sys.argv[2]) * int(sys.argv[3]))"
    command = [sys.executable, "-S", "-c", code, "{x1}", "{x2}", "{rain}"]
    bounds = [(0, 1), Categorical(["red oak; ls", "fir"])]
    problem = studies.template_problem(command, bounds, 2, constants={"rain": 2}, cwd=tmp_path)
    assert problem.evaluate([1e-7, "red oak; ls"]).tolist() == [1e-7, 22]
    assert problem.fn(np.array([0.5, "fir"], object), rain=5).objectives == [0.5, 15]


def test_a_crash_shows_what_the_program_said(case):
    (case / "load.txt").unlink()
    with pytest.raises(EvaluationError, match=r"(?s)exit status 1.*load\.txt"):
        beam(case).evaluate([1, 1])


def test_a_program_that_ignores_its_input_is_noticed(case, capsys):
    (case / "beam.inp").write_text("width 1 bars 1")
    beam(case, input_file="other.inp").evaluate([[1 + i / 10, 1] for i in range(10)])
    assert "answers are all the same" in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_all_but_the_fields_stays_as_it_is(tmp_path, encoding):
    text = '{"a": %s, "b": {1.5}, "c": {}} ${HOME} °C\r\n%s|%s|%s\r\n'
    (tmp_path / "in").write_bytes((text % ("{a}", "{a:8.2f}", "{n:3d}", "{{a}}")).encode(encoding))
    content, found = read_text(tmp_path / "in")
    Template(content, "in", found).write(tmp_path / "out", {"a": 3.0, "n": 7})
    expected = text % ("3.0", "    3.00", "  7", "{a}")
    assert (tmp_path / "out").read_bytes() == expected.encode(encoding)


def test_a_value_may_not_leave_its_columns():
    with pytest.raises(ValueError, match=r"1000\.00 is too wide"):
        Template("{a:6.2f}", "in").fill({"a": 1000.0})


@pytest.mark.parametrize(
    ("text", "patterns"),
    [
        ("150 -0.25", None),
        ("\ufeff1.5D+02\r\n-.25\r\n\r\n", None),
        ("cost,risk\n150,-0.25\n", None),
        ("step 1\n0.15+003; -2.5q-1", None),
        ("a=1 b=2\na=150, b=-0.25.", [r"a=(\d+)", r"b=(-?\d\.\d+)"]),
        ("150.000-0.250", r"(.{7})(.{6})"),
        ("7,150,-0.25,3", r"^\d+,([^,]+),([^,]+)"),
    ],
)
def test_answers_as_programs_write_them(text, patterns):
    assert AnswerReader(patterns, 2).read(text, "out") == [150, -0.25]


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        ("1,5 2,5", None),
        ("1 2 3", None),
        ("1 ******", None),
        ("", None),
        ("a=1 b=1.5D+02", r"a=(\d) b=([\d.]+)"),
        ("a=1 b=1.5", r"a=(\d) b=(\d+)"),
        ("a=1 b=1,5", r"a=(\d) b=([\d.]+)"),
        ("a=1 b=-2", r"a=(\d) b\D*(\d+)"),
        ("a=1 b=25", r"a=(\d) b.*(\d+)"),
        ("a=1 b=2\na=1 b=***", r"a=(\S+) b=(\S+)"),
    ],
)
def test_no_number_is_guessed(text, pattern):
    with pytest.raises(NoAnswer):
        AnswerReader(pattern, 2).read(text, "out")


@pytest.mark.parametrize(
    "text",
    [
        "Sag,C1,Mass\n2,3,1\n",
        "a title\n\n'sag'; 'c1'; 'mass'\r\n9; 9; 9\r\n2; 3; 1\r\n",
        "# sag c1 mass\n---- -- ----\n2 3 1",
        "kg,mm,slack\n1,2,3",
        "mass,mm,slack\n1,2,3",
    ],
)
def test_a_header_gives_the_order_of_the_answer(case, text):
    (case / "beam.py").write_text(f"print({text!r})")
    problem = beam(case, answer=None, patterns=None, objective_names=["mass", "sag"])
    answer = problem.fn(np.array([1.0, 2.0]))
    assert [*answer.objectives, *answer.values] == [1, 2, 3]


def test_a_header_that_contradicts_the_order_is_refused():
    reader = AnswerReader(None, 2)
    reader.names = ["mass", "sag"]
    with pytest.raises(NoAnswer, match="the columns sag, kg, but mass, sag are wanted"):
        reader.read("sag,kg\n1,2", "out")


def test_private_copies_are_not_taken_for_shared_files(case, capsys):
    (case / "beam.py").write_text(SIMULATOR.replace("bars < 9", "True"))
    studies.solve(beam(case), "gde", pop_size=4, evaluations=8, jobs=2, progress=True)
    assert "wrote to the same files" not in capsys.readouterr().err
