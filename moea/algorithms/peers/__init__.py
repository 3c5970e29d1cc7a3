"""pymoo's and Platypus's algorithms as an `Algorithm`. They keep their own population size."""

import inspect
from typing import Any

from moea.algorithms.base import Algorithm
from moea.algorithms.peers.base import class_of
from moea.algorithms.peers.platypus import PlatypusPeer
from moea.algorithms.peers.pymoo import PymooPeer

# The names in an `Optimiser` that an earlier release pickled.
_Platypus = PlatypusPeer
_Pymoo = PymooPeer


def as_peer(algorithm: Any) -> Algorithm | None:
    """Wrap an instance, class or `functools.partial` of either library; None for anything else."""
    kind = class_of(algorithm)
    bases = {(base.__module__.partition(".")[0], base.__name__) for base in inspect.getmro(kind)}
    for library, wrapper in ("pymoo", PymooPeer), ("platypus", PlatypusPeer):
        if (library, "Algorithm") in bases:
            return wrapper(algorithm, kind.__name__)
    return None
