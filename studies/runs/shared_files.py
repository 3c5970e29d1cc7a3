"""What the studies share in checking that parallel evaluations do not disturb each other."""

import os
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from studies.problems.file import ProblemFile
from studies.problems.loading import LoadedProblem

_TOLERANCE = 1e-6  # relative; a solver that starts from its last solution may differ by less


def folders_of(instances: Iterable[LoadedProblem]) -> tuple[str, ...]:
    """Where these models are likely to keep files. A benchmark has none."""
    folders = []
    for instance in instances:
        if not instance.is_benchmark:
            folders.append(os.getcwd())
        if isinstance(instance.origin, ProblemFile):
            folders.append(str(instance.origin.path.parent))
        if instance.problem.program:
            folders.append(instance.problem.program.cwd)
    return tuple(dict.fromkeys(folders))


def same_values(first: ArrayLike, second: ArrayLike) -> bool:
    """Whether two results are the same but for rounding."""
    if np.shape(first) != np.shape(second):
        return False
    return np.allclose(first, second, rtol=_TOLERANCE, atol=0, equal_nan=True)
