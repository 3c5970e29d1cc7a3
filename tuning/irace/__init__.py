"""Readers of irace's files. The files are R; they are parsed and never evaluated."""

from tuning.irace.configurations import read_configurations
from tuning.irace.parameters import read_parameters
from tuning.irace.scenario import Scenario, read_scenario

__all__ = ["Scenario", "read_configurations", "read_parameters", "read_scenario"]
