"""Lists of instances: the files in a folder, or the lines of a file."""

import os
import re
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

from tuning.errors import InputError
from tuning.execution.programs import Instance, split_words
from tuning.formats.irace.source import MAX_BYTES
from tuning.text import read_text

Entry = tuple[str, tuple[str, ...]]  # a label for people, and the words for the program


def list_folder(folder: Path) -> list[Entry]:
    """All files in and below a folder, in order of name; hidden ones are left out, as in R."""
    if not os.path.isdir(folder):
        raise InputError(f"the instance folder {folder} does not exist")
    labels, visited = [], set()
    for parent, folders, files in os.walk(folder, followlinks=True):
        if (real := os.path.realpath(parent)) in visited:  # a loop of links
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        place = Path(parent).relative_to(folder)
        labels += [(place / name).as_posix() for name in files if not name.startswith(".")]
    if not labels:
        raise InputError(f"the instance folder {folder} holds no file")
    return [(label, (os.path.abspath(folder / label),)) for label in sorted(labels)]


def read_list(path: Path, comment: str = "#.*") -> list[str]:
    """The lines of an instance file, without what the pattern `comment` matches."""
    text = read_text(path, max_bytes=MAX_BYTES).replace("\u00a0", " ")
    lines = [re.sub(comment, "", line).strip() for line in text.split("\n")]
    if not any(lines):
        raise InputError(f"{path} lists no instance")
    return [line for line in lines if line]


def locate(
    lines: Sequence[str], folders: Sequence[Path], *, prefix: bool, cwd: Path | None = None
) -> list[Entry]:
    """Split each line into an instance and its own options, and find the instance's file.

    With `prefix`, the one folder given is put before each line, even before an absolute path, as
    irace does. Without, an instance is in the first of the `folders` that has it, or else is no
    file but a name. A name is passed on as it is, and so is a file in `cwd`, where runs start.
    """
    entries, missing = [], []
    for line in lines:
        first, *options = _words(line, folders, prefix)
        home = next((each for each in folders if os.path.exists(_in(each, first, prefix))), None)
        if prefix:
            first = _in(folders[0], first, prefix)
        elif home is not None and home != cwd:
            first = os.path.abspath(home / first)
        if home is None:
            missing.append(first)
        entries.append((line, (first, *options)))
    if missing and (prefix or len(missing) < len(lines)):  # no error: a runner may add a suffix
        message = f"{len(missing)} of {len(lines)} instances do not exist, such as {missing[0]}"
        warnings.warn(message, stacklevel=2)
    return entries


def _in(folder: Path, name: str, prefix: bool) -> str:
    return f"{os.path.abspath(folder)}/{name}" if prefix else str(folder / name)


def _words(line: str, folders: Sequence[Path], prefix: bool) -> list[str]:
    """A line's words. A file's name may have spaces, or the backslashes of Windows."""
    for text in (line, line.replace("\\", "/")):
        for words in ([text], split_words(text) or [text]):
            if any(os.path.isfile(_in(folder, words[0], prefix)) for folder in folders):
                return words
    return split_words(line) or [line]


def numbered(entries: Iterable[Entry]) -> dict[str, Instance]:
    """Instances by label, numbered from 1. One that is listed twice counts twice."""
    instances: dict[str, Instance] = {}
    for number, (label, words) in enumerate(entries, 1):
        instances[f"{label} #{number}" if label in instances else label] = Instance(number, words)
    return instances
