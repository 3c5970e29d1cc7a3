"""Studies that join the optimisers and the tuners: ε tuning, comparisons and their statistics."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from studies.comparing import compare
    from studies.entries import Entry
    from studies.epsilon_tuning import tune_epsilon
    from studies.results import Comparison, EpsilonTuning
    from studies.stored import load

__all__ = ["Comparison", "Entry", "EpsilonTuning", "compare", "load", "tune_epsilon"]

# Imported on first use, so that the command line starts without numba.
_HOMES = {
    "Comparison": "results",
    "Entry": "entries",
    "EpsilonTuning": "results",
    "compare": "comparing",
    "load": "stored",
    "tune_epsilon": "epsilon_tuning",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'studies' has no attribute {name!r}")
    return getattr(import_module(f"studies.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
