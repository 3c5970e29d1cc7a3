"""A job's arguments `costs` and `limits`: checked, and as its tuner and its store take them."""

import math
import numbers
import re
import warnings
from collections.abc import Mapping
from typing import Any

from tuning.analysis.front import Cost, TradeOff
from tuning.errors import InputError
from tuning.execution.programs import read_number

MOST_OBJECTIVES = 4
_DIRECTIONS = {"min": False, "minimize": False, "minimise": False}
_DIRECTIONS |= {"max": True, "maximize": True, "maximise": True}
_BOUND = re.compile(r"\s*(<=|>=|≤|≥|)(.*)", re.DOTALL)
_FLAG_ITEM = re.compile(r"([^\s,:=<>≤≥]+)(?:\s*(?:[:=]|(?=[<>≤≥]))\s*([<>≤≥]?=?\s*[^\s,]*))?")


def check_costs(costs: Any, limits: Any, *, maximize: bool, cutoff: Any) -> TradeOff | None:
    """The costs of a job, with no members yet; None if it has the usual single cost."""
    if costs is None:
        if limits:
            raise InputError("limits need costs (--costs), which names what is to be optimised")
        return None
    if maximize:
        raise InputError("maximize cannot go with costs; give each cost its direction, min or max")
    if cutoff is not None:
        raise InputError(
            "a cutoff makes the running time the only cost, so it cannot go with costs. Name "
            "seconds as one of the costs, and stop long runs with a timeout"
        )
    if not isinstance(costs, Mapping):
        example = {"error": "min", "speed": "max"}
        raise InputError(f"costs must be a dict such as {example}, not {costs!r}")
    if not 1 <= len(costs) <= MOST_OBJECTIVES:
        raise InputError(f"costs must name 1 to {MOST_OBJECTIVES} costs, not {len(costs)}")
    if not isinstance(limits, Mapping | None):
        raise InputError(f"limits must be a dict such as {{'size': 500}}, not {limits!r}")
    for name in [*costs, *(limits or ())]:
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"the name of a cost must be a text, not {name!r}")
    named = {name: Cost(name, _is_maximised(name, word)) for name, word in costs.items()}
    for name, limit in (limits or {}).items():
        named[name] = _limited(named.get(name), name, limit)
    return TradeOff(tuple(named.values()))


def read_flag(text: str | None, flag: str, default: str | None = None) -> dict[str, str] | None:
    """The dict that a flag such as `error,speed=max` or `size<=500` stands for."""
    if text is None:
        return None
    found: dict[str, str] = {}
    for name, value in _FLAG_ITEM.findall(text):
        if name in found:
            raise InputError(f"{flag} names {name!r} twice")
        found[name] = value or default or ""
    if not found or not all(found.values()) or _FLAG_ITEM.sub("", text).strip(", "):
        example = "error,speed=max" if default else "'size<=500,speed>=2'"
        raise InputError(f"{flag} takes a list such as {example}, not {text!r}")
    return found


def tuner_arguments(trade_off: TradeOff | None) -> dict[str, Any]:
    """What `make_tuner` must know of the costs."""
    if trade_off is None or len(trade_off.costs) == 1:
        return {}
    limits = (math.inf if c.limit is None else c.minimised(c.limit) for c in trade_off.costs)
    return {
        "n_costs": len(trade_off.costs),
        "n_objectives": len(trade_off.objectives),
        "limits": tuple(limits),
    }


def cost_settings(trade_off: TradeOff) -> dict[str, Any]:
    """The settings by which the store recognises the costs. Their order counts."""

    def role(cost: Cost) -> str:
        return "limited" if not cost.optimised else "max" if cost.maximize else "min"

    return {
        "costs": [[cost.name, role(cost)] for cost in trade_off.costs],
        "limits": [cost.bound for cost in trade_off.costs if cost.limit is not None],
    }


def warn_if_infeasible(trade_off: TradeOff | None) -> None:
    """Say so if the job's best configuration is only the one that comes closest to the limits."""
    if trade_off and not trade_off.feasible:
        warnings.warn(no_solution(trade_off), stacklevel=4)


def no_solution(trade_off: TradeOff) -> str:
    """That nothing meets the limits, and by how much the closest configuration misses them."""
    means = trade_off.balanced.costs
    misses = (f"{means[cost.name]:.6g} against {cost.bound}" for cost in trade_off.broken(means))
    return f"no configuration was found that meets the limits. The closest has {', '.join(misses)}"


def _is_maximised(name: str, word: Any) -> bool:
    if not isinstance(word, str) or word.lower() not in _DIRECTIONS:
        raise InputError(f"the direction of the cost {name!r} must be min or max, not {word!r}")
    return _DIRECTIONS[word.lower()]


def _limited(cost: Cost | None, name: str, given: Any) -> Cost:
    """The cost with its limit: a number, or a text such as ">=0.9"."""
    sign, limit = "", None
    if isinstance(given, str) and (match := _BOUND.fullmatch(given)):
        sign, limit = match[1], read_number(match[2])
    elif isinstance(given, numbers.Real) and not isinstance(given, bool):
        limit = float(given)
    if limit is None or not math.isfinite(limit):
        raise InputError(
            f"the limit of {name!r} must be a finite number, alone or after <= or >=, not {given!r}"
        )
    is_lower = sign in (">=", "≥")
    if cost is None:
        return Cost(name, is_lower, limit, optimised=False)
    if sign and is_lower != cost.maximize:
        aim, side = ("maximised", "a lower") if cost.maximize else ("minimised", "an upper")
        raise InputError(f"{name!r} is {aim}, so its limit must be {side} bound, not {given!r}")
    return cost._replace(limit=limit)
