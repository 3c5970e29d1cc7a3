"""The interface of a tuner: what a subclass writes, what it may call, and what a job calls."""

import math
from collections.abc import Generator, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, ClassVar

import numpy as np

from tuning.checks import whole_number
from tuning.errors import InputError
from tuning.space import Config, Space
from tuning.tuners.driver import Driver
from tuning.tuners.failures import Failures
from tuning.tuners.front import FrontRace, Standings
from tuning.tuners.goal import Cost, Costs, Goal
from tuning.tuners.ledger import Ledger
from tuning.tuners.ranking import last_resort, mean
from tuning.tuners.released import ReleasedNames
from tuning.tuners.request import (  # noqa: F401  (programs import all of these from here)
    SEED_LIMIT,
    Batches,
    Key,
    Pair,
    Request,
    RunKey,
    key_of,
    next_seed,
    round_up,
)
from tuning.tuners.validation import checked_options

BATCH_RUNS = 8  # the default of the built-in tuners' option "batch"
_REDRAWS = 20  # of a random configuration, before one that has been tried will do
_ELITES = 5


class Tuner(ReleasedNames):
    """A search method. It proposes runs and takes their costs, and does no input or output.

    A subclass writes `search`, and may write `prepare`, `observe` and `ranking`. It knows neither
    the budget nor the number of workers. Costs are to be minimised, and infinite for a failed run.

    Attributes:
        space: The `Space` to search.
        rng: A seeded NumPy generator. A job resumes exactly if all randomness comes from it.
        options: `OPTIONS`, with the user's `tuner_options` in place of the defaults.
        initial: The configurations that the user wants tried first.
        n_instances: Instances are numbered from 0 up to this.
        deterministic: Whether the target ignores its seed.
        cutoff: The job's cutoff, if the cost is a running time.
        capping: Whether requests may have lower cutoffs. It takes `CAPS = True` in the class.
        capped: The (key, pair) of the `costs` that are lower bounds, since their runs were capped.
        asked: For each key in `costs`, and those to come, the pairs that are finished or under way.
        costs: Every cost so far, as `costs[tuple(config.items())][instance, seed]`.
        failed: The keys in `costs` of configurations that are ruled out by their failed runs.
        goal: How many costs a run has, and their limits. Several take `SEVERAL_COSTS = True`.
        all_costs: Like `costs`, with a tuple for each run. Elsewhere a cost is the first of those.
    """

    OPTIONS: ClassVar[dict[str, Any]] = {}  # the defaults; a whole number is a count of 1 or more
    LIMITS: ClassVar[dict[str, int]] = {}  # of the counts whose limit is not 10,000
    PATIENCE: ClassVar[int] = 200  # batches in a row with no new run, before the search ends
    CAPS: ClassVar[bool] = False
    SEVERAL_COSTS: ClassVar[bool] = False
    _RACES: ClassVar[bool] = False  # and so gives its incumbent a long record by itself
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
        cutoff: float | None = None,
        capping: bool = False,
        cutoff_digits: int | None = None,
        goal: Goal | None = None,
    ) -> None:
        if not isinstance(space, Space):
            raise InputError(f"space must be a Space, got {space!r}")
        self.space = space
        self.n_instances = max(n_instances, 1)
        self.deterministic = deterministic
        self.cutoff = cutoff
        self.goal = goal or Goal()
        self.capping = capping and self.CAPS and self.goal.n_costs == 1
        self.options = checked_options(self, {} if options is None else options)
        self.rng = np.random.default_rng(whole_number("seed", seed, 0))
        given = map(space.validate, [initial] if isinstance(initial, Mapping) else initial)
        self.initial = list({key_of(config): config for config in given}.values())
        self.costs: dict[Key, dict[Pair, float]] = {}
        self.all_costs: dict[Key, dict[Pair, Costs]] = {}
        self.asked: dict[Key, set[Pair]] = {}
        self.capped: set[RunKey] = set()
        self._failures = Failures(space)
        self.failed = self._failures.failed
        self._fixed_seed = int(self.rng.integers(SEED_LIMIT))
        self._unused_instances: list[int] = []
        self._front_race = FrontRace(self)
        self._ledger = Ledger(
            self,
            self._failures,
            self._front_race,
            self._fixed_seed,
            ranks_by_mean=type(self).ranking is Tuner.ranking,
            checks_incumbent=not self._RACES,
        )
        self.driver = Driver(self, self._ledger, cutoff_digits)
        self.prepare()

    # What a subclass writes.

    def search(self) -> Batches:
        """A generator that yields lists of `Request`s and receives each list's costs.

        The runs of a list are made in parallel. Those whose cost is known, and those of a failed
        configuration, are answered without being made. A tuner with an option "lag" is resumed
        as soon as no more than that many runs are under way, or in an asynchronous job whenever a
        worker needs a run. The costs of runs under way are then NaN, and come to `observe` later.
        """
        raise InputError(f"the tuner {type(self).__name__} needs a method search(self)")

    def prepare(self) -> None:
        """Check the options, set up the subclass's own state, and set `minimum_budget`."""

    def observe(self, requests: Sequence[Request], costs: Sequence[float]) -> None:
        """Called with all finished runs before `search` goes on, a warm start's among them."""

    def ranking(self) -> Iterable[Config | Key]:
        """The configurations worth recommending, best first: by default, by their mean costs.

        With several costs the order does not matter: the front is chosen from among them.
        """
        return iter(self._ledger.by_mean if self.goal.n_costs == 1 else self.costs)

    def defaults(self) -> dict[str, Any]:
        """The options' defaults, for a tuner that fits them to the job."""
        return self.OPTIONS

    # What a subclass may call.

    @property
    def most_pairs(self) -> float:
        """How many different runs one configuration can have."""
        return self.n_instances if self.deterministic else math.inf

    def new_pair(self) -> Pair:
        """The next (instance, fresh seed); all instances are used before any comes again."""
        if not self._unused_instances:
            self._unused_instances = self.rng.permutation(self.n_instances).tolist()
        seed = self._fixed_seed if self.deterministic else int(self.rng.integers(SEED_LIMIT))
        return self._unused_instances.pop(), seed

    def random_pairs(self, count: int) -> list[Pair]:
        """Fresh (instance, seed) pairs, spread as evenly as can be over the instances."""
        distinct = min(count, self.n_instances)
        instances = self.rng.choice(self.n_instances, distinct, replace=False).tolist()
        if self.deterministic:
            return [(instance, self._fixed_seed) for instance in instances]
        seeds = self.rng.integers(SEED_LIMIT, size=count).tolist()
        return [(instances[index % distinct], seed) for index, seed in enumerate(seeds)]

    def untried(self) -> Config:
        """A random configuration: a new one, unless those have become hard to find."""
        for _ in range(_REDRAWS):
            config = self.space.draw(self.rng)
            if key_of(config) not in self.asked:
                break
        return config

    def score(
        self, configs: Sequence[Config], pairs: Sequence[Sequence[Pair]]
    ) -> Generator[list[Request], list[float], list[float]]:
        """With `yield from`: run each configuration on its own pairs, and return the mean costs."""
        jobs = list(zip(configs, pairs, strict=True))
        costs = iter((yield [Request(config, *pair) for config, own in jobs for pair in own]))
        return [self._mean(key_of(config), [next(costs) for _ in own]) for config, own in jobs]

    def mean_cost(self, config: Config | Key) -> float:
        """The mean over all of a configuration's runs; infinite if it has failed."""
        key = key_of(dict(config))
        return self._mean(key, self.costs.get(key, {}).values())

    def _mean(self, key: Key, costs: Iterable[float]) -> float:
        """Infinite for a configuration that has failed; excused failures are left out."""
        good = [cost for cost in costs if cost < math.inf]
        return mean(good) if good and key not in self.failed else math.inf

    # What a job calls. An asynchronous one uses `driver` in place of `ask`, `due` and `tell`.

    def recall(self, requests: Sequence[Request], costs: Sequence[Cost]) -> None:
        """Take runs that were made before this search; a cost at its request's cutoff is capped."""
        self.driver.recall(requests, costs)

    def ask(self) -> list[Request]:
        """The runs that are wanted and not yet told, oldest first; none if nothing is left."""
        return self.driver.ask()

    @property
    def due(self) -> int:
        """How many of the runs that `ask` gave must be told before the search goes on."""
        return self.driver.due

    def tell(self, costs: Sequence[Cost]) -> None:
        """Take the costs of the first runs that `ask` gave, infinite for a failed run.

        With several costs, each run that worked has a tuple.
        Fewer than are `due` mean that the budget is spent, and end the search.
        """
        self.driver.tell(costs)

    def best(self) -> Config | None:
        """The recommended configuration; None if no run has worked.

        It has not failed, unless that leaves none to recommend. With several costs it is the
        member of the front with the lowest first cost.
        """
        self.driver.catch_up()
        if self.goal.n_costs > 1:
            return next((config for config, _ in self.front()), None)
        key = next(self._ledger.recommendable(), None)
        if key is None:
            key = last_resort(self, self._failures.worked)
        return None if key is None else dict(key)

    def front(self) -> list[tuple[Config, Costs]]:
        """The recommended configurations and their estimated mean costs, by the first cost.

        They have been raced, are within the limits, and do not dominate each other. If none is
        within the limits, this is the closest one. It is empty if no run has worked.
        """
        self.driver.catch_up()
        keys = list(self._ledger.recommendable())
        if not keys and (key := last_resort(self, self._failures.worked)) is not None:
            keys = [key]
        if self.goal.n_costs == 1:
            keys = keys[:1]
        members = self._front_race.members(keys, self._standings())
        return [(dict(key), means) for key, means in members]

    def _standings(self) -> Standings:
        """The estimates of the mean costs, on which a tuner with a model can improve."""
        return self._front_race.standings

    def elites(self, count: int = _ELITES) -> list[Config]:
        """The recommended configuration, and then the next best, or the rest of the front."""
        self.driver.catch_up()
        if self.goal.n_costs > 1:
            return [config for config, _ in self.front()[:count]]
        best = self.best()
        others = (dict(key) for key in self._ledger.recommendable() if dict(key) != best)
        return [] if best is None else [best, *islice(others, count - 1)]
