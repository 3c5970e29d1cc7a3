from tuning.formats.irace.runner import *
