"""A compiled stand-in for a problem: cubic radial basis functions through evaluated solutions.

It needs to be right near the front, and only roughly right on the way there. So half of its
centres are nondominated. Each output is fitted on a scale between linear and logarithmic.
A variable is one axis of the unit cube, but a categorical one has an axis for each of its values.
"""

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.spatial.distance import cdist

from moea._kernels.elementary import exp
from moea._kernels.jit import bind, kernel
from moea._kernels.simd import DOUBLES, buffer, floor, load, maximum, minimum, padded, sqrt, store
from moea.algorithms.base import Population
from moea.archives.search import ranges_of
from moea.evaluation.buffers import Evaluation
from moea.indicators import nondominated
from moea.operators.regression import capped_excess, depths_below_floor, unwarp, warp
from moea.problems import Problem

_CENTRES = 300  # nondominated ones; as many others; and half as many infeasible ones
_CANDIDATES = 1500  # for each kind of centre
_MAX_AXES = 150  # each takes two terms of the polynomial, which the centres must determine
_KNEES = (1e4, 1, 0.1, 0.01)  # where a scale turns logarithmic, in ranges of the front
_MIN_FLOOR_POINTS = 5  # so many centres at an output's least value mean that it is cut off there
_RIDGE = 1e-9  # keeps the system solvable when centres nearly coincide, or a variable is constant
_MAX_ITERATIONS = 10_000  # for the depths below a floor
_MAX_EXCESS = 1e150  # an archive squares distances, so predictions must stay below this


class RadialBasis(NamedTuple):
    """A fitted surrogate, as the compiled `_predict` reads it.

    The outputs are the objectives, then the violation. Each is ``least + knee * (exp(y) - 1)``,
    where y is a weighted sum of the basis functions.
    """

    centres: np.ndarray  # a column each, in the unit cube
    weights: np.ndarray  # a row an output: for the centres, 1, each axis, and its square
    scales: np.ndarray  # a row an output: least, knee, and the largest y
    axes: np.ndarray  # a row an axis: see `_axes`
    basis: np.ndarray  # scratch, as long as a row of weights
    lanes: np.ndarray  # scratch


class _Output(NamedTuple):
    """The fit of one objective, or of the violation."""

    weights: np.ndarray
    least: float
    knee: float
    largest: float  # of the warped values

    def predict(self, basis: np.ndarray) -> np.ndarray:
        return self.least + unwarp(basis @ self.weights, self.knee, self.largest)


@kernel
def _predict(
    model: RadialBasis, X: np.ndarray, F: np.ndarray, violation: np.ndarray, start: int
) -> None:
    n_axes, count = model.centres.shape
    basis = model.basis
    for i in range(X.shape[0]):
        for c in range(count):
            basis[c] = 0.0
        basis[count] = 1.0
        for v in range(n_axes):
            axis = model.axes[v]
            x = X[i, int(axis[0])]
            if axis[3]:  # the search reaches half a step past a whole variable's bounds
                x = minimum(maximum(floor(x + 0.5), axis[1]), axis[1] + axis[2])
            u = (x - axis[1]) / axis[2] if axis[2] > 0 else 0.0
            if axis[4] >= 0:
                u = 1.0 if x == axis[4] else 0.0
            row = model.centres[v]
            basis[count + 1 + v] = u
            basis[count + 1 + n_axes + v] = u * u
            for c in range(count):
                basis[c] += (u - row[c]) * (u - row[c])
        for c in range(count):
            basis[c] *= sqrt(basis[c])
        for m in range(F.shape[0] + 1):
            sums = load(model.weights[m], 0) * load(basis, 0)
            for c in range(DOUBLES, count + 1 + 2 * n_axes, DOUBLES):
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

    def __init__(self, problem: Problem, budget: int, surrogate: RadialBasis) -> None:
        super().__init__(problem, budget)
        self._surrogate = surrogate

    def _bind(
        self, X: np.ndarray, F: np.ndarray, violation: np.ndarray, start: int
    ) -> Callable[[], None]:
        return bind(_predict, self._surrogate, X, F, violation, start)


