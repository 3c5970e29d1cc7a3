"""The explorer of a solved problem's front."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from moea.evaluation.batch import Evaluated
from moea.problems.outcome import constraint_labels
from studies.fronts.table import CONSTRAINT_PREFIX, NOISE_PREFIX
from studies.report.explorer import Column, Explorer, size_steps
from studies.report.solve.details import detail_columns
from studies.report.solve.seeds import seed_label


def front_explorer(
    about: Mapping[str, Any],
    summary: Mapping[str, Any],
    front: np.ndarray,
    variables: Sequence[Sequence[Any]],
    details: Mapping[str, Any],
) -> Explorer:
    """The front with the columns of solutions.csv, and with the run's own ε on the slider.

    `variables` has a row a design, or none if they are not stored. `details` is a packed result,
    or comes from `stored_details`.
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
    if "samples" in details:
        columns.append(Column(f"{NOISE_PREFIX}samples", details["samples"], "output"))
        measured = [*about["objectives"], *header[: len(details["constraint_names"])]]
        errors = np.hstack([details["standard_errors"], details["constraint_errors"]])
        for name, values in zip(measured, errors.T.tolist(), strict=True):
            columns.append(Column(f"{NOISE_PREFIX}se:{name}", values, "output"))
    if seeds := summary.get("seeds"):
        columns.append(Column(seed_label([*about["objectives"], *names]), seeds, "output"))
    given, size = {}, summary.get("archive_size")
    if epsilon := summary.get("archive_epsilon"):
        given[tuple(epsilon)] = (
            f"This is the ε advised above, for an archive of about {size} in another run. "
            "It was not tried in an optimiser on the problem itself."
        )
    steps = size_steps(
        front, about["maximize"], names=about["objectives"], given=given, given_size=size
    )
    return Explorer(about["objectives"], about["maximize"], front, columns, steps)


def stored_details(about: Mapping[str, Any], made: Sequence[Evaluated]) -> dict[str, Any]:
    """The constraints and outputs of these evaluations, for a run that has no result yet."""
    constraints: list[Any] = [e.details.constraints.tolist() if e.details else [] for e in made]
    return {
        "constraint_names": constraint_labels(about.get("constraints"), max(map(len, constraints))),
        "constraints": constraints,
        "info": [each.details.info if each.details else {} for each in made],
    }
