"""ConfigSpace's description of a space, as its objects give it and its JSON and YAML files hold it.

The library itself is never imported.
"""

import json
import operator
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from tuning.errors import InputError, unknown
from tuning.space import Space
from tuning.space.expressions import parse, write_name, write_value
from tuning.space.operators import as_number
from tuning.space.parameters import (
    NO_DEFAULT,
    Categorical,
    Choice,
    Integer,
    Ordinal,
    Parameter,
    Real,
    plain_value,
)

MAX_ITEMS = 1_000_000
MAX_NESTING = 50

_RANGES = {"uniform_float": Real, "uniform_int": Integer}
_PRIORS = ("normal_float", "normal_int", "beta_float", "beta_int")
_JOINS = {"AND": " & ", "OR": " | "}
# Conditions, clauses, relations and the files of versions before 1.0 each have their own names.
_SYMBOLS = {
    **dict.fromkeys(["EQ", "EQUALS"], "=="),
    **dict.fromkeys(["LT", "LESS"], "<"),
    **dict.fromkeys(["GT", "GREATER"], ">"),
    "NEQ": "!=",
    "LE": "<=",
    "GE": ">=",
    "IN": "%in%",
}
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}

Entry = Mapping[str, Any]


def parse_json(text: str) -> Any:
    """The data in a JSON file."""
    try:
        return json.loads(text)
    except RecursionError:
        raise InputError(f"it is nested more than {MAX_NESTING} levels deep") from None
    except ValueError as error:
        raise InputError(f"it is not JSON: {error}") from None


def parse_yaml(text: str) -> Any:
    """The data in a YAML file, which may hold no Python objects but tuples."""
    import yaml  # type: ignore[import-untyped, unused-ignore]

    class Loader(yaml.SafeLoader):
        """ConfigSpace writes the values of an `InCondition` as a tuple."""

    Loader.add_constructor("tag:yaml.org,2002:python/tuple", Loader.construct_yaml_seq)
    try:
        return yaml.load(text, Loader)
    except RecursionError:
        raise InputError(f"it is nested more than {MAX_NESTING} levels deep") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"it is not plain YAML: {' '.join(str(error).split())}") from None


def from_configspace(data: Any) -> Space:
    """The space that ConfigSpace's data describe. An entry's `place`, if any, goes into errors."""
    _check_size(data)
    if not isinstance(data, Mapping) or "hyperparameters" not in data:
        raise InputError("it has no 'hyperparameters', so it is not a space of ConfigSpace")
    parameters: dict[str, Parameter] = {}
    for entry in _entries(data, "hyperparameters"):
        with _blamed(entry, f"parameter {entry.get('name')!r}"):
            if entry["name"] in parameters:
                raise InputError("it is defined twice")
            parameters[entry["name"]] = _parameter(entry)
    writer = _Writer(parameters, _entries(data, "conditions"))
    conditional = {
        name: replace(each, when=writer.condition(name)) for name, each in parameters.items()
    }
    rules = []
    for number, entry in enumerate(_entries(data, "forbiddens"), 1):
        with _blamed(entry, f"forbidden clause {number}"):
            rules.append(writer.clause(entry))
    return Space(conditional, forbidden=rules)


def _check_size(data: Any) -> None:
    """YAML's aliases let a small file describe a huge, or endless, tree."""
    level, count = [data], 0
    for _ in range(MAX_NESTING):
        below: list[Any] = []
        for item in level:
            if isinstance(item, Mapping | list):
                below += item.values() if isinstance(item, Mapping) else item
                if (count := count + len(item)) > MAX_ITEMS:
                    raise InputError(f"it has more than {MAX_ITEMS:,} items")
        level = below
    if level:
        raise InputError(f"it is nested more than {MAX_NESTING} levels deep")


def _entries(data: Entry, key: str) -> list[Entry]:
    entries = data.get(key) or []
    if not isinstance(entries, list) or not all(isinstance(each, Mapping) for each in entries):
        raise InputError(f"{key!r} must be a list of entries, each with a 'type'")
    return entries


@contextmanager
def _blamed(entry: Entry, what: str) -> Iterator[None]:
    where = f"{entry['place']}: {what}" if "place" in entry else what
    try:
        yield
    except KeyError as error:
        raise InputError(f"{where}: it has no {error}") from None
    except (InputError, TypeError, OverflowError) as error:
        raise InputError(f"{where}: {error}") from None


def _parameter(entry: Entry) -> Parameter:
    kind = entry["type"]
    default = entry.get("default_value", entry.get("default", NO_DEFAULT))
    if kind in _PRIORS:
        raise InputError(f"a prior ({kind}) is not supported; make it uniform, as by to_uniform()")
    if kind in _RANGES:
        if entry.get("q") is not None:
            raise InputError("a step (q) is not supported; list the values in an ordinal")
        low, high = _number(entry["lower"]), _number(entry["upper"])
        default = NO_DEFAULT if default in (None, NO_DEFAULT) else _number(default)
        return _RANGES[kind](low, high, log=entry.get("log", False), default=default)
    if kind in ("constant", "unparametrized"):
        return Categorical([entry["value"]], default=entry["value"])
    if kind not in ("categorical", "ordinal"):
        raise unknown("type", kind, [*_RANGES, "categorical", "ordinal", "constant"])
    if len(set(entry.get("weights") or entry.get("probabilities") or ())) > 1:
        raise InputError("weights are not supported; leave them out")
    choice, key = (Ordinal, "sequence") if kind == "ordinal" else (Categorical, "choices")
    values = choice(entry[key]).values
    if default is None and None not in values:
        default = NO_DEFAULT
    if default is not NO_DEFAULT and default not in values:
        raise unknown("default", default, values)
    return choice(values, default=default)


