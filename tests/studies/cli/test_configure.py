import csv
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from studies.cli import build_app

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the runner is a shell script")

RUNNER = """#!/bin/sh
echo "$@" >> calls
[ "$5" = --wild ] && echo Inf || echo $(( ($7 - 4) * ($7 - 4) + $(cat "$4") ))
"""
SCENARIO = """
trainInstancesDir = "train"
testInstancesDir = "test"
maxExperiments = 60
deterministic = 1
firstTest = 3
"""


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    files = {
        "parameters.txt": 'mode "--" c (calm, wild)\nn "-n " i (1, 6)\n',
        "target-runner": RUNNER,
        "scenario.txt": SCENARIO,
        "train/a": "10",
        "train/b": "20",
        "test/c": "100",
    }
    for name, text in files.items():
        path = tmp_path / "s" / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
    (tmp_path / "s/target-runner").chmod(0o755)
    monkeypatch.chdir(tmp_path)


def configure(arguments, code=0):
    done = CliRunner().invoke(build_app(), ["configure", *shlex.split(arguments)])
    assert done.exit_code == code, (done.output, done.exception)
    return done


def calls():
    return len(Path("s/calls").read_text().splitlines())


def test_a_scenario_from_start_to_files_and_again():
    arguments = "s/scenario.txt --tuner random --out out"
    command = [sys.executable, "-m", "studies", "configure", *arguments.split(), "--json", "-j2"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    result = json.loads(done.stdout)
    assert result["best"] == {"mode": "calm", "n": 4}
    assert (result["cost"], result["test_cost"], result["command"]) == (15, 100, "--calm -n 4")
    assert "Warning: s/scenario.txt, line 6: firstTest is ignored" in done.stderr
    assert f"{result['failures']} × rejected" in done.stderr
    assert json.loads(Path("out/result.json").read_text()) == result
    assert Path("out/best.txt").read_text() == 'mode n\n"calm" 4\n'
    with open("out/runs.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == calls() == result["runs"] + 1
    assert all((row["mode"] == "wild") == (row["cost"] == "") == bool(row["error"]) for row in rows)

    assert "\n--calm -n 4\n" in configure(arguments).stdout
    assert calls() == len(rows)
    assert "seed was 1, now 2" in configure(f"{arguments} --seed 2", 2).stderr


def test_check_makes_one_run_and_stores_nothing():
    assert "The check passed" in configure("s/scenario.txt --check --out out").stdout
    assert calls() == 1
    assert not Path("out").exists()


@pytest.mark.parametrize("flag", ["--check", ""])
def test_a_broken_runner_s_error_output_is_shown(flag):
    Path("s/target-runner").write_text("#!/bin/sh\necho no licence >&2; exit 1\n")
    assert "no licence" in configure(f"s/scenario.txt {flag}", 2).stderr


def test_the_error_output_is_shown_when_only_some_runs_fail():
    Path("s/target-runner").write_text(RUNNER.replace("echo Inf", "echo too wild >&2 && exit 1"))
    done = configure("s/scenario.txt --tuner random")
    assert "--calm -n 4" in done.stdout
    assert "standard error:\ntoo wild" in done.stderr


def test_a_command_with_no_irace_files():
    Path("list").write_text("s/test/c\n")
    done = configure(
        """--command 'sh -c "echo score: $(( {n} + $(cat $0) )); exit 10" {instance}'
        --param 'n i (1, 6)' --forbid 'n == 6' --cost 'score: (.*)' --ok-exit 10,20 --maximize
        --instances s/train --test-instances @list --deterministic --tuner random"""
    )
    assert "  n  5\nMean score 20 in" in done.stdout
    assert "Mean score 105 in a final test of 1 run" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "give an irace scenario file"),
        ("none.txt", "cannot read none.txt"),
        ("s", "it is a folder"),
        ("s/scenario.txt --cost x", "--cost cannot go with a scenario"),
        ("--command 'echo {x}' --instances s/train/a s/train/b", "repeat --instances"),
        ("s/scenario.txt --tuner irace", "unknown tuner"),
        ("s/scenario.txt --tuner evoca --budget 3 --check", "needs at least"),
        ("s/scenario.txt --timeout 0 --check", "timeout must be"),
        ("s/scenario.txt --jobs 0 --check", "jobs must be"),
        ("s/scenario.txt --cutoff -1", "--cutoff must be"),
        ("s/scenario.txt --cutoff 1 --maximize --check", "maximize must be"),
        ("s/scenario.txt --capping", "set boundMax"),
        ("s/scenario.txt --ablation", "needs a default"),
        ("s/scenario.txt --out s/scenario.txt", "cannot write"),
        ("s/scenario.txt --out s/scenario.txt/below --check", "cannot write"),
        ("--command 'echo {x}'", "needs parameters"),
        ("--command 'echo {x}' --param 'x r 0 1'", "round brackets"),
        ("--command 'echo {x}' --param 'x r (0,1)' --ok-exit a", "whole numbers"),
        ("--command 'echo {x}' --param 'x r (0,1)' --instances none", "no instance file or folder"),
        ("--command 'echo {x}' --param 'x r (0,1)' --instances s/train", "no {instance}"),
    ],
)
def test_mistakes(arguments, message):
    assert message in configure(arguments, 2).stderr
    assert not Path("s/calls").exists()


