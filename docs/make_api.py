"""Write reference/api.md from the docstrings. A test checks that it is up to date."""

import functools
import importlib
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

MODULES = [
    "moea",
    "moea.indicators",
    "moea.problems",
    "studies",
    "studies.fronts",
    "studies.report",
    "tuning",
    "tuning.irace",
    "tuning.tuners",
]
HEAD = """# API

What is public stays working in every later release: the commands with their flags and JSON keys,
every name in an `__all__`, and whatever the docs and examples use. **All else is private**, and may
change. An exported name also stays importable from the module that defined it in a release.

`docs/make_api.py` makes this page from the docstrings.
"""


def prose(thing: Any) -> str:
    """A docstring as Markdown: its lists of arguments become bullets, and its examples a block."""
    text = inspect.cleandoc(thing.__doc__ or "").replace("``", "`")
    text, mark, example = text.partition(">>> ")
    text = re.sub(r"^(Args|Attributes):\n", r"\1:\n\n", text, flags=re.M)
    text = re.sub(r"^    (\w[\w, ]*): ", r"- **\1**: ", text, flags=re.M)
    text = re.sub(r"^ {8}", "  ", text, flags=re.M).strip()
    return f"{text}\n\n```pycon\n{mark}{example}\n```" if mark else text


def call(name: str, thing: Any) -> str:
    """The name with its arguments, without their types."""
    if inspect.isclass(thing) and issubclass(thing, BaseException):
        return name
    shown = []
    for each in inspect.signature(thing).parameters.values():
        if each.name != "self" and not each.name.startswith("_"):
            shown.append(each.replace(annotation=each.empty))
    return f"{name}{inspect.Signature(shown)}"


def members(kind: type) -> Iterator[str]:
    """A class's own documented methods and properties, by their first lines."""
    for name, value in vars(kind).items():
        is_property = isinstance(value, property | functools.cached_property)
        if not name.startswith("_") and (is_property or inspect.isroutine(value)) and value.__doc__:
            title = name if is_property else call(name, getattr(kind, name))
            yield f"- `{title}`: {prose(value).partition(chr(10))[0]}"


def page() -> str:
    """The whole page."""
    parts, seen = [HEAD], set()
    for name in MODULES:
        module = importlib.import_module(name)
        things = {key: getattr(module, key) for key in sorted(module.__all__, key=str.lower)}
        parts.append(f"## {name}\n\n{prose(module)}\n")
        if constants := [f"`{key}`" for key in things if key.isupper()]:
            parts.append(f"Constants: {', '.join(constants)}.\n")
        for key, thing in things.items():
            if not key.isupper() and id(thing) not in seen:
                seen.add(id(thing))
                parts.append(f"### {name}.{key}\n\n`{call(key, thing)}`\n\n{prose(thing)}\n")
                if inspect.isclass(thing) and (lines := list(members(thing))):
                    parts.append("Methods and properties:\n\n" + "\n".join(lines) + "\n")
    return "\n".join(parts)


if __name__ == "__main__":
    (Path(__file__).parent / "reference" / "api.md").write_text(page(), encoding="utf-8")
