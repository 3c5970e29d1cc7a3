"""What to tell of a front's values beside an ε: its outliers, and boxes past a 32-bit index."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from moea.archives.outliers import is_outlier
from moea.indicators import nondominated

_LISTED = 5  # points that a note spells out
_MAX_BOX_INDEX = 2**31 - 1  # the MOEA Framework casts value / ε to a Java int


def scale_notes(
    F: ArrayLike,
    maximize: Sequence[bool],
    names: Sequence[str],
    epsilon: Sequence[float],
    *,
    numbered: bool = False,
) -> tuple[str, ...]:
    """Notes on points in their own signs. With `numbered`, outliers go by their rows, from 1."""
    points = np.asarray(F, float)
    rows = np.flatnonzero(nondominated(np.where(maximize, -points, points)))
    far = is_outlier(points[rows] * np.where(maximize, -1, 1))
    notes = []
    if far.any():
        notes.append(_set_aside(points, rows[far], names, numbered))
    too_fine = np.abs(points[rows[~far]]).max(axis=0) > _MAX_BOX_INDEX * np.asarray(epsilon)
    for j in np.flatnonzero(too_fine).tolist():
        notes.append(
            f"Warning: values of {names[j]} lie over 2^31 boxes of ε = {epsilon[j]:g} from zero. "
            "The MOEA Framework's 32-bit box index overflows there, and it cannot tell them apart. "
            "Subtract a constant from that objective in the model, or use a larger ε. Platypus "
            "has no such limit."
        )
    return tuple(notes)


def _set_aside(points: np.ndarray, rows: np.ndarray, names: Sequence[str], numbered: bool) -> str:
    listed = []
    for row in rows[:_LISTED]:
        values = zip(names, points[row], strict=True)
        point = ", ".join(f"{name} = {value:.6g}" for name, value in values)
        listed.append(f"point {row + 1} ({point})" if numbered else f"({point})")
    if len(rows) > _LISTED:
        listed.append(f"and {len(rows) - _LISTED:,} more")
    what = "1 point as a penalty or far outlier"
    if len(rows) > 1:
        what = f"{len(rows):,} points as penalties or far outliers"
    return (
        f"Set aside {what}: {'; '.join(listed)}. Such points set no objective's scale, but an "
        "archive still keeps them. If they mark failed designs, make that a constraint."
    )
