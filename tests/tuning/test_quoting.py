"""Lines to paste, read back by this system's own shell."""

import json
import random
import subprocess
import sys

import pytest

from tuning import Command
from tuning.quoting import join_command, quote

SHOW = "import json, sys; print(json.dumps(sys.argv[1:]))"
WORDS = ["", "a b", "it's", 'say "a & b"', "C:\\My Runs\\", "%PATH%", "$HOME", "a|b>c", "^", "ε"]


def test_the_shell_passes_on_every_word_unchanged(tmp_path):
    rng = random.Random(1)
    words = WORDS + ["".join(rng.choices("a \"'\\%^&|<>(),;=$*", k=5)) for _ in range(200)]
    line = join_command([sys.executable, "-c", SHOW, *words])
    assert json.loads(subprocess.check_output(line, shell=True, cwd=tmp_path)) == words


def test_the_line_of_a_command_runs_in_the_shell(tmp_path):
    line = Command([sys.executable, "-c", SHOW, "{params}"]).command_line({"way": "it's a & b"})
    printed = subprocess.check_output(line, shell=True, cwd=tmp_path)
    assert json.loads(printed) == ["--way", "it's a & b"]


@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        ("runs\\dam", "runs\\dam"),
        ("--rate=0.5", "--rate=0.5"),
        ("-0.5", "-0.5"),
        ("My Runs", '"My Runs"'),
        ("-x=0.5", '"-x=0.5"'),
        ("a,b", '"a,b"'),
    ],
)
def test_windows_gets_double_quotes_where_either_of_its_shells_needs_them(
    word, quoted, monkeypatch
):
    monkeypatch.setattr(sys, "platform", "win32")
    assert quote(word) == quoted
    assert join_command(["./solver", "a/b", word]) == f".\\solver a/b {quoted}"
