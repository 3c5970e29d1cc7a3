"""Whether the seeds of one `solve` agree, and whether their runs had levelled off."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from moea.indicators import MAX_OBJECTIVES, hypervolume

MAX_GAP = 0.02  # seeds agree if the worst hypervolume is within this share of the best
MAX_GAIN = 0.01  # a run has levelled off if its last quarter added less of its hypervolume
RULE = (
    f"Seeds agree if the worst hypervolume is within {MAX_GAP:.0%} of the best. A run has "
    f"levelled off if the last quarter of its evaluations added less than {MAX_GAIN:.0%} of its "
    "hypervolume."
)

Course = Sequence[tuple[int, np.ndarray]]  # the front after so many evaluations, to the last


def measure_runs(
    courses: Mapping[int, Course],
    merged: np.ndarray,
    signs: np.ndarray,
    box: Mapping[str, Any] | None,
) -> list[dict[str, Any]]:
    """A record for each seed, with hypervolumes in the one `box`. Fronts have their own signs."""

    def volume(front: np.ndarray) -> float | None:
        if len(signs) > MAX_OBJECTIVES:
            return None
        if box is None or not len(front):
            return 0.0
        return hypervolume(front * signs, signs * box["ideal"], signs * box["nadir"])

    records = []
    for seed, course in courses.items():
        curve = [[count, volume(front)] for count, front in course]
        evaluations, front = course[-1]
        found = set(map(tuple, front.tolist()))
        on_merged = sum(tuple(point) in found for point in merged.tolist())
        records.append(
            {
                "seed": seed,
                "hypervolume": curve[-1][1],
                "evaluations": evaluations,
                "size": len(front),
                "share": on_merged / len(merged) if len(merged) else 0.0,
                "late_gain": _late_gain(curve),
                "curve": curve,
            }
        )
    return records


def judge(runs: Sequence[Mapping[str, Any]], *, cut_short: bool = False) -> dict[str, Any]:
    """The two verdicts on `measure_runs`'s records, None where unknown, and their sentence."""
    volumes = [run["hypervolume"] for run in runs]
    if cut_short or None in volumes or not max(volumes):
        if cut_short:
            reason = "the runs were cut short"
        elif None in volumes:
            reason = f"more than {MAX_OBJECTIVES} objectives have no hypervolume"
        else:
            reason = "no run has a feasible point inside the box"
        sentence = f"Whether the seeds agree cannot be told: {reason}."
        return {"agree": None, "levelled_off": None, "sentence": sentence}
    gap = 1 - min(volumes) / max(volumes)
    agree = gap <= MAX_GAP
    # A run with no hypervolume shows no gain, wherever it is heading.
    rising = sum(run["late_gain"] is None or run["late_gain"] >= MAX_GAIN for run in runs)
    sentence = (
        f"The {len(runs)} seeds {'agree' if agree else 'do not agree'} (the worst hypervolume is "
        f"{percent(gap, MAX_GAP)} below the best), {'and' if agree != bool(rising) else 'but'} "
    )
    if rising:
        which = "none of the runs had" if rising == len(runs) else f"{rising} of the runs had not"
        sentence += f"{which} levelled off: give them a larger budget."
    else:
        sentence += "every run had levelled off"
        sentence += "." if agree else ": more seeds may help more than a larger budget."
    return {"agree": agree, "levelled_off": not rising, "sentence": sentence}


def percent(share: float, limit: float) -> str:
    """A share with one decimal, or with as many as tell it from the limit that judges it."""
    for decimals in range(1, 7):
        text = f"{share:z.{decimals}%}"
        if share == limit or text != f"{limit:.{decimals}%}":
            break
    return text


def shares_note(runs: Sequence[Mapping[str, Any]]) -> str:
    """Why the shares of the merged front, in whole percent, add up to over 100%, if they do."""
    shares = [run["share"] for run in runs]
    if round(sum(shares), 9) > 1:
        return "The shares add up to over 100%: a point that several seeds found counts for each."
    if sum(round(100 * share) for share in shares) > 100:
        return "The shares add up to over 100% because they are rounded."
    return ""


def _late_gain(curve: Sequence[Sequence[Any]]) -> float | None:
    """The share of the last hypervolume that the last quarter of the evaluations added."""
    evaluations, last = curve[-1]
    if not last:
        return None
    counts, volumes = zip((0, 0.0), *curve, strict=True)
    return float(1 - np.interp(0.75 * evaluations, counts, volumes) / last)
