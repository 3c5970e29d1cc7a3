"""The ask-and-tell interface, and the bookkeeping that all tuners share."""

import math
from collections.abc import Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import median_low
from typing import Any, ClassVar

import numpy as np

from tuning.errors import InputError, unknown
from tuning.space import Config, Space
from tuning.tuners.blame import Blame, Key, Pair

SEED_LIMIT = 2**30  # seeds from here on are kept for final tests
BATCH_RUNS = 8
MAX_OPTION = 10_000
_REDRAWS = 20


@dataclass(frozen=True)
class Request:
    """One run that a tuner wants. `instance` is an index, and 0 when there are no instances."""

    config: Config
    instance: int
    seed: int


Search = Generator[list[Request], list[float], None]


def key_of(config: Config) -> Key:
    """A hashable stand-in for a configuration that the space has built."""
    return tuple(config.items())


def mean(costs: Sequence[float]) -> float:
    """The mean cost, which is infinite if a run failed and never by overflow."""
    return math.fsum(cost / len(costs) for cost in costs)


class Tuner:
    """Proposes runs and takes their costs, knowing neither the budget nor the number of workers.

    A subclass writes its method as the generator `_search`, which yields batches and receives
    their costs. Runs whose cost is known, and runs of a configuration that has failed (see
    `Blame`), are answered here and never asked for.
    """

    OPTIONS: ClassVar[dict[str, int]] = {}  # the defaults; each is a count of at least 1
    LIMITS: ClassVar[dict[str, int]] = {}  # of the options that must stay below MAX_OPTION
    PATIENCE: ClassVar[int] = 200  # batches in a row with no new run, before the search ends
    minimum_budget: int = 1

    def __init__(
        self,
        space: Space,
        *,
        n_instances: int,
        seed: int,
        initial: Iterable[Mapping[str, Any]] = (),
        deterministic: bool = False,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        if not isinstance(space, Space):
            raise InputError(f"space must be a Space, got {space!r}")
        self._space = space
        self._n_instances = max(n_instances, 1)
        self._deterministic = deterministic
        self._options = self._checked_options({} if options is None else options)
        self._rng = np.random.default_rng(_whole_number("seed", seed, lowest=0))
        given = map(space.validate, [initial] if isinstance(initial, Mapping) else initial)
        self._initial = list({key_of(config): config for config in given}.values())
        self._fixed_seed = int(self._rng.integers(SEED_LIMIT))
        self._unused_instances: list[int] = []
        self._costs: dict[Key, dict[Pair, float]] = {}
        self._blame = Blame()
        self._failed = self._blame.failed
        self._steps: Search | None = None
        self._wanted: list[Request] = []
        self._batch: list[Request] = []
        self._prepare()

    def ask(self) -> list[Request]:
        """The next runs, which may be made in parallel; none when nothing is left to try."""
        if self._steps is None:
            self._steps = self._search()
            self._advance(None)
        return [Request(dict(each.config), each.instance, each.seed) for each in self._batch]

    def tell(self, costs: Sequence[float]) -> None:
        """Take the batch's costs in order, infinite for a failed run.

        Fewer costs than runs mean that the budget is spent, and end the search.
        """
        if len(costs) > len(self._batch):
            raise ValueError(f"got {len(costs)} costs for a batch of {len(self._batch)} runs")
        runs = []
        for request, cost in zip(self._batch, costs, strict=False):
            key, pair = key_of(request.config), (request.instance, request.seed)
            good = math.isfinite(cost)
            self._costs.setdefault(key, {})[pair] = float(cost) if good else math.inf
            runs.append((key, pair, good))
        self._blame.update(runs, len(self._costs))
        if len(costs) < len(self._batch):
            self._batch = []
        elif self._batch:
            self._advance([self._cost(request) for request in self._wanted])

    def best(self) -> Config | None:
        """The recommended configuration; None if no run has worked.

        No failure counts against it, unless that leaves none to recommend.
        """
        worked = self._blame.worked
        for key in self._ranking():
            if key in worked and key not in self._failed:
                return dict(key)
        usable = [key for key in self._costs if key in worked]
        if sound := [key for key in usable if key not in self._failed]:
            return dict(min(sound, key=lambda key: (-len(self._costs[key]), self._mean_cost(key))))
        return dict(min(usable, key=self._despite_failures)) if usable else None

    def _defaults(self) -> dict[str, int]:
        return self.OPTIONS

    def _prepare(self) -> None:
        """Set up the subclass's own state and `minimum_budget`."""

    def _search(self) -> Search:
        raise NotImplementedError

    def _ranking(self) -> Iterable[Key]:
        """The configurations worth recommending, best first."""
        raise NotImplementedError

    @property
    def _most_pairs(self) -> float:
        return self._n_instances if self._deterministic else math.inf

    def _new_pair(self) -> Pair:
        """A fresh seed on the next instance; all instances are used before any comes again."""
        if not self._unused_instances:
            self._unused_instances = self._rng.permutation(self._n_instances).tolist()
        seed = self._fixed_seed if self._deterministic else int(self._rng.integers(SEED_LIMIT))
        return self._unused_instances.pop(), seed

    def _random_pairs(self, count: int) -> list[Pair]:
        """Fresh pairs for one configuration, spread as evenly as can be over the instances."""
        distinct = min(count, self._n_instances)
        instances = self._rng.choice(self._n_instances, distinct, replace=False).tolist()
        if self._deterministic:
            return [(instance, self._fixed_seed) for instance in instances]
        seeds = self._rng.integers(SEED_LIMIT, size=count).tolist()
        return [(instances[index % distinct], seed) for index, seed in enumerate(seeds)]

    def _untried(self) -> Config:
        """A random configuration: a new one, unless those have become hard to find."""
        for _ in range(_REDRAWS):
            config = self._space._draw(self._rng)
            if key_of(config) not in self._costs:
                break
        return config

    def _score(
        self, configs: Sequence[Config], pairs: Sequence[Sequence[Pair]]
    ) -> Generator[list[Request], list[float], list[float]]:
        """Run each configuration on its own pairs, in one batch, and return the mean costs."""
        jobs = list(zip(configs, pairs, strict=True))
        costs = iter((yield [Request(config, *pair) for config, own in jobs for pair in own]))
        return [self._mean(key_of(config), [next(costs) for _ in own]) for config, own in jobs]

    def _mean_cost(self, key: Key) -> float:
        return self._mean(key, self._costs[key].values())

    def _mean(self, key: Key, costs: Iterable[float]) -> float:
        """Infinite for a configuration that has failed; excused failures are left out."""
        good = [cost for cost in costs if cost < math.inf]
        return mean(good) if good and key not in self._failed else math.inf

    def _despite_failures(self, key: Key) -> tuple[float, float]:
        """The median cost with failed runs as the worst, and then their share."""
        costs = list(self._costs[key].values())
        return median_low(costs), costs.count(math.inf) / len(costs)

    def _cost(self, request: Request) -> float:
        return self._costs[key_of(request.config)].get((request.instance, request.seed), math.inf)

    def _advance(self, costs: list[float] | None) -> None:
        """Drive the search until it wants a run that is new, or has clearly run out of them."""
        assert self._steps is not None
        self._batch = []
        for _ in range(self.PATIENCE):
            try:
                self._wanted = next(self._steps) if costs is None else self._steps.send(costs)
            except StopIteration:
                return
            new = {}
            for request in self._wanted:
                key, pair = key_of(request.config), (request.instance, request.seed)
                if key not in self._failed and pair not in self._costs.get(key, ()):
                    new[key, pair] = request
            if new:
                self._batch = list(new.values())
                return
            costs = [self._cost(request) for request in self._wanted]

    def _checked_options(self, options: Mapping[str, Any]) -> dict[str, int]:
        if not isinstance(options, Mapping):
            raise InputError(f"the tuner's options must be a dict, got {options!r}")
        for name in options:
            if name not in self.OPTIONS:
                raise unknown("tuner option", name, self.OPTIONS)
        given = {name: _whole_number(name, value, lowest=1) for name, value in options.items()}
        for name, value in given.items():
            if value > (most := self.LIMITS.get(name, MAX_OPTION)):
                raise InputError(f"{name} must be at most {most}, got {value}")
        return self._defaults() | given


def _whole_number(name: str, value: Any, *, lowest: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < lowest:
        raise InputError(f"{name} must be a whole number of at least {lowest}, got {value!r}")
    return int(value)
