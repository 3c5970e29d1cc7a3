"""Ordinal variables: searched as integers, and seen by the user as their values."""

import csv
import json
import pickle
import sys

import numpy as np
import pytest

import moea
import studies
from moea import Categorical, InputError, Optimiser, Ordinal, Problem
from studies.problems.program import program_problem

SIZES = [4, 6, 8, 12.5, 16, 24, 30, 36]  # none of them is its own index


def pipes(x):
    assert set(x[1:]) <= set(SIZES)
    return x[0] + x[1:].sum(), (1 - x[0]) + (100 / x[1:]).sum()


def pipes_by_index(x):
    return pipes(np.array([x[0], *(SIZES[int(i)] for i in x[1:])]))


def ordinal_problem(kind=Ordinal):
    return Problem(pipes, [(0, 1), *[kind(SIZES)] * 3], 2)


@pytest.mark.parametrize("algorithm", ["frugal", "auto", "nsga2", "eps-moea", "moead"])
def test_the_search_is_that_of_an_integer_index(algorithm):
    by_hand = Problem(pipes_by_index, [(0, 1), *[(0, 7)] * 3], 2, integer=[False] + [True] * 3)
    options = {"evaluations": 60, "pop_size": 12, "seed": 3}
    expected = moea.solve(by_hand, algorithm, **options)
    result = moea.solve(ordinal_problem(), algorithm, **options)
    assert np.array_equal(result.F, expected.F)
    assert np.array_equal(result.X[:, 1:], np.take(SIZES, expected.X[:, 1:].astype(int)))
    unordered = moea.solve(ordinal_problem(Categorical), algorithm, **options)
    assert not np.array_equal(unordered.F, expected.F)


def test_ask_and_tell_take_words_and_rounded_numbers():
    thirds = [1 / 3, 2 / 3, 4 / 3]
    optimiser = Optimiser([Ordinal(thirds), Ordinal(["low", "high"])], 2)
    assert {tuple(x) for x in optimiser.ask(6)} == {(t, w) for t in thirds for w in ("low", "high")}
    optimiser = pickle.loads(pickle.dumps(optimiser))
    optimiser.tell([0.666667, "high"], [1, 1])
    assert optimiser.result().X.tolist() == [[2 / 3, "high"]]
    with pytest.raises(InputError, match="x1 in X: 1 is not among"):
        optimiser.tell([1, "high"], [1, 1])


@pytest.mark.parametrize("values", [[], [4, 4.0], ["a", "a"], {4, 6}, "468", 4])
def test_bad_values_are_refused(values):
    with pytest.raises(InputError):
        Ordinal(values)


def test_files_hold_values_and_start_and_resume_a_run(tmp_path):
    options = {"isolate": False, "out": tmp_path / "run"}
    studies.solve(ordinal_problem(), evaluations=16, **options)
    resumed = studies.solve(ordinal_problem(), evaluations=24, **options)
    assert np.array_equal(resumed.X, moea.solve(ordinal_problem(), evaluations=24).X)
    for name in "solutions.csv", "evaluations.csv":
        with open(tmp_path / "run" / name, encoding="utf-8-sig") as file:
            rows = list(csv.DictReader(file))
        assert rows
        for row in rows:
            x = np.array([float(row[f"x{i}"]) for i in range(1, 5)])
            assert pipes(x) == pytest.approx((float(row["f1"]), float(row["f2"])))
    start = tmp_path / "start.csv"
    start.write_text("x1,x2,x3,x4\n0.5,6.0,12.50,4\n")
    started = studies.solve(ordinal_problem(), evaluations=1, initial=start, isolate=False)
    assert started.X.tolist() == [[0.5, 6, 12.5, 4]]
    with pytest.raises(ValueError, match="kinds of variables"):
        studies.solve(ordinal_problem(Categorical), evaluations=24, **options)


@pytest.mark.parametrize("with_template", [False, True])
def test_a_program_gets_the_values(tmp_path, with_template):
    seen = tmp_path / "seen.txt"
    script = tmp_path / "model.py"
    source = "open('in.txt')" if with_template else "sys.stdin"
    script.write_text(
        f"import sys\nfor line in {source}:\n"
        f"    with open({json.dumps(str(seen))}, 'a') as log: log.write(line)\n"
        "    print(line.split()[0], 1, flush=True)\n"
    )
    options = {}
    if with_template:
        (tmp_path / "in.txt.tmpl").write_text("{d} {grade}\n")
        options = {"once_per_design": True, "template": str(tmp_path / "in.txt.tmpl")}
    bounds = "d=4|6.5:ordered,grade=08|09:ordered"
    problem = program_problem(f'"{sys.executable}" "{script}"', bounds, 2, **options)
    assert problem.kinds == {0: Ordinal([4, 6.5]), 1: Ordinal(["08", "09"])}
    moea.solve(problem, evaluations=4)
    assert sorted(seen.read_text().splitlines()) == ["4 08", "4 09", "6.5 08", "6.5 09"]
