"""Named costs in a program's output."""

import re
from collections.abc import Sequence

from tuning.errors import InputError, unknown
from tuning.execution.failures import MEASURED_COSTS
from tuning.execution.programs import Finished, read_number

# A comma ends a value unless a digit follows, so that 1,500 is refused and not read as 1.
_VALUE = r"""((?:[^\s,;)\]}"']|,(?=\d))*)"""


def check_groups(pattern: re.Pattern[str], names: Sequence[str]) -> None:
    """Refuse a cost pattern whose groups are not named after the printed costs."""
    if not pattern.groupindex:
        raise InputError(
            f"with named costs, the cost pattern {pattern.pattern} needs a named group for each "
            rf"cost that it finds, such as (?P<{names[0]}>\S+)"
        )
    for group in pattern.groupindex:
        if group not in names:
            raise unknown("cost in the cost pattern", group, names)


def printed_costs(
    finished: Finished, names: Sequence[str], pattern: re.Pattern[str] | None
) -> dict[str, float]:
    """The last value of each cost: in the pattern's group of its name, or else after `name=`.

    The times are left out, since the job measures them, unless the pattern has a group for them.
    """
    costs = {}
    for name in names:
        if pattern and name in pattern.groupindex:
            text = _last(pattern, name, finished)
            missing = f"nothing in the output matches its group in {pattern.pattern}"
        elif name in MEASURED_COSTS:
            continue
        else:
            label = rf"""(?<![\w.-]){re.escape(name)}["']?[ \t]*[=:][ \t]*["']?"""
            text = _last(re.compile(label + _VALUE, re.IGNORECASE), 1, finished)
            missing = f"the output has no {name}=NUMBER (see --cost; the measured time is seconds)"
        if text is None:
            raise finished.failure(f"no cost {name!r}: {missing}")
        if (cost := read_number(text)) is None:
            raise finished.failure(f"no cost {name!r}: the output has {text!r}, not a number")
        costs[name] = cost
    return costs


def _last(pattern: re.Pattern[str], group: str | int, finished: Finished) -> str | None:
    for stream in finished.stdout, finished.stderr:
        matches = (match[group] for match in pattern.finditer(stream))
        if found := [text for text in matches if text is not None]:
            return found[-1]
    return None
