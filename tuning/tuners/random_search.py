"""Random search, the baseline that any tuner must beat."""

from typing import ClassVar

from tuning.tuners.base import BATCH_RUNS, Batches
from tuning.tuners.trials import TrialTuner


class RandomSearch(TrialTuner):
    """Uniform draws on each parameter's own scale.

    Options: `repeats` is the runs that score a configuration, `batch` the fewest runs per batch,
    and `lag` the runs that may be under way when the next batch is drawn.
    """

    OPTIONS: ClassVar[dict[str, int]] = {"repeats": 5, "batch": BATCH_RUNS, "lag": 0}

    def search(self) -> Batches:
        if self.initial:
            yield self._requests(self.initial)
        while True:
            trials = self._requests([self.untried() for _ in range(self._trials_per_batch)])
            yield self._races() + trials
