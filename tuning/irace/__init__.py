"""Readers of irace's files. The files are R; they are parsed and never evaluated."""

from tuning.formats.irace.configurations import read_configurations
from tuning.formats.irace.parameters import read_parameters
from tuning.formats.irace.scenario import Scenario, read_scenario

__all__ = ["Scenario", "read_configurations", "read_parameters", "read_scenario"]
