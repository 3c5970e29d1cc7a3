"""Check `moead` and `hype-sms` against pymoo, and what the reuse of samples costs.

python -m benchmarks.optimisers.quality
"""

import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.decomposition.pbi import PBI
from pymoo.optimize import minimize

from benchmarks.common import ForPymoo, nominal_hypervolume, print_table
from moea import HypeSms, get_problem, solve
from moea.algorithms import moead
from studies.results.statistics import rank_sum


def against_pymoo(name: str, peer: object) -> list[str]:
    """Mean hypervolumes on DTLZ2 with 3 objectives, over 10 seeds and over pymoo's 3."""
    problem = get_problem("dtlz2", 3)
    ours = [solve(problem, name, seed=seed).F for seed in range(1, 11)]
    theirs = [minimize(ForPymoo(problem), peer, ("n_gen", 500), seed=s).F for s in range(1, 4)]
    a, b = (np.mean([nominal_hypervolume(problem, F) for F in each]) for each in (ours, theirs))
    return [name, f"{a:.4f}", f"{b:.4f}", f"{a / b - 1:+.1%}"]


class FreshSamples(HypeSms):
    reuses_samples = False


def reuse(name: str, n_obj: int) -> list[str]:
    """Mean hypervolumes over 8 seeds, with samples reused and with fresh ones at each step."""
    problem, samples = get_problem(name, n_obj), []
    for algorithm in (HypeSms(), FreshSamples()):
        fronts = (solve(problem, algorithm, seed=seed).F for seed in range(1, 9))
        samples.append([nominal_hypervolume(problem, F) for F in fronts])
    means = (f"{np.mean(sample):.4f}" for sample in samples)
    return [f"{name.upper()}, {n_obj}", *means, f"{rank_sum(*samples).p_value:.2g}"]


if __name__ == "__main__":
    decomposed = MOEAD(moead.weight_vectors(3, 100), 20, PBI(theta=5), prob_neighbor_mating=1)
    print_table(
        ["", "ours", "pymoo's", "difference"],
        (against_pymoo(*pair) for pair in [("moead", decomposed), ("hype-sms", SMSEMOA(100))]),
    )
    print_table(
        ["", "reused", "fresh at each step", "rank-sum p"],
        (reuse(*case) for case in [("dtlz2", 3), ("wfg4", 6)]),
    )
