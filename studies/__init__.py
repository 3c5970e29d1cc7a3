"""Studies that join the optimisers and the tuners: ε tuning, comparisons and their statistics."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from studies.comparing.entries import Entry
    from studies.comparing.study import compare
    from studies.epsilon.tune import tune_epsilon
    from studies.evaluating.study import evaluate
    from studies.paper.reproducing import reproduce
    from studies.problems.template import template_problem
    from studies.results import Comparison, EpsilonTuning
    from studies.results.robustness import Robustness
    from studies.results.stored import load
    from studies.solving.study import solve

__all__ = [
    "Comparison",
    "Entry",
    "EpsilonTuning",
    "Robustness",
    "compare",
    "evaluate",
    "load",
    "reproduce",
    "solve",
    "template_problem",
    "tune_epsilon",
]

# Programs and pickles name modules that a release had here, and `_moved/` stands in for those.
__path__.append(f"{__path__[0]}/_moved")

# Imported on first use, so that the command line starts without numba.
_HOMES = {
    "Comparison": "results",
    "Entry": "comparing.entries",
    "EpsilonTuning": "results",
    "Robustness": "results.robustness",
    "compare": "comparing.study",
    "evaluate": "evaluating.study",
    "load": "results.stored",
    "reproduce": "paper.reproducing",
    "solve": "solving.study",
    "template_problem": "problems.template",
    "tune_epsilon": "epsilon.tune",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'studies' has no attribute {name!r}")
    return getattr(import_module(f"studies.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
