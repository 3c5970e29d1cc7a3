"""irace's parameter file: a line a parameter, then `[forbidden]` and `[global]` sections."""

import math
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from tuning.errors import InputError, unknown
from tuning.execution.programs import spell, split_words
from tuning.formats.irace.source import (
    STRING,
    FilePath,
    Line,
    read_lines,
    split_outside,
    statements,
    unquote,
    unquote_field,
)
from tuning.space import Space
from tuning.space import parameters as kinds
from tuning.space.expressions import parse
from tuning.space.operators import as_number
from tuning.space.parameters import MAX_DIGITS, Categorical, Ordinal, Parameter, Real

DEFAULT_DIGITS = 4

_NAME = re.compile(r"[\w.][\w.-]*(?=[\s\"']|$)")
_SWITCH = re.compile(STRING)
_TYPE = re.compile(r"([icor])(\s*,\s*log)?(?=[\s(]|$)", re.IGNORECASE)
_SECTION = re.compile(r"\[\s*(\w+)\s*\]")


class Integer(kinds.Integer):
    """irace cuts the decimals off a dependent bound, where the base class rounds inward.

    It has the base's name, under which stored jobs describe such a parameter.
    """

    def _inward(self, low: float, high: float) -> tuple[float, float]:
        return max(math.trunc(low), 1) if self.log else math.trunc(low), math.trunc(high)


@dataclass(frozen=True)
class Parameters:
    """A space, and the text that goes before each parameter's value on a command line."""

    space: Space
    switches: dict[str, str]


def read_parameters(
    path: FilePath, *, forbidden_file: FilePath | None = None, digits: int | None = None
) -> Space:
    """Read the space in an irace parameter file. Categorical and ordinal values are strings.

    `forbidden_file` and `digits` are the scenario settings of irace 3; the file's own `[global]`
    section comes before `digits`.
    """
    forbidden = read_lines(forbidden_file) if forbidden_file else []
    return parse_parameters(read_lines(path), str(path), forbidden=forbidden, digits=digits).space


def parse_parameters(
    lines: Sequence[Line],
    source: str,
    *,
    forbidden: Sequence[Line] = (),
    digits: int | None = None,
    need_switch: bool = True,
    base: Space | None = None,
) -> Parameters:
    """Build the parameters that `lines` define, and add them to those of `base`.

    `source` names the lines as a whole in errors.
    """
    definitions, sections = _sections(lines)
    if not definitions and base is None:
        raise InputError(f"{source} defines no parameter")
    for line in statements(sections["global"]):
        with line.blamed():
            digits = _digits(line.text)
    parameters: dict[str, Parameter] = {name: base[name] for name in base} if base else {}
    switches = {name: f"--{name} " for name in parameters}
    places: dict[str, Line] = {}
    spelt = {s for line in (*lines, *forbidden) for s in re.findall(r"\"('[^']*')\"", line.text)}

    def value(item: str) -> str:
        """irace keeps single quotes in a value, for its shell to remove. Idle ones go here."""
        if not need_switch:
            return unquote(item)
        inside = unquote_field(item)
        return (
            item
            if item[0] == "'" and (item in spelt or split_words(inside) != [inside])
            else inside
        )

    for line in definitions:
        with line.blamed():
            name, switch, parameter = _definition(line, digits, need_switch, value)
            if name in parameters:
                raise InputError(f"the parameter {name!r} is defined twice")
        parameters[name], switches[name] = parameter, switch
        places[name] = line
    for name, line in places.items():
        parameter = parameters[name]
        with line.blamed():
            _check_names(parameter.bound_names, parameters)
            _check_names(parse(parameter.when or "TRUE").names, parameters)
    rules = [*statements(sections["forbidden"]), *statements(forbidden)]
    for line in rules:
        with line.blamed():
            _check_names(parse(line.text).names, parameters)
    texts = (base.forbidden if base else []) + [line.text for line in rules]
    try:
        return Parameters(Space(parameters, forbidden=texts), switches)
    except InputError as error:  # a cycle, whose message ends in one of its parameters
        member = places.get(str(error).split()[-1])
        raise InputError(f"{member.place if member else source}: {error}") from None


def _sections(lines: Iterable[Line]) -> tuple[list[Line], dict[str, list[Line]]]:
    definitions: list[Line] = []
    sections: dict[str, list[Line]] = {"forbidden": [], "global": []}
    current = definitions
    for line in lines:
        if not (header := _SECTION.fullmatch(line.text)):
            current.append(line)
        elif header[1].lower() in sections:
            current = sections[header[1].lower()]
        else:
            raise line.error(str(unknown("section", header[1], sections)))
    return definitions, sections


