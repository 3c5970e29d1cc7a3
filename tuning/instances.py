"""A job's training and test instances, under the keys that the store knows them by."""

import os
import warnings
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from tuning.checks import whole_number
from tuning.errors import InputError
from tuning.execution.programs import Instance

MAX_INSTANCES = 1_000_000
MAX_TEST_RUNS = 1_000_000


def training_set(instances: Any) -> dict[str, Any]:
    """The instances by key; a job without any has the one instance None."""
    return {"": None} if instances is None else _keyed("instances", instances)


def _keyed(what: str, instances: Any, prefix: str = "") -> dict[str, Any]:
    """Instances under their keys in the store: their names if they have any, else their places."""
    if isinstance(instances, str | bytes | set | frozenset) or not isinstance(instances, Iterable):
        raise InputError(f"{what} must be a list or a dict, not a {type(instances).__name__}")
    given = instances.values() if isinstance(instances, Mapping) else instances
    if len(items := list(islice(given, MAX_INSTANCES + 1))) > MAX_INSTANCES:
        raise InputError(f"{what} may have at most {MAX_INSTANCES:,} items")
    if not items:
        raise InputError(f"{what} is empty; leave it out if there are none")
    labels = list(instances) if isinstance(instances, Mapping) else items
    names = [
        str(label)
        if isinstance(label, str | int | float | np.number | os.PathLike)
        else f"#{place}"
        for place, label in enumerate(labels, 1)
    ]
    if len(set(names)) < len(names) or not all(n.isprintable() and len(n) < 500 for n in names):
        names = [f"#{place}" for place in range(1, len(items) + 1)]
    return {prefix + name: item for name, item in zip(names, items, strict=True)}


def final_test(train: dict[str, Any], instances: Any, repeats: Any) -> tuple[dict[str, Any], int]:
    """The instances of the final test by key, and the runs on each."""
    if instances is None and repeats is None:
        return {}, 0
    count = 1 if repeats is None else whole_number("test_repeats", repeats, 1)
    test = train if instances is None else _held_out(train, instances)
    if count * len(test) > MAX_TEST_RUNS:
        raise InputError(
            f"the final test may have {MAX_TEST_RUNS:,} runs, not {len(test):,} × {count:,}"
        )
    return test, count


def _held_out(train: dict[str, Any], instances: Any) -> dict[str, Any]:
    prefix = "test:"
    while any(key.startswith(prefix) for key in train):
        prefix += ":"
    test = _keyed("test_instances", instances, prefix)
    seen = {_identity(item) for item in train.values()}
    if shared := sum(_identity(item) in seen for item in test.values()):
        message = f"{shared} of the {len(test)} test instances are also training instances"
        warnings.warn(message, stacklevel=5)
    return test


def _identity(item: Any) -> Any:
    if isinstance(item, Instance):
        return item.words
    try:
        hash(item)
    except TypeError:
        return ("object", id(item))
    return item