def fit(
    solutions: Population,
    bounds: np.ndarray,
    integer: np.ndarray,
    categorical: Collection[int] = (),
) -> RadialBasis | None:
    """The surrogate of distinct solutions, some of them feasible; None if they give none."""
    axes = _axes(bounds, integer, categorical)
    if len(axes) > _MAX_AXES:
        return None
    variable, lower, span, _, category = axes.T
    X = solutions.X[:, variable.astype(int)]
    U = np.where(category >= 0, category == X, (X - lower) / np.where(span > 0, span, 1.0))
    feasible = np.flatnonzero(solutions.violation == 0)
    infeasible = np.flatnonzero(solutions.violation > 0)
    front = feasible[nondominated(solutions.F[feasible])]
    rows, held_out = _choose_centres(U, front, infeasible)

    held_out_basis = _basis(U[held_out], U[rows])
    outputs = []
    try:
        inverse = _interpolation_inverse(U[rows])
        for values, extent in zip(solutions.F.T, ranges_of(solutions.F[front]), strict=True):
            fits = [_fit_output(inverse, values, rows, knee * extent) for knee in _KNEES]
            errors = [
                np.abs(each.predict(held_out_basis) - values[held_out]).sum() for each in fits
            ]
            outputs.append(fits[np.argmin(errors)])
        knee = np.median(solutions.violation[infeasible]) if len(infeasible) else 1.0
        outputs.append(_fit_output(inverse, solutions.violation, rows, knee))
    except np.linalg.LinAlgError:
        return None

    weights = buffer((len(outputs), padded(len(inverse))))
    weights[:, : len(inverse)] = [output.weights for output in outputs]
    if not np.isfinite(weights).all():
        return None
    return RadialBasis(
        centres=np.ascontiguousarray(U[rows].T),
        weights=weights,
        scales=np.array([(output.least, output.knee, output.largest) for output in outputs]),
        axes=axes,
        basis=buffer((weights.shape[1],)),
        lanes=buffer((DOUBLES,)),
    )


def _axes(bounds: np.ndarray, integer: np.ndarray, categorical: Collection[int]) -> np.ndarray:
    """For each axis: its variable, lower bound, span, 1 if it is whole, and its category or -1."""
    rows = []
    for variable, (lower, upper) in enumerate(bounds.tolist()):
        categories = range(int(upper) + 1) if variable in categorical else [-1]
        rows += [(variable, lower, upper - lower, integer[variable], each) for each in categories]
    return np.array(rows, float)


def _choose_centres(
    U: np.ndarray, front: np.ndarray, infeasible: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Rows that lie far apart, and rows of the front that are left to choose the scales by."""
    rng = np.random.default_rng(0)
    front = rng.permutation(front)[:_CANDIDATES]
    # A run's first solutions are the only ones that cover the whole space.
    others = np.union1d(np.arange(min(_CENTRES, len(U))), rng.permutation(len(U))[:_CANDIDATES])
    held_out = front[1::4]
    rows = np.empty(0, np.intp)
    for group, count in (
        (front, _CENTRES),
        (others, _CENTRES),
        (rng.permutation(infeasible)[:_CANDIDATES], _CENTRES // 2),
    ):
        group = np.setdiff1d(group, held_out)
        distances = cdist(U[group], U[rows], "sqeuclidean").min(axis=1, initial=np.inf)
        for _ in range(count):
            if distances.max(initial=0) < 1e-10:
                break
            rows = np.append(rows, group[distances.argmax()])
            distances = np.minimum(distances, ((U[group] - U[rows[-1]]) ** 2).sum(axis=1))
    return rows, held_out


def _basis(U: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """A row for each of ``U``: its cubed distance to each centre, then the polynomial's terms."""
    return np.column_stack([cdist(U, centres) ** 3, np.ones(len(U)), U, U * U])


def _interpolation_inverse(centres: np.ndarray) -> np.ndarray:
    """The matrix that turns the values at the centres into the weights that interpolate them."""
    basis = _basis(centres, centres)
    polynomial = basis[:, len(centres) :].T
    n_terms = len(polynomial)
    system = np.vstack([basis, np.hstack([polynomial, np.zeros((n_terms, n_terms))])])
    system += np.diag(np.repeat([_RIDGE, -_RIDGE], [len(centres), n_terms]))
    return np.linalg.inv(system)[:, : len(centres)]


def _fit_output(inverse: np.ndarray, values: np.ndarray, rows: np.ndarray, knee: float) -> _Output:
    """Interpolate the ``rows`` of one output, on the scale that ``knee`` sets."""
    # With the excess and the knee within these limits, no warped value overflows.
    excess = np.minimum(capped_excess(values)[rows], _MAX_EXCESS)
    knee = min(max(knee, excess.max() / _MAX_EXCESS, np.finfo(float).tiny), _MAX_EXCESS)
    y = warp(excess, knee)
    floor = np.flatnonzero(y == 0)
    if _MIN_FLOOR_POINTS <= len(floor) < len(y):
        # The interpolant's bending energy is y' inverse y, so this block's root whitens it.
        energy = inverse[np.ix_(floor, floor)]
        energy = (energy + energy.T) / 2 + 1e-8 * energy.diagonal().mean() * np.eye(len(floor))
        root = np.linalg.cholesky(energy)
        whitened = solve_triangular(root, inverse[floor] @ y, lower=True)
        y[floor] = -depths_below_floor(root.T, whitened, _MAX_ITERATIONS)
    return _Output(inverse @ y, values.min(), knee, y.max())
