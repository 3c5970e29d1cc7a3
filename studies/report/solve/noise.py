"""The standard errors of a front of means, for the files, the terminal and the page."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from moea import Result
from studies.fronts.table import CONSTRAINT_PREFIX, NOISE_PREFIX


def noise_columns(objectives: Sequence[str], result: Result) -> tuple[list[str], list[list[Any]]]:
    """A header, and a row for each solution. The prefix tells them from objectives."""
    assert result.samples is not None
    assert result.standard_errors is not None
    assert result.constraint_errors is not None
    names = [*objectives, *(CONSTRAINT_PREFIX + name for name in result.constraint_names)]
    header = [f"{NOISE_PREFIX}samples", *(f"{NOISE_PREFIX}se:{name}" for name in names)]
    errors = np.hstack([result.standard_errors, result.constraint_errors]).tolist()
    rows = [[count, *row] for count, row in zip(result.samples.tolist(), errors, strict=True)]
    return header, rows


def means_verdict(noise: Mapping[str, Any]) -> str:
    """What the values are, from the `noise` of a run's summary."""
    fewest, most = min(noise["samples"]), max(noise["samples"])
    if most == 1:
        return (
            "The budget left no repeat of these solutions, so their values are single evaluations "
            "and favour the lucky ones."
        )
    counts = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    return (
        f"The values are means of {counts} evaluations each. The front was chosen by these means, "
        "so they are still optimistic."
    )


def error_remarks(noise: Mapping[str, Any]) -> list[str]:
    """For each objective, its typical standard error, to follow its range on a line."""
    errors = np.array(noise["standard_errors"], float)
    if np.isnan(errors).any():
        return [""] * errors.shape[1]
    return [f", mean standard error {each:.2g}" for each in errors.mean(axis=0)]
