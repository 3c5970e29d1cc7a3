"""What an algorithm is, what `solve` gives it, and what it gives back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from moea._kernels.rng import new_state
from moea.errors import InputError
from moea.evaluation.buffers import Evaluation
from moea.evaluation.samples import Samples
from moea.options import Configurable


@dataclass(frozen=True, eq=False)
class Population:
    """Solutions, a row each. ``a + b`` joins two populations, and ``a[rows]`` takes some rows.

    Attributes:
        X: The variables.
        F: The objectives, all minimised: a maximised one is negated.
        violation: 0 for a feasible solution, and infinite for one whose evaluation failed or
            would have exceeded the budget.
    """

    X: np.ndarray
    F: np.ndarray
    violation: np.ndarray

    def __len__(self) -> int:
        return len(self.violation)

    def __getitem__(self, rows: Any) -> "Population":
        rows = [rows] if isinstance(rows, int | np.integer) else rows
        return Population(self.X[rows], self.F[rows], self.violation[rows])

    def __add__(self, other: "Population") -> "Population":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Population(*map(np.concatenate, pairs))

    @staticmethod
    def joined(parts: "Sequence[Population]") -> "Population":
        """One or more populations as one."""
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return Population(*map(np.concatenate, columns))

    def ranks(self) -> np.ndarray:
        """Each solution's nondominated front, from 0. Infeasible ones follow, by violation."""
        import moocore

        ranks = np.unique(self.violation, return_inverse=True)[1]
        if (feasible := self.violation == 0).any():
            fronts = np.unique(moocore.pareto_rank(self.F[feasible]), return_inverse=True)[1]
            ranks += fronts.max()
            ranks[feasible] = fronts
        return ranks


class Context:
    """One run, as its algorithm sees it.

    Attributes:
        bounds: A row (low, high) for each variable. Search all as real numbers: integers are
            rounded for the problem, and a solution that breaks one of its rules is repaired.
        n_obj: The number of objectives.
        pop_size: The size of population that the user asked for.
        size: The number of solutions that the user wants in the end.
        problem: The `Problem`.
        reserves: Rows of solutions, under any name, that the algorithm keeps without yielding
            them and may yield later. A long run keeps their constraint values and further outputs.
    """

    samples: Samples | None = None  # set by an algorithm whose answer is the means of repeats

    def __init__(self, evaluation: Evaluation, pop_size: int, seed: int, size: int = 100) -> None:
        self.evaluation, self.pop_size, self.seed = evaluation, pop_size, seed
        self.problem, self.n_obj = evaluation.problem, evaluation.n_obj
        self.bounds, self.decode = evaluation.bounds, evaluation.decode
        self.size = size
        self.took_initial = False
        self.reserves: dict[str, np.ndarray] = {}
        self._initial = Population(
            np.empty((0, len(self.bounds))), np.empty((0, self.n_obj)), np.empty(0)
        )
        self.state = new_state(seed)  # the random stream of compiled code
        self._entropy = int(self.state[0])
        self.generation = 0
        self.grids: list[tuple[int, int, bytes]] = []
        self.ranges = np.ones(self.n_obj).tobytes()
        self.absolute_epsilon: np.ndarray | None = None  # set by an algorithm whose ε is fixed

    @property
    def initial(self) -> Population:
        """The user's starting points, evaluated, with the ``pop_size`` best first; often none.

        If an algorithm never looks at them, they are added to its answer.
        """
        self.took_initial = True
        return self._initial

    @initial.setter
    def initial(self, points: Population) -> None:
        self._initial = points

    @cached_property
    def rng(self) -> np.random.Generator:
        """The run's random numbers. Draw from no other source, so that the seed fixes the run."""
        return np.random.default_rng([self._entropy, 0])

    def sample(self, count: int) -> np.ndarray:
        """``count`` solutions drawn uniformly within the bounds, or by the problem's rules."""
        if self.problem.rules:
            return self.problem.rules.sample(count, self.rng)
        lower, upper = self.bounds.T
        return np.minimum(lower + self.rng.random((count, len(lower))) * (upper - lower), upper)

    def evaluate(self, X: ArrayLike) -> Population:
        """Evaluate the rows of ``X``, clipped to the bounds. Workers share them."""
        points = self.clipped(X, "evaluate takes")
        F, violation = np.zeros((self.n_obj, len(points))), np.zeros(len(points))
        self.evaluation.bind(points, F, violation, 0)()
        return Population(points, F.T, violation)

    def clipped(self, X: ArrayLike, rule: str) -> np.ndarray:
        """A copy of an algorithm's solutions within the bounds. An error begins with ``rule``."""
        points = np.array(X, dtype=float, ndmin=2)
        if points.shape[1:] != (len(self.bounds),) or np.isnan(points).any():
            raise InputError(f"{rule} rows of {len(self.bounds)} numbers, got {points!r:.200}")
        return np.ascontiguousarray(points.clip(*self.bounds.T))

    def start(self, X: np.ndarray, F: np.ndarray, violation: np.ndarray) -> Population:
        """Fill the first ``pop_size`` places of buffers, and return a lasting view of those.

        They get the `initial` points, then random ones. This is for compiled algorithms: ``F`` has
        a column a solution.
        """
        size, given = self.pop_size, self.initial[: self.pop_size]
        known = len(given)
        X[:known], F[:, :known], violation[:known] = given.X, given.F.T, given.violation
        if known < size:
            X[known:size] = self.sample(size - known)
            self.evaluation.bind(X[known:size], F, violation, known)()
        return Population(X[:size], F[:, :size].T, violation[:size])

    def record_grid(self, divisions: np.ndarray, boxes: int, ranges: np.ndarray) -> None:
        """Note this generation's grid for the result: it cut ``ranges`` into ``divisions``.

        Both are arrays of floats. ``boxes`` is how many boxes were occupied.
        """
        self.grids.append((self.generation, boxes, divisions.tobytes()))
        self.ranges = ranges.tobytes()


class Proposer(Protocol):
    """A search that proposes solutions while earlier ones are still being evaluated.

    Attributes:
        generation_size: So many results make a generation, for the callback and the history.
    """

    generation_size: int

    def ask(self, count: int) -> np.ndarray:
        """New solutions, a row each: about ``count``, or none if it must wait or has no more.

        Extra rows are kept for later, and it is asked again if there are too few.
        """

    def tell(self, evaluated: Population) -> None:
        """Take results. They come in any order or never, and for solutions not proposed too."""

    def population(self) -> Population:
        """The best solutions so far, as `Algorithm.evolve` would yield them."""


class Algorithm(Configurable):
    """An optimiser. Override `evolve`. If the subclass is a dataclass, its fields are options."""

    def evolve(self, context: Context) -> Iterator[Population]:
        """Yield the population after each generation. `solve` ends the run when it is time."""
        raise InputError(f"{self.name} must define evolve(self, context)")

    def proposer(self, context: Context) -> Proposer:
        """Optional: the same search by ask and tell, so that a run can be asynchronous."""
        raise NotImplementedError

    def finish(self, population: Population, context: Context) -> Population:
        """The answer, from the population last yielded. Its feasible nondominated rows count."""
        return population


def has_proposer(algorithm: Algorithm) -> bool:
    """Whether it defines `proposer`. One that is inherited does not describe a new `evolve`."""
    for kind in type(algorithm).__mro__:
        if callable(vars(kind).get("proposer")):
            return kind is not Algorithm
        if "evolve" in vars(kind):
            break
    return False
