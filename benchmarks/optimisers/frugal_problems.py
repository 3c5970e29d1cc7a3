"""Problems with local fronts, with optima inside the bounds, and of water networks.

The report list was fixed before revision 2 of `frugal` was designed. A problem whose result
changes the design moves to the development list.
"""

import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from moea import Problem, get_problem

INCHES = np.array([4.0, 6, 8, 10, 12, 14, 16, 18, 20, 24, 30, 36])  # the pipes on offer
MIN_PSI = 30


def shifted(name: str, n_var: int) -> Problem:
    """A ZDT problem whose distance variables are best at 0.35, and not on their lower bound."""
    inner = get_problem(name)

    def objectives(X: np.ndarray) -> np.ndarray:
        distances = np.abs(X[:, 1:] - 0.35) / 0.65
        # ZDT takes the mean of its distance variables, so any number of them can stand in.
        filled = np.repeat(distances.mean(axis=1, keepdims=True), inner.n_var - 1, axis=1)
        return inner.assess(np.column_stack([X[:, 0], filled]))[0]

    box = {"ideal": inner.ideal, "nadir": inner.nadir}
    return Problem(objectives, [(0, 1)] * n_var, 2, vectorized=True, **box)


def wfg(number: int, n_var: int, n_obj: int) -> Problem:
    """A WFG problem with four position variables."""
    return get_problem(f"wfg{number}", n_obj, position=4, distance=n_var - 4)


def rastrigin_pair(n_var: int) -> Problem:
    """Two of Rastrigin's functions, with their optima apart."""
    centres = np.random.default_rng(0).uniform(-2, 2, (2, n_var))

    def objectives(X: np.ndarray) -> np.ndarray:
        Z = X[:, None] - centres
        return (Z**2 + 10 - 10 * np.cos(2 * np.pi * Z)).sum(axis=2)

    box = {"ideal": [0, 0], "nadir": objectives(centres).max(axis=0)}
    return Problem(objectives, [(-5, 5)] * n_var, 2, vectorized=True, **box)


def biobj(number: int, n_var: int) -> Problem:
    """The first instance of a function of COCO's bbob-biobj, in the box of its two optima."""
    import cocoex

    suite = cocoex.Suite("bbob-biobj", "instances: 1", f"dimensions: {n_var}")
    pair = suite.get_problem_by_function_dimension_instance(number, n_var, 1)
    parts = [
        cocoex.BareProblem("bbob", int(function), n_var, int(instance))
        for function, instance in re.findall(r"bbob_f(\d+)_i(\d+)", pair.name)
    ]

    def objectives(X: np.ndarray) -> np.ndarray:
        return np.array([[part(x) for part in parts] for x in X])

    ideal = [part.best_value() for part in parts]
    nadir = np.array(pair.largest_fvalues_of_interest)
    return Problem(objectives, [(-5, 5)] * n_var, 2, vectorized=True, ideal=ideal, nadir=nadir)


def pipe_sizing(file: str, ideal: tuple[float, float], nadir: tuple[float, float]) -> Problem:
    """Choose each pipe's size in one of wntr's networks, for its first time step.

    The objectives are the cost and the consumers' mean pressure, negated. Each needs `MIN_PSI`.
    """
    import wntr
    from wntr.epanet.toolkit import ENepanet
    from wntr.epanet.util import EN

    path = str(Path(wntr.__file__).parent / file)
    layout = wntr.network.WaterNetworkModel(path)
    epanet = ENepanet()
    epanet.ENopen(path, os.devnull, "")
    epanet.ENopenH()
    metres = {epanet.ENgetlinkindex(name): pipe.length for name, pipe in layout.pipes()}
    consumers = [epanet.ENgetnodeindex(n) for n, node in layout.junctions() if node.base_demand > 0]

    def simulate(choices: np.ndarray) -> tuple[list[float], list[float]]:
        cost = 0.0
        for link, inches in zip(metres, INCHES[choices.astype(int)].tolist(), strict=True):
            epanet.ENsetlinkvalue(link, EN.DIAMETER, inches)
            cost += 1.1 * metres[link] * inches**1.5
        epanet.ENinitH(10)  # forget the flows of the last design
        epanet.ENrunH()
        epanet.errcodelist.clear()
        pressures = [epanet.ENgetnodevalue(node, EN.PRESSURE) for node in consumers]
        shortfall = sum(max(MIN_PSI - pressure, 0) for pressure in pressures)
        return [cost, -sum(pressures) / len(pressures)], [shortfall]

    bounds = [(0, len(INCHES) - 1)] * len(metres)
    return Problem(simulate, bounds, 2, integer=True, constraints=True, ideal=ideal, nadir=nadir)


DEVELOPMENT: dict[str, Callable[[], Problem]] = {
    "Net3": partial(pipe_sizing, "library/networks/Net3.inp", (1e6, -110), (8e6, -45)),
    "wfg1": partial(wfg, 1, 24, 2),
    "wfg4": partial(wfg, 4, 24, 3),
    "wfg8": partial(wfg, 8, 24, 2),
    "Rastrigin pair": partial(rastrigin_pair, 10),
    "shifted zdt2": partial(shifted, "zdt2", 30),
    "biobj f17": partial(biobj, 17, 10),
}
REPORT: dict[str, Callable[[], Problem]] = {
    "Anytown": partial(
        pipe_sizing, "tests/networks_for_testing/Anytown.inp", (2.5e6, -66), (7.5e6, -63.5)
    ),
    "shifted zdt1": partial(shifted, "zdt1", 40),
    "shifted zdt3": partial(shifted, "zdt3", 20),
    "shifted zdt6": partial(shifted, "zdt6", 10),
    "wfg2": partial(wfg, 2, 20, 2),
    "wfg6": partial(wfg, 6, 20, 3),
    "wfg9": partial(wfg, 9, 20, 2),
    "biobj f2": partial(biobj, 2, 40),  # sphere, separable ellipsoid
    "biobj f10": partial(biobj, 10, 20),  # sphere, Gallagher's 101 peaks
    "biobj f28": partial(biobj, 28, 20),  # two of Rosenbrock's
    "biobj f46": partial(biobj, 46, 10),  # two of Rastrigin's, rotated
    "biobj f51": partial(biobj, 51, 10),  # Schaffer's F7, Schwefel's
}
