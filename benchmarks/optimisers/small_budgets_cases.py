"""The problems on which `frugal`'s first evaluations are reported, and those it is developed on."""

from functools import partial

import numpy as np

from moea import Problem, get_problem

REPORTED = ("re22", "cre23", "re33", "re35", "re37", "zdt2-5", "zdt3-8", "dtlz2-12")
DEVELOPMENT = (
    *("re21", "re23", "re25", "re31", "re32", "re34", "re36", "re42"),
    *("cre21", "cre22", "cre25", "cre32"),
    *("zdt1-4", "zdt1-10", "zdt6-4", "dtlz5-7", "dtlz7-6", "uf1", "wfg4"),
)


def shifted(inner: Problem, n_var: int, X: np.ndarray) -> np.ndarray:
    """A ZDT or DTLZ problem whose distance variables are best at 0.25 to 0.7, each elsewhere."""
    first = inner.n_obj - 1
    optimum = 0.25 + 0.45 * (0.618 * np.arange(1, n_var - first + 1) % 1)
    offsets = X[:, first:] - optimum
    if inner.name in ("dtlz2", "dtlz5"):  # a bowl about 0.5
        distance = 0.5 + 0.5 * offsets / np.maximum(optimum, 1 - optimum)
    else:  # these read only the variables' mean, which is best at 0
        mean = np.abs(offsets).mean(axis=1, keepdims=True)
        distance = np.repeat(mean, inner.n_var - first, axis=1)
    return inner.evaluate(np.hstack([X[:, :first], distance]))


def case(name: str) -> Problem:
    """A built-in problem; or, as in "zdt2-5", a shifted one with so many variables."""
    family, _, size = name.partition("-")
    if not size:
        return get_problem(name)
    n_var = int(size)
    inner = get_problem(family, distance=n_var - 2 if family.startswith("dtlz") else None)
    return Problem(
        partial(shifted, inner, n_var),
        [(0, 1)] * n_var,
        inner.n_obj,
        vectorized=True,
        ideal=inner.ideal,
        nadir=inner.nadir,
    )
