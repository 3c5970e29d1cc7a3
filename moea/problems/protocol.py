"""What programs read and print: their variables, numbers and constraints."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from moea.errors import InputError, whole_number
from moea.problems.problem import MAX_VARIABLES, Problem
from moea.problems.variables import Binary, Listed

Span = tuple[int, int]  # the first variable of a bit string, and the one after its last

_RULES = {"=0": "=0", "==0": "=0", "<=0": "<=0", ">=0": ">=0"}
# Fortran writes 1.5D+02, and leaves the letter out of a long exponent, as in 0.15-102.
_FORTRAN = re.compile(r"([-+]?(?:\d+\.\d*|\.\d+))([-+]\d{3})|([-+]?[\d.]+)[dq]([-+]?\d+)", re.I)


class ProgramModel(Protocol):
    """What a job needs to know of a model that is a program."""

    command: list[str]
    cwd: str
    stays_running: bool  # from one evaluation to the next

    def settings(self) -> list[Any]:
        """What decides the answers, besides the command."""

    def close(self) -> None:
        """End the program, if it is running."""


@dataclass(frozen=True)
class BitString:
    """So many `Binary` variables, which a program reads as one word, such as 00111."""

    length: int


def spread_bit_strings(bounds: Any) -> tuple[Any, list[Span]]:
    """The bounds with a `Binary` for each bit, and where the bit strings are."""
    if not isinstance(bounds, list | tuple):
        return bounds, []
    spread: list[Any] = []
    spans = []
    for item in bounds:
        if isinstance(item, BitString):
            length = whole_number("the length of a bit string", item.length, 1, MAX_VARIABLES)
            spans.append((len(spread), len(spread) + length))
            spread += [Binary()] * length
            whole_number("the number of variables", len(spread), 1, MAX_VARIABLES)
        else:
            spread.append(item)
    return spread, spans


def whole_variables(problem: Problem) -> list[bool]:
    """For each variable, whether 3.0 is to be printed as 3."""
    whole: list[bool] = problem.integer.tolist()
    for i, kind in problem.kinds.items():
        if isinstance(kind, Listed):
            whole[i] = kind.numeric
        elif not isinstance(kind, Binary):
            whole[i] = True
    return whole


def check_problem_options(options: Mapping[str, Any], n_constraints: int) -> None:
    """Refuse the options of `Problem` that do not fit a program with so many constraints."""
    names = options.get("constraint_names")
    if isinstance(names, list | tuple) and len(names) != n_constraints:
        raise InputError(f"n_constraints is {n_constraints}, but constraint_names is {names!r}")
    for name in sorted({*options} & {"constraints", "equalities", "tolerance", "vectorized"}):
        raise InputError(
            f"a program takes no {name}: give n_constraints, and say with feasible when each holds"
        )


def read_numbers(text: str) -> list[float] | None:
    """The numbers between spaces, or None if there is anything else.

    A comma or semicolon may follow a number. Alone between two digits it might be a decimal mark.
    """
    words = text.replace(", ", " ").replace(";", " ").split()
    if "_" in text:  # Python alone reads 1_000
        return None
    try:
        return list(map(float, words))
    except ValueError:
        pass
    try:
        return [float(_standard(word.removesuffix(","))) for word in words]
    except ValueError:
        return None


def _standard(word: str) -> str:
    parts = _FORTRAN.fullmatch(word)
    return "e".join(filter(None, parts.groups())) if parts else word


class Feasibility:
    """When each of a program's constraints holds: "=0", "<=0" or ">=0"."""

    def __init__(self, given: str | Sequence[str] | None, count: int) -> None:
        self.stated = given is not None
        if given is None:
            given = "=0"
        elif not count:
            raise InputError(f"feasible is {given!r}, but the program has no constraints")
        texts = given.split(",") if isinstance(given, str) else given
        if not isinstance(texts, Iterable):
            texts = [texts]
        rules = [_RULES.get("".join(str(text).split()), "") for text in texts]
        if not all(rules) or len(rules) not in (1, count):
            raise InputError(
                f"feasible takes =0, <=0 or >=0, once for all or for each of the {count} "
                f"constraints, got {given!r}"
            )
        self.rules = tuple(rules * count if len(rules) == 1 else rules)
        self._signs: dict[int, set[bool]] = {}

    def excess(self, values: Sequence[float]) -> list[float]:
        """The values as a `Problem` has them, which are met at 0 or less."""
        return [
            abs(value) if rule == "=0" else value if rule == "<=0" else 0.0 - value
            for rule, value in zip(self.rules, values, strict=True)
        ]

    def doubts(self, values: Sequence[float]) -> list[str]:
        """A warning for each constraint that has just shown its second sign under the default."""
        found = []
        for i, value in enumerate(() if self.stated else values):
            signs = self._signs.setdefault(i, set())
            if abs(value) > 0 and (value > 0) not in signs:
                signs.add(value > 0)
                if len(signs) == 2:
                    found.append(
                        f"Warning: the program's constraint {i + 1} takes both signs, yet it "
                        "counts as met only at exactly 0. If one sign means that it holds, give "
                        "--feasible '<=0' or '>=0'. If not, --feasible '=0' ends this warning."
                    )
        return found
