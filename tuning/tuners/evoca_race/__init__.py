"""evoca-race: EVOCA's operators, with children screened by a model and raced on shared pairs.

A batch is made of blocks. In a block, a few racers run on one (instance, seed) pair, and several
children on an instance that tells them apart well. A loser is dropped after its first run; a
challenger keeps racing for as long as it may be better than the leader. With several costs, the
racers are the members of the front.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import cycle, islice
from typing import ClassVar

import numpy as np

from tuning.gaussian import one_thread
from tuning.space import Config
from tuning.tuners.base import BATCH_RUNS, Tuner
from tuning.tuners.evoca_race.breeding import COARSE, latin_hypercube
from tuning.tuners.evoca_race.front_pool import FrontPool
from tuning.tuners.evoca_race.front_screening import screen_for_front
from tuning.tuners.evoca_race.genome import Genome
from tuning.tuners.evoca_race.pool import Candidate, CandidatePool, Entry
from tuning.tuners.evoca_race.screening import screen
from tuning.tuners.front import Standings
from tuning.tuners.ranking import mean
from tuning.tuners.request import Batches, Key, Pair, Request, key_of

MAX_BATCH = 1024
MAX_REPEATS = 100
_BLOCK = 8  # runs
_RACERS = 3  # in a block
_FIRST_POPULATION = 24  # configurations
_GROWTH = 12  # a batch is this many times smaller than all before it
_GROWN_BATCH = 64  # runs, at which batches stop growing
_LAST_DRAWS = 50  # random configurations, to find what is left of a nearly exhausted space
_INITIAL_BATCHES = 3  # batches in which the user's own configurations race, whatever their results
_NICHE_SHARE = 0.3  # of the children, that have another value of the switch than the leader
_KNOWN_INSTANCES = 16  # before children favour any
# After n runs, the incumbent needs so many times √n of its own, or half that on a single instance.
_TRUSTED_RUNS = 0.4

# Caps are so many times the leader's expected time, plus a standard deviation of the noise.
_CHILD_SLACK = 2.5
_RACER_SLACK = 6.0
_FIRST_CAP = 0.1  # of the cutoff, while nothing is known
_TIME_EXPONENT = 0.5  # an instance's odds for children go with its time to minus this power


class EvocaRace(Tuner):
    """A small population, bred and raced with the help of a model of the runs so far.

    Options: `batch` is the fewest runs per batch (they grow to 64 by themselves), `repeats` the
    pairs on which each block is run, and `lag` the runs that may be under way when the next batch
    is chosen. In an asynchronous job, the runs under way count towards a grown batch.
    """

    OPTIONS: ClassVar[dict[str, int]] = {"batch": BATCH_RUNS, "repeats": 1, "lag": 0}
    LIMITS: ClassVar[dict[str, int]] = {"batch": MAX_BATCH, "repeats": MAX_REPEATS}
    CAPS = True
    SEVERAL_COSTS = True
    _RACES = True

    def prepare(self) -> None:
        self._repeats = int(min(self.options["repeats"], self.most_pairs))
        self._genome = Genome(self.space, self.rng)
        common = self._genome, self._failures, self.rng, self.n_instances
        if self.goal.n_costs == 1:
            self._pool = CandidatePool(*common, self.cutoff)
        else:
            self._pool = FrontPool(*common, self.goal, self._front_race)
        self._initial_candidates = self._pool.enrol(self.initial)
        self._raced_on: dict[int, Pair] = {}  # the racers' latest pair on each instance
        self._runs_seen = 0
        self._runs_asked = 0
        self._batches = 0
        # Each configuration's cost on each instance, for as long as no seed has made a difference.
        self._exact: dict[Key, dict[int, float]] | None = {}
        self._exact_best: tuple[float, Key] | None = None
        self.minimum_budget = max(_BLOCK, len(self.initial)) * self._repeats

    def search(self) -> Batches:
        entries = self._first_batch()
        while entries:
            self._runs_asked += len(entries)
            self._batches += 1
            yield [Request(each.config, *pair, self._cap(each, pair[0])) for each, pair in entries]
            entries = self._next_batch() or self._remaining_runs()

    def ranking(self) -> Iterable[Key]:
        """The model's order, with those first that have been raced enough to be trusted.

        Where the first is known for a fact to be beaten, the fact comes before it. So it does
        in a deterministic job with few instances, where the first may have met only easy ones.
        """
        pool = self._pool
        if isinstance(pool, FrontPool):
            yield from (each.key for each in pool.ranked)
            return
        enough = _TRUSTED_RUNS * math.sqrt(self._runs_seen) / (1 if self.n_instances > 1 else 2)
        must_finish = self._front_race.must_finish and not self.capping  # a capped run is no result
        if must_finish:
            enough = self.n_instances
        enough = min(enough, max((each.runs for each in pool.leading.members), default=0))
        keys = [each.key for each in sorted(pool.ranked, key=lambda each: each.runs < enough)]
        if (
            keys
            and self._exact
            and self._exact_best
            and (must_finish or self._exact_mean(keys[0]) < math.inf)
        ):
            yield self._exact_best[1]
        yield from keys

    def observe(self, requests: Sequence[Request], costs: Sequence[float]) -> None:
        self._pool.enrol(each.config for each in requests)
        entries = [(self._pool[each.config], (each.instance, each.seed)) for each in requests]
        self._runs_seen += len(entries)
        if isinstance(self._pool, FrontPool):
            with one_thread():
                self._pool.take(entries, [self.all_costs[each.key][pair] for each, pair in entries])
            return
        censored = []
        for (each, pair), cost in zip(entries, costs, strict=True):
            capped = (each.key, pair) in self.capped
            censored.append(capped or (self.cutoff or math.inf) <= cost < math.inf)
            if not capped:
                self._note_exact(each.key, pair[0], cost)
        with one_thread():
            self._pool.update(entries, costs, censored)

    def _standings(self) -> Standings:
        return self._pool.standings() if isinstance(self._pool, FrontPool) else super()._standings()

    def _note_exact(self, key: Key, instance: int, cost: float) -> None:
        if self._exact is None:
            return
        if self._exact.setdefault(key, {}).setdefault(instance, cost) != cost:
            self._exact = None
        elif (total := self._exact_mean(key)) < (self._exact_best or [math.inf])[0]:
            self._exact_best = total, key

    def _exact_mean(self, key: Key) -> float:
        """The mean over all instances; infinite until each has been run."""
        costs = (self._exact or {}).get(key, {})
        return mean(list(costs.values())) if len(costs) == self.n_instances else math.inf

    def _first_batch(self) -> list[Entry]:
        warm_start = self._runs_seen >= _FIRST_POPULATION
        count = 2 * _BLOCK if warm_start else _FIRST_POPULATION
        count = max(count, self._places(self.options["batch"]), len(self.initial))
        genes = latin_hypercube(count - len(self.initial), len(self.space), self.rng)
        spread = [self._genome.express(row, [COARSE] * len(row)) for row in genes.tolist()]
        drawn = [self.untried() if config is None else config for config in spread]
        entrants = self._pool.enrol(self.initial + drawn)
        blocks = [entrants[start : start + _BLOCK] for start in range(0, len(entrants), _BLOCK)]
        return self._schedule(blocks, count, entrants)

    def _next_batch(self) -> list[Entry]:
        runs = max(self._runs_asked, self._runs_seen)
        grown = min(round(runs / _GROWTH / _BLOCK) * _BLOCK, _GROWN_BATCH)
        # An asynchronous job's runs under way count towards the batch: their costs are unknown too.
        places = self._places(max(self.options["batch"], grown - self.driver.n_under_way))
        n_blocks = math.ceil(places / _BLOCK)
        # A front has many members, so each block has its own racers.
        most = _RACERS * n_blocks if self.goal.n_objectives > 1 else max(_RACERS, n_blocks // 2)
        final_runs = self._final_runs(n_blocks)
        finalists = {each for each, _ in final_runs}
        racers = [each for each in self._unfinished(self._pool.racers()) if each not in finalists]
        racers = racers[:most]
        turns = cycle(racers)
        blocks = [list(islice(turns, min(_RACERS, len(racers)))) for _ in range(n_blocks)]
        if self._batches < _INITIAL_BATCHES:
            own = [
                each for each in self._unfinished(self._initial_candidates) if each not in blocks[0]
            ]
            blocks[0] += own[: _BLOCK // 2]
        children = self._children(places - sum(map(len, blocks)))
        for child in children:
            min(blocks, key=len).append(child)
        entries = self._schedule(blocks, places, self._pool.leading.members + children)
        return list(dict.fromkeys(final_runs + entries))

    def _final_runs(self, n_finalists: int) -> list[Entry]:
        """All runs that the first finalists lack. At one a block, they would be outdated first."""
        if not isinstance(self._pool, FrontPool):
            return []
        return [
            (each, pair)
            for each in self._unfinished(self._pool.finalists())[:n_finalists]
            for pair in self._front_race.next_pairs(each.key, self.n_instances)
        ]

    def _remaining_runs(self) -> list[Entry]:
        """What has not been run, in a space that is nearly exhausted."""
        self._pool.enrol(self.untried() for _ in range(_LAST_DRAWS))
        return self._schedule([], _GROWN_BATCH, self._pool.candidates)

    def _places(self, runs: int) -> int:
        """The places in all blocks of a batch of so many runs."""
        return max(_BLOCK, math.ceil(runs / self._repeats))

    def _unfinished(self, candidates: list[Candidate]) -> list[Candidate]:
        """Those that can have another run."""
        alive = (each for each in candidates if each.key not in self._failures.dropped)
        return [each for each in alive if len(self.asked.get(each.key, ())) < self.most_pairs]

    def _children(self, count: int) -> list[Candidate]:
        """Configurations that have not been run; fewer than `count` if they are hard to find."""
        pool = self._pool
        found: dict[Key, Config] = {}

        def keep(config: Config | None) -> bool:
            if config is None or (key := key_of(config)) in found or key in self.asked:
                return False
            found[key] = config
            return True

        def admit(genes: list[float], tolerances: list[float]) -> bool:
            return keep(self._genome.express(genes, tolerances))

        # Only runs elsewhere can tell whether the region fails or the machine does.
        bred = count - count // 3 * self._failures.frequent
        with one_thread():
            if share := self._niche_share(bred):
                self._screen(share, admit, in_niche=True)
            if pool.ranked and (rest := bred - len(found)):
                self._screen(rest, admit, in_niche=False)
        while len(found) < count and keep(self.untried()):
            pass
        return pool.enrol(found.values())

    def _niche_share(self, count: int) -> int:
        """An algorithm that is worse on average may be better at its best, which takes a search."""
        return int(self.rng.binomial(count, _NICHE_SHARE)) if self._pool.niches else 0

    def _screen(
        self, count: int, admit: Callable[[list[float], list[float]], bool], *, in_niche: bool
    ) -> None:
        """Breed from the leading candidates, or from those with another value of the switch."""
        pool = self._pool
        parents = pool.leading
        if in_niche:
            parents = pool.niches[self._roulette(1 / np.arange(1, len(pool.niches) + 1))]
        if isinstance(pool, FrontPool):
            value = parents.members[0].genes[self._genome.switch].item() if in_niche else None
            screen_for_front(pool, count, admit, self._genome, self.rng, value)
        else:
            screen(pool, parents, count, admit, self._genome, self.rng)

    def _schedule(
        self, blocks: list[list[Candidate]], places: int, reserves: list[Candidate]
    ) -> list[Entry]:
        """Give each block its pairs. If that leaves places empty, the reserves race in them."""
        entries: dict[Entry, None] = {}
        size = places * self._repeats

        def add(block: list[Candidate]) -> None:
            racers_pair = self._pair_for(block[0], entries)
            if racers_pair[0] in self._failures.excused:  # nothing like the population works there
                block = self._pool.enrol(self.untried() for _ in block)
                childrens_pair = racers_pair
            else:
                childrens_pair = self._pair_for_children(racers_pair)
            for each in block:
                # Where the leader is quick, another algorithm would only ever be capped.
                in_other_niche = self.capping and self._pool.is_in_other_niche(each)
                is_racer = each.key in self.asked or each in self._initial_candidates
                pair = racers_pair if is_racer or in_other_niche else childrens_pair
                if pair not in self.asked.get(each.key, ()) and len(entries) < size:
                    entries[each, pair] = None

        for block in filter(None, blocks):
            for _ in range(self._repeats):
                add(block)
        reserves = self._unfinished(reserves)
        for turn in range(size if reserves else 0):
            if len(entries) < size:
                first = turn % len(reserves)
                add(reserves[first:] + reserves[:first])
        return list(entries)

    def _pair_for(self, first: Candidate, entries: dict[Entry, None]) -> Pair:
        """The next pair that is new to a block's first member, if there is such a pair."""
        known = self.asked.get(first.key, ())
        for _ in range(2 * self.n_instances):
            pair = self.new_pair()
            if pair not in known and (first, pair) not in entries:
                break
        return pair

    def _pair_for_children(self, raced: Pair) -> Pair:
        """If the seed decides much of a cost, a pair that racers have run, for comparison."""
        self._raced_on[raced[0]] = raced
        fresh = self._instance_for_children(raced[0]), raced[1]
        return self._raced_on.get(fresh[0], fresh) if self._pool.model.seeds_matter else fresh

    def _instance_for_children(self, usual: int) -> int:
        """One on which costs differ much (Neyman's allocation) or, with capping, runs are short."""
        odds = self._pool.spreads
        if self.capping:
            odds = {i: math.exp(-_TIME_EXPONENT * log) for i, log in self._pool.log_times.items()}
        if len(odds) < min(self.n_instances, 1 if self.capping else _KNOWN_INSTANCES):
            return usual
        instance = list(odds)[self._roulette(np.array(list(odds.values())))]
        return usual if instance in self._failures.excused else instance

    def _roulette(self, odds: np.ndarray) -> int:
        return int(
            odds.cumsum().searchsorted(self.rng.random() * odds.sum()).clip(max=len(odds) - 1)
        )

    def _cap(self, candidate: Candidate, instance: int) -> float | None:
        """The time after which a run has clearly lost to the leader, who is never capped."""
        pool = self._pool
        if self.cutoff is None or not self.capping or candidate in pool.ranked[:1]:
            return None
        if not pool.log_times:
            return None if candidate in self._initial_candidates[:1] else self.cutoff * _FIRST_CAP
        if (expected := pool.log_times.get(instance)) is None:
            logs = np.array(list(pool.log_times.values()))
            expected = logs.mean() + logs.std()
        slack = _RACER_SLACK if candidate.runs else _CHILD_SLACK
        log_cap = expected + math.log(slack) + math.sqrt(pool.model.noise)
        return float(f"{math.exp(log_cap):.3g}") if log_cap < math.log(self.cutoff) else None
