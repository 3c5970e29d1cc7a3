"""The ε that a run advises: found on its front, then corrected by trials of other optimisers.

A count of boxes on the front tells what an archive would keep of these very points. Another
optimiser finds other points, and often covers less of the front. That shows only by running it,
and the problem's budget is spent, so it runs on a surrogate.
"""

import math
from collections.abc import Collection
from functools import partial
from statistics import median_low
from typing import NamedTuple

import numpy as np

from moea.algorithms.archiving import Archiving
from moea.algorithms.base import Context
from moea.algorithms.eps_moea import EpsMoea
from moea.algorithms.eps_nsga2 import EpsNsga2
from moea.archives.epsilon_box import BoxGrid
from moea.archives.outliers import is_outlier
from moea.epsilon.expectation import Expectation, FrontSample, from_trials
from moea.epsilon.record import Record
from moea.epsilon.rounding import round_values
from moea.epsilon.scaling import Epsilon, SizeScaling, rescale, size_error
from moea.epsilon.surrogate import RadialBasis, SurrogateEvaluation, fit
from moea.epsilon.thinning import Thinning, find_epsilon
from moea.errors import InputError
from moea.operators.regression import repeatable_arithmetic
from moea.problems import Problem
from moea.problems.variables import Categorical

_DIGITS = 2  # significant ones, so that the ε is easy to copy
_MIN_FRONT_POINTS = 8  # to extrapolate from
_MIN_SOLUTIONS = 200  # to fit a surrogate to
_MIN_TRIAL_EVALUATIONS = 5000  # users rarely run ε-MOEA or ε-NSGA-II for less
_USUAL_TRIAL_EVALUATIONS = 10_000  # the length of a trial, after a run that was shorter than that
_POPULATION = 100  # Platypus's default
# The runs of each optimiser, which are also its weight. ε-NSGA-II suffers more from a poor fit.
_RUNS = {EpsMoea: 7, EpsNsga2: 3}
_WEIGHTS = tuple(_RUNS.values())
_MAX_EXCESS = 1.1  # of the projected size over the wanted one
_COARSENING_STEP = 1.03
_MAX_COARSENING = 3.0  # an archive of a point or two may never shrink to its size
_MAX_ROUNDS = 4  # of trials, each with another ε
_TOLERANCE = 0.07  # of the size's logarithm
_MAX_BOXES_OFF_FRONT = 1.0  # a trial's archive that lies further from the real front is void
_MAX_SIZE_CHANGE = 3.0  # the factor by which a correction may change what ε keeps of the real front


class Advice(NamedTuple):
    """An ε, and what to know about it."""

    epsilon: Epsilon
    notes: tuple[str, ...] = ()
    expectation: Expectation | None = None  # advice that an earlier version pickled has none


@repeatable_arithmetic()
def advise(
    record: Record,
    size: int,
    evaluations: int,
    front_size: int | None = None,
    categorical: Collection[int] = (),
) -> Advice | None:
    """The ε for an archive of `size`, after a run that returned `front_size` of its evaluations.

    `categorical` has the indices of the variables whose values have no order.
    """
    if not len(points := record.front.points):
        return None
    try:
        found = find_epsilon(points, size, digits=_DIGITS, quick=True)
    except InputError:  # more objectives, or larger values, than an archive takes
        return None
    far = is_outlier(points)
    sample = FrontSample(points[~far])
    epsilon, notes = found.archive_epsilon, epsilon_notes(found, size)
    has_size = not found.reason
    short_run = evaluations < _MIN_TRIAL_EVALUATIONS
    extrapolated = _extrapolated(points, size, epsilon) if short_run else None
    if extrapolated:
        epsilon, notes, has_size = extrapolated.epsilon, extrapolated.notes, True
    if has_size and (coarser := _allowing_for_gaps(sample, epsilon, size)) != epsilon:
        epsilon = coarser
        notes = (
            f"The ε is uncertain: {len(points)} nondominated points leave gaps that another run "
            f"will fill, so it is coarser than the one that keeps {size} of them.",
        )
    if notes and front_size is not None and front_size < len(points):
        notes += (
            "That counts the nondominated points among all evaluations, of which the run's front "
            f"keeps only {front_size}.",
        )

    solutions = record.solutions()
    if record.limits is not None:
        why = "a surrogate knows nothing of the thresholds"
        notes += (
            "The ε is for the part of the front within the thresholds. Give another optimiser "
            "the thresholds as constraints, or it will keep more.",
        )
    elif not has_size:
        why = f"no ε keeps {size} of the points that were found"
    elif far.any():
        why = "a smooth surrogate cannot follow the jump to a penalty or far outlier"
    elif solutions is None:
        why = record.why_no_solutions(evaluations)
    elif len(solutions) < _MIN_SOLUTIONS:
        why = f"a surrogate needs {_MIN_SOLUTIONS} distinct solutions, and has {len(solutions)}"
    else:
        why = "no surrogate of the problem was faithful enough"
        length = _USUAL_TRIAL_EVALUATIONS if short_run else evaluations
        surrogate = fit(solutions, record.bounds, record.integer, categorical)
        trials = surrogate and _Trials(record, surrogate, length, categorical)
        if trials and (tried := trials.corrected(epsilon, size)):
            return tried
    expectation = sample.untried(epsilon, why, size if extrapolated else None)
    return Advice(epsilon, (*notes, *expectation.notes()), expectation)


def _allowing_for_gaps(sample: FrontSample, epsilon: Epsilon, size: int) -> Epsilon:
    """The ε, made coarser until a run that fills the sample's gaps would not exceed the size."""
    start, factor = np.array(epsilon), 1.0
    while sample.projected_size(epsilon) > _MAX_EXCESS * size and factor < _MAX_COARSENING:
        factor *= _COARSENING_STEP
        epsilon = round_values(start * factor, _DIGITS)
    return epsilon


