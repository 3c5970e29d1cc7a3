"""The positions of the explorer's slider: an ε for each size, and the designs that it keeps."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from moea.archives.epsilon_box import BoxGrid
from moea.epsilon.thinning import Thinner
from moea.errors import InputError
from studies.report.epsilon_formats import epsilon_for_optimisers
from studies.report.explorer.designs import SizeStep

_SIZES = (5, 10, 20, 50, 100, 200, 500)
_DIGITS = 2
_MOST_FOR_FULL_SEARCH = 300  # points; it takes about five times as long as the short one
UNTRIED = (
    "This ε was counted on these designs, and was not tried in an optimiser. "
    "A run that finds other designs will keep another number."
)


def size_steps(
    F: ArrayLike,
    maximize: Sequence[bool],
    *,
    names: Sequence[str] = (),
    eligible: Sequence[bool] | None = None,
    given: Mapping[tuple[float, ...], str] | None = None,
    given_size: int | None = None,
    search: bool = True,
    thorough: bool = False,
    paste: bool = True,
) -> list[SizeStep]:
    """The steps from the smallest size up, among the rows that are finite and `eligible`.

    `given` maps each ε that the page names elsewhere to a remark on it. With `search`, an ε is
    added for each usual size below the front's, other than `given_size`, which a given ε is for.
    With `thorough`, a small front gets the full search of `epstune epsilon`, and so the same ε.
    Without `paste`, a step has no line to paste. That line has the objectives' `names`.
    """
    points = np.reshape(np.asarray(F, float), (-1, len(maximize)))
    points = np.where(maximize, -points, points)
    is_usable = np.isfinite(points).all(axis=1)
    if eligible is not None:
        is_usable &= np.asarray(eligible, bool)
    rows = np.flatnonzero(is_usable)
    try:
        thinner = Thinner(points[rows])
    except InputError:  # no point, or objectives that no archive takes
        return []
    grid = BoxGrid(points[rows])

    def step(epsilon: tuple[float, ...], remark: str) -> SizeStep:
        kept = rows[grid.fill(np.array(epsilon, float)).kept()].tolist()
        if not paste:
            return SizeStep(epsilon, kept)
        return SizeStep(epsilon, kept, remark, "\n".join(epsilon_for_optimisers(epsilon, names)))

    steps = [step(epsilon, remark) for epsilon, remark in (given or {}).items()]
    quick = not thorough or len(thinner.front) > _MOST_FOR_FULL_SEARCH
    for size in _SIZES if search else ():
        if size < len(thinner.front) and size != given_size:
            found = thinner.for_next_run(size, {}, _DIGITS, quick=quick)
            if all(len(other.rows) != found.kept for other in steps):
                caution = f" {found.caution}." if found.caution else ""
                short = f" epstune epsilon --size {size} searches longer, and may find another ε."
                steps.append(step(found.archive_epsilon, UNTRIED + caution + short * quick))
    return sorted(steps, key=lambda each: len(each.rows))
