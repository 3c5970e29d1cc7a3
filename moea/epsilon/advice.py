"""The ε to paste: found on a run's front, then corrected by runs of the optimisers it is for.

A count of boxes on the front tells what an archive would keep of these very points. Another
optimiser finds other points, and often covers less of the front. That shows only by running it,
and the problem's budget is spent, so it runs on a surrogate.
"""

import math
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
from moea.epsilon.surrogate import Surrogate, SurrogateEvaluation, fit
from moea.epsilon.thinning import Thinning, find_epsilon
from moea.errors import InputError
from moea.problems import Problem

Epsilon = tuple[float, ...]

_DIGITS = 2
_FEWEST = 8  # nondominated points to extrapolate from
_LEAST_SOLUTIONS = 200  # for a surrogate
# Nobody runs these optimisers for less than the first. After such a run they get the second.
_SHORT, _USUAL = 5000, 10_000
_POPULATION = 100  # Platypus's default
_RUNS = {EpsMoea: 7, EpsNsga2: 3}  # and so their weights; the second suffers more from a poor fit
_WEIGHTS = tuple(_RUNS.values())
_ROUNDS = 4
_NEAR = 0.07  # of the size's logarithm
_ASTRAY = 0.5  # boxes between a trial's archive and the real front, past which it is void
_MOST_CHANGE = 3.0  # the factor by which a correction may change what ε keeps of the real front


class Advice(NamedTuple):
    """An ε, and what to know about it."""

    epsilon: Epsilon
    notes: tuple[str, ...] = ()


def advise(record: Record, size: int, evaluations: int) -> Advice | None:
    """The ε for an archive of `size`, after a run of so many evaluations."""
    if not len(points := record.front.points):
        return None
    try:
        found = find_epsilon(points, size, digits=_DIGITS, quick=True)
    except InputError:  # more objectives, or larger values, than an archive takes
        return None
    plain = Advice(found.archive_epsilon, epsilon_notes(found, size))
    usable = not found.reason
    if evaluations < _SHORT and (coarser := _extrapolated(points, size, found.archive_epsilon)):
        plain, usable = coarser, True
    made = record.solutions() if usable else None
    if made is None or len(made) < _LEAST_SOLUTIONS:
        return plain
    with np.errstate(all="ignore"):  # a fit that overflows goes astray, and is dropped for that
        surrogate = fit(made, record.bounds, record.integer)
    length = evaluations if evaluations >= _SHORT else _USUAL
    if surrogate and (tried := _Trials(record, surrogate, length).scaled(plain.epsilon, size)):
        return tried
    untried = (
        "The ε fits the front that this run found. No surrogate of the problem was faithful enough "
        "to try it on, so an optimiser that covers less of that front will keep fewer points."
    )
    return Advice(plain.epsilon, (*plain.notes, untried))


def _extrapolated(points: np.ndarray, size: int, counted: Epsilon) -> Advice | None:
    """The ε for half of a sparse front, refined to the size; None if `counted` is no finer.

    An ε that keeps most of the points follows the closest pairs, and a longer run fills far more
    boxes with it. The front's dimension is uncertain, so it is taken halfway to the usual M - 1.
    """
    if not _FEWEST <= len(points) < 2 * size:
        return None
    half = find_epsilon(points, len(points) // 2, digits=_DIGITS, quick=True)
    start, usual = np.array(half.archive_epsilon), points.shape[1] - 1
    dimension = (min(_dimension(BoxGrid(points), start), usual) + usual) / 2
    epsilon = round_values(start * (half.kept / size) ** (1 / dimension), _DIGITS)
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

    def __init__(self, record: Record, surrogate: Surrogate, length: int) -> None:
        self._surrogate, self._length, self._front = surrogate, length, record.front.points
        self._problem = Problem(np.array, record.bounds, record.n_obj, integer=record.integer)

    def scaled(self, epsilon: Epsilon, size: int) -> Advice | None:
        """The ε scaled until the two optimisers straddle the size; None if the surrogate fails."""
        start, grid = np.array(epsilon), BoxGrid(self._front)
        if self._astray(start):
            return None
        tried: dict[Epsilon, list[int]] = {}
        shift, dimension = 0.0, _dimension(grid, start)
        too_fine, too_coarse, reach = -math.inf, math.inf, math.log(_MOST_CHANGE) / dimension

        def misses(epsilon: Epsilon) -> np.ndarray:
            return np.log(np.maximum(tried[epsilon], 0.5) / size)

        while len(tried) < _ROUNDS and epsilon not in tried:
            tried[epsilon] = [
                median_low(len(self._archive(optimiser, epsilon, seed)) for seed in range(runs))
                for optimiser, runs in _RUNS.items()
            ]
            miss = float(np.average(misses(epsilon), weights=_WEIGHTS))
            if abs(miss) < _NEAR:
                break
            too_fine, too_coarse = (shift, too_coarse) if miss > 0 else (too_fine, shift)
            shift = min(max(shift + miss / dimension, -reach), reach)
            if not too_fine < shift < too_coarse and math.isfinite(too_coarse - too_fine):
                shift = (too_fine + too_coarse) / 2
            epsilon = round_values(start * math.exp(shift), _DIGITS)
        best = min(tried, key=lambda each: np.average(misses(each) ** 2, weights=_WEIGHTS))
        if np.abs(misses(best)).min() > math.log(2):
            return None
        note = (
            f"Tried on a surrogate of the problem: in {self._length:,} evaluations, eps-moea keeps "
            f"about {tried[best][0]} points with this ε, and eps-nsga2 {tried[best][1]}."
        )
        if (whole := grid.fill(np.array(best)).size) > 1.3 * size:
            note += f" A run that covers the whole front found here keeps {whole}."
        return Advice(best, (note,))

    def _astray(self, epsilon: np.ndarray) -> bool:
        """Whether runs end off the real front, as when the surrogate has optima of its own."""
        leads = []
        for seed, optimiser in enumerate((EpsMoea, EpsNsga2, EpsMoea)):
            F = self._archive(optimiser, tuple(epsilon), seed)
            sample = F[:: len(F) // 50 + 1]
            lead = [((self._front - point) / epsilon).max(axis=1).min() for point in sample]
            leads.append(abs(np.mean(lead)) if lead else math.inf)
        return not np.median(leads) <= _ASTRAY

    def _archive(self, optimiser: type[Archiving], epsilon: Epsilon, seed: int) -> np.ndarray:
        evaluation = SurrogateEvaluation(self._problem, self._length, self._surrogate)
        generations = optimiser(epsilon).evolve(Context(evaluation, _POPULATION, seed))
        last = next(each for each in generations if evaluation.count >= self._length)
        return last.F[last.violation == 0]


def _dimension(grid: BoxGrid, epsilon: np.ndarray) -> float:
    """The power of 1 / ε with which the front's size grows."""
    fine, coarse = (grid.fill(epsilon * factor).size for factor in (1 / 1.5, 1.5))
    return max(math.log(fine / coarse) / math.log(1.5**2), 1.0)
