"""What `epstune compare` cannot show about `auto`.

python -m benchmarks.optimisers.auto nsga3 --fronts runs/nsga3  # against pymoo's NSGA-III
python -m benchmarks.optimisers.auto parts                      # against itself without a part
python -m benchmarks.optimisers.auto elsewhere                  # on problems unlike the paper's

Each verdict is a rank-sum test at 5% of 10 runs a side, in the box that the two sides' runs span.
"""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from benchmarks.common import print_table
from benchmarks.optimisers import auto_cases
from benchmarks.peers import nsga3
from moea import Control, EpsilonMoea, Problem, get_problem, solve
from moea.controls.auto import AutoRanking, AutoSelection
from moea.controls.base import Selection
from moea.indicators import graded_hypervolume, hypervolume, shared_box
from moea.operators.contributions import spread_directions
from moea.operators.survival import Generation
from moea.problems import BENCHMARKS
from studies.results.statistics import rank_sum, tally

SEEDS = range(101, 111)
#: Where revision 3 failed: a problem, its objectives, the generations, and a failed run's bar.
FAILURES = [
    ("zdt2", 2, 100, 0.33),
    ("zdt6", 2, 100, 0.15),
    ("dtlz4", 3, 100, 0.5),
    ("dtlz4", 5, 100, 0.75),
    ("wfg4", 6, 200, 0.74),
]
OTHERS = "zdt1 zdt3 zdt4 uf1 uf3 uf4 uf8 uf10 re21 re23 re33 re34 re42 re61 cre22 cre31 cre51"

Fronts = Sequence[np.ndarray]


class Variant(Control):
    """`auto` with another selection."""

    def __init__(self, selection: type[AutoSelection]) -> None:
        self.selection = selection

    def start(self, generation: Generation, state: np.ndarray) -> Selection:
        selection = self.selection(generation)
        return Selection(selection.divisions, selection.select)

    def start_ranking(self, generation: Generation) -> AutoRanking:
        return AutoRanking(generation)


class NoBoxes(AutoSelection):
    """ε boxes: the nadir estimate is the worst of all nondominated solutions"""

    def __init__(self, generation: Generation) -> None:
        super().__init__(generation)
        self.estimate = lambda size: size
        self.divisions[:] = 1


class NoMemory(AutoSelection):
    """memory: each generation estimates the nadir point afresh"""

    def select(self, size: int) -> int:
        self.grid.worst[:] = np.nan
        return super().select(size)


class NoRays(AutoSelection):
    """rays: one solution of each nondominated box, trimmed or filled at random"""

    def __init__(self, generation: Generation) -> None:
        super().__init__(generation)
        rng, chosen = np.random.default_rng(1), generation.chosen

        def trim(size: int) -> None:
            holds = self.grid.sieve.verdicts[:size] == 0
            chosen[:] = np.sort(np.argsort(rng.random(size) - holds)[: chosen.size])

        self.trim = trim


class NoInnerRays(AutoSelection):
    """inner rays: all are outer ones"""

    @staticmethod
    def count_rays(n_obj: int, size: int) -> tuple[int, int]:
        return 0, sum(AutoSelection.count_rays(n_obj, size))


class NoOuterRays(AutoSelection):
    """outer rays: all are inner ones"""

    @staticmethod
    def count_rays(n_obj: int, size: int) -> tuple[int, int]:
        return sum(AutoSelection.count_rays(n_obj, size)), 0


class NoCrowding(AutoSelection):
    """crowding of inner rays towards the edges"""

    @staticmethod
    def aim(n_obj: int, inner: int, outer: int) -> np.ndarray:
        return np.hstack([spread_directions(n_obj, count) for count in (inner, outer)])


class Revision3(Control):
    """`auto` as it was: no far ends, and the paper's rule for a small front."""

    def start(self, generation: Generation, state: np.ndarray) -> Selection:
        selection = AutoSelection(generation, keeps_far_ends=False)
        return Selection(selection.divisions, selection.select)


def both_revisions(problem: Problem, generations: int, runs: int) -> np.ndarray:
    """A row of graded hypervolumes for revision 3, and one for the present revision."""

    def volume(algorithm: str | Control, seed: int) -> float:
        front = solve(problem, algorithm, generations=generations, seed=seed).F
        return graded_hypervolume(front, problem.ideal, problem.nadir)

    seeds = range(1001, 1001 + runs)
    return np.array([[volume(each, seed) for seed in seeds] for each in (Revision3(), "auto")])


