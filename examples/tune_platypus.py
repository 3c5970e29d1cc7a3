"""Tune the ε of Platypus's own EpsNSGAII: the best front that has at most 20 points.

Hypervolume alone always favours a finer ε, since an archive then keeps more. So the score says
what a useful front is. Needs `pip install platypus-opt`.
"""

import random

from platypus import DTLZ2, EpsNSGAII

from moea.indicators import hypervolume
from tuning import Real, Space, tune

MOST_POINTS = 20
EVALUATIONS = 300  # small, so that this takes seconds


def front(config, seed):
    random.seed(seed)  # Platypus draws from Python's global generator
    epsilons = [config["f1"], config["f2"]]
    algorithm = EpsNSGAII(DTLZ2(nobjs=2, nvars=3), epsilons, population_size=20)
    algorithm.run(EVALUATIONS)
    return [solution.objectives[:] for solution in algorithm.result]


def score(config, instance, seed):
    points = front(config, seed)
    excess = max(0, len(points) - MOST_POINTS)
    # The box is fixed, or the scores of different runs could not be compared.
    return hypervolume(points, ideal=[0, 0], nadir=[1, 1]) - 0.01 * excess


if __name__ == "__main__":
    space = Space({"f1": Real(0.002, 0.5, log=True), "f2": Real(0.002, 0.5, log=True)})
    result = tune(score, space, budget=80, maximize=True, test_repeats=5, jobs=2)
    print(f"epsilons = [{result.best['f1']:.3g}, {result.best['f2']:.3g}]")
    print(f"score on unseen seeds: {result.test_cost:.3f}")
    print(f"points in one more run: {len(front(result.best, seed=0))}")
