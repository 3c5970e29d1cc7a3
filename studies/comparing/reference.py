"""A reference front that the user gives."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from moea.errors import InputError
from moea.indicators import as_front, nondominated
from studies.fronts import read_front, read_table
from studies.fronts.folders import answer_file
from studies.fronts.table import folded
from studies.problems.loading import LoadedProblem
from studies.results import Case, Comparison
from tuning.errors import InputError as ReadError

MAX_POINTS = 100_000
_SUSPECT_RATIO = 50  # of two objectives' scales; unconverged runs stretch all objectives alike
# The reader also advises flags of `epstune epsilon`, which a comparison does not have.
_OTHER_FLAGS = re.compile(r"[;,] [^;,]*(, give)? --(columns|header)\b")

ReferenceLike = str | os.PathLike[str] | ArrayLike


@dataclass(frozen=True, eq=False)
class Reference:
    """Nondominated points in the problem's own signs, and what to know about their reading."""

    F: np.ndarray
    notes: tuple[str, ...]

    def doubts(self, result: Comparison) -> Iterator[str]:
        """Warn if the reference seems to have other signs, units or columns than the runs."""
        [case] = result.cases
        found = np.concatenate([s.median.F.reshape(-1, case.n_obj) for s in result.samples])
        if len(found):
            yield from self._negated(case, found)
            yield from self._other_units(case, found)

    def _other_units(self, case: Case, found: np.ndarray) -> Iterator[str]:
        ours = np.abs(found).max(axis=0)
        theirs = np.abs(self.F).max(axis=0)
        if not (ours.all() and theirs.all()):
            return
        ratios = ours / theirs
        if ratios.max() > _SUSPECT_RATIO * ratios.min():
            j = np.abs(np.log(ratios)).argmax()
            yield (
                f"Warning: {case.objective_names[j]} reaches a magnitude of {ours[j]:.4g} in the "
                f"runs but {theirs[j]:.4g} in the reference. Check the reference's units and the "
                "order of its columns."
            )

    def _negated(self, case: Case, found: np.ndarray) -> Iterator[str]:
        for j in np.flatnonzero(case.maximize):
            ours, theirs = np.median(found[:, j]), np.median(self.F[:, j])
            # A front that crosses zero can have its median on either side.
            if ours * theirs < 0 and (ours * self.F[:, j] <= 0).all():
                yield (
                    f"Warning: {case.objective_names[j]} is maximised, and its median is "
                    f"{ours:.4g} in the runs but {theirs:.4g} in the reference. The reference "
                    "must have the problem's own signs, with no objective negated."
                )


def load_reference(given: ReferenceLike, instances: Sequence[LoadedProblem]) -> Reference:
    """Read and check the reference front of a comparison's one problem."""
    if len(instances) > 1:
        raise InputError(
            f"a reference front belongs to one problem, but {len(instances)} are compared"
        )
    case = instances[0].case
    notes: list[str] = []
    if isinstance(given, str | os.PathLike):
        try:
            F, notes = _read(os.fspath(given), case)
        except ReadError as error:
            raise InputError(_OTHER_FLAGS.sub("", str(error))) from None
    else:
        F = as_front("reference", given)
    if not 0 < len(F) <= MAX_POINTS:
        raise InputError(f"the reference needs 1 to {MAX_POINTS:,} points, got {len(F):,}")
    if F.shape[1] != case.n_obj:
        raise InputError(
            f"the reference has {F.shape[1]} columns of numbers, but {case.name} has "
            f"{case.n_obj} objectives. Keep only those, or head them "
            f"{', '.join(case.objective_names)}"
        )
    best = F[nondominated(F * instances[0].problem.signs)]
    if dropped := len(F) - len(best):
        note = f"{dropped:,} of the reference's {len(F):,} points are dominated or repeated"
        if dropped > len(best):
            notes.append(f"Warning: {note}. Check that it has the problem's own signs.")
        else:
            notes.append(f"{note}, and were left out.")
    return Reference(best, tuple(notes))


def _read(path: str, case: Case) -> tuple[np.ndarray, list[str]]:
    """The columns that bear the objectives' names, or else the file's objectives in order."""
    names = case.objective_names
    keys = [folded(name) for name in names]
    source = answer_file(Path(path))
    header = [folded(name) for name in read_table(source, expected=names).names]
    named = all(key in header for key in keys)
    columns = [header.index(key) + 1 for key in keys] if named else []
    front = read_front(source, columns=columns, expected=names)
    for name, key, up, theirs, their_up in zip(
        names, keys, case.maximize, front.names, front.maximize, strict=False
    ):
        if key in header and folded(theirs) != key and len(front.names) == len(names):
            raise InputError(
                f"{path} has the objectives {', '.join(front.names)}, but {case.name} has "
                f"{', '.join(names)}; give the columns these names"
            )
        if their_up and not up:
            raise InputError(f"{path} maximises {theirs}, but {case.name} minimises {name}")
    # The reader's warnings guess at columns and directions, which the problem settles here.
    notes = [f"Reference: {note}" for note in front.notes if not note.startswith("Warning")]
    return front.F, notes
