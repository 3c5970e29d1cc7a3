"""The settings by which the store recognises a tuning job."""

import json
from collections.abc import Callable
from typing import Any

from tuning.execution.programs import Program
from tuning.instances import FinalTest
from tuning.options import TuneOptions
from tuning.search.named_costs import cost_settings
from tuning.search.reuse import source_name
from tuning.storage.records import Target, to_json
from tuning.storage.settings import describe_function, describe_value
from tuning.tuners import tuner_name

INPUTS = ("target", "instances", "test_instances")
MAY_GROW = ("budget", "time_budget", "test_repeats")


def describe_job(
    options: TuneOptions, budget: int | None, train: dict[str, Any], test: FinalTest
) -> dict[str, Any]:
    """The settings, with those of the target and the instances if a store will compare them."""
    tuner_options = options.tuner_options or {}
    settings: dict[str, Any] = {
        "tuner": tuner_name(options.tuner),
        "tuner_options": {key: _storable(item) for key, item in tuner_options.items()},
        "budget": budget,
        "seed": options.seed,
        "maximize": options.maximize,
        "deterministic": options.deterministic,
        "timeout": options.timeout,
        "space": options.space.describe(),
        "initial": [options.space.validate(config) for config in options.initial],
        "test_repeats": test.repeats,
        "time_budget": options.time_budget,
    }
    if options.default is not None:
        settings["default"] = options.default
    if options.cutoff is not None:
        for name in "cutoff", "cutoff_penalty", "capping", "cutoff_digits":
            settings[name] = getattr(options, name)
    if options.trade_off:
        settings |= cost_settings(options.trade_off)
    if options.out is not None or options.warm_start:
        settings |= _describe_inputs(options.target, train, test.instances)
    if options.warm_start:
        settings["warm_start"] = list(map(source_name, options.warm_start))
    return settings


def _storable(option: Any) -> Any:
    """An option of a user's tuner may be anything, such as a function."""
    try:
        return json.loads(to_json(option))
    except (TypeError, ValueError):
        return describe_value(option)


def _describe_inputs(target: Target, train: dict[str, Any], test: dict[str, Any]) -> dict[str, Any]:
    describe: Callable[[Any], Any]
    if isinstance(target, Program):
        described, describe = target.describe(), target.describe_instance
    else:
        described, describe = describe_function(target), describe_value
    lists = ([[key, describe(item)] for key, item in part.items()] for part in (train, test))
    return dict(zip(INPUTS, (described, *lists), strict=True))
