"""`eps-moea` and `eps-nsga2` against Platypus's own.

python -m benchmarks.optimisers.archiving quality --runs runs/platypus   # 12 minutes; it resumes
python -m benchmarks.optimisers.archiving spread --runs runs/platypus    # 12 minutes
python -m benchmarks.optimisers.archiving speed
"""

import argparse
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import platypus

from benchmarks.common import machine, print_table
from benchmarks.peers.plain_eps_moea import plain_fronts
from benchmarks.peers.platypus import PEERS, platypus_front, rescaled, tanaka
from moea import Problem, get_problem, solve
from moea.indicators import hypervolume, shared_box

SEEDS, OUR_SEEDS = range(20), range(100)
# Population and evaluations. ε-NSGA-II first restarts after 100 generations.
SIZES = {"eps-moea": (100, 5000), "eps-nsga2": (30, 4000)}
CASES = [
    (get_problem("dtlz2", 3), [0.1] * 3),
    (get_problem("dtlz2", 5), [0.25] * 5),
    (get_problem("dtlz5", 3), [0.02] * 3),
    (get_problem("wfg4", 2), [0.05, 0.1]),
    (rescaled(get_problem("wfg7", 3), [1e-3, -1, 1e4]), [2e-4, 0.4, 6000]),
    (tanaka(), [0.02] * 2),
]


def quality(folder: Path) -> Iterator[list[object]]:
    for name, (size, evaluations) in SIZES.items():
        options = {} if size == 100 else {"population_size": size}
        for problem, epsilon in CASES:
            run = partial(solve, problem, name, absolute_epsilon=epsilon, evaluations=evaluations)
            ours = [run(seed=seed, pop_size=size).F * problem.signs for seed in OUR_SEEDS]
            theirs = [
                platypus_front(problem, name, epsilon, evaluations, s, folder, **options)
                for s in SEEDS
            ]
            box = shared_box(ours + theirs)
            row: list[object] = [name, f"{problem.name} ({problem.n_obj})"]
            for measure, digits in (len, 1), (partial(hypervolume, ideal=box[0], nadir=box[1]), 4):
                a, b = (np.mean(list(map(measure, fronts))) for fronts in (ours, theirs))
                row += [f"{b:.{digits}f}", f"{a / b - 1:+.1%}"]
            yield row


def spread(folder: Path) -> Iterator[list[object]]:
    """`eps-moea` on the case whose hypervolume varies most, with many seeds that are all new."""
    (problem, epsilon), name, evaluations = CASES[4], "eps-moea", SIZES["eps-moea"][1]
    run = partial(solve, problem, name, absolute_epsilon=epsilon, evaluations=evaluations)
    ours = [run(seed=seed).F * problem.signs for seed in range(100, 1100)]
    theirs = [
        platypus_front(problem, name, epsilon, evaluations, seed, folder)
        for seed in range(100, 200)
    ]
    for seed in range(3):
        [repeated] = plain_fronts(problem, epsilon, evaluations, 100 + seed)
        np.testing.assert_allclose(repeated, theirs[seed], rtol=1e-7)
    plain = plain_fronts(problem, epsilon, evaluations, 0, len(ours))
    box = shared_box(ours + theirs)
    for label, fronts in ("Platypus", theirs), ("its plain copy", plain), ("ours", ours):
        volumes = [hypervolume(F, *box) for F in fronts]
        mean, error = np.mean(volumes), np.std(volumes, ddof=1) / np.sqrt(len(volumes))
        yield [
            label,
            len(fronts),
            f"{np.mean(list(map(len, fronts))):.1f}",
            f"{mean:.4f} ± {error:.4f}",
        ]


def line(x: list[float]) -> tuple[float, float]:
    return x[0], 1 - x[0] + x[1] * x[2]


def seconds(run: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def speed() -> Iterator[list[object]]:
    cheap = platypus.Problem(10, 2, function=line)
    cheap.types[:] = platypus.Real(0, 1)
    pairs = {
        "DTLZ2, 3 objectives": (get_problem("dtlz2"), platypus.DTLZ2(3, 12), 0.06),
        "WFG4, 2 objectives": (
            get_problem("wfg4", 2, distance=10, position=1),
            platypus.WFG4(),
            0.03,
        ),
        "a cheap Python function": (Problem(line, [(0, 1)] * 10, 2), cheap, 0.01),
    }
    for name, peer in PEERS.items():
        for label, (problem, theirs, epsilon) in pairs.items():
            a = seconds(
                partial(solve, problem, name, absolute_epsilon=epsilon, evaluations=10_000), 9
            )
            b = seconds(partial(peer(theirs, [epsilon]).run, 10_000), 1)
            yield [name, label, f"{1000 * a:.1f}", f"{1000 * b:,.0f}", f"{b / a:.0f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("study", choices=["quality", "spread", "speed"])
    parser.add_argument("--runs", type=Path, default="runs/platypus", help="Platypus's, kept here")
    options = parser.parse_args()
    if options.study == "speed":
        print(machine())
        print_table(["", "problem", "ours, ms", "Platypus, ms", "times faster"], speed())
    elif options.study == "spread":
        print_table(["", "seeds", "size", "hypervolume"], spread(options.runs))
    else:
        columns = ["Platypus's size", "ours", "Platypus's hypervolume", "ours"]
        print_table(["", "problem", *columns], quality(options.runs))
