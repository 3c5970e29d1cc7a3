"""The MOEA Framework's variables that are not written as plain numbers."""

import re
from dataclasses import replace

from studies.fronts.table import PointTable
from tuning.errors import InputError

_BOUNDS = re.compile(r"\s*(-?\d{1,10})\s*,\s*(-?\d{1,10})\s*")
_BITS_BEHIND_ZERO = re.compile(r"0[01]+")


def with_decoded_variables(table: PointTable, definitions: list[tuple[str, str]]) -> PointTable:
    """The table whose first columns have these classes and arguments, with their true values.

    An integer that is written as bits becomes its number. Any other string of bits, a permutation
    and a subset are put in brackets, since `0011` and `1,0` would pass for numbers.
    """
    decoded: dict[int, list[str]] = {}
    has_integers = False
    for j, (kind, arguments) in enumerate(definitions):
        if kind.startswith("real"):
            continue
        cells = [row[j] for row in table.rows]
        if kind.startswith("binaryinteger"):
            decoded[j] = _integers(table, j, arguments)
            has_integers = True
        elif (
            kind in ("permutation", "subset")
            or (kind.startswith("binary") and any(len(cell) > 1 for cell in cells))
            or any(map(_BITS_BEHIND_ZERO.fullmatch, cells))
        ):
            decoded[j] = [cell and f"[{cell}]" for cell in cells]
    if not decoded:
        return table
    if has_integers:
        table = table.noted(
            "Read the bits of each BinaryIntegerVariable as Gray code, the Framework's default."
        )
    rows = [list(row) for row in table.rows]
    for j, cells in decoded.items():
        for row, cell in zip(rows, cells, strict=True):
            row[j] = cell
    return replace(table, rows=rows)


def _integers(table: PointTable, column: int, arguments: str) -> list[str]:
    """A column of Gray codes with the lowest bit first, as numbers. Empty cells stay empty."""
    if not (bounds := _BOUNDS.fullmatch(arguments)):
        raise InputError(f"variable {column + 1} needs two whole bounds, got {arguments!r:.80}")
    low, high = int(bounds[1]), int(bounds[2])
    width = (high - low).bit_length()
    numbers = []
    for line, row in zip(table.lines, table.rows, strict=True):
        bits = row[column]
        if bits and (len(bits) != width or bits.strip("01")):
            raise InputError(
                f"row {line}, column {column + 1}: an integer from {low} to {high} is written "
                f"as {width} bits, got {bits!r:.80}"
            )
        offset = 0
        for bit in reversed(bits):
            offset = 2 * offset + ((offset & 1) ^ int(bit))
        if offset > high - low:  # the Framework folds the spare codes back into the range
            offset -= high - low
        numbers.append(bits and str(low + offset))
    return numbers