def _digits(text: str) -> int:
    key, _, value = (part.strip() for part in text.replace("<-", "=").partition("="))
    if key.lower() != "digits":
        raise unknown("setting in [global]", key, ["digits"])
    number = as_number(value.removesuffix("L"))
    if number is None or number not in range(MAX_DIGITS + 1):
        raise InputError(f"digits must be a whole number from 0 to {MAX_DIGITS}, not {value!r}")
    return int(number)


def _check_names(names: Iterable[str], parameters: dict[str, Parameter]) -> None:
    for name in sorted(names):
        if name not in parameters:
            for whole in parameters:
                if name in whole.split("-"):
                    raise InputError(f"write the name {whole!r} in backticks, as `{whole}`")
            raise unknown("parameter", name, parameters)


def _definition(
    line: Line, digits: int | None, need_switch: bool, value: Callable[[str], str]
) -> tuple[str, str, Parameter]:
    if not (match := _NAME.match(line.text)):
        found = line.text.split()[0][:60]
        raise InputError(
            f"a parameter's name has letters, digits, '.', '_' and inner '-' only, not {found!r}"
        )
    name, rest = match[0], line.text[match.end() :].lstrip()
    switch = f"--{name} "
    if match := _SWITCH.match(rest):
        switch, rest = unquote_field(match[0]), rest[match.end() :].lstrip()
    elif need_switch:
        raise InputError(f'expected the switch of {name!r} in quotes, such as "{switch}"')
    if not (match := _TYPE.match(rest)):
        found = re.split(r"[\s(]", rest)[0][:60]
        raise InputError(f"the type of {name!r} must be i, r, c, o, i,log or r,log, not {found!r}")
    kind, log = match[1].lower(), bool(match[2])
    items, when = _domain(name, rest[match.end() :].lstrip())
    try:
        if kind in "ir":
            return name, switch, _numeric(line, kind, items, log, when, digits)
        if log:
            raise InputError("only the types i and r can have a log scale")
        if "" in items:
            raise InputError('a value is missing; write an empty one as ""')
        choice = Categorical if kind == "c" else Ordinal
        return name, switch, choice(map(value, items), when=when)
    except InputError as error:
        raise InputError(f"parameter {name!r}: {error}") from None


def _domain(name: str, text: str) -> tuple[list[str], str | None]:
    """The items between the brackets, and the condition after them."""
    if not text.startswith("("):
        raise InputError(f"expected the values of {name!r} in round brackets")
    depth = 0
    for mark in re.finditer(f'{STRING}|[()"]', text):
        if mark[0] == '"':
            raise InputError(f"a quote in the values of {name!r} is never closed")
        if (depth := depth + (mark[0] == "(") - (mark[0] == ")")) == 0:
            break
    else:
        raise InputError(f"the bracket around the values of {name!r} is never closed")
    items, rest = split_outside(text[1 : mark.start()], ","), text[mark.end() :].strip()
    if len(items) > 1 and not items[-1]:
        items.pop()
    if rest and not rest.startswith("|"):
        raise InputError(f"expected '|' and a condition after the values, not {rest[:60]!r}")
    if rest == "|":
        raise InputError("expected a condition after '|'")
    return items, rest[1:].strip() or None


def _numeric(
    line: Line, kind: str, items: list[str], log: bool, when: str | None, digits: int | None
) -> Parameter:
    if len(items) != 2:
        raise InputError(f"a range has two bounds, not {len(items)}: ({', '.join(items)[:60]})")
    low, high = map(unquote, items)
    if kind == "i":
        whole = kinds.Integer(low, high, log=log, when=when)
        return Integer(low, high, log=log, when=when) if whole.bound_names else whole
    exact = Real(low, high, log=log, when=when)
    fixed = [bound for bound in (exact.low, exact.high) if not isinstance(bound, str)]
    needed = max((len(spell(bound).partition(".")[2]) for bound in fixed), default=0)
    if digits is None:
        digits = min(max(DEFAULT_DIGITS, needed), MAX_DIGITS)
    if digits < needed:
        message = f"{line.place}: digits = {digits} narrows the range ({low}, {high})"
        warnings.warn(message, stacklevel=2)
    return Real(low, high, log=log, when=when, digits=digits)
