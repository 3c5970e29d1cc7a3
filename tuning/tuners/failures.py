"""Tells a configuration that fails from a run that failed."""

import math
from collections import Counter
from collections.abc import Hashable
from itertools import compress

import numpy as np

from tuning.space import Space
from tuning.tuners.flakiness import FREQUENT, flaky
from tuning.tuners.request import Key, Pair

_MOST_RETRIES = 3
# So many configurations must fail on an instance before it takes the blame.
_MIN_CONFIGS = 10  # more than a block, whose configurations may all be alike
_MIN_CONFIGS_IF_ONE_WORKS = 6  # if one of them has worked on another instance
# So many runs must work to show that a configuration is not flaky.
_PROBATION_RUNS = 20
_PROBATION_RUNS_PER_FAILURE = 10
_MAX_PROBATION_RUNS = 100


class Failures:
    """A failed run is retried with other seeds, and what happens then is judged in two ways.

    If the retries fail too, the configuration is `dropped`: it is not run again. The exception is
    an instance, or an (instance, seed) pair, where many configurations have failed and none has
    worked. As soon as one works there, the others' failures count after all.

    If a retry works, the failure may be a stray one. It counts only if the configuration, or its
    region, has more of them than the others. That verdict can change with further runs.
    `failed` holds both kinds, which are not recommended.

    Attributes:
        worked: The configurations with a run that worked.
        avoided: The failed ones that say something about their neighbours, for a model to avoid.
        excused: The places, that is instances and pairs, where a failure is not counted.
        strays: For each configuration, its failures that a retry made good.
        frequent: Whether failures are frequent even outside the flaky configurations.
    """

    def __init__(self, space: Space) -> None:
        self.failed: set[Key] = set()
        self.dropped: set[Key] = set()
        self.worked: set[Key] = set()
        self.avoided: set[Key] = set()
        self.excused: set[Hashable] = set()
        self.strays: Counter[Key] = Counter()
        self.frequent = False
        self._space = space
        self._failures: dict[Key, list[Pair]] = {}
        self._solved: set[Hashable] = set()
        self._failed_at: dict[Hashable, set[Key]] = {}  # of each place that is not solved
        self._keys_to_judge: set[Key] = set()
        self._places_to_judge: set[Hashable] = set()
        self._successes: Counter[Key] = Counter()
        self._points: list[list[float]] = []  # of the configurations in `_successes`
        self._flaky: set[Key] = set()
        self._in_flaky_region: set[Key] = set()
        self._runs = 0
        self._runs_judged = 0
        self._retry_budget = 4.0  # runs that work raise it, and retries that work raise it much

    def grants_retry(self, key: Key, pair: Pair, failures: int) -> bool:
        """Whether a run that has now failed so many times is worth another try."""
        if not self.worked or key in self.dropped or pair[0] in self.excused:
            return False
        if key in self.worked and failures == 1:
            return True
        most = _MOST_RETRIES if key in self.worked else 1 + bool(self.strays)
        if failures > most or self._retry_budget < 1:
            return False
        self._retry_budget -= 1  # so a region that always fails is not paid for twice
        return True

    def on_probation(self, key: Key) -> bool:
        """Whether runs fail at random, and its record is too short to show that it is not flaky."""
        enough = _PROBATION_RUNS + _PROBATION_RUNS_PER_FAILURE * self.strays[key]
        return bool(self.strays) and self._successes[key] < min(enough, _MAX_PROBATION_RUNS)

    def note_check(self, key: Key, worked: bool) -> None:
        """Note a run that was made only to lengthen a configuration's record."""
        (self._successes if worked else self.strays)[key] += 1
        self._runs_judged = 0

    def succeed(self, key: Key, pair: Pair, failures: int) -> None:
        """Note a run that worked, after so many failures."""
        self._runs += 1
        self._successes[key] += 1
        self._retry_budget += 0.03 + 10 * failures
        if failures:
            self.strays[key] += failures
            self._runs_judged = 0
        for place in {pair[0], pair} - self._solved:
            self._solved.add(place)
            self.excused.discard(place)
            self._keys_to_judge |= self._failed_at.pop(place, set())

    def fail(self, key: Key, pair: Pair) -> None:
        """Note a run that failed, with its retries."""
        self._failures.setdefault(key, []).append(pair)
        self._keys_to_judge.add(key)
        for place in {pair[0], pair} - self._solved:
            self._failed_at.setdefault(place, set()).add(key)
            self._places_to_judge.add(place)

    def judge(self, n_configs: int) -> list[Key]:
        """Bring the verdicts up to date, and return the configurations whose verdict changed."""
        self._excuse_places(n_configs)
        keys = self._keys_to_judge
        self._keys_to_judge = set()
        for key in keys:
            if any(self.excused.isdisjoint((pair[0], pair)) for pair in self._failures[key]):
                self.dropped.add(key)
            else:
                self.dropped.discard(key)
        if self.strays and self._runs > self._runs_judged + math.isqrt(self._runs) // 8:
            keys |= self._judge_strays()
        changed = []
        for key in keys:
            failed = key in self.dropped or key in self._flaky
            if failed != (key in self.failed):
                changed.append(key)
            if failed:
                self.failed.add(key)
            else:
                self.failed.discard(key)
            if key in self._in_flaky_region or (failed and key not in self.worked):
                self.avoided.add(key)
            else:
                self.avoided.discard(key)
        return sorted(changed, key=repr)

    def _excuse_places(self, n_configs: int) -> None:
        """Blame the places where enough configurations have failed, and none has worked."""
        for place in self._places_to_judge - self._solved - self.excused:
            keys = self._failed_at[place]
            one_works_elsewhere = isinstance(place, int) and not self.worked.isdisjoint(keys)
            needed = _MIN_CONFIGS_IF_ONE_WORKS if one_works_elsewhere else _MIN_CONFIGS
            if self.worked and len(keys) >= min(needed, n_configs):
                self.excused.add(place)
                self._keys_to_judge |= keys
        self._places_to_judge = set()

    def _judge_strays(self) -> set[Key]:
        """Test all configurations for flakiness, and return those whose verdict changed."""
        keys = list(self._successes)
        self._points += [self._space.encode(dict(key)) for key in keys[len(self._points) :]]
        strays = np.array([self.strays.get(key, 0) for key in keys])
        runs = strays + np.array(list(self._successes.values()))
        is_flaky, by_region = flaky(np.array(self._points), strays, runs)
        flaky_keys = set(compress(keys, is_flaky))
        region_keys = set(compress(keys, by_region))
        changed = (self._flaky ^ flaky_keys) | (self._in_flaky_region ^ region_keys)
        self._flaky = flaky_keys
        self._in_flaky_region = region_keys
        self._runs_judged = self._runs
        self.frequent = bool(strays[~is_flaky].sum() > FREQUENT * runs[~is_flaky].sum() + 2)
        return changed
