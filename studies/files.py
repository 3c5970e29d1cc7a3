"""Users' paths, and the one way to write an output file: whole, or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any


def anchored(given: Any) -> Any:
    """A path as it is meant now, before a model can change the working directory.

    Anything else, such as None or an array, comes back as it is.
    """
    return Path(given).expanduser().absolute() if isinstance(given, str | os.PathLike) else given


def write_file(path: str | os.PathLike[str], content: str | bytes | Iterable[bytes]) -> None:
    """Write bytes, whole or in pieces, or text as UTF-8, to a new file that then becomes `path`.

    If that fails, as on a full disk, an earlier file stays whole. A link is followed, and an
    earlier file's permissions are kept.
    """
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    pieces = [data] if isinstance(data, bytes) else data
    existed = os.path.isfile(path)
    try:
        if os.path.exists(path) and not existed:  # a pipe or a device must not be replaced
            with open(path, "wb") as file:
                file.writelines(pieces)
        else:
            _replace(Path(os.path.realpath(path)), pieces, existed)
    except OSError as error:
        from tuning.errors import InputError  # here, since --help must not load that package

        kept = "; the earlier file is unchanged" * existed
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror}{kept}") from error


def _replace(target: Path, pieces: Iterable[bytes], existed: bool) -> None:
    if existed:
        target.open("ab").close()  # renaming would get round a read-only file
    temporary = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        with temporary.open("xb") as file:
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())  # some file systems report a full disk only now
        if existed:
            with suppress(OSError):  # not every file system has permissions
                shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
