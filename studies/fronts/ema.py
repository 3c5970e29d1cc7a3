"""The EMA Workbench's tar.gz files: the snapshots of `ArchiveLogger`, and `save_results`."""

import io
import tarfile
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from pathlib import PurePosixPath

import numpy as np

from studies.fronts.platypus_json import parse_json
from studies.fronts.table import MAX_BYTES, PointTable, too_large
from tuning.errors import InputError
from tuning.text import decode

_MAX_MEMBERS = 100_000
_BOOKKEEPING = ("scenario", "policy", "model")
MAY_BE_INFO = "Warning: the file does not say which outcomes are INFO"


def read_tar(data: bytes, read: Callable[[str], PointTable]) -> PointTable:
    """The table of an unpacked archive, whose CSV texts go to `read`. Nothing goes to disk."""
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        listed = list(islice(archive, _MAX_MEMBERS + 1))
        if len(listed) > _MAX_MEMBERS:
            raise InputError(f"it has more than {_MAX_MEMBERS:,} members")
        if sum(member.size for member in listed) > MAX_BYTES:
            raise too_large()
        members = {PurePosixPath(member.name): member for member in listed if member.isfile()}

        def text(path: PurePosixPath) -> str:
            if path not in members or (file := archive.extractfile(members[path])) is None:
                raise InputError(f"it has no member {str(path)!r}")
            return decode(file.read(), str(path))

        def table(path: PurePosixPath) -> PointTable:
            try:
                return read(text(path))
            except InputError as error:
                raise InputError(f"{path}: {error}") from None

        if {PurePosixPath("metadata.json"), PurePosixPath("experiments.csv")} <= members.keys():
            return _experiments(text, table(PurePosixPath("experiments.csv")))
        paths, note = _last_snapshots([path for path in members if path.suffix.lower() == ".csv"])
        tables = [table(path) for path in paths]
    for path, other in zip(paths, tables, strict=True):
        if other.names != tables[0].names:
            raise InputError(f"{paths[0]} and {path} have different columns")
    return replace(
        tables[0],
        rows=[row for each in tables for row in each.rows],
        lines=np.concatenate([each.lines for each in tables]),
        sets=np.repeat(np.arange(len(tables)), [len(each.rows) for each in tables]),
        members=tuple(map(str, paths)),
        notes=(note, *dict.fromkeys(said for each in tables for said in each.notes)),
    )


def _last_snapshots(paths: list[PurePosixPath]) -> tuple[list[PurePosixPath], str]:
    """A snapshot is named for its number of evaluations, and a folder is a run."""
    paths = [path for path in paths if not path.name.startswith(".")]
    if not paths:
        raise InputError("it holds no CSV file")
    snapshots = [path for path in paths if path.stem.isdecimal() and len(path.stem) < 20]
    if not snapshots:
        return paths, f"Read {paths[0]}." if len(paths) == 1 else f"Merged {len(paths)} CSV files."
    last = {path.parent: path for path in sorted(snapshots, key=lambda path: int(path.stem))}
    chosen = list(last.values())
    if len(chosen) == 1:
        return chosen, f"Used the last of {len(snapshots)} snapshots, {chosen[0]}."
    return chosen, f"Used the last snapshot of each of {len(chosen)} runs."


def _experiments(text: Callable[[PurePosixPath], str], inputs: PointTable) -> PointTable:
    """The experiments, with a column more for each scalar outcome.

    `save_results` does not write an outcome's kind, so among more than two any may be INFO.
    """
    metadata = parse_json(text(PurePosixPath("metadata.json")))
    files = {name: file for kind, name, file in metadata["outcomes"] if kind == "ScalarOutcome"}
    outcomes = [text(PurePosixPath(file)).split() for file in files.values()]
    for name, values in zip(files, outcomes, strict=True):
        if len(values) != len(inputs.rows):
            raise InputError(f"{name} has {len(values)} values for {len(inputs.rows)} experiments")
    width = len(inputs.names)
    note = "Took the scalar outcomes for the objectives."
    if len(files) > 2:
        note = (
            f"{MAY_BE_INFO}, and those are no objectives. "
            f"Unless --columns chooses, all scalar ones are used: {', '.join(files):.500}."
        )
    return replace(
        inputs.noted(note),
        header=[*inputs.names, *files],
        rows=[[*row, *values] for row, *values in zip(inputs.rows, *outcomes, strict=True)],
        objectives=tuple(range(width, width + len(files))),
        variables=tuple(j for j, name in enumerate(inputs.names) if name not in _BOOKKEEPING),
    )
