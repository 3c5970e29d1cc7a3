"""Problems: the user's own, and the DTLZ and WFG benchmarks by name."""

from moea.errors import InputError, unknown, whole_number
from moea.problems.dtlz import Dtlz
from moea.problems.problem import MAX_OBJECTIVES, MAX_VARIABLES, Problem
from moea.problems.wfg import Wfg

__all__ = ["BENCHMARKS", "SUITES", "Problem", "get_problem"]

SUITES = {suite: tuple(f"{suite}{i}" for i in range(1, 8)) for suite in ("dtlz", "wfg")}
BENCHMARKS = SUITES["dtlz"] + SUITES["wfg"]


def get_problem(
    name: str, n_obj: int = 3, *, distance: int | None = None, position: int | None = None
) -> Problem:
    """A benchmark, by default at the paper's size.

    Args:
        name: "dtlz1" to "dtlz7" or "wfg1" to "wfg7".
        n_obj: The number of objectives, from 2.
        distance: The number of distance variables (DTLZ's k, WFG's l).
        position: The number of position variables (WFG's k). DTLZ always has ``n_obj - 1``.

    >>> get_problem("dtlz2", n_obj=3)
    <Problem dtlz2: 12 variables, 3 objectives>
    """
    key = str(name).lower()
    if key not in BENCHMARKS:
        raise unknown("problem", name, BENCHMARKS)
    n_obj = whole_number("the number of objectives", n_obj, 2, MAX_OBJECTIVES)
    if distance is not None:
        distance = whole_number("distance", distance, 1, MAX_VARIABLES)
    if position is not None:
        position = whole_number("position", position, 1, MAX_VARIABLES)
    if key in SUITES["wfg"]:
        return Wfg(int(key[-1]), n_obj, distance, position)
    if position not in (None, n_obj - 1):
        raise InputError(f"{key} always has {n_obj - 1} position variables, got {position}")
    return Dtlz(int(key[-1]), n_obj, distance)