def _extrapolated(points: np.ndarray, size: int, counted: Epsilon) -> Advice | None:
    """The ε for half of a sparse front, refined to the size; None if `counted` is no finer.

    An ε that keeps most of so few points is decided by the closest ones, which makes it too fine
    for a longer run. The front's dimension is uncertain, so it is taken halfway to the usual M - 1.
    """
    if not _MIN_FRONT_POINTS <= len(points) < 2 * size:
        return None
    half = find_epsilon(points, len(points) // 2, digits=_DIGITS, quick=True)
    start = np.array(half.archive_epsilon)
    usual = points.shape[1] - 1
    dimension = (min(_dimension(BoxGrid(points), start), usual) + usual) / 2
    epsilon = round_values(rescale(start, half.kept / size, dimension), _DIGITS)
    if np.log(np.divide(epsilon, counted)).mean() <= 0:
        return None
    note = (
        f"The ε is uncertain: {len(points)} nondominated points are too few to tell one for a size "
        f"of {size}. They support a size of about {half.supported_size}, and this ε is "
        "extrapolated."
    )
    return Advice(epsilon, (note,))


def epsilon_notes(found: Thinning, size: int) -> tuple[str, ...]:
    """The doubts about an ε that was found for `size`, as sentences."""
    missed = (
        found.reason and f"The ε keeps {found.kept}, not {size}, of the points: {found.reason}."
    )
    sparse = found.caution and f"The ε is uncertain: {found.caution}."
    return tuple(filter(None, (missed, sparse)))


class _Trials:
    """Runs of both optimisers on a surrogate, each of `length` evaluations."""

    def __init__(
        self, record: Record, surrogate: RadialBasis, length: int, categorical: Collection[int] = ()
    ) -> None:
        self._surrogate = surrogate
        self._length = length
        self._front = record.front.points
        bounds = [
            Categorical(range(int(high) + 1)) if variable in categorical else (low, high)
            for variable, (low, high) in enumerate(record.bounds)
        ]
        self._problem = Problem(np.array, bounds, record.n_obj, integer=record.integer)

    def corrected(self, epsilon: Epsilon, size: int) -> Advice | None:
        """The ε scaled until the two optimisers straddle the size; None if the surrogate fails."""
        start = np.array(epsilon)
        if self._misses_front(start):
            return None
        grid = BoxGrid(self._front)
        dimension = _dimension(grid, start)
        reach = math.log(_MAX_SIZE_CHANGE) / dimension
        rounding = partial(round_values, digits=_DIGITS)
        scaling = SizeScaling(start, size, rounding, dimension, log_limits=(-reach, reach))
        tried: dict[Epsilon, list[int]] = {}  # the median size that each optimiser kept
        sizes: dict[Epsilon, list[list[int]]] = {}  # those of all its runs

        def errors(epsilon: Epsilon) -> np.ndarray:
            return np.array([size_error(kept, size) for kept in tried[epsilon]])

        while len(tried) < _MAX_ROUNDS and (epsilon := scaling.propose()) not in tried:
            sizes[epsilon] = [
                [len(self._archive(optimiser, epsilon, seed)) for seed in range(runs)]
                for optimiser, runs in _RUNS.items()
            ]
            tried[epsilon] = [median_low(each) for each in sizes[epsilon]]
            geometric_mean = size * math.exp(np.average(errors(epsilon), weights=_WEIGHTS))
            scaling.tell(geometric_mean)
            if scaling.within(_TOLERANCE):
                break
        best = min(tried, key=lambda each: np.average(errors(each) ** 2, weights=_WEIGHTS))
        if np.abs(errors(best)).min() > math.log(2):
            return None
        note = (
            f"Tried on a surrogate of the problem: in {self._length:,} evaluations, eps-moea keeps "
            f"about {tried[best][0]} points with this ε, and eps-nsga2 {tried[best][1]}."
        )
        if (whole := grid.fill(np.array(best)).size) > 1.3 * size:
            note += f" Of all the nondominated points that this run evaluated, it keeps {whole}."
        expectation = from_trials([kept for each in sizes[best] for kept in each])
        return Advice(best, (note, *expectation.notes()), expectation)

    def _misses_front(self, epsilon: np.ndarray) -> bool:
        """Whether runs end off the real front, as when the surrogate has optima of its own."""
        distances = []
        for seed, optimiser in enumerate((EpsMoea, EpsNsga2, EpsMoea)):
            F = self._archive(optimiser, tuple(epsilon), seed)
            sample = F[:: len(F) // 50 + 1]
            # The additive ε indicator of the real front over each point, in boxes. It is
            # positive ahead of that front and negative behind it, and both are errors.
            ahead = [((self._front - point) / epsilon).max(axis=1).min() for point in sample]
            distances.append(np.abs(ahead).mean() if ahead else math.inf)
        return not np.median(distances) <= _MAX_BOXES_OFF_FRONT

    def _archive(self, optimiser: type[Archiving], epsilon: Epsilon, seed: int) -> np.ndarray:
        evaluation = SurrogateEvaluation(self._problem, self._length, self._surrogate)
        generations = optimiser(epsilon).evolve(Context(evaluation, _POPULATION, seed))
        last = next(each for each in generations if evaluation.count >= self._length)
        return last.F[last.violation == 0]


def _dimension(grid: BoxGrid, epsilon: np.ndarray) -> float:
    """The power of 1 / ε with which the front's size grows."""
    fine, coarse = (grid.fill(epsilon * factor).size for factor in (1 / 1.5, 1.5))
    return max(math.log(fine / coarse) / math.log(1.5**2), 1.0)
