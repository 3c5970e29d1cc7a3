"""The folder that a model works in: its files as the job found them, and private copies of it."""

import hashlib
import os
import stat
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

from moea.errors import InputError

MAX_BYTES = 500 * 2**20
MAX_ENTRIES = 20_000
_LEFT_OUT = (".git", "__pycache__", ".ipynb_checkpoints", ".DS_Store")
_TOO_LARGE = (
    "the workdir {} holds more than {}. Move what the model only reads elsewhere, and leave a "
    "symbolic link to it, which is not copied"
)


class Entry(NamedTuple):
    """A file with its `content`, a symbolic `link` to a target, or else a folder."""

    content: bytes | None = None
    link: str | None = None
    mode: int = 0
    modified: int = 0  # nanoseconds


@dataclass(frozen=True, eq=False)
class Inputs:
    """A folder's entries by their relative paths, parents first.

    Workers are sent this and not the path. So they need not see the folder, and an edit to it
    cannot reach a job that is under way.
    """

    path: Path
    entries: dict[str, Entry]
    digest: str

    @classmethod
    def read(cls, folder: Any, out: Path | None) -> Self:
        """Read all but results, such as those in `out`, and the files of Git and Python."""
        if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
            raise InputError(f"workdir must be the path of a folder, not {folder!r}")
        path = Path(folder).expanduser().resolve()
        if not path.is_dir():
            cause = "is not a folder" if path.exists() else "does not exist"
            raise InputError(f"the workdir {folder} {cause}")
        out = out and out.resolve()
        if out == path:
            raise InputError(f"the results cannot go into the workdir {folder} itself")
        try:
            entries = _entries(path, out)
            return cls(path, entries, _digest(entries))
        except OSError as error:
            raise InputError(
                f"cannot read {error.filename} in the workdir: {error.strerror}"
            ) from None


def _entries(root: Path, out: Path | None) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    size = 0
    folders = [root]
    while folders:
        for path in sorted(folders.pop().iterdir()):
            name, status = path.relative_to(root).as_posix(), path.lstat()
            if path.name in _LEFT_OUT or path == out or _is_own_output(status):
                continue
            if path.is_symlink():
                target = Path(os.path.realpath(path))
                is_inside = target.is_relative_to(root)  # then it must point into the copy
                link = os.path.relpath(target, path.parent) if is_inside else str(target)
                entries[name] = Entry(link=link)
            elif path.is_file():
                size += status.st_size
                if size > MAX_BYTES:
                    raise InputError(_TOO_LARGE.format(root, f"{MAX_BYTES // 2**20} MB"))
                mode = stat.S_IMODE(status.st_mode) | stat.S_IWUSR
                entries[name] = Entry(path.read_bytes(), None, mode, status.st_mtime_ns)
            elif path.is_dir() and not _is_results_or_venv(path):
                entries[name] = Entry()
                folders.append(path)
            if len(entries) > MAX_ENTRIES:
                raise InputError(_TOO_LARGE.format(root, f"{MAX_ENTRIES:,} files"))
    return entries


def _is_own_output(status: os.stat_result) -> bool:
    """Whether this is the file that our standard output or error goes to."""
    try:
        return any(os.path.samestat(status, os.fstat(stream)) for stream in (1, 2))
    except OSError:  # there is no such stream
        return False


def _digest(entries: dict[str, Entry]) -> str:
    """Of the files' names and contents. Linked files may be huge, so their dates stand in."""
    checksum = hashlib.sha256()
    for name, entry in sorted(entries.items()):
        if entry.content is not None:
            checksum.update(repr((name, len(entry.content))).encode())
            checksum.update(entry.content)
        elif entry.link is not None:
            checksum.update(repr((name, entry.link, _linked_files(Path(entry.link)))).encode())
    return checksum.hexdigest()


def _linked_files(target: Path) -> list[tuple[str, int, int]]:
    if not target.is_absolute():  # it is among the entries
        return []
    files = [path for path in (target, *sorted(target.rglob("*"))) if path.is_file()]
    return [(path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in files]


class PrivateCopy:
    """A copy of the inputs that can be put back as it was, at the cost of what has changed."""

    def __init__(self, inputs: Inputs, path: Path) -> None:
        self.path = path
        self._entries = inputs.entries
        self._written: dict[str, tuple[int, ...]] = {}

    def is_untouched(self) -> bool:
        """Whether nothing has been added, changed or removed since `restore`."""
        return self._states() == self._written

    def restore(self) -> None:
        """Remove what was added, and write again what was changed or removed."""
        self.path.mkdir(parents=True, exist_ok=True)
        found = self._states()
        for name, state in found.items():
            if state != self._written.get(name):
                remove(self.path / name)
        for name, entry in self._entries.items():
            if name not in found or found[name] != self._written.get(name):
                _write(self.path / name, entry)
                self._written[name] = _state((self.path / name).lstat())

    def _states(self) -> dict[str, tuple[int, ...]]:
        states = {}
        folders = [""]
        while folders:
            prefix = folders.pop()
            for child in os.listdir(self.path / prefix):
                name = prefix + child
                status = os.lstat(self.path / name)
                states[name] = _state(status)
                if stat.S_ISDIR(status.st_mode) and states[name] == self._written.get(name):
                    folders.append(f"{name}/")
        return states


def _state(status: os.stat_result) -> tuple[int, ...]:
    if stat.S_ISDIR(status.st_mode):
        return (status.st_mode,)
    return status.st_mode, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _write(path: Path, entry: Entry) -> None:
    if entry.link is not None:
        path.symlink_to(entry.link)
    elif entry.content is None:
        path.mkdir()
    else:
        path.write_bytes(entry.content)
        path.chmod(entry.mode)
        # With the original's date, a write shows however coarse the file system's clock is.
        os.utime(path, ns=(entry.modified, entry.modified))


def remove(path: Path) -> None:
    """Remove a file, a link or a whole folder, also if it is marked read-only."""
    if path.is_symlink():
        path.unlink()
    elif path.is_dir():
        path.chmod(stat.S_IRWXU)
        for child in path.iterdir():
            remove(child)
        path.rmdir()
    else:
        try:
            path.unlink()
        except PermissionError:  # Windows does not remove a read-only file
            path.chmod(stat.S_IWUSR)
            path.unlink()


def _is_results_or_venv(folder: Path) -> bool:
    from tuning.storage.store import FILE_NAME  # here, since a plain `solve` starts without it

    return any((folder / mark).exists() for mark in (FILE_NAME, "pyvenv.cfg"))
