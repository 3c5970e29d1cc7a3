"""What random search and Optuna share: a fixed number of runs a trial."""

import math

from tuning.space import Config
from tuning.tuners.base import BATCH_RUNS, Pair, Request, Tuner, key_of

_MOST_INSTANCES = 20  # unless told otherwise, a trial runs on every instance, up to this many
_PROBE_SHARE = 0.25  # the most runs on the other instances, for each run of a trial


class TrialTuner(Tuner):
    """Scores each trial by its mean cost over `repeats` runs, and recommends the lowest.

    All trials share their instances and seeds, or one could win by drawing easy ones. A
    configuration that is proposed again meets the same instances with fresh seeds.

    With several costs, each batch also races the configurations that seem to be on the front.
    """

    SEVERAL_COSTS = True

    def defaults(self) -> dict[str, int]:
        # Racing confirms a front. But a limit is on the mean, which a few instances do not show.
        if self.goal.n_costs > 1 and min(self.goal.limits) == math.inf:
            return self.OPTIONS
        repeats = max(self.OPTIONS["repeats"], min(self.n_instances, _MOST_INSTANCES))
        return self.OPTIONS | {"repeats": repeats}

    def prepare(self) -> None:
        self._repeats = int(min(self.options["repeats"], self.most_pairs))
        self._trials_per_batch = math.ceil(self.options.get("batch", BATCH_RUNS) / self._repeats)
        self._shared_pairs = self.random_pairs(self._repeats)
        if self.goal.n_costs > 1:
            unmet = set(range(self.n_instances)) - {instance for instance, _ in self._shared_pairs}
            self._unmet = self.rng.permutation(sorted(unmet)).tolist()
        self.minimum_budget = self._repeats * max(1, len(self.initial))

    def _requests(self, configs: list[Config]) -> list[Request]:
        return [Request(each, *pair) for each in configs for pair in self._trial_pairs(each)]

    def _races(self) -> list[Request]:
        """More runs for the front's contenders, but no more than the batch's new trials get."""
        if self.goal.n_costs == 1:
            return []
        race = self._front_race
        contenders = race.contenders()
        runs = race.standings.runs[race.rows_of(contenders)].tolist()
        most = self._repeats * self._trials_per_batch
        requests = [
            Request(dict(key), *pair)
            for key, own in zip(contenders, runs, strict=True)
            for pair in race.next_pairs(key, race.runs_wanted - own)
        ]
        # A mean is over all instances, so the hardness of those that no trial meets must be known.
        probes = [
            Request(dict(key), self._unmet.pop(), self.random_pairs(1)[0][1])
            for key in contenders[: min(len(self._unmet), math.ceil(most * _PROBE_SHARE))]
        ]
        return (probes + requests)[:most]

    def _trial_pairs(self, config: Config) -> list[Pair]:
        if not self.asked.get(key_of(config), set()).issuperset(self._shared_pairs):
            return self._shared_pairs
        fresh = self.random_pairs(self._repeats)
        return [(old[0], new[1]) for old, new in zip(self._shared_pairs, fresh, strict=True)]
