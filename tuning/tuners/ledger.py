"""Records a tuner's results, and adds the runs that failures call for: retries and checks."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

from tuning.tuners.failures import Failures
from tuning.tuners.front import FrontRace
from tuning.tuners.goal import Costs
from tuning.tuners.ranking import MeanRanking
from tuning.tuners.request import Key, Request, RunKey, key_of, next_seed, run_key

if TYPE_CHECKING:
    from tuning.tuners.base import Tuner

_RUNS_PER_CHECK = 5  # of the search, for each check of the incumbent

Result = tuple[Request, Costs]  # all of them infinite, if the run failed


def _retry(request: Request) -> Request:
    return replace(request, seed=next_seed(request.seed))


class Ledger:
    """Fills a tuner's `asked`, `costs`, `all_costs` and `capped`, and calls its `observe`.

    The tuner sees neither retries nor checks. A retry's cost counts as that of the run that failed.
    """

    def __init__(
        self,
        tuner: Tuner,
        failures: Failures,
        front_race: FrontRace,
        fixed_seed: int,
        *,
        ranks_by_mean: bool,
        checks_incumbent: bool,
    ) -> None:
        self.by_mean = MeanRanking(tuner)
        self._tuner = tuner
        self._failures = failures
        self._front_race = front_race
        self._fixed_seed = fixed_seed  # of all runs of a deterministic target
        self._ranks_by_mean = ranks_by_mean
        self._checks_incumbent = checks_incumbent
        # For each awaited retry: the run that the tuner asked for, and how often that has failed.
        self._originals: dict[RunKey, tuple[Request, int]] = {}
        self._checks: set[RunKey] = set()
        self._check_seed = fixed_seed
        self._runs_since_check = 0

    def admit(self, batch: Sequence[Request]) -> list[Request]:
        """Note what the search wants. Returns the runs to make: the new ones, and any checks."""
        asked = self._tuner.asked
        keys = []
        new = []
        for request in batch:
            key, pair = run_key(request)
            keys.append(key)
            if key not in self._failures.dropped and pair not in asked.get(key, ()):
                asked.setdefault(key, set()).add(pair)
                new.append(request)
        self.by_mean.note_proposed(keys)
        return new + self._incumbent_checks(len(new))

    def cost(self, request: Request) -> float:
        """NaN if the run is awaited, and infinite if it was refused to a failed configuration."""
        key, pair = run_key(request)
        missing = math.nan if pair in self._tuner.asked.get(key, ()) else math.inf
        return self._tuner.costs.get(key, {}).get(pair, missing)

    def record(self, results: Sequence[Result]) -> list[Request]:
        """Note results. Returns retries, with other seeds, of runs that may have failed by luck."""
        failures = self._failures
        failures.worked.update(key_of(run.config) for run, costs in results if costs[0] < math.inf)
        retries = []
        final: list[Result] = []
        for request, costs in results:
            cost = costs[0]
            if run_key(request) in self._checks:
                failures.note_check(key_of(request.config), math.isfinite(cost))
                continue
            original, n_failures = self._originals.pop(run_key(request), (request, 0))
            key, pair = run_key(original)
            if math.isfinite(cost):
                failures.succeed(key, pair, n_failures)
                self._front_race.add(key, pair[0], costs)
                if request.cutoff is not None and cost >= request.cutoff:
                    self._tuner.capped.add((key, pair))
            elif failures.grants_retry(key, pair, n_failures + 1):
                retries.append(_retry(request))
                self._originals[run_key(retries[-1])] = original, n_failures + 1
                continue
            else:
                failures.fail(key, pair)
            self._tuner.costs.setdefault(key, {})[pair] = cost
            self._tuner.all_costs.setdefault(key, {})[pair] = costs
            final.append((original, costs))
        changed = failures.judge(len(self._tuner.costs))
        if self._ranks_by_mean:
            self.by_mean.update([*changed, *(key_of(request.config) for request, _ in final)])
        if final:
            self._tuner.observe([request for request, _ in final], [each[0] for _, each in final])
        return retries

    def recall(self, results: Sequence[Result], queue: list[Request]) -> list[Request]:
        """Record earlier runs. Returns the queue less those, with the retries that they lack."""
        known = {run_key(request): (request, costs) for request, costs in results}
        retries = {run_key(_retry(run)) for run, costs in known.values() if costs[0] == math.inf}
        runs: dict[RunKey, Result] = {}
        for request, costs in known.values():
            if run_key(request) not in retries and (request.cutoff is None or self._tuner.CAPS):
                if self._tuner.deterministic:
                    request = replace(request, seed=self._fixed_seed)
                runs[run_key(request)] = request, costs
        while runs:  # first the original runs, then their retries, then the retries of those
            for key, pair in runs:
                self._tuner.asked.setdefault(key, set()).add(pair)
            queue = [request for request in queue if run_key(request) not in runs]
            queue += self.record(list(runs.values()))
            runs = {run: known[run] for run in map(run_key, queue) if run in known}
        return queue

    def recommendable(self) -> Iterator[Key]:
        """The tuner's ranking, without repeats and without configurations that may fail."""
        # Until a failure has turned out to be a stray one, one that awaits its retry counts.
        skipped = set() if self._failures.strays else {key for key, _ in self._originals}
        for key in (key_of(dict(each)) for each in self._tuner.ranking()):
            sound = key in self._failures.worked and key not in self._tuner.failed
            if sound and key not in skipped:
                skipped.add(key)
                yield key

    def _incumbents(self) -> list[Key]:
        if self._tuner.goal.n_costs == 1:
            return list(islice(self.recommendable(), 1))
        race = self._front_race
        return [key for key, _ in race.members(self.recommendable(), race.standings)]

    def _incumbent_checks(self, n_new_runs: int) -> list[Request]:
        """Where runs fail at random, run the incumbent again, to see if it fails more often."""
        if not self._checks_incumbent or self._tuner.deterministic or not self._failures.strays:
            return []
        count, self._runs_since_check = divmod(self._runs_since_check + n_new_runs, _RUNS_PER_CHECK)
        key = next(filter(self._failures.on_probation, self._incumbents()), None)
        if key is None:
            return []
        solved = [pair[0] for pair, cost in self._tuner.costs[key].items() if cost < math.inf]
        checks = []
        for _ in range(count if solved else 0):
            self._check_seed = next_seed(self._check_seed + 1)
            instance = solved[len(self._checks) % len(solved)]
            checks.append(Request(dict(key), instance, self._check_seed))
            self._checks.add(run_key(checks[-1]))
        return checks
