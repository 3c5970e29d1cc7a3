"""Text with `{name}` fields: a program's input file, or a word of its command."""

import codecs
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from moea.errors import InputError, unknown

MAX_BYTES = 100 * 2**20  # of a template, and of an answer file
NAME = r"[^\W\d][\w.-]*"
# A field in doubled braces stands for itself. Other braces, and a shell's ${NAME}, are plain text.
_FIELD = re.compile(
    rf"\{{(?P<text>\{{{NAME}(?::[^{{}}\s]*)?\}})\}}"
    rf"|(?<!\$)\{{(?P<name>{NAME})(?::(?P<format>[^{{}}\s]*))?\}}"
)
_FORMAT = re.compile(r"[<>^]?\+?0?(?P<width>\d{0,3})(\.\d{1,2})?[deEfFgGs]?")
_UTF16 = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


class Template:
    """Text to fill. `where` names it in messages."""

    def __init__(self, text: str, where: str, encoding: str = "utf-8") -> None:
        self.text = text
        self.where = where
        self.encoding = encoding

    def check(self, examples: Mapping[str, Any]) -> set[str]:
        """Refuse a field that has no value or cannot show it, and return the names in use."""
        used = set()
        for field in _FIELD.finditer(self.text):
            if not (name := field["name"]):
                continue
            if name not in examples:
                error = unknown(f"field in {self._place(field)}:", name, _some(examples, name))
                raise InputError(f"{error}. If it is plain text, write {{{field[0]}}}")
            try:
                if not _FORMAT.fullmatch(field["format"] or ""):
                    raise ValueError
                _spell(examples[name], field["format"])
            except (TypeError, ValueError):
                raise InputError(
                    f"{field[0]} in {self._place(field)} cannot show a value such as "
                    f"{examples[name]!r}. Formats are like 10.4f, 12.5E, 5d and 8s"
                ) from None
            used.add(name)
        return used

    def fill(self, values: Mapping[str, Any]) -> str:
        """The text with its values. ValueError if one would push the next out of its columns."""

        def replacement(field: re.Match[str]) -> str:
            if field["text"]:
                return field["text"]
            value = _spell(values[field["name"]], field["format"])
            parts = _FORMAT.fullmatch(field["format"] or "")
            if parts and parts["width"] and len(value) > int(parts["width"]):
                raise ValueError(f"{value} is too wide for {field[0]} in {self._place(field)}")
            return value

        return _FIELD.sub(replacement, self.text)

    def write(self, path: Path, values: Mapping[str, Any]) -> None:
        """Write the filled text. All bytes outside the fields are those of the template."""
        path.write_bytes(self.fill(values).encode(self.encoding, "surrogateescape"))

    def _place(self, field: re.Match[str]) -> str:
        line = self.text.count("\n", 0, field.start()) + 1
        return f"{self.where}, line {line}" if "\n" in self.text else self.where


def read_text(path: Path) -> tuple[str, str]:
    """A file's text, and the encoding that gives its bytes back. ValueError if it is too large."""
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"it is larger than {MAX_BYTES // 2**20} MB")
    data = path.read_bytes()
    encoding = _UTF16.get(data[:2], "utf-8")
    return data.decode(encoding, "surrogateescape"), encoding


def _spell(value: Any, form: str | None) -> str:
    if form:
        return format(value, form)
    if isinstance(value, float):  # Fortran's fixed formats rescale a number that has no point
        return np.format_float_positional(value, trim="0")
    return str(value)


def _some(names: Collection[str], wanted: str) -> list[str]:
    """The names to offer: of very many, those that begin alike."""
    if len(names) <= 30:
        return list(names)
    return sorted(names, key=lambda name: name[:2] != wanted[:2])[:30]
