"""evoca-race: EVOCA's operators, with children screened by a model and raced on shared pairs.

A batch is made of heats. A heat runs a few members of the population and several children on one
(instance, seed) pair. A loser is dropped after its first run; a contender keeps racing for as long
as it may be better than the leader.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import cycle, islice
from typing import ClassVar

from tuning.space import Config
from tuning.tuners.base import BATCH_RUNS, Key, Pair, Request, Search, Tuner, key_of, mean
from tuning.tuners.breeding import COARSE, latin_hypercube
from tuning.tuners.genome import Genome
from tuning.tuners.screening import screen
from tuning.tuners.standings import Candidate, Standings
from tuning.tuners.surrogate import one_thread

MAX_BATCH = 1024
MAX_REPEATS = 100
_HEAT = 8
_RACERS = 2  # in a heat
_FIRST_POPULATION = 24
_GROWTH = 8  # a batch is this many times smaller than all before it
_GROWN_BATCH = 64
_LAST_DRAWS = 50
_GRACE = 3  # batches in which the user's own configurations race, whatever their results

Entry = tuple[Candidate, Pair]


class EvocaRace(Tuner):
    """A small population, bred and raced with the help of a model of the runs so far.

    Options: `batch` is the fewest runs a batch (they grow to 64 by themselves), and `repeats` the
    pairs on which each heat is run.
    """

    OPTIONS: ClassVar[dict[str, int]] = {"batch": BATCH_RUNS, "repeats": 1}
    LIMITS: ClassVar[dict[str, int]] = {"batch": MAX_BATCH, "repeats": MAX_REPEATS}

    def _prepare(self) -> None:
        self._repeats = int(min(self._options["repeats"], self._most_pairs))
        self._genome = Genome(self._space, self._rng)
        self._standings = Standings(self._genome, self._failed, self._rng)
        self._entries: list[Entry] = []
        self._runs_seen = self._batches_seen = 0
        # Each configuration's cost on each instance, for as long as no seed has made a difference.
        self._exact: dict[Key, dict[int, float]] | None = {}
        self._exact_best: tuple[float, Key] | None = None
        self.minimum_budget = max(_HEAT, len(self._initial)) * self._repeats

    def tell(self, costs: Sequence[float]) -> None:
        """Take the batch's costs. Those of a last, unfinished batch count too."""
        unfinished = 0 < len(costs) < len(self._batch)
        super().tell(costs)
        if unfinished:
            self._take_results(self._entries[: len(costs)])

    def _search(self) -> Search:
        self._entries = self._first_batch()
        while self._entries:
            yield [Request(each.config, *pair) for each, pair in self._entries]
            self._take_results(self._entries)
            self._entries = self._next_batch() or self._leftovers()

    def _ranking(self) -> Iterable[Key]:
        """The model's order, unless its leader is known for a fact to be beaten."""
        keys = [each.key for each in self._standings.population]
        if keys and self._exact and self._exact_best and self._exact_mean(keys[0]) < math.inf:
            yield self._exact_best[1]
        yield from keys

    def _take_results(self, entries: list[Entry]) -> None:
        costs = [self._costs[each.key][pair] for each, pair in entries]
        for (each, (instance, _)), cost in zip(entries, costs, strict=True):
            self._note_exact(each.key, instance, cost)
        self._runs_seen += len(entries)
        self._batches_seen += 1
        with one_thread():
            self._standings.update(entries, costs)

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
        return mean(list(costs.values())) if len(costs) == self._n_instances else math.inf

    def _first_batch(self) -> list[Entry]:
        count = max(_FIRST_POPULATION, self._lanes(self._options["batch"]), len(self._initial))
        genes = latin_hypercube(count - len(self._initial), len(self._space), self._rng)
        spread = [self._genome.express(row, [COARSE] * len(row)) for row in genes.tolist()]
        drawn = [self._untried() if config is None else config for config in spread]
        entrants = self._standings.enrol(self._initial + drawn)
        heats = [entrants[start : start + _HEAT] for start in range(0, len(entrants), _HEAT)]
        return self._schedule(heats, count, entrants)

    def _next_batch(self) -> list[Entry]:
        grown = min(round(self._runs_seen / _GROWTH / _HEAT) * _HEAT, _GROWN_BATCH)
        lanes = self._lanes(max(self._options["batch"], grown))
        n_heats = math.ceil(lanes / _HEAT)
        field = self._unfinished(self._standings.contenders())[: max(_RACERS, n_heats)]
        turns = cycle(field)
        heats = [list(islice(turns, min(_RACERS, len(field)))) for _ in range(n_heats)]
        if self._batches_seen < _GRACE:
            own = self._unfinished(self._standings.enrol(self._initial))
            heats[0] += [each for each in own if each not in heats[0]][: _HEAT // 2]
        children = self._children(lanes - sum(map(len, heats)))
        for child in children:
            min(heats, key=len).append(child)
        return self._schedule(heats, lanes, self._standings.population + children)

    def _leftovers(self) -> list[Entry]:
        """What has not been run, in a space that is nearly exhausted."""
        self._standings.enrol(self._untried() for _ in range(_LAST_DRAWS))
        return self._schedule([], _GROWN_BATCH, self._standings.candidates)

    def _lanes(self, runs: int) -> int:
        """The places in all heats of a batch of so many runs."""
        return max(_HEAT, math.ceil(runs / self._repeats))

    def _unfinished(self, candidates: list[Candidate]) -> list[Candidate]:
        """Those that can have another run."""
        sound = (each for each in candidates if each.key not in self._failed)
        return [each for each in sound if len(self._costs.get(each.key, ())) < self._most_pairs]

    def _children(self, count: int) -> list[Candidate]:
        """Configurations that have not been run; fewer than `count` if they are hard to find."""
        found: dict[Key, Config] = {}

        def keep(config: Config | None) -> bool:
            if config is None or (key := key_of(config)) in found or key in self._costs:
                return False
            found[key] = config
            return True

        def admit(genes: list[float], tolerances: list[float]) -> bool:
            return keep(self._genome.express(genes, tolerances))

        if self._standings.population:
            with one_thread():
                screen(self._standings, count, admit, self._genome, self._rng)
        while len(found) < count and keep(self._untried()):
            pass
        return self._standings.enrol(found.values())

    def _schedule(
        self, heats: list[list[Candidate]], lanes: int, reserves: list[Candidate]
    ) -> list[Entry]:
        """Give each heat its pairs. If that leaves lanes empty, the reserves race in them."""
        entries: dict[Entry, None] = {}
        size = lanes * self._repeats

        def add(heat: list[Candidate]) -> None:
            pair = self._pair_for(heat[0], entries)
            for each in heat:
                if pair not in self._costs.get(each.key, ()) and len(entries) < size:
                    entries[each, pair] = None

        for heat in filter(None, heats):
            for _ in range(self._repeats):
                add(heat)
        reserves = self._unfinished(reserves)
        for turn in range(size if reserves else 0):
            if len(entries) < size:
                first = turn % len(reserves)
                add(reserves[first:] + reserves[:first])
        return list(entries)

    def _pair_for(self, first: Candidate, entries: dict[Entry, None]) -> Pair:
        """The next pair that is new to a heat's first runner, if a deterministic target has one."""
        known = self._costs.get(first.key, ())
        for _ in range(2 * self._n_instances):
            pair = self._new_pair()
            if pair not in known and (first, pair) not in entries:
                break
        return pair
