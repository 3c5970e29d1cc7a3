"""Vectors as the command line writes them: `9,7,8`."""

import re
from collections.abc import Iterable
from typing import Any


def numbers(text: str | None, what: str) -> Any:
    """A number, a list of several, or None for None. Whole numbers come back as integers."""
    from moea.errors import InputError

    if text is None:
        return None
    parts = re.split(r"\s*[,;]\s*|\s+", text.strip().strip("[]()").strip())
    try:
        values = [int(part) if part.lstrip("+-").isdecimal() else float(part) for part in parts]
    except ValueError:
        raise InputError(f"{what} needs numbers separated by commas, got {text!r}") from None
    return values[0] if len(values) == 1 else values


def numbers_or_none(text: str | None, what: str) -> list[float | None] | None:
    """A list in which `none`, `-` or an empty place stands for None; or None for None."""
    from moea.errors import InputError

    if text is None:
        return None
    parts = re.split(r"\s*[,;]\s*|\s+", text.strip().strip("[]()").strip().lower())
    try:
        return [None if part in ("none", "-", "") else float(part) for part in parts]
    except ValueError:
        raise InputError(
            f"{what} needs a number or none for each objective, such as 0.5,none, got {text!r}"
        ) from None


def vector(values: Iterable[float]) -> str:
    """Numbers that can be pasted into an option."""
    return ",".join(f"{value:z.6g}" for value in values)
