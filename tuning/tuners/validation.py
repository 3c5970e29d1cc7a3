"""Checks of what users give a tuner, and of what their own tuners ask for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from tuning.checks import time_limit, whole_number
from tuning.errors import InputError, unknown
from tuning.tuners.request import SEED_LIMIT, Request

if TYPE_CHECKING:
    from tuning.tuners.base import Tuner

MAX_OPTION = 10_000  # a larger count is a mistake, which would fill the memory


def checked_options(tuner: Tuner, options: Mapping[str, Any]) -> dict[str, Any]:
    """The tuner's defaults, with the user's options in their place."""
    if not isinstance(options, Mapping):
        raise InputError(f"the tuner's options must be a dict, got {options!r}")
    checked = tuner.defaults() | dict(options)
    for name, value in options.items():
        if name not in tuner.OPTIONS:
            raise unknown("tuner option", name, tuner.OPTIONS)
        if type(default := tuner.OPTIONS[name]) is int:
            most = tuner.LIMITS.get(name, MAX_OPTION)
            checked[name] = whole_number(name, value, min(default, 1), most)
    return checked


def checked_batch(tuner: Tuner, batch: Any) -> list[Request]:
    """A user's tuner must not send the target what the space rules out."""
    if type(tuner).__module__.startswith("tuning."):
        return batch
    try:
        if not isinstance(batch, list | tuple) or {type(each) for each in batch} - {Request}:
            raise InputError(f"search must yield lists of Request, not {batch!r:.200}")
        return [
            replace(
                each,
                config=tuner.space.validate(each.config),
                instance=whole_number("instance", each.instance, 0, tuner.n_instances - 1),
                seed=whole_number("seed", each.seed, 0) % SEED_LIMIT,
                cutoff=time_limit(each.cutoff, "cutoff") if tuner.capping else None,
            )
            for each in batch
        ]
    except InputError as error:
        raise InputError(f"the tuner {type(tuner).__name__} made a mistake: {error}") from None
