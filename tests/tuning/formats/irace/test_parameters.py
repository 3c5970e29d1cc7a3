import csv
import shutil
import subprocess

import pytest

from tuning import Categorical, InputError, Integer, Ordinal, Real, Space
from tuning.formats.irace.configurations import format_configurations
from tuning.irace import read_configurations, read_parameters

PARAMETERS = """\
# Réglages: don't mind this comment
depth   "--depth "  i      (1, 8)        | mode %in% c("tree", "a, b") & !(level == 0)
mode    "--"        c      (flat, tree, "a, b", "#1")   # trailing
level   "-l"        c      (0, 1, 2)
effort  "--effort=" o      (low, "very high")
rate    "--rate "   r,log  (1e-3, 10)    | level * 2 > 1 || mode == 'flat'
pool    "--pool "   i,log  (2, 200)
elite   "--elite "  i      (1, "min(pool - 1, 10)")

[forbidden]
mode == "flat" &
    effort == "low"

[global]
digits = 3
"""
EXPECTED = {
    "depth": Integer(1, 8, when='mode %in% c("tree", "a, b") & !(level == 0)'),
    "mode": Categorical(["flat", "tree", "a, b", "#1"]),
    "level": Categorical(["0", "1", "2"]),
    "effort": Ordinal(["low", "very high"]),
    "rate": Real(0.001, 10, log=True, digits=3, when="level * 2 > 1 || mode == 'flat'"),
    "pool": Integer(2, 200, log=True),
    "elite": Integer(1, "min(pool - 1, 10)"),
}
SPACE = Space(EXPECTED, forbidden=['mode == "flat" & effort == "low"'])


@pytest.fixture
def file(tmp_path):
    def write(content, name="parameters.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize(
    "content",
    [
        PARAMETERS,
        PARAMETERS.replace("\n", "\r\n").encode("utf-8-sig"),
        PARAMETERS.replace("\n", "\r"),
        PARAMETERS.replace("  ", "\t").rstrip(),
        PARAMETERS.encode("utf-16"),
        PARAMETERS.encode("utf-16-be"),
        PARAMETERS.encode("cp1252"),
        PARAMETERS.replace('"--pool "', "“--pool ”").replace("pool    ", "pool\u00a0"),
    ],
    ids=["clean", "windows", "mac", "tabs", "utf-16", "no mark", "legacy", "typographic"],
)
def test_every_feature_reads_the_same_however_the_file_was_saved(file, content):
    assert read_parameters(file(content)).describe() == SPACE.describe()


def test_samples_obey_the_file(file):
    configs = read_parameters(file(PARAMETERS)).sample(500, seed=3)
    for each in configs:
        assert ("depth" in each) == (each["mode"] in ("tree", "a, b") and each["level"] != "0")
        assert ("rate" in each) == (each["level"] != "0" or each["mode"] == "flat")
        assert 1 <= each["elite"] <= min(each["pool"] - 1, 10)
        assert (each["mode"], each["effort"]) != ("flat", "low")
        assert each.get("rate", 0) == round(each.get("rate", 0), 3)
    assert {"depth" in each for each in configs} == {True, False}


def test_the_older_forbidden_file_and_digits(file):
    rules = file("x > 0.5\n", "forbidden.txt")
    space = read_parameters(file('x "" r (0, 1)'), forbidden_file=rules, digits=1)
    assert {each["x"] for each in space.sample(200)} == {0, 0.1, 0.2, 0.3, 0.4, 0.5}


def test_the_default_of_four_digits_never_narrows_a_range(file):
    space = read_parameters(file('x "" r (0, 1)\ny "" r,log (1e-7, 1)'))
    assert (space["x"].digits, space["y"].digits) == (4, 7)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("y i (1, 2)", "switch"),
        ('y "" q (1, 2)', "type of 'y'"),
        ('y "" i (1, 2', "never closed"),
        ('y "" c ("a, b)', "never closed"),
        ('y "" i (1, 2, 3)', "two bounds"),
        ('y "" i (5, 2)', "reversed"),
        ('y "" i (0.5, 2)', "whole numbers"),
        ('y "" r,log (0, 1)', "above 0"),
        ('y "" c,log (a, b)', "log scale"),
        ('y "" c (a, , b)', "missing"),
        ('y "" c (a, a)', "twice"),
        ('size "" i (1, 2)', "defined twice"),
        ('y "" i (1, 2) size > 1', "expected '|'"),
        ('y "" i (1, 2) | sise > 1', "did you mean 'size'"),
        ('y "" i (1, "sise")', "did you mean 'size'"),
        ('y "" i (1, 2) | y > 1', "cycle"),
        ('y "" i (1, 2) | system("touch ran")', "unknown function 'system'"),
        ('y "" i (1, 2) | ' + "(" * 5000 + "size" + ")" * 5000, "nested"),
        ("[forbiden]", "did you mean 'forbidden'"),
    ],
    ids=lambda text: text[:30],
)
def test_an_error_gives_file_line_and_cause(file, line, cause):
    with pytest.raises(InputError) as caught:
        read_parameters(file(f'# first\nsize "" i (1, 9)\n\n{line}\n'))
    assert "parameters.txt, line 4: " in str(caught.value)
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("content", "cause"), [("# only this", "no parameter"), (b"PK\3\4\0\0\0\1" * 9, "not a text")]
)
def test_a_file_with_no_parameters(file, content, cause):
    with pytest.raises(InputError, match=cause):
        read_parameters(file(content))


