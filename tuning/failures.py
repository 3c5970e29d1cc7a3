"""How a run fails, and the one place where a target is called."""

import math
import reprlib
import time
import traceback
from typing import Any

import numpy as np

from tuning.errors import InputError
from tuning.records import Config, Outcome, Reply, Target, to_json

MAX_ERROR_LENGTH = 4000


class Abort(Exception):
    """Raised by a target to stop the whole job, instead of being stored as a failed run."""


class RunFailed(Exception):
    """Raised by a target to fail one run; the message is stored without a traceback."""


class NoGoodRun(InputError):
    """The runs failed so consistently that there is no configuration to recommend."""


def attempt(target: Target, config: Config, instance: Any, seed: int) -> Reply:
    """Run the target once. Only `Abort` and Ctrl-C get out; all else becomes a failed run."""
    start = time.perf_counter()
    try:
        value = target(dict(config), instance, seed)
        return _reply(value, time.perf_counter() - start)
    except Abort:
        raise
    except RunFailed as failure:
        return failed(str(failure), time.perf_counter() - start)
    except (Exception, SystemExit) as error:
        seconds = time.perf_counter() - start
        frames = error.__traceback__.tb_next if error.__traceback__ else None
        details = "".join(traceback.format_exception(type(error), error, frames))
        return failed(f"{type(error).__name__}: {error}\n{details}", seconds)


def failed(cause: str, seconds: float) -> Reply:
    """A failed run. The first line of `cause` sums it up; a long one loses its middle."""
    cause = cause.strip().encode(errors="replace").decode() or "failed"
    if len(cause) > MAX_ERROR_LENGTH:
        half = MAX_ERROR_LENGTH // 2
        cause = f"{cause[:half]}\n[...]\n{cause[-half:]}"
    return Reply(None, cause, seconds)


def _reply(value: Any, seconds: float) -> Reply:
    if not isinstance(value, Outcome):
        return Reply(_cost(value), None, seconds)
    arrays = tuple(_pack(name, np.asarray(array)) for name, array in value.arrays.items())
    return Reply(_cost(value.cost), None, seconds, to_json(value.info), arrays)


def _cost(value: Any) -> float:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, np.ndarray) or not hasattr(value, "__float__"):
        raise RunFailed(f"the target returned {reprlib.repr(value)}, not one number")
    cost = float(value)
    if not math.isfinite(cost):
        raise RunFailed(f"the target returned {cost}")
    return cost


def _pack(name: str, array: np.ndarray) -> tuple[str, str, str, bytes]:
    if array.dtype.kind not in "biufc":
        raise RunFailed(f"the array {name!r} holds {array.dtype}; only numbers can be stored")
    return name, array.dtype.str, str(list(array.shape)), array.tobytes()
