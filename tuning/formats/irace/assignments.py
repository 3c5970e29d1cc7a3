"""The `key = value` statements of a scenario file."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from tuning.checks import job_count
from tuning.errors import InputError
from tuning.execution.programs import spell
from tuning.formats.irace.source import (
    MAX_NESTING,
    MAX_STATEMENT,
    STRING,
    FilePath,
    Line,
    read_lines,
    split_outside,
    statements,
    unquote,
)
from tuning.space.expressions import parse

_ASSIGNMENT = re.compile(r"([\w.]+)\s*(?:=(?!=)|<-)\s*(.*)")
_CALL = re.compile(r"(c|file\.path|paste0|paste)\s*\((.*)\)")
_RANGE = re.compile(r"(\d{1,9})L?\s*:\s*(\d{1,9})L?")
_CORES = re.compile(r"(?:parallel::)?detectCores\(\s*\)")
_JOINERS = {"file.path": "/", "paste0": "", "paste": " "}
_CONSTANTS = {"NULL": None, "NA": None, "TRUE": True, "T": True, "FALSE": False, "F": False}


class Code(NamedTuple):
    """A value that only R could work out, and why. That matters only if the key is used."""

    cause: str


class Assignment(NamedTuple):
    """A value, and the line that gave it."""

    value: Any
    line: Line


def read_assignments(path: FilePath) -> dict[str, Assignment]:
    """Read a scenario file's variables. A later assignment replaces an earlier one, as in R."""
    found: dict[str, Assignment] = {}
    values: dict[str, Any] = {}
    for line in statements(read_lines(path)):
        if not (match := _ASSIGNMENT.fullmatch(line.text)):
            raise line.error(f"expected KEY = VALUE, not {line.text[:60]!r}; R code is never run")
        key, text = match.groups()
        try:
            values[key] = _value(text, values, 0)
        except InputError as error:
            values[key] = Code(str(error))
        found[key] = Assignment(values[key], line)
    return found


def _value(text: str, known: Mapping[str, Any], depth: int) -> Any:
    if depth > MAX_NESTING:
        raise InputError(f"calls may be nested {MAX_NESTING} deep")
    if re.fullmatch(STRING, text):
        return unquote(text)
    if text in _CONSTANTS:
        return _CONSTANTS[text]
    if text in known:
        if isinstance(known[text], Code):
            raise InputError(known[text].cause)
        return known[text]
    if re.match(r"function\b|\\\(", text):
        raise InputError("it is an R function, and R code is never run")
    if match := _RANGE.fullmatch(text):
        first, last = int(match[1]), int(match[2])
        step = 1 if first <= last else -1
        return list(_bounded(range(first, last + step, step)))
    if match := _CALL.fullmatch(text):
        return _call(match[1], match[2], known, depth)
    try:
        expression = parse(_CORES.sub(lambda _: str(job_count(None)), text))
    except InputError as error:
        cause = str(error).partition(" Known:")[0].rstrip(".")
        raise InputError(f"{cause}; write the value itself, since R code is never run") from None
    for name in sorted(expression.names):
        if not isinstance(known.get(name), int | float):
            raise InputError(f"{name!r} is not a number set above; text must be in quotes")
    return expression.evaluate(known)


def _call(function: str, arguments: str, known: Mapping[str, Any], depth: int) -> Any:
    items: list[Any] = []
    joiner = _JOINERS.get(function, "")
    for argument in filter(None, split_outside(arguments, ",")):
        if function == "paste" and (match := re.fullmatch(rf"sep\s*=\s*({STRING})", argument)):
            joiner = unquote(match[1])
            continue
        value = _value(argument, known, depth + 1)
        if function != "c" and (value is None or isinstance(value, list)):
            raise InputError(f"{function}() is read only with single values")
        items += value if isinstance(value, list) else [value]
        _bounded(items)
    if function == "c":
        return items[0] if len(items) == 1 else items
    _bounded(range(sum(len(spell(item)) + len(joiner) for item in items)))
    return joiner.join(map(spell, items))


def _bounded(value: Any) -> Any:
    if len(value) > MAX_STATEMENT:
        raise InputError(f"a value may have {MAX_STATEMENT} items or characters")
    return value
