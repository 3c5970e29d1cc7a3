"""The error that marks a user's mistake."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 20


class InputError(ValueError):
    """Something the user gave is wrong; the message names the cause and the value."""


def unknown(kind: str, name: object, known: Iterable[object]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one suggested."""
    names = [str(each) for each in known]
    by_lower_case = {each.lower(): each for each in names}
    nearest = get_close_matches(str(name)[:200].lower(), by_lower_case, n=1, cutoff=0.5)
    message = f"unknown {kind} {name!r}"
    message += f"; did you mean {by_lower_case[nearest[0]]!r}?" if nearest else "."
    if names:
        more = ", ..." if len(names) > _MOST_LISTED else ""
        message += f" Known: {', '.join(names[:_MOST_LISTED])}{more}"
    return InputError(message)
