"""The instances and seeds of a final test, which a later call may add to."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tuning.jobs.seeds import SEED_LIMIT
from tuning.storage.store import Store

_NOTE = "test seeds"  # only a test that has grown has this note


def unseen_seeds(keys: Sequence[str], seed: int, after: int = 0) -> list[tuple[str, int]]:
    """Each instance with a seed that no tuner draws. `after` counts those drawn before."""
    rng = np.random.default_rng([seed, 1, after] if after else [seed, 1])
    seeds = SEED_LIMIT + rng.choice(SEED_LIMIT, len(keys), False)
    return list(zip(keys, seeds.tolist(), strict=True))


def added_to_test(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """The settings that may differ from a stored job's, since they only add to its final test."""
    added = ["default"] if old.get("default") is None else []
    before = dict(old.get("test_instances") or ())
    now = dict(new.get("test_instances") or ())
    on_training = before.keys() == dict(old.get("instances") or ()).keys()
    if on_training and now and now.keys().isdisjoint(before):
        return [*added, "test_instances", "test_repeats"]
    if before.items() <= now.items():
        added.append("test_instances")
    return added


def final_seeds(store: Store, keys: Sequence[str], seed: int) -> list[tuple[str, int]]:
    """The final test's instances and seeds. Those of the job's earlier, smaller test stay."""
    earlier = store.get(_NOTE)
    if earlier is None:
        old = store.previous_settings
        old_keys = [key for key, _ in old.get("test_instances", ())] * old.get("test_repeats", 0)
        if not old_keys or old_keys == list(keys) or not len(store):
            return unseen_seeds(keys, seed)
        earlier = unseen_seeds(old_keys, seed)
    missing = Counter(keys)
    kept = []
    for key, each in earlier:
        if missing[key]:
            missing[key] -= 1
            kept.append((key, each))
    pairs = kept + unseen_seeds(list(missing.elements()), seed, after=len(earlier))
    store.put(_NOTE, pairs)
    return pairs
