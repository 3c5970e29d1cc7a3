"""A parser for the subset of R in which conditions, forbidden rules and bounds are written."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from tuning.errors import InputError, unknown
from tuning.space import operators

MAX_LENGTH = 100_000
MAX_DEPTH = 100

_TOKEN = re.compile(
    rf"""(?P<space>\s+|\#[^\n]*)
    |(?P<number>{operators.NUMBER}L?)
    |(?P<name>(?:[^\W\d]|\.)[\w.]*|`[^`]+`)
    |(?P<string>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')
    |(?P<symbol>%[\w/]*%|\|\||&&|\*\*|[=!<>]=|<-|[-+*/^:!<>&|(),])""",
    re.VERBOSE,
)
_ESCAPES = {"n": "\n", "t": "\t"}
_HINTS = {
    "=": "write == to compare",
    "<-": "write '< -' to compare with a negative number",
    "and": "write &",
    "or": "write |",
    "not": "write !",
    "is": "write == or is.na(...)",
    "in": "write %in% c(...)",
    '"': "the quote is never closed",
    "'": "the quote is never closed",
}
_MEMBERSHIP = ("%in%", "%not_in%")
_SEEKING = ("==", "!=", *_MEMBERSHIP)

Values = Mapping[str, Any]


@dataclass(frozen=True)
class _Node:
    value: Callable[[Values], Any]
    is_vector: bool = False
    items: tuple["_Node", ...] | None = None  # of c(...)
    name: str | None = None  # of a parameter that stands alone
    literal: Any = None  # of a number, a string, TRUE or FALSE that stands alone


@dataclass(frozen=True)
class Expression:
    """A parsed expression. `names` are the parameters that it reads.

    `sought` has the (name, value) of each test for equality or membership.
    """

    text: str
    names: frozenset[str]
    _root: _Node = field(repr=False, compare=False)
    sought: tuple[tuple[str, Any], ...] = field(default=(), repr=False, compare=False)

    def evaluate(self, values: Values) -> Any:
        """The expression's value. None is R's NA, and a name missing from `values` is NA."""
        try:
            return self._root.value(values)
        except InputError as error:
            raise InputError(f"cannot evaluate {_quote(self.text)}: {error}") from None

    def holds(self, values: Values) -> bool:
        """Whether the expression is true; NA is not."""
        value = self.evaluate(values)
        if value is None or isinstance(value, bool):
            return bool(value)
        try:
            return bool(operators.truth(value))
        except InputError:
            raise InputError(f"{_quote(self.text)} gives {value!r}, not TRUE or FALSE") from None

    def __reduce__(self) -> tuple[Any, ...]:
        return parse, (self.text,)


def parse(text: str) -> Expression:
    """Parse an expression, or raise InputError with the cause. No code in it is ever run."""
    if not isinstance(text, str):
        raise InputError(f"an expression must be a string such as \"a == 'x'\", got {text!r}")
    if len(text) > MAX_LENGTH:
        raise InputError(f"an expression may have {MAX_LENGTH} characters, got {len(text)}")
    return _parse(text)


@lru_cache(maxsize=4096)
def _parse(text: str) -> Expression:
    try:
        parser = _Parser(text)
        root = _scalar(parser.expression(0, 0))
        parser.expect("")
    except InputError as error:
        raise InputError(f"cannot read {_quote(text)}: {error}") from None
    return Expression(text, frozenset(parser.names), root, tuple(parser.sought))


def write_name(name: str) -> str:
    """A parameter's name as an expression has it."""
    if "`" in name:
        raise InputError(f"an expression cannot read {name!r}, since it has a backtick")
    return name if name.isidentifier() and name not in operators.CONSTANTS else f"`{name}`"


def write_value(value: str | float) -> str:
    """A string, a number or a bool as an expression has it."""
    if isinstance(value, str):
        return "'" + re.sub(r"['\\]", r"\\\g<0>", value).replace("\n", r"\n") + "'"
    return str(value).upper() if isinstance(value, bool) else str(value).replace("inf", "Inf")


def _quote(text: str) -> str:
    return repr(text if len(text) <= 120 else text[:117] + "...")


def _unexpected(token: str) -> InputError:
    if not token:
        return InputError("it ends too early")
    hint = f" ({_HINTS[token]})" if token in _HINTS else ""
    return InputError(f"unexpected {_quote(token)}{hint}")


def _scalar(node: _Node) -> _Node:
    if node.is_vector:
        raise InputError("several values, as c(...) or a:b, can only follow %in%")
    return node


def _constant(value: Any) -> _Node:
    return _Node(lambda _: value, literal=value)


def _tokens(text: str) -> list[tuple[str, str]]:
    tokens, position = [], 0
    while position < len(text):
        match = _TOKEN.match(text, position)
        if match is None:
            raise _unexpected(text[position])
        if match.lastgroup != "space":
            tokens.append((str(match.lastgroup), match.group()))
        position = match.end()
    return [*tokens, ("end", "")]


class _Parser:
    """Precedence climbing. A chain such as a | b | c is a loop, so only nesting adds depth."""

    def __init__(self, text: str) -> None:
        self.names: set[str] = set()
        self.sought: list[tuple[str, Any]] = []
        self._tokens = _tokens(text)[::-1]

    def expect(self, token: str) -> None:
        if not self._accept(token):
            raise _unexpected(self._next)

    def expression(self, lowest: int, depth: int) -> _Node:
        if depth > MAX_DEPTH:
            raise InputError(f"it is nested more than {MAX_DEPTH} levels deep")
        first = self._operand(depth)
        is_vector, previous = first.is_vector, 0
        steps: list[tuple[Callable[..., Any], Callable[[Values], Any]]] = []
        while self._next in operators.BINARY and operators.BINARY[self._next][0] >= lowest:
            symbol = self._tokens.pop()[1]
            precedence, meaning = operators.BINARY[symbol]
            if precedence == previous == operators.COMPARISON_PRECEDENCE:
                raise InputError("comparisons cannot be chained (join them with &)")
            _scalar(_Node(first.value, is_vector))
            to_the_left = precedence != operators.POWER_PRECEDENCE
            right = self.expression(precedence + to_the_left, depth + 1)
            if symbol in _SEEKING and not steps:
                self._note_sought(first, right)
            steps.append((meaning, (right if symbol in _MEMBERSHIP else _scalar(right)).value))
            is_vector, previous = symbol == ":", precedence

        def value(values: Values) -> Any:
            result = first.value(values)
            for meaning, operand in steps:
                result = meaning(result, operand(values))
            return result

        return _Node(value, is_vector) if steps else first

    def _note_sought(self, left: _Node, right: _Node) -> None:
        for one, other in (left, right), (right, left):
            if one.name is not None:
                literals = (each.literal for each in other.items or [other])
                self.sought += [(one.name, each) for each in literals if each is not None]

    @property
    def _next(self) -> str:
        return self._tokens[-1][1]

    def _accept(self, token: str) -> bool:
        found = self._next == token
        if found:
            self._tokens.pop()
        return found

    def _operand(self, depth: int) -> _Node:
        kind, token = self._tokens.pop()
        if kind == "number":
            return _constant(float(token.removesuffix("L")))
        if kind == "string":
            return _constant(re.sub(r"\\(.)", lambda m: _ESCAPES.get(m[1], m[1]), token[1:-1]))
        if kind == "name":
            if self._accept("("):
                return self._call(token, depth)
            if token == "not" and self._tokens[-1][0] == "name":
                raise _unexpected(token)
            if token in operators.CONSTANTS:
                return _constant(operators.CONSTANTS[token])
            name = token.strip("`")
            self.names.add(name)
            return _Node(lambda values: values.get(name), name=name)
        if token == "(":
            inner = self.expression(0, depth + 1)
            self.expect(")")
            return inner
        if token in operators.UNARY:
            precedence, meaning = operators.UNARY[token]
            operand = _scalar(self.expression(precedence, depth + 1))
            return _Node(lambda values: meaning(operand.value(values)))
        raise _unexpected(token)

    def _call(self, name: str, depth: int) -> _Node:
        if name not in operators.FUNCTIONS:
            raise unknown("function", name, operators.FUNCTIONS)
        fewest, most, meaning = operators.FUNCTIONS[name]
        arguments: list[_Node] = []
        while not self._accept(")"):
            if arguments:
                self.expect(",")
            argument = self.expression(0, depth + 1)
            if most == math.inf and argument.items is not None:  # max(c(a, b)) is max(a, b)
                arguments += argument.items
            else:
                arguments.append(argument)
        if name != "c":
            arguments = list(map(_scalar, arguments))
        elif len(arguments) == 1:
            return arguments[0]
        if not fewest <= len(arguments) <= most:
            raise InputError(f"{name}() cannot take {len(arguments)} arguments")
        return _Node(
            lambda values: meaning(*[each.value(values) for each in arguments]),
            name == "c",
            tuple(arguments) if name == "c" else None,
        )
