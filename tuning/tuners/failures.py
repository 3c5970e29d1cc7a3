"""Tells a configuration that fails from a run that failed."""

import math
from collections import Counter
from collections.abc import Hashable

import numpy as np

from tuning.space import Space
from tuning.tuners.flakiness import FREQUENT, flaky
from tuning.tuners.request import Key, Pair

_MOST_RETRIES = 3
_MIN_CONFIGS = 10  # more than a block, whose configurations may all be alike
_MIN_CONFIGS_IF_ONE_WORKS = 6  # on an instance, if one of them has worked on another
_CLEAN_RECORD, _RUNS_A_FAILURE, _LONGEST_PROBATION = 20, 10, 100  # runs that work


class Failures:
    """A failed run is retried with other seeds, and what happens then is judged in two ways.

    If the retries fail too, the configuration is `dropped`: it is not run again. The exception is
    an instance, or an (instance, seed) pair, where many configurations have failed and none has
    worked. As soon as one works there, the others' failures count after all.

    If a retry works, the failure may be a stray one. It counts only if the configuration, or its
    region, has more of them than the others. That verdict can change with further runs.
    `failed` holds both kinds, which are not recommended.
    """

    def __init__(self, space: Space) -> None:
        self.failed: set[Key] = set()
        self.dropped: set[Key] = set()
        self.worked: set[Key] = set()
        self.shunned: set[Key] = set()  # the failed ones that say something about their neighbours
        self._space = space
        self._failures: dict[Key, list[Pair]] = {}
        self._solved: set[Hashable] = set()
        self._failed_at: dict[Hashable, set[Key]] = {}  # of each place that is not solved
        self.excused: set[Hashable] = set()
        self._in_doubt: set[Key] = set()
        self._unsolved: set[Hashable] = set()
        self._successes: Counter[Key] = Counter()
        self.strays: Counter[Key] = Counter()
        self._points: list[list[float]] = []
        self._flaky: set[Key] = set()
        self._flaky_regions: set[Key] = set()
        self.frequent = False  # are failures, outside the flaky configurations
        self._runs = self._runs_judged = 0
        self._allowance = 4.0  # of further retries; those that work raise it

    def grants_retry(self, key: Key, pair: Pair, failures: int) -> bool:
        """Whether a run that has now failed so many times is worth another try."""
        if not self.worked or key in self.dropped or pair[0] in self.excused:
            return False
        if key in self.worked and failures == 1:
            return True
        most = _MOST_RETRIES if key in self.worked else 1 + bool(self.strays)
        if failures > most or self._allowance < 1:
            return False
        self._allowance -= 1  # so a region that always fails is not paid for twice
        return True

    def on_probation(self, key: Key) -> bool:
        """Whether runs fail at random, and its record is too short to show that it is not flaky."""
        enough = min(_CLEAN_RECORD + _RUNS_A_FAILURE * self.strays[key], _LONGEST_PROBATION)
        return bool(self.strays) and self._successes[key] < enough

    def note_check(self, key: Key, worked: bool) -> None:
        """Note a run that was made only to lengthen a configuration's record."""
        (self._successes if worked else self.strays)[key] += 1
        self._runs_judged = 0

    def succeed(self, key: Key, pair: Pair, failures: int) -> None:
        """Note a run that worked, after so many failures."""
        self._runs += 1
        self._successes[key] += 1
        self._allowance += 0.03 + 10 * failures
        if failures:
            self.strays[key] += failures
            self._runs_judged = 0
        for place in {pair[0], pair} - self._solved:
            self._solved.add(place)
            self.excused.discard(place)
            self._in_doubt |= self._failed_at.pop(place, set())

    def fail(self, key: Key, pair: Pair) -> None:
        """Note a run that failed, with its retries."""
        self._failures.setdefault(key, []).append(pair)
        self._in_doubt.add(key)
        for place in {pair[0], pair} - self._solved:
            self._failed_at.setdefault(place, set()).add(key)
            self._unsolved.add(place)

    def judge(self, n_configs: int) -> list[Key]:
        """Bring the verdicts up to date, and return the configurations whose verdict changed."""
        for place in self._unsolved - self._solved - self.excused:
            keys = self._failed_at[place]
            telling = isinstance(place, int) and not self.worked.isdisjoint(keys)
            needed = _MIN_CONFIGS_IF_ONE_WORKS if telling else _MIN_CONFIGS
            if self.worked and len(keys) >= min(needed, n_configs):
                self.excused.add(place)
                self._in_doubt |= keys
        for key in self._in_doubt:
            if any(self.excused.isdisjoint((pair[0], pair)) for pair in self._failures[key]):
                self.dropped.add(key)
            else:
                self.dropped.discard(key)
        doubts, self._in_doubt, self._unsolved = self._in_doubt, set(), set()
        if self.strays and self._runs > self._runs_judged + math.isqrt(self._runs) // 8:
            doubts |= self._judge_strays()
        changed = []
        for key in doubts:
            failed = key in self.dropped or key in self._flaky
            if failed != (key in self.failed):
                (self.failed.add if failed else self.failed.remove)(key)
                changed.append(key)
            shunned = key in self._flaky_regions or (failed and key not in self.worked)
            (self.shunned.add if shunned else self.shunned.discard)(key)
        return sorted(changed, key=repr)

    def _judge_strays(self) -> set[Key]:
        keys = list(self._successes)
        self._points += [self._space.encode(dict(key)) for key in keys[len(self._points) :]]
        strays = np.array([self.strays.get(key, 0) for key in keys])
        runs = strays + np.array(list(self._successes.values()))
        before, self._runs_judged = (self._flaky, self._flaky_regions), self._runs
        self._flaky, self._flaky_regions = (
            {keys[row] for row in np.flatnonzero(verdicts)}
            for verdicts in flaky(np.array(self._points), strays, runs)
        )
        sound = [key not in self._flaky for key in keys]
        self.frequent = bool(strays[sound].sum() > FREQUENT * runs[sound].sum() + 2)
        return (before[0] ^ self._flaky) | (before[1] ^ self._flaky_regions)
