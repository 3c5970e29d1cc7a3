from tuning.formats.irace.scenario import *
