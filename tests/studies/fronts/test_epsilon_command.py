import ast
import csv
from pathlib import Path

import numpy as np
import pytest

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
        ("front.csv --plot front.bmp", "must end in"),
        ("front.csv --out front.csv", "would overwrite"),
    ],
)
def test_mistakes(epstune, front, arguments, message):
    before = front.read_bytes()
    done = epstune(f"epsilon {arguments}")
    assert done.code == 2 and message in done.err and front.read_bytes() == before
