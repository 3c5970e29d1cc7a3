"""A compiled stand-in for a problem: cubic radial basis functions through evaluated solutions.

It needs to be right near the front, and only roughly right on the way there. So half of its
centres are nondominated. Each output is fitted on a scale between linear and logarithmic.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls
from scipy.spatial.distance import cdist

from moea._kernels.elementary import exp
from moea._kernels.jit import bind, kernel
from moea._kernels.simd import DOUBLES, buffer, floor, load, maximum, minimum, padded, sqrt, store
from moea.algorithms.base import Population
from moea.archives.search import ranges_of
from moea.evaluation.buffers import Evaluation
from moea.indicators import nondominated
from moea.problems import Problem

_CENTRES = 300  # nondominated ones; as many others; and half as many infeasible ones
_CANDIDATES = 1500  # for each kind of centre
_KNEES = (1e4, 1, 0.1, 0.01)  # where a scale turns logarithmic, in ranges of the front
_FLAT = 5  # so many centres at an output's least value mean that it is cut off there
_RIDGE = 1e-9


class Surrogate(NamedTuple):
    """The outputs are the objectives, then the violation: ``least + knee * (exp(y) - 1)``."""

    centres: np.ndarray  # a column each, in the unit cube
    weights: np.ndarray  # a row an output: for the centres, 1, each variable, and its square
    scales: np.ndarray  # a row an output: least, knee, and the largest y
    variables: np.ndarray  # a row a variable: lower bound, span, and 1 if it is whole
    basis: np.ndarray  # scratch, as long as a row of weights
    lanes: np.ndarray  # scratch


@kernel
def _predict(
    model: Surrogate, X: np.ndarray, F: np.ndarray, violation: np.ndarray, start: int
) -> None:
    (n_var, count), basis = model.centres.shape, model.basis
    for i in range(X.shape[0]):
        for c in range(count):
            basis[c] = 0.0
        basis[count] = 1.0
        for v in range(n_var):
            x = floor(X[i, v] + 0.5) if model.variables[v, 2] else X[i, v]
            u, row = (x - model.variables[v, 0]) / model.variables[v, 1], model.centres[v]
            basis[count + 1 + v], basis[count + 1 + n_var + v] = u, u * u
            for c in range(count):
                basis[c] += (u - row[c]) * (u - row[c])
        for c in range(count):
            basis[c] *= sqrt(basis[c])
        for m in range(F.shape[0] + 1):
            sums = load(model.weights[m], 0) * load(basis, 0)
            for c in range(DOUBLES, count + 1 + 2 * n_var, DOUBLES):
                sums = sums + load(model.weights[m], c) * load(basis, c)
            store(model.lanes, 0, sums)
            y = 0.0
            for lane in range(DOUBLES):
                y += model.lanes[lane]
            y = minimum(maximum(y, 0.0), model.scales[m, 2])
            value = model.scales[m, 0] + model.scales[m, 1] * (exp(y) - 1.0)
            if m < F.shape[0]:
                F[m, start + i] = value
            else:
                violation[start + i] = value


class SurrogateEvaluation(Evaluation):
    """A run's evaluations, answered by the surrogate. ``problem`` gives only the variables."""

    def __init__(self, problem: Problem, budget: int, surrogate: Surrogate) -> None:
        super().__init__(problem, budget)
        self._surrogate = surrogate

    def _bind(
        self, X: np.ndarray, F: np.ndarray, violation: np.ndarray, start: int
    ) -> Callable[[], None]:
        return bind(_predict, self._surrogate, X, F, violation, start)


