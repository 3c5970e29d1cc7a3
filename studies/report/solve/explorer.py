"""The explorer of a solved problem's front."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from studies.fronts.table import CONSTRAINT_PREFIX, NOISE_PREFIX
from studies.report.explorer import Column, Explorer, size_steps
from studies.report.solve.details import detail_columns


def front_explorer(
    about: Mapping[str, Any],
    summary: Mapping[str, Any],
    front: np.ndarray,
    variables: Sequence[Sequence[Any]],
    details: Mapping[str, Any],
    more: Sequence[Column] = (),
) -> Explorer:
    """The front with the columns of solutions.csv, and with the run's own ε on the slider.

    `variables` has a row a design, or none if they are not stored. `details` may have the
    `constraint_names`, `constraints` and `info` of a packed result.
    """
    names = about["variables"]
    columns = [Column(names[v], values) for v, values in enumerate(zip(*variables, strict=True))]
    header, rows = detail_columns(
        details.get("constraint_names", ()),
        details.get("constraints") or [()] * len(front),
        details.get("info") or [{}] * len(front),
    )
    for name, values in zip(header, zip(*rows, strict=True), strict=True):
        is_constraint = name.startswith(CONSTRAINT_PREFIX)
        columns.append(Column(name, values, "constraint" if is_constraint else "output"))
    if noise := summary.get("noise"):
        columns.append(Column(f"{NOISE_PREFIX}samples", noise["samples"], "output"))
        errors = np.array(noise["standard_errors"], float).T.tolist()
        for name, values in zip(about["objectives"], errors, strict=True):
            columns.append(Column(f"{NOISE_PREFIX}se:{name}", values, "output"))
    given, size = {}, summary.get("archive_size")
    if epsilon := summary.get("archive_epsilon"):
        given[tuple(epsilon)] = (
            f"This is the ε advised above, for an archive of about {size} in another run. "
            "It was not tried in an optimiser on the problem itself."
        )
    steps = size_steps(front, about["maximize"], given=given, given_size=size)
    return Explorer(about["objectives"], about["maximize"], front, [*columns, *more], steps)
