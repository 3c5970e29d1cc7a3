"""Tell a file's format from its content, and read its table."""

import gzip
import io
import os
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from studies.fronts import arrays, folders
from studies.fronts.bookkeeping import finished_rows
from studies.fronts.constraints import Rule, parse_rule
from studies.fronts.directions import directed_layout, with_headers_roles
from studies.fronts.ema import read_tar
from studies.fronts.layout import NoNumbers, find_layout, own_layout, worded_layout
from studies.fronts.pairs import joined, partner_of
from studies.fronts.platypus_json import read_json
from studies.fronts.result_file import read_result_file
from studies.fronts.roles import (
    counted_layout,
    with_doubt_on_order,
    with_named_roles,
    with_plain_names,
)
from studies.fronts.table import MAX_BYTES, PointTable, too_large
from studies.fronts.workbook import read_workbook
from tuning.errors import InputError
from tuning.text import decode, read_bytes

# Also behind a comment or a code fence, which the parser then names as the fault.
_JSON = re.compile(r'\s*+(?:(?:#|//|```).*+\s*+){0,3}(\{\s*["}]|\[\s*[\[{\]])')
_REFUSED = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "it is a pickle, which could run code "
    "and is never read; save the points as CSV or JSON",
    (
        b"\xd0\xcf\x11\xe0",
    ): "it is an old or a locked Excel file; save it as .xlsx with no password",
    (b"\x89HDF",): "HDF5 is not read; save the points as CSV or .npy",
}


@dataclass(frozen=True)
class _Options:
    header: bool | None
    wanted: Sequence[str]
    part: str | None
    feasible: Rule | None
    objectives: Sequence[str]
    words: bool
    entries: str | None


def read_table(
    path: str | os.PathLike[str],
    *,
    header: bool | None = None,
    expected: Sequence[str] = (),
    part: str | None = None,
    feasible: str | None = None,
    objectives: Sequence[str] = (),
    words: bool = False,
    entries: str | None = None,
) -> PointTable:
    """Read the table of any file or folder that `read_front` takes, without choosing objectives.

    A comment is taken for the header if it has an `expected` name. `part` names a sheet, an array
    or a problem. `feasible`, such as "<=0", is the rule for constraints that the file gives none.
    A plain CSV file whose header begins with the `objectives` is read without any guessing.
    With `words`, a text file's rows need not hold two numbers. `entries` says whether those of a
    result file are "runs" or "snapshots".
    """
    if entries not in (None, "runs", "snapshots"):
        raise InputError(f"entries must be 'runs' or 'snapshots', got {entries!r}")
    wanted = [name.strip() for choice in expected for name in (choice, *choice.split(","))]
    rule = None if feasible is None else parse_rule(feasible)
    source = folders.points_file(Path(path))
    objectives = folders.own_objectives(source) or objectives
    options = _Options(header, wanted, part, rule, objectives, words, entries)
    if source.is_dir():
        with naming(source):
            return folders.read_study(source, part)
    data = read_bytes(source, max_bytes=MAX_BYTES)
    with naming(source):
        table = _read(data, source.suffix.lower(), options)
        if table.header is None and not words and partner_of(source):
            table = joined(source, lambda each: _read_bare(each, options))
        # An objective's own name may look like a mark.
        if not (table.objectives or (objectives and set(objectives) <= set(table.names))):
            table = with_headers_roles(table)
        if not table.objectives:
            table = folders.with_folders_roles(table, source)
        if not words:  # the columns of scenarios mean only what the model says
            if table.objectives is None and not (objectives and {*objectives} <= {*table.names}):
                table = with_named_roles(table, wanted, rule)
            table = with_plain_names(table, [*wanted, *objectives])
            if wanted and objectives:
                table = with_doubt_on_order(table)
            table = finished_rows(table, [*wanted, *objectives])
        if feasible is not None and not table.constraints:
            table = table.noted("The file names no constraints, so --feasible had no effect.")
        return table


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before the message of a mistake."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None


def _read(data: bytes, suffix: str, options: _Options) -> PointTable:
    if data.startswith(b"\x1f\x8b"):
        with _unpacking("gzip"), gzip.open(io.BytesIO(data)) as file:
            if len(data := file.read(MAX_BYTES + 1)) > MAX_BYTES:
                raise too_large()
    for marks, refusal in _REFUSED.items():
        if data.startswith(marks):
            raise InputError(refusal)
    if data.startswith(b"PK\x03\x04"):
        return _read_zip(data, options)
    if data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI"):
        with _unpacking("MATLAB"):
            return arrays.read_mat(data, options.part, options.feasible)
    if suffix == ".mat" and b"\0" in data[:4]:  # format 4 has no mark
        with _unpacking("MATLAB"):
            return arrays.read_mat(data, options.part, options.feasible)
    if options.part is not None:
        raise InputError(f"it has no sheets or arrays, so --part {options.part!r} names nothing")
    if data.startswith(b"\x93NUMPY"):
        with _unpacking("NumPy"):
            return arrays.read_npy(data)
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:512]:
        with _unpacking("tar"):
            return read_tar(data, lambda text: _read_text(text, options))
    return _read_text(decode(data, "it"), options)


def _read_bare(path: Path, options: _Options) -> PointTable:
    """A file in which a first row such as `0 1 2` is a point too."""
    data = read_bytes(path, max_bytes=MAX_BYTES)
    if options.header is None and data[:1].isdigit():
        options = replace(options, header=False)
    return _read(data, path.suffix.lower(), options)


def _read_zip(data: bytes, options: _Options) -> PointTable:
    with _unpacking("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise too_large()
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return read_workbook(data, archive, options.part, options.header, options.wanted)
        if any(name.endswith(".npy") for name in names):
            return arrays.read_npz(archive, options.part, options.feasible)
    raise InputError("it is a zip file, but neither .xlsx nor .npz; unpack it, or save it as one")


def _read_text(text: str, options: _Options) -> PointTable:
    if options.header is not False and (
        own := own_layout(text, options.objectives) or directed_layout(text)
    ):
        return own
    if _JSON.match(text):
        return read_json(text, options.feasible)
    if counted := counted_layout(text):
        return counted
    table = read_result_file(
        text, options.header, options.wanted, options.feasible, options.entries
    )
    try:
        return table or find_layout(text, options.header, options.wanted)
    except NoNumbers:
        if not options.words:
            raise
    return worded_layout(text, options.wanted)


@contextmanager
def _unpacking(kind: str) -> Iterator[None]:
    """The libraries for binary formats answer damage with errors of every type."""
    try:
        yield
    except (InputError, ImportError):
        raise
    except Exception as error:
        raise InputError(f"it is a damaged {kind} file: {str(error)[:200]}") from error
