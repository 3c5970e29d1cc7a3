"""Tune the parameters of any algorithm or program."""

from tuning.command import Command
from tuning.errors import InputError
from tuning.failures import Abort
from tuning.job import tune
from tuning.parameters import Categorical, Integer, Ordinal, Real
from tuning.records import Outcome, Run
from tuning.search import TuneResult
from tuning.space import Space
from tuning.tuners import TUNERS

__all__ = [
    "TUNERS",
    "Abort",
    "Categorical",
    "Command",
    "InputError",
    "Integer",
    "Ordinal",
    "Outcome",
    "Real",
    "Run",
    "Space",
    "TuneResult",
    "tune",
]
