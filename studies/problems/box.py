"""The hypervolume of one front, which has no other runs to share a box with."""

import numpy as np

from moea.archives.outliers import is_outlier
from moea.indicators import MAX_OBJECTIVES, hypervolume, shared_box
from studies.problems.loading import LoadedProblem
from studies.results import BoundingBox


def front_box(instance: LoadedProblem, F: np.ndarray) -> BoundingBox | None:
    """The instance's box, or else the front's own extremes, outliers aside; None if it is empty."""
    if instance.box is not None or not len(F):
        return instance.box
    signs = instance.problem.signs
    front = F * signs
    ideal, nadir = (np.array(shared_box([front[~is_outlier(front)]])) * signs).tolist()
    return BoundingBox(tuple(ideal), tuple(nadir), "own")


def front_hypervolume(
    instance: LoadedProblem, F: np.ndarray, box: BoundingBox | None
) -> float | None:
    """The normalised hypervolume of a front in the problem's own signs; None if out of reach."""
    if instance.case.n_obj > MAX_OBJECTIVES:
        return None
    if box is None:
        return 0.0
    signs = instance.problem.signs
    return hypervolume(F * signs, signs * box.ideal, signs * box.nadir)
