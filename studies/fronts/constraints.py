"""Leave out the rows that break their constraints."""

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from studies.fronts.table import NO, YES, Floats, PointTable, folded
from tuning.errors import InputError

#: Takes a constraint's values, and tells which of them meet it.
Rule = Callable[[Floats], NDArray[np.bool_]]

_OPERATORS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
_VIOLATION = re.compile(r"constr(aint)? violation")
# Optuna's constraints, which are met at 0 or below. A cell may hold a list of them.
_AT_MOST_ZERO = re.compile(r"system attrs constraints(:.*)?")


def parse_rule(text: str) -> Rule:
    """A rule as Platypus spells it, such as `<=0`."""
    try:
        _, sign, bound = re.split(r"^\s*([=!<>]=|[<>])", text)
        compare, threshold = _OPERATORS[sign], float(bound)
    except ValueError:
        raise InputError(f"a constraint must be like '<=0' or '==0', got {text!r}") from None
    return lambda values: compare(values, threshold)


def feasible_rows(
    table: PointTable, rules: Mapping[int, Rule | None], given: Rule | None
) -> PointTable:
    """The rows that meet the rule of each constraint's column.

    Where the file has no rule, the `given` one holds. Without that, a column that looks like a
    violation, which is 0 if all is well, is read as one.
    """
    feasible = np.ones(len(table.rows), dtype=bool)
    assumed, unknown = [], []
    mark = table.decimal_mark(list(rules))
    for column, rule in rules.items():
        values = table.floats(column, mark)
        stated = ~np.isnan(values)
        if meets := rule or given:
            feasible &= meets(values) | ~stated
        elif (values[stated] != 0).any():
            one_sign = not ((values < 0).any() and (values > 0).any())
            if one_sign and 4 * (values == 0).sum() >= stated.sum():
                feasible &= (values == 0) | ~stated
                assumed.append(column)
            else:
                unknown.append(column)
    if unknown:
        table = table.noted(
            f"Warning: the file does not say which values of column {_listed(unknown)} meet the "
            "constraint, so infeasible rows may be among those used. Say it with --feasible "
            "'<=0', '>=0' or '==0'."
        )
    reason = "by the file's constraints"
    if assumed:
        reason += f", taking 0 in column {_listed(assumed)} for met (--feasible overrides this)"
    return replace(table, constraints=tuple(rules)).without_infeasible(feasible, reason)


def flag_columns(table: PointTable, chosen: list[int]) -> list[int]:
    """The columns such as `feasible` or `constraint violation` that are not `chosen`."""
    is_declared = table.objectives is not None and table.variables is not None

    def is_flag(j: int, name: str) -> bool:
        if folded(name) in ("feasible", "is feasible"):
            is_variable = j in (table.variables or ())
            return not is_variable and {row[j].lower() for row in table.rows} <= YES | NO | {""}
        if folded(name) == "cv":  # beside unknown objectives, it may be a coefficient of variation
            return is_declared and j not in (*(table.objectives or ()), *(table.variables or ()))
        return any(kind.fullmatch(folded(name)) for kind in (_VIOLATION, _AT_MOST_ZERO))

    return [j for j, name in enumerate(table.names) if j not in chosen and is_flag(j, name)]


def flagged_rows(table: PointTable, chosen: list[int]) -> tuple[PointTable, list[int]]:
    """The feasible rows by the `flag_columns`, and those columns."""
    flags = flag_columns(table, chosen)
    for j in flags:
        table = table.without_infeasible(
            ~(_violation(table, j) > 0), f"by column {table.names[j]!r}"
        )
    return table, flags


def stated_violation(table: PointTable, chosen: list[int]) -> Floats | None:
    """Each row's violation by the `flag_columns`, if there are any.

    It is infinite for a row that is infeasible by an unknown amount, and NaN if nothing is said.
    """
    if not (flags := flag_columns(table, chosen)):
        return None
    stated = np.array([_violation(table, j) for j in flags])
    amount = np.where(np.isfinite(stated), stated, 0).max(axis=0)
    return np.where(amount > 0, amount, np.fmax.reduce(stated))


def _violation(table: PointTable, column: int) -> Floats:
    name = folded(table.names[column])
    if _VIOLATION.fullmatch(name) or name == "cv":
        return np.abs(table.floats(column, table.decimal_mark([column])))
    if _AT_MOST_ZERO.fullmatch(name):
        return np.array([_excess(row[column]) for row in table.rows])
    meaning = dict.fromkeys(YES, 0.0) | dict.fromkeys(NO, np.inf)
    return np.array([meaning.get(row[column].lower(), np.nan) for row in table.rows])


def _excess(cell: str) -> float:
    """The sum of what lies above 0 in a cell such as `(0.5, -1)`; NaN if it holds no numbers."""
    words = re.sub(r"np\.\w+|[()\[\]]", "", cell).rstrip(",").split(", ")
    try:
        return sum(max(float(word.replace(",", ".")), 0.0) for word in words)
    except ValueError:
        return np.nan


def _listed(columns: list[int]) -> str:
    return ", ".join(str(column + 1) for column in columns[:10]) + ", ..." * (len(columns) > 10)
