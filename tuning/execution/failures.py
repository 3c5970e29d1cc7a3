"""How a run fails, and the one place where a target is called."""

import math
import re
import reprlib
import sys
import time
import traceback
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tuning.errors import InputError
from tuning.execution.processes import CONSOLE_EXIT
from tuning.storage.records import Config, Outcome, Reply, Target, to_json

MAX_ERROR_LENGTH = 4000
TIMEOUT = "timeout: the run took more than"
SHORTEST_SLEEP = 0.5  # seconds
MEASURED_COSTS = ("seconds", "cpu_seconds")  # named costs that a target need not return

# How a process ends when it is told to from outside, also as a shell reports it.
_SIGNALLED = re.compile(
    rf"[^\n]* with (signal SIG(HUP|INT|KILL|TERM)|exit status (129|130|137|143|{CONSOLE_EXIT}))\b"
)


class Abort(Exception):
    """Raised by a target to stop the whole job, instead of being stored as a failed run."""


class RunFailed(Exception):
    """Raised by a target to fail one run; the message is stored without a traceback."""


class NoGoodRun(InputError):
    """The runs failed so consistently that there is no configuration to recommend."""


class Outage(InputError):
    """Configurations that worked have stopped working."""


def attempt(
    target: Target,
    config: Config,
    instance: Any,
    seed: int | None,
    *cutoff: float,
    costs: Sequence[str] = (),
) -> Reply:
    """Run the target once. Only `Abort` and Ctrl-C get out; all else becomes a failed run.

    With the names of `costs`, the target returns a dict of them.
    """
    start, cpu_start, date = time.perf_counter(), _cpu_time(), time.time()
    try:
        value = target(dict(config), instance, seed, *cutoff)
        if costs:
            reply = _named_reply(value, costs, time.perf_counter() - start, _cpu_time() - cpu_start)
        else:
            reply = _reply(value)
    except (Abort, KeyboardInterrupt):
        raise
    except RunFailed as failure:
        reply = failed(str(failure))
    except BaseException as error:  # such as SystemExit, a cancelled task or a Rust panic
        frames = error.__traceback__.tb_next if error.__traceback__ else None
        details = "".join(traceback.format_exception(type(error), error, frames))
        reply = failed(f"{type(error).__name__}: {error}\n{details}")
    seconds, cpu_seconds = time.perf_counter() - start, _cpu_time() - cpu_start
    slept = time.time() - date > seconds + SHORTEST_SLEEP  # only the date moves on in a sleep
    return reply._replace(seconds=seconds, cpu_seconds=cpu_seconds, slept=slept)


def _cpu_time() -> float:
    """That of this process, and of the programs that it has waited for."""
    if sys.platform == "win32":  # which does not count the latter
        return time.process_time()
    import resource

    children = resource.getrusage(resource.RUSAGE_CHILDREN)  # os.times() counts in steps of 10 ms
    return time.process_time() + children.ru_utime + children.ru_stime


def failed(cause: str, seconds: float = 0.0) -> Reply:
    """A failed run. The first line of `cause` sums it up; a long one loses its middle."""
    cause = cause.strip().encode(errors="replace").decode() or "failed"
    if len(cause) > MAX_ERROR_LENGTH:
        half = MAX_ERROR_LENGTH // 2
        cause = f"{cause[:half]}\n[...]\n{cause[-half:]}"
    return Reply(None, cause, seconds, seconds)  # a killed run cannot report its processor time


def is_signalled(error: str | None) -> bool:
    """Whether a run failed because something outside told its process to end."""
    return error is not None and _SIGNALLED.match(error) is not None


def _reply(value: Any) -> Reply:
    if isinstance(value, Reply):  # from one of our own targets
        return value
    if not isinstance(value, Outcome):
        return Reply(_cost(value), None, 0.0, 0.0)
    arrays = tuple(_pack(name, np.asarray(array)) for name, array in value.arrays.items())
    seconds = None if value.seconds is None else _cost(value.seconds)
    if seconds is not None and seconds < 0:
        raise RunFailed(f"the target reported a time of {seconds:g} seconds")
    return Reply(_cost(value.cost), None, 0.0, 0.0, to_json(value.info), arrays, seconds)


def _named_reply(value: Any, names: Sequence[str], seconds: float, cpu_seconds: float) -> Reply:
    outcome = value if isinstance(value, Outcome) else Outcome(value)
    if not isinstance(outcome.cost, Mapping):
        shown = reprlib.repr(outcome.cost)
        raise RunFailed(f"the target returned {shown}, not a dict with {', '.join(names)}")
    times = (seconds if outcome.seconds is None else outcome.seconds, cpu_seconds)
    known = dict(zip(MEASURED_COSTS, times, strict=True)) | dict(outcome.cost)
    if missing := [name for name in names if name not in known]:
        keys = reprlib.repr(list(outcome.cost))
        raise RunFailed(f"the target returned no cost {missing[0]!r}, only {keys}")
    costs = [_cost(known[name], f" as {name!r}") for name in names]
    return _reply(replace(outcome, cost=costs[0]))._replace(objectives=costs, cost_names=names)


def _cost(value: Any, role: str = "") -> float:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, np.ndarray) or not hasattr(value, "__float__"):
        hint = "; name its costs with costs=" if isinstance(value, Mapping) and not role else ""
        raise RunFailed(f"the target returned {reprlib.repr(value)}{role}, not one number{hint}")
    cost = float(value)
    if not math.isfinite(cost):
        raise RunFailed(f"the target returned {cost}{role}")
    return cost


def _pack(name: str, array: np.ndarray) -> tuple[str, str, str, bytes]:
    if array.dtype.kind not in "biufc":
        raise RunFailed(f"the array {name!r} holds {array.dtype}; only numbers can be stored")
    return name, array.dtype.str, str(list(array.shape)), array.tobytes()
