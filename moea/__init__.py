"""Multi-objective optimisation with ε-dominance."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from moea.errors import EvaluationError, InputError
from moea.problems import Problem, get_problem
from moea.result import History, Result
from moea.solver import ALGORITHMS, DEFAULT_ALGORITHM, check_options, solve, warm_up

if TYPE_CHECKING:
    from moea.sized_archive import SizedArchive
    from moea.thinning import Thinning, find_epsilon

__all__ = [
    "ALGORITHMS",
    "DEFAULT_ALGORITHM",
    "EvaluationError",
    "History",
    "InputError",
    "Problem",
    "Result",
    "SizedArchive",
    "Thinning",
    "check_options",
    "find_epsilon",
    "get_problem",
    "solve",
    "warm_up",
]

# Imported on first use, because they load moocore.
_HOMES = {"SizedArchive": "sized_archive", "Thinning": "thinning", "find_epsilon": "thinning"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'moea' has no attribute {name!r}")
    return getattr(import_module(f"moea.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
