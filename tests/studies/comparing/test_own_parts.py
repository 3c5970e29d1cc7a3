"""Users' algorithms, controls and tuners in a study."""

import json
import subprocess
import sys
from dataclasses import dataclass

import platypus
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2

import moea
import studies
from moea.indicators import hypervolume
from tuning.storage.store import Store

SMALL = {"pop_size": 10, "evaluations": 45, "runs": 3, "indicators": "hypervolume"}
PARTS = """
import moea, tuning

BATCH = {batch}

class Sampling(moea.Algorithm):
    def evolve(self, context):
        while True:
            yield context.evaluate(context.sample(BATCH))

class Three(moea.Control):
    def choose_divisions(self, front, size, rng):
        return 3
"""


@dataclass
class Restarts(moea.Algorithm):
    batch: int = 15

    def evolve(self, context):
        self.batch += 1  # must not reach the next run
        while True:
            yield context.evaluate(context.sample(self.batch))


def stored(folder):
    with Store.read(folder) as store:
        return list(store.runs())


def test_objects_run_on_workers_as_alone_and_resume(tmp_path, no_report):
    def entries():
        return ["cogde", Restarts(), Restarts(4), NSGA2(pop_size=10), platypus.NSGAII]

    result = studies.compare("dtlz2", entries(), box="fixed", jobs=2, out=tmp_path, **SMALL)
    assert result.algorithms == ("cogde", "Restarts", "Restarts #2", "NSGA2", "NSGAII")
    for place, sample in enumerate(result.samples):
        run = {"pop_size": 10, "evaluations": 45, "seed": sample.seeds[-1]}
        alone = moea.solve(moea.get_problem("dtlz2"), entries()[place], **run)
        assert sample.values["hypervolume"][-1] == hypervolume(alone.F, [0] * 3, [1] * 3)
    again = studies.compare("dtlz2", entries(), box="fixed", out=tmp_path, **SMALL)
    assert again.rows() == result.rows() == studies.load(tmp_path).rows()
    assert len(stored(tmp_path)) == 15


def test_an_edited_algorithm_is_run_again_and_the_others_are_not(tmp_path, no_report):
    sizes = []
    for batch in (5, 1, 5):
        (tmp_path / "parts.py").write_text(PARTS.format(batch=batch))
        entries = f"gde,{tmp_path}/parts.py:Sampling,{tmp_path}/parts.py:Three:crossover_index=5"
        result = studies.compare("dtlz2", entries, out=tmp_path / "out", **SMALL)
        assert result.algorithms == ("gde", "Sampling", "Three:crossover_index=5")
        sizes.append((max(result.samples[1].sizes) > 1, len(stored(tmp_path / "out"))))
    assert sizes == [(True, 9), (False, 12), (True, 12)]


def test_runs_of_two_revisions_never_share_a_sample(tmp_path, no_report, monkeypatch):
    studies.compare("dtlz2", "gde,cogde", out=tmp_path, **SMALL)
    monkeypatch.setattr(moea.Gde, "revision", 7)
    studies.compare("dtlz2", "gde,cogde", out=tmp_path, **SMALL)
    assert [run.config.get("revision") for run in stored(tmp_path)] == [None] * 6 + [7] * 3
    assert [sample.revision for sample in studies.load(tmp_path).samples] == [7, 1]


def test_the_commands_take_a_file_and_a_name(tmp_path):
    tuner = "\nfrom tuning.tuners.random_search import RandomSearch\nclass Mine(RandomSearch): pass"
    (tmp_path / "parts.py").write_text(PARTS.format(batch=5) + tuner)

    def epstune(line):
        words = [sys.executable, "-m", "studies", *line.split(), "--evaluations=40", "--json"]
        return json.loads(subprocess.check_output(words, cwd=tmp_path))

    solved = epstune("solve dtlz2 -a parts.py:Three --pop-size 4 --mutation-index 5")
    assert (solved["algorithm"], solved["divisions"]) == ("Three", [3, 3, 3])
    tuned = epstune("tune dtlz2 --tuner parts.py:Mine --budget 10 --test-runs 2 --pop-size 4")
    assert (tuned["tuner"], tuned["runs"]) == ("Mine", 10)


def test_a_missing_name_is_explained(tmp_path):
    (tmp_path / "parts.py").write_text(PARTS.format(batch=5))
    for entry, message in ("", "name the algorithm"), (":Samplin", "Did you mean 'Sampling'"):
        with pytest.raises(moea.InputError, match=message):
            studies.compare("dtlz2", f"{tmp_path}/parts.py{entry}")


@pytest.mark.parametrize("name", ["cogde", "frugal"])
def test_progress_is_what_shorter_runs_reach(name, tmp_path, no_report):
    size = {"pop_size": 10, "box": "fixed", "runs": 3, "indicators": "hypervolume"}
    result = studies.compare("re21", name, evaluations=100, out=tmp_path, **size)
    [sample] = result.samples
    assert (
        len(sample.progress) >= 4 and studies.load(tmp_path).samples[0].progress == sample.progress
    )
    for count, volume in sample.progress[-2:]:
        problem = moea.get_problem("re21")
        runs = (
            moea.solve(problem, name, pop_size=10, evaluations=count, seed=s) for s in sample.seeds
        )
        assert volume == sorted(hypervolume(r.F, problem.ideal, problem.nadir) for r in runs)[1]
