"""The ε that a run advises: found on its front, then corrected by trials of other optimisers.

A count of boxes on the front tells what an archive would keep of these very points. Another
optimiser finds other points, and often covers less of the front. That shows only by running it,
and the problem's budget is spent, so it runs on a surrogate.
"""

import math
from functools import partial
from statistics import median_low
from typing import NamedTuple

import numpy as np

from moea.algorithms.archiving import Archiving
from moea.algorithms.base import Context
from moea.algorithms.eps_moea import EpsMoea
from moea.algorithms.eps_nsga2 import EpsNsga2
from moea.archives.epsilon_box import BoxGrid
from moea.epsilon.record import Record
from moea.epsilon.rounding import round_values
from moea.epsilon.scaling import Epsilon, SizeScaling, rescale, size_error
from moea.epsilon.surrogate import RadialBasis, SurrogateEvaluation, fit
from moea.epsilon.thinning import Thinning, find_epsilon
from moea.errors import InputError
from moea.operators.regression import repeatable_arithmetic
from moea.problems import Problem

_DIGITS = 2  # significant ones, so that the ε is easy to copy
_MIN_FRONT_POINTS = 8  # to extrapolate from
_MIN_SOLUTIONS = 200  # to fit a surrogate to
_MIN_TRIAL_EVALUATIONS = 5000  # users rarely run ε-MOEA or ε-NSGA-II for less
_USUAL_TRIAL_EVALUATIONS = 10_000  # the length of a trial, after a run that was shorter than that
_POPULATION = 100  # Platypus's default
# The runs of each optimiser, which are also its weight. ε-NSGA-II suffers more from a poor fit.
_RUNS = {EpsMoea: 7, EpsNsga2: 3}
_WEIGHTS = tuple(_RUNS.values())
_MAX_ROUNDS = 4  # of trials, each with another ε
_TOLERANCE = 0.07  # of the size's logarithm
_MAX_BOXES_OFF_FRONT = 0.5  # a trial's archive that lies further from the real front is void
_MAX_SIZE_CHANGE = 3.0  # the factor by which a correction may change what ε keeps of the real front


class Advice(NamedTuple):
    """An ε, and what to know about it."""

    epsilon: Epsilon
    notes: tuple[str, ...] = ()


@repeatable_arithmetic()
def advise(
    record: Record, size: int, evaluations: int, front_size: int | None = None
) -> Advice | None:
    """The ε for an archive of `size`, after a run that returned `front_size` of its evaluations."""
    if not len(points := record.front.points):
        return None
    try:
        found = find_epsilon(points, size, digits=_DIGITS, quick=True)
    except InputError:  # more objectives, or larger values, than an archive takes
        return None
    advice = Advice(found.archive_epsilon, epsilon_notes(found, size))
    has_size = not found.reason
    short_run = evaluations < _MIN_TRIAL_EVALUATIONS
    if short_run and (coarser := _extrapolated(points, size, found.archive_epsilon)):
        advice = coarser
        has_size = True
    if advice.notes and front_size is not None and front_size < len(points):
        why_more = (
            "That counts the nondominated points among all evaluations, of which the run's front "
            f"keeps only {front_size}."
        )
        advice = Advice(advice.epsilon, (*advice.notes, why_more))
    if record.limits is not None:
        region = (
            "The ε is for the part of the front within the thresholds, and was not tried in "
            "another optimiser. Give that one the thresholds as constraints, or it will keep more."
        )
        return Advice(advice.epsilon, (*advice.notes, region))
    solutions = record.solutions() if has_size else None
    if solutions is None or len(solutions) < _MIN_SOLUTIONS:
        return advice
    if surrogate := fit(solutions, record.bounds, record.integer):
        length = _USUAL_TRIAL_EVALUATIONS if short_run else evaluations
        if tried := _Trials(record, surrogate, length).corrected(advice.epsilon, size):
            return tried
    untried = (
        "The ε fits the front that this run found. No surrogate of the problem was faithful enough "
        "to try it on, so an optimiser that covers less of that front will keep fewer points."
    )
    return Advice(advice.epsilon, (*advice.notes, untried))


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

    def __init__(self, record: Record, surrogate: RadialBasis, length: int) -> None:
        self._surrogate = surrogate
        self._length = length
        self._front = record.front.points
        self._problem = Problem(np.array, record.bounds, record.n_obj, integer=record.integer)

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
        tried: dict[Epsilon, list[int]] = {}  # the size that each optimiser kept

        def errors(epsilon: Epsilon) -> np.ndarray:
            return np.array([size_error(kept, size) for kept in tried[epsilon]])

        while len(tried) < _MAX_ROUNDS and (epsilon := scaling.propose()) not in tried:
            tried[epsilon] = [
                median_low(len(self._archive(optimiser, epsilon, seed)) for seed in range(runs))
                for optimiser, runs in _RUNS.items()
            ]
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
        return Advice(best, (note,))

    def _misses_front(self, epsilon: np.ndarray) -> bool:
        """Whether runs end off the real front, as when the surrogate has optima of its own."""
        distances = []
        for seed, optimiser in enumerate((EpsMoea, EpsNsga2, EpsMoea)):
            F = self._archive(optimiser, tuple(epsilon), seed)
            sample = F[:: len(F) // 50 + 1]
            # The additive ε indicator of the real front over each point, in boxes.
            ahead = [((self._front - point) / epsilon).max(axis=1).min() for point in sample]
            distances.append(abs(np.mean(ahead)) if ahead else math.inf)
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