def compare_revisions() -> None:
    """Print both revisions on the problems where the third failed, and a tally on others."""
    rows = []
    for name, n_obj, generations, bar in FAILURES:
        volumes = both_revisions(get_problem(name, n_obj), generations, 30)
        means = [f"{mean:.3f}" for mean in volumes.clip(0).mean(axis=1)]
        p_value = f"{rank_sum(*volumes).p_value:.1g}"
        failed = map(str, (volumes < bar).sum(axis=1))
        rows.append([f"{name} ({n_obj})", str(generations), *means, p_value, str(bar), *failed])
    header = ["problem (k)", "generations", "revision 3", "revision 4", "p", "bar"]
    print_table([*header, "failed runs, 3", "failed runs, 4"], rows)

    others = [(problem, 250) for problem in benchmarks([3, 5]) if problem.name != "dtlz4"]
    others += [(get_problem(name), 100) for name in OTHERS.split()]
    verdicts = []
    for problem, generations in others:
        old, new = both_revisions(problem, generations, 10)
        verdicts.append(rank_sum(new, old))
        if verdicts[-1].outcome != "tie":
            gain = new.clip(0).mean() - old.clip(0).mean()
            print(f"{verdicts[-1].outcome} on {problem.name} ({problem.n_obj}): {gain:+.4f}")
    print(f"wins/ties/losses on {len(others)} other problems: {tally(verdicts)}")


def fronts(problem: Problem, algorithm: str | EpsilonMoea, size: int = 100) -> Fronts:
    """A front for each seed."""
    return [solve(problem, algorithm, seed=seed, pop_size=size).F for seed in SEEDS]


def contest(pairs: Iterable[tuple[Problem, Fronts, Fronts]]) -> list[str]:
    """The first side's wins, ties and losses, its mean gain in hypervolume, and where it lost."""
    verdicts, gains, lost = [], [], []
    for problem, *sides in pairs:
        box = shared_box([*sides[0], *sides[1]])
        ours, theirs = ([hypervolume(F, *box) for F in side] for side in sides)
        verdicts.append(rank_sum(ours, theirs))
        gains.append(np.mean(ours) - np.mean(theirs))
        if verdicts[-1].outcome == "loss":
            lost.append(f"{problem.name} ({problem.n_obj}) by {-gains[-1]:.1g}")
    return [str(tally(verdicts)), f"{np.mean(gains):+.4f}", ", ".join(lost)]


def benchmarks(objectives: Iterable[int]) -> list[Problem]:
    return [get_problem(name, n_obj) for n_obj in objectives for name in BENCHMARKS]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("study", choices=["nsga3", "parts", "elsewhere", "revision"])
    parser.add_argument("--fronts", type=Path, default="runs/nsga3", help="NSGA-III's, kept here")
    options, columns = parser.parse_args(), ["wins/ties/losses", "mean gain", "loses on"]
    if options.study == "nsga3":
        pairs = (
            (p, fronts(p, "auto"), nsga3.fronts(p.name, p.n_obj, options.fronts))
            for p in benchmarks(range(3, 7))
        )
        print_table(["against", *columns], [["NSGA-III", *contest(pairs)]])
    elif options.study == "revision":
        compare_revisions()
    elif options.study == "parts":
        problems = benchmarks([5]) + auto_cases.reshaped(5)
        whole = [(problem, fronts(problem, "auto")) for problem in problems]
        variants = NoRays, NoBoxes, NoMemory, NoInnerRays, NoOuterRays, NoCrowding
        rows = (
            [v.__doc__, *contest((p, F, fronts(p, EpsilonMoea(Variant(v)))) for p, F in whole)]
            for v in variants
        )
        print_table(["against itself without", *columns], rows)
    else:
        rows = []
        for kind, cases in auto_cases.elsewhere().items():
            whole = [(problem, size, fronts(problem, "auto", size)) for problem, size in cases]
            for peer in ("gde", "cogde"):
                rows.append([kind, peer, *contest((p, F, fronts(p, peer, n)) for p, n, F in whole)])
        print_table(["problems", "against", *columns], rows)


if __name__ == "__main__":
    main()
