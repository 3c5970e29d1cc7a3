from tuning.formats.irace.configurations import *
