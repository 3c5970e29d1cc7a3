"""A job's default: the configuration that the winner is compared with."""

import math
import shlex
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from tuning.errors import InputError, unknown
from tuning.execution.programs import spell
from tuning.space import Space
from tuning.storage.records import Config


def checked_default(given: Any, space: Space) -> Config | None:
    """The default given to `tune`, or else the parameters'. It need not lie in the space."""
    if given is None and (given := space.default()) is None:
        return None
    if not isinstance(given, Mapping):
        raise InputError(f"default must be a dict of parameters' values, not {given!r}")
    if given and (inside := within(space, given)) is not None:
        return inside
    config = {}
    for name, value in given.items():
        if name not in space.names:
            raise unknown("parameter in the default", name, space.names)
        plain = value.item() if isinstance(value, np.generic) else value
        is_number = isinstance(plain, int | float) and -math.inf < plain < math.inf
        if not (is_number or isinstance(plain, str | None)):
            raise InputError(
                f"the default of {name!r} must be a string, a finite number, a boolean or None, "
                f"not {value!r}"
            )
        config[name] = plain
    return {name: config[name] for name in space if name in config}


def within(space: Space, config: Mapping[str, Any] | None) -> Config | None:
    """The configuration as the space has it; None unless the space holds these very values."""
    if config is None:
        return None
    try:
        valid = space.validate(config)
    except InputError:
        return None
    # Validation also rounds reals and fills in fixed parameters, which makes another default.
    return valid if valid.items() <= config.items() else None


def parse_default(text: str, space: Space) -> Config:
    """Read `--default 'a=1 b=x'`. An empty text passes no parameter to the program."""
    try:
        words = shlex.split(text)
    except ValueError as error:
        raise InputError(f"cannot read --default {text!r}: {error}") from None
    config: Config = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not equals:
            raise InputError(
                f"--default takes words such as 'a=1 b=x', or '' for no flags at all, not {word!r}"
            )
        if name not in space.names:
            raise unknown("parameter in --default", name, space.names)
        if name in config:
            raise InputError(f"--default gives {name!r} twice")
        config[name] = _value(value, getattr(space[name], "values", None))
    return config


def _value(text: str, choices: Any) -> Any:
    """The choice or number that a text spells. Any other text reaches the program as it is."""
    if choices is not None:
        return next((choice for choice in choices if spell(choice) == text), text)
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        if math.isfinite(float(text)):
            return float(text)
    return text