def _number(given: Any) -> Any:
    """PCS has only text, and YAML takes 1e-5 for text."""
    value = plain_value(given, "a value")
    number = as_number(value) if isinstance(value, str) else value
    if number is None:
        raise InputError(f"expected a number, got {given!r}")
    return number


class _Writer:
    """Writes conditions and forbidden clauses as expressions.

    A comparison with an inactive parameter is false in ConfigSpace and NA here. That comes to the
    same, since they are joined by AND and OR alone. The exception is `!=`, which ConfigSpace's
    sampler and its check of a configuration take to be true.
    """

    def __init__(self, parameters: Mapping[str, Parameter], conditions: list[Entry]) -> None:
        self._parameters = parameters
        self._conditions: dict[str, list[Entry]] = {name: [] for name in parameters}
        self._written: dict[str, str | None] = {}
        for entry in conditions:
            with _blamed(entry, "a condition"):
                self._find(entry["child"])
                self._conditions[entry["child"]].append(entry)

    def condition(self, name: str) -> str | None:
        """When a parameter is active: all of its conditions must hold."""
        if name not in self._written:
            self._written[name] = None  # ends a cycle, which the space then reports
            parts = []
            for entry in self._conditions[name]:
                with _blamed(entry, f"the condition of {name!r}"):
                    parts.append(self.clause(entry))
            self._written[name] = _joined("AND", parts) or None
        return self._written[name]

    def clause(self, entry: Entry) -> str:
        """A condition or a forbidden clause."""
        kind = str(entry["type"])
        if kind in _JOINS:
            parts = _entries(entry, "conditions") or _entries(entry, "clauses")
            if not parts:
                raise InputError(f"its {kind} joins nothing")
            return _joined(kind, list(map(self.clause, parts)))
        short = entry["lambda"] if kind == "RELATION" else kind.rpartition("_")[2]
        if short not in _SYMBOLS:
            raise InputError(f"the type {kind!r} is not supported")
        symbol = _SYMBOLS[short]
        if kind.startswith("RELATION"):
            return self._relation(entry["left"], symbol, entry["right"])
        name = entry["parent"] if "parent" in entry else entry["name"]
        values = entry["values"] if short == "IN" else [entry["value"]]
        if isinstance(values, str):
            raise InputError(f"'values' must be a list, got {values!r}")
        if symbol == "!=":
            return self._other_than(name, values[0])
        return self._compared(name, symbol, values)

    def _compared(self, name: str, symbol: str, values: list[Any]) -> str:
        if isinstance(parameter := self._find(name), Choice):
            return self._one_of(name, parameter, _matching(parameter, symbol, values))
        return _comparison(name, symbol, list(map(_number, values)))

    def _other_than(self, name: str, value: Any) -> str:
        """Unlike `!=`, `%not_in%` is true of NA."""
        equality = self._compared(name, "==", [value])
        if value is None:
            return f"({equality}) %not_in% TRUE"
        return equality.replace(f"{write_name(name)} ==", f"{write_name(name)} %not_in%", 1)

    def _find(self, name: str) -> Parameter:
        if name not in self._parameters:
            raise unknown("parameter", name, self._parameters)
        return self._parameters[name]

    def _one_of(self, name: str, parameter: Choice, wanted: list[Any]) -> str:
        listed = [value for value in wanted if value is not None]
        text = _comparison(name, "==" if len(listed) == 1 else "%in%", listed)
        for value in parameter.values:
            # Our expressions take "1" for 1, and ConfigSpace does not.
            if parse(text).holds({name: value}) != (value in listed):
                raise InputError(f"the value {value!r} of {name!r} is too like another; rename it")
        if None not in wanted:
            return text
        # An inactive parameter is NA too, so the value None needs the parameter's own condition.
        is_none = _joined("AND", [f"is.na({write_name(name)})", self.condition(name) or ""])
        return _joined("OR", [text, is_none]) if listed else is_none

    def _relation(self, left: str, symbol: str, right: str) -> str:
        sides = self._find(left), self._find(right)
        values = [v for side in sides for v in (side.values if isinstance(side, Choice) else [0])]
        if None in values or len({isinstance(value, str) for value in values}) > 1:
            raise InputError(
                f"a relation of {left!r} and {right!r} is not supported, "
                "since their values are neither all numbers nor all strings"
            )
        return f"{write_name(left)} {symbol} {write_name(right)}"


def _matching(parameter: Choice, symbol: str, given: list[Any]) -> list[Any]:
    """The values that pass a comparison. Ordinal ones are compared by their places."""
    values = parameter.values
    places = [values.index(parameter.check(each)) for each in given]
    if symbol not in _ORDERS:
        return [each for place, each in enumerate(values) if place in places]
    if not isinstance(parameter, Ordinal):
        raise InputError(f"categorical values have no order, so {symbol} cannot compare them")
    return [each for place, each in enumerate(values) if _ORDERS[symbol](place, places[0])]


def _comparison(name: str, symbol: str, values: list[Any]) -> str:
    written = ", ".join(map(write_value, values))
    return f"{write_name(name)} {symbol} " + (f"c({written})" if symbol == "%in%" else written)


def _joined(kind: str, parts: list[str]) -> str:
    parts = list(filter(None, parts))
    if kind == "AND" and len(parts) > 1:
        parts = [f"({part})" if "|" in part else part for part in parts]
    return _JOINS[kind].join(parts)
