"""The interface of a tuner, and the bookkeeping that all tuners share."""

import math
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from statistics import median_low
from typing import Any, ClassVar

import numpy as np

from tuning.checks import time_limit, whole_number
from tuning.errors import InputError, unknown
from tuning.space import Config, Space
from tuning.tuners.failures import Failures, Key, Pair
from tuning.tuners.released import ReleasedNames

SEED_LIMIT = 2**30  # seeds from here on are kept for final tests
BATCH_RUNS = 8
MAX_OPTION = 10_000
_REDRAWS = 20
_ELITES = 5
_RUNS_A_CHECK = 5


@dataclass(frozen=True)
class Request:
    """One run that a tuner wants. `instance` is an index, and 0 when there are no instances.

    With capping, `cutoff` stops the run before the job's own cutoff.
    """

    config: Config
    instance: int
    seed: int
    cutoff: float | None = None


Batches = Generator[list[Request], list[float], None]


def key_of(config: Config) -> Key:
    """A hashable stand-in for a configuration that the space has built; `dict` undoes it."""
    return tuple(config.items())


def mean(costs: Sequence[float]) -> float:
    """The mean cost, which is infinite if a run failed and never by overflow."""
    try:
        return math.fsum(cost / len(costs) for cost in costs)
    except OverflowError:  # the shares were rounded up
        return max(costs, key=abs)


def _place(request: Request) -> tuple[Key, Pair]:
    return key_of(request.config), (request.instance, request.seed)


def next_seed(seed: int) -> int:
    """The seed with which a failed run is retried."""
    return (seed * 1_103_515_245 + 12_345) % SEED_LIMIT


def round_up(seconds: float, digits: int | None) -> float:
    """The next number with so many decimals, if any are given."""
    if digits is None:
        return seconds
    rounded = float(round(seconds, digits))
    return rounded if rounded >= seconds else round(rounded + 10.0**-digits, digits)


