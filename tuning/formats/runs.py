"""Finished runs from a table: our own `runs.csv`, Optuna's trials, or a user's."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tuning.errors import InputError
from tuning.formats.irace.configurations import with_point
from tuning.formats.tables import Table, read_table
from tuning.jobs.seeds import SEED_LIMIT
from tuning.space import Space
from tuning.space.operators import as_number
from tuning.space.parameters import Choice, Parameter
from tuning.storage.records import Config

_PREFIXES = ("parameter ", "params_")  # ours where a name is taken, and Optuna's
_ROLES = ("instance", "seed", "phase", "state", "error", "cutoff", "censored")
_BOOKKEEPING = re.compile(
    r"|(run )?(cost|seconds|cpu_seconds)|number|duration|value|datetime_\w+|unnamed: \d+"
    r"|(info |values_|user_attrs_|system_attrs_).*"
)
_NO_VALUE = ("na", "n/a", "#n/a", "<na>", "nan", "null", "none")
_INFINITE = ("inf", "infinity")


@dataclass(frozen=True)
class Row:
    """A finished run. What the table does not say is None. A failed run has no `costs`."""

    config: Config
    costs: list[float]
    instance: str | None
    seed: float | None
    cutoff: float | None
    censored: str | None


def read_runs(source: Any, space: Space, costs: Sequence[str] = ()) -> tuple[list[Row], list[str]]:
    """The finished runs, and the columns that were not understood.

    `costs` has the names of a job's costs, if it names them. Runs of a final test are left out,
    and so are Optuna's trials that were pruned, have failed or are not finished.
    """
    table = read_table(source, lambda header: _Columns(header, space, costs).known)
    columns = _Columns(table.header, space, costs)
    if not table.rows:
        raise InputError("it has no runs")
    columns.check()
    rows = []
    for place, cells in table.rows:
        try:
            rows.append(columns.row(cells, table))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    return [row for row in rows if row is not None], columns.others


class _Columns:
    """Which column holds what. A heading may differ from its name in letter case."""

    def __init__(self, header: Sequence[str], space: Space, costs: Sequence[str]) -> None:
        self._header = header
        self._space = space
        self._cost_names = costs
        self._free = dict(enumerate(header))
        # A prefix marks a parameter, also one that the space no longer has.
        self._parameters = {
            name: self._take(*(prefix + name for prefix in _PREFIXES), name) for name in space
        }
        for place, heading in list(self._free.items()):
            for prefix in _PREFIXES:
                if heading.startswith(prefix):
                    self._parameters.setdefault(self._free.pop(place).removeprefix(prefix), place)
        single = ["value", *(heading for heading in header if heading.startswith("value_"))]
        self._costs = [
            self._take(name, f"values_{name}", f"values_{number}", *single * (number == 0))
            for number, name in enumerate(costs)
        ] or [self._take("run cost", "cost", *single)]
        self._roles = {role: self._take(f"run {role}", role) for role in _ROLES}
        self.known = len(header) - len(self._free)
        self.others = [h for h in self._free.values() if not _BOOKKEEPING.fullmatch(h.lower())]

    def _take(self, *names: str) -> int | None:
        """The first free column with one of these names, in their order."""
        for name in names:
            exact = [place for place, heading in self._free.items() if heading == name]
            alike = [
                place
                for place, heading in self._free.items()
                if heading.lower() == name.lower() and heading not in self._space.names
            ]
            for place in exact or alike:
                del self._free[place]
                return place
        return None

    def check(self) -> None:
        """Refuse a table that lacks what every run needs."""
        found = f"its columns are {', '.join(self._header)[:200]}"
        if all(self._parameters[name] is None for name in self._space):
            raise InputError(f"it has none of these parameters; {found}")
        for name, place in zip(self._cost_names or ["cost"], self._costs, strict=True):
            if place is None:
                raise InputError(f"it has no column {name!r}; {found}")
        for heading in filter(None, self._free.values()):
            if self._header.count(heading) > 1:
                raise InputError(f"the column {heading!r} comes twice")

    def row(self, cells: list[Any], table: Table) -> Row | None:
        """The run in a row, unless it is to be left out."""
        roles = {role: None if at is None else cells[at] for role, at in self._roles.items()}
        phase, state = (str(roles[role]).lower() for role in ("phase", "state"))
        if phase in ("test", "other test") or state in ("fail", "pruned", "running", "waiting"):
            return None
        seed = _number(roles["seed"], "the seed", table)
        if phase == "search" and (seed or 0) >= SEED_LIMIT:  # a control, which no tuner sees
            return None
        given = [_number(cells[at], "the cost", table) for at in self._costs if at is not None]
        costs = [cost for cost in given if cost is not None and math.isfinite(cost)]
        if len(costs) < len(given):
            if roles["error"] is None:
                return None
            costs = []
        return Row(
            self._config(cells, table),
            costs,
            None if roles["instance"] is None else str(roles["instance"]),
            seed,
            _number(roles["cutoff"], "the cutoff", table),
            roles["censored"],
        )

    def _config(self, cells: list[Any], table: Table) -> Config:
        config = {}
        for name, place in self._parameters.items():
            cell = None if place is None else cells[place]
            if name in self._space.names:
                cell = _value(cell, self._space[name], repr(name), table)
            if cell is not None:
                config[name] = cell

        # An empty cell is an inactive parameter, or else the value None or "".
        def choose(name: str, parameter: Parameter) -> Any:
            empty = [each for each in getattr(parameter, "values", ()) if each in (None, "")]
            if name not in config and len(empty) == 1 and self._parameters[name] is not None:
                config[name] = empty[0]
            try:
                return parameter.check(config[name])
            except (KeyError, InputError):
                return parameter.from_unit(0.5)

        self._space.build(choose)
        return config


def _number(cell: Any, what: str, table: Table) -> float | None:
    if cell is None or isinstance(cell, int | float):
        return cell
    text = str(cell).strip().replace("−", "-")
    if not text or text.lower() in _NO_VALUE:
        return None
    if text.lower().lstrip("+-") in _INFINITE:
        return float(text)
    if (number := as_number(with_point(text) if table.decimal_comma else text)) is None:
        raise InputError(f"{what} must be a number, not {cell!r}")
    return number


def _value(cell: Any, parameter: Parameter, what: str, table: Table) -> Any:
    """The parameter's value that a cell spells. One that it does not have stays as it is."""
    if cell is None:
        return None
    if not isinstance(parameter, Choice):
        return _number(cell, what, table)
    if not isinstance(cell, str | int | float):
        return repr(cell)
    if cell in parameter.values:
        return parameter.check(cell)
    # Spreadsheets and pandas write TRUE for true and 1.0 for 1, and Optuna's steps are inexact.
    text = str(cell).lower()
    number = as_number(text.replace(",", ".") if table.decimal_comma else text)
    alike = [
        value
        for value in parameter.values
        if str(value).lower() == text or _is_close(as_number(value), number)
    ]
    if len(alike) == 1:
        return alike[0]
    return None if text in _NO_VALUE else cell


def _is_close(one: float | None, other: float | None) -> bool:
    return one is not None and other is not None and math.isclose(one, other, rel_tol=1e-12)
