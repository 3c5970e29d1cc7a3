"""Points of the benchmarks' Pareto fronts, where these have a closed form."""

import math
from functools import partial
from itertools import combinations

import numpy as np

from moea.problems import uf, zdt
from moea.problems.dtlz import Dtlz
from moea.problems.problem import Problem
from moea.problems.wfg import Wfg

POINTS = 5000  # the most that a front gets
_SCAN = 200_001  # the values of a parameter among which the pieces of a broken front are found
_LEAST_GRID = 5  # with fewer values a side, a grid lies mostly on the boundary


def true_front(problem: Problem) -> np.ndarray | None:
    """Up to 5,000 points of a benchmark's Pareto front, the same at every call.

    None for a user's problem, the engineering problems, DTLZ5 and DTLZ6 beyond three objectives,
    and WFG3 beyond two. The fronts of the last three are more than the curve that their authors
    meant (Ishibuchi, Masuda and Nojima, 2016).
    """
    if type(problem) is Dtlz:
        return _dtlz(problem.number, problem.n_obj)
    if type(problem) is Wfg:
        shape = _wfg(problem.number, problem.n_obj)
        return None if shape is None else shape * 2 * np.arange(1, problem.n_obj + 1)
    # A name proves nothing, as a user's problem may bear it too. ZDT and UF bind their number.
    function = problem.fn
    if not isinstance(function, partial):
        return None
    if (module := getattr(function.func, "__module__", None)) not in (zdt.__name__, uf.__name__):
        return None
    [number] = function.args
    if module == zdt.__name__:
        return _zdt(number) if _is_unchanged(problem, zdt.zdt(f"zdt{number}")) else None
    return _uf(number) if _is_unchanged(problem, uf.uf(f"uf{number}")) else None


def _is_unchanged(problem: Problem, benchmark: Problem) -> bool:
    """Whether a problem with a benchmark's function also has its feasible set and directions."""
    if problem.constraints or problem.equalities or problem.integer.any() or problem.maximize.any():
        return False
    return not problem.rules and np.array_equal(problem.bounds, benchmark.bounds)


def _dtlz(number: int, n_obj: int) -> np.ndarray | None:
    if number == 1:
        return 0.5 * _simplex(n_obj)
    if number <= 4:
        return _sphere(n_obj)
    if number == 7:
        scan = np.linspace(0, 1, _SCAN)
        x = _on_pieces(_cube(n_obj - 1), scan, -scan * (1 + np.sin(3 * np.pi * scan)))
        return np.column_stack([x, 2 * n_obj - (x * (1 + np.sin(3 * np.pi * x))).sum(axis=1)])
    if n_obj > 3:
        return None
    circle = _sphere(2)
    return circle if n_obj == 2 else circle[:, [0, 0, 1]] * [0.5**0.5, 0.5**0.5, 1]


def _wfg(number: int, n_obj: int) -> np.ndarray | None:
    """The front before each objective is stretched."""
    if number >= 4:
        return _sphere(n_obj)
    if number == 3:
        return _simplex(2) if n_obj == 2 else None
    x = _cube(n_obj - 1)
    if number == 1:
        last = 1 - x[:, 0] - np.cos(10 * np.pi * x[:, 0] + np.pi / 2) / (10 * np.pi)
    else:
        scan = np.linspace(0, 1, _SCAN)
        x[:, 0] = _on_pieces(x[:, 0], scan, 1 - scan * np.cos(5 * np.pi * scan) ** 2)
        last = 1 - x[:, 0] * np.cos(5 * np.pi * x[:, 0]) ** 2
    along = np.cumprod(1 - np.cos(x * np.pi / 2), axis=1)
    across = np.column_stack([1 - np.sin(x[:, 1:] * np.pi / 2), np.ones(len(x))])
    return np.unique(np.column_stack([(along * across)[:, ::-1], last]), axis=0)


def _zdt(number: int) -> np.ndarray:
    f = np.linspace(0, 1, POINTS)
    scan = np.linspace(0, 1, _SCAN)
    if number == 3:
        f = _on_pieces(f, scan, 1 - np.sqrt(scan) - scan * np.sin(10 * np.pi * scan))
        return np.column_stack([f, 1 - np.sqrt(f) - f * np.sin(10 * np.pi * f)])
    if number == 6:
        least = (1 - np.exp(-4 * scan) * np.sin(6 * np.pi * scan) ** 6).min()
        f = np.linspace(least, 1, POINTS)
    return np.column_stack([f, 1 - f ** (2 if number in (2, 6) else 0.5)])


def _uf(number: int) -> np.ndarray:
    if number in (8, 10):
        return _sphere(3)
    if number == 9:
        plane = _simplex(3)
        first, second = plane[:, 0], plane[:, 1]
        return plane[(3 * first <= second) | (3 * second <= first)]
    f = np.linspace(0, 1, 21 if number == 5 else POINTS + 1)
    if number == 6:
        f = f[(f == 0) | ((f >= 0.25) & (f <= 0.5)) | (f >= 0.75)]
    elif number != 5:
        f = np.linspace(0, 1, POINTS)
    return np.column_stack([f, 1 - f ** (0.5 if number <= 3 else 2 if number == 4 else 1)])


def _on_pieces(shares: np.ndarray, scan: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """Spread `shares`, from 0 to 1, over the values of `scan` that no smaller value beats."""
    pieces = scan[cost <= np.minimum.accumulate(cost)]
    return np.asarray(pieces[np.rint(shares * (len(pieces) - 1)).astype(int)])


def _cube(dimensions: int) -> np.ndarray:
    """A grid on the unit cube, or random points where a grid would be too coarse."""
    side = int(POINTS ** (1 / dimensions))
    if side < _LEAST_GRID:
        return np.random.default_rng(0).random((POINTS, dimensions))
    axes = np.meshgrid(*[np.linspace(0, 1, side)] * dimensions)
    return np.column_stack([axis.ravel() for axis in axes])


def _simplex(n_obj: int) -> np.ndarray:
    """Das and Dennis's lattice or, where it has no inner point, the corners and random points."""
    steps = 1
    while math.comb(steps + n_obj, n_obj - 1) <= POINTS:
        steps += 1
    if steps < n_obj:
        inner = np.random.default_rng(0).dirichlet(np.ones(n_obj), POINTS - n_obj)
        return np.vstack([np.eye(n_obj), inner])
    bars = np.array(list(combinations(range(steps + n_obj - 1), n_obj - 1)))
    return np.asarray((np.diff(bars, prepend=-1, append=steps + n_obj - 1) - 1) / steps)


def _sphere(n_obj: int) -> np.ndarray:
    directions = _simplex(n_obj)
    return np.asarray(directions / np.linalg.norm(directions, axis=1, keepdims=True))
