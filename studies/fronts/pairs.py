"""Points in two files, as jMetal writes them: the objectives in FUN, the variables in VAR."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from studies.fronts.table import PointTable, numbered
from tuning.errors import InputError

_MARK = re.compile(r"(?<![A-Za-z])(FUN|VAR)(?![A-Za-z])")


def partner_of(path: Path) -> Path | None:
    """Where the other file of the pair would be, if this one is named like either."""
    name = _MARK.sub(lambda mark: "VAR" if mark[0] == "FUN" else "FUN", path.name, count=1)
    return None if name == path.name else path.with_name(name)


def joined(path: Path, read: Callable[[Path], PointTable]) -> PointTable:
    """The columns of the file, and then those of its partner if that has a row for each row."""
    table, partner = read(path), partner_of(path)
    has_objectives = _MARK.findall(path.name)[0] == "FUN"
    own = tuple(range(_width(table)))
    added: tuple[int, ...] = ()
    theirs = "variables" if has_objectives else "objectives"
    if partner is not None and partner.is_file():
        try:
            other = read(partner)
            if len(other.rows) != len(table.rows):
                raise InputError(f"it has {len(other.rows)} rows, not {len(table.rows)}")
        except InputError as error:
            table = table.noted(f"Warning: the {theirs} in {partner.name} were not used: {error}.")
        else:
            added = tuple(range(len(own), len(own) + _width(other)))
            pairs = zip(table.rows, other.rows, strict=True)
            rows = [[*first[: len(own)], *second[: len(added)]] for first, second in pairs]
            table = replace(table.noted(f"Took the {theirs} from {partner.name}."), rows=rows)
    if not has_objectives and not added:
        table = table.noted("By its name, the file holds variables. --columns overrides this.")
    first, second = "fx" if has_objectives else "xf"
    header = numbered(first, len(own)) + numbered(second, len(added))
    return replace(
        table,
        header=header + [""] * (len(table.rows[0]) - len(header)),
        objectives=own if has_objectives else added,
        variables=added if has_objectives else own,
    )


def _width(table: PointTable) -> int:
    """The number of columns, without the empty one after a separator that ends each row."""
    return len(table.names) - (not any(row[-1] for row in table.rows))
