"""Problems: the user's own, and the benchmarks by name."""

from moea.errors import InputError, unknown, whole_number
from moea.problems import engineering, uf, zdt
from moea.problems.dtlz import Dtlz
from moea.problems.problem import MAX_OBJECTIVES, MAX_VARIABLES, Problem
from moea.problems.wfg import Wfg

__all__ = ["BENCHMARKS", "PROBLEMS", "SUITES", "Problem", "get_problem"]

# A pickled `Optimiser` names `evaluation` and `model`, which a release had here.
__path__.append(f"{__path__[0]}/../_moved/problems")

#: The paper's suites, which take any number of objectives.
PAPER_SUITES = {suite: tuple(f"{suite}{i}" for i in range(1, 8)) for suite in ("dtlz", "wfg")}
#: The paper's problems.
BENCHMARKS = PAPER_SUITES["dtlz"] + PAPER_SUITES["wfg"]
#: The WFG problems that the paper leaves out. The suite "wfg" is the paper's, so it lacks them.
_OTHER_WFG = ("wfg8", "wfg9")
#: Each suite's problems.
SUITES = PAPER_SUITES | {
    "zdt": zdt.NAMES,
    "uf": uf.NAMES,
    "re": engineering.RE,
    "cre": engineering.CRE,
}
#: Every name that `get_problem` takes.
PROBLEMS = tuple(name for names in SUITES.values() for name in names) + _OTHER_WFG


def get_problem(
    name: str, n_obj: int | None = None, *, distance: int | None = None, position: int | None = None
) -> Problem:
    """A benchmark, by default at its published size.

    Args:
        name: One of `PROBLEMS`, such as "dtlz2", "wfg4", "zdt1", "uf8", "re37" or "cre22".
        n_obj: The number of objectives: for DTLZ and WFG, from 2 and by default 3. The other
            problems have their own.
        distance: The number of distance variables (DTLZ's k, WFG's l).
        position: The number of position variables (WFG's k). DTLZ always has ``n_obj - 1``.

    >>> get_problem("dtlz2", n_obj=3)
    <Problem dtlz2: 12 variables, 3 objectives>
    """
    key = str(name).lower()
    if key not in PROBLEMS:
        raise unknown("problem", name, PROBLEMS)
    if n_obj is not None:
        n_obj = whole_number("the number of objectives", n_obj, 2, MAX_OBJECTIVES)
    if key not in BENCHMARKS + _OTHER_WFG:
        if distance is not None or position is not None:
            raise InputError(f"{key} has a fixed size: distance and position are for DTLZ and WFG")
        return _of_fixed_size(key, n_obj)
    n_obj = n_obj or 3
    if distance is not None:
        distance = whole_number("distance", distance, 1, MAX_VARIABLES)
    if position is not None:
        position = whole_number("position", position, 1, MAX_VARIABLES)
    if key.startswith("wfg"):
        return Wfg(int(key[-1]), n_obj, distance, position)
    if position not in (None, n_obj - 1):
        raise InputError(f"{key} always has {n_obj - 1} position variables, got {position}")
    return Dtlz(int(key[-1]), n_obj, distance)


def _of_fixed_size(name: str, n_obj: int | None) -> Problem:
    build = zdt.zdt if name in zdt.NAMES else uf.uf if name in uf.NAMES else engineering.engineering
    problem = build(name)
    if n_obj not in (None, problem.n_obj):
        raise InputError(f"{name} always has {problem.n_obj} objectives, got {n_obj}")
    return problem