TABLE_SPACE = Space({"m": Categorical(["a b", "1"]), "x": Real(0, 2000, when="m == 1")})


@pytest.mark.parametrize(
    "content",
    [
        '# defaults\nm x\n"a b" NA\n1 0.5\n',
        'x\tm\n7\t"a b"\n0.5\t1.0\n',
        '"m" "x"\n"1" "a b" NA\n"2" "1" 0.5\n',
        ",m,x\n0,a b,\n1,1,0.5\n",
        "m;x\r\na b;NA\r\n;\r\n1;0,5\r\n",
        "sep=;\nGood values of x;\nM;X\na b;\n1;0.5\n",
    ],
    ids=["irace", "reordered", "R", "pandas", "Excel", "title"],
)
def test_initial_configurations(file, content):
    assert read_configurations(file(content), TABLE_SPACE) == [{"m": "a b"}, {"m": "1", "x": 0.5}]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("m y\n1 1", "line 1: unknown parameter 'y'"),
        ("m x\n1 1\n1", "line 3: expected 2 values, found 1"),
        ("m x\n1 NA", "line 2: .*no value for active parameter 'x'"),
        ("m x\n1 -1", "line 2: parameter 'x'"),
        ("m;x\n1;1,500", "line 2: '1,500' is ambiguous"),
    ],
)
def test_bad_initial_configurations(file, content, message):
    with pytest.raises(InputError, match=message):
        read_configurations(file(content), TABLE_SPACE)


def test_written_configurations_read_back(file):
    odd = Space({"s": Categorical(["", " ", "NA", 'say "hi" #1', "a\\b", "it's"])})
    for space in (SPACE, odd):
        configs = space.sample(60)
        assert read_configurations(file(format_configurations(configs, space)), space) == configs


IRACE = """
library(irace)
parameters <- readParameters("parameters.txt")
set.seed(1)
write.csv(irace:::sampleUniform(parameters, 200, digits = 4)[parameters$names], "theirs.csv",
          row.names = FALSE)
"""


def test_the_same_parameters_are_active_as_in_irace(file, tmp_path):
    if not shutil.which("Rscript"):
        pytest.skip("needs R")
    # Every version of irace reads this much; R cannot multiply a categorical value.
    text = PARAMETERS.partition("[forbidden]")[0].replace("level * 2 > 1", "level > 0")
    space = read_parameters(file(text.replace(', "#1"', "").partition("\n")[2]))
    done = subprocess.run(["Rscript", "-e", IRACE], cwd=tmp_path, capture_output=True, text=True)
    if "there is no package" in done.stderr:
        pytest.skip("needs irace")
    assert done.returncode == 0, done.stderr
    rows = list(csv.DictReader((tmp_path / "theirs.csv").read_text().splitlines()))
    assert len(rows) == 200
    for row in rows:
        active = {name: value for name, value in row.items() if value != "NA"}
        assert space.validate({"depth": 1, "rate": 1} | active).keys() == active.keys()


@pytest.mark.parametrize(
    ("bounds", "a", "expected"),
    [
        ('"a / 2", 10', 5, (2, 10)),
        ('"a * 0.07", 10', 100, (7, 10)),
        ('-9, "-a / 2"', 5, (-9, -2)),
        ('"a - 1", "max(a, 7)"', 5, (4, 7)),
    ],
)
def test_an_integer_s_dependent_bounds_are_truncated(file, bounds, a, expected):
    found = read_parameters(file(f'a "" i (1, 100)\nb "" i ({bounds})'))["b"].within({"a": a})
    assert (found.low, found.high) == expected


def test_single_quotes_stay_in_a_value_where_they_matter(file):
    text = """m "" c ('a', 'b', 'c d')\nx "" i (1, 2) | m == "'b'\""""
    assert read_parameters(file(text))["m"].values == ("a", "'b'", "'c d'")


def test_a_forbidden_row_is_left_out(file):
    space = Space({"x": Integer(1, 9)}, forbidden="x == 2")
    with pytest.warns(UserWarning, match="line 3: .* forbidden by the rule 'x == 2'"):
        assert read_configurations(file("x\n1\n2\n3"), space) == [{"x": 1}, {"x": 3}]


def test_backslashes_are_written_as_r_reads_them(file):
    values = ["a\\b", "a\\\\b", 'p"q', "end\\", 'n\\"m']
    space, configs = Space({"m": Categorical(values)}), [{"m": value} for value in values]
    text = format_configurations(configs, space)
    assert text.split()[1:] == [r'"a\b"', r'"a\\b"', r'"p\"q"', "end\\", "'n\\\"m'"]
    assert read_configurations(file(text), space) == configs
