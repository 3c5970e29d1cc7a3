"""Whether a job is the one that a store was made for."""

import ast
import dataclasses
import enum
import functools
import hashlib
import inspect
import os
import re
import reprlib
import textwrap
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from tuning.space.parameters import NO_DEFAULT
from tuning.storage.records import config_key

_MAX_DEPTH = 6
_CHECKSUM = re.compile(r"[0-9a-f]{12}|[0-9a-f]{64}")
_show = reprlib.Repr()
_show.maxstring = 120


def changes(
    old: Mapping[str, Any], new: Mapping[str, Any], may_grow: Collection[str] = (), prefix: str = ""
) -> Iterator[str]:
    """Describe each difference between two JSON objects, naming nested keys with dots."""
    for key in dict.fromkeys([*old, *new]):
        before, now, name = old.get(key), new.get(key), prefix + key
        if before == now or config_key(before) == config_key(now):  # NaN equals NaN here
            continue
        if isinstance(before, list) and isinstance(now, list) and len(before) == len(now) > 6:
            before, now = ({str(i): v for i, v in enumerate(x, 1)} for x in (before, now))
        if isinstance(before, dict) and isinstance(now, dict):
            yield from changes(before, now, prefix=f"{name}.")
        elif key in may_grow and isinstance(before, int | float) and isinstance(now, int | float):
            if now < before:
                yield f"{name} was {before}, now {now} (it may only grow)"
        elif all(isinstance(each, str) and _CHECKSUM.fullmatch(each) for each in (before, now)):
            yield f"the {name} has changed"
        else:
            yield f"{name} was {_brief(before)}, now {_brief(now)}"


def _brief(value: Any) -> str:
    if isinstance(value, list) and len(value) > 6:
        return f"a list of {len(value)}"
    return "not set" if value is None else _show.repr(value)


def digest(data: bytes) -> str:
    """A short checksum."""
    return hashlib.sha256(data).hexdigest()[:12]


def describe_function(function: Any) -> str:
    """A callable's name and a checksum of its own code, whatever its comments and layout.

    What it calls or closes over is left out, and so is an object's state unless that is frozen:
    counters and caches change without changing the job.
    """
    if isinstance(function, functools.partial):
        bound = describe_value([function.args, function.keywords])
        return f"{describe_function(function.func)} with {bound}"
    if not (inspect.isroutine(function) or inspect.isclass(function)):
        method = describe_function(type(function).__call__)
        frozen = getattr(getattr(function, "__dataclass_params__", None), "frozen", False)
        return f"{method} of {describe_value(function)}" if frozen else method
    name = str(getattr(function, "__qualname__", type(function).__name__))
    code = getattr(inspect.unwrap(function), "__code__", None)
    if code is None:
        return name
    # A lambda's source is its whole line, which may well hold the budget too.
    if code.co_name != "<lambda>":
        try:
            source = ast.unparse(ast.parse(textwrap.dedent(inspect.getsource(code))))
            return f"{name} (code {digest(source.encode())})"
        except (OSError, SyntaxError):
            pass
    return f"{name} (code {digest(config_key(_content(code, 0)).encode())})"


def describe_value(value: Any) -> Any:
    """A short JSON value that changes with `value` and is the same in every process."""
    content = _content(value, 0)
    if isinstance(content, list | dict):
        return f"{type(value).__name__} (content {digest(config_key(content).encode())})"
    return content


def _content(value: Any, depth: int) -> Any:
    if isinstance(value, enum.Enum):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, bytes):
        return [digest(value)]
    if depth > _MAX_DEPTH:
        return type(value).__name__
    inner = functools.partial(_content, depth=depth + 1)
    if hasattr(value, "__array__") and not inspect.isclass(value):
        array = np.asarray(value)
        data = inner(array.tolist()) if array.dtype.hasobject else digest(array.tobytes())
        return [array.shape, data]
    if isinstance(value, Mapping):
        return sorted(config_key([inner(key), inner(item)]) for key, item in value.items())
    if isinstance(value, set | frozenset):
        return sorted(config_key(inner(item)) for item in value)
    if isinstance(value, list | tuple):
        return [inner(item) for item in value]
    if inspect.iscode(value):
        return inner([value.co_code, value.co_names, value.co_consts])
    if inspect.isroutine(value) or inspect.isclass(value) or isinstance(value, functools.partial):
        return describe_function(value)
    if dataclasses.is_dataclass(value):
        fields = {f.name: getattr(value, f.name) for f in dataclasses.fields(value)}
        return {name: inner(item) for name, item in fields.items() if item is not NO_DEFAULT}
    if public := {k: v for k, v in getattr(value, "__dict__", {}).items() if k[:1] != "_"}:
        return [type(value).__name__, inner(public)]
    return [re.sub(r"0x[0-9a-fA-F]+", "", repr(value))]