def fit(made: Population, bounds: np.ndarray, integer: np.ndarray) -> Surrogate | None:
    """The surrogate of distinct solutions, some of them feasible; None if they give none."""
    lower, spans = bounds[:, 0], np.ptp(bounds, axis=1)
    spans = np.where(spans > 0, spans, 1.0)
    U = (made.X - lower) / spans
    feasible = np.flatnonzero(made.violation == 0)
    front = feasible[nondominated(made.F[feasible])]
    rows, spare = _choose_centres(U, front, np.flatnonzero(made.violation > 0))

    terms = _terms(U[rows], U[rows])
    tail = terms[:, len(rows) :].T
    system = np.vstack([terms, np.hstack([tail, np.zeros((len(tail), len(tail)))])])
    system += np.diag(np.repeat([_RIDGE, -_RIDGE], [len(rows), len(tail)]))
    checks, outputs = _terms(U[spare], U[rows]), []
    try:
        inverse = np.linalg.inv(system)[:, : len(rows)]
        for values, extent in zip(made.F.T, ranges_of(made.F[front]), strict=True):
            fits = [_fit_output(inverse, values, rows, knee * extent) for knee in _KNEES]
            errors = [np.abs(_values(checks, *each) - values[spare]).sum() for each in fits]
            outputs.append(fits[np.argmin(errors)])
        excess = made.violation[made.violation > 0]
        knee = float(np.median(excess)) if len(excess) else 1.0
        outputs.append(_fit_output(inverse, made.violation, rows, knee))
    except (np.linalg.LinAlgError, RuntimeError):  # the second is nnls's, if it does not converge
        return None

    weights = buffer((len(outputs), padded(len(system))))
    weights[:, : len(system)] = [each for each, _ in outputs]
    return Surrogate(
        np.ascontiguousarray(U[rows].T),
        weights,
        np.array([scale for _, scale in outputs]),
        np.column_stack([lower, spans, integer]),
        buffer((weights.shape[1],)),
        buffer((DOUBLES,)),
    )


def _choose_centres(
    U: np.ndarray, front: np.ndarray, infeasible: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Rows that lie far apart, and rows of the front that are left to choose the scales by."""
    rng = np.random.default_rng(0)
    front = rng.permutation(front)[:_CANDIDATES]
    # A run's first solutions are the only ones that cover the whole space.
    others = np.union1d(np.arange(min(_CENTRES, len(U))), rng.permutation(len(U))[:_CANDIDATES])
    spare, rows = front[1::4], np.empty(0, np.intp)
    for group, count in (
        (front, _CENTRES),
        (others, _CENTRES),
        (rng.permutation(infeasible)[:_CANDIDATES], _CENTRES // 2),
    ):
        group = np.setdiff1d(group, spare)
        distances = cdist(U[group], U[rows], "sqeuclidean").min(axis=1, initial=np.inf)
        for _ in range(count):
            if distances.max(initial=0) < 1e-10:
                break
            rows = np.append(rows, group[distances.argmax()])
            distances = np.minimum(distances, ((U[group] - U[rows[-1]]) ** 2).sum(axis=1))
    return rows, spare


def _terms(U: np.ndarray, centres: np.ndarray) -> np.ndarray:
    return np.column_stack([cdist(U, centres) ** 3, np.ones(len(U)), U, U * U])


def _fit_output(
    inverse: np.ndarray, values: np.ndarray, rows: np.ndarray, knee: float
) -> tuple[np.ndarray, tuple[float, float, float]]:
    """One output's weights and scale.

    A violation is 0 all over the feasible region, and a smooth fit would blur that region's edge.
    So such values count as "0 or less", and get those that bend the fit least.
    """
    least = values.min()
    y = np.log1p((values[rows] - least) / knee)
    flat = np.flatnonzero(y == 0)
    if _FLAT <= len(flat) < len(y):
        energy = inverse[np.ix_(flat, flat)]
        energy = (energy + energy.T) / 2 + 1e-8 * energy.diagonal().mean() * np.eye(len(flat))
        root = np.linalg.cholesky(energy)
        slopes = solve_triangular(root, inverse[flat] @ y, lower=True)
        y[flat] = -nnls(root.T, slopes, maxiter=10_000)[0]
    return inverse @ y, (least, knee, y.max())


def _values(
    terms: np.ndarray, weights: np.ndarray, scale: tuple[float, float, float]
) -> np.ndarray:
    least, knee, most = scale
    return least + knee * np.expm1(np.clip(terms @ weights, 0, most))
