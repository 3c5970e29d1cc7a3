"""The fronts that a run would have given if it had been stopped earlier."""

from collections.abc import Iterator

import numpy as np

from moea import Algorithm, Context, Population
from moea.indicators import nondominated
from moea.problems.thresholds import within_thresholds

_STEP = 1.5  # from one checkpoint's evaluations to the next's
_FIRST = 0.01  # of the budget


class Checkpointed(Algorithm):
    """Runs an algorithm, and takes its answer now and then."""

    def __init__(self, algorithm: Algorithm) -> None:
        self._algorithm, self.name = algorithm, algorithm.name
        self._rows: list[np.ndarray] = []

    def check(self, n_obj: int, pop_size: int) -> None:
        self._algorithm.check(n_obj, pop_size)

    def evolve(self, context: Context) -> Iterator[Population]:
        evaluation, generations = context.evaluation, self._algorithm.evolve(context)
        self._rows.append(np.empty((0, 1 + context.n_obj)))
        due = _FIRST * evaluation.budget
        for population in generations if isinstance(generations, Iterator) else ():
            if due <= evaluation.count < evaluation.budget and isinstance(population, Population):
                due = evaluation.count * _STEP
                answer = self._early_answer(population, context)
                F = answer.F[answer.violation == 0]
                F = F[within_thresholds(F, context.problem)]
                self._rows.append(np.insert(F[nondominated(F)], 0, evaluation.count, axis=1))
            yield population

    def finish(self, population: Population, context: Context) -> Population:
        return self._algorithm.finish(population, context)

    def _early_answer(self, population: Population, context: Context) -> Population:
        """`finish`, with the run's grids and random streams left as they were."""
        grids = len(context.grids)
        compiled, generator = context.state.copy(), context.rng.bit_generator.state
        answer = self.finish(population, context)
        del context.grids[grids:]
        context.state[:] = compiled
        context.rng.bit_generator.state = generator
        return answer

    @property
    def table(self) -> np.ndarray:
        """A row a point: the checkpoint's evaluations, then the minimised objectives."""
        return np.concatenate(self._rows)


def fronts_of(table: np.ndarray) -> dict[int, np.ndarray]:
    """Each checkpoint's front, by its evaluations."""
    return {int(count): table[table[:, 0] == count, 1:] for count in np.unique(table[:, 0])}
