"""What random search and Optuna share: a fixed number of runs a trial."""

import math
from collections.abc import Generator, Iterable, Sequence

from tuning.space import Config
from tuning.tuners.base import BATCH_RUNS, Key, Pair, Request, Tuner, key_of

_MOST_INSTANCES = 20  # unless told otherwise, a trial runs on every instance, up to this many


class TrialTuner(Tuner):
    """Scores each trial by its mean cost over `repeats` runs, and recommends the lowest.

    All trials share their instances and seeds, or one could win by drawing easy ones. A
    configuration that is proposed again meets the same instances with fresh seeds.
    """

    def _defaults(self) -> dict[str, int]:
        repeats = max(self.OPTIONS["repeats"], min(self._n_instances, _MOST_INSTANCES))
        return self.OPTIONS | {"repeats": repeats}

    def _prepare(self) -> None:
        self._repeats = int(min(self._options["repeats"], self._most_pairs))
        self._trials_a_batch = math.ceil(self._options.get("batch", BATCH_RUNS) / self._repeats)
        self._shared_pairs = self._random_pairs(self._repeats)
        self._scores: dict[Key, float] = {}
        self._leader: Key | None = None
        self.minimum_budget = self._repeats * max(1, len(self._initial))

    def tell(self, costs: Sequence[float]) -> None:
        """Take the batch's costs. The whole trials of a last, unfinished batch count too."""
        told, untold = self._batch[: len(costs)], self._batch[len(costs) :]
        super().tell(costs)
        if untold:
            cut_off = {key_of(each.config) for each in untold}
            keys = dict.fromkeys(key_of(each.config) for each in told)
            self._rank(key for key in keys if key not in cut_off)

    def _run_trials(
        self, configs: list[Config]
    ) -> Generator[list[Request], list[float], list[float]]:
        costs = yield from self._score(configs, [self._trial_pairs(each) for each in configs])
        self._rank(map(key_of, configs))
        return costs

    def _rank(self, keys: Iterable[Key]) -> None:
        for key in keys:
            self._scores[key] = self._mean_cost(key)
            if self._leader is None or key == self._leader:
                self._leader = min(self._scores, key=self._scores.__getitem__)
            elif self._scores[key] < self._scores[self._leader]:
                self._leader = key

    def _trial_pairs(self, config: Config) -> list[Pair]:
        if key_of(config) not in self._costs:
            return self._shared_pairs
        fresh = self._random_pairs(self._repeats)
        return [(old[0], new[1]) for old, new in zip(self._shared_pairs, fresh, strict=True)]

    def _ranking(self) -> Iterable[Key]:
        if self._leader is not None:
            yield self._leader
            yield from sorted(self._scores, key=self._scores.__getitem__)
