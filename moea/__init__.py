"""Multi-objective optimisation with ε-dominance."""

from moea.errors import EvaluationError, InputError
from moea.problems import Problem, get_problem
from moea.result import History, Result
from moea.solver import ALGORITHMS, DEFAULT_ALGORITHM, check_options, solve, warm_up

__all__ = [
    "ALGORITHMS",
    "DEFAULT_ALGORITHM",
    "EvaluationError",
    "History",
    "InputError",
    "Problem",
    "Result",
    "check_options",
    "get_problem",
    "solve",
    "warm_up",
]
