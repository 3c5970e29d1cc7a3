"""A job's training and test instances, under the keys that the store knows them by."""

import math
import os
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from tuning.checks import whole_number
from tuning.errors import InputError
from tuning.execution.programs import Instance
from tuning.formats.tables import is_dataframe
from tuning.storage.settings import describe_value

MAX_INSTANCES = 1_000_000
MAX_TEST_RUNS = 1_000_000
UNASKED_TEST_RUNS = 20  # at least, of each configuration, in a test on new seeds
TEST_PREFIX = "test:"
_MAX_DEPTH = 6  # to which instances are compared by their contents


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


@dataclass(frozen=True)
class FinalTest:
    """The final test's instances by key, the runs on each, and the keys that no search saw."""

    instances: dict[str, Any]
    repeats: int
    held_out: tuple[str, ...] = ()


def final_test(
    train: dict[str, Any],
    instances: Any,
    repeats: Any,
    *,
    needed: bool = False,
    deterministic: bool = False,
) -> FinalTest:
    """The final test that was asked for. One that is `needed` is made without being asked for."""
    if instances is None and repeats is None and not needed:
        return FinalTest({}, 0)
    test = train if instances is None else _test_set(train, instances)
    if repeats is None:
        repeats = usual_repeats(
            len(test),
            has_test_instances=instances is not None,
            needed=needed,
            deterministic=deterministic,
        )
    count = whole_number("test_repeats", repeats, 1)
    if count * len(test) > MAX_TEST_RUNS:
        raise InputError(
            f"the final test may have {MAX_TEST_RUNS:,} runs, not {len(test):,} × {count:,}"
        )
    if instances is None:
        return FinalTest(test, count)
    seen = {_identity(item) for item in train.values()}
    held_out = tuple(key for key, item in test.items() if _identity(item) not in seen)
    if shared := len(test) - len(held_out):
        message = f"{shared} of the {len(test)} test instances are also training instances"
        warnings.warn(message, stacklevel=4)
    return FinalTest(test, count, held_out)


def usual_repeats(
    instances: int, *, has_test_instances: bool, needed: bool, deterministic: bool
) -> int:
    """The runs on each of a final test's instances, if their number is not given."""
    if not needed:
        return int(has_test_instances)
    if deterministic or (has_test_instances and instances > 1):
        return 1
    return math.ceil(UNASKED_TEST_RUNS / instances)  # the verdict will be about new seeds


def _test_set(train: dict[str, Any], instances: Any) -> dict[str, Any]:
    prefix = TEST_PREFIX
    while any(key.startswith(prefix) for key in train):
        prefix += ":"
    return _keyed("test_instances", instances, prefix)


def _identity(item: Any, depth: int = 0) -> Any:
    """A hashable value that copies of an instance share, also if it is a list, dict or array."""
    if isinstance(item, Instance):
        return item.words
    with suppress(TypeError):
        hash(item)
        return item
    if depth < _MAX_DEPTH:
        inner = partial(_identity, depth=depth + 1)
        if isinstance(item, list | tuple):
            return tuple(map(inner, item))
        if isinstance(item, dict):
            return frozenset((key, inner(value)) for key, value in item.items())
        if isinstance(item, set):
            return frozenset(item)
        if is_dataclass(item):
            return type(item), *(inner(getattr(item, each.name)) for each in fields(item))
        if isinstance(item, np.ndarray) or is_dataframe(item):
            return describe_value(item)
    return ("object", id(item))
