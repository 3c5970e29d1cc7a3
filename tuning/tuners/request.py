"""A run that a tuner wants, and the keys under which its result is kept."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

from tuning.jobs.seeds import SEED_LIMIT as SEED_LIMIT
from tuning.jobs.seeds import next_seed as next_seed
from tuning.space import Config

Key = tuple[tuple[str, Any], ...]  # of a configuration
Pair = tuple[int, int]  # (instance, seed)
RunKey = tuple[Key, Pair]


@dataclass(frozen=True)
class Request:
    """One run that a tuner wants. `instance` is an index, and 0 when there are no instances.

    With capping, `cutoff` stops the run before the job's own cutoff.
    """

    config: Config
    instance: int
    seed: int
    cutoff: float | None = None


Batches = Generator[list[Request], list[float], None]


def key_of(config: Config) -> Key:
    """A hashable stand-in for a configuration that the space has built; `dict` undoes it."""
    return tuple(config.items())


def run_key(request: Request) -> RunKey:
    """What identifies a run, whatever its cutoff."""
    return key_of(request.config), (request.instance, request.seed)


def round_up(seconds: float, digits: int | None) -> float:
    """The next number with so many decimals, if any are given."""
    if digits is None:
        return seconds
    rounded = float(round(seconds, digits))
    return rounded if rounded >= seconds else round(rounded + 10.0**-digits, digits)
