"""The algorithms by name, and the way from whatever a user passes to an `Algorithm`."""

import inspect
from collections.abc import Mapping
from typing import Any

from moea.algorithms.base import Algorithm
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
from moea.algorithms.peers import as_peer
from moea.algorithms.s_cdas import SelfCdas
from moea.controls.auto import Auto
from moea.controls.base import Control
from moea.controls.cogde import Cogde
from moea.controls.gde import Gde
from moea.controls.pa_eps import ParetoAdaptive
from moea.controls.pbe import PriorityBased
from moea.controls.static import Static
from moea.errors import InputError, unknown

DEFAULT_ALGORITHM = "auto"

_BUILT_IN: dict[str, Algorithm] = {
    algorithm.name: algorithm
    for algorithm in (
        *map(EpsilonMoea, (Static(), Gde(), Cogde(), Auto())),
        Moead(),
        HypeSms(),
        Nsga2(),
        Ibea(),
        EpsMoea(),
        EpsNsga2(),
        Frugal(),
        Grea(),
        Cdas(),
        SelfCdas(),
        EpsilonRanking(),
        *map(EpsilonMoea, (ParetoAdaptive(), PriorityBased())),
    )
}
#: Each algorithm's name, and the options that it takes.
ALGORITHMS = {name: tuple(algorithm.options) for name, algorithm in _BUILT_IN.items()}


def default_algorithm(
    options: Mapping[str, Any], generations: Any, evaluations: Any, time_limit: Any
) -> str:
    """The algorithm to run if none is named. Who counts evaluations or time has a slow model."""
    counts = generations is None and (evaluations is not None or time_limit is not None)
    given = {name for name, value in options.items() if value is not None}
    return Frugal.name if counts and given <= set(ALGORITHMS[Frugal.name]) else DEFAULT_ALGORITHM


def as_algorithm(algorithm: Any, /, **options: Any) -> Algorithm:
    """The `Algorithm` for a name, a `Control`, or a pymoo or Platypus algorithm, with ``options``.

    A class is called with no arguments. An option of None keeps its default.
    """
    if inspect.isclass(algorithm) and issubclass(algorithm, Algorithm | Control):
        try:
            algorithm = algorithm()
        except TypeError as error:
            raise InputError(f"give an instance of {algorithm.__name__}: {error}") from None
    if isinstance(algorithm, Control):
        algorithm = EpsilonMoea(algorithm)
    elif isinstance(algorithm, str):
        algorithm = _BUILT_IN.get(algorithm, algorithm)
    found = algorithm if isinstance(algorithm, Algorithm) else as_peer(algorithm)
    if found is None:
        raise unknown("algorithm", algorithm, ALGORITHMS)
    options = {name: value for name, value in options.items() if value is not None}
    for option in options and options.keys() - found.options.keys():
        if owners := [name for name, taken in ALGORITHMS.items() if option in taken]:
            raise InputError(f"{option} is an option of {', '.join(owners)}, not of {found.name}")
    return found.with_options(**options) if options else found
