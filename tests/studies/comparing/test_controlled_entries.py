"""Entries whose archive has a control in place of an ε."""

import numpy as np
import pytest

import moea
import studies

SMALL = {"pop_size": 20, "generations": 60}
CONTROL = """
import moea

class Mine(moea.Control):
    def choose_divisions(self, front, size, rng):
        return {}
"""


class Even(moea.Control):
    def __init__(self, divisions):
        self.divisions = divisions

    def choose_divisions(self, front, size, rng):
        return self.divisions


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    def save_nothing(figure, file, **options):
        file.write(b"<svg></svg>")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", save_nothing)


def sample_of(entry, **options):
    return studies.compare("dtlz2", [entry], n_obj=3, runs=1, **SMALL, **options).samples[0]


def front_of(sample, *algorithm, **options):
    problem = moea.get_problem("dtlz2", 3)
    return moea.solve(problem, *algorithm, seed=sample.median.seed, **SMALL, **options).F


@pytest.mark.parametrize(
    ("entry", "size"), [("eps-moea", 20), ("eps-nsga2:control=cogde", 20), ("eps-moea:size=9", 9)]
)
def test_the_options_of_a_sample_repeat_its_run(entry, size):
    sample = sample_of(entry)
    assert sample.options["size"] == size
    assert np.array_equal(front_of(sample, **sample.options), sample.median.F)


def test_an_object_keeps_its_own_size_or_gets_the_populations():
    for given, size in (None, 20), (9, 9):
        sample = sample_of(moea.EpsMoea(size=given))
        assert np.array_equal(front_of(sample, "eps-moea", size=size), sample.median.F)


def test_an_entry_takes_a_control_as_an_object_and_never_the_runs_of_another(tmp_path):
    for divisions in 3, 8:
        sample = sample_of(studies.Entry("eps-moea", {"control": Even(divisions)}), out=tmp_path)
        assert sample.algorithm == f"eps-moea:control={Even(divisions).name}"
        expected = front_of(sample, "eps-moea", control=Even(divisions), size=20)
        assert np.array_equal(sample.median.F, expected)


def test_an_entry_takes_a_control_from_a_file_and_notices_an_edit(tmp_path):
    file = tmp_path / "mine.py"
    for divisions in 3, 12:
        file.write_text(CONTROL.format(divisions))
        sample = sample_of(f"eps-moea:control={file}:Mine", out=tmp_path / "out")
        expected = front_of(sample, "eps-moea", control=Even(divisions), size=20)
        assert np.array_equal(sample.median.F, expected)
