"""The search itself: propose a batch, take results. It evaluates nothing, and knows no budget."""

import math
from itertools import islice, repeat

import numpy as np

from moea.algorithms.base import Context, Population
from moea.algorithms.frugal.cube import Cube, keys
from moea.algorithms.frugal.focus import focused
from moea.algorithms.frugal.front import Box
from moea.algorithms.frugal.gains import Gains
from moea.algorithms.frugal.memory import MAX_PARENTS, Memory
from moea.algorithms.frugal.screening import CANDIDATES, Screen
from moea.algorithms.frugal.shares import MODELS, Shares
from moea.algorithms.frugal.variation import OPERATORS, RESET_ONE, Breeder
from moea.operators.regression import repeatable_arithmetic
from moea.problems import Problem
from moea.problems.thresholds import upper_limits

_NO_OPERATOR = -1  # the source of a jump, a solution of the Latin hypercube, or the user's
_MAX_PENDING = 256  # the latest pending solutions, which the models take into account
_OPENING = 64  # the first evaluations, all of which the models choose, by their expected gain
_MAX_OPENING_VARIABLES = 16  # with more, so few points mislead the models, and the front narrows
_JUMP_SHARE = 1 / 8  # of the evaluations; fixed, since jumps pay too rarely to earn a share
_FIRST_JUMP = 300  # until so many have been asked for, the parents still differ enough


