"""What else there is to choose: the ε for other sizes, and the ε that a user has already."""

from collections.abc import Mapping, Sequence
from typing import TypedDict

import numpy as np

from moea.epsilon.thinning import Thinner, Thinning

_SIZES = (10, 20, 50, 100, 200, 500)


class Choice(TypedDict):
    """An ε, the points and the share of the hypervolume that it keeps, and how steadily.

    `boxes` are those that the nondominated points span along each objective, outliers aside.
    """

    archive_epsilon: tuple[float, ...]
    kept: int
    hypervolume_share: float
    boxes: list[int]
    size_range: tuple[int, int] | None


class Score(Choice):
    """A user's ε, with `ours` for as many points."""

    ours: Choice


def size_table(
    thinner: Thinner, found: Thinning, fixed: Mapping[int, float], digits: int
) -> list[Choice]:
    """`found` among the quickly searched ε for sizes from 10 up, in the order of the sizes."""
    sizes = [*_SIZES, 2 * found.kept] if found.kept >= _SIZES[-1] else _SIZES
    choices = {found.kept: found}
    for size in sorted({min(size, len(thinner.front)) for size in sizes}):
        if abs(size - found.kept) > 0.05 * size:
            other = thinner.for_next_run(size, fixed, digits, quick=True)
            choices.setdefault(other.kept, other)
    return [_choice(thinner, choices[kept]) for kept in sorted(choices)]


def rate(thinner: Thinner, epsilon: Sequence[float], digits: int) -> Score:
    """What `epsilon` keeps, beside the ε that the search finds for that size."""
    theirs = thinner.for_next_run(1, dict(enumerate(epsilon)), digits, quick=True)
    ours = thinner.for_next_run(theirs.kept, {}, digits)
    return {**_choice(thinner, theirs), "ours": _choice(thinner, ours)}


def _choice(thinner: Thinner, found: Thinning) -> Choice:
    extremes = np.array([thinner.usual.min(axis=0), thinner.usual.max(axis=0)])
    first, last = np.floor(extremes / found.archive_epsilon)
    return {
        "archive_epsilon": found.archive_epsilon,
        "kept": found.kept,
        "hypervolume_share": thinner.share(found.indices),
        "boxes": [int(count) + 1 for count in last - first],
        "size_range": found.size_range,
    }
