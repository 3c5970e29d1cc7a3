"""The files that a model names in its command, its scripts, its template or its code."""

import ast
import hashlib
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from studies.problems.local_imports import LocalImports

_SCRIPTS = ".py .r .jl .m .sh .js .pl .rb .lua .tcl .bat .cmd .ps1".split()  # noqa: SIM905
_COMPILED = (".jar", ".class", ".exe", ".dll", ".so", ".dylib")
# How a script, and an executable of Linux or macOS, begin. Permissions would not do: on Windows
# and on its shares every file is executable, a program's output too.
_MAGIC = (b"#!", b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
_LONGEST_SCRIPT = 2**20  # bytes that are searched for names
_MOST_INCLUDED = 1000  # files, after which the search for includes ends
_WORD = re.compile(r"[\w.+~/\\-]+")
_QUOTED = re.compile(r"""["']([^"'\n]+)["']""")
_COMMENT = re.compile(r"^\s*#.*", re.MULTILINE)


def files_of_command(command: Sequence[str], cwd: str) -> tuple[list[Path], list[Path]]:
    """The programs and scripts that a command leads to, and the other files that those name.

    That finds the model behind `nice`, `mpirun`, `sh -c` or a wrapper script.
    """
    folder = Path(cwd)
    words = [*command, *_WORD.findall(" ".join(command[1:]))]
    on_path = [found for word in command[1:] if (found := shutil.which(word))]
    modules = [word.replace(".", "/") + ".py" for word in command[1:]]  # as in python -m
    pending = _existing([*words, *on_path, *modules], [folder])
    programs: list[Path] = []
    others: list[Path] = []
    while pending:
        path = pending.pop(0)
        if path in programs or path in others:
            continue
        with path.open("rb") as file:
            start = file.read(_LONGEST_SCRIPT)
        suffix = path.suffix.lower()
        is_script = suffix in _SCRIPTS or start.startswith(b"#!")
        is_program = is_script or suffix in _COMPILED or start.startswith(_MAGIC)
        (programs if is_program else others).append(path)
        if is_script:
            pending += _named_in_script(path, start.decode(errors="replace"), folder)
    return programs, others


def files_of_code(imports: LocalImports) -> list[Path]:
    """The files whose names stand as strings in a problem's Python code."""
    strings = [
        node.value
        for tree in imports.trees.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    return _existing(strings, [Path.cwd(), imports.path.parent])


def files_of_text(text: str, folder: Path) -> list[Path]:
    """The files that a program's input names, and those that these include in turn."""
    found: list[Path] = []
    pending = [(text, folder)]
    while pending and len(found) < _MOST_INCLUDED:
        text, parent = pending.pop()
        for path in _existing([*_WORD.findall(text), *_QUOTED.findall(text)], [folder, parent]):
            if path not in found:
                found.append(path)
                with path.open(errors="replace") as file:
                    pending.append((file.read(_LONGEST_SCRIPT), path.parent))
    return found


def file_digest(path: Path) -> str:
    """A checksum of a file's content, or an empty text if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:12]
    except OSError:
        return ""


def _named_in_script(path: Path, text: str, cwd: Path) -> Iterator[Path]:
    if path.suffix.lower() == ".py":
        try:
            imports = LocalImports.of(path, text)
        except (SyntaxError, ValueError):  # it is for another version of Python
            pass
        else:
            yield from imports.trees
    code = _COMMENT.sub("", text)
    words = [*_WORD.findall(code), *_QUOTED.findall(code)]
    # A folder may be spelt as a variable, as in $HERE/model or %~dp0model.exe.
    last_parts = [re.split(r"[/\\]|~dp0", word)[-1] for word in words]
    yield from _existing([*words, *last_parts], [cwd, path.parent])


def _existing(names: Iterable[str], folders: Sequence[Path]) -> list[Path]:
    paths = (os.path.join(folder, name) for name in dict.fromkeys(names) for folder in folders)
    found = (path for path in paths if os.path.isfile(path) and os.access(path, os.R_OK))
    return list(dict.fromkeys(Path(path).resolve() for path in found))
