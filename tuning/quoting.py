"""Lines for the user to paste, quoted for the shell of this system."""

import re
import shlex
import sys
from collections.abc import Iterable, Sequence

# PowerShell cuts an option with a single dash, such as -x=0.5, at its point or colon.
_PLAIN_ON_WINDOWS = re.compile(r"(?!-[^-].*[.:])[\w+=:./\\-]+|-[\d.]+")
# The Command Prompt expands %NAME% even between quotes, but not %"NAME"%.
_VARIABLE = re.compile(r"%\w[^%]*%")


def quote(word: str) -> str:
    """One argument, as a POSIX shell or Windows' Command Prompt passes it on unchanged."""
    if sys.platform != "win32":
        return shlex.quote(word)
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    # subprocess.list2cmdline quotes for the program alone, and leaves & | < > ^ to the shell.
    return "%".join(map(_in_quotes, word.split("%") if _VARIABLE.search(word) else [word]))


def _in_quotes(text: str) -> str:
    # Backslashes count double before a quote. A quote is doubled too, since after \" the shell
    # would take the rest of the word to be outside the quotes.
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""') + '"'


def join_arguments(words: Iterable[str]) -> str:
    """Arguments on one line."""
    return " ".join(map(quote, words))


def join_command(words: Sequence[str]) -> str:
    """A program and its arguments on one line."""
    program, *arguments = words
    if sys.platform == "win32":
        program = program.replace("/", "\\")  # the Command Prompt reads ./solver as . /solver
    return join_arguments([program, *arguments])
