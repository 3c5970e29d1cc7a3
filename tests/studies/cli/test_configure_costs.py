"""`epstune configure --costs`."""

import csv
import json
import os
import shlex

import pytest
from typer.testing import CliRunner

from studies.cli import build_app

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the program is a shell script")

PROGRAM = '#!/bin/sh\necho "score=$(($1 - $2)) size: $((100 * $1))"\n'
JOB = "--command './p {x} {waste}' --param 'x i (1, 4)' --param 'waste i (0, 1)' -j 1 --budget 40"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    (tmp_path / "p").write_text(PROGRAM)
    (tmp_path / "p").chmod(0o755)
    monkeypatch.chdir(tmp_path)


def configure(arguments, code=0):
    words = shlex.split(f"configure {JOB} --deterministic --tuner random {arguments}")
    done = CliRunner().invoke(build_app(), words)
    assert done.exit_code == code, (done.output, done.exception)
    return done


def test_the_terminal_the_json_and_the_report_show_one_front(tmp_path):
    done = configure("--costs score=max,size --limits 'size<=300' --test-repeats 1 --out job")
    assert "3 configurations for high score and low size, with size ≤ 300" in done.stdout
    assert "./p 3 0" in done.stdout
    front = json.loads((tmp_path / "job/result.json").read_text())["front"]
    assert [each["test_costs"] for each in front] == [
        {"score": x, "size": 100 * x} for x in (3, 2, 1)
    ]
    with open(tmp_path / "job/tables/front.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [float(row["size in the test"]) for row in rows] == [300, 200, 100]
    assert [row["remarks"] for row in rows] == ["", "balanced", ""]


def test_limits_that_nothing_meets():
    done = configure("--costs size --limits 'score>=9' --json")
    data = json.loads(done.stdout)
    assert (data["front"], data["feasible"], data["best"]) == ([], False, {"x": 4, "waste": 0})
    assert "The closest has 4 against score ≥ 9" in done.stderr


def test_the_check_reads_the_costs_and_measures_the_time():
    costs = json.loads(configure("--costs size,seconds --check --json").stdout)["costs"]
    assert costs["size"] in (100, 200, 300, 400)
    assert costs["seconds"] > 0
    assert "no cost 'time'" in configure("--costs size,time --check", code=2).output
    assert "name seconds" in configure("--costs size --timed", code=2).output


@pytest.mark.filterwarnings("always::UserWarning")
def test_a_rule_with_an_unknown_value_is_warned_of_once():
    done = configure("--costs size --forbid 'x == 7' --out job")
    assert done.stderr.count("compared with 7") == 1


def test_the_means_of_the_test_come_first():
    tested = configure("--costs score=max,size --test-repeats 1").stdout
    assert "test score test size search score search size" in " ".join(tested.split())
    assert "flatter them. --test-repeats" in configure("--costs score=max,size").stdout
    winner = configure("--costs size --limits 'score>=2' --test-repeats 1").stdout
    assert winner.index("In the final test: size 200") < winner.index("flatter it: size 200")
