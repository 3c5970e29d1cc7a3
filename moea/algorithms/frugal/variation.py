"""Eight ways to make a child by a step in some of a parent's variables, and the jump."""

import numpy as np

from moea.algorithms.frugal.cube import Cube

SBX_FAR = 0  # simulated binary crossover with a mate from anywhere
SBX_NEAR = 1  # the same with a neighbour
DE_FAR = 2  # differential evolution with two mates from anywhere
DE_NEAR = 3  # the same with two neighbours
DE_FEW = 4  # differential evolution in a few variables
GAUSSIAN = 5  # Gaussian mutation of every variable
GAUSSIAN_ONE = 6  # the same of one variable
RESET_ONE = 7  # uniform mutation of one variable
OPERATORS = 8  # how many there are

# For each operator, the share of the variables that move, besides one that always does.
_RATES = np.array([0.5, 0.5, 1, 1, 0.1, 1, 0, 0])
_NEIGHBOURS = 5  # the nearest members, among which a near mate is chosen


class Breeder:
    """Makes children of the first ``parents`` rows of ``X``, with mates from all. Best first."""

    def __init__(self, cube: Cube, X: np.ndarray, parents: int, rng: np.random.Generator) -> None:
        self._cube = cube
        self._rng = rng
        self._log = rng.random() < 0.4
        self._U = U = cube.to_unit(X, self._log)
        # Squared distances from each parent, less a term that is the same along a row.
        distances = np.einsum("ij,ij->i", U, U) - 2 * U[:parents] @ U.T
        self._near = np.argsort(distances, axis=1, kind="stable")[:, : _NEIGHBOURS + 1]

    def children(self, operators: np.ndarray, pressure: float = 2) -> np.ndarray:
        """A solution by each of these operators. ``pressure`` above 1 favours the first parents."""
        rng = self._rng
        cube = self._cube
        parents = (len(self._near) * rng.random(len(operators)) ** pressure).astype(int)
        base = self._U[parents]
        mate, other = self._U[self._mates(parents, operators)]
        moves = rng.random(base.shape) < _RATES[operators, None]
        moves[np.arange(len(base)), rng.choice(cube.free, len(base))] = True
        steps = self._steps(operators, base, mate, other) * moves
        # Most children of SBX are also mutated in one variable.
        rows = np.flatnonzero((operators <= SBX_NEAR) & (rng.random(len(base)) < 0.7))
        steps[rows, rng.choice(cube.free, len(rows))] += rng.laplace(0, 1 / 21, len(rows))

        # Optima often lie on a bound, so most children that cross one stop on it; others, short.
        U = (base + steps).clip(0, 1)
        short = (base + steps != U) & (rng.random((len(U), 1)) < 0.3)
        U += short * (base - U) * rng.random((len(U), 1))
        if cube.integer.any():  # round at random, so that small steps have their chance
            U += (rng.random(U.shape) - 0.5) * (cube.integer / cube.width) * (steps != 0)
        if cube.nominal.any():
            U = np.where(
                cube.nominal, self._nominal_values(operators[:, None], base, mate, moves), U
            )
        return cube.from_unit(U, self._log)

    def jumps(self, parents: np.ndarray) -> np.ndarray:
        """A child of each of these rows, with 5% to 50% of its variables drawn anew.

        The other operators take new values from mates, or one at a time. So they cannot leave a
        front whose members all agree on several variables that only pay if they change together.
        """
        rng = self._rng
        base = self._U[parents]
        rates = 0.5 * 0.1 ** rng.random((len(base), 1))
        moves = rng.random(base.shape) < rates
        moves[np.arange(len(base)), rng.choice(self._cube.free, len(base))] = True
        return self._cube.from_unit(np.where(moves, rng.random(base.shape), base), self._log)

    def _mates(self, parents: np.ndarray, operators: np.ndarray) -> np.ndarray:
        """Two members for each child: neighbours of its parent, or from anywhere."""
        rng = self._rng
        count = len(parents)
        n_near = self._near.shape[1]
        first = rng.integers(n_near > 1, n_near, count)  # neighbour 0 is the parent
        second = (first + rng.integers(1, max(n_near, 2), count)) % n_near
        far = len(self._U) * rng.random((2, count)) ** np.where(operators == SBX_FAR, 2, 1)
        is_near = (operators == SBX_NEAR) | (operators == DE_NEAR)
        return np.where(is_near, self._near[parents, np.array([first, second])], far.astype(int))

    def _steps(
        self, operators: np.ndarray, base: np.ndarray, mate: np.ndarray, other: np.ndarray
    ) -> np.ndarray:
        """A step for every ordered variable, in case it moves."""
        rng = self._rng
        n_var = base.shape[1]
        steps = (mate - other) * np.minimum(rng.uniform(0.2, 1.3, (len(base), 1)), 1)
        rows = np.flatnonzero(operators <= SBX_NEAR)
        spread = np.exp(rng.laplace(0, 1 / 16, (len(rows), n_var)))  # SBX's β for an index of 15
        spread = np.copysign(spread, rng.random(spread.shape) - 0.5)
        steps[rows] = (mate[rows] - base[rows]) * (1 + spread) / 2
        rows = np.flatnonzero((operators == GAUSSIAN) | (operators == GAUSSIAN_ONE))
        sizes = 0.3 * np.where(operators[rows] == GAUSSIAN, 0.01, 0.03) ** rng.random(len(rows))
        steps[rows] = rng.standard_normal((len(rows), n_var)) * sizes[:, None]
        rows = np.flatnonzero(operators == RESET_ONE)
        steps[rows] = rng.random((len(rows), 1)) - base[rows]
        return steps

    def _nominal_values(
        self, operators: np.ndarray, base: np.ndarray, mate: np.ndarray, moves: np.ndarray
    ) -> np.ndarray:
        """A value for every nominal variable: the parent's, the mate's, or now and then another."""
        rng = self._rng
        width = self._cube.width
        crossed = moves & (operators < GAUSSIAN) & (rng.random(base.shape) < 0.5)
        changed = rng.random(base.shape) < 1 / len(self._cube.free)
        changed |= moves & (operators > GAUSSIAN)
        another = (base + np.ceil(rng.random(base.shape) * (width - 1)) / width) % 1
        return np.where(changed, another, np.where(crossed, mate, base))
