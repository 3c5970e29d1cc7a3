"""`epstune configure` with a default and a final test."""

import csv
import html
import json
import os
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from studies.cli import build_app

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the program is a shell script")

PROGRAM = 'size=$(cat "$1") && [ "$size" != broken ] && echo $(( size * ${3:-20} ))\n'
JOB = (
    "configure --command 'sh solve.sh {instance} {params}' --param 'n i (1, 4)' --instances train "
    "--deterministic --tuner random -j 1"
)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("solve.sh").write_text(PROGRAM)
    for folder, sizes in {"train": [1, 2], "test": range(3, 9), "bad": ["broken"]}.items():
        Path(folder).mkdir()
        for size in sizes:
            Path(folder, str(size)).write_text(str(size))


def configure(arguments, code=0):
    done = CliRunner().invoke(build_app(), shlex.split(f"{JOB} {arguments}"))
    assert done.exit_code == code, (done.output, done.exception)
    return " ".join(done.output.split())


@pytest.mark.parametrize(("default", "factor"), [("''", 20), ("n=9", 9)])
def test_the_terminal_the_json_and_the_report_have_one_verdict(default, factor):
    shown = configure(f"--budget 20 --default {default} --test-instances test --out o")
    verdict = json.loads(Path("o/result.json").read_text())["verdict"]
    assert (verdict["better"], verdict["gain"]) == (True, pytest.approx(factor))
    assert verdict["text"] in shown
    assert verdict["text"] in html.unescape(Path("o/report.html").read_text(encoding="utf-8"))


def test_a_mean_over_some_instances_says_so():
    shown = configure("--instances test --budget 12 --tuner evoca-race --out o")
    result = json.loads(Path("o/result.json").read_text())
    with open("o/runs.csv", newline="") as file:
        met = {
            row["instance"] for row in csv.DictReader(file) if row["n"] == str(result["best"]["n"])
        }
    assert result["instances_met"] == len(met) < 8
    assert f"on {len(met)} of 8 instances" in shown


def test_a_final_test_in_which_every_run_fails_is_an_error():
    assert "failed in the final test" in configure("--budget 20 --test-instances bad --out o", 2)
    assert Path("o/best.txt").exists()


@pytest.mark.parametrize("wrong", ["m=1", "n", "'n=1 n=2'", "n=9 --ablation"])
def test_a_wrong_default_is_refused(wrong):
    assert "default" in configure(f"--budget 20 --default {wrong}", 2)
