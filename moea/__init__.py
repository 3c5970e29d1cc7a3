"""Multi-objective optimisation with ε-dominance."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from moea.algorithms.base import Algorithm, Context, Population, Proposer
from moea.algorithms.cdas import Cdas
from moea.algorithms.eps_moea import EpsMoea
from moea.algorithms.eps_nsga2 import EpsNsga2
from moea.algorithms.eps_ranking import EpsilonRanking
from moea.algorithms.epsilon import EpsilonMoea
from moea.algorithms.frugal import Frugal
from moea.algorithms.grea import Grea
from moea.algorithms.hype_sms import HypeSms
from moea.algorithms.ibea import Ibea
from moea.algorithms.moead import Moead
from moea.algorithms.nsga2 import Nsga2
from moea.algorithms.registry import ALGORITHMS, DEFAULT_ALGORITHM, as_algorithm
from moea.algorithms.s_cdas import SelfCdas
from moea.algorithms.stopping import Progress
from moea.controls.auto import Auto
from moea.controls.base import Control
from moea.controls.cogde import Cogde
from moea.controls.gde import Gde
from moea.controls.pa_eps import ParetoAdaptive
from moea.controls.pbe import PriorityBased
from moea.controls.static import Static
from moea.errors import EvaluationError, InputError
from moea.operators.variation import Variation
from moea.optimiser import Optimiser
from moea.problems import Problem, get_problem
from moea.problems.adapters import as_problem
from moea.problems.outcome import Outcome
from moea.problems.protocol import BitString
from moea.problems.variables import Binary, Categorical, Ordinal
from moea.result import Closest, History, Result
from moea.solver import check_options, solve, warm_up

if TYPE_CHECKING:
    from moea.archives.sized import SizedArchive
    from moea.epsilon.thinning import Thinning, find_epsilon

__all__ = [
    "ALGORITHMS",
    "DEFAULT_ALGORITHM",
    "Algorithm",
    "Auto",
    "Binary",
    "BitString",
    "Categorical",
    "Cdas",
    "Closest",
    "Cogde",
    "Context",
    "Control",
    "EpsMoea",
    "EpsNsga2",
    "EpsilonMoea",
    "EpsilonRanking",
    "EvaluationError",
    "Frugal",
    "Gde",
    "Grea",
    "History",
    "HypeSms",
    "Ibea",
    "InputError",
    "Moead",
    "Nsga2",
    "Optimiser",
    "Ordinal",
    "Outcome",
    "ParetoAdaptive",
    "Population",
    "PriorityBased",
    "Problem",
    "Progress",
    "Proposer",
    "Result",
    "SelfCdas",
    "SizedArchive",
    "Static",
    "Thinning",
    "Variation",
    "as_algorithm",
    "as_problem",
    "check_options",
    "find_epsilon",
    "get_problem",
    "solve",
    "warm_up",
]

# Programs and pickles name modules that a release had here, and `_moved/` stands in for those.
__path__.append(f"{__path__[0]}/_moved")

# Imported on first use, because they load moocore.
_HOMES = {
    "SizedArchive": "archives.sized",
    "Thinning": "epsilon.thinning",
    "find_epsilon": "epsilon.thinning",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'moea' has no attribute {name!r}")
    return getattr(import_module(f"moea.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
