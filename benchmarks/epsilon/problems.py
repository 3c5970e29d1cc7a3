"""The problems on which the ε of `solve` and its range are developed, and those that test them."""

import numpy as np

from moea import Problem, as_problem, get_problem

_DEVELOPMENT = {
    2: "re21 re22 re23 cre21 cre23 zdt1 zdt3 uf2",
    3: "re32 re34 re37 cre31 dtlz2 dtlz7 wfg4",
    4: "re41 re42 dtlz2 wfg5 wfg3",
    5: "cre51 dtlz2 dtlz7 wfg7",
    6: "re61 dtlz2 wfg6",
}


def development() -> dict[str, Problem]:
    """The problems that the rules and the range's factors were chosen on."""
    return {
        f"{name} ({n_obj})": get_problem(name, n_obj)
        for n_obj, names in _DEVELOPMENT.items()
        for name in names.split()
    }


def held_out() -> dict[str, Problem]:
    """Two for each number of objectives, fixed before any ε was found for them."""
    from pymoo.problems import get_problem as from_pymoo

    problems = {
        "kursawe": as_problem(from_pymoo("kursawe")),
        "osy": as_problem(from_pymoo("osy")),
        "viennet": Problem(_viennet, [(-3, 3)] * 2, 3, vectorized=True),
        "c2dtlz2": as_problem(from_pymoo("c2dtlz2", n_var=12, n_obj=3)),
        "convex dtlz2": as_problem(from_pymoo("convex_dtlz2", n_var=10, n_obj=4)),
        "sites": Problem(_sites, [(0, 1)] * 6, 4, vectorized=True),
        "allocation": Problem(_allocation, [(0.01, 1)] * 8, 5, maximize=True, vectorized=True),
        "mw14": as_problem(from_pymoo("mw14", n_var=8, n_obj=5)),
        "ellipsoids": Problem(_ellipsoids, [(-1, 1)] * 8, 6, vectorized=True),
        "inverted sphere": Problem(_inverted_sphere, [(0.01, 1)] * 10, 6, vectorized=True),
    }
    return {f"{name} ({problem.n_obj})": problem for name, problem in problems.items()}


def _viennet(X: np.ndarray) -> np.ndarray:
    x, y = X.T
    square = x**2 + y**2
    second = (3 * x - 2 * y + 4) ** 2 / 8 + (x - y + 1) ** 2 / 27 + 15
    third = 1 / (square + 1) - 1.1 * np.exp(-square)
    return np.column_stack([square / 2 + np.sin(square), second, third])


def _sites(X: np.ndarray) -> np.ndarray:
    """The distances to four sites, each in a unit of its own."""
    sites = np.random.default_rng(1).random((4, 6))
    return np.linalg.norm(X[:, None] - sites, axis=2) * [1, 1e3, 0.01, 40]


def _allocation(X: np.ndarray) -> np.ndarray:
    """Five benefits of a budget that is shared among eight measures, with diminishing returns."""
    effects = np.random.default_rng(2).random((8, 5)) ** 3
    return np.sqrt(X / X.sum(axis=1, keepdims=True)) @ effects * [100, 1, 5, 1e4, 0.1]


def _ellipsoids(X: np.ndarray) -> np.ndarray:
    """Six quadratic costs, each with its own centre and axes."""
    rng = np.random.default_rng(3)
    centres = rng.uniform(-0.7, 0.7, (6, 8))
    axes = np.eye(8) + 0.3 * rng.normal(size=(6, 8, 8))
    return (np.einsum("nmv,mvw->nmw", X[:, None] - centres, axes) ** 2).sum(axis=2)


def _inverted_sphere(X: np.ndarray) -> np.ndarray:
    """A front that bulges towards the ideal point. Four variables set the distance from it."""
    direction = X[:, :6] / np.linalg.norm(X[:, :6], axis=1, keepdims=True)
    return (1 - direction) * (1 + ((X[:, 6:] - 0.4) ** 2).sum(axis=1, keepdims=True))
