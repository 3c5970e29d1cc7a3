"""The lines of irace's files, each with its place for error messages."""

import contextlib
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from tuning.errors import InputError
from tuning.text import read_text

MAX_BYTES = 16 * 2**20
MAX_STATEMENT = 100_000
MAX_NESTING = 100

STRING = r"""(?:"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+')"""
_CODE = re.compile(rf"""(?:{STRING}|[^#"']++|["'])*+""")
_MARK = re.compile(rf"""{STRING}|["'(){{}}\[\]]""")
# What word processors and web pages make of quotes, spaces and minus signs.
_TYPOGRAPHY = str.maketrans("“”‘’\u00a0\u202f−", "\"\"''  -")
_CONTINUES = tuple("&|+-*/^<>=,!%")

FilePath = str | os.PathLike[str]


@dataclass(frozen=True)
class Line:
    """Text without its comment, and where it stands."""

    text: str
    place: str

    @contextlib.contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this line's place before any mistake found inside."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None

    def error(self, cause: str) -> InputError:
        """A mistake on this line."""
        return InputError(f"{self.place}: {cause}")


def read_lines(path: FilePath) -> list[Line]:
    """A file's lines that hold more than a comment."""
    return split_lines(read_text(path, max_bytes=MAX_BYTES), str(path))


def split_lines(content: str, source: str) -> list[Line]:
    """The same for a file that has been read."""
    lines = []
    for number, text in enumerate(content.split("\n"), 1):
        line = make_line(text, f"{source}, line {number}")
        if line.text:
            lines.append(line)
    return lines


def make_line(text: str, place: str) -> Line:
    """A line without its comment and outer spaces."""
    if len(text) > MAX_STATEMENT:
        raise InputError(f"{place}: a line may have {MAX_STATEMENT} characters, not {len(text)}")
    # Typographic marks inside a properly quoted string are the user's own text.
    parts = re.split(r'("[^"]*")', text)
    parts[::2] = [part.translate(_TYPOGRAPHY) for part in parts[::2]]
    code = _CODE.match("".join(parts))
    return Line(code[0].strip() if code else "", place)


def statements(lines: Iterable[Line]) -> Iterator[Line]:
    """Join lines as R does: while a bracket is open or a line ends in an operator."""
    held: list[Line] = []
    depth = length = 0
    for line in lines:
        held.append(line)
        marks = _MARK.findall(line.text)
        depth += sum((mark in "({[") - (mark in ")}]") for mark in marks)
        if (length := length + len(line.text)) > MAX_STATEMENT:
            raise held[0].error(f"a statement may have {MAX_STATEMENT} characters")
        if depth > 0 or line.text.endswith(_CONTINUES):
            continue
        for text in split_outside(" ".join(each.text for each in held), ";"):
            if text:
                yield Line(text, held[0].place)
        held, depth, length = [], 0, 0
    if held:
        raise held[0].error("a bracket is never closed" if depth else "the line is unfinished")


def split_outside(text: str, separator: str) -> list[str]:
    """Split at a character wherever it is outside quotes and round brackets."""
    parts, depth, start = [], 0, 0
    for mark in re.finditer(f"{STRING}|[(){re.escape(separator)}]", text):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if mark[0] == separator and depth == 0:
            parts.append(text[start : mark.start()].strip())
            start = mark.end()
    return [*parts, text[start:].strip()]


def unquote_field(text: str) -> str:
    """The inside of a quoted field of a table or parameter file, where only a quote is escaped."""
    if not re.fullmatch(STRING, text):
        return text
    return re.sub(r"\\(.)", lambda pair: pair[1] if pair[1] == text[0] else pair[0], text[1:-1])


def unquote(text: str) -> str:
    """The inside of a quoted string; any other text as it is."""
    return re.sub(r"""\\(["'\\])""", r"\1", text[1:-1]) if re.fullmatch(STRING, text) else text
