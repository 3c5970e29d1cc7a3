"""Several seeds of one `solve` in one store. See docs/reference/store.md."""

from collections.abc import Iterator
from typing import Any

from studies.results import evaluations as kept
from tuning.jobs.loop import ASYNCHRONOUS
from tuning.storage.records import Run, Trial
from tuning.storage.store import Store

_SHARED = (kept.ABOUT, ASYNCHRONOUS, kept.RUNS, kept.MERGED)
_OWN = (kept.VERDICT, kept.STARTS, kept.FRONTS, kept.COURSE, kept.OUTCOME, kept.WRITTEN)


class SeedStore(Store):
    """One seed's part of an open store, which looks like the store of a single run.

    The names of its searches and notes end in the seed. Those of the first seed do not, so the
    folder of a single run is also the beginning of a folder of several.
    """

    def __init__(self, whole: Store, seed: int) -> None:
        vars(self).update(vars(whole))
        self.seed = seed
        self._whole = whole
        self._suffix = "" if seed == whole.settings["seed"] else f", seed {seed}"

    def __len__(self) -> int:
        return len(kept.trials(self))

    def put(self, key: str, value: Any) -> None:
        """Keep a note of this seed."""
        self._whole.put(self._note(key), value)

    def get(self, key: str, default: Any = None) -> Any:
        """A note of this seed."""
        value = self._whole.get(self._note(key))
        return default if value is None else value

    def add(self, trial: Trial, search: str, *, void: bool = False) -> None:
        """Store a trial of this seed."""
        self._whole.add(trial, search + self._suffix, void=void)

    def trials(self, search: str | None, after: int = 0) -> list[Trial]:
        """The trials of one of this seed's searches."""
        return self._whole.trials(search and search + self._suffix, after)

    def runs(self, start: int = 0, stop: int | None = None) -> Iterator[Run]:
        """This seed's evaluations."""
        return (trial.run for trial in kept.trials(self)[start:stop])

    def _note(self, key: str) -> str:
        return key if key in _SHARED else key + self._suffix


def seed_stores(store: Store) -> list[SeedStore]:
    """The part of each seed, in their order. A single run has one."""
    first = store.settings["seed"]
    return [SeedStore(store, first + index) for index in range(store.get(kept.RUNS, 1))]


def forget_seeds(store: Store) -> None:
    """Empty a store of several runs. That of a single run stays as it is."""
    parts = seed_stores(store)
    for part in parts if len(parts) > 1 else ():
        part.void(kept.trials(part))
        for key in _OWN:
            part.put(key, None)
    store.put(kept.RUNS, 1)
    store.put(kept.MERGED, None)