def test_a_scenario_needs_a_budget():
    Path("s/scenario.txt").write_text('trainInstancesDir = "train"')
    assert "set maxExperiments, or give --budget" in configure("s/scenario.txt", 2).stderr


def test_tuning_for_time_with_a_warm_start_an_ablation_and_a_report():
    Path("solver").write_text("#!/bin/sh\nt=$(( $1 + 4 * $2 + $(cat $3) )); echo $t\n")
    Path("solver").chmod(0o755)
    Path("start").write_text("a b\n3 3\n")
    job = """--command './solver {a} {b} {instance} {cutoff}' --param 'b i (0, 3)' --initial start
        --instances s/train --cutoff 30 --cutoff-penalty 10 --capping --time-budget 1500 --jobs 1"""
    Path("s/test/c").write_text("1")
    first = f"{job} --param 'a i (1, 3)' --test-instances s/test --ablation --lag 4 --out old"
    shown = configure(first).stdout
    result = json.loads(Path("old/result.json").read_text())
    assert result["best"] == {"a": 1, "b": 0}
    assert 1400 < result["seconds"] <= 1500
    assert list(result["importance"]) == ["b", "a"]
    assert [step["cost"] for step in result["ablation"]] == [16, 4, 2]
    assert "the winner's mean cost is 2, and the default's 16" in shown
    page = Path("old/report.html").read_text()
    assert "b: 3 → 0" in page
    assert "./solver 1 0 INSTANCE CUTOFF" in page

    assert "  a  0\n" in configure(f"{job} --param 'a i (0, 3)' --warm-start old").stdout
    assert "holds no job" in configure(f"{job} --param 'a i (0, 3)' --warm-start s", 2).stderr


def test_an_outage_leaves_a_folder_that_reports_and_resumes():
    breaking = RUNNER.replace("calls\n", "calls\n[ -e ok -o $(wc -l < calls) -le 40 ] || exit 1\n")
    Path("s/target-runner").write_text(breaking.replace("echo Inf", "echo 99"))
    Path("s/scenario.txt").write_text('trainInstancesDir = "train"; maxExperiments = 100')
    errors = configure("s/scenario.txt --out out", 2).stderr
    assert "has stopped working" in errors
    assert "Best of the 40 runs stored" in errors
    assert CliRunner().invoke(build_app(), ["report", "out"]).exit_code == 0
    assert "The search has not ended" in Path("out/report.html").read_text()

    Path("s/ok").touch()
    before = calls()
    assert "failed" not in configure("s/scenario.txt --out out").stderr
    assert calls() - before == 60
    assert "The search has not ended" not in Path("out/report.html").read_text()


def test_a_tuner_from_a_file():
    source = "from tuning.tuners.random_search import RandomSearch\nclass Mine(RandomSearch): ..."
    Path("mine.py").write_text(source)
    assert "--calm -n 4" in configure("s/scenario.txt --tuner mine.py:Mine").stdout
