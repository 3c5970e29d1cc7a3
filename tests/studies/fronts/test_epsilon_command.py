import ast
import csv
import json
from pathlib import Path

import numpy as np
import pytest

from moea.indicators import hypervolume
from studies.fronts import read_front
from studies.results.stored import load

X = np.linspace(0, 1, 120)
F = np.column_stack([1e6 * X**2 + 5e4, 0.8 + 0.19 * X]).round(6)


@pytest.fixture(autouse=True)
def front(write):
    rows = (f"plan {i};{a};{b};=A1".replace(".", ",") for i, (a, b) in enumerate(F.tolist()))
    return write("front.csv", "\n".join(["name;cost;reliability;note", *rows]))


def test_the_answer_holds_in_platypus_and_in_the_files(epstune, platypus_keeps):
    done = epstune("epsilon front.csv --size 20 --maximize reliability --out thin --json")
    found = done.json
    rows = platypus_keeps(F, found["absolute_epsilon"], [False, True])
    assert found["objectives"] == ["cost", "reliability"]
    assert found["kept"] == len(rows) and 19 <= len(rows) <= 21
    pasted = done.err.partition("epsilons = ")[2].splitlines()[0]
    assert ast.literal_eval(pasted) == found["absolute_epsilon"]
    thinned = list(csv.reader(Path("thin/thinned.csv").read_text().splitlines()))
    assert thinned[0] == ["name", "cost", "reliability", "note"]
    assert thinned[1:] == [[f"plan {i}", *map(str, F[i].tolist()), "'=A1"] for i in rows]
    assert Path("thin/thinned.png").read_bytes().startswith(b"\x89PNG")
    assert found["archive_epsilon"] == [
        float(f"{value:.2g}") for value in found["absolute_epsilon"]
    ]
    assert read_front("thin/thinned.csv").maximize == (False, True)
    Path("thin/thinned.csv").rename("thin/other.csv")
    assert read_front("thin/other.csv").maximize == (False, False)


def test_fix_holds_an_epsilon(epstune):
    found = epstune("epsilon front.csv --size 10 --maximize 3 --fix cost=2e4 --json").json
    assert found["absolute_epsilon"][0] == 2e4 and found["kept"] == 10


def test_a_forgotten_maximize_is_pointed_out(epstune):
    done = epstune("epsilon front.csv --size 20")
    assert done.code == 0 and "only 1 point" in done.out and "--maximize" in done.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.csv", "cannot read missing.csv"),
        ("front.csv --maximize reliabilty", "did you mean 'reliability'"),
        ("front.csv --maximize name", "not among the objectives"),
        ("front.csv --fix cost", "COLUMN=ε"),
        ("front.csv --fix cost=-1", "positive"),
        ("front.csv --fix cost=1 --fix Cost=2", "'cost' twice"),
        ("front.csv --score 1", "each of the 2 objectives (cost, reliability)"),
        ("front.csv --score 1,0", "positive number"),
        ("front.csv --maximize days of supply", "put the name in quotes"),
        ("front.csv --maximize cost --minimize 2", "both maximised and minimised"),
        ("front.csv --part a", "no sheets or arrays"),
        ("front.csv --feasible 0", "like '<=0'"),
        (".", "none that solve, tune or compare wrote"),
        ("front.csv --plot front.bmp", "must end in"),
        ("front.csv --out front.csv", "would overwrite"),
    ],
)
def test_mistakes(epstune, front, arguments, message):
    before = front.read_bytes()
    done = epstune(f"epsilon {arguments}")
    assert done.code == 2 and message in done.err and front.read_bytes() == before


def test_the_output_begins_with_the_reading(epstune):
    done = epstune("epsilon front.csv --size 10 --maximize 3 --digits 1")
    lines = [line.split()[:3] for line in done.out.splitlines()]
    assert lines[2:4] == [["cost", "minimise", "2"], ["reliability", "maximise", "3"]]


def test_a_score_and_the_table_of_sizes(epstune, platypus_keeps):
    found = epstune("epsilon front.csv --size 30 --maximize 3 --score 1e5,0.013 --json").json
    score, box = found["score"], ((F * [1, -1]).min(axis=0), (F * [1, -1]).max(axis=0))
    assert score["boxes"] == [11, 16] and score["ours"]["kept"] == score["kept"]
    sizes = [choice["kept"] for choice in found["sizes"]]
    assert sizes == pytest.approx([10, 20, 30, 50, 100, 120], rel=0.05)
    for choice in (score, score["ours"], *found["sizes"]):
        rows = platypus_keeps(F, choice["archive_epsilon"], [False, True])
        share = hypervolume(F[rows] * [1, -1], *box) / found["full_hypervolume"]
        assert (choice["kept"], choice["hypervolume_share"]) == (len(rows), pytest.approx(share))


def test_the_line_to_paste_names_its_size(epstune):
    out = epstune("epsilon front.csv --size 30 --maximize 3 --score 1e5,0.013").out
    assert "The ε to paste, for --size 30.\nFor Platypus" in out


def test_too_few_points_are_noted(epstune):
    found = epstune("epsilon front.csv --size 500 --maximize 3 --json").json
    assert found["kept"] == 120 and "coarsest" in " ".join(found["notes"])
    low, high = found["expected_size"]
    assert low < 120 < high and not found["epsilon_tried"]
    assert f"Expect {low:,} to {high:,} points" in found["notes"][-2]


MODEL = """
    from moea import Problem
    def dam(x):
        return 100 * x[0] + 5 * x[1], 50 * x[0] ** 0.5 - x[1]
    problem = Problem(dam, [(0, 1)] * 2, 2, maximize=[False, True], objective_names=["-a", "b c"])
"""


def test_the_folder_of_solve(epstune, write):
    write("dam.py", MODEL)
    solved = epstune("solve dam.py --pop-size 20 --generations 5 --out run --json").json
    released = {key: solved[key] for key in ("objectives", "box")}
    for summary in (solved, released):
        write("run/solve.json", json.dumps(summary))
        for path in ("run", "run/front.csv", "run/solutions.csv"):
            front = read_front(path)
            assert (front.names, front.maximize) == (("-a", "b c"), (False, True))
            assert len(front.F) == solved["size"]
    assert front.F[:, 0] == pytest.approx(front.X @ [100, 5])


def test_the_folder_of_compare(epstune, write, no_report):
    write("dam.py", MODEL)
    options = "--algorithms auto --runs 2 --pop-size 10 --generations 3 --jobs 1 --out run"
    assert epstune(f"compare dam.py {options}").code == 0
    found = epstune("epsilon run --size 5 --json").json
    assert (found["objectives"], found["maximize"]) == (["-a", "b c"], [False, True])
    assert found["points"] == sum(load("run").samples[0].sizes)
    write("run/runs.csv", "seconds,hypervolume\n1,2\n")
    assert "scores, not points" in epstune("epsilon run/runs.csv").err
