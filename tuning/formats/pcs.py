"""PCS files in both dialects: that of ParamILS and SMAC 2.08, and the typed one of SMAC 2.10.

They are turned into ConfigSpace's data. Their categorical and ordinal values are strings.
"""

import re
from typing import Any

from tuning.errors import InputError
from tuning.formats.irace.source import make_line

_WORD = r"[^\s,|=\[\]{}()]++"
_NAME = r"[^\s,|=<>!\[\]{}()]++"  # in a comparison, where no space need follow it
_PARAMETER = re.compile(
    rf"""(?P<name>{_WORD}) \s*+ (?P<type>real|integer|categorical|ordinal)? \s*+
    (?: \[ (?P<range>[^\]]*+) \] | \{{ (?P<values>[^}}]*+) \}} ) \s*+
    \[ (?P<default>[^\]]*+) \] \s*+ (?P<flags>[a-z\s]*+)""",
    re.VERBOSE | re.IGNORECASE,
)
_COMPARISON = re.compile(rf"({_NAME})\s*+(==|!=|<|>)\s*+(?!=)({_WORD})")
_MEMBERSHIP = re.compile(rf"({_WORD})\s++in\s*+\{{([^{{}}]*+)\}}", re.IGNORECASE)
_ASSIGNMENT = re.compile(rf"({_NAME})\s*+=\s*+({_WORD})")
_HEADINGS = ("conditionals:", "forbidden:")  # of ParamILS
_TYPES = {"==": "EQ", "!=": "NEQ", "<": "LT", ">": "GT"}


def looks_like_pcs(text: str) -> bool:
    """Whether some line defines a parameter as PCS does."""
    return any(_PARAMETER.fullmatch(line.partition("#")[0].strip()) for line in text.split("\n"))


def parse_pcs(text: str) -> dict[str, list[dict[str, Any]]]:
    """The data that `from_configspace` takes."""
    data: dict[str, list[dict[str, Any]]] = {}
    for number, raw in enumerate(text.split("\n"), 1):
        line = make_line(raw, f"line {number}")
        code = line.text.replace('"', "").replace("'", "")
        if not code or code.lower() in _HEADINGS:
            continue
        with line.blamed():
            if code.startswith("{"):
                key, entry = "forbiddens", _forbidden(code)
            elif "|" in code:
                key, entry = "conditions", _condition(code)
            else:
                key, entry = "hyperparameters", _parameter(code)
        data.setdefault(key, []).append(entry | {"place": line.place})
    if "hyperparameters" not in data:
        raise InputError("it defines no parameter")
    return data


def _items(text: str) -> list[str]:
    items = [item.strip() for item in text.split(",")]
    if "" in items:
        raise InputError(f"a value is missing in {text[:60]!r}")
    return items


def _parameter(code: str) -> dict[str, Any]:
    if not (match := _PARAMETER.fullmatch(code)):
        raise InputError(
            f"expected a parameter such as 'x real [0, 1] [0.5]' or 'y {{a, b}} [a]', "
            f"not {code[:60]!r}"
        )
    name, kind = match["name"], (match["type"] or "").lower()
    flags = "".join(match["flags"].lower().split())
    entry = {"name": name, "default_value": match["default"].strip()}
    if match["values"] is not None:
        if flags or kind in ("real", "integer"):
            raise InputError(f"{name!r} lists its values, so it cannot be {flags or kind!r}")
        key = "sequence" if kind == "ordinal" else "choices"
        return entry | {"type": kind or "categorical", key: _items(match["values"])}
    if kind in ("categorical", "ordinal"):
        raise InputError(f"the values of {name!r} go in curly brackets")
    if len(bounds := _items(match["range"])) != 2:
        raise InputError(f"the range of {name!r} must have two bounds, not {len(bounds)}")
    if flags not in ("", "l", "log") and (kind or flags not in ("i", "il", "li")):
        allowed = "log" if kind else "i, l or il"
        raise InputError(f"only {allowed} may follow the default of {name!r}, not {flags!r}")
    return entry | {
        "type": "uniform_int" if kind == "integer" or "i" in flags else "uniform_float",
        "lower": bounds[0],
        "upper": bounds[1],
        "log": "l" in flags,
    }


def _condition(code: str) -> dict[str, Any]:
    """`&&` binds more tightly than `||`, and there are no brackets."""
    child, _, rule = code.partition("|")
    alternatives = [
        {"type": "AND", "conditions": [_comparison(part.strip()) for part in each.split("&&")]}
        for each in rule.split("||")
    ]
    return {"type": "OR", "child": child.strip(), "conditions": alternatives}


def _comparison(text: str) -> dict[str, Any]:
    if match := _MEMBERSHIP.fullmatch(text):
        return {"type": "IN", "parent": match[1], "values": _items(match[2])}
    if match := _COMPARISON.fullmatch(text):
        return {"type": _TYPES[match[2]], "parent": match[1], "value": match[3]}
    raise InputError(f"expected 'NAME in {{...}}', or one of ==, !=, < and >, not {text[:60]!r}")


def _forbidden(code: str) -> dict[str, Any]:
    matches = [_ASSIGNMENT.fullmatch(item) for item in _items(code[1:].removesuffix("}"))]
    if not code.endswith("}") or not all(matches):
        raise InputError(
            f"only forbidden clauses such as {{a=1, b=x}} are supported, not {code[:60]!r}"
        )
    clauses = [{"type": "EQUALS", "name": each[1], "value": each[2]} for each in matches if each]
    return {"type": "AND", "clauses": clauses}
