"""Tune the parameters of any algorithm or program."""

from tuning.analysis.verdict import Verdict
from tuning.ask_tell import AskedTrial, Search
from tuning.errors import InputError
from tuning.execution.command import Command
from tuning.execution.failures import Abort
from tuning.formats.spaces import as_space
from tuning.job import tune
from tuning.search import TuneResult
from tuning.search.loading import load
from tuning.space import Space
from tuning.space.parameters import Categorical, Integer, Ordinal, Real
from tuning.storage.records import Outcome, Run
from tuning.tuners import TUNERS, Request, Tuner

__all__ = [
    "TUNERS",
    "Abort",
    "AskedTrial",
    "Categorical",
    "Command",
    "InputError",
    "Integer",
    "Ordinal",
    "Outcome",
    "Real",
    "Request",
    "Run",
    "Search",
    "Space",
    "TuneResult",
    "Tuner",
    "Verdict",
    "as_space",
    "load",
    "tune",
]

# Programs and pickles name modules that a release had here, and `_moved/` stands in for those.
__path__.append(f"{__path__[0]}/_moved")
