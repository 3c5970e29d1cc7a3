"""What other tools' headers declare: by names such as `params_a`, or by counting the columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

from studies.fronts.bookkeeping import record_columns
from studies.fronts.constraints import Rule, feasible_rows
from studies.fronts.layout import find_layout
from studies.fronts.table import MAX_COLUMNS, PointTable, folded, listed, numbered
from tuning.errors import InputError

# For `folded` names. The short forms count only where the header marks both kinds.
_OBJECTIVE = re.compile(r"(values|obj fn|objectives?) ?\d+")
_SHORT_OBJECTIVE = re.compile(r"(f|obj|value) ?\[?\d+\]?|(values|obj|objectives?)([ .:/].+)?")
_VARIABLE = re.compile(r"(params|config)[./].+|params( .+)?")
_SHORT_VARIABLE = re.compile(r"(x|var|variables?|dv) ?\[?\d+\]?|(param|var|variable)[ .:/].+")
_CONSTRAINT = re.compile(r"(g|constr|constraints?|nln (in)?eq con) ?\[?\d+\]?")
_PREFIX = re.compile(r"^(params?|config|var|variable|values?|obj|objective)[_ .:/]", re.I)
_COUNTS = re.compile(r'"?(# of objectives ?= ?\d.{0,1000})', re.I)
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_COUNT = re.compile(r"# of (.+?) ?= ?(\d{1,9})", re.I)
_COUNTED = {"objectives": "f", "constraints": "c", "real var": "x", "bits of bin var": "bit"}
_TOP = 10_000  # the characters among which a header stands


def with_named_roles(table: PointTable, wanted: Sequence[str], feasible: Rule | None) -> PointTable:
    """The table with the objectives, variables and constraints that its names declare."""
    names = [folded(name) for name in table.names]

    def columns(*kinds: re.Pattern[str]) -> tuple[int, ...]:
        return tuple(j for j, name in enumerate(names) if any(k.fullmatch(name) for k in kinds))

    variables = columns(_VARIABLE) or columns(_SHORT_VARIABLE)
    objectives = columns(_OBJECTIVE) or (columns(_SHORT_OBJECTIVE) if variables else ())
    if len(objectives) < 2:
        marked = columns(_VARIABLE)
        # Alone in a plain table, a column such as `Params (M)` is the size of a model.
        if len(marked) > 1 or (marked and record_columns(table)):
            return replace(table, variables=marked)
        return table
    numbers = {j: end[1] for j in objectives if (end := re.search(r"(\d{1,9})\]?$", names[j]))}
    if len(numbers) == len(objectives):
        objectives = tuple(sorted(objectives, key=lambda j: int(numbers[j])))
    taken = {*objectives, *variables}
    others = [repr(name) for j, name in enumerate(table.names) if name and j not in taken]
    note = (
        "Took the objectives from the header's names, which give no directions: "
        f"{listed([table.names[j] for j in objectives])}."
    )
    if others:
        note += f" Not objectives: column {listed(others)}. --columns overrides this."
    table = replace(table.noted(note), objectives=objectives, variables=variables or None)
    rules = dict.fromkeys(j for j in columns(_CONSTRAINT) if names[j] not in map(folded, wanted))
    if not rules or (feasible is None and "cv" in names):  # the violation says it all
        return table
    return feasible_rows(table, rules, feasible)


def with_plain_names(table: PointTable, wanted: Sequence[str]) -> PointTable:
    """The table in which a column such as `params_a` is called `a`, if that name is wanted."""
    missing = set(map(folded, wanted)) - set(map(folded, table.names))
    if table.header is None or not missing:
        return table
    header = []
    for name in table.header:
        plain = _PREFIX.sub("", name)
        is_wanted = folded(plain) in missing and name not in wanted
        header.append(plain if is_wanted and not plain.isdigit() else name)
    return replace(table, header=header)


def with_doubt_on_order(table: PointTable) -> PointTable:
    """The table with a warning, if variables that a tool has sorted matched no wanted name."""
    if not (unmatched := [name for name in table.names if _VARIABLE.fullmatch(folded(name))]):
        return table
    return table.noted(
        f"Warning: the problem has no variable named as in column {listed(unmatched)}. Variables "
        "whose names do not match are taken in the file's order, which may be alphabetical."
    )


def counted_layout(text: str) -> PointTable | None:
    """The table under a comment that counts and names its columns in their order, if there is one.

    Deb's NSGA-II writes `# of objectives = 2, # of constraints = 1, ..., rank, crowding_distance`.
    """
    top = _COLOUR.sub("", text[:_TOP]).replace("\u00a0", " ")
    if not (line := _COUNTS.search(top)):
        return None
    header: list[str] = []
    places: dict[str, range] = {}
    counted = 0
    for part in filter(None, (part.strip(' "') for part in re.split(r"[,;\t]", line[1].strip()))):
        if not (count := _COUNT.fullmatch(part)):
            header.append(part)
            continue
        if (counted := len(header) + int(count[2])) > MAX_COLUMNS:
            raise InputError(f"its header counts more than {MAX_COLUMNS} columns")
        prefix = _COUNTED.get(folded(count[1]), count[1])
        places[prefix] = range(len(header), counted)
        header += numbered(prefix, int(count[2]))
    if "f" not in places:
        return None
    table = find_layout(top[: line.start()] + top[line.end() :] + text[_TOP:], False, ())
    width = len(table.names)
    while width > counted and not any(row[width - 1] for row in table.rows):
        width -= 1  # each row may end in a separator
    if width not in (counted, len(header)):
        raise InputError(f"the rows have {width} cells, but the header gives {len(header)} columns")
    objectives = tuple(places["f"])
    variables = (*places.get("x", ()), *places.get("bit", ()))
    note = f"Took the objectives from the header, which counts {len(objectives)}."
    if others := [repr(name) for j, name in enumerate(header[:width]) if j not in objectives]:
        note += f" Not objectives: column {listed(others)}."
    return replace(
        table.noted(note),
        header=header[:width] + [""] * (len(table.names) - width),
        objectives=objectives,
        variables=variables,
    )