class Search:
    """Ask and tell. Results may come in any order or never, and for solutions not asked for."""

    _limits: np.ndarray | None = None  # a search that an earlier version pickled has none
    _opening = 0  # nor has it an opening

    def __init__(self, problem: Problem, size: int, rng: np.random.Generator) -> None:
        self._cube = Cube(problem)
        self._rng = rng
        self._shares = Shares()
        self.memory = Memory(problem.n_var, problem.n_obj, size)
        self._screen = Screen(self._cube, problem.n_obj, rng)
        self._limits = upper_limits(problem)
        # The models take each value as exact, so on a noisy problem an opening would chase luck.
        has_opening = problem.n_var <= _MAX_OPENING_VARIABLES and not problem.noisy
        self._opening = _OPENING if has_opening else 0
        self._start = max(problem.n_var, 8) if self._opening else 24  # the initial design's size
        # The models' time in a step, in units of what four evaluations may take.
        self._effort = max((problem.n_obj + 1) * (40 + self._cube.n_features) / 220, 1)
        # By key: a solution's source, the number of results before it was asked for, and itself.
        self._pending: dict[int, tuple[int, int, np.ndarray]] = {}
        self._extent: Box | None = None  # of the front, when children were last bred
        self._asked = 0
        self._due = 0  # the models are next used when so many have been asked for

    @classmethod
    def started(cls, context: Context) -> "Search":
        """The search of a run, which knows the user's starting points."""
        search = cls(context.problem, context.size, context.rng)
        if len(initial := context.initial):
            search.tell(Population(context.decode(initial.X), initial.F, initial.violation))
        return search

    @repeatable_arithmetic()
    def ask(self, batch: int) -> np.ndarray:
        """The next solutions: a multiple of ``batch``, or fewer when the problem has no more."""
        memory = self.memory
        leaders = self.memory.leaders
        missing = self._start - memory.count // 2 - self._asked
        X = leaders.X[:0]
        can_breed = memory.count >= 6 and leaders.violation[0] < np.inf and len(self._cube.free)
        if missing > 0 or not can_breed:
            count = _round_up(max(missing, 1), batch)
        else:
            X, count = self._offspring(batch)
        if len(X) < count:
            design = self._cube.latin_hypercube(count - len(X), self._rng)
            X = np.vstack([X, self._hand_out(design, _NO_OPERATOR)])
        self._asked += len(X)
        return X

    @repeatable_arithmetic()
    def tell(self, new: Population) -> None:
        """Take evaluated solutions."""
        self._cube.mark(new.X)
        sources = np.array([self._pending.pop(key, (_NO_OPERATOR,))[0] for key in keys(new.X)])
        if (bred := sources != _NO_OPERATOR).any():
            self._shares.reward(sources[bred], self._gains(new[bred]))
        self.memory.add(new)

    def _offspring(self, batch: int) -> tuple[np.ndarray, int]:
        """One step's children, and how many it should have had."""
        rng = self._rng
        memory = self.memory
        asked = self._asked
        shares, models_share = self._shares.current()
        n_parents = min(max(memory.count // 10, 16), MAX_PARENTS)
        wanted = 0  # the children that the models choose
        smallest = _min_batch(asked, len(memory.front))
        if opening := max(asked, memory.count) < self._opening:
            wanted = smallest = batch
        elif asked >= self._due:
            period = _model_period(asked, self._effort)
            wanted = min(rng.binomial(max(period, batch), models_share), max(CANDIDATES, batch))
            self._due = asked + period
        else:  # few parents converge faster, and many keep the front wide
            n_parents = int(12 * (n_parents / 12) ** rng.random())
        count = _round_up(max(smallest, wanted), batch)

        box = None
        # Half of the steps trust the models' means, and the others explore by a confidence bound.
        kappa = 3 * rng.random() ** 2 * (rng.random() < 0.5)
        if len(memory.front):  # a wide box extends the front, and a tight one fills it
            self._extent = memory.box(trade_off=10 ** (-1.5 - 10 * rng.random() ** 2))
            least = 1.0 if opening else 0.1  # a first front lacks its ends
            box = self._extent.widened(least * (3 / least) ** rng.random() ** 2)
            if rng.random() < 0.2 and (box.sides < 0.3 * memory.spread()).any():
                # The front may have shrunk to one of its corners: look far from it.
                box = Box(box.ideal, np.maximum(box.sides, 3 * memory.spread()))
                shares = (shares + (np.arange(OPERATORS) == RESET_ONE)) / 2
                kappa = rng.uniform(1, 3)
            box = focused(box, memory.front.F, self._limits)
        parents = memory.population(n_parents, box)
        breeder = Breeder(self._cube, parents.X, len(parents), rng)
        X = parents.X[:0]
        if asked >= _FIRST_JUMP and len(memory.front):
            X = self._jumps(breeder, parents, rng.binomial(count, _JUMP_SHARE))
            wanted = min(wanted, count - len(X))
        if wanted and self._screen.fit(parents, memory, opening):
            operators = rng.choice(OPERATORS, max(CANDIDATES, wanted), p=shares)
            children = breeder.children(operators)
            X = np.vstack([X, self._screened(children, wanted, parents.X, box, kappa)])
        for _ in range(4):
            if (missing := count - len(X)) > 0:
                operators = rng.choice(OPERATORS, missing * 5 // 4 + 8, p=shares)
                children = breeder.children(operators)
                rows = self._cube.unseen(children)[:missing]
                X = np.vstack([X, self._hand_out(children[rows], operators[rows])])
        return X, count

    def _jumps(self, breeder: Breeder, parents: Population, count: int) -> np.ndarray:
        """Up to ``count`` jumps from the ends of the front.

        A jump spoils most of what its parent had. But the child of an end joins the front if it
        is better in that end's objective alone, and the other operators then repair it.
        """
        ends = np.where(parents.violation[:, None] == 0, parents.F, np.inf).argmin(axis=0)
        X = breeder.jumps(self._rng.choice(ends, count))
        return self._hand_out(X[self._cube.unseen(X)], _NO_OPERATOR)

    def _screened(
        self, X: np.ndarray, wanted: int, parents: np.ndarray, box: Box | None, kappa: float
    ) -> np.ndarray:
        """Up to ``wanted`` solutions that the models find, starting from the children ``X``."""
        if not len(X := X[self._cube.unseen(X)]):
            return X
        if box is None:
            X = self._screen.choose_feasible(X, wanted, parents)
        else:
            # A pending solution that many later ones have overtaken has probably been lost.
            oldest = self.memory.count - 2 * len(self._pending) - 8
            latest = islice(reversed(self._pending.values()), _MAX_PENDING)
            pending = np.array([x for _, told, x in latest if told >= oldest])
            X = self._screen.choose(X, wanted, parents, self.memory.front.F, pending, box, kappa)
        return self._hand_out(X[self._cube.unseen(X)], MODELS)

    def _hand_out(self, X: np.ndarray, sources: np.ndarray | int) -> np.ndarray:
        """Note the solutions as pending, with the operators or models that they came from."""
        self._cube.mark(X)
        records = zip(np.broadcast_to(sources, len(X)).tolist(), repeat(self.memory.count), X)
        self._pending.update(zip(keys(X), records, strict=True))
        return X

    def _gains(self, new: Population) -> np.ndarray:
        """What each solution adds to the front; with no front, whether it is among the best."""
        front = self.memory.front
        reserve = self.memory.reserve
        if not len(front):
            return 1.0 * (new.violation < np.median(reserve.violation[:16]))
        box = (self._extent or self.memory.box(0)).widened(0.5)
        box = focused(box, front.F, self._limits)
        gains = Gains(box.scale(new.F), box.scale(front.F), rays=8).values()
        return np.maximum(gains, 0) * (new.violation == 0)


def _model_period(asked: int, effort: float) -> int:
    """The evaluations between two uses of the models. It grows, to limit a long run's own time."""
    fours = int(min(1 + asked / 128 + (asked / 400) ** 2, 192))
    return 4 * math.ceil(effort * fours - 0.2)


def _min_batch(asked: int, front: int) -> int:
    """Batches grow too, and double late in a run if a large front makes each step slow."""
    return 4 * min(1 + asked // 256, 16) * (2 if asked > 3000 and front > 200 else 1)


def _round_up(count: int, multiple: int) -> int:
    return -(-count // multiple) * multiple
