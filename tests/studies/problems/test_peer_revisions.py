"""The runs of another library's algorithm are stored under all of its settings, and only those."""

import random
from functools import partial

import numpy as np
import platypus
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population

from moea import as_algorithm
from studies.problems.fingerprint import revision_of


def injected(value):
    solution = platypus.Solution(platypus.ZDT1())
    solution.variables[:] = value
    return platypus.InjectedPopulation([solution])


def borg(value):
    optimization = pytest.importorskip("ema_workbench.em_framework.optimization")
    return optimization.GenerationalBorg(platypus.ZDT1(), [value])


@pytest.mark.filterwarnings("ignore:.*is being deprecated:DeprecationWarning")
@pytest.mark.parametrize(
    "make",
    [
        lambda value: platypus.EpsMOEA(platypus.ZDT1(), [value]),
        lambda value: partial(platypus.EpsMOEA, epsilons=[value]),
        lambda value: platypus.NSGAII(platypus.ZDT1(), generator=injected(value)),
        lambda value: partial(platypus.NSGAII, generator=injected(value)),
        lambda value: partial(platypus.NSGAII, variator=platypus.SBX(value)),
        lambda value: NSGA2(sampling=Population.new(X=np.full((3, 2), value))),
        borg,
    ],
)
def test_a_revision_follows_from_the_settings(make):
    revisions = set()
    for seed in range(4):
        random.seed(seed)
        revisions.add(revision_of(as_algorithm(make(0.1))))
    assert len(revisions) == 1
    assert revision_of(as_algorithm(make(0.2))) not in revisions
