from tuning.formats.irace.parameters import *
