"""A model that is a program, from the words of the command line."""

import os
import re
from collections.abc import Sequence
from typing import Any

from moea import BitString, Problem
from moea.errors import InputError, whole_number
from moea.problems.external import command_words
from moea.problems.problem import MAX_OBJECTIVES, MAX_VARIABLES
from moea.problems.variables import Binary, Categorical, Ordinal
from studies.problems.fields import NAME
from studies.problems.template import template_problem
from tuning.execution.command import split_command

_NAMED = re.compile(rf"\s*({NAME})\s*=(.*)", re.DOTALL)
_ORDERED = re.compile(r"(.*):\s*ordered", re.DOTALL | re.IGNORECASE)
# A word such as 08 is a label, and would not come back from a number.
_NUMBER = re.compile(r"[+-]?(?!0[0-9])([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")


def program_problem(
    command: str,
    bounds: str,
    n_obj: Any,
    constraints: int | str = 0,
    maximize: str = "",
    *,
    once_per_design: bool = False,
    workdir: str | None = None,
    **options: Any,
) -> Problem:
    """`bounds` is such as "0:1*6,1:9:int,binary,oak|fir", and `maximize` such as "2,3".

    The `options` are those of `Problem.from_command`, or else of `template_problem`.
    """
    numbers = [str(m + 1) for m in range(whole_number("-k", n_obj, 2, MAX_OBJECTIVES))]
    maximised = maximize.replace(",", " ").split()
    if not set(maximised) <= set(numbers):
        raise InputError(f"--maximize takes numbers from 1 to {n_obj}, got {maximize!r}")
    options["maximize"] = [number in maximised for number in numbers]
    try:
        count = int(constraints)
    except ValueError:
        names = [name.strip() for name in str(constraints).split(",")]
        if not all(name[:1].isalpha() for name in names):
            raise InputError(
                f"--constraints takes a whole number, or names, got {constraints!r}"
            ) from None
        count = len(names)
        options["constraint_names"] = names
    kinds, options["integer"], options["variable_names"] = _variables(
        bounds.split(","), once_per_design
    )
    words = split_command(command) if once_per_design else command_words(command)
    folder = os.path.expanduser(workdir or ".")
    if workdir and os.path.isdir(folder):  # otherwise the job names the fault
        options["cwd"] = folder
        if os.path.dirname(words[0]):
            words[0] = _from_either(words[0], folder)
        if options.get("template"):
            options["template"] = _from_either(options["template"], folder)
    make = template_problem if once_per_design else Problem.from_command
    return make(words, kinds, n_obj, count, **options)


def _from_either(path: str, workdir: str) -> str:
    """A file of the workdir, or else one that is named from the current folder."""
    if os.path.exists(path) and not os.path.exists(os.path.join(workdir, path)):
        return os.path.abspath(path)
    return path


def _variables(
    items: Sequence[str], once_per_design: bool
) -> tuple[list[Any], list[bool], list[str]]:
    """The bounds; and for each variable or bit, whether it is an integer, and its name."""
    # Alone, mode=a|mode=b might as well be two words that the program is to get.
    unambiguous = [item for item in items if "|" not in item or _ORDERED.match(item)]
    has_names = once_per_design or any(map(_NAMED.match, unambiguous))
    kinds: list[Any] = []
    integer: list[bool] = []
    names: list[str] = []
    for item in items:
        named = _NAMED.match(item) if has_names else None
        name, text = named.groups() if named else ("", item)
        repeated = re.fullmatch(r"(.*)\*\s*([0-9]{1,9})\s*", text)
        text, copies = (repeated[1], int(repeated[2])) if repeated else (text, 1)
        kind, is_integer = _variable(text.strip())
        count = copies * (kind.length if isinstance(kind, BitString) else 1)
        whole_number("the number of variables", len(names) + count, 1, MAX_VARIABLES)
        kinds += [kind] * copies
        integer += [is_integer] * count
        if name and count == 1 and not repeated:
            names.append(name)
        else:
            first = 1 if name else len(names) + 1
            names += [f"{name or 'x'}{first + i}" for i in range(count)]
    return kinds, integer, names


def _ordinal(text: str) -> Ordinal:
    """The values between bars: numbers if all of them are, and otherwise words."""
    words = [word.strip() for word in text.split("|")]
    if len(words) < 2:
        raise InputError(f"--bounds takes ordered values as 4|6|8:ordered, got {text!r}")
    if not all(map(_NUMBER.fullmatch, words)):
        return Ordinal(words)
    return Ordinal([int(word) if word.lstrip("+-").isdigit() else float(word) for word in words])


def _variable(text: str) -> tuple[Any, bool]:
    if ordered := _ORDERED.fullmatch(text):
        return _ordinal(ordered[1]), False
    if "|" in text:
        return Categorical([value.strip() for value in text.split("|")]), False
    if text.lower() == "binary":
        return Binary(), False
    if bits := re.fullmatch(r"bits\s*:\s*([0-9]{1,9})", text, re.IGNORECASE):
        return BitString(whole_number("the number of bits", int(bits[1]), 1, MAX_VARIABLES)), False
    if other := re.match(r"perm|subset", text, re.IGNORECASE):
        kind = "subsets" if other[0].lower() == "subset" else "permutations"
        raise InputError(f"--bounds has {text!r}, but {kind} are not supported")
    try:
        low, high = map(float, text.lower().removesuffix(":int").split(":"))
    except ValueError:
        raise InputError(
            f"--bounds takes LOW:HIGH, LOW:HIGH:int, binary, bits:N, a|b|c or 4|6|8:ordered for "
            f"each variable, with commas between them, got {text!r}"
        ) from None
    return (low, high), text.lower().endswith(":int")