def _retry(request: Request) -> Request:
    return replace(request, seed=next_seed(request.seed))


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
    """

    OPTIONS: ClassVar[dict[str, Any]] = {}  # the defaults; a whole number is a count of 1 or more
    LIMITS: ClassVar[dict[str, int]] = {}  # of the counts that must stay below MAX_OPTION
    PATIENCE: ClassVar[int] = 200  # batches in a row with no new run, before the search ends
    CAPS: ClassVar[bool] = False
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
    ) -> None:
        if not isinstance(space, Space):
            raise InputError(f"space must be a Space, got {space!r}")
        self.space = space
        self.n_instances = max(n_instances, 1)
        self.deterministic = deterministic
        self.cutoff, self.capping = cutoff, capping and self.CAPS
        self._cutoff_digits = cutoff_digits
        self.options = self._checked_options({} if options is None else options)
        self.rng = np.random.default_rng(whole_number("seed", seed, 0))
        given = map(space.validate, [initial] if isinstance(initial, Mapping) else initial)
        self.initial = list({key_of(config): config for config in given}.values())
        self.costs: dict[Key, dict[Pair, float]] = {}
        self.asked: dict[Key, set[Pair]] = {}
        self.capped: set[tuple[Key, Pair]] = set()
        self._failures = Failures(space)
        self.failed = self._failures.failed
        self._fixed_seed = int(self.rng.integers(SEED_LIMIT))
        self._unused_instances: list[int] = []
        self._means: dict[Key, float] = {}
        self._proposed: set[Key] = set()  # by this search: earlier ones ran on other pairs
        self._lowest: Key | None = None
        self._steps: Batches | None = None
        self._wanted: list[Request] = []
        self._batch: list[Request] = []
        self._originals: dict[tuple[Key, Pair], tuple[Request, int]] = {}  # of the retries
        self._checks: set[tuple[Key, Pair]] = set()  # runs whose costs the search does not see
        self._check_seed, self._unchecked = self._fixed_seed, 0
        self._lag = self.options.get("lag", 0)
        self._stalled = False
        self.prepare()

    # What a subclass writes.

    def search(self) -> Batches:
        """A generator that yields lists of `Request`s and receives each list's costs.

        The runs of a list are made in parallel. Those whose cost is known, and those of a failed
        configuration, are answered without being made. A tuner with an option "lag" is resumed
        as soon as no more than that many runs are under way; their costs are then NaN, and come
        to `observe` later.
        """
        raise InputError(f"the tuner {type(self).__name__} needs a method search(self)")

    def prepare(self) -> None:
        """Check the options, set up the subclass's own state, and set `minimum_budget`."""

    def observe(self, requests: Sequence[Request], costs: Sequence[float]) -> None:
        """Called with all finished runs before `search` goes on, a warm start's among them."""

    def ranking(self) -> Iterable[Config | Key]:
        """The configurations worth recommending, best first: by default, by their mean costs."""
        if self._lowest is not None:
            yield self._lowest
            yield from sorted(self._means, key=self._means.__getitem__)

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

    # What a job calls.

    def recall(self, requests: Sequence[Request], costs: Sequence[float]) -> None:
        """Take runs that were made before this search; a cost at its request's cutoff is capped."""
        known = {_place(each): (each, cost) for each, cost in zip(requests, costs, strict=True)}
        retries = {_place(_retry(each)) for each, cost in known.values() if not math.isfinite(cost)}
        runs = {}
        for place, (request, cost) in known.items():
            if place not in retries and (request.cutoff is None or self.CAPS):
                same = replace(request, seed=self._fixed_seed) if self.deterministic else request
                runs[_place(same)] = same, cost
        while runs:
            for key, pair in runs:
                self.asked.setdefault(key, set()).add(pair)
            self._batch = [each for each in self._batch if _place(each) not in runs]
            self._record([each for each, _ in runs.values()], [cost for _, cost in runs.values()])
            runs = {place: known[place] for place in map(_place, self._batch) if place in known}

    def ask(self) -> list[Request]:
        """The runs that are wanted and not yet told, oldest first; none if nothing is left."""
        if self._steps is None:
            self._steps = self.search()
            if not isinstance(self._steps, Generator):
                raise InputError(f"{type(self).__name__}.search must yield its batches")
            self._advance(started=False)
        return [Request(dict(r.config), r.instance, r.seed, r.cutoff) for r in self._batch]

    @property
    def due(self) -> int:
        """How many of the runs that `ask` gave must be told before the search goes on."""
        return len(self._batch) - (0 if self._stalled else self._lag)

    def tell(self, costs: Sequence[float]) -> None:
        """Take the costs of the first runs that `ask` gave, infinite for a failed run.

        Fewer than are `due` mean that the budget is spent, and end the search.
        """
        if len(costs) > len(self._batch):
            raise ValueError(f"got {len(costs)} costs for a batch of {len(self._batch)} runs")
        spent = len(costs) < self.due
        told, self._batch = self._batch[: len(costs)], self._batch[len(costs) :]
        self._record(told, costs)
        if spent:
            self._batch = []
        elif told:
            self._advance(started=True)

    def best(self) -> Config | None:
        """The recommended configuration; None if no run has worked.

        It has not failed, unless that leaves none to recommend.
        """
        if (key := next(self._recommendable(), None)) is not None:
            return dict(key)
        usable = [key for key in self.costs if key in self._failures.worked]
        if sound := [key for key in usable if key not in self.failed]:
            return dict(min(sound, key=lambda key: (-len(self.costs[key]), self.mean_cost(key))))
        return dict(min(usable, key=self._despite_failures)) if usable else None

    def elites(self, count: int = _ELITES) -> list[Config]:
        """The recommended configuration, and then the next best."""
        best = self.best()
        others = (dict(key) for key in self._recommendable() if dict(key) != best)
        return [] if best is None else [best, *islice(others, count - 1)]

    def _recommendable(self) -> Iterator[Key]:
        # Until a failure has turned out to be a stray one, one that awaits its retry counts.
        seen = set() if self._failures.strays else {key for key, _ in self._originals}
        for key in (key_of(dict(each)) for each in self.ranking()):
            if key in self._failures.worked and key not in self.failed and key not in seen:
                seen.add(key)
                yield key

    def _record(self, requests: list[Request], costs: Sequence[float]) -> None:
        """Note results. A run that may have failed by accident is retried, with another seed."""
        failures, settled = self._failures, []
        results = list(zip(requests, map(float, costs), strict=True))
        for request, cost in results:
            if math.isfinite(cost):
                failures.worked.add(key_of(request.config))
        for request, cost in results:
            if _place(request) in self._checks:
                failures.note_check(key_of(request.config), math.isfinite(cost))
                continue
            original, failed = self._originals.pop(_place(request), (request, 0))
            key, pair = _place(original)
            if math.isfinite(cost):
                failures.succeed(key, pair, failed)
                if request.cutoff is not None and cost >= request.cutoff:
                    self.capped.add((key, pair))
            elif failures.grants_retry(key, pair, failed + 1):
                self._batch.append(_retry(request))
                self._originals[_place(self._batch[-1])] = original, failed + 1
                continue
            else:
                failures.fail(key, pair)
                cost = math.inf
            self.costs.setdefault(key, {})[pair] = cost
            settled.append((original, cost))
        changed = failures.judge(len(self.costs))
        if type(self).ranking is Tuner.ranking:
            self._rank([*changed, *(key_of(request.config) for request, _ in settled)])
        if settled:
            self.observe([request for request, _ in settled], [cost for _, cost in settled])

    def _rank(self, keys: list[Key]) -> None:
        for key in dict.fromkeys(keys):
            if len(self.costs[key]) < len(self.asked[key]) or key not in self._proposed:
                continue  # its remaining instances may be the hard ones
            self._means[key] = self.mean_cost(key)
            if self._lowest is None or key == self._lowest:
                self._lowest = min(self._means, key=self._means.__getitem__)
            elif self._means[key] < self._means[self._lowest]:
                self._lowest = key

    def _mean(self, key: Key, costs: Iterable[float]) -> float:
        """Infinite for a configuration that has failed; excused failures are left out."""
        good = [cost for cost in costs if cost < math.inf]
        return mean(good) if good and key not in self.failed else math.inf

    def _despite_failures(self, key: Key) -> tuple[float, float]:
        """The median cost with failed runs as the worst, and then their share."""
        costs = list(self.costs[key].values())
        return median_low(costs), costs.count(math.inf) / len(costs)

    def _cost(self, request: Request) -> float:
        key, pair = _place(request)
        unknown_cost = math.nan if pair in self.asked.get(key, ()) else math.inf
        return self.costs.get(key, {}).get(pair, unknown_cost)

    def _advance(self, *, started: bool) -> None:
        """Drive the search until it must wait for runs, or has clearly run out of new ones."""
        assert self._steps is not None
        idle = 0
        while len(self._batch) <= self._lag or not started:
            try:
                costs = [self._cost(request) for request in self._wanted]
                batch = self._steps.send(costs) if started else next(self._steps)
            except StopIteration:
                break
            started, before = True, len(self._batch)
            self._wanted = self._checked_batch(batch)
            if self.capping:
                self._wanted = [self._with_cap(request) for request in self._wanted]
            keys = []
            for request in self._wanted:
                key, pair = _place(request)
                keys.append(key)
                if key not in self._failures.dropped and pair not in self.asked.get(key, ()):
                    self.asked.setdefault(key, set()).add(pair)
                    self._batch.append(request)
            if recalled := [key for key in keys if key not in self._proposed and key in self.costs]:
                self._proposed.update(recalled)
                self._rank(recalled)
            self._proposed.update(keys)
            self._check_incumbent(len(self._batch) - before)
            idle = 0 if len(self._batch) > before else idle + 1
            if idle >= (1 if self._batch else self.PATIENCE):
                break
        self._stalled = len(self._batch) <= self._lag

    def _check_incumbent(self, n_asked: int) -> None:
        """Where runs fail at random, run the incumbent again, to see if it fails more often."""
        if self._RACES or self.deterministic or not self._failures.strays:
            return
        count, self._unchecked = divmod(self._unchecked + n_asked, _RUNS_A_CHECK)
        key = next(self._recommendable(), None)
        if key is not None and self._failures.on_probation(key):
            solved = [pair[0] for pair, cost in self.costs[key].items() if cost < math.inf]
            for _ in range(count if solved else 0):
                self._check_seed = next_seed(self._check_seed + 1)
                instance = solved[len(self._checks) % len(solved)]
                self._batch.append(Request(dict(key), instance, self._check_seed))
                self._checks.add(_place(self._batch[-1]))

    def _with_cap(self, request: Request) -> Request:
        if request.cutoff is None or self.cutoff is None:
            return request
        cap = round_up(request.cutoff, self._cutoff_digits)
        return replace(request, cutoff=cap if cap < self.cutoff else None)

    def _checked_batch(self, batch: Any) -> list[Request]:
        """A user's tuner must not send the target what the space rules out."""
        if type(self).__module__.startswith("tuning."):
            return batch
        try:
            if not isinstance(batch, list | tuple) or {type(each) for each in batch} - {Request}:
                raise InputError(f"search must yield lists of Request, not {batch!r:.200}")
            return [
                replace(
                    each,
                    config=self.space.validate(each.config),
                    instance=whole_number("instance", each.instance, 0, self.n_instances - 1),
                    seed=whole_number("seed", each.seed, 0) % SEED_LIMIT,
                    cutoff=time_limit(each.cutoff, "cutoff") if self.capping else None,
                )
                for each in batch
            ]
        except InputError as error:
            raise InputError(f"the tuner {type(self).__name__} made a mistake: {error}") from None

    def _checked_options(self, options: Mapping[str, Any]) -> dict[str, Any]:
        if not isinstance(options, Mapping):
            raise InputError(f"the tuner's options must be a dict, got {options!r}")
        checked = self.defaults() | dict(options)
        for name, value in options.items():
            if name not in self.OPTIONS:
                raise unknown("tuner option", name, self.OPTIONS)
            if type(default := self.OPTIONS[name]) is int:
                most = self.LIMITS.get(name, MAX_OPTION)
                checked[name] = whole_number(name, value, min(default, 1), most)
        return checked
