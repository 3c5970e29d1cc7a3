"""What a problem's functions returned, checked and turned into arrays."""

import math
from collections.abc import Mapping
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from moea.errors import InputError
from moea.problems.outcome import Details, Outcome, Translated

if TYPE_CHECKING:
    from moea.problems.problem import Problem

_BOOL = np.dtype(bool)
MAX_INFO_DEPTH = 8  # of lists and dicts within each other

#: What ``fn`` returned, and what the functions of the constraints and the equalities did.
Returned = tuple[Any, Any, Any]


class Unreadable(InputError):
    """An answer that is not the numbers that are needed. Some models give up in that way."""


def as_numbers(name: str, value: Any, error: type[InputError] = InputError) -> np.ndarray:
    """``value`` as a new array of floats."""
    try:
        if value is not None:
            return np.array(value, dtype=float)
    except (TypeError, ValueError):
        pass
    raise error(f"{name} must be an array of numbers, got {value!r:.200}")


def read(
    problem: "Problem", returned: Returned, rows: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray, Details | None]:
    """The objectives, violation and details. ``rows`` is () for one solution, or (n,) for many."""
    first = returned[0]
    objectives, G, H = _unpack(problem, returned)
    F = as_numbers(f"what {problem.name} returns", objectives, Unreadable)
    if F.shape != (*rows, problem.n_obj):
        raise Unreadable(
            f"{problem.name} returned shape {F.shape} where {(*rows, problem.n_obj)} is needed: "
            f"{problem.n_obj} objectives" + (" in a row for each solution" if rows else "")
        )
    info = read_info(problem, first.info, rows) if isinstance(first, Outcome) else {}
    if problem.constraints is None and problem.equalities is None:
        nothing = np.empty((*rows, 0))
        return F, np.zeros(rows), Details(nothing, nothing != 0, info) if info else None
    values, excess, violation = _constraints(problem, G, H, rows)
    broken = excess.astype(bool)
    if isinstance(first, Translated):
        values = np.array(first.values, float)
        broken = broken if first.broken is None else np.array(first.broken, bool)
    names = problem.constraint_names
    if names is not None and len(names) != values.shape[-1]:
        raise Unreadable(
            f"{problem.name} has {len(names)} constraint_names, but returned {values.shape[-1]} "
            "values of constraints" + " and equalities" * (problem.equalities is not None)
        )
    return F, violation, Details(values, broken, info)


def _unpack(problem: "Problem", returned: Returned) -> Returned:
    """Move what ``fn`` returned beside its objectives to its place."""
    first, G, H = returned
    inside = [True, problem.constraints is True, problem.equalities is True]
    if isinstance(first, Outcome):
        _check_declared(problem, "constraints", first.constraints, inside[1])
        _check_declared(problem, "equalities", first.equalities, inside[2])
        G = first.constraints if inside[1] else G
        H = first.equalities if inside[2] else H
        return first.objectives, G, H
    if not (inside[1] or inside[2]):
        return returned
    if not isinstance(first, tuple | list) or len(first) != sum(inside):
        flags = " and ".join(compress(["constraints=True", "equalities=True"], inside[1:]))
        parts = compress(["objectives", "constraint values", "equality values"], inside)
        raise Unreadable(
            f"with {flags}, {problem.name} must return the {'triple' if all(inside) else 'pair'} "
            f"({', '.join(parts)}), got {first!r}"
        )
    return first[0], first[1] if inside[1] else G, first[-1] if inside[2] else H


def _check_declared(problem: "Problem", kind: str, given: Any, is_declared: bool) -> None:
    """Values that the problem does not expect must not be dropped in silence."""
    if given is not None and not is_declared and np.size(given):
        raise InputError(
            f"{problem.name} returned an Outcome with {kind}, so its Problem needs {kind}=True"
        )


def _constraints(
    problem: "Problem", G: Any, H: Any, rows: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The values of the constraints and equalities, by how much each is broken, and the total."""
    if problem.constraints is not None:
        G = _constraint_values(problem, "constraints", G, rows)
        excess = _excess(G)
        if problem.equalities is None:
            return G, excess, np.add.reduce(excess, -1)
    H = _constraint_values(problem, "equalities", H, rows)
    if problem.tolerance.size not in (1, H.shape[-1]):
        raise InputError(
            f"{problem.name} has {H.shape[-1]} equalities, but {problem.tolerance.size} tolerances"
        )
    off = _excess(np.abs(H) - problem.tolerance)
    if problem.constraints is None:
        return H, off, off.sum(axis=-1)
    total = excess.sum(axis=-1) + off.sum(axis=-1)
    return np.concatenate([G, H], axis=-1), np.concatenate([excess, off], axis=-1), total


def _constraint_values(
    problem: "Problem", kind: str, given: Any, rows: tuple[int, ...]
) -> np.ndarray:
    G = as_numbers(f"what the {kind} of {problem.name} return", given, Unreadable)
    if _has_truth_value(given):
        rule = "0 where feasible, such as x[0] - 0.5 for x[0] = 0.5"
        if kind == "constraints":
            rule = "<= 0 where feasible, such as 0.5 - x[0] for x[0] >= 0.5"
        raise InputError(
            f"the {kind} of {problem.name} must be numbers that are {rule}, not True or False; "
            f"got {given!r:.200}"
        )
    if G.shape[: len(rows)] != rows or G.ndim > len(rows) + 1:
        wanted = f"a row for each of {rows[0]} solutions" if rows else "a flat list"
        raise Unreadable(f"the {kind} of {problem.name} returned shape {G.shape}, not {wanted}")
    return G if G.ndim > len(rows) else G[..., None]


def _excess(G: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(G), np.maximum(G, 0.0), np.nan)


def _has_truth_value(value: Any) -> bool:
    """True would read as 1, which is infeasible: the opposite of what it most often means."""
    if isinstance(value, float):  # the usual case first
        return False
    if isinstance(value, (list, tuple)):
        return any(map(_has_truth_value, value))
    return isinstance(value, bool) or getattr(value, "dtype", None) == _BOOL


def read_info(problem: "Problem", given: Any, rows: tuple[int, ...]) -> dict[str, Any]:
    """A copy of an outcome's further outputs, since a model may reuse its dict or its arrays."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"the info of {problem.name} must be a dict, got {given!r:.200}")
    info = {}
    for name, value in given.items():
        try:
            info[str(name)] = plain = as_plain(value)
        except TypeError as error:
            raise InputError(f"{name!r} in the info of {problem.name} {error}") from None
        if rows and not (isinstance(plain, list) and len(plain) == rows[0]):
            raise InputError(
                f"{name!r} in the info of {problem.name} needs a value for each of {rows[0]} "
                f"solutions, got {value!r:.200}"
            )
    return info


def as_plain(value: Any, depth: int = 0) -> Any:
    """``value`` in the types that JSON has. Raises `TypeError` if it has others."""
    if depth > MAX_INFO_DEPTH:
        raise TypeError(f"is nested more than {MAX_INFO_DEPTH} deep")
    if hasattr(value, "tolist"):
        if isinstance(value, np.ndarray) and value.dtype == float and np.isfinite(value).all():
            return value.tolist()
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, list | tuple):
        return [as_plain(item, depth + 1) for item in value]
    if isinstance(value, Mapping):
        return {str(key): as_plain(item, depth + 1) for key, item in value.items()}
    raise TypeError(f"must be a number, text, a list or a dict, got {value!r:.200}")
